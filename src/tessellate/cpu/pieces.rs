//! Bounds what is left of a piece's second derivatives beside its face's model. The twin of
//! `pieces.wgsl`; docs/error-bound.md derives every term.

use std::ops::Range;

use glam::{Vec2, Vec3, Vec3A};

use super::cubic::CubicColumn;
use super::derivatives::Derivatives;
use super::face::{Face, size_of_area};
use super::net::{Jet, Net, Weights, euclidean};
use crate::patch::layout::Rectangle;
use crate::tessellate::records::{Hull, Line, Span, UNBOUNDED};
use crate::tessellate::ruler::to_unit;
use crate::tessellate::tables::Kernel;

/// The lattice is sampled in tiles of at most so many spans each way.
const TILE: usize = 4;
/// The samples on a column of a tile are taken together, in so many SIMD lanes.
const LANES: usize = 8;

/// The quarter of the face that a position is in.
pub(super) fn band_of(position: u32) -> usize {
    (position >> 28) as usize
}

/// The axis along which a face's width is modelled: the one along which it changes most.
pub(super) fn taper_axis(face: &Face, lines: &[Line]) -> usize {
    let change = |axis: usize| lines[face.lines(axis).end - 1].width.ln().abs();
    usize::from(face.info.is_pole(0) || change(1) >= change(0))
}

/// Raises the bands of the face's `spans` to what one piece needs, and their lengths to what it
/// needs with a taper.
pub(super) fn bound(
    face: &Face,
    piece: usize,
    unit: f32,
    lines: &[Line],
    spans: &mut [Span],
) -> Hull {
    let net = face.net(piece);
    let area = face.layout.pieces[piece];
    let mut sampler = Sampler {
        derivatives: Derivatives::of(&net),
        size: size_of_area(area),
        scale: net.scale / unit,
        taper_axis: taper_axis(face, lines),
        has_pole: face.info.is_pole(0),
        hull: hull(&net),
        net,
        area,
    };
    let [columns, rows] = [0, 1].map(|axis| {
        let line = |position: u32| {
            face.lines(axis).start
                + face.layout.lattice[axis].partition_point(|&line| line < position)
        };
        line(area.low[axis])..line(area.high[axis])
    });
    fearless_simd::dispatch!(fearless_simd::Level::new(), _ => sampler.sample_tiles([columns, rows], lines, spans));
    // The taper's model is exact only for one pole, on the piece itself.
    if face.info.poles > 1 || sampler.has_pole && area.low.y > 0 {
        sampler.hull.twist = UNBOUNDED;
    }
    sampler.hull
}

/// Cuts a range of spans so that each tile starts its spans in one band.
fn tiles(lines: &[Line], mut spans: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let first = spans.start;
        let is_alike =
            |&span: &usize| band_of(lines[span].position) == band_of(lines[first].position);
        spans.start += spans.clone().take(TILE).take_while(is_alike).count();
        (spans.start > first).then_some(first..spans.start)
    })
}

/// The largest values on some lines of one axis, in the piece's parameters.
#[derive(Clone, Copy, Default)]
struct Extremes {
    step: f32,
    drift: f32,
    taper: f32,
    /// Of the change over one span, times its length.
    drift_change: f32,
    taper_change: f32,
}

impl Extremes {
    fn of(lines: &[Line], size: f32) -> Self {
        let mut most = Self::default();
        for [a, b] in lines.array_windows() {
            let step = to_unit(b.position - a.position);
            most.step = most.step.max(step / size);
            most.drift = most.drift.max(a.drift.abs().max(b.drift.abs()) * size);
            most.taper = most.taper.max(a.taper.abs().max(b.taper.abs()) * size);
            most.drift_change = most.drift_change.max((b.drift - a.drift).abs() * step);
            most.taper_change = most.taper_change.max((b.taper - a.taper).abs() * step);
        }
        most
    }
}

/// How much more than at the samples each residual can be between them.
struct Slack {
    /// Of ∂uu and of ∂vv.
    bends: Vec2,
    twist: f32,
    tapered_twist: f32,
}

/// The lines in v of a tile, one in each lane, in the piece's parameters.
#[derive(Default)]
struct Rows {
    count: usize,
    v: [f32; LANES],
    drift: [f32; LANES],
    speed: [f32; LANES],
    bend: [f32; LANES],
    taper: [f32; LANES],
    inverse_width: [f32; LANES],
    /// 0 on a pole, and 1 elsewhere.
    has_width: [f32; LANES],
}

/// What is found on one column: the densities in u and v without a taper and with one, and the twist
/// that the taper leaves.
#[derive(Default)]
struct Samples {
    plain: [[f32; LANES]; 2],
    tapered: [[f32; LANES]; 2],
    twist: [f32; LANES],
}

