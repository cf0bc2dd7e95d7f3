//! A tube around a path, on frames that turn as little as they can.

use glam::{DQuat, DVec3, DVec4};

use super::sweep::ring;
use super::{Ends, from_tiles};
use crate::patch::{Patch, PatchError};
use crate::spline::{Bezier, Curve, Euclidean, SplineError};

/// The most that one piece of the path turns, in radians.
const MAX_TURN: f64 = 0.25;
/// The most that a piece deviates from the path, relative to the radius.
const MAX_ERROR: f64 = 1e-4;

/// A round tube of `radius` around `path`, which does not twist. Corners up to a right angle are
/// mitred, and sharper ones are rounded.
///
/// No Bézier patch can hold such a tube exactly: this one is within about a thousandth of the radius. If a closed path
/// comes back to its start turned, the difference is spread along it. Where the path bends more tightly than the
/// radius, the tube passes through itself.
///
/// # Errors
/// If the radius is not positive, the path doubles straight back, or a coordinate is out of range.
pub fn tube(path: &Curve<DVec3>, radius: f64, ends: Ends) -> Result<Vec<Patch>, PatchError> {
    // A thinner tube's circles would count as collapsed sides.
    if !(radius.is_finite() && radius > 1e-5 * path.hull().diagonal()) {
        return Err(SplineError::Length(radius).into());
    }
    let mut pieces = Vec::new();
    for segment in path.segments() {
        follow(segment, radius, 0, &mut pieces);
    }
    let pieces = with_turns(pieces, path.is_closed(), radius)?;
    let (Some(first), Some(last)) = (pieces.first(), pieces.last()) else {
        return Err(PatchError::NoExtent);
    };
    let closed = path.is_closed();

    // Where each piece meets the one before: that one's direction, and a normal carried along from the start.
    let mut arrivals = vec![if closed {
        last.directions[1]
    } else {
        first.directions[0]
    }];
    arrivals.extend(pieces.iter().map(|piece| piece.directions[1]));
    let mut departures: Vec<DVec3> = pieces.iter().map(|piece| piece.directions[0]).collect();
    departures.push(if closed {
        first.directions[0]
    } else {
        last.directions[1]
    });

    let mut normals = vec![departures[0].any_orthonormal_vector()];
    for (k, piece) in pieces.iter().enumerate() {
        normals.push(
            DQuat::from_rotation_arc(arrivals[k + 1], departures[k + 1]) * piece.carry(normals[k]),
        );
    }
    let start = normals[0];
    let end = normals[pieces.len()];
    let mismatch = if closed {
        end.cross(start).dot(departures[0]).atan2(end.dot(start))
    } else {
        0.0
    };
    let twist = mismatch / pieces.iter().map(Segment::length).sum::<f64>();

    let mut tiles = Vec::new();
    let mut distance = 0.0;
    for (k, piece) in pieces.iter().enumerate() {
        let range = [distance, distance + piece.length()];
        let [leaving, arriving] = [
            (0, normals[k], arrivals[k]),
            (1, piece.carry(normals[k]), departures[k + 1]),
        ]
        .map(|(end, normal, beyond)| {
            piece.circles(end, normal * radius, twist, range[end], beyond)
        });
        tiles.extend(ring(
            range,
            &[leaving[0], leaving[1], arriving[1], arriving[0]],
        ));
        if ends == Ends::Capped && !closed {
            let center = |[center, ..]: [DVec4; 3]| [center, DVec4::ZERO, DVec4::ZERO];
            if k == 0 {
                tiles.extend(ring([-radius, 0.0], &[center(leaving[0]), leaving[0]]));
            }
            if k + 1 == pieces.len() {
                let circles = [arriving[0], center(arriving[0])];
                tiles.extend(ring([range[1], range[1] + radius], &circles));
            }
        }
        distance = range[1];
    }
    from_tiles(tiles)
}

/// Puts a turn on the spot at each corner that is sharper than a right angle, whose mitre would
/// reach far out.
fn with_turns(pieces: Vec<Segment>, closed: bool, radius: f64) -> Result<Vec<Segment>, PatchError> {
    const STEPS: u32 = 4;
    let mut all = Vec::with_capacity(pieces.len());
    for (k, piece) in pieces.iter().enumerate() {
        all.push(*piece);
        let Some(next) = pieces.get(k + 1).or(pieces.first().filter(|_| closed)) else {
            continue;
        };
        let arrival = piece.directions[1];
        let departure = next.directions[0];
        if arrival.dot(departure) >= -1e-9 {
            continue;
        }
        let across = arrival.cross(departure);
        if across.length() < 1e-12 {
            return Err(SplineError::Reversal.into());
        }
        let step = across.length().atan2(arrival.dot(departure)) / f64::from(STEPS);
        let after = |steps: u32| {
            DQuat::from_axis_angle(across.normalize(), step * f64::from(steps)) * arrival
        };
        all.extend((0..STEPS).map(|k| Segment {
            ends: [piece.ends[1]; 2],
            directions: [after(k), after(k + 1)],
            turn: Some(radius * step),
        }));
    }
    Ok(all)
}

/// A stretch of the path as a cubic at nearly constant speed, whatever the path's own parameters do.
#[derive(Clone, Copy)]
struct Segment {
    ends: [DVec3; 2],
    directions: [DVec3; 2],
    /// If it only turns on the spot: how far the outside of the tube goes.
    turn: Option<f64>,
}

