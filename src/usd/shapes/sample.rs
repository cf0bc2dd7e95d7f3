//! The attributes of a prim at one time.

use glam::DVec3;

use super::geometry::Geometry;
use crate::usd::track::Track;

pub(super) type Result<T> = std::result::Result<T, String>;

/// The most control points that the Bézier pieces of one prim may have.
const MAX_CONTROL_POINTS: usize = 1 << 22;

#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub geometry: &'a Geometry,
    pub time: f64,
    /// Takes a warning.
    pub warn: &'a dyn Fn(&str),
}

impl<'a> Sample<'a> {
    fn track(self, name: &str) -> Option<&'a Track> {
        self.geometry.attributes.get(name).map(|track| &**track)
    }

    pub fn token(self, name: &str) -> Option<&'a str> {
        self.track(name)?.text(self.time)
    }

    pub fn number(self, name: &str) -> Option<f64> {
        self.track(name)?.number(self.time)
    }

    /// End to end, if they are tuples.
    pub fn numbers(self, name: &str) -> Vec<f64> {
        let numbers = self.track(name).and_then(|own| own.numbers(self.time));
        numbers.unwrap_or_default().values
    }

    pub fn vectors(self, name: &str) -> Vec<DVec3> {
        self.track(name)
            .map_or(Vec::new(), |own| own.vectors(self.time))
    }

    /// Counts or indices.
    pub fn integers(self, name: &str) -> Result<Vec<u32>> {
        let numbers = self.track(name).and_then(|own| own.held_numbers(self.time));
        let whole = |number: f64| match number >= 0.0 {
            true => Ok(number as u32),
            false => Err(format!(
                "`{name}` has {number}, and must have no negative number"
            )),
        };
        numbers
            .unwrap_or_default()
            .values
            .into_iter()
            .map(whole)
            .collect()
    }

    pub fn is_left_handed(self) -> bool {
        self.token("orientation") == Some("leftHanded")
    }
}

pub(super) fn check_size(control_points: usize) -> Result<()> {
    if control_points > MAX_CONTROL_POINTS {
        return Err(format!(
            "it comes to more than the limit of {MAX_CONTROL_POINTS} control points"
        ));
    }
    Ok(())
}

/// For `map_err`.
pub(super) fn cause(error: impl ToString) -> String {
    error.to_string()
}
