//! RIB's `Patch`, `PatchMesh` and `NuPatch`, whose points all run u fastest.

use glam::{DVec2, DVec3, DVec4};

use super::requests::{Argument, Request};
use super::{Result, text};
use crate::patch::construct;
use crate::spline::tensor::{Rule, Tile, tiles};
use crate::spline::{CubicBasis, Knots, NurbsSurface};

/// A basis with its step.
pub(super) type Basis = (CubicBasis, usize);

/// RIB puts each derivative after its point.
const HERMITE: CubicBasis = CubicBasis::new([
    [2.0, 1.0, -2.0, 1.0],
    [-3.0, -2.0, 3.0, -1.0],
    [0.0, 1.0, 0.0, 0.0],
    [1.0, 0.0, 0.0, 0.0],
]);

/// The two bases of a `Basis` request.
pub(super) fn bases(request: &Request) -> Result<[Basis; 2]> {
    let malformed = || {
        request
            .error("expected two bases, each a name or 16 numbers, and each followed by its step")
    };
    let [Some(u), Some(v)] = [0, 2].map(|index| {
        let basis = match request.arguments.get(index)? {
            Argument::Numbers(matrix) => CubicBasis::new(matrix.as_chunks().0.try_into().ok()?),
            Argument::Strings(_) => match request.string(index)? {
                "bezier" => CubicBasis::BEZIER,
                "b-spline" => CubicBasis::B_SPLINE,
                "catmull-rom" => CubicBasis::CATMULL_ROM,
                "hermite" => HERMITE,
                "power" => CubicBasis::POWER,
                _ => return None,
            },
        };
        Some((
            basis,
            text::whole(*request.list(index + 1)?.first()?).filter(|&step| step > 0)?,
        ))
    }) else {
        return Err(malformed());
    };
    Ok([u, v])
}

/// A grid of control points, and how to read it.
pub(super) struct Grid {
    counts: [usize; 2],
    rules: [Rule; 2],
}

impl Grid {
    pub fn of(request: &Request, bases: [Basis; 2]) -> Result<Self> {
        if request.name == "NuPatch" {
            let mut numbers = request.numbers();
            let [u, v] = [knots(request, &mut numbers)?, knots(request, &mut numbers)?];
            return Ok(Self {
                counts: [u.0, v.0],
                rules: [u.1, v.1],
            });
        }
        let cubic = match request.string(0) {
            Some("bicubic") => true,
            Some("bilinear") => false,
            _ => return Err(request.error("expected \"bicubic\" or \"bilinear\"")),
        };
        let width = if cubic { 4 } else { 2 };
        let direction = |axis: usize| {
            let (count, closed) = match request.name.as_str() {
                "Patch" => (width, false),
                _ => (
                    text::whole(*request.list(1 + 2 * axis)?.first()?)?,
                    ["nonperiodic", "periodic"]
                        .iter()
                        .position(|&wrap| Some(wrap) == request.string(2 + 2 * axis))?
                        == 1,
                ),
            };
            let (basis, step) = bases[axis];
            let fits = if closed {
                count > 0 && (!cubic || count % step == 0)
            } else {
                count >= width && (!cubic || (count - width) % step == 0)
            };
            fits.then_some((
                count,
                if cubic {
                    Rule::Cubic {
                        basis,
                        step,
                        closed,
                    }
                } else {
                    Rule::Linear { closed }
                },
            ))
        };
        let sizes = direction(0).zip(direction(1));
        let (u, v) = sizes.ok_or_else(|| {
            request.error(
                "expected in each direction a count that fits the basis's step, and \"periodic\" or \"nonperiodic\"",
            )
        })?;
        Ok(Self {
            counts: [u.0, v.0],
            rules: [u.1, v.1],
        })
    }

