//! Divides a ruler into the fewest segments that its faces allow. The twin of `shared/march.wgsl`.

use super::walker::{SAME_PLACE, Walker};
use crate::patch::layout::ONE;
use crate::simd::larger;
use crate::tessellate::records::{Plan, Span, Zone};
use crate::tessellate::ruler::{MAX_RATE, Ruler, to_unit};
use crate::tessellate::tables::Tables;

/// Room for so many is made at once, so that few rulers have to grow their list.
const USUAL_MARKS: usize = 60;

/// What the stages before have written.
#[derive(Clone, Copy)]
pub(super) struct Profiles<'a> {
    pub spans: &'a [Span],
    pub zones: &'a [Zone],
}

/// What a march has found.
#[derive(Default)]
pub(super) struct Count {
    pub segments: u32,
    /// The number of segments, of which the last counts only as a fraction.
    pub exact: f32,
    /// Those between the ends.
    pub marks: Vec<u32>,
}

/// A ruler, with the inner marks that counting it has found. Without them it is marched again.
pub(super) struct Marked {
    pub ruler: Ruler,
    pub marks: Vec<u32>,
}

impl Marked {
    pub const CULLED: Self = Self::bare(Ruler::CULLED);

    pub const fn bare(ruler: Ruler) -> Self {
        Self {
            ruler,
            marks: Vec::new(),
        }
    }

    /// Lets go of the marks, if they take more room than `most` would.
    pub fn within(self, most: usize) -> Self {
        if self.marks.capacity() > most {
            Self::bare(self.ruler)
        } else {
            self
        }
    }
}

/// The walkers of one ruler: one for each face that has a say.
#[derive(Clone)]
pub(super) struct March<'a> {
    /// Each with the error that its face has if it keeps to the plan.
    pub walkers: [Option<(Walker<'a>, f32)>; 2],
    least_rate: u32,
    /// Whether steps are evened out as it goes, which may cost a segment but no second march.
    is_dense: bool,
}

impl<'a> March<'a> {
    pub fn of_face(profiles: Profiles<'a>, plan: &Plan) -> Self {
        let walker = Walker::new(plan, profiles.spans, profiles.zones);
        Self {
            walkers: [Some((walker, plan.error)), None],
            least_rate: plan.least_rate,
            is_dense: plan.is_dense != 0,
        }
    }

    /// Its least rate is 0 if both faces are culled.
    pub fn of_seam(profiles: Profiles<'a>, tables: &Tables, plans: &[Plan], seam: usize) -> Self {
        let mut march = Self {
            walkers: [None, None],
            least_rate: 0,
            is_dense: false,
        };
        for (slot, part) in march.walkers.iter_mut().zip(tables.seams[seam]) {
            let Some(part) = tables.parts.get(part as usize) else {
                continue;
            };
            let plan = &plans[(2 * part.face + part.side % 2) as usize];
            if plan.least_rate > 0 {
                *slot = Some((
                    Walker::new(plan, profiles.spans, profiles.zones).on_seam(plan, part),
                    plan.error,
                ));
                march.least_rate = march.least_rate.max(plan.least_rate);
                march.is_dense |= plan.is_dense != 0;
            }
        }
        march
    }

    /// For a ruler of a face, or after those of a seam.
    pub fn of_ruler(profiles: Profiles<'a>, tables: &Tables, plans: &[Plan], ruler: usize) -> Self {
        match plans.get(ruler) {
            Some(plan) => Self::of_face(profiles, plan),
            None => Self::of_seam(profiles, tables, plans, ruler - plans.len()),
        }
    }

    /// The mark after `position`, and how much of a full step that is.
    #[inline(always)]
    pub fn step(&mut self, position: u32, tightening: f32) -> (u32, f32) {
        let mut end = ONE;
        let mut stop = ONE;
        let mut share = 0.0;
        if self.least_rate > 1 {
            end = ONE.min(position + ONE.div_ceil(self.least_rate));
            share = to_unit(end - position) * self.least_rate as f32;
        }
        for (walker, _) in self.walkers.iter_mut().flatten() {
            let reach = walker.reach(position, tightening);
            end = end.min(reach.end);
            stop = stop.min(reach.stop);
            share = larger(share, reach.share);
        }
        if stop + SAME_PLACE >= ONE {
            stop = ONE;
        }
        let room = stop.max(position + 1) - position;
        let mut step = (end.max(position + 1) - position).min(room);
        if self.is_dense {
            step = room.div_ceil(room.div_ceil(step));
        }
        (position + step, share)
    }

    pub fn count(&self, tightening: f32) -> Count {
        let mut march = self.clone();
        let mut count = Count::default();
        let mut position = 0;
        loop {
            let (next, share) = march.step(position, tightening);
            count.exact = count.segments as f32 + share;
            count.segments += 1;
            if next >= ONE || count.segments == MAX_RATE {
                return count;
            }
            if count.marks.is_empty() {
                count.marks.reserve(USUAL_MARKS);
            }
            count.marks.push(next);
            position = next;
        }
    }

    /// The ruler with the fewest segments. Its last would be a sliver, so the error is tightened
    /// as far as leaves their number as it is.
    pub fn ruler(&self) -> Marked {
        if self.least_rate == 0 {
            return Marked::CULLED;
        }
        let count = self.count(1.0);
        let ruler = Ruler::new(count.segments, self.least_rate);
        let mut tightening = 1.02 * (count.exact / count.segments as f32).powi(2);
        for _ in 0..2 {
            if self.is_dense || count.segments == 1 || tightening > 0.95 {
                break;
            }
            let tighter = self.count(tightening);
            if tighter.segments == count.segments {
                return Marked {
                    ruler: Ruler {
                        tightening,
                        ..ruler
                    },
                    marks: tighter.marks,
                };
            }
            tightening = tightening.sqrt();
        }
        Marked {
            ruler,
            marks: count.marks,
        }
    }
}
