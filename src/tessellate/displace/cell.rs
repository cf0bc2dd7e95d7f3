//! A cell: a quad of a face's parameters, which is halved until it is flat enough. The twin of
//! `displace/cell.wgsl`.
//!
//! ```text
//!   3 ---- 2      Side k runs from corner k to the next. Halving along axis 0 cuts sides 0 and 2,
//!   |      |      and along axis 1 sides 1 and 3. A cell is a rectangle, unless its face has a
//!   0 ---- 1      T-junction.
//! ```

use glam::UVec2;

use super::halving::{middle, side_between};
use crate::patch::layout::Rectangle;
use crate::tessellate::tables::Tables;

#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub face: u32,
    pub corners: [UVec2; 4],
}

impl Cell {
    pub fn whole(face: u32) -> Self {
        Self {
            face,
            corners: Rectangle::WHOLE.corners(),
        }
    }

    pub fn ends_of(&self, side: usize) -> [UVec2; 2] {
        [self.corners[side % 4], self.corners[(side + 1) % 4]]
    }

    /// In the face's parameters.
    pub fn length_of(&self, side: usize) -> u32 {
        let [a, b] = self.ends_of(side);
        (a.max(b) - a.min(b)).max_element()
    }

    /// Whether its side lies on the face's side of the same number. It can lie on no other.
    pub fn is_on_border(&self, side: usize) -> bool {
        let [a, b] = self.ends_of(side);
        side_between(a, b).is_some()
    }

    /// If just one of its sides is collapsed, that side. The cell is then a triangle.
    pub fn pole(&self, tables: &Tables) -> Option<usize> {
        let info = &tables.faces[self.face as usize];
        let mut poles = (0..4).filter(|&side| info.is_pole(side) && self.is_on_border(side));
        poles.next().filter(|_| poles.next().is_none())
    }

    /// The ends of the line that halves it along `axis`.
    pub fn cut(&self, tables: &Tables, axis: usize) -> [UVec2; 2] {
        [axis, axis + 2].map(|side| {
            let [a, b] = self.ends_of(side);
            middle(tables, self.face, a, b)
        })
    }

    pub fn halves(&self, tables: &Tables, axis: usize) -> [Self; 2] {
        let [near, far] = self.cut(tables, axis);
        let [a, b, c, d] = self.corners;
        let halves = match axis {
            0 => [[a, near, far, d], [near, b, c, far]],
            _ => [[a, b, near, far], [far, near, c, d]],
        };
        halves.map(|corners| Self { corners, ..*self })
    }
}
