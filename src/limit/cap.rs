//! How far a cap can be from the true surface, in any pose. docs/error-bound.md derives it.

use glam::DVec3;

use super::stencils::impulse;
use super::{Stencils, triangle};
use crate::mesh::Scheme;
use crate::spline::BezierPatch;

/// So many steps are looked ahead, to see how fast the supports close in.
const STEPS: usize = 8;

/// At equal parameters, the cap is within `factor` times the radius of its supports of the surface.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ErrorBound {
    /// The support that the radius is measured from.
    pub center: usize,
    pub factor: f64,
}

impl ErrorBound {
    pub fn of(self, supports: &[DVec3]) -> f64 {
        let squares = supports
            .iter()
            .map(|point| point.distance_squared(supports[self.center]));
        self.factor * squares.fold(0.0, f64::max).sqrt()
    }
}

/// One of the four parts that a node is split into.
pub(super) struct Quarter<'a> {
    /// From the supports of the node to its own.
    pub supports: &'a Stencils,
    /// From those to its net, if it is regular.
    pub net: Option<&'a Stencils>,
}

/// The net of the cap of a node whose child at `corner` is the node itself, and its error bound.
/// The other `children` are regular.
pub(super) fn analyze(
    scheme: Scheme,
    children: &[Quarter],
    corner: usize,
    center: usize,
    mut net: Stencils,
) -> (Stencils, ErrorBound) {
    let support_count = children[corner].supports.ends.len();
    let refine = |child: usize, supports: &[f64]| children[child].supports.apply(supports);
    let child_net = |cap: &Stencils, child: usize, supports: &[f64]| {
        let net = children[child].net.unwrap_or(cap);
        net.apply(&refine(child, supports))
    };
    if scheme == Scheme::Loop {
        net = Stencils::of_function(support_count, |supports| {
            let mut points = net.apply(supports);
            triangle::blend_cap(
                &mut points,
                corner,
                &child_net(&net, (corner + 1) % 3, supports),
            );
            points
        });
    }

    // Each sum is of the sizes of the weights in a difference of two points. Times the radius, it
    // bounds that difference.
    let mut changes = vec![vec![0.0; net.ends.len()]; children.len()];
    let mut radii = vec![vec![0.0; support_count]; STEPS];
    for support in (0..support_count).filter(|&support| support != center) {
        let mut supports = impulse(support_count, support);
        let quarters = quarters(scheme, &net.apply(&supports));
        for (child, (sums, before)) in changes.iter_mut().zip(quarters).enumerate() {
            for (k, after) in child_net(&net, child, &supports).into_iter().enumerate() {
                sums[k] += (after - before[k]).abs();
            }
        }
        for sums in &mut radii {
            supports = refine(corner, &supports);
            for (sum, value) in sums.iter_mut().zip(&supports) {
                *sum += (value - supports[center]).abs();
            }
        }
    }
    let largest = |sums: &Vec<f64>| sums.iter().copied().fold(0.0, f64::max);
    let change = changes.iter().map(largest).fold(0.0, f64::max);

    // The changes of all later steps add up, each smaller by how much the radius has shrunk.
    let mut factor = f64::MAX;
    let mut total = 1.0;
    for shrinkage in radii.iter().map(largest) {
        if shrinkage < 1.0 {
            factor = factor.min(change * total / (1.0 - shrinkage));
        }
        total += shrinkage;
    }
    // Failing that: the surface is in the hull of its supports, and the cap in that of its net.
    let sizes = (0..net.ends.len() as u32).map(|number| {
        let terms = net.terms_of(number).iter();
        terms.map(|term| term.weight.abs()).sum::<f64>()
    });
    let factor = factor.min(1.0 + sizes.fold(0.0, f64::max));
    (net, ErrorBound { center, factor })
}

/// The nets of the four quarters of a net, in the order of a node's children.
fn quarters(scheme: Scheme, net: &[f64]) -> [Vec<f64>; 4] {
    if scheme == Scheme::Loop {
        return triangle::quarters(triangle::CORNERS)
            .map(|corners| triangle::segment(net, corners));
    }
    // With u fastest, the rows of this patch are along v.
    let [[a, b], [d, c]] = BezierPatch::from_fn([3, 3], |j, i| net[4 * j + i]).split(0.5, 0.5);
    [a, b, c, d].map(|quarter| quarter.points().to_vec())
}
