//! Culls a face, shares its allowed error between u and v, and counts their segments. The twin of
//! `rates.wgsl`.

use glam::Vec2;

use super::march::{March, Marked, Profiles};
use crate::patch::layout::ONE;
use crate::tessellate::records::{Bound, Plan, UNBOUNDED};
use crate::tessellate::settings::{FEATURE_WIDTH, Metric};

/// A ruler with more segments than this is marched only once.
const DENSE: f32 = 40.0;
/// Past so many segments, their estimate is good enough to share the error by.
const WELL_ESTIMATED: f32 = 16.0;
/// No face asks for more segments than about this. Its seams may get twice as many.
const MAX_SEGMENTS: f32 = 2000.0;

/// Completes the `plans` of a face, which have their spans and zones, and returns its rulers with their inner marks.
pub(super) fn choose(
    profiles: Profiles,
    bound: &Bound,
    metric: &Metric,
    plans: &mut [Plan; 2],
) -> [Marked; 2] {
    let zones =
        |plan: &Plan| &profiles.zones[plan.first_zone as usize..][..plan.zone_count as usize];
    let is_hidden = plans[0].zone_count > 0
        && zones(&plans[0])
            .iter()
            .all(|zone| zone.allowed == UNBOUNDED);
    let Some(depth) = metric.box_depth(bound, 1.0).filter(|_| !is_hidden) else {
        *plans = [Plan::default(); 2];
        return [Marked::CULLED; 2];
    };
    let feature_width = FEATURE_WIDTH * metric.tolerance_at(depth);
    for (plan, uneven) in plans.iter_mut().zip(bound.uneven.to_array()) {
        if metric.true_normals != 0 && uneven > 2.0 * feature_width {
            plan.feature_width = feature_width;
        }
    }
    let most_weight = bound.weight.max_element() / MAX_SEGMENTS;
    let mut allowed = metric.allowed(bound, depth);
    let coarsest = bound.whole.element_sum();
    let mut first = 0;
    let mut is_shared = false;
    let error = if plans[0].zone_count > 0 {
        plans[0].is_dense = 1;
        plans[1].is_dense = 1;
        let errors = plans.iter().flat_map(zones).map(|zone| zone.error);
        errors.fold(0.0, f32::max)
    } else if coarsest <= allowed {
        metric.seen_error(bound, coarsest, depth)
    } else {
        allowed = allowed.max(most_weight * most_weight / 4.0);
        first = share(profiles, bound, allowed, plans);
        is_shared = true;
        metric.seen_error(bound, allowed, depth)
    };

    // What the first axis leaves goes to the second, and what each leaves to the other's seams.
    let mut rulers = [Marked::CULLED; 2];
    let mut used = Vec2::ZERO;
    for axis in [first, 1 - first] {
        if is_shared && axis != first {
            plans[axis].allowed = unless_enough(allowed - used[first], bound.whole[axis]);
        }
        let marked = March::of_face(profiles, &plans[axis]).ruler();
        used[axis] = (plans[axis].allowed * marked.ruler.tightening).min(bound.whole[axis]);
        let near = marked.marks.first().unwrap_or(&ONE);
        let far = marked.marks.last().unwrap_or(&0);
        plans[1 - axis].bands = [(near - 1) >> 28, far >> 28];
        rulers[axis] = marked;
    }
    for (axis, plan) in plans.iter_mut().enumerate() {
        plan.error = error;
        if is_shared {
            // Rounding must not leave a nearly straight direction with nothing.
            let left = (allowed - used[1 - axis]).max(used[axis]);
            plan.allowed_on_seams = unless_enough(left, bound.whole[axis]);
        }
    }
    rulers
}

/// An error that is enough for a `whole` direction need not be marched for.
fn unless_enough(allowed: f32, whole: f32) -> f32 {
    if allowed >= whole { UNBOUNDED } else { allowed }
}

/// Chooses the axis that goes first, and its allowed error, so that rounding up wastes least.
fn share(profiles: Profiles, bound: &Bound, allowed: f32, plans: &mut [Plan; 2]) -> usize {
    let half = allowed / 2.0;
    let mut needed = bound.weight / (8.0 * half).sqrt();
    for (axis, plan) in plans.iter_mut().enumerate() {
        plan.is_dense = (needed[axis] > DENSE).into();
        if needed[axis] > WELL_ESTIMATED {
            continue;
        }
        if bound.whole[axis] <= half {
            needed[axis] = (bound.whole[axis] / half).sqrt();
        } else {
            needed[axis] = March::of_face(
                profiles,
                &Plan {
                    allowed: half,
                    least_rate: 1,
                    ..*plan
                },
            )
            .count(1.0)
            .exact;
        }
    }

    let mut first = 0;
    let mut first_allowed = half;
    let mut least_cost = f32::MAX;
    for (axis, fewer) in [(0, 0.0), (0, 1.0), (1, 0.0), (1, 1.0)] {
        let segments = (needed[axis].ceil() - fewer).max(1.0);
        let own = if segments == 1.0 {
            bound.whole[axis]
        } else {
            1.05 * half * (needed[axis] / segments).powi(2)
        };
        let rest = allowed - own;
        let others = if rest >= bound.whole[1 - axis] {
            1.0
        } else {
            (needed[1 - axis] * (half / rest.max(1e-30)).sqrt())
                .ceil()
                .max(2.0)
        };
        let cost = (segments + 0.3) * (others + 0.3);
        if (others == 1.0 || rest > 0.1 * allowed) && cost < least_cost {
            least_cost = cost;
            first = axis;
            first_allowed = own;
        }
    }
    plans[first].allowed = unless_enough(first_allowed, bound.whole[first]);
    first
}
