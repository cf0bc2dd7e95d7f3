//! A scene as it stands now: posed, perhaps edited, and with what has been worked out from it. Nothing here is on the
//! GPU, so all of it outlives a device.

use std::collections::BTreeSet;

use glam::{DQuat, DVec3};

use super::RenderError;
use crate::mesh::{PolygonMesh, Scheme};
use crate::patch::{LimitSurface, PatchError, PointId, check_point};
use crate::scene::Scene;
use crate::spline::Bounds;
use crate::tessellate::TriangleMesh;

/// A time in a clip, or with no clip the rest pose.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Moment {
    pub clip: Option<usize>,
    pub time: f64,
}

/// What a node does on top of the clip.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Nudge {
    pub shift: DVec3,
    pub turn: DQuat,
}

/// New values for some parts of a subject.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Edit {
    Points(Vec<(PointId, DVec3)>),
    Vertices(Vec<(usize, DVec3)>),
    Nodes(Vec<(usize, Nudge)>),
}

/// What has moved since the GPU was last told.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Changes {
    pub patches: BTreeSet<usize>,
    pub mesh: bool,
}

/// The limit surface of a scene's mesh.
#[derive(Clone)]
pub(crate) struct Smooth {
    /// Its faces are those that the surface refers to. Its positions are those that were analysed.
    pub cage: PolygonMesh,
    pub limit: LimitSurface,
}

impl Smooth {
    /// `None` if the scene has no mesh. It can take seconds.
    pub fn of(scene: &Scene, tolerance: Option<f64>) -> Result<Option<Self>, PatchError> {
        let Some(mut cage) = scene.cage().map(std::borrow::Cow::into_owned) else {
            return Ok(None);
        };
        if scene.scheme == Scheme::Loop {
            cage = cage.triangulated();
        }
        let limit = LimitSurface::with_scheme(
            &cage,
            scene.scheme,
            LimitSurface::accuracy_for(&cage, tolerance),
        )?;
        Ok(Some(Self { cage, limit }))
    }
}

#[derive(Clone)]
pub(crate) struct Subject {
    pub(super) scene: Scene,
    pub smooth: Option<Smooth>,
    /// The mesh's triangles and their materials, if they were made ahead of the first frame.
    pub(super) triangles: Option<(TriangleMesh, Vec<u32>)>,
    moment: Option<Moment>,
    nudges: Vec<Nudge>,
    bounds: Bounds,
    pub(super) changes: Changes,
}

impl Subject {
    pub fn new(scene: Scene) -> Self {
        let nudges = vec![
            Nudge::default();
            scene
                .figure
                .as_ref()
                .map_or(0, |figure| figure.skeleton.nodes().len())
        ];
        Self {
            bounds: scene.bounds(),
            scene,
            smooth: None,
            triangles: None,
            moment: None,
            nudges,
            changes: Changes::default(),
        }
    }

    /// Does the slow work for showing the mesh as it is, or `smooth` within `tolerance`.
    pub fn prepared(
        scene: Scene,
        smooth: bool,
        tolerance: Option<f64>,
    ) -> Result<Self, RenderError> {
        let mesh = scene
            .mesh
            .as_ref()
            .filter(|_| !smooth && scene.figure.is_none());
        let triangles = mesh.map(|mesh| TriangleMesh::with_materials(mesh, scene.shading_angle));
        Ok(Self {
            smooth: if smooth {
                Smooth::of(&scene, tolerance)?
            } else {
                None
            },
            triangles,
            ..Self::new(scene)
        })
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    pub fn nudge(&self, node: usize) -> Nudge {
        self.nudges[node]
    }

    pub fn has_changed(&self) -> bool {
        self.changes != Changes::default()
    }

    /// The limit surface of the mesh as it is now, once it has been analysed.
    pub fn smooth_now(&mut self) -> Option<&Smooth> {
        let smooth = self.smooth.as_mut()?;
        let positions = self.scene.mesh.as_ref()?.positions();
        if smooth.limit.cage() != positions {
            smooth.limit.move_cage(positions).ok()?;
        }
        Some(smooth)
    }

    /// Poses the figure, if there is one, and returns the box around the model.
    pub fn set_moment(&mut self, moment: Moment) -> Result<Bounds, RenderError> {
        if self.scene.figure.is_some() && self.moment.replace(moment) != Some(moment) {
            self.pose()?;
        }
        Ok(self.bounds)
    }

    fn pose(&mut self) -> Result<(), RenderError> {
        let (Some(figure), Moment { clip, time }) =
            (&mut self.scene.figure, self.moment.unwrap_or_default())
        else {
            return Ok(());
        };
        figure.set_time(clip, time)?;
        for (local, nudge) in figure.pose.locals.iter_mut().zip(&self.nudges) {
            local.translation += nudge.shift;
            local.rotation *= nudge.turn;
        }
        figure.skeleton.update(&mut figure.pose);
        self.scene.follow_figure()?;
        self.changes.mesh = true;
        self.measure();
        Ok(())
    }

    /// Makes the edit, and returns the one that undoes it. If it fails, nothing has changed.
    pub fn apply(&mut self, mut edit: Edit) -> Result<Edit, RenderError> {
        match (&mut edit, &mut self.scene) {
            (
                Edit::Points(points),
                Scene {
                    patches: Some(set), ..
                },
            ) => {
                self.changes.patches.extend(set.swap_points(points)?);
            }
            (
                Edit::Vertices(vertices),
                Scene {
                    mesh: Some(mesh), ..
                },
            ) => {
                for &(_, position) in vertices.iter() {
                    check_point(position)?;
                }
                swap(mesh.positions_mut(), vertices);
                self.changes.mesh = true;
                self.triangles = None;
            }
            (Edit::Nodes(nudges), _) => {
                swap(&mut self.nudges, nudges);
                if let Err(error) = self.pose() {
                    swap(&mut self.nudges, nudges);
                    return self.pose().and(Err(error));
                }
            }
            _ => {}
        }
        self.measure();
        Ok(edit)
    }

    fn measure(&mut self) {
        // A pose may shrink the model to a point, which gives the camera no scale.
        self.bounds = Some(self.scene.bounds())
            .filter(|bounds| bounds.diagonal() > 0.0)
            .unwrap_or(self.bounds);
    }
}

fn swap<T>(list: &mut [T], values: &mut [(usize, T)]) {
    for (index, value) in values.iter_mut() {
        std::mem::swap(&mut list[*index], value);
    }
}