struct Sampler<'a> {
    net: Net<'a>,
    area: Rectangle,
    derivatives: Derivatives,
    /// Of the piece, in the face's parameters and in the bounds' unit.
    size: Vec2,
    scale: f32,
    taper_axis: usize,
    has_pole: bool,
    hull: Hull,
}

impl Sampler<'_> {
    fn slack(&self, [u, v]: [Extremes; 2]) -> Slack {
        let steps = Vec2::new(u.step, v.step);
        let between = |a: usize, b: usize| self.derivatives.between_samples(a, b, steps);
        let most = &self.derivatives.surface;
        let (taper, across) = if self.taper_axis == 0 {
            (u, between(0, 1))
        } else {
            (v, between(1, 0))
        };
        Slack {
            bends: Vec2::new(
                between(2, 0) + u.drift * between(1, 0) + u.drift_change * most[2][0] / 4.0,
                between(0, 2) + v.drift * between(0, 1) + v.drift_change * most[0][2] / 4.0,
            ),
            twist: between(1, 1),
            tapered_twist: between(1, 1) * (1.0 + f32::from(self.has_pole))
                + taper.taper * across
                + taper.taper_change * most[1][1] / 4.0,
        }
    }

    #[inline(always)]
    fn sample_tiles(
        &mut self,
        [columns, rows]: [Range<usize>; 2],
        lines: &[Line],
        spans: &mut [Span],
    ) {
        for tile_rows in tiles(lines, rows) {
            for tile_columns in tiles(lines, columns.clone()) {
                self.sample_tile([tile_columns, tile_rows.clone()], lines, spans);
            }
        }
    }

    /// The piece's own parameter on a line.
    #[inline(always)]
    fn local(&self, axis: usize, line: &Line) -> f32 {
        to_unit(line.position - self.area.low[axis]) / self.size[axis]
    }

    #[inline(always)]
    fn sample_column(&self, column: &Line, rows: &Rows, slack: &Slack) -> Samples {
        let u = self.local(0, column);
        match self.net.info.kernel() {
            Kernel::Cubic => {
                let curve = CubicColumn::new(&self.net, u);
                self.sample_lanes(
                    #[inline(always)]
                    |lane| curve.plain_jet(rows.v[lane]),
                    column,
                    rows,
                    slack,
                )
            }
            Kernel::RationalCubic => {
                let curve = CubicColumn::new(&self.net, u);
                self.sample_lanes(
                    #[inline(always)]
                    |lane| curve.rational_jet(rows.v[lane]),
                    column,
                    rows,
                    slack,
                )
            }
            Kernel::General => {
                let curve = self.net.column(u);
                let mut jets = [Jet::default(); LANES];
                for (jet, &v) in jets.iter_mut().zip(&rows.v).take(rows.count) {
                    *jet = curve.jet(&Weights::new(self.net.info.degree()[1], v));
                }
                self.sample_lanes(
                    #[inline(always)]
                    |lane| jets[lane],
                    column,
                    rows,
                    slack,
                )
            }
        }
    }

    #[inline(always)]
    fn sample_tile(&mut self, tile: [Range<usize>; 2], lines: &[Line], spans: &mut [Span]) {
        let [columns, rows] = tile.clone().map(|spans| &lines[spans.start..=spans.end]);
        let slack = self.slack([
            Extremes::of(columns, self.size.x),
            Extremes::of(rows, self.size.y),
        ]);
        let lanes = self.rows(rows);

        // For each axis and line: the density without a taper, and with one.
        let mut most = [[Vec2::ZERO; TILE + 1]; 2];
        for (i, column) in columns.iter().enumerate() {
            let found = self.sample_column(column, &lanes, &slack);
            for j in 0..rows.len() {
                let [along_u, along_v] =
                    [0, 1].map(|axis| Vec2::new(found.plain[axis][j], found.tapered[axis][j]));
                most[0][i] = most[0][i].max(along_u);
                most[1][j] = most[1][j].max(along_v);
                self.hull.twist = self.hull.twist.max(found.twist[j]);
            }
        }
        let across = 1 - self.taper_axis;
        for line in [columns, rows][across] {
            let speed = line.speed * self.size[across];
            self.hull.slack = self
                .hull
                .slack
                .max(slack.bends[across] * self.scale / (speed * speed));
        }
        for (axis, across) in [rows, columns].into_iter().enumerate() {
            let bands =
                band_of(across[0].position)..=band_of(across[across.len() - 1].position - 1);
            for (span, [a, b]) in spans[tile[axis].clone()]
                .iter_mut()
                .zip(most[axis].array_windows())
            {
                let density = a.max(*b).min(Vec2::splat(UNBOUNDED * UNBOUNDED));
                for band in bands.clone() {
                    span.bands[band] = span.bands[band].max(density.x);
                }
                span.length = span.length.max(density.y);
            }
        }
    }

    #[inline(always)]
    fn rows(&self, lines: &[Line]) -> Rows {
        let mut rows = Rows {
            count: lines.len(),
            ..Rows::default()
        };
        for lane in 0..LANES {
            let line = &lines[lane.min(lines.len() - 1)];
            let v = self.local(1, line);
            rows.v[lane] = v;
            rows.drift[lane] = line.drift * self.size.y;
            rows.speed[lane] = line.speed * self.size.y;
            rows.bend[lane] = line.bend;
            rows.taper[lane] = line.taper * self.size.y;
            rows.inverse_width[lane] = 1.0 / line.width;
            rows.has_width[lane] = 1.0;
            if self.has_pole && v > 0.0 {
                rows.taper[lane] += 1.0 / v;
                rows.inverse_width[lane] /= to_unit(line.position);
            } else if self.has_pole {
                rows.inverse_width[lane] = 0.0;
                rows.has_width[lane] = 0.0;
            }
        }
        rows
    }

    /// The densities at the points of one column. It has no branch, so that the lanes run together.
    #[inline(always)]
    fn sample_lanes(
        &self,
        jet_at: impl Fn(usize) -> Jet,
        column: &Line,
        rows: &Rows,
        slack: &Slack,
    ) -> Samples {
        let mut found = Samples::default();
        // 1 for the axis that the width changes along, and 0 for the other.
        let on_v = self.taper_axis as f32;
        let on_u = 1.0 - on_v;
        for lane in 0..LANES {
            let jet = jet_at(lane);
            let along_u = jet.uu - column.drift * self.size.x * jet.u;
            let along_v = jet.vv - rows.drift[lane] * jet.v;
            let speeds = Vec2::new(column.speed * self.size.x, rows.speed[lane]);
            let to_density = self.scale / (speeds * speeds);
            // The lines may have missed a twist that is here.
            let least_bend =
                0.1 * (jet.uv.length() + slack.twist) * (self.scale / self.size.element_product());
            let ratio = column.bend.max(least_bend) / rows.bend[lane].max(least_bend);
            let aspect = (ratio.sqrt() * (self.size.x / self.size.y)).clamp(1e-6, 1e6);
            let shares = Vec2::new(aspect, 1.0 / aspect);
            let bends = Vec2::new(along_u.length(), along_v.length());
            let plain = majorant([along_u, jet.uv, along_v], bends, shares)
                + slack.bends
                + slack.twist * shares;

            let widening =
                on_u * column.taper * self.size.x * jet.v + on_v * rows.taper[lane] * jet.u;
            let twist = (jet.uv - widening).length() * rows.has_width[lane] + slack.tapered_twist;
            let tapered = Vec2::new(
                on_u * (bends.x + slack.bends.x) + on_v * bends.x * rows.inverse_width[lane],
                on_v * (bends.y + slack.bends.y) + on_u / column.width * bends.y,
            );
            found.twist[lane] = twist * self.scale / speeds.element_product();
            found.plain[0][lane] = plain.x * to_density.x;
            found.plain[1][lane] = plain.y * to_density.y;
            found.tapered[0][lane] = tapered.x * to_density.x;
            found.tapered[1][lane] = tapered.y * to_density.y;
        }
        found
    }
}

