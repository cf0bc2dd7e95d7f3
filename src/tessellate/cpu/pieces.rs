//! Bounds what is left of a piece's second derivatives beside its face's model. The twin of
//! `pieces.wgsl`; docs/error-bound.md derives every term.
//!
//! The piece is sampled where the lattice's lines cross. Its fourth derivatives bound what lies between the samples.

use fearless_simd::prelude::*;
use glam::{Vec3A, Vec4};

use super::derivatives::{ByOrder, Derivatives};
use super::face::{Face, size_of_area};
use super::jets::{self, Jets};
use super::lanes::{Floats, LANES};
use super::net::{Net, euclidean};
use super::stations::{self, Model, Station, taper_axis};
use crate::simd::{Vectors, dot, larger, length, square};
use crate::tessellate::records::{Hull, Line, Span, UNBOUNDED};

/// Room to work in, which one piece leaves to the next.
pub(super) struct Room<S: Simd> {
    pub jets: Vec<Jets<S>>,
    stations: [Vec<Station>; 2],
    parameters: Vec<f32>,
}

impl<S: Simd> Room<S> {
    pub fn new() -> Self {
        Self {
            jets: Vec::new(),
            stations: Default::default(),
            parameters: Vec::new(),
        }
    }
}

/// Raises the bands of the face's `spans` to what one piece needs, and their lengths to what it
/// needs with a taper.
pub(super) fn bound<S: Simd>(
    simd: S,
    face: &Face,
    piece: usize,
    unit: f32,
    lines: &[Line],
    spans: &mut [Span],
    room: &mut Room<S>,
) -> Hull {
    let net = face.net(piece);
    let area = face.layout.pieces[piece];
    let [columns, rows] = &mut room.stations;
    let first_column = stations::find(face, area, 0, lines, columns);
    let first_row = stations::find(face, area, 1, lines, rows);
    let mut sampler = Sampler {
        derivatives: Derivatives::of(&net).surface,
        size: size_of_area(area).into(),
        scale: net.scale / unit,
        taper_axis: taper_axis(face, lines),
        has_pole: face.info.is_pole(0),
        hull: hull(&net),
        net,
        jets: &mut room.jets,
        parameters: &mut room.parameters,
    };

    // A lattice often has one column more than fills the lanes. That one puts its rows in them instead.
    let spare = usize::from(columns.len() % LANES == 1);
    let split = columns.len() - spare;
    let (filling, last) = columns.split_at_mut(split);
    sampler.sample(simd, 0, filling, rows);
    if spare > 0 {
        sampler.sample(simd, 1, rows, last);
    }
    raise(columns, &mut spans[first_column..]);
    raise(rows, &mut spans[first_row..]);

    // The taper's model is exact only for one pole, on the piece itself.
    if face.info.poles > 1 || sampler.has_pole && area.low.y > 0 {
        sampler.hull.twist = UNBOUNDED;
    }
    sampler.hull
}

/// Gives each span the greater of what was found at its two ends.
fn raise(stations: &[Station], spans: &mut [Span]) {
    for (span, [a, b]) in spans.iter_mut().zip(stations.array_windows()) {
        span.bands = span.bands.max(a.plain.max(b.plain));
        span.length = larger(span.length, larger(a.tapered, b.tapered));
    }
}

struct Sampler<'a, S: Simd> {
    net: Net<'a>,
    derivatives: ByOrder<f32>,
    /// Of the piece, in the face's parameters and in the bounds' unit.
    size: [f32; 2],
    scale: f32,
    taper_axis: usize,
    has_pole: bool,
    hull: Hull,
    jets: &'a mut Vec<Jets<S>>,
    parameters: &'a mut Vec<f32>,
}

/// How much more than at the samples each residual can be between them.
struct Slack<S: Simd> {
    /// Of ∂uu and of ∂vv.
    bends: [Floats<S>; 2],
    twist: Floats<S>,
    tapered_twist: Floats<S>,
}

/// What is found where lines cross.
struct Samples<S: Simd> {
    /// The densities in u and v, without a taper and with one.
    plain: [Floats<S>; 2],
    tapered: [Floats<S>; 2],
    /// As in a [`Hull`].
    twist: Floats<S>,
    slack: Floats<S>,
}

