//! Walks along a profile, in steps whose error is as large as is allowed. The twin of
//! `shared/walker.wgsl`.

use glam::Vec4;

use crate::patch::layout::{ONE, multiply_fixed};
use crate::simd::larger;
use crate::tessellate::records::{Plan, Span, UNBOUNDED, Zone};
use crate::tessellate::settings::NORMAL_ERROR;
use crate::tessellate::tables::Part;

/// The end of a zone this near is where the walker stands.
pub(super) const SAME_PLACE: u32 = 256;

/// (eᶻ − 1) / z, for z up to ½. A series keeps its digits near 0, on every device. Its terms are paired, so that
/// fewer operations wait for each other.
#[inline]
pub(super) fn mean_exponential(z: f32) -> f32 {
    let square = z * z;
    let low = (1.0 + z * (1.0 / 2.0)) + square * (1.0 / 6.0 + z * (1.0 / 24.0));
    let high = (1.0 / 120.0 + z * (1.0 / 720.0)) + square * (1.0 / 5040.0);
    low + square * square * high
}

/// eᶻ, for z up to ½, by the series of [`mean_exponential`].
#[inline]
pub(super) fn exponential(z: f32) -> f32 {
    1.0 + z * mean_exponential(z)
}

/// ln(1 + x) / x, in a form that keeps its digits near 0.
#[inline]
fn mean_logarithm(x: f32) -> f32 {
    let inverse = 1.0 / (2.0 + x);
    let square = (x * x) * (inverse * inverse);
    let low = 1.0 + square * (1.0 / 3.0);
    let high = (1.0 / 5.0 + square * (1.0 / 7.0)) + square * square * (1.0 / 9.0);
    2.0 * inverse * (low + square * square * high)
}

/// A span as a walker meets it.
#[derive(Clone, Copy)]
struct Leg {
    start: u32,
    end: u32,
    length: f32,
    growth: f32,
    density: f32,
}

impl Leg {
    /// The model's length from the start to `position`.
    #[inline]
    fn length_to(self, position: u32) -> f32 {
        let x = (position - self.start) as f32 * (1.0 / (self.end - self.start) as f32);
        self.length / mean_exponential(self.growth) * x * mean_exponential(self.growth * x)
    }

    #[inline]
    fn position_at(self, length: f32) -> u32 {
        let share = length * (mean_exponential(self.growth) / self.length);
        let steps = share * (self.end - self.start) as f32 * mean_logarithm(self.growth * share);
        (self.start + steps as u32).min(self.end)
    }
}

/// A place on a profile: so far into a span, by the model's length.
#[derive(Clone, Copy)]
struct Spot {
    span: usize,
    leg: Leg,
    offset: f32,
}

/// How far a walker can go, on its ruler.
pub(super) struct Reach {
    pub end: u32,
    /// The next place that must have a mark.
    pub stop: u32,
    /// How much of a full step that is, if it runs out of room.
    pub share: f32,
}

/// Follows a ruler over one face. It only goes forward.
#[derive(Clone)]
pub(super) struct Walker<'a> {
    spans: &'a [Span],
    zones: &'a [Zone],
    /// 1 for each band that counts.
    bands: Vec4,
    /// Whether it goes against the face's parameter. Its positions are measured the way it goes.
    backward: bool,
    /// What the ruler covers of the face.
    origin: u32,
    extent: u32,
    allowed: f32,
    feature_width: f32,
    span: usize,
    zone: usize,
    /// Where its last step ended. Most often the next starts there, and need not wait for the position.
    landing: Option<(u32, Spot)>,
}

impl<'a> Walker<'a> {
    /// One that allows any error.
    pub fn over(spans: &'a [Span]) -> Self {
        Self {
            spans,
            zones: &[],
            bands: Vec4::ONE,
            backward: false,
            origin: 0,
            extent: ONE,
            allowed: UNBOUNDED,
            feature_width: 0.0,
            span: 0,
            zone: 0,
            landing: None,
        }
    }

    /// For a ruler of the face itself.
    pub fn new(plan: &Plan, spans: &'a [Span], zones: &'a [Zone]) -> Self {
        Self {
            zones: &zones[plan.first_zone as usize..][..plan.zone_count as usize],
            allowed: plan.allowed,
            feature_width: plan.feature_width,
            ..Self::over(&spans[plan.first_span as usize..][..plan.span_count as usize])
        }
    }

