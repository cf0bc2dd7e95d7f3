//! Binary STL.

use std::io::{self, Write};

use glam::Vec3;

use super::{Export, Output, write_words};
use crate::hashed::HashSet;
use crate::tessellate::TriangleMesh;

pub(super) fn write(export: &Export, output: &mut Output) -> io::Result<()> {
    // The header must not start with "solid", which marks the text format.
    write!(output, "{:80}", "Written by teaset")?;
    write_words(output, &[export.total(|mesh| mesh.triangles.len()) as u32])?;
    for copy in &export.copies {
        let mesh = export.placed(copy);
        let points = points(&mesh);
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.map(|vertex| mesh.position(vertex));
            let normal = (b - a).cross(c - a).normalize_or_zero().as_vec3();
            let [a, b, c] =
                triangle.map(|vertex| points[mesh.position_ids[vertex as usize] as usize]);
            write_words(output, &[normal, a, b, c])?;
            output.write_all(&[0; 2])?;
        }
    }
    Ok(())
}

/// By the number of each position. A reader of STL joins facets wherever their corners are equal, so it would
/// pinch a surface whose points round to one, as they do at a needle's tip. Those are moved apart by the last bits.
fn points(mesh: &TriangleMesh) -> Vec<Vec3> {
    let rounded = |vertex: u32| mesh.position(vertex).as_vec3();
    let mut points: Vec<Vec3> = mesh.distinct_positions().map(rounded).collect();
    // Only a tessellator's rounding is ours to mend. Polygons stay as they were given.
    if mesh.statistics.visible_patches == 0 {
        return points;
    }
    // Around a point that is on no open edge, the neighbours that come after it and before it are the same.
    let mut imbalances = vec![0u32; points.len()];
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|vertex| mesh.position_ids[vertex as usize]);
        for (before, own, after) in [(a, b, c), (b, c, a), (c, a, b)] {
            imbalances[own as usize] ^= before ^ after;
        }
    }
    let mut taken = HashSet::with_capacity_and_hasher(points.len(), Default::default());
    for (point, _) in points
        .iter_mut()
        .zip(imbalances)
        .filter(|(_, imbalance)| *imbalance == 0)
    {
        let step = f32::EPSILON * point.abs().max_element();
        // The 27 places within a step, starting with its own.
        let offset =
            |k: u8| Vec3::from([k, k / 3, k / 9].map(|digit| f32::from((digit + 1) % 3) - 1.0));
        let mut places = (0..27).map(|k| *point + step * offset(k));
        let free = places.find(|place| taken.insert((place + 0.0).to_array().map(f32::to_bits)));
        *point = free.unwrap_or(*point);
    }
    points
}