impl<S: Simd> Sampler<'_, S> {
    /// Raises the stations to what is found where they cross. The `columns` are those of `axis`, which is called u
    /// from here on.
    #[inline(never)]
    fn sample(&mut self, simd: S, axis: usize, columns: &mut [Station], rows: &mut [Station]) {
        self.parameters.clear();
        self.parameters.extend(rows.iter().map(|row| row.model.at));
        simd.vectorize(
            #[inline(always)]
            || {
                for group in columns.chunks_mut(LANES) {
                    self.sample_group(simd, axis, group, rows);
                }
            },
        );
    }

    #[inline(always)]
    fn sample_group(
        &mut self,
        simd: S,
        axis: usize,
        columns: &mut [Station],
        rows: &mut [Station],
    ) {
        let models = stations::in_lanes(simd, columns);
        jets::sample(&self.net, axis, models.at, self.parameters, self.jets);
        let zero = Floats::splat(simd, 0.0);
        let mut plain = [zero; 4];
        let mut tapered = zero;
        let mut twist = zero;
        let mut slack = zero;
        for (row, jet) in rows.iter_mut().zip(self.jets.iter()) {
            let found = self.densities(axis, jet, &models, &row.model);
            for (band, most) in plain.iter_mut().enumerate() {
                *most = most.max(found.plain[0] * row.bands[band]);
            }
            tapered = tapered.max(found.tapered[0]);
            twist = twist.max(found.twist);
            slack = slack.max(found.slack);
            for lane in 0..LANES {
                if let Some(column) = columns.get(lane) {
                    row.plain = row.plain.max(column.bands * found.plain[1][lane]);
                }
            }
            row.tapered = larger(row.tapered, found.tapered[1].reduce_max());
        }
        for (lane, column) in columns.iter_mut().enumerate() {
            let found = Vec4::new(
                plain[0][lane],
                plain[1][lane],
                plain[2][lane],
                plain[3][lane],
            );
            column.plain = column.plain.max(found);
            column.tapered = larger(column.tapered, tapered[lane]);
        }
        self.hull.twist = self.hull.twist.max(twist.reduce_max());
        self.hull.slack = self.hull.slack.max(slack.reduce_max());
    }

    /// A bound on the derivative of these orders.
    #[inline(always)]
    fn derivative(&self, axis: usize, a: usize, b: usize) -> f32 {
        if axis == 0 {
            self.derivatives[a][b]
        } else {
            self.derivatives[b][a]
        }
    }

    /// How far that derivative deviates from its bilinear interpolant, in the cells around a crossing.
    #[inline(always)]
    fn between(
        &self,
        axis: usize,
        [a, b]: [usize; 2],
        u: &Model<Floats<S>>,
        v: &Model<f32>,
    ) -> Floats<S> {
        u.sag.mul_add(
            self.derivative(axis, a + 2, b),
            v.sag * self.derivative(axis, a, b + 2),
        )
    }

    #[inline(always)]
    fn slack(&self, axis: usize, u: &Model<Floats<S>>, v: &Model<f32>) -> Slack<S> {
        let tangents = [
            self.between(axis, [1, 0], u, v),
            self.between(axis, [0, 1], u, v),
        ];
        let twist = self.between(axis, [1, 1], u, v);
        Slack {
            bends: [
                self.between(axis, [2, 0], u, v)
                    + u.most_drift * tangents[0]
                    + u.drift_change * (self.derivative(axis, 2, 0) / 4.0),
                self.between(axis, [0, 2], u, v)
                    + tangents[1] * v.most_drift
                    + v.drift_change * (self.derivative(axis, 0, 2) / 4.0),
            ],
            twist,
            tapered_twist: twist * (1.0 + f32::from(self.has_pole))
                + u.most_taper * tangents[1]
                + tangents[0] * v.most_taper
                + (u.taper_change + v.taper_change) * (self.derivative(axis, 1, 1) / 4.0),
        }
    }

    #[inline(always)]
    fn densities(
        &self,
        axis: usize,
        jet: &Jets<S>,
        u: &Model<Floats<S>>,
        v: &Model<f32>,
    ) -> Samples<S> {
        let simd = u.at.simd;
        let slack = self.slack(axis, u, v);
        let along_u = jet.uu - jet.u * u.drift;
        let along_v = jet.vv - jet.v * Floats::splat(simd, v.drift);
        let bends = [length(along_u), length(along_v)];

        // The lines may have missed a twist that is here.
        let least_bend =
            (length(jet.uv) + slack.twist) * (0.1 * self.scale / (self.size[0] * self.size[1]));
        let ratio = u.bend.max(least_bend) / least_bend.max(v.bend);
        let aspect = (ratio.sqrt() * (self.size[axis] / self.size[1 - axis]))
            .max(1e-6)
            .min(1e6);
        let shares = [aspect, 1.0 / aspect];
        let plain = majorant([along_u, jet.uv, along_v], bends, shares);

        let widening = jet.v * u.taper + jet.u * Floats::splat(simd, v.taper);
        let twist = length(jet.uv - widening) * (u.has_width * v.has_width) + slack.tapered_twist;
        // The slack across the taper is added later, because the width may vanish.
        let is_along_u = axis == self.taper_axis;
        let tapered = if is_along_u {
            [bends[0] + slack.bends[0], bends[1] * u.inverse_width]
        } else {
            [bends[0] * v.inverse_width, bends[1] + slack.bends[1]]
        };

        let per_u = u.inverse_speed * u.inverse_speed * self.scale;
        let per_v = v.inverse_speed * v.inverse_speed * self.scale;
        Samples {
            plain: [
                capped((plain[0] + slack.twist.mul_add(shares[0], slack.bends[0])) * per_u),
                capped((plain[1] + slack.twist.mul_add(shares[1], slack.bends[1])) * per_v),
            ],
            tapered: [capped(tapered[0] * per_u), capped(tapered[1] * per_v)],
            twist: twist * u.inverse_speed * (v.inverse_speed * self.scale),
            slack: if is_along_u {
                slack.bends[1] * per_v
            } else {
                slack.bends[0] * per_u
            },
        }
    }
}

