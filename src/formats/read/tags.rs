//! The tags of a cage, which OBJ has from OpenSubdiv, and that from RIB.

use crate::mesh::{Boundary, Polygons, UvSeams};

/// Returns whether the tag is supported.
pub(super) fn apply(
    name: &str,
    integers: &[u32],
    floats: &[f64],
    strings: &[&str],
    polygons: &mut Polygons,
) -> bool {
    // One sharpness serves all, or there is one for each.
    let sharpness = |k: usize| {
        let given = floats.get(k).or(floats.first());
        given.map_or(crate::mesh::INFINITELY_SHARP, |&sharpness| sharpness as f32)
    };

    match (name, integers, strings) {
        ("crease", ..) => polygons.creases.extend(
            integers
                .array_windows()
                .enumerate()
                .map(|(k, &ends)| (ends, sharpness(k))),
        ),
        ("corner", ..) => polygons.corners.extend(
            integers
                .iter()
                .enumerate()
                .map(|(k, &vertex)| (vertex, sharpness(k))),
        ),
        ("hole", ..) => polygons.holes.extend(integers),
        ("interpolateboundary", [rule @ 0..=2], _) => {
            polygons.rules.boundary =
                [Boundary::None, Boundary::EdgesAndCorners, Boundary::Edges][*rule as usize];
        }
        ("creasemethod", _, [method @ ("normal" | "chaikin")]) => {
            polygons.rules.chaikin = *method == "chaikin";
        }
        ("smoothtriangles", _, [method @ ("catmark" | "smooth")]) => {
            polygons.rules.smooth_triangles = *method == "smooth";
        }
        ("facevaryinginterpolateboundary", [rule @ 0..=5], _) => {
            let smooth = [
                UvSeams::Smooth,
                UvSeams::Corners,
                UvSeams::CornersPlus1,
                UvSeams::CornersPlus2,
            ];
            polygons.rules.uv_seams = smooth.get(*rule as usize).copied().unwrap_or_default();
            polygons.rules.linear_uvs = *rule == 5;
        }
        _ => return false,
    }
    true
}
