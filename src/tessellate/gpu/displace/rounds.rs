//! How many rounds of splitting a frame gets whose view is like the last. Even an empty round takes a dispatch.

use super::records::MAX_ROUNDS;

/// A cell can become 2¹² times as small each way in these.
const USUAL: u32 = 25;
/// Some poses of a cage need more, to reach one tiny place.
const STEP: u32 = 12;
/// A step is taken back when so many frames have done without it.
const CALM_FRAMES: u64 = 240;

#[derive(Debug, Default)]
pub(super) struct RoundCount {
    steps: u32,
    /// The last frame that needed them all.
    last_needy_frame: u64,
}

impl RoundCount {
    pub fn get(&self) -> u32 {
        (USUAL + self.steps * STEP).min(MAX_ROUNDS)
    }

    /// Learns from a `frame` that had cells to measure in `used` rounds, and perhaps more to come.
    pub fn follow(&mut self, frame: u64, used: u32, has_run_out: bool) {
        if has_run_out {
            self.steps += u32::from(self.get() < MAX_ROUNDS);
        } else if self.steps > 0 && used <= USUAL + (self.steps - 1) * STEP {
            if frame < self.last_needy_frame + CALM_FRAMES {
                return;
            }
            self.steps -= 1;
        }
        self.last_needy_frame = frame;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_need_that_comes_again_is_missed_only_at_first_and_is_forgotten_later() {
        let mut rounds = RoundCount::default();
        let mut misses = Vec::new();
        for frame in 1..2000 {
            let needed = if frame % 100 == 0 && frame < 1000 {
                45
            } else {
                4
            };
            let given = rounds.get();
            if needed > given {
                misses.push(frame);
            }
            rounds.follow(frame, needed.min(given), needed > given);
        }
        assert_eq!(misses, [100, 200]);
        assert_eq!(rounds.get(), USUAL);
    }
}
