//! Between a stage's time codes and seconds from its start.

use crate::usd::compose::Survey;

/// A stage that gives no range of its own has that of the samples of these attributes.
const MOVING: [&str; 14] = [
    "xformOp:",
    "points",
    "visibility",
    "translations",
    "rotations",
    "scales",
    "blendShapeWeights",
    "positions",
    "orientations",
    "protoIndices",
    "invisibleIds",
    "radius",
    "height",
    "size",
];

#[derive(Clone, Copy, Debug)]
pub(in crate::usd) struct Clock {
    pub start: f64,
    pub end: f64,
    /// Time codes in a second.
    pub rate: f64,
    pub frames_per_second: f64,
}

impl Clock {
    pub fn of(survey: &Survey) -> Self {
        let number = |name: &str| {
            survey
                .stage
                .metadata(name)?
                .number(0.0)
                .filter(|own| own.abs() < 1e15)
        };
        let rate = |name: &str| number(name).filter(|&rate| rate > 1e-6);
        let frames_per_second = rate("framesPerSecond");
        let [start, end] = match number("startTimeCode").zip(number("endTimeCode")) {
            Some((start, end)) if end > start => [start, end],
            given => range_of_samples(survey).unwrap_or([given.unwrap_or_default().0; 2]),
        };
        let rate = rate("timeCodesPerSecond")
            .or(frames_per_second)
            .unwrap_or(24.0);
        Self {
            start,
            end,
            rate,
            frames_per_second: frames_per_second.unwrap_or(rate),
        }
    }

    pub fn duration(self) -> f64 {
        self.seconds(self.end)
    }

    pub fn seconds(self, time: f64) -> f64 {
        (time - self.start) / self.rate
    }

    /// After the end, time stands still.
    pub fn time(self, seconds: f64) -> f64 {
        let time = (self.start + seconds * self.rate)
            .max(self.start)
            .min(self.end);
        // Rounding must not fall just short of a frame, where what is held has not changed yet.
        if (time - time.round()).abs() < 1e-6 {
            time.round()
        } else {
            time
        }
    }

    /// The start, those of `times` that follow before the end, and the end, in order.
    pub fn keys(self, times: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut keys: Vec<f64> = times.into_iter().collect();
        keys.retain(|time| (self.start..self.end).contains(time));
        keys.extend([self.start, self.end]);
        keys.sort_by(f64::total_cmp);
        keys.dedup();
        keys
    }
}

fn range_of_samples(survey: &Survey) -> Option<[f64; 2]> {
    let mut range: Option<[f64; 2]> = None;
    for prim in survey.all() {
        let is_moving = |name: &&String| MOVING.iter().any(|start| name.starts_with(start));
        let times =
            (prim.properties.iter().filter(is_moving)).flat_map(|name| prim.sample_times(name));
        for time in times.filter(|time| time.abs() < 1e15) {
            let [start, end] = range.unwrap_or([time; 2]);
            range = Some([start.min(time), end.max(time)]);
        }
    }
    range
}
