//! Finds how far all rates must be scaled down for the mesh to fit its budget. The twin of `budget.wgsl`.

use crate::tessellate::pattern::Size;
use crate::tessellate::ruler::{Ruler, Scale};
use crate::tessellate::tables::Tables;

const OCTAVES: u32 = 13;

/// The first power of two that fits, refined by sixteenths. The coarsest mesh is known to fit.
pub(super) fn fit(tables: &Tables, rulers: &[Ruler], budget: Size) -> Scale {
    let fits = |scale: &Scale| Size::of(tables, rulers, *scale).fits(budget);
    let mut octaves = (0..=OCTAVES).map(|octave| Scale {
        shift: Scale::FULL.shift + octave,
        ..Scale::FULL
    });
    match octaves.find(fits) {
        None => Scale::COARSEST,
        Some(Scale::FULL) => Scale::FULL,
        Some(octave) => {
            let mut sixteenths = (1..16).map(|step| Scale {
                factor: octave.factor - step,
                shift: octave.shift - 1,
            });
            sixteenths.find(fits).unwrap_or(octave)
        }
    }
}
