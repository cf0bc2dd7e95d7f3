//! Culls a patch and chooses its rates; afterward, measures the error that they achieve. The twin of `rates.wgsl`.

use glam::{Vec2, Vec3, Vec4};

use super::Bound;
use super::error::{Cell, UNBOUNDED};
use super::net::{Net, Weights};
use crate::tessellate::ruler::{MAX_RATE, Ruler, Scale, Span, to_fixed, to_unit};
use crate::tessellate::settings::{Goal, Settings};

/// A span with no more segments than this is not worth halving.
const FEW_SEGMENTS: f32 = 12.0;
const MAX_ROUNDS: usize = 9;

/// The rulers of a patch in u and v.
pub(super) fn choose(net: &Net, bound: &Bound, goal: &Goal) -> [Ruler; 2] {
    let patch = Viewed {
        net,
        bound,
        settings: &goal.settings,
    };
    let Some(depth) = patch.hull_depth(1.0) else {
        return [(); 2].map(|()| Ruler::culled());
    };
    let whole = patch.rates(
        &Cell::new(bound, net.info, Vec2::ZERO, Vec2::ONE),
        depth,
        Vec2::ONE,
    );
    let evenly_seen = || {
        patch
            .hull_depth(-1.0)
            .is_some_and(|farthest| farthest <= 2.0 * depth)
    };
    if !goal.has_view || whole.max_element() <= FEW_SEGMENTS || evenly_seen() {
        return whole
            .to_array()
            .map(|rate| Ruler::even(rate, net.info.least_rate));
    }
    let mut axes = whole.to_array().map(|rate| Axis {
        cuts: vec![0.0, 1.0],
        rates: vec![rate],
    });
    for _ in 0..MAX_ROUNDS {
        if axes
            .each_mut()
            .map(|axis| axis.halve_densest(goal.settings.max_spans as usize))
            == [false; 2]
        {
            break;
        }
        let [
            Axis {
                cuts: cuts_u,
                rates: rates_u,
            },
            Axis {
                cuts: cuts_v,
                rates: rates_v,
            },
        ] = &mut axes;
        rates_u.fill(0.0);
        rates_v.fill(0.0);
        patch.sweep([cuts_u, cuts_v], |[i, j], cell, depth| {
            let needed = patch.rates(
                cell,
                depth,
                Vec2::new(cuts_u[i + 1] - cuts_u[i], cuts_v[j + 1] - cuts_v[j]),
            );
            rates_u[i] = rates_u[i].max(needed.x);
            rates_v[j] = rates_v[j].max(needed.y);
        });
    }
    axes.map(|axis| axis.into_ruler(net.info.least_rate))
}

/// The worst error over depth of a patch that is cut by `rulers` at `scale`.
pub(super) fn measure(
    net: &Net,
    bound: &Bound,
    settings: &Settings,
    rulers: &[Ruler],
    scale: Scale,
) -> f32 {
    let patch = Viewed {
        net,
        bound,
        settings,
    };
    let u = &rulers[0];
    let v = &rulers[1];
    if u.segments(scale) == 0 {
        return 0.0;
    }
    if u.is_even(scale) && v.is_even(scale) {
        let rates = Vec2::from(
            [u, v].map(|ruler| ruler.spans(scale).map(|span| span.rate(scale)).sum::<f32>()),
        );
        let error = Cell::new(bound, net.info, Vec2::ZERO, Vec2::ONE).error(rates) * bound.scale;
        return patch.hull_depth(1.0).map_or(0.0, |depth| error / depth);
    }
    let [u, v] = [u, v].map(|ruler| Axis {
        cuts: std::iter::once(0.0)
            .chain(ruler.spans(scale).map(|span| to_unit(span.end)))
            .collect(),
        rates: ruler.spans(scale).map(|span| span.rate(scale)).collect(),
    });
    let mut worst = 0f32;
    patch.sweep([&u.cuts, &v.cuts], |[i, j], cell, depth| {
        worst = worst.max(cell.error(Vec2::new(u.rates[i], v.rates[j])) * bound.scale / depth);
    });
    worst
}

/// The spans of a patch in one direction: their borders, and their rates.
struct Axis {
    cuts: Vec<f32>,
    rates: Vec<f32>,
}

