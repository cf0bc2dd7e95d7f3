//! Gathers what the pieces of a face have found into its *profile*: a density for each span of its
//! lattice. The twin of `bounds.wgsl`; docs/error-bound.md derives every term.

use fearless_simd::{Level, dispatch, prelude::*};
use glam::{Vec2, Vec4};

use super::face::Face;
use super::pieces::Room;
use super::stations::taper_axis;
use super::walker::{Walker, mean_exponential};
use super::{lattice, pieces};
use crate::patch::layout::ONE;
use crate::tessellate::packed::Packed;
use crate::tessellate::records::{Bound, Hull, Line, Span, UNBOUNDED};
use crate::tessellate::ruler::to_unit;
use crate::tessellate::settings::NORMAL_ERROR;
use crate::tessellate::tables::FaceInfo;

/// Fills the `bounds` of some faces, and their `spans`, of which there is one for each line of a lattice.
pub(super) fn fill(
    packed: &Packed,
    faces: &[FaceInfo],
    bounds: &mut [Bound],
    mut spans: &mut [Span],
) {
    let unit = packed.precision.unit as f32;
    let mut lines = Vec::new();
    dispatch!(Level::new(), simd => {
        let mut room = Room::new();
        for (info, bound) in faces.iter().zip(bounds) {
            let face = &Face::new(packed, info);
            let own = spans.split_off_mut(..face.lines(1).end).expect("a span for each line");
            lines.resize(own.len(), Line::default());
            let hull = sample(simd, face, unit, &mut lines, own, &mut room);
            *bound = profile(face, unit, &lines, hull, own);
        }
    });
}

/// Fits the face's `lines`, and raises its `spans` to what all its pieces need.
fn sample<S: Simd>(
    simd: S,
    face: &Face,
    unit: f32,
    lines: &mut [Line],
    spans: &mut [Span],
    room: &mut Room<S>,
) -> Hull {
    for axis in 0..2 {
        let own = &mut lines[face.lines(axis)];
        lattice::fit(simd, face, axis, unit, own, &mut room.jets);
    }
    spans.fill(Span::default());
    let pieces = 0..face.layout.pieces.len();
    let hulls = pieces.map(|piece| pieces::bound(simd, face, piece, unit, lines, spans, room));
    hulls.reduce(either).expect("a face has a piece")
}

/// Turns what the pieces have left in the `spans` into the profile.
fn profile(face: &Face, unit: f32, lines: &[Line], hull: Hull, spans: &mut [Span]) -> Bound {
    let axes = [0, 1].map(|axis| Axis::new(&lines[face.lines(axis)], &spans[face.lines(axis)]));
    let taper = Taper::new(face, lines, &axes, &hull);
    let plain = Vec2::new(axes[0].plain_weight, axes[1].plain_weight);
    // So that a direction with no bend at all does not make any cost zero.
    let floor = 0.05 * plain.element_sum();
    let is_tapered = hull.twist < UNBOUNDED
        && (taper.weights + floor).element_product() < 0.95 * (plain + floor).element_product();

    let mut bound = Bound {
        low: hull.low,
        high: hull.high,
        error_bound: face.error_bound() / unit,
        narrowest: 1.0,
        ..Bound::default()
    };

    if is_tapered && face.info.is_pole(0) && bound.error_bound == 0.0 {
        let first_step = to_unit(face.layout.lattice[1][1]);
        (bound.narrowest, bound.widening) = taper.near_pole(axes[0].least_tapered, first_step);
    }

    for axis in 0..2 {
        let spans = &mut spans[face.lines(axis)];
        for (span, [a, b]) in spans
            .iter_mut()
            .zip(lines[face.lines(axis)].array_windows())
        {
            let tapered = Vec4::splat(span.length * taper.factors[axis] + taper.additions[axis]);
            let bands = if is_tapered { tapered } else { span.bands };
            *span = span_between(a, b);
            span.bands =
                bands * convexity(span.growth) * (axes[axis].most_wobble + wobble(a, b)).exp();
            bound.weight[axis] += span.bands.max_element().sqrt() * span.length;
        }
        let spans = &spans[..spans.len() - 1];
        bound.whole[axis] = Walker::over(spans).gap(0, ONE);
        bound.uneven[axis] = uneven_length(spans);
    }
    bound
}