    /// For the seam of `part`, whose triangles reach only into the bands beside it.
    pub fn on_seam(self, plan: &Plan, part: &Part) -> Self {
        let bands = if part.side == 0 || part.side == 3 {
            0..=plan.bands[0]
        } else {
            plan.bands[1]..=3
        };
        let reversed = part.reversed != 0;
        Self {
            bands: Vec4::from([0, 1, 2, 3].map(|band| f32::from(bands.contains(&band)))),
            backward: reversed != (part.side >= 2),
            origin: if reversed { ONE - part.end } else { part.start },
            extent: part.end - part.start,
            allowed: plan.allowed_on_seams,
            ..self
        }
    }

    #[inline(always)]
    fn span(&self, index: usize) -> &Span {
        &self.spans[if self.backward {
            self.spans.len() - 1 - index
        } else {
            index
        }]
    }

    #[inline(always)]
    fn leg(&self, index: usize) -> Leg {
        let span = self.span(index);
        let density = (span.bands * self.bands).max_element();
        let Span {
            start,
            end,
            length,
            growth,
            ..
        } = *span;
        if self.backward {
            Leg {
                start: ONE - end,
                end: ONE - start,
                length,
                growth: -growth,
                density,
            }
        } else {
            Leg {
                start,
                end,
                length,
                growth,
                density,
            }
        }
    }

    /// The end of a zone, and the error allowed in it.
    #[inline(always)]
    fn zone(&self, index: usize) -> (u32, f32) {
        if self.zones.is_empty() {
            return (ONE, self.allowed);
        }
        if self.backward {
            let zone = &self.zones[self.zones.len() - 1 - index];
            return (ONE - zone.start, zone.allowed);
        }
        (self.zones[index].end, self.zones[index].allowed)
    }

    /// Where a `position` of the ruler is on the face.
    #[inline(always)]
    fn on_face(&self, position: u32) -> u32 {
        match self.extent {
            ONE => position,
            extent => self.origin + multiply_fixed(position, extent),
        }
    }

    #[inline(always)]
    fn go_to_span(&mut self, here: u32) {
        while self.span + 1 < self.spans.len() && self.leg(self.span).end <= here {
            self.span += 1;
        }
    }

    #[inline(always)]
    fn go_to_zone(&mut self, here: u32) {
        while self.zone + 1 < self.zones.len() && self.zone(self.zone).0 <= here + SAME_PLACE {
            self.zone += 1;
        }
    }

    #[inline(always)]
    fn spot_at(&mut self, here: u32) -> Spot {
        if let Some((position, spot)) = self.landing
            && position == here
        {
            self.span = spot.span;
            return spot;
        }
        self.go_to_span(here);
        let leg = self.leg(self.span);
        Spot {
            span: self.span,
            leg,
            offset: leg.length_to(here),
        }
    }

    /// The longest step from `position`, with this share of the allowed error.
    #[inline(always)]
    pub fn reach(&mut self, position: u32, tightening: f32) -> Reach {
        let here = self.on_face(position);
        self.go_to_zone(here);
        let (stop, allowed) = self.zone(self.zone);
        let (mut end, share) = if allowed < UNBOUNDED {
            self.longest_step(here, allowed * tightening)
        } else {
            (ONE, 0.0)
        };
        if self.feature_width > 0.0 {
            end = self.even_until(here, end);
        }
        let on_ruler = |there: u32| match self.extent {
            _ if there >= self.origin + self.extent => ONE,
            ONE => there,
            extent => (position
                + ((there.max(here) - here) as f32 * (ONE as f32 / extent as f32)) as u32)
                .min(ONE),
        };
        Reach {
            end: on_ruler(end),
            stop: on_ruler(stop),
            share,
        }
    }

    /// How far a step from `here` toward `end` can go, so that the normal blended between its ends stays
    /// near the surface's at each line that it crosses. Each of those narrows the range of rates at which
    /// the normal may turn over the step. It ends on the last line before that range is left.
    fn even_until(&mut self, here: u32, end: u32) -> u32 {
        self.go_to_span(here);
        let mut reached = here;
        let mut turn = 0.0;
        let mut arc = 1e-30;
        let [mut slowest, mut fastest] = [-UNBOUNDED, UNBOUNDED];
        for index in self.span..self.spans.len() {
            if reached >= end {
                break;
            }
            let span = self.span(index);
            let next = self.leg(index).end.min(end);
            let share = (next - reached) as f32 / (span.end - span.start) as f32;
            turn += share * span.turn;
            arc += share * span.arc;
            if arc > self.feature_width
                && reached > here
                && (turn < slowest * arc || turn > fastest * arc)
            {
                return reached;
            }
            slowest = slowest.max((turn - NORMAL_ERROR) / arc);
            fastest = fastest.min((turn + NORMAL_ERROR) / arc);
            reached = next;
        }
        end
    }

