//! The points that can be dragged, and what dragging each does to the model.

use glam::DVec3;

use super::ray::Ray;
use crate::patch::{PointId, Pull};
use crate::render::{Camera, Edit, Nudge, RenderError, Style, Subject};
use crate::rig::{Ik, Pose};
use crate::scene::{Figure, Scene};

/// The radius of the sphere around a handle, in logical pixels.
const RADIUS: f64 = 8.0;
/// The most bones that turn when a joint is dragged.
const MAX_CHAIN: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Handle {
    Point(PointId),
    Vertex(usize),
    Joint(usize),
}

impl Handle {
    pub fn position(self, scene: &Scene) -> Option<DVec3> {
        match self {
            Self::Point((patch, point)) => scene
                .patches
                .as_ref()?
                .patches()
                .get(patch)?
                .points()
                .get(point)
                .copied(),
            Self::Vertex(vertex) => scene.mesh.as_ref()?.positions().get(vertex).copied(),
            Self::Joint(node) => Some(scene.figure.as_ref()?.pose.worlds().get(node)?.translation),
        }
    }

    /// Of the handles that are shown, the one that `ray` passes closest. One that is not behind the surface, which is
    /// at the distance `cover`, goes before one that is.
    pub(super) fn under(
        ray: &Ray,
        cover: f64,
        scene: &Scene,
        camera: &Camera,
        style: &Style,
    ) -> Option<Self> {
        let patches = scene
            .patches
            .iter()
            .flat_map(|set| set.patches())
            .enumerate();
        let points = patches.flat_map(|(id, patch)| {
            (0..patch.points().len()).map(move |point| Self::Point((id, point)))
        });
        // The vertices of a rig follow its joints.
        let vertices = scene
            .mesh
            .iter()
            .filter(|_| scene.figure.is_none())
            .flat_map(|mesh| 0..mesh.positions().len());
        let net = points
            .chain(vertices.map(Self::Vertex))
            .take_while(|_| style.control_net);
        let joints = scene
            .figure
            .iter()
            .filter(|_| style.skeleton)
            .flat_map(Figure::handles)
            .map(Self::Joint);
        let eye = camera.eye();
        let backward = camera.rotation().z_axis;
        let hits = net.chain(joints).filter_map(|handle| {
            let center = handle.position(scene)?;
            let radius = RADIUS
                * f64::from(style.pixel_scale)
                * camera.pixel_size(backward.dot(eye - center));
            let (distance, miss) = ray.sphere(center, radius)?;
            Some((
                f64::from(distance - radius > cover && !matches!(handle, Self::Joint(_))) + miss,
                handle,
            ))
        });
        hits.min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, handle)| handle)
    }
}

/// A handle that has been taken hold of.
#[derive(Debug)]
pub(super) enum Grip {
    Points(Pull),
    /// A vertex, and the copies of it that keep the mesh a surface.
    Vertices(Vec<usize>),
    Limb(Box<Limb>),
}

impl Grip {
    pub fn of(handle: Handle, subject: &Subject, keep_smooth: bool) -> Option<Self> {
        let scene = subject.scene();
        Some(match handle {
            Handle::Point(point) => {
                Self::Points(Pull::new(scene.patches.as_ref()?, point, keep_smooth))
            }
            Handle::Vertex(vertex) => {
                let positions = scene.mesh.as_ref()?.positions();
                Self::Vertices(
                    (0..positions.len())
                        .filter(|&other| positions[other] == positions[vertex])
                        .collect(),
                )
            }
            Handle::Joint(tip) => {
                let figure = scene.figure.as_ref()?;
                let nodes = std::iter::once(tip).chain(chain_above(figure, tip));
                let nudges = nodes.map(|node| (node, subject.nudge(node))).collect();
                Self::Limb(
                    Limb {
                        pose: figure.pose.clone(),
                        nudges,
                    }
                    .into(),
                )
            }
        })
    }

    /// The edit that takes the handle from where it was gripped to `goal`, or as near as it can go.
    pub fn to(&self, goal: DVec3, subject: &Subject) -> Result<Edit, RenderError> {
        Ok(match (self, &subject.scene().figure) {
            (Self::Points(pull), _) => Edit::Points(pull.to(goal)),
            (Self::Vertices(vertices), _) => {
                Edit::Vertices(vertices.iter().map(|&vertex| (vertex, goal)).collect())
            }
            (Self::Limb(limb), Some(figure)) => {
                Edit::Nodes(limb.reach(figure, goal, 1e-5 * subject.bounds().diagonal())?)
            }
            (Self::Limb(_), None) => Edit::Nodes(Vec::new()),
        })
    }
}

/// The joints that turn for `tip`: its parent, and on up to where the skeleton forks.
fn chain_above(figure: &Figure, tip: usize) -> impl Iterator<Item = usize> {
    let forks = |node: usize| {
        figure
            .handles()
            .filter(|&child| figure.handle_above(child) == Some(node))
            .count()
            > 1
    };
    let above = move |&node: &usize| {
        figure
            .handle_above(node)
            .filter(|&parent| !forks(node) && !forks(parent))
    };
    std::iter::successors(figure.handle_above(tip), above).take(MAX_CHAIN)
}

#[derive(Debug)]
pub(super) struct Limb {
    /// When it was gripped. Every reach starts from there, so that dragging back restores it.
    pose: Pose,
    /// Of the tip, and then of the joints above it.
    nudges: Vec<(usize, Nudge)>,
}

impl Limb {
    fn reach(
        &self,
        figure: &Figure,
        goal: DVec3,
        tolerance: f64,
    ) -> Result<Vec<(usize, Nudge)>, RenderError> {
        let mut nudges = self.nudges.clone();
        let mut pose = self.pose.clone();
        let skeleton = &figure.skeleton;
        let ((tip, root), chain) = nudges.split_first_mut().expect("a limb has a tip");
        if chain.is_empty() {
            // A root has nothing to turn for it, and slides.
            root.shift +=
                skeleton.base(*tip, &pose).matrix3.inverse() * (goal - pose.position(*tip));
        } else {
            Ik::chain(skeleton, &pose, *tip, chain.len())?.solve(
                &mut pose,
                &[(*tip, goal)],
                tolerance,
            )?;
        }
        for (node, nudge) in chain {
            nudge.turn = (nudge.turn
                * self.pose.locals[*node].rotation.inverse()
                * pose.locals[*node].rotation)
                .normalize();
        }
        Ok(nudges)
    }
}
