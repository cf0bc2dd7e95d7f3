//! The overlays of a scene on the GPU: each object's lines, copied to where its instances are.

use glam::{DAffine3, DVec3};

use super::lines::{Line, Lines};
use super::{Gpu, SceneState, Shading, Style, overlays};
use crate::scene::{Base, Surface};

/// Once an overlay has so many lines, further instances go without.
const MAX_LINES: usize = 1 << 21;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Overlay {
    Curves,
    FaceEdges,
    Seams,
    ControlNet,
    Skeleton,
}

impl Overlay {
    const ALL: [Self; 5] = [
        Self::Curves,
        Self::FaceEdges,
        Self::Seams,
        Self::ControlNet,
        Self::Skeleton,
    ];

    fn is_shown(self, style: &Style, is_cad: bool) -> bool {
        match self {
            Self::FaceEdges => style.face_edges.unwrap_or(is_cad),
            Self::Curves => true,
            Self::Seams => style.shading == Shading::Seams,
            Self::ControlNet => style.control_net,
            Self::Skeleton => style.skeleton,
        }
    }
}

pub(super) struct OverlayBuffers {
    /// What the lines are measured from.
    pub origin: DVec3,
    /// Of each [`Overlay`], and whether they are up to date.
    overlays: [(Lines, bool); 5],
    /// Whether all meshes were shown smooth.
    is_smooth: bool,
    is_cad: bool,
}

impl OverlayBuffers {
    pub fn new(origin: DVec3) -> Self {
        Self {
            origin,
            overlays: Default::default(),
            is_smooth: false,
            is_cad: false,
        }
    }

    /// Makes those that `style` shows, unless they are up to date. Returns the bytes uploaded.
    pub fn update(&mut self, gpu: &Gpu, scene: &mut SceneState, style: &Style) -> usize {
        let is_smooth = style.smooth && scene.is_smoothed();
        let has_changed = scene.has_changed() || is_smooth != self.is_smooth;
        self.is_smooth = is_smooth;
        self.is_cad = scene.graph().is_cad();
        let mut sent = 0;
        for overlay in Overlay::ALL {
            // These cannot be edited.
            let is_stale = if matches!(overlay, Overlay::Curves | Overlay::FaceEdges) {
                let changes = &scene.changes;
                !(changes.instances.is_empty() && changes.shapes.is_empty()) || changes.displacement
            } else {
                has_changed
            };
            self.overlays[overlay as usize].1 &= !is_stale;
            if overlay.is_shown(style, self.is_cad) && !self.overlays[overlay as usize].1 {
                let lines = self.lines(overlay, scene);
                let (buffers, is_fresh) = &mut self.overlays[overlay as usize];
                sent += buffers.set(gpu, lines);
                *is_fresh = true;
            }
        }
        sent
    }

    fn lines(&self, overlay: Overlay, scene: &mut SceneState) -> Vec<Line> {
        let mut lines = Vec::new();
        for object in 0..scene.objects.len() {
            let center = scene.bounds_of_object(object).center();
            let mut own = None;
            for place in 0..scene.instances_of(object).len() {
                let instance = scene.instances_of(object)[place];
                let transform = scene.graph().instances[instance].transform;
                if !scene.is_shown(instance) || lines.len() > MAX_LINES {
                    continue;
                }
                // Lines that an edit leaves alone then stay the same to the bit, and are not sent again.
                if transform == DAffine3::IDENTITY {
                    lines.extend(self.lines_of(overlay, scene, object, self.origin));
                    continue;
                }
                let own = own.get_or_insert_with(|| self.lines_of(overlay, scene, object, center));
                let mut transform = transform * DAffine3::from_translation(center);
                transform.translation -= self.origin;
                lines.extend(own.iter().map(|line| line.placed(&transform)));
            }
        }
        lines
    }

    fn lines_of(
        &self,
        overlay: Overlay,
        scene: &mut SceneState,
        object: usize,
        origin: DVec3,
    ) -> Vec<Line> {
        let object = match overlay {
            Overlay::Seams => scene.posed_object(object, self.is_smooth),
            _ => scene.object(object),
        };
        let surfaces = object.surfaces(self.is_smooth);
        match overlay {
            Overlay::Curves => overlays::curves(&object.shape, origin),
            Overlay::FaceEdges => overlays::face_edges(object, origin),
            Overlay::Skeleton => object
                .rig
                .as_ref()
                .map_or(Vec::new(), |rig| overlays::skeleton(rig, origin)),
            Overlay::ControlNet => {
                let limit = surfaces.filter_map(Surface::base).find_map(Base::limit);
                overlays::control_net(&object.shape, limit, origin)
            }
            Overlay::Seams => surfaces
                .flat_map(|surface| overlays::seams(object, surface, origin))
                .collect(),
        }
    }

    pub fn shows_face_edges(&self, style: &Style) -> bool {
        Overlay::FaceEdges.is_shown(style, self.is_cad)
    }

    /// The lines of `overlay`, if there are any to show.
    pub fn get(&self, overlay: Overlay, style: &Style) -> Option<&Lines> {
        Some(&self.overlays[overlay as usize].0)
            .filter(|lines| overlay.is_shown(style, self.is_cad) && !lines.is_empty())
    }

    pub fn memory(&self) -> u64 {
        self.overlays.iter().map(|(lines, _)| lines.memory()).sum()
    }
}
