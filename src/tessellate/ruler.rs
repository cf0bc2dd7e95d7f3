//! A *ruler* divides one direction of a face, or a seam, into segments. Its *marks* are where they
//! meet, and their number is its *rate*: the tessellation factor. The twin of `shared/ruler.wgsl`.

use bytemuck::{Pod, Zeroable};

use crate::patch::layout::ONE;

pub(crate) const MAX_RATE: u32 = 4096;

#[inline]
pub(crate) fn to_unit(position: u32) -> f32 {
    position as i32 as f32 / ONE as f32
}

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Ruler {
    /// The segments wanted, under the fewest that will do.
    pub demand: u32,
    /// The share of the allowed error that makes so many segments most even.
    pub tightening: f32,
}

impl Ruler {
    const LEAST_SHIFT: u32 = 28;

    /// The ruler of a culled face: it has no segments.
    pub const CULLED: Self = Self::new(0, 0);

    pub const fn new(wanted: u32, least: u32) -> Self {
        Self {
            demand: wanted | (least << Self::LEAST_SHIFT),
            tightening: 1.0,
        }
    }

    pub fn wanted(self) -> u32 {
        self.demand & ((1 << Self::LEAST_SHIFT) - 1)
    }

    /// The segments at `scale`, in integers so that every stage and device counts the same.
    pub fn segments(self, scale: Scale) -> u32 {
        let scaled = (self.wanted() * scale.factor + (1 << scale.shift) - 1) >> scale.shift;
        scaled.max(self.demand >> Self::LEAST_SHIFT)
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
        shift: 5,
    };
    /// Every ruler gets its fewest segments.
    pub const COARSEST: Self = Self {
        factor: 0,
        shift: 0,
    };
}

/// The marks of one ruler.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Marks<'a> {
    pub segments: u32,
    /// Those between the ends, unless they are even.
    inner: Option<&'a [u32]>,
}

impl<'a> Marks<'a> {
    /// `inner` starts with its inner marks. Without it they are even.
    #[inline]
    pub fn new(segments: u32, inner: Option<&'a [u32]>) -> Self {
        Self { segments, inner }
    }

    #[inline]
    pub fn is_even(self) -> bool {
        self.inner.is_none()
    }

    #[inline]
    pub fn get(self, index: u32) -> u32 {
        match self.inner {
            _ if index == self.segments => ONE,
            Some(inner) if index > 0 => inner[index as usize - 1],
            _ => index * ((ONE + self.segments / 2) / self.segments.max(1)),
        }
    }

    /// A mark, counted and measured from the far end if `reversed`.
    #[inline]
    pub fn toward(self, reversed: bool, index: u32) -> u32 {
        if reversed {
            ONE - self.get(self.segments - index)
        } else {
            self.get(index)
        }
    }
}