impl Axis {
    /// Halves the two spans that have the most segments, and says whether there was any to halve.
    fn halve_densest(&mut self, max_spans: usize) -> bool {
        let before = self.rates.len();
        for _ in before..max_spans.min(before + 2) {
            let densest = (0..self.rates.len())
                .rev()
                .max_by(|&a, &b| self.rates[a].total_cmp(&self.rates[b]));
            let Some(k) = densest.filter(|&k| self.rates[k] > FEW_SEGMENTS) else {
                break;
            };
            self.cuts
                .insert(k + 1, self.cuts[k].midpoint(self.cuts[k + 1]));
            self.rates.splice(k..=k, [0.0; 2]);
        }
        self.rates.len() > before
    }

    fn into_ruler(self, least: u32) -> Ruler {
        // Only a visible cell raises a rate.
        if self.rates.iter().all(|&rate| rate == 0.0) {
            return Ruler::culled();
        }
        let spans = self.cuts[1..].iter().zip(self.rates);
        Ruler::from_spans(spans.map(|(&end, rate)| Span::new(to_fixed(end.into()), rate, least)))
    }
}

/// A patch in front of the camera.
struct Viewed<'a> {
    net: &'a Net<'a>,
    bound: &'a Bound,
    settings: &'a Settings,
}

impl Viewed<'_> {
    /// The least depth of a convex shape, or `None` if it is outside the view.
    /// `support` gives the greatest value that a linear function takes on the shape.
    fn depth(&self, support: impl Fn(Vec4) -> f32) -> Option<f32> {
        let visible = self
            .settings
            .planes
            .iter()
            .all(|&plane| support(plane) >= -8.0 * self.settings.least_tolerance);
        visible.then(|| (-support(-self.settings.depth)).max(self.settings.nearest_depth))
    }

    /// The least depth of the patch's box. With `sign` −1: its greatest depth, if all of it is inside the view.
    fn hull_depth(&self, sign: f32) -> Option<f32> {
        let center = self.bound.low.midpoint(self.bound.high);
        let half = sign * (self.bound.high - self.bound.low) / 2.0;
        self.depth(|plane| plane.dot(center.extend(1.0)) + plane.truncate().abs().dot(half))
    }

    /// A cell that passes close under the camera reaches behind it, where depth says nothing. What is visible of it
    /// is still as far from the eye as its plane is.
    fn depth_by_distance(&self, corners: [Vec3; 4], margin: f32) -> f32 {
        let [a, b] = [0, 1].map(|k| (corners[k + 2] - corners[k]).normalize_or(Vec3::Z));
        let normal = a.cross(b).normalize_or(Vec3::Z);
        let eye = self.settings.eye;
        let heights = Vec4::from(corners.map(|corner| normal.dot(corner - eye.truncate())));
        (heights.min_element().max(-heights.max_element()) - margin) * eye.w
    }

    fn rates(&self, cell: &Cell, depth: f32, size: Vec2) -> Vec2 {
        let allowed =
            (self.settings.tolerance * depth).max(self.settings.least_tolerance) / self.bound.scale;
        cell.rates(allowed.min(UNBOUNDED))
            .min((MAX_RATE * size).ceil())
    }

    /// Visits every visible cell between the cuts, with its least depth.
    fn sweep(&self, [us, vs]: [&[f32]; 2], mut visit: impl FnMut([usize; 2], &Cell, f32)) {
        let rows: Vec<Weights> = vs
            .iter()
            .map(|&v| Weights::new(self.net.info.degree()[1], v))
            .collect();
        let points_at = |u: f32| -> Vec<Vec3> {
            let column = self.net.column(u);
            rows.iter()
                .map(|row| self.net.place(column.jet(row).position))
                .collect()
        };
        let mut left = points_at(us[0]);
        for i in 0..us.len() - 1 {
            let right = points_at(us[i + 1]);
            for j in 0..vs.len() - 1 {
                let cell = Cell::new(
                    self.bound,
                    self.net.info,
                    Vec2::new(us[i], vs[j]),
                    Vec2::new(us[i + 1], vs[j + 1]),
                );
                let corners = [left[j], right[j], right[j + 1], left[j + 1]];
                let margin = cell.bulge * self.bound.scale;
                let depth = self.depth(|plane| {
                    let farthest = corners
                        .iter()
                        .map(|corner| plane.dot(corner.extend(1.0)))
                        .fold(f32::MIN, f32::max);
                    farthest + margin * plane.truncate().length()
                });
                if let Some(depth) = depth {
                    visit(
                        [i, j],
                        &cell,
                        depth.max(self.depth_by_distance(corners, margin)),
                    );
                }
            }
            left = right;
        }
    }
}
