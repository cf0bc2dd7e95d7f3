//! Places the marks of a ruler. The twin of `marks.wgsl`.

use super::march::March;
use crate::patch::layout::ONE;
use crate::tessellate::ruler::{MAX_RATE, Marks, Ruler, Scale};

/// Fills the `inner` marks. If they are not as many as the ruler wants, they are spread as those
/// would be. Returns the error over depth, if that may be more than the faces have planned.
pub(super) fn place(
    march: &March,
    ruler: Ruler,
    scale: Scale,
    is_seam: bool,
    inner: &mut [u32],
) -> f32 {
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
    if scale == Scale::FULL && wanted < MAX_RATE {
        return 0.0;
    }
    // A face with one segment has a line in the middle, which a ladder does not use.
    let marks = Marks::new(ruler.segments(scale), Some(inner));
    let mut worst = 0f32;
    for (mut walker, planned) in march.walkers.clone().into_iter().flatten() {
        for segment in 0..marks.segments {
            worst = worst.max(planned * walker.excess(marks.get(segment), marks.get(segment + 1)));
        }
    }
    // What a face has left unused by tightening, it has promised to its seams.
    if is_seam {
        worst
    } else {
        worst / ruler.tightening
    }
}