    /// The control points, as `P` or homogeneous `Pw`, with their dimension. `None` if the request has neither.
    pub fn points<'a>(&self, request: &'a Request) -> Result<Option<(&'a [f64], usize)>> {
        let found = [("P", 3), ("Pw", 4)]
            .into_iter()
            .find_map(|(name, dimension)| Some((request.parameter(name)?, dimension)));
        match found {
            Some((numbers, dimension))
                if self.counts[0]
                    .saturating_mul(self.counts[1])
                    .saturating_mul(dimension)
                    != numbers.len() =>
            {
                let [u, v] = self.counts;
                Err(request.error(format_args!(
                    "expected {u} × {v} points of {dimension} numbers each, found {} numbers",
                    numbers.len()
                )))
            }
            _ => Ok(found),
        }
    }

    /// Those of the corners of its patches, and of its control points.
    pub fn lattices(&self) -> [Lattice; 2] {
        let is_closed = self.rules.each_ref().map(|rule| {
            matches!(
                rule,
                Rule::Cubic { closed: true, .. } | Rule::Linear { closed: true }
            )
        });
        let between =
            [0, 1].map(|axis| self.counts[axis].saturating_sub(usize::from(!is_closed[axis])));
        let spans = [0, 1].map(|axis| match &self.rules[axis] {
            Rule::Spline(knots, _) => self.counts[axis].saturating_sub(knots.degree()),
            Rule::Cubic {
                step, closed: true, ..
            } => self.counts[axis] / step,
            Rule::Cubic { step, .. } => (self.counts[axis] - 4) / step + 1,
            _ => between[axis],
        });
        [spans, between].map(|spans| Lattice { spans, is_closed })
    }

    /// A `NuPatch` with these points as `transform` places them, and its ranges.
    pub fn nurbs(
        &self,
        numbers: &[f64],
        dimension: usize,
        transform: &glam::DMat4,
    ) -> Option<(NurbsSurface, [[f64; 2]; 2])> {
        let [Rule::Spline(u, range_u), Rule::Spline(v, range_v)] = &self.rules else {
            return None;
        };
        let [rows, columns] = self.counts;
        let point = |k: usize| {
            let own = &numbers[(k % columns * rows + k / columns) * dimension..][..dimension];
            *transform * DVec3::from_slice(own).extend(own.get(3).copied().unwrap_or(1.0))
        };
        let surface =
            NurbsSurface::homogeneous([u.clone(), v.clone()], (0..rows * columns).map(point))
                .ok()?;
        let within = |range: &[f64; 2], [start, end]: [f64; 2]| range.map(|t| t.clamp(start, end));
        Some((
            surface,
            [within(range_u, u.domain()), within(range_v, v.domain())],
        ))
    }

    /// See [`Rule::size`].
    pub fn size(&self) -> usize {
        self.rules[0]
            .size(self.counts[0])
            .saturating_mul(self.rules[1].size(self.counts[1]))
    }

    pub fn tiles(&self, numbers: &[f64], dimension: usize) -> Vec<Tile<DVec4>> {
        let at = |i: usize, j: usize| &numbers[(j * self.counts[0] + i) * dimension..];
        match dimension {
            3 => construct::lift(tiles(self.counts, &self.rules, |i, j| {
                DVec3::from_slice(at(i, j))
            })),
            _ => tiles(self.counts, &self.rules, |i, j| DVec4::from_slice(at(i, j))),
        }
    }
}

/// One direction of a `NuPatch`: the count, the order, the knots and the range.
fn knots(request: &Request, numbers: &mut impl Iterator<Item = f64>) -> Result<(usize, Rule)> {
    let malformed = || {
        request.error(
            "expected in each direction a count, an order, as many knots as their sum, and a range",
        )
    };
    let [count, order] = [(); 2].map(|()| numbers.next().and_then(text::whole));
    let (count, order) = count.zip(order).ok_or_else(malformed)?;
    if order > crate::Patch::MAX_DEGREE + 1 {
        return Err(request.error(crate::PatchError::Degree(order - 1)));
    }
    let values: Vec<f64> = numbers.take(count.saturating_add(order)).collect();
    let (start, end) = numbers.next().zip(numbers.next()).ok_or_else(malformed)?;
    let knots =
        Knots::new(order.saturating_sub(1), values).map_err(|error| request.error(error))?;
    Ok((count, Rule::Spline(knots, [start, end])))
}

/// A grid that values may be given on, u fastest.
#[derive(Clone, Copy)]
pub(super) struct Lattice {
    /// How many stretches lie between its lines, and whether the last leads back to the first.
    pub spans: [usize; 2],
    pub is_closed: [bool; 2],
}

impl Lattice {
    pub const CORNERS: Self = Self {
        spans: [1; 2],
        is_closed: [false; 2],
    };

    pub(super) fn counts(self) -> [usize; 2] {
        [0, 1].map(|axis| self.spans[axis] + usize::from(!self.is_closed[axis]))
    }

    /// The stretch that `at` lies in, and how far along it.
    pub(super) fn locate(self, at: DVec2) -> ([usize; 2], DVec2) {
        let spans = DVec2::from(self.spans.map(|spans| spans as f64));
        let cell = (at * spans).floor().min(spans - 1.0).max(DVec2::ZERO);
        (
            cell.to_array().map(|index| index as usize),
            at * spans - cell,
        )
    }
}
