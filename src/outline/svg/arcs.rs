//! Circles, ellipses, rounded corners and arcs, as cubics that follow them closely.
//!
//! usvg would take one cubic for a quarter of a circle, which is 0.03% of the radius off.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;
use std::fmt::Write;

use kurbo::{Affine, Arc, Point, SvgArc, Vec2};
use svgtypes::{PathParser, PathSegment};

use super::limits::{MAX_BYTES, too_large};
use super::page::{Viewport, length};

/// The angles that one cubic may stand for. The last is as close as `f32` holds, which usvg computes in.
pub(super) const STEPS: [f64; 4] = [FRAC_PI_2, FRAC_PI_2 / 2.0, FRAC_PI_2 / 3.0, FRAC_PI_2 / 4.0];

/// How far cubics of `step` radians are off at most, if those of the first of the [`STEPS`] are up to `size` across.
pub(super) fn error(step: f64, size: f64) -> f64 {
    2e-5 * size * step.powi(5)
}

/// The data of a path for the element `name`, if it has arcs.
pub(super) fn as_path(
    name: &str,
    attributes: &BTreeMap<&str, &str>,
    viewport: Viewport,
    step: f64,
) -> Result<Option<String>, String> {
    let data = match name {
        "path" => {
            let data = attributes.get("d").filter(|data| data.contains(['a', 'A']));
            data.map(|&data| data.to_owned())
        }
        _ => round_shape(name, attributes, viewport),
    };
    data.map(|data| without_arcs(&data, step)).transpose()
}

/// A circle or an ellipse is a rectangle that is all corners.
fn round_shape(
    name: &str,
    attributes: &BTreeMap<&str, &str>,
    viewport: Viewport,
) -> Option<String> {
    let get = |name: &str, whole: f64| {
        attributes
            .get(name)
            .map_or(Some(0.0), |own| length(own, whole))
    };
    let pair =
        |x: &str, y: &str| Some(Vec2::new(get(x, viewport.width)?, get(y, viewport.height)?));
    let radius =
        |name: &str, whole: f64| length(attributes.get(name)?, whole).filter(|&own| own >= 0.0);
    let (rx, ry) = (radius("rx", viewport.width), radius("ry", viewport.height));
    let radii = match name {
        "circle" => Vec2::splat(get("r", viewport.mean())?),
        "ellipse" | "rect" => Vec2::new(rx.or(ry)?, ry.or(rx)?),
        _ => return None,
    };
    let (corner, size) = match name {
        "rect" => (pair("x", "y")?, pair("width", "height")?),
        _ => (pair("cx", "cy")? - radii, 2.0 * radii),
    };
    let [rx, ry] = [radii.x.min(size.x / 2.0), radii.y.min(size.y / 2.0)];
    let [across, down] = [size.x - 2.0 * rx, size.y - 2.0 * ry];
    let turn = |x: f64, y: f64| format!("a{rx:e} {ry:e} 0 0 1 {x:e} {y:e}");
    let side = |letter: char, length: f64| {
        if length == 0.0 {
            String::new()
        } else {
            format!("{letter}{length:e}")
        }
    };
    let parts = [
        format!("M{:e} {:e}", corner.x + size.x, corner.y + size.y - ry),
        turn(-rx, ry),
        side('h', -across),
        turn(-rx, -ry),
        side('v', -down),
        turn(rx, -ry),
        side('h', across),
        turn(rx, ry),
        "z".into(),
    ];
    (rx > 0.0 && ry > 0.0).then(|| parts.concat())
}

/// The same path in absolute coordinates. As SVG asks, it ends before the first thing that cannot be read.
fn without_arcs(data: &str, step: f64) -> Result<String, String> {
    let mut output = String::new();
    let (mut start, mut pen) = (Point::ZERO, Point::ZERO);
    for segment in PathParser::from(data).map_while(Result::ok) {
        let base = if segment.is_abs() { Point::ZERO } else { pen };
        let at = |x: f64, y: f64| base + Vec2::new(x, y);
        let (letter, points) = match segment {
            PathSegment::MoveTo { x, y, .. } => {
                start = at(x, y);
                ('M', vec![start])
            }
            PathSegment::LineTo { x, y, .. } => ('L', vec![at(x, y)]),
            PathSegment::HorizontalLineTo { x, .. } => ('L', vec![Point::new(base.x + x, pen.y)]),
            PathSegment::VerticalLineTo { y, .. } => ('L', vec![Point::new(pen.x, base.y + y)]),
            PathSegment::CurveTo {
                x1,
                y1,
                x2,
                y2,
                x,
                y,
                ..
            } => ('C', vec![at(x1, y1), at(x2, y2), at(x, y)]),
            PathSegment::SmoothCurveTo { x2, y2, x, y, .. } => ('S', vec![at(x2, y2), at(x, y)]),
            PathSegment::Quadratic { x1, y1, x, y, .. } => ('Q', vec![at(x1, y1), at(x, y)]),
            PathSegment::SmoothQuadratic { x, y, .. } => ('T', vec![at(x, y)]),
            PathSegment::ClosePath { .. } => ('Z', Vec::new()),
            PathSegment::EllipticalArc {
                rx,
                ry,
                x_axis_rotation,
                large_arc,
                sweep,
                x,
                y,
                ..
            } => {
                let arc = SvgArc {
                    from: pen,
                    to: at(x, y),
                    radii: Vec2::new(rx, ry),
                    x_rotation: x_axis_rotation.to_radians(),
                    large_arc,
                    sweep,
                };
                if let Some(arc) = Arc::from_svg_arc(&arc) {
                    push(&mut output, 'C', &cubics(&arc, step));
                }
                // A line of no length keeps a smooth curve that follows from mirroring the last cubic.
                ('L', vec![arc.to])
            }
        };
        push(&mut output, letter, &points);
        pen = points.last().copied().unwrap_or(start);
        if output.len() > MAX_BYTES {
            return Err(too_large());
        }
    }
    Ok(output)
}

/// Three control points for each.
fn cubics(arc: &Arc, step: f64) -> Vec<Point> {
    let count = (arc.sweep_angle.abs() / step - 1e-6).ceil().max(1.0);
    let turn = arc.sweep_angle / count;
    let arm = 4.0 / 3.0 * (turn / 4.0).tan();
    let from_unit_circle = Affine::translate(arc.center.to_vec2())
        * Affine::rotate(arc.x_rotation)
        * Affine::scale_non_uniform(arc.radii.x, arc.radii.y);
    let mut points = Vec::new();
    for k in 0..count as u32 {
        let [from, to] =
            [k, k + 1].map(|k| Vec2::from_angle(arc.start_angle + f64::from(k) * turn));
        let controls = [from + arm * from.turn_90(), to - arm * to.turn_90(), to];
        points.extend(controls.map(|point| from_unit_circle * point.to_point()));
    }
    points
}

fn push(data: &mut String, letter: char, points: &[Point]) {
    data.push(letter);
    for point in points {
        let _ = write!(data, "{:e} {:e} ", point.x as f32, point.y as f32);
    }
}