/// A density that has overflowed, or become NaN, is as large as a density can be.
#[inline(always)]
fn capped<S: Simd>(density: Floats<S>) -> Floats<S> {
    let most = Floats::splat(density.simd, UNBOUNDED * UNBOUNDED);
    density.simd_lt(most).select(density, most)
}

/// Some (a, c) for which |A x² + 2 B x y + C y²| ≤ a x² + c y² in every direction. `bends` are the
/// lengths of A and C, and `shares` say how to split the twist between them.
#[inline(always)]
fn majorant<S: Simd>(
    [a, b, c]: [Vectors<Floats<S>>; 3],
    bends: [Floats<S>; 2],
    [share_u, share_v]: [Floats<S>; 2],
) -> [Floats<S>; 2] {
    let twist = length(b);
    let by_lengths = [
        twist.mul_add(share_u, bends[0]),
        twist.mul_add(share_v, bends[1]),
    ];
    // By the square of the sum, which knows when the three point different ways.
    let mixed = [dot(a, b).abs(), dot(b, c).abs()];
    let ends = [
        (mixed[0] * 2.0).mul_add(share_u, square(a)).sqrt(),
        (mixed[1] * 2.0).mul_add(share_v, square(c)).sqrt(),
    ];
    let middle = square(b) * 2.0 + dot(a, c) + mixed[0].mul_add(share_v, mixed[1] * share_u);
    let halves = [ends[0] * share_v * 0.5, ends[1] * share_u * 0.5];
    let half_gap = halves[0] - halves[1];
    let rest =
        (half_gap.mul_add(half_gap, middle.max(0.0)).sqrt() - (halves[0] + halves[1])).max(0.0);
    let by_squares = [
        rest.mul_add(share_u, ends[0]),
        rest.mul_add(share_v, ends[1]),
    ];
    let is_less = (by_squares[0] - by_lengths[0])
        .mul_add(share_v, (by_squares[1] - by_lengths[1]) * share_u)
        .simd_lt(0.0);
    [
        is_less.select(by_squares[0], by_lengths[0]),
        is_less.select(by_squares[1], by_lengths[1]),
    ]
}

/// The box around a piece.
fn hull(net: &Net) -> Hull {
    let mut low = Vec3A::MAX;
    let mut high = Vec3A::MIN;
    for &point in net.points {
        low = low.min(euclidean(point));
        high = high.max(euclidean(point));
    }
    Hull {
        low: net.place(low),
        twist: 0.0,
        high: net.place(high),
        slack: 0.0,
    }
}
