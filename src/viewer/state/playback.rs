//! Which clip is shown, and how its time passes.

use crate::render::Moment;
use crate::scene::SceneGraph;
use crate::words::printable;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Playback {
    /// The name and the duration of each clip.
    pub clips: Vec<(String, f64)>,
    pub moment: Moment,
    pub playing: bool,
}

impl Playback {
    /// At rest.
    pub fn of(model: &SceneGraph) -> Self {
        let clips = model.clips().into_iter();
        Self {
            clips: clips
                .map(|clip| (printable(clip.name), clip.duration))
                .collect(),
            ..Self::default()
        }
    }

    /// From the rest pose, this starts the first clip.
    pub(super) fn toggle(&mut self) {
        self.moment.clip = self.moment.clip.or((!self.clips.is_empty()).then_some(0));
        self.playing = !self.playing && self.moment.clip.is_some();
    }

    /// After the last clip comes the rest pose.
    pub(super) fn next_clip(&mut self) {
        let clip = Some(self.moment.clip.map_or(0, |clip| clip + 1))
            .filter(|&clip| clip < self.clips.len());
        self.moment = Moment { clip, time: 0.0 };
        self.playing = clip.is_some();
    }

    /// Lets `seconds` pass. A clip repeats.
    pub fn advance(&mut self, seconds: f64) {
        if let Some(&(_, duration)) = self.clip().filter(|_| self.playing) {
            self.moment.time = if duration > 0.0 {
                (self.moment.time + seconds) % duration
            } else {
                0.0
            };
        }
    }

    pub fn clip(&self) -> Option<&(String, f64)> {
        self.clips.get(self.moment.clip?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clip_repeats_while_it_plays_and_holds_while_it_does_not() {
        let mut playback = Playback {
            clips: vec![("walk".into(), 2.0)],
            ..Playback::default()
        };
        playback.toggle();
        playback.advance(2.5);
        playback.toggle();
        playback.advance(1.0);
        assert_eq!(
            playback.moment,
            Moment {
                clip: Some(0),
                time: 0.5
            }
        );
        playback.next_clip();
        assert_eq!(
            (playback.moment, playback.playing),
            (Moment::default(), false)
        );
    }

    #[test]
    fn with_no_clips_nothing_plays() {
        let mut playback = Playback::default();
        playback.toggle();
        playback.next_clip();
        assert_eq!(playback, Playback::default());
    }
}