fn either(a: Hull, b: Hull) -> Hull {
    Hull {
        low: a.low.min(b.low),
        twist: a.twist.max(b.twist),
        high: a.high.max(b.high),
        slack: a.slack.max(b.slack),
    }
}

/// The span between two lines, with no density yet.
fn span_between(a: &Line, b: &Line) -> Span {
    let step = to_unit(b.position - a.position);
    let growth = (a.drift + b.drift) / 2.0 * step;
    Span {
        start: a.position,
        end: b.position,
        length: step * a.speed * mean_exponential(growth),
        growth,
        turn: b.turn,
        arc: step * (a.pace + b.pace) / 2.0,
        ..Span::default()
    }
}

/// The true length of `spans` if the normal turns too unevenly to be blended over all of them, or else 0.
fn uneven_length(spans: &[Span]) -> f32 {
    let turn: f32 = spans.iter().map(|span| span.turn).sum();
    let arc: f32 = spans.iter().map(|span| span.arc).sum();
    let rate = turn / arc.max(1e-30);
    // How far the normal is from where turning evenly would have it: now, and at the most each way.
    let mut lead = 0.0;
    let mut leads = Vec2::ZERO;
    for span in spans {
        lead += span.turn - rate * span.arc;
        leads = leads.max(Vec2::new(lead, -lead));
    }
    if leads.element_sum() > NORMAL_ERROR {
        arc
    } else {
        0.0
    }
}

/// How far the square of the speed, taken straight between two lines, can be above the true one.
fn convexity(growth: f32) -> f32 {
    1.0 + 0.55 * growth * growth
}

/// How far the logarithm of the speed is from straight between two lines.
fn wobble(a: &Line, b: &Line) -> f32 {
    (b.drift - a.drift).abs() * to_unit(b.position - a.position) / 8.0
}

/// Sums and extremes along one axis.
#[derive(Default)]
struct Axis {
    length: f32,
    /// The sums of √density · length, which the number of segments is in proportion to.
    plain_weight: f32,
    tapered_weight: f32,
    least_tapered: f32,
    most_tapered: f32,
    most_growth: f32,
    most_wobble: f32,
}

impl Axis {
    fn new(lines: &[Line], spans: &[Span]) -> Self {
        let mut axis = Self {
            least_tapered: f32::MAX,
            ..Self::default()
        };
        for ([a, b], found) in lines.array_windows().zip(spans) {
            let span = span_between(a, b);
            axis.length += span.length;
            axis.plain_weight += found.bands.max_element().sqrt() * span.length;
            axis.tapered_weight += found.length.sqrt() * span.length;
            axis.least_tapered = axis.least_tapered.min(found.length);
            axis.most_tapered = axis.most_tapered.max(found.length);
            axis.most_growth = axis.most_growth.max(span.growth.abs());
            axis.most_wobble = axis.most_wobble.max(wobble(a, b));
        }
        axis
    }
}

/// Turns the densities that were found with a taper into a profile.
struct Taper {
    factors: Vec2,
    additions: Vec2,
    /// About what the weights of that profile would be.
    weights: Vec2,
    /// The part of the addition in u that is for the twist.
    twist_addition: f32,
    widths: Widths,
}

