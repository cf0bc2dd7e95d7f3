//! The point of the surface that a ray meets first.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::ray::Ray;
use crate::mesh::{FaceId, PolygonMesh, triangulate};
use crate::patch::{Patch, PatchSet};
use crate::render::SceneState;
use crate::scene::{Base, SceneObject, Surface};
use crate::spline::Bounds;
use crate::tessellate::Options;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Place {
    /// A patch, and (u, v) on it.
    Patch(usize, DVec2),
    /// A face of the mesh or, on a limit surface, of its cage.
    Face(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hit {
    pub instance: usize,
    pub place: Place,
    pub position: DVec3,
    pub(super) distance: f64,
}

/// The instances that are shown and whose boxes `ray` passes within `margin` of, with the distances
/// to those, nearest first.
pub(super) fn instances(
    ray: &Ray,
    scene: &SceneState,
    margin: impl Fn(Bounds) -> f64,
) -> Vec<(f64, usize)> {
    let entry = |instance: usize| {
        let bounds = scene.bounds_of(instance);
        Some((ray.bounds(bounds, margin(bounds))?, instance))
    };
    let mut found: Vec<(f64, usize)> = scene.shown().filter_map(entry).collect();
    found.sort_by(nearer);
    found
}

/// It takes the true surface, not the triangles that happen to be drawn.
pub(super) fn surface(ray: &Ray, scene: &mut SceneState, smooth: bool) -> Option<Hit> {
    let mut nearest: Option<Hit> = None;
    let reach = scene.graph().greatest_step();
    for (entry, instance) in instances(ray, scene, |bounds| reach + 1e-9 * bounds.diagonal()) {
        let limit = nearest.map_or(f64::INFINITY, |hit| hit.distance);
        if entry > limit {
            break;
        }
        let placement = &scene.graph().instances[instance];
        let own = ray.for_placed(&placement.transform);
        let found =
            object(&own, placement.object, scene, smooth).filter(|&(distance, _)| distance < limit);
        if let Some((distance, place)) = found {
            nearest = Some(Hit {
                instance,
                place,
                position: ray.at(distance),
                distance,
            });
        }
    }
    nearest
}

fn object(ray: &Ray, object: usize, scene: &mut SceneState, smooth: bool) -> Option<(f64, Place)> {
    let bounds = scene.bounds_of_object(object);
    let object = scene.posed_object(object, smooth);
    let on_surface = |surface: Surface| match (surface.base(), surface) {
        (_, Surface::Displaced(base)) => displaced(ray, object, base, bounds),
        (Some(Base::Patches(own)), _) => patches(ray, &own.set, Place::Patch),
        (Some(Base::Limit(limit)), _) => patches(ray, limit.patches(), |patch, _| {
            Place::Face(limit.faces()[patch].index())
        }),
        (None, Surface::Polygons(mesh)) => faces(ray, &mesh.polygons),
        (None, _) => None,
    };
    object
        .surfaces(smooth)
        .filter_map(on_surface)
        .min_by(nearer)
}

/// The surface is meshed for a view that shows next to nothing beside the ray. `bounds` are those of its `base`.
fn displaced(ray: &Ray, object: &SceneObject, base: Base, bounds: Bounds) -> Option<(f64, Place)> {
    let bounds = object.displacement_table(&[]).around(bounds);
    let options = Options::pixel_error(1.0, ray.narrow_view(bounds, 4e-6)).with_true_normals(false);
    let nearest = base.displaced(object, &options, |surface| {
        let made = surface.mesh(&options)?;
        let sites = made.sites(surface.base.packed);
        let hit = |&triangle: &[u32; 3]| {
            let corners = triangle.map(|vertex| ray.local(made.mesh.position(vertex)));
            let (distance, weights) = ray.triangle(corners, 1e-9)?;
            let [a, b, c] = triangle.map(|vertex| sites[vertex as usize].as_dvec3());
            let at = (a * weights.x + b * weights.y + c * weights.z).truncate();
            let place = match base {
                Base::Patches(_) => Place::Patch(a.z as usize, at),
                Base::Limit(_) => Place::Face(a.z as usize),
            };
            Some((distance, place))
        };
        Ok(made.mesh.triangles.iter().filter_map(hit).min_by(nearer))
    });
    nearest.ok()?
}

fn nearer<T>(a: &(f64, T), b: &(f64, T)) -> std::cmp::Ordering {
    a.0.total_cmp(&b.0)
}

fn patches(
    ray: &Ray,
    set: &PatchSet,
    place: impl Fn(usize, DVec2) -> Place,
) -> Option<(f64, Place)> {
    let entry = |(id, patch): (usize, &Patch)| {
        let points = patch.points().iter().map(|&point| ray.local(point));
        Some((ray.hull(points)?, id))
    };
    let all = set.patches().par_iter().with_min_len(1024);
    let hulls = all.enumerate().filter_map(entry);
    let mut hulls: Vec<(f64, usize)> = hulls.collect();
    hulls.sort_unstable_by(nearer);
    let mut nearest: Option<(f64, Place)> = None;
    for (entry, id) in hulls {
        if nearest.is_some_and(|(distance, _)| distance < entry) {
            break;
        }
        let hit = ray
            .patch(&set.patches()[id])
            .map(|(distance, at)| (distance, place(id, at)));
        nearest = nearest.into_iter().chain(hit).min_by(nearer);
    }
    nearest
}

fn faces(ray: &Ray, mesh: &PolygonMesh) -> Option<(f64, Place)> {
    let hit = |face: FaceId| {
        let corners = || {
            mesh.topology()
                .face_edges(face)
                .map(|edge| ray.local(mesh.start_position(edge)))
        };
        ray.hull(corners()).filter(|_| !mesh.is_hole(face))?;
        let corners: Vec<DVec3> = corners().collect();
        let mut triangles = Vec::new();
        triangulate(&corners, &mut triangles);
        let hits = triangles
            .into_iter()
            .filter_map(|triangle| ray.triangle(triangle.map(|k| corners[k]), 1e-12));
        hits.map(|(distance, _)| (distance, Place::Face(face.index())))
            .min_by(nearer)
    };
    let all = (0..mesh.topology().faces().len()).into_par_iter();
    let hits = all.with_min_len(4096).map(FaceId::new).filter_map(hit);
    hits.min_by(nearer)
}
