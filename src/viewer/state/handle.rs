//! The points that can be dragged, and what dragging each does to the model.

use glam::{DAffine3, DVec3};

use super::pick;
use super::ray::Ray;
use crate::patch::pull::Pull;
use crate::patch::set::PointId;
use crate::render::scene_state::{Edit, Nudge, Values};
use crate::render::{Camera, RenderError, SceneState, Style};
use crate::rig::{Ik, Pose};
use crate::scene::{Figure, SceneObject};
use crate::spline::Bounds;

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
    /// In its object.
    pub fn position(self, object: &SceneObject) -> Option<DVec3> {
        match self {
            Self::Point((patch, point)) => object
                .shape
                .patch_list()
                .get(patch)?
                .points()
                .get(point)
                .copied(),
            Self::Vertex(vertex) => object.shape.vertices().get(vertex).copied(),
            Self::Joint(node) => Some(object.rig.as_ref()?.pose.worlds().get(node)?.translation),
        }
    }

    /// Those of `object` that `style` shows.
    fn shown<'a>(object: &'a SceneObject, style: &'a Style) -> impl Iterator<Item = Self> + 'a {
        let patches = object.shape.editable_patches().iter().enumerate();
        let points = patches.flat_map(|(id, patch)| {
            (0..patch.points().len()).map(move |point| Self::Point((id, point)))
        });
        // The vertices of a rig follow its joints.
        let vertices = (0..object.shape.vertices().len()).take_while(|_| !object.is_posed());
        let net = points
            .chain(vertices.map(Self::Vertex))
            .take_while(|_| style.control_net);
        let rig = object.rig.iter().filter(|_| style.skeleton);
        let joints = rig.flat_map(Figure::handles).map(Self::Joint);
        net.chain(joints)
    }
}

/// A handle as one instance shows it. Dragging it changes the object, and so all its instances.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spot {
    pub instance: usize,
    pub handle: Handle,
}

impl Spot {
    /// In the scene.
    pub fn position(self, scene: &SceneState) -> Option<DVec3> {
        let instance = scene.graph().instances.get(self.instance)?;
        let position = self.handle.position(scene.object(instance.object))?;
        Some(instance.transform.transform_point3(position))
    }

    /// Of the handles that are shown, the one that `ray` passes closest. One that is not behind the surface, which is
    /// at the distance `cover`, goes before one that is.
    pub(super) fn under(
        ray: &Ray,
        cover: f64,
        scene: &SceneState,
        camera: &Camera,
        style: &Style,
    ) -> Option<Self> {
        /// Only so many of the nearest instances are searched.
        const MAX_INSTANCES: usize = 16;
        if !(style.control_net || style.skeleton) {
            return None;
        }
        let eye = camera.eye();
        let backward = camera.rotation().z_axis;
        let radius_at = |point: DVec3| {
            RADIUS * f64::from(style.pixel_scale) * camera.pixel_size(backward.dot(eye - point))
        };
        let margin =
            |bounds: Bounds| radius_at(bounds.center() - backward * bounds.diagonal()).abs();
        let near = pick::instances(ray, scene, margin)
            .into_iter()
            .map(|(_, instance)| instance);
        // The joints of a rig may lie well outside its mesh.
        let is_rig = |&instance: &usize| {
            let rig = scene.graph().object_of(instance).rig.as_ref();
            rig.is_some_and(|rig| rig.skeleton.nodes().len() > 1)
        };
        let rigs = scene.shown().take_while(|_| style.skeleton).filter(is_rig);
        let mut best: Option<(f64, Self)> = None;
        for instance in rigs.chain(near).take(MAX_INSTANCES) {
            for handle in Handle::shown(scene.graph().object_of(instance), style) {
                let spot = Self { instance, handle };
                let Some(center) = spot.position(scene) else {
                    continue;
                };
                let radius = radius_at(center);
                let Some((distance, miss)) = ray.sphere(center, radius) else {
                    continue;
                };
                let is_covered = distance - radius > cover && !matches!(handle, Handle::Joint(_));
                let rank = f64::from(is_covered) + miss;
                if best.is_none_or(|(least, _)| rank < least) {
                    best = Some((rank, spot));
                }
            }
        }
        best.map(|(_, spot)| spot)
    }
}

/// A handle that has been taken hold of.
#[derive(Debug)]
pub(super) struct Grip {
    object: usize,
    /// From the scene to the object.
    to_object: DAffine3,
    held: Held,
}

#[derive(Debug)]
enum Held {
    Points(Pull),
    /// A vertex, and the copies of it that keep the mesh a surface.
    Vertices(Vec<usize>),
    Limb(Box<Limb>),
}

impl Grip {
    /// `None` also in an instance that is flattened.
    pub fn of(spot: Spot, scene: &SceneState, keep_smooth: bool) -> Option<Self> {
        let instance = &scene.graph().instances[spot.instance];
        let object = instance.object;
        let to_object = Some(instance.transform.inverse()).filter(DAffine3::is_finite)?;
        let SceneObject { shape, rig, .. } = scene.object(object);
        let held = match spot.handle {
            Handle::Point(point) => {
                Held::Points(Pull::new(&shape.patches()?.set, point, keep_smooth))
            }
            Handle::Vertex(vertex) => {
                let positions = shape.vertices();
                Held::Vertices(
                    (0..positions.len())
                        .filter(|&other| positions[other] == positions[vertex])
                        .collect(),
                )
            }
            Handle::Joint(tip) => {
                let figure = rig.as_ref()?;
                let nodes = std::iter::once(tip).chain(chain_above(figure, tip));
                let nudges = nodes
                    .map(|node| (node, scene.nudge(object, node)))
                    .collect();
                Held::Limb(
                    Limb {
                        pose: figure.pose.clone(),
                        nudges,
                    }
                    .into(),
                )
            }
        };
        Some(Self {
            object,
            to_object,
            held,
        })
    }

    /// The edit that takes the handle from where it was gripped to `goal`, or as near as it can go.
    pub fn to(&self, goal: DVec3, scene: &SceneState) -> Result<Edit, RenderError> {
        let goal = self.to_object.transform_point3(goal);
        let size = scene.bounds_of_object(self.object).diagonal();
        let values = match (&self.held, &scene.object(self.object).rig) {
            (Held::Points(pull), _) => Values::Points(pull.to(goal)),
            (Held::Vertices(vertices), _) => {
                Values::Vertices(vertices.iter().map(|&vertex| (vertex, goal)).collect())
            }
            (Held::Limb(limb), Some(figure)) => {
                Values::Nodes(limb.reach(figure, goal, 1e-5 * size)?)
            }
            (Held::Limb(_), None) => Values::Nodes(Vec::new()),
        };
        Ok(Edit {
            object: self.object,
            values,
        })
    }
}

/// The joints that turn for `tip`: its parent, and on up to where the skeleton forks.
fn chain_above(figure: &Figure, tip: usize) -> impl Iterator<Item = usize> {
    let forks = |node: usize| {
        let is_child = |&child: &usize| figure.handle_above(child) == Some(node);
        figure.handles().filter(is_child).count() > 1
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
