//! Two fingers on a touch screen. egui's own account of them is per frame, and so loses whatever
//! part of a pinch falls into the frame in which it begins or ends.

use egui::{Pos2, TouchId, TouchPhase, Vec2};

/// The first two fingers that came down on the picture.
#[derive(Clone, Copy, Default)]
pub(super) struct Fingers([Option<(TouchId, Pos2)>; 2]);

/// How the pair has moved, in points.
pub(super) struct Pinch {
    pub middle: Pos2,
    pub step: Vec2,
    /// By which their distance has grown.
    pub factor: f32,
}

impl Fingers {
    pub fn are_two(&self) -> bool {
        self.0.iter().all(Option::is_some)
    }

    /// Follows one finger, and returns how that moves the pair if there is one.
    pub fn follow(&mut self, id: TouchId, phase: TouchPhase, at: Pos2) -> Option<Pinch> {
        let before = self.middle_and_distance();
        let wanted = (phase != TouchPhase::Start).then_some(id);
        let mut slots = self.0.iter_mut();
        let slot = slots.find(|slot| slot.map(|(id, _)| id) == wanted)?;
        *slot = matches!(phase, TouchPhase::Start | TouchPhase::Move).then_some((id, at));
        let (old_middle, old_distance) = before?;
        let (middle, distance) = self.middle_and_distance()?;
        Some(Pinch {
            middle,
            step: middle - old_middle,
            factor: distance / old_distance,
        })
    }

    fn middle_and_distance(&self) -> Option<(Pos2, f32)> {
        let [Some((_, first)), Some((_, second))] = self.0 else {
            return None;
        };
        Some((first.lerp(second, 0.5), first.distance(second).max(1.0)))
    }
}
