//! Points on the outside of a model. A camera that frames those fills its picture, which one that
//! frames the box around the control points does not.

use glam::{DVec3, Vec3Swizzles};

use super::solids::lod::SolidLods;
use super::{SceneState, Style};
use crate::hashed::HashMap;
use crate::limit::LimitSurface;
use crate::patch::Patch;
use crate::scene::{Base, Surface};
use crate::spline::{Bounds, Euclidean};
use crate::tessellate::Options;

/// About the most points that are looked at. Beyond that, boxes stand in for objects.
const PATIENCE: usize = 1 << 20;

impl SceneState {
    /// Of all that is shown.
    pub fn whole_outline(&mut self, style: &Style) -> Vec<DVec3> {
        self.outline(&self.shown().collect::<Vec<usize>>(), style)
    }

    /// Of these `instances`, as `style` shows them.
    pub fn outline(&mut self, instances: &[usize], style: &Style) -> Vec<DVec3> {
        let mut of_objects: HashMap<usize, Vec<DVec3>> = HashMap::default();
        let share = PATIENCE / instances.len().max(1);
        let mut points = Vec::new();
        for &instance in instances {
            let object = self.graph().instances[instance].object;
            let own = of_objects.entry(object).or_insert_with(|| match share {
                ..256 => self.bounds_of_object(object).corners().into(),
                _ => thinned(
                    self.surface_points(object, style),
                    (share / 2).isqrt().min(64),
                ),
            });
            let transform = self.graph().instances[instance].transform;
            points.extend(own.iter().map(|&point| transform.transform_point3(point)));
        }
        // Heights that are a good part of the model's size would otherwise reach out of the picture.
        let height = self.graph().greatest_height();
        if height > 0.1 * self.undisplaced_bounds().diagonal() {
            let bounds = Bounds::around(points.iter().copied());
            points.extend(
                bounds
                    .into_iter()
                    .flat_map(|own| own.padded(height).corners()),
            );
        }
        thinned(points, 128)
    }

    fn surface_points(&mut self, object: usize, style: &Style) -> Vec<DVec3> {
        const FEW_FACES: usize = 2000;
        let mut points = Vec::new();
        if let Some(mesh) = self.lods(object).map(SolidLods::base) {
            points.extend(
                mesh.distinct_positions()
                    .map(|vertex| mesh.position(vertex)),
            );
        }
        let object = self.posed_object(object, style.smooth);
        let limit = object
            .surfaces(style.smooth)
            .filter_map(Surface::base)
            .find_map(Base::limit);
        let quick =
            limit.filter(|limit| !style.control_net && limit.analysis.roots.len() <= FEW_FACES);
        let coarse = |limit: &LimitSurface| {
            let plain = limit.without_patches().without_texture();
            plain.tessellate(&Options::level(4)).ok()
        };
        match quick.and_then(coarse) {
            Some(mesh) => points.extend(
                mesh.distinct_positions()
                    .map(|vertex| mesh.position(vertex)),
            ),
            None => points.extend(object.shape.vertices()),
        }
        let patches = object.shape.patch_list();
        for patch in patches {
            match patches.len() {
                ..=FEW_FACES if style.control_net => points.extend(patch.points()),
                ..=FEW_FACES => {
                    let steps = 2 + patch.degree()[0].max(patch.degree()[1]);
                    points.extend(samples(patch, steps));
                }
                // Of so many small patches, two corners of each one's box are as good as on it.
                _ => points.extend(
                    Bounds::around(patch.points().iter().copied())
                        .into_iter()
                        .flat_map(|hull| [hull.min, hull.max]),
                ),
            }
        }
        for curve in object.shape.curves() {
            points.extend(curve.flatten_in_steps(8));
            if style.control_net {
                points.extend(curve.control_polygon());
            }
        }
        points
    }
}

/// A grid of points on `patch`, with so many `steps` each way.
pub(super) fn samples(patch: &Patch, steps: usize) -> impl Iterator<Item = DVec3> {
    let net = patch.homogeneous(DVec3::ZERO);
    let parameter = move |step: usize| step as f64 / steps as f64;
    (0..(steps + 1).pow(2)).map(move |k| {
        DVec3::project(net.at(parameter(k / (steps + 1)), parameter(k % (steps + 1))))
    })
}

/// Keeps only the lowest and the highest point over each cell of a grid, with `side` cells each way.
fn thinned(points: Vec<DVec3>, side: usize) -> Vec<DVec3> {
    let Some(bounds) =
        Bounds::around(points.iter().copied()).filter(|_| points.len() > 2 * side * side)
    else {
        return points;
    };
    let scale = side as f64 / (bounds.max - bounds.min).xy();
    let mut columns: Vec<Option<[DVec3; 2]>> = vec![None; side * side];
    for point in points {
        let [x, y] = ((point - bounds.min).xy() * scale)
            .to_array()
            .map(|place| (place as usize).min(side - 1));
        let [low, high] = columns[y * side + x].get_or_insert([point; 2]);
        if point.z < low.z {
            *low = point;
        } else if point.z > high.z {
            *high = point;
        }
    }
    columns.into_iter().flatten().flatten().collect()
}
