//! Gives points that nearly coincide the same number, in constant expected time each.

use glam::DVec3;

use crate::hashed::HashMap;

const END: u32 = u32::MAX;

/// A hash grid of the points seen so far, no two of them within the tolerance.
pub(crate) struct Welder {
    tolerance: f64,
    origin: DVec3,
    /// The newest point in each cell.
    cells: HashMap<[i64; 3], u32>,
    /// Each point, and the one before it in its cell.
    points: Vec<(DVec3, u32)>,
}

impl Welder {
    /// Cells are this many tolerances wide, so that most points need a look into only one.
    const CELL: f64 = 16.0;

    /// `tolerance` must be positive, and `near` is any point close to the model.
    pub fn new(tolerance: f64, near: DVec3) -> Self {
        // Half a cell off, to keep planes of symmetry away from the cells' walls.
        let origin = near - 0.5 * Self::CELL * tolerance;
        Self {
            tolerance,
            origin,
            cells: HashMap::default(),
            points: Vec::new(),
        }
    }

    /// The number of the earliest point within the tolerance of `point`, or else the next unused number.
    /// So a point that comes again always gets the same.
    pub fn weld(&mut self, point: DVec3) -> u32 {
        let [low, high] = [-self.tolerance, self.tolerance].map(|reach| self.cell(point + reach));
        let mut earliest = END;
        for x in low[0]..=high[0] {
            for y in low[1]..=high[1] {
                for z in low[2]..=high[2] {
                    let mut id = self.cells.get(&[x, y, z]).copied().unwrap_or(END);
                    while let Some(&(other, before)) = self.points.get(id as usize) {
                        if other.distance(point) <= self.tolerance {
                            earliest = earliest.min(id);
                        }
                        id = before;
                    }
                }
            }
        }
        if earliest != END {
            return earliest;
        }
        let id = self.points.len() as u32;
        let before = self.cells.insert(self.cell(point), id).unwrap_or(END);
        self.points.push((point, before));
        id
    }

    fn cell(&self, point: DVec3) -> [i64; 3] {
        ((point - self.origin) / (Self::CELL * self.tolerance))
            .floor()
            .to_array()
            .map(|x| x as i64)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
            #![proptest_config(crate::seeded(500))]

            #[test]
            fn points_weld_exactly_when_they_are_within_the_tolerance(
                first in prop::array::uniform3(-40.0..40.0),
                offset in prop::array::uniform3(-1.0..1.0),
            ) {
    let first = DVec3::from(first);
    let offset = DVec3::from(offset);
                let mut welder = Welder::new(1.0, DVec3::ZERO);
                prop_assert_eq!(welder.weld(first) == welder.weld(first + offset), offset.length() <= 1.0);
            }
        }
}