/// Some (a, c) for which |A x² + 2 B x y + C y²| ≤ a x² + c y² in every direction. `bends` are the
/// lengths of A and C, and `shares` say how to split the twist between them.
#[inline(always)]
fn majorant([a, b, c]: [Vec3; 3], bends: Vec2, shares: Vec2) -> Vec2 {
    let by_lengths = bends + b.length() * shares;
    // By the square of the sum, which knows when the three point different ways.
    let mixed = Vec2::new(a.dot(b), b.dot(c)).abs();
    let squares = bends * bends + 2.0 * mixed * shares;
    let ends = Vec2::new(squares.x.sqrt(), squares.y.sqrt());
    let inverses = Vec2::new(shares.y, shares.x);
    let middle = 2.0 * b.length_squared() + a.dot(c) + mixed.x * shares.y + mixed.y * shares.x;
    let even = ends * inverses;
    let rest =
        (((even.x - even.y) / 2.0).powi(2) + middle.max(0.0)).sqrt() - even.element_sum() / 2.0;
    let by_squares = ends + rest.max(0.0) * shares;
    if (by_squares - by_lengths).dot(inverses) < 0.0 {
        by_squares
    } else {
        by_lengths
    }
}

/// The box around a piece.
fn hull(net: &Net) -> Hull {
    let points = || net.points.iter().map(|&point| euclidean(point));
    Hull {
        low: net.place(points().fold(Vec3A::MAX, Vec3A::min)),
        twist: 0.0,
        high: net.place(points().fold(Vec3A::MIN, Vec3A::max)),
        slack: 0.0,
    }
}
