//! Holds the timed output to the `f64` reference, so that a fast wrong answer is not reported as fast.

use glam::{DVec3, Vec3};

use crate::cli::{Failure, Outcome};
use crate::patch::PatchSet;
use crate::tessellate::Vertex;

/// The reference is slow, so only about this many vertices are compared with it.
const SAMPLES: usize = 4000;

/// Checks every normal's length, and a spread of positions. `patch_of` gives the patch of a vertex.
pub(super) fn vertices(
    set: &PatchSet,
    origin: DVec3,
    vertices: &[Vertex],
    patch_of: impl Fn(usize) -> usize,
) -> Outcome<usize> {
    if let Some(index) = vertices
        .iter()
        .position(|vertex| !Vec3::from(vertex.normal).is_normalized())
    {
        return Err(Failure::new(format!("vertex {index} has no unit normal")));
    }
    for (index, vertex) in vertices
        .iter()
        .enumerate()
        .step_by((vertices.len() / SAMPLES) | 1)
    {
        let [u, v] = vertex.uv.map(f64::from);
        let miss = set.patches()[patch_of(index)]
            .position(u, v)
            .distance(origin + Vec3::from(vertex.position).as_dvec3());
        if miss.is_nan() || miss > 1e-5 * set.bounds().diagonal() {
            return Err(Failure::new(format!(
                "vertex {index} is {miss} from the surface"
            )));
        }
    }
    Ok(vertices.len())
}

/// Checks that a baseline which only stores has marked every vertex.
pub(super) fn marks(vertices: &[Vertex]) -> Outcome<usize> {
    match vertices
        .iter()
        .position(|vertex| vertex.uv != [vertex.position[0]; 2] || vertex.position[0] < 1.0)
    {
        Some(index) => Err(Failure::new(format!("vertex {index} was not written"))),
        None => Ok(vertices.len()),
    }
}

/// The patch that has `vertex`, given where each starts.
pub(super) fn patch_of<T>(starts: &[T], start: impl Fn(&T) -> u32, vertex: usize) -> usize {
    starts.partition_point(|entry| start(entry) as usize <= vertex) - 1
}
