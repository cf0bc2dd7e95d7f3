//! Fits a model of speed and width to the lines of a face's lattice. The twin of `lattice.wgsl`.

use super::face::{Face, point_on};
use crate::patch::layout::ONE;
use crate::tessellate::records::Line;
use crate::tessellate::ruler::to_unit;

/// The speed or the width changes by at most e to this power in one span.
const MAX_GROWTH: f32 = 0.5;
/// And by about this factor over the whole face.
const MAX_RATIO: f32 = 1e4;

/// Fills the `lines` of one axis.
pub(super) fn fit(face: &Face, axis: usize, unit: f32, lines: &mut [Line]) {
    let positions = &face.layout.lattice[axis];
    let mut last = Line {
        speed: 1.0,
        width: 1.0,
        ..Line::default()
    };
    for (index, line) in lines.iter_mut().enumerate() {
        let position = positions[index];
        let before = to_unit(position - last.position);
        let after = positions
            .get(index + 1)
            .map_or(0.0, |next| to_unit(next - position));
        let limit = MAX_GROWTH / before.max(after);
        *line = sample(face, axis, position, unit);
        line.drift = limited(line.drift, limit, last.speed);
        line.taper = limited(line.taper, limit, last.width);
        line.speed = last.speed * ((last.drift + line.drift) / 2.0 * before).exp();
        line.width = last.width * ((last.taper + line.taper) / 2.0 * before).exp();
        last = *line;
    }
}

fn limited(rate: f32, limit: f32, value: f32) -> f32 {
    let least = if value < 1.0 / MAX_RATIO { 0.0 } else { -limit };
    let most = if value > MAX_RATIO { 0.0 } else { limit };
    rate.clamp(least, most)
}

/// The drift and the taper that best fit three points of a line, and their worst bend.
fn sample(face: &Face, axis: usize, position: u32, unit: f32) -> Line {
    let mut drift = 0.0;
    let mut taper = 0.0;
    let mut speed = 1e-30;
    let mut width = 1e-30;
    let mut bend = 1e-20f32;
    for across in [1, 3, 5] {
        let jet = face.derivatives(point_on(axis, position, across * (ONE / 6)), unit);
        let [tangent, second, other] = if axis == 0 {
            [jet.u, jet.uu, jet.v]
        } else {
            [jet.v, jet.vv, jet.u]
        };
        // The width grows from a pole in proportion to v. That part is known, and is left out.
        let twist = match axis == 1 && face.info.is_pole(0) {
            true => (jet.uv - other / to_unit(position.max(1))) * f32::from(position > 0),
            false => jet.uv,
        };
        let floor = 1e-8 * (tangent.length_squared() + other.length_squared()) + 1e-30;
        drift += second.dot(tangent);
        taper += twist.dot(other);
        speed += tangent.length_squared() + floor;
        width += other.length_squared() + floor;
        let sideways =
            second - tangent * (second.dot(tangent) / (tangent.length_squared() + floor));
        bend = bend.max(sideways.length() + 0.3 * jet.uv.length());
    }
    Line {
        position,
        drift: drift / speed,
        taper: taper / width,
        bend,
        ..Line::default()
    }
}