    /// A chord is farthest from its curve where the two are parallel. The error grows to what is
    /// allowed from the start to there, and again from there to the end.
    #[inline(always)]
    fn longest_step(&mut self, here: u32, allowed: f32) -> (u32, f32) {
        let mut spot = self.spot_at(here);
        if let Some(error) = self.half_step(&mut spot, allowed, false) {
            return (ONE, (error / allowed).sqrt() / 2.0);
        }
        if let Some(error) = self.half_step(&mut spot, allowed, true) {
            return (ONE, (1.0 + (error / allowed).sqrt()) / 2.0);
        }
        let end = spot.leg.position_at(spot.offset);
        self.landing = Some((end, spot));
        (end, 1.0)
    }

    /// Moves `spot` to the apex, or from there to the end. If the profile ends first, it returns the error so far.
    #[inline(always)]
    fn half_step(&self, spot: &mut Spot, allowed: f32, is_past_apex: bool) -> Option<f32> {
        let within_span = spot.offset + (2.0 * allowed / spot.leg.density).sqrt();
        if within_span <= spot.leg.length {
            spot.offset = within_span;
            return None;
        }
        // Before the apex the distance from the start, and after it the slope against the apex's.
        let mut lever = 0.0;
        let mut error = 0.0;
        let mut rest = larger(spot.leg.length - spot.offset, 0.0);
        let mut gain = rest * rest * (spot.leg.density / 2.0);
        loop {
            error += gain;
            lever += if is_past_apex {
                spot.leg.density * rest
            } else {
                rest
            };
            spot.span += 1;
            if spot.span == self.spans.len() {
                return Some(error);
            }
            spot.leg = self.leg(spot.span);
            let density = spot.leg.density;
            let slope = if is_past_apex { lever } else { lever * density };
            let left = larger(allowed - error, 0.0);
            rest = spot.leg.length;
            gain = rest * (slope + density * rest / 2.0);
            if gain >= left {
                spot.offset = 2.0 * left
                    / larger(slope + (slope * slope + 2.0 * density * left).sqrt(), 1e-30);
                return None;
            }
        }
    }

    /// The error of the segment between two positions of the ruler.
    pub fn gap(&mut self, from: u32, to: u32) -> f32 {
        let here = self.on_face(from);
        let there = self.on_face(to);
        self.go_to_span(here);
        let legs = || {
            let covered = (self.span..self.spans.len())
                .map(|index| self.leg(index))
                .take_while(|leg| leg.start < there);
            covered.map(|leg| {
                let end = if there < leg.end {
                    leg.length_to(there)
                } else {
                    leg.length
                };
                let start = if here > leg.start {
                    leg.length_to(here)
                } else {
                    0.0
                };
                (end - start, leg.density)
            })
        };
        let mut length = 0.0;
        let mut slope = 0.0;
        let mut rise = 0.0;
        for (step, density) in legs() {
            rise += step * (slope + density * step / 2.0);
            slope += density * step;
            length += step;
        }
        // Again, up to where the slope is the chord's.
        let mut left = rise / length.max(1e-30);
        let mut distance = 0.0;
        let mut gap = 0.0;
        for (step, density) in legs() {
            let part = step.min(left.max(0.0) / density.max(1e-30));
            gap += density * part * (distance + part / 2.0);
            left -= density * step;
            distance += step;
        }
        gap
    }

    /// The error of a segment of a coarser ruler than was planned, over what is allowed there.
    pub fn excess(&mut self, from: u32, to: u32) -> f32 {
        let gap = self.gap(from, to);
        let there = self.on_face(to);
        self.go_to_zone(self.on_face(from));
        let (end, mut allowed) = self.zone(self.zone);
        // A triangle over several zones may cut through the view, whichever they are.
        if there > end + SAME_PLACE {
            for zone in self.zones {
                allowed = allowed.min(zone.allowed);
            }
        }
        gap / allowed.min(self.allowed)
    }
}
