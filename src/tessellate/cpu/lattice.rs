//! Fits a model of speed and width to the lines of a face's lattice. The twin of `lattice.wgsl`.

use fearless_simd::prelude::*;

use super::face::{Face, point_on, size_of_area};
use super::jets::{self, Jets};
use super::lanes::{Floats, LANES, gather};
use super::walker::exponential;
use crate::patch::layout::ONE;
use crate::simd::{cross, dot, length, square, vectors};
use crate::tessellate::records::Line;
use crate::tessellate::ruler::to_unit;

/// The speed or the width changes by at most e to this power in one span.
const MAX_GROWTH: f32 = 0.5;
/// And by about this factor over the whole face.
const MAX_RATIO: f32 = 1e4;
/// A normal fades away as the cross product of the tangents falls below this.
const LEAST_AREA: f32 = 1e-6;

/// Where each line is sampled.
const CROSSINGS: [u32; 3] = [ONE / 6, 3 * (ONE / 6), 5 * (ONE / 6)];

/// Fills the `lines` of one axis. `jets` is only room to work in.
pub(super) fn fit<S: Simd>(
    simd: S,
    face: &Face,
    axis: usize,
    unit: f32,
    lines: &mut [Line],
    jets: &mut Vec<Jets<S>>,
) {
    let positions = &face.layout.lattice[axis];
    let pieces_on = |line: usize| {
        CROSSINGS.map(|across| face.layout.locate(point_on(axis, positions[line], across)))
    };
    // Lines that are sampled in the same pieces share the lanes.
    let mut first = 0;
    let mut normals = [[0.0; 3]; 3];
    while first < lines.len() {
        let pieces = pieces_on(first);
        let mut end = lines.len().min(first + LANES);
        if !face.is_lone() {
            end = (first + 1..end)
                .find(|&line| pieces_on(line) != pieces)
                .unwrap_or(end);
        }
        let group = Group {
            face,
            axis,
            unit,
            positions: &positions[first..end],
            pieces,
        };
        simd.vectorize(
            #[inline(always)]
            || group.sample(simd, &mut lines[first..end], &mut normals, jets),
        );
        first = end;
    }
    integrate(positions, lines);
}

/// Limits the drifts and the tapers, and sums them into speeds and widths.
fn integrate(positions: &[u32], lines: &mut [Line]) {
    let mut last = Line {
        speed: 1.0,
        width: 1.0,
        ..Line::default()
    };
    for (index, line) in lines.iter_mut().enumerate() {
        let position = positions[index];
        let before = to_unit(position - last.position);
        let after = positions
            .get(index + 1)
            .map_or(0.0, |next| to_unit(next - position));
        let limit = MAX_GROWTH / before.max(after);
        line.drift = limited(line.drift, limit, last.speed);
        line.taper = limited(line.taper, limit, last.width);
        line.speed = last.speed * exponential((last.drift + line.drift) / 2.0 * before);
        line.width = last.width * exponential((last.taper + line.taper) / 2.0 * before);
        last = *line;
    }
}

fn limited(rate: f32, limit: f32, value: f32) -> f32 {
    let least = if value < 1.0 / MAX_RATIO { 0.0 } else { -limit };
    let most = if value > MAX_RATIO { 0.0 } else { limit };
    rate.clamp(least, most)
}

/// Gives each of the first `count` lanes the value of the one before it. The first takes `carried`, which
/// takes that of the last.
#[inline(always)]
fn shifted<S: Simd>(values: Floats<S>, carried: &mut f32, count: usize) -> Floats<S> {
    let mut lanes = [*carried; LANES + 1];
    lanes[1..].copy_from_slice(values.as_slice());
    *carried = lanes[count];
    Floats::from_slice(values.simd, &lanes[..LANES])
}

/// Up to eight lines, and the piece at each of their crossings.
struct Group<'a> {
    face: &'a Face<'a>,
    axis: usize,
    unit: f32,
    positions: &'a [u32],
    pieces: [usize; 3],
}

impl Group<'_> {
    /// Gives the `lines` the drift and the taper that best fit their crossings, their worst bend,
    /// and how their normals have turned. `normals` are those at the crossings of the line before.
    #[inline(always)]
    fn sample<S: Simd>(
        &self,
        simd: S,
        lines: &mut [Line],
        normals: &mut [[f32; 3]; 3],
        jets: &mut Vec<Jets<S>>,
    ) {
        let axis = self.axis;
        let zero = Floats::splat(simd, 0.0);
        let mut drift = zero;
        let mut taper = zero;
        let mut speed = zero + 1e-30;
        let mut width = zero + 1e-30;
        let mut bend = zero + 1e-20;
        let mut turn = zero;
        let mut pace = zero;
        let mut crossing = 0;
        for alike in self.pieces.chunk_by(|a, b| a == b) {
            let net = self.face.net(alike[0]);
            let area = self.face.layout.pieces[alike[0]];
            let size = size_of_area(area);
            let local = |axis: usize, position: u32| {
                to_unit(position.wrapping_sub(area.low[axis])) / size[axis]
            };
            let along = gather(simd, self.positions, |&position| {
                to_unit(position.wrapping_sub(area.low[axis]))
            }) / size[axis];
            let across = CROSSINGS.map(|position| local(1 - axis, position));
            jets::sample(&net, axis, along, &across[crossing..][..alike.len()], jets);

            // From here on by the face's parameters, and in the bounds' unit.
            let scale = zero + net.scale / self.unit;
            let per_along = 1.0 / size[axis];
            let per_across = 1.0 / size[1 - axis];
            for jet in jets.iter() {
                let tangent = jet.u * (scale * per_along);
                let other = jet.v * (scale * per_across);
                let second = jet.uu * (scale * per_along * per_along);
                let mixed = jet.uv * (scale * per_along * per_across);
                let mut widening = dot(mixed, other);
                if axis == 1 && self.face.info.is_pole(0) {
                    // The width grows from a pole in proportion to v. That part is known, and is left out.
                    let v = gather(simd, self.positions, |&position| to_unit(position));
                    widening = v
                        .simd_gt(0.0)
                        .select(dot(mixed - other * (1.0 / v), other), zero);
                }
                let floor = (square(tangent) + square(other)) * 1e-8 + 1e-30;
                let pull = dot(second, tangent);
                drift += pull;
                taper += widening;
                speed += square(tangent) + floor;
                width += square(other) + floor;
                let sideways = second - tangent * (pull / (square(tangent) + floor));
                bend = bend.max(length(sideways) + length(mixed) * 0.3);

                let area = cross(jet.u, jet.v);
                let normal = area * (1.0 / (square(area) + LEAST_AREA * LEAST_AREA).sqrt());
                let [x, y, z] = &mut normals[crossing];
                let count = lines.len();
                let before = vectors(
                    shifted(normal.x, x, count),
                    shifted(normal.y, y, count),
                    shifted(normal.z, z, count),
                );
                let own_turn = dot(before, tangent) / (square(tangent) + floor).sqrt();
                turn = own_turn.abs().simd_gt(turn.abs()).select(own_turn, turn);
                pace = pace.max(square(tangent));
                crossing += 1;
            }
        }
        let [drifts, tapers, paces] = [drift / speed, taper / width, pace.sqrt()];
        for (lane, (line, &position)) in lines.iter_mut().zip(self.positions).enumerate() {
            *line = Line {
                position,
                drift: drifts[lane],
                taper: tapers[lane],
                bend: bend[lane],
                turn: turn[lane],
                pace: paces[lane],
                ..Line::default()
            };
        }
    }
}
