//! The four sides of a patch, and stretches of them.

use glam::{DVec3, DVec4};

use super::Patch;
use crate::spline::{Bezier, Bounds, Euclidean};

/// A side of a patch, 0 to 3. Each runs counter-clockwise from the corner with its number.
///
/// ```text
///   v
///   ↑  3 ←──2─── 2
///      │         ↑
///      3         1
///      ↓         │
///      0 ───0──→ 1  → u
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Side(pub u8);

impl Side {
    pub const ALL: [Self; 4] = [Self(0), Self(1), Self(2), Self(3)];

    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    /// The indices of the control points of `patch` along this side, in its direction.
    pub fn point_indices(self, patch: &Patch) -> impl ExactSizeIterator<Item = usize> + use<> {
        let [du, dv] = patch.degree();
        let row = dv + 1;
        (0..[du, dv][self.index() % 2] + 1).map(move |k| match self.0 {
            0 => k * row,
            1 => du * row + k,
            2 => (du - k) * row + dv,
            _ => dv - k,
        })
    }

    pub fn points(self, patch: &Patch) -> impl ExactSizeIterator<Item = DVec3> {
        self.point_indices(patch).map(|index| patch.points()[index])
    }

    /// The size of the box around this side's control points, which is the same seen from either end.
    pub fn extent(self, patch: &Patch) -> f64 {
        Bounds::around(self.points(patch)).map_or(0.0, |bounds| bounds.diagonal())
    }
}

/// A stretch of one side of a patch, which one edge of the mesh stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SidePart {
    pub patch: u32,
    pub side: Side,
    /// The parameters along the side at which it starts and ends. They fall if it runs against the side.
    pub range: [f64; 2],
}

impl SidePart {
    #[must_use]
    pub fn reversed(self) -> Self {
        Self {
            range: [self.range[1], self.range[0]],
            ..self
        }
    }

    /// The parameter along the side that lies the fraction `t` through this part.
    pub fn parameter(self, t: f64) -> f64 {
        self.range[0] + (self.range[1] - self.range[0]) * t
    }

    /// The part as a homogeneous curve over `0..=1`, measured from `origin`.
    pub fn curve(self, patches: &[Patch], origin: DVec3) -> Bezier<DVec4> {
        let patch = &patches[self.patch as usize];
        let whole = Bezier::from_points(
            self.side
                .point_indices(patch)
                .map(|k| patch.homogeneous_point(k, origin)),
        );
        match self.range {
            [0.0, 1.0] => whole,
            [1.0, 0.0] => Bezier::from_points(whole.points().iter().rev().copied()),
            [start, end] => whole.segment(start, end),
        }
    }

    /// The point that lies the fraction `t` through this part.
    pub fn position(self, patches: &[Patch], t: f64) -> DVec3 {
        let mut points = self.side.points(&patches[self.patch as usize]);
        let along = self.parameter(t);
        let corner = if along == 0.0 {
            points.next()
        } else {
            points.last().filter(|_| along == 1.0)
        };
        corner.unwrap_or_else(|| {
            DVec3::project(
                Self {
                    range: [0.0, 1.0],
                    ..self
                }
                .curve(patches, DVec3::ZERO)
                .at(along),
            )
        })
    }

    /// A bound on the distance between points at equal fractions of the two parts.
    pub fn gap(self, other: Self, patches: &[Patch]) -> f64 {
        let patch = &patches[self.patch as usize];
        let origin = self.side.points(patch).next().unwrap_or_default();
        let [a, b] = [self, other].map(|part| part.curve(patches, origin));
        let degree = a.degree().max(b.degree());
        let [a, b] = [a, b].map(|curve| {
            if curve.degree() < degree {
                curve.elevated_to(degree)
            } else {
                curve
            }
        });
        // With b scaled to the same first weight, a − b = Σ basis · (Δx − b · Δw) / w, and |b| ≤ reach.
        let scale = a.points()[0].w / b.points()[0].w;
        let reach = b
            .points()
            .iter()
            .map(|&point| DVec3::project(point).length())
            .fold(0.0, f64::max);
        let gaps = a.points().iter().zip(b.points()).map(|(&a, &b)| {
            let difference = a - b * scale;
            (difference.truncate().length() + reach * difference.w.abs()) / a.w
        });
        gaps.fold(0.0, f64::max)
    }
}
