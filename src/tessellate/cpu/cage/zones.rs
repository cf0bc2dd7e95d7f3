//! A ruler as a list of *zones*: stretches that end on marks, each with its own even segments.

use crate::patch::layout::ONE;
use crate::tessellate::tables::Part;

/// Zones start and end on multiples of this.
pub(crate) const GRAIN: u32 = 1 << 8;
/// Of one zone.
pub(crate) const MAX_SEGMENTS: u32 = 1023;
/// Of one ruler.
pub(crate) const MAX_ZONES: usize = 64;

/// It starts where the one before it ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Zone {
    pub end: u32,
    pub segments: u32,
}

/// The segments that a stretch of `length` needs, to be as fine as one of `whole` with `segments`.
#[inline]
fn share(segments: u32, length: u32, whole: u32) -> u32 {
    if length == whole {
        return segments;
    }
    (segments * (length / GRAIN)).div_ceil(whole / GRAIN)
}

#[inline]
pub(super) fn total(zones: &[Zone]) -> u32 {
    zones.iter().map(|zone| zone.segments).sum()
}

/// A zone of a face, measured along one of its seams.
struct SeamZone {
    end: u32,
    /// Of the whole zone, which may reach past the seam.
    length: u32,
    segments: u32,
}

/// Follows the zones of a face along one of its seams.
#[derive(Clone, Copy)]
pub(super) struct Follower<'a> {
    zones: &'a [Zone],
    /// Whether the seam goes against the face's parameter.
    is_backward: bool,
    /// Where the seam starts on the face, measured the way it goes.
    origin: u32,
    /// 1 if it covers half of the face's side, and 0 if all.
    shift: u32,
    /// The zones that it has left behind.
    passed: usize,
}

impl<'a> Follower<'a> {
    /// A culled face has no zones, and no say.
    #[inline]
    pub fn new(zones: &'a [Zone], part: &Part) -> Option<Self> {
        let is_reversed = part.reversed != 0;
        (!zones.is_empty()).then_some(Self {
            zones,
            is_backward: is_reversed != (part.side >= 2),
            origin: if is_reversed {
                ONE - part.end
            } else {
                part.start
            },
            shift: u32::from(part.end - part.start < ONE),
            passed: 0,
        })
    }

    /// The zone after `position` of the seam.
    #[inline(always)]
    fn zone_after(&mut self, position: u32) -> SeamZone {
        if let [only] = self.zones {
            return SeamZone {
                end: ONE,
                length: ONE << self.shift,
                segments: only.segments,
            };
        }
        loop {
            let index = match self.is_backward {
                false => self.passed,
                true => self.zones.len() - 1 - self.passed,
            };
            let start = self.zones[..index].last().map_or(0, |zone| zone.end);
            let zone = self.zones[index];
            let far = if self.is_backward {
                ONE - start
            } else {
                zone.end
            };
            let end = (far.saturating_sub(self.origin) << self.shift).min(ONE);
            if end > position {
                return SeamZone {
                    end,
                    length: (zone.end - start) << self.shift,
                    segments: zone.segments,
                };
            }
            self.passed += 1;
        }
    }
}

/// What a face asks of its seam after `position`. One that has no say asks for a single segment.
#[inline(always)]
fn zone_after(follower: &mut Option<Follower>, position: u32) -> SeamZone {
    match follower {
        Some(follower) => follower.zone_after(position),
        None => SeamZone {
            end: ONE,
            length: ONE,
            segments: 1,
        },
    }
}

/// The zones of a seam, which are as fine as those of both its faces, and give it `least_rate`.
#[inline(always)]
pub(super) fn merged<'a>(
    mut followers: [Option<Follower<'a>>; 2],
    least_rate: u32,
) -> impl Iterator<Item = Zone> {
    let mut start = if followers.iter().any(Option::is_some) {
        0
    } else {
        ONE
    };
    std::iter::from_fn(move || {
        if start == ONE {
            return None;
        }
        let [a, b] = &mut followers;
        let (a, b) = (zone_after(a, start), zone_after(b, start));
        let end = a.end.min(b.end);
        let length = end - start;
        let segments = share(a.segments, length, a.length)
            .max(share(b.segments, length, b.length))
            .max(share(least_rate, length, ONE));
        start = end;
        Some(Zone { end, segments })
    })
}

/// Fills `marks` with all marks of `zones` but the last.
#[inline(always)]
pub(super) fn place_marks(zones: impl Iterator<Item = Zone>, marks: &mut [u32]) {
    let mut slots = marks.iter_mut();
    let mut start = 0;
    for Zone { end, segments } in zones {
        let (step, rest) = ((end - start) / segments, (end - start) % segments);
        for (index, slot) in (1..=segments).zip(&mut slots) {
            *slot = start + step * index + rest * index / segments;
        }
        start = end;
    }
}
