//! Gives a seam a ruler that is at least as fine as those of both its patches. The twin of `agree.wgsl`.

use crate::tessellate::ruler::{ONE, Ruler, Scale, Span, to_fixed, to_unit};
use crate::tessellate::tables::{Part, Tables};

/// A border of a span this close to where the last one was is the same border.
const SAME_PLACE: f32 = 1.0 / 16384.0;

/// What a patch asks of a seam from one place on.
#[derive(Clone, Copy)]
struct Request {
    density: f32,
    until: f32,
    least: u32,
}

impl Request {
    const NOTHING: Self = Self {
        density: 0.0,
        until: 1.0,
        least: 0,
    };

    fn of(part: &Part, rulers: &[Ruler], at: f32) -> Self {
        // Where the seam starts and ends on the patch's ruler.
        let ends = if part.reversed == 0 {
            [part.start, part.end]
        } else {
            [part.end, part.start]
        };
        let [from, to] = ends.map(|end| to_unit(if part.side < 2 { end } else { ONE - end }));
        let slope = to - from;
        let position = from + slope * (at + SAME_PLACE).min(1.0 - SAME_PLACE);
        let mut start = 0.0;
        for span in rulers[(2 * part.patch_id + part.side % 2) as usize].spans(Scale::FULL) {
            let end = to_unit(span.end);
            if span.end == ONE || position < end {
                let until = (if slope > 0.0 { end } else { start } - from) / slope;
                let until = if until > 1.0 - SAME_PLACE { 1.0 } else { until };
                return Self {
                    density: span.wanted() / (end - start) * slope.abs(),
                    until,
                    least: span.least(),
                };
            }
            start = end;
        }
        Self::NOTHING
    }
}

pub(super) fn ruler(tables: &Tables, patch_rulers: &[Ruler], seam: [u32; 2]) -> Ruler {
    let mut at = 0.0;
    Ruler::from_spans(std::iter::repeat_with(|| {
        let request = |part: &Part| Request::of(part, patch_rulers, at);
        let [a, b] = seam.map(|part| {
            tables
                .parts
                .get(part as usize)
                .map_or(Request::NOTHING, request)
        });
        let until = a.until.min(b.until).max(at + SAME_PLACE).min(1.0);
        let wanted = a.density.max(b.density) * (until - std::mem::replace(&mut at, until));
        Span::new(to_fixed(until.into()), wanted, a.least.max(b.least))
    }))
}