impl Taper {
    fn new(face: &Face, lines: &[Line], axes: &[Axis; 2], hull: &Hull) -> Self {
        let along = taper_axis(face, lines);
        let widths = Widths::new(
            &lines[face.lines(along)],
            face.info.is_pole(0),
            axes[along].length,
        );
        let across = &axes[1 - along];
        let mut factors = Vec2::ONE;
        let mut additions = Vec2::ZERO;
        factors[1 - along] = widths.most + widths.dip;
        let unevenness = (widths.most / widths.least.max(1e-9) * widths.step).min(4.0);
        additions[1 - along] = unevenness
            * (convexity(across.most_growth) * hull.slack + across.most_tapered * widths.dip);

        // From here on, in units of the face's lengths.
        let lengths = Vec2::new(axes[0].length, axes[1].length);
        let own = Vec2::new(axes[0].tapered_weight, axes[1].tapered_weight);
        let bends = own * own * factors + additions * lengths * lengths;
        let crookedness = widths.crookedness
            * widths.step
            * (axes[along].most_growth
                + across.most_growth / 4.0
                + 2.0 * (axes[0].most_wobble + axes[1].most_wobble))
                .exp();
        let twist = (hull.twist * crookedness * lengths.element_product()).clamp(1e-20, UNBOUNDED);
        // A straight direction takes little of the twist, so that one row can do for it.
        let floors = twist * (25.0 * twist / (Vec2::new(bends.y, bends.x) + 1e-20)).min(Vec2::ONE);
        let aspect = ((bends.x + floors.x) / (bends.y + floors.y + 1e-30))
            .sqrt()
            .clamp(1e-6, 1e6);
        let shares = twist * Vec2::new(aspect, 1.0 / aspect);
        Self {
            factors,
            additions: additions + shares / (lengths * lengths),
            weights: (bends + shares).map(f32::sqrt),
            twist_addition: shares.x / (lengths.x * lengths.x),
            widths,
        }
    }

    /// The share of the error in u that arises at a pole, and how fast that grows with v.
    fn near_pole(&self, least_density: f32, first_step: f32) -> (f32, f32) {
        let total = (least_density * self.factors.x + self.additions.x).max(1e-30);
        // Within the first span the width is not crooked.
        let saved = self.twist_addition * (1.0 - 1.0 / self.widths.crookedness) / total;
        let narrowest = self.additions.x / total - saved + self.widths.dip / self.factors.x;
        (
            narrowest.clamp(1e-4, 1.0),
            self.widths.steepest / self.factors.x + saved / first_step,
        )
    }
}

/// How the model's width runs along its axis.
struct Widths {
    least: f32,
    most: f32,
    /// The largest factor by which it changes in one span, but for the factor v from a pole.
    step: f32,
    /// How far it is from straight within a span.
    dip: f32,
    /// How much more the twist can cost than with a straight taper.
    crookedness: f32,
    /// Beside a pole, the most that it is over v.
    steepest: f32,
}

impl Widths {
    fn new(lines: &[Line], has_pole: bool, length: f32) -> Self {
        let width = |line: &Line| match has_pole {
            true => line.width * to_unit(line.position),
            false => line.width,
        };
        let first = width(&lines[0]);
        let last = width(&lines[lines.len() - 1]);
        let mut widths = Self {
            least: first,
            most: first,
            step: 1.0,
            dip: 0.0,
            crookedness: 1.0,
            steepest: lines[0].width,
        };
        let mut lowest = 1f32;
        let mut highest = 1f32;
        let mut distance = 0.0;
        // The lowest that it has been since it first fell, and the most that it has risen from there.
        let mut valley = f32::MAX;
        let mut neck = 1f32;
        for [a, b] in lines.array_windows() {
            let step = to_unit(b.position - a.position);
            let growth = a.taper.abs().max(b.taper.abs()) * step;
            let curving = (growth * growth + (b.taper - a.taper).abs() * step) / 8.0
                + f32::from(has_pole) * step * growth / 4.0;
            widths.dip = widths.dip.max(1.3 * a.width.max(b.width) * curving);
            widths.step = widths.step.max(growth.exp());
            widths.least = widths.least.min(width(b));
            widths.most = widths.most.max(width(b));
            widths.steepest = widths.steepest.max(b.width);
            if width(b) < widths.most {
                valley = valley.min(width(b));
            }
            neck = neck.max(width(b) / valley);
            distance += span_between(a, b).length;
            let ratio = width(b) / (first + (last - first) * distance / length).max(1e-20);
            lowest = lowest.min(ratio);
            highest = highest.max(ratio);
        }
        Self {
            crookedness: (highest / lowest).min(4.0 * neck),
            ..widths
        }
    }
}