/// How the tube's circle moves at an end of a piece, for a parameter that runs from 0 to 1 over it.
struct Motion {
    center: DVec3,
    velocity: DVec3,
    speed: f64,
    /// Across the path, this is the rate at which its direction changes.
    turning: DVec3,
}

impl Segment {
    fn length(&self) -> f64 {
        self.turn
            .unwrap_or_else(|| self.ends[0].distance(self.ends[1]))
    }

    fn cubic(&self) -> Bezier<DVec3> {
        // The handles that best fit an arc of a circle.
        let handle = self.length()
            / (3.0
                * (self.directions[0].angle_between(self.directions[1]) / 4.0)
                    .cos()
                    .powi(2));
        let [start, end] = self.ends;
        let [leaving, arriving] = self.directions.map(|direction| direction * handle);
        Bezier::from_points([start, start + leaving, end - arriving, end])
    }

    fn motion(&self, end: usize) -> Motion {
        let Some(length) = self.turn else {
            let [center, velocity, acceleration] = self.cubic().derivatives(end as f64);
            let speed = velocity.length();
            return Motion {
                center,
                velocity,
                speed,
                turning: acceleration / speed,
            };
        };
        let [from, to] = self.directions;
        // The handles that best fit an arc of a circle.
        let rate = 4.0 * (from.angle_between(to) / 4.0).tan();
        Motion {
            center: self.ends[end],
            velocity: DVec3::ZERO,
            speed: length,
            turning: rate * from.cross(to).normalize().cross(self.directions[end]),
        }
    }

    /// Carries a normal from the start to the end by two reflections (Wang, Jüttler, Zheng and Liu, 2008).
    fn carry(&self, normal: DVec3) -> DVec3 {
        if self.turn.is_some() {
            return DQuat::from_rotation_arc(self.directions[0], self.directions[1]) * normal;
        }
        let chord = (self.ends[1] - self.ends[0]).normalize();
        normal
            .reflect(chord)
            .reflect((self.directions[1] - self.directions[0].reflect(chord)).normalize_or_zero())
    }

    /// The circle at one end, cut off on the plane halfway to the direction `beyond`, and the circle of its handles.
    fn circles(
        &self,
        end: usize,
        normal: DVec3,
        twist: f64,
        distance: f64,
        beyond: DVec3,
    ) -> [[DVec4; 3]; 2] {
        let direction = self.directions[end];
        let Motion {
            center,
            velocity,
            speed,
            turning,
        } = self.motion(end);
        let inward = if end == 0 { 1.0 / 3.0 } else { -1.0 / 3.0 };
        let normal = DQuat::from_axis_angle(direction, twist * distance) * normal;
        let [x, y] = [normal, direction.cross(normal)].map(|radial| {
            let slope = -direction * turning.dot(radial) + direction.cross(radial) * twist * speed;
            let mitre = -direction * radial.dot(beyond) / (1.0 + direction.dot(beyond));
            [
                radial + mitre,
                radial + slope * inward + mitre * (2.0 / 3.0),
            ]
        });
        [0, 1].map(|k| {
            [
                (center + velocity * inward * k as f64).extend(1.0),
                x[k].extend(0.0),
                y[k].extend(0.0),
            ]
        })
    }
}

/// Halves `segment` until pieces follow it closely enough. What has no length gets none.
fn follow(segment: &Bezier<DVec4>, radius: f64, depth: u32, pieces: &mut Vec<Segment>) {
    const MAX_DEPTH: u32 = 12;
    let polygon = segment.map(DVec3::project);
    let points = polygon.points();
    let size = polygon.hull().diagonal();
    if size < 1e-9 * radius {
        return;
    }
    let ends = [points[0], points[points.len() - 1]];
    // Toward the first control point that is somewhere else, which holds even where the speed is zero.
    let away =
        |from: DVec3, point: &DVec3| Some(point - from).filter(|step| step.length() > 1e-7 * size);
    let leaving = points
        .iter()
        .find_map(|point| away(ends[0], point))
        .unwrap_or_default();
    let arriving = points.iter().rev().find_map(|point| away(ends[1], point));
    let arriving = arriving.unwrap_or_default();
    let piece = Segment {
        ends,
        directions: [leaving, -arriving].map(DVec3::normalize_or_zero),
        turn: None,
    };

    let chord = (ends[1] - ends[0]).normalize_or_zero();
    let is_gentle = piece
        .directions
        .iter()
        .all(|direction| direction.dot(chord) >= (MAX_TURN / 2.0).cos());
    let is_close = || {
        let cubic = piece.cubic();
        [0.25, 0.5, 0.75].into_iter().all(|t| {
            let point = DVec3::project(segment.at(t));
            let nearest = (0..4).fold(t, |t, _| {
                let [at, velocity, _] = cubic.derivatives(t);
                (t + (point - at).dot(velocity) / velocity.length_squared()).clamp(0.0, 1.0)
            });
            cubic.at(nearest).distance(point) <= MAX_ERROR * radius
        })
    };
    // A bend much smaller than the tube cannot show, and is left as a corner.
    if is_gentle && is_close() {
        pieces.push(piece);
    } else if depth < MAX_DEPTH && size > 0.01 * radius {
        for half in &segment.split(0.5) {
            follow(half, radius, depth + 1, pieces);
        }
    } else if chord != DVec3::ZERO {
        pieces.push(Segment {
            ends,
            directions: [chord; 2],
            turn: None,
        });
    }
}
