//! Places the marks of a ruler. The twin of `marks.wgsl`.

use super::march::March;
use crate::patch::layout::ONE;
use crate::tessellate::pattern::Pattern;
use crate::tessellate::records::Plan;
use crate::tessellate::ruler::{Marks, Ruler};

/// Fills the `inner` marks. If they are not as many as the ruler wants, they are spread as those
/// would be.
pub(super) fn place(march: &March, ruler: Ruler, inner: &mut [u32]) {
    let wanted = ruler.wanted();
    let segments = inner.len() as u32 + 1;
    let mut walking = march.clone();
    let mut position = 0;
    let mut mark = 1;
    for step in 1..=wanted {
        if mark == segments {
            break;
        }
        let next = if step == wanted {
            ONE
        } else {
            walking
                .step(position, ruler.tightening)
                .0
                .min(ONE - (wanted - step))
        };
        while mark < segments && mark * wanted <= step * segments {
            let short = (step * segments - mark * wanted) as f32 / segments as f32;
            inner[mark as usize - 1] = next - (short * (next - position) as f32) as u32;
            mark += 1;
        }
        position = next;
    }
}

/// The marks of a face's own ruler. One with a single segment has a line in the middle, which a ribbon
/// does not use.
pub(super) fn of_face(pattern: &Pattern, ruler: usize) -> Marks<'_> {
    match pattern.rulers[ruler].segments(pattern.scale) {
        segments @ ..=1 => Marks::new(segments, None),
        _ => pattern.grid(ruler / 2, ruler % 2),
    }
}

/// Gives each of `plans` the bands that the triangles on its seams reach into, with the marks of `pattern`.
pub(super) fn find_bands(pattern: &Pattern, plans: &mut [Plan]) {
    for (ruler, plan) in plans.iter_mut().enumerate() {
        let across = of_face(pattern, ruler ^ 1);
        if across.segments > 0 {
            plan.bands = [
                (across.get(1) - 1) >> 28,
                across.get(across.segments - 1) >> 28,
            ];
        }
    }
}

/// The error over depth of a ruler whose `marks` are fewer than it wants.
pub(super) fn measure(march: March, marks: Marks) -> f32 {
    let mut worst = 0f32;
    for (mut walker, planned) in march.walkers.into_iter().flatten() {
        for segment in 0..marks.segments {
            worst = worst.max(planned * walker.excess(marks.get(segment), marks.get(segment + 1)));
        }
    }
    worst
}
