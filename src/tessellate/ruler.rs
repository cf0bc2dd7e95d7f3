//! Rulers: how a direction of a patch, or a seam, is divided into segments. The twin of `shared/ruler.wgsl`.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

/// The end of a ruler, in fixed point.
pub(crate) const ONE: u32 = 1 << 30;
/// The most spans in a patch's ruler. A seam's has those of both its patches.
pub(crate) const MAX_SPANS: usize = 16;
pub(crate) const MAX_RATE: f32 = 4096.0;

pub(crate) fn to_fixed(t: f64) -> u32 {
    (t * f64::from(ONE)).round() as u32
}

pub(crate) fn to_unit(position: u32) -> f32 {
    position as f32 / ONE as f32
}

/// One evenly divided stretch of a ruler, which runs from the end of the span before it.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Span {
    pub end: u32,
    /// The segments wanted, in 256ths, under the fewest that will do.
    pub demand: u32,
}

impl Span {
    const UNIT: f32 = 256.0;
    const LEAST_SHIFT: u32 = 28;

    pub fn new(end: u32, wanted: f32, least: u32) -> Self {
        Self {
            end,
            demand: (wanted * Self::UNIT).ceil() as u32 | least << Self::LEAST_SHIFT,
        }
    }

    pub fn wanted(self) -> f32 {
        self.units() as f32 / Self::UNIT
    }

    pub fn least(self) -> u32 {
        self.demand >> Self::LEAST_SHIFT
    }

    fn units(self) -> u32 {
        self.demand & ((1 << Self::LEAST_SHIFT) - 1)
    }

    /// The segments at `scale`, in integers so that every stage and device counts the same.
    pub fn segments(self, scale: Scale) -> u32 {
        (self.units() * scale.factor)
            .div_ceil(1 << scale.shift)
            .max(self.least())
    }

    /// The same before rounding up, which is all that a part of a seam is sure to have.
    pub fn rate(self, scale: Scale) -> f32 {
        (self.units() as f32 * scale.factor as f32 / (1 << scale.shift) as f32)
            .max(self.least() as f32)
    }
}

/// Scales every demand by `factor / 2^shift`.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Scale {
    pub factor: u32,
    pub shift: u32,
}

impl Scale {
    pub const FULL: Self = Self {
        factor: 32,
        shift: 13,
    };
    /// Every ruler becomes one span with its fewest segments.
    pub const COARSEST: Self = Self {
        factor: 0,
        shift: 0,
    };
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ruler {
    first: Span,
    /// Empty but for close-ups, so most rulers allocate nothing.
    rest: Box<[Span]>,
}

impl Ruler {
    pub fn even(wanted: f32, least: u32) -> Self {
        Self {
            first: Span::new(ONE, wanted, least),
            rest: Box::default(),
        }
    }

    /// The ruler of a culled patch: it has no segments.
    pub fn culled() -> Self {
        Self::even(0.0, 0)
    }

    /// Takes spans up to the one that ends at [`ONE`].
    pub fn from_spans(spans: impl IntoIterator<Item = Span>) -> Self {
        let mut ended = false;
        let mut spans = spans
            .into_iter()
            .take_while(|span| !std::mem::replace(&mut ended, span.end == ONE));
        spans.next().map_or_else(Self::culled, |first| Self {
            first,
            rest: spans.collect(),
        })
    }

    pub fn spans(&self, scale: Scale) -> impl DoubleEndedIterator<Item = Span> + '_ {
        let (end, rest) = if scale == Scale::COARSEST {
            (ONE, &[][..])
        } else {
            (self.first.end, &*self.rest)
        };
        std::iter::once(Span { end, ..self.first }).chain(rest.iter().copied())
    }

    pub fn is_even(&self, scale: Scale) -> bool {
        self.rest.is_empty() || scale == Scale::COARSEST
    }

    pub fn segments(&self, scale: Scale) -> u32 {
        self.spans(scale).map(|span| span.segments(scale)).sum()
    }

    /// The spans at `scale`, in order or from the far end.
    pub fn stretches(&self, scale: Scale, reversed: bool) -> impl Iterator<Item = Stretch> + '_ {
        let count = if self.is_even(scale) {
            1
        } else {
            1 + self.rest.len()
        };
        let span = move |k: usize| if k == 0 { self.first } else { self.rest[k - 1] };
        let border = move |k: usize| match k {
            0 => 0,
            _ if k == count => ONE,
            _ => span(k - 1).end,
        };
        (0..count).scan(0, move |first, step| {
            let k = if reversed { count - 1 - step } else { step };
            let (start, end) = if reversed {
                (ONE - border(k + 1), ONE - border(k))
            } else {
                (border(k), border(k + 1))
            };
            let stretch = Stretch {
                first: *first,
                count: span(k).segments(scale),
                start,
                end,
            };
            *first += stretch.count;
            Some(stretch)
        })
    }
}

/// A span at some scale: segments `first..first + count` cover `start..end`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stretch {
    pub first: u32,
    pub count: u32,
    pub start: u32,
    pub end: u32,
}

impl Stretch {
    pub fn segments(self) -> Range<u32> {
        self.first..self.first + self.count
    }

    pub fn step(self) -> f32 {
        to_unit(self.end - self.start) / self.count as f32
    }

    /// The parameter at which `segment` starts.
    pub fn parameter(self, segment: u32) -> f32 {
        to_unit(self.start) + (segment - self.first) as f32 * self.step()
    }
}
