//! The morph targets of a smooth mesh. Subdivision is linear, so the limit of a target's offsets
//! moves the limit surface exactly as the target moves its cage.

use std::collections::BTreeMap;

use glam::{DVec3, Vec3};

use super::sampling::Sample;
use super::source::Source;
use crate::hashed::HashMap;
use crate::parallel::prelude::*;
use crate::rig::{Morph, SkinVertex};
use crate::scene::rigging::{facings, turn_between};

/// For the vertices whose `samples` are listed in `order`. For each sample, `points` has the first at
/// its place, and `shaded` the first there with its normal.
pub(super) fn of_limit(
    source: &Source,
    samples: &[Sample],
    points: &[u32],
    shaded: &[u32],
    order: &[u32],
) -> Vec<Morph> {
    // Each primitive has its own morphs, and those of one weight move the cage together.
    let mut targets: BTreeMap<usize, HashMap<usize, DVec3>> = BTreeMap::new();
    for morph in source.figure.cage_skin().morphs() {
        let offsets = morph.offsets.iter();
        let moves = offsets.map(|(vertex, offset)| (*vertex as usize, offset.position.as_dvec3()));
        targets.entry(morph.weight).or_default().extend(moves);
    }
    if targets.is_empty() {
        return Vec::new();
    }
    let triangles = &source.mesh.triangles;
    let position = |vertex: usize| Vec3::from(samples[vertex].vertex.position);
    let facing_before = facings(triangles, shaded, position);

    let morph = |(weight, moves): (usize, HashMap<usize, DVec3>)| {
        let mut limits = limits(source, &moves);
        // A mesh cannot follow another's weights. Where two meet, neither moves, so that they stay together.
        for (sample, &point) in samples.iter().zip(points) {
            let attachment = source.figure.submeshes[sample.submesh].attachment;
            if !source.figure.attachments[attachment]
                .weights
                .contains(&weight)
            {
                limits[point as usize] = Vec3::ZERO;
            }
        }
        let shift = |vertex: usize| limits[points[vertex] as usize];
        let facing_after = facings(triangles, shaded, |vertex| position(vertex) + shift(vertex));
        let offset = |&vertex: &u32| {
            let group = shaded[vertex as usize] as usize;
            let normal = Vec3::from(samples[vertex as usize].vertex.normal);
            let turn = turn_between(facing_before[group], facing_after[group]);
            SkinVertex {
                position: shift(vertex as usize),
                normal: turn * normal - normal,
            }
        };
        let offsets = (0..).zip(order.iter().map(offset));
        let moved = offsets.filter(|(_, offset)| *offset != SkinVertex::default());
        Morph {
            weight,
            offsets: moved.collect(),
        }
    };
    targets.into_par_iter().map(morph).collect()
}

/// For each vertex of the mesh, the limit of the `moves` of some vertices of the cage.
fn limits(source: &Source, moves: &HashMap<usize, DVec3>) -> Vec<Vec3> {
    let mut limits = vec![Vec3::ZERO; source.mesh.vertices.len()];
    let is_moved = |&vertex: &u32| moves.contains_key(&(vertex as usize));
    for (number, root) in source.limit.analysis.roots.iter().enumerate() {
        if root.supports.iter().any(is_moved) {
            let own = |vertex: usize| moves.get(&vertex).copied().unwrap_or_default();
            let values = source.values(number, own);
            for vertex in source.vertices_of(number) {
                limits[vertex] = values.at(source.place(vertex)).as_vec3();
            }
        }
    }
    limits
}
