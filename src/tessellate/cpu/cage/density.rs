//! What the tiles of a face ask of one of its rulers, and the zones that this comes to.

use super::zones::{MAX_SEGMENTS, Zone};
use crate::patch::layout::ONE;
use crate::tessellate::ruler::to_unit;

/// The last so many bits of a density are dropped, so that the shaders can keep it in a zone's word.
const DROPPED_BITS: u32 = 18;

/// It starts where the one before it ends.
#[derive(Clone, Copy)]
struct Stretch {
    end: u32,
    /// The segments that the whole ruler would have, were it as fine as here.
    density: f32,
}

#[derive(Default)]
pub(super) struct Densities(Vec<Stretch>);

impl Densities {
    pub fn reset(&mut self, least_rate: u32) {
        self.0.clear();
        self.0.push(Stretch {
            end: ONE,
            density: least_rate as f32,
        });
    }

    pub fn stretch_count(&self) -> usize {
        self.0.len()
    }

    /// Makes a stretch end at `position`.
    pub fn cut(&mut self, position: u32) {
        let index = self.0.partition_point(|stretch| stretch.end < position);
        if position > 0 && self.0[index].end != position {
            let first = Stretch {
                end: position,
                ..self.0[index]
            };
            self.0.insert(index, first);
        }
    }

    /// Makes the stretches from `low` to `high`, which have been cut there, at least so dense.
    pub fn raise(&mut self, [low, high]: [u32; 2], density: f32) {
        let mask = (1 << DROPPED_BITS) - 1;
        let density = f32::from_bits((density.to_bits() + mask) & !mask);
        for stretch in &mut self.0 {
            if stretch.end > low && stretch.end <= high {
                stretch.density = stretch.density.max(density);
            }
        }
    }

    /// Fills `zones`. If it `may_join`, neighbouring stretches become one zone wherever that takes
    /// no more segments at the greater of their densities.
    pub fn to_zones(&self, may_join: bool, zones: &mut Vec<Zone>) {
        let segments = |length: u32, density: f32| (to_unit(length) * density).ceil() as u32;
        zones.clear();
        // The start and the density of the last zone.
        let mut start = 0;
        let mut density = 0f32;
        for stretch in &self.0 {
            let last = zones.last().copied().unwrap_or(Zone {
                end: 0,
                segments: 0,
            });
            let own = segments(stretch.end - last.end, stretch.density).min(MAX_SEGMENTS);
            density = density.max(stretch.density);
            let mut count = segments(stretch.end - start, density);
            if may_join && count <= (last.segments + own).min(MAX_SEGMENTS) {
                zones.pop();
            } else {
                start = last.end;
                density = stretch.density;
                count = own;
            }
            zones.push(Zone {
                end: stretch.end,
                segments: count,
            });
        }
    }
}
