//! What moves the vertices of a primitive: their joints and weights, and morph targets.

use std::ops::Range;

use glam::Vec3;
use serde_json::{Value, json};

use super::buffer::{Buffer, FLOAT, UNSIGNED_INT, UNSIGNED_SHORT, VERTICES};
use crate::rig::{Skin, SkinVertex};

/// For some `vertices` of `skin`. Its joint `first_joint` is the first of their skin in the file.
pub(super) fn add_influences(
    attributes: &mut Value,
    skin: &Skin,
    vertices: Range<usize>,
    first_joint: usize,
    buffer: &mut Buffer,
) {
    let counts = vertices.clone().map(|own| skin.influences(own).count());
    for set in 0..counts.max().unwrap_or(1).div_ceil(4) {
        let mut joints = vec![[0u16; 4]; vertices.len()];
        let mut weights = vec![[0f32; 4]; vertices.len()];
        for (row, vertex) in vertices.clone().enumerate() {
            for (k, (joint, weight)) in (0..4).zip(skin.influences(vertex).skip(4 * set)) {
                joints[row][k] = (joint as usize - first_joint) as u16;
                weights[row][k] = weight;
            }
        }
        let word = |low: u16, high: u16| u32::from(low) | u32::from(high) << 16;
        let words = |&[a, b, c, d]: &[u16; 4]| [word(a, b), word(c, d)];
        let joints: Vec<[u32; 2]> = joints.iter().map(words).collect();
        let joints = buffer.list(&joints, UNSIGNED_SHORT, "VEC4", VERTICES);
        let weights = buffer.list(&weights, FLOAT, "VEC4", VERTICES);
        attributes[format!("JOINTS_{set}")] = joints.into();
        attributes[format!("WEIGHTS_{set}")] = weights.into();
    }
}

/// A morph target for some `vertices`. `offsets` are in order, and may also be for others.
pub(super) fn target(
    offsets: &[(u32, SkinVertex)],
    vertices: Range<usize>,
    has_normals: bool,
    buffer: &mut Buffer,
) -> Value {
    let before = |limit: usize| offsets.partition_point(|&(vertex, _)| (vertex as usize) < limit);
    let own = &offsets[before(vertices.start)..before(vertices.end)];
    let moves = |part: fn(&SkinVertex) -> Vec3| -> Vec<(u32, Vec3)> {
        let all = own.iter();
        let rows = all.map(|(vertex, offset)| (vertex - vertices.start as u32, part(offset)));
        rows.filter(|&(_, shift)| shift != Vec3::ZERO).collect()
    };
    let shifts = moves(|offset| offset.position);
    let position = vectors(&shifts, vertices.len(), buffer);
    let unmoved = (shifts.len() < vertices.len()).then_some(Vec3::ZERO);
    buffer.set_range(
        position,
        shifts.iter().map(|&(_, shift)| shift).chain(unmoved),
    );
    let mut target = json!({"POSITION": position});
    let turns = moves(|offset| offset.normal);
    if has_normals {
        target["NORMAL"] = vectors(&turns, vertices.len(), buffer).into();
    }
    target
}

/// An accessor of `count` vectors, which are zero but for these `rows`. It is sparse if that is smaller.
fn vectors(rows: &[(u32, Vec3)], count: usize, buffer: &mut Buffer) -> usize {
    if 2 * rows.len() > count {
        let mut all = vec![[0.0; 3]; count];
        for &(row, vector) in rows {
            all[row as usize] = vector.to_array();
        }
        return buffer.list(&all, FLOAT, "VEC3", VERTICES);
    }
    // Not every reader takes an accessor with no data at all.
    let none = [(0, Vec3::ZERO)];
    let rows = if rows.is_empty() { &none } else { rows };
    let indices = buffer.add(rows.iter().map(|&(row, _)| row), None);
    let values = buffer.add(rows.iter().map(|(_, vector)| vector.to_array()), None);
    let sparse = json!({
        "count": rows.len(),
        "indices": {"bufferView": indices, "componentType": UNSIGNED_INT},
        "values": {"bufferView": values},
    });
    let accessor =
        json!({"componentType": FLOAT, "count": count, "type": "VEC3", "sparse": sparse});
    buffer.accessors.push(accessor);
    buffer.accessors.len() - 1
}
