//! Curves, points and matrices. They are in the file's unit, and keep its parameters.

use std::f64::consts::TAU;

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::file::{Entry, File, Record};
use crate::brep::{Path, Stretch, approximate};
use crate::formats::read::cad::{MAX_DEPTH, Outcome, words};
use crate::spline::{Euclidean, Knots, Nurbs, angles};

impl File<'_> {
    /// What places an entity. A matrix may itself have one.
    pub fn matrix(&self, mut entry: Entry) -> Outcome<DAffine3> {
        let mut transform = DAffine3::IDENTITY;
        for _ in 0..MAX_DEPTH {
            if entry.matrix == 0 {
                return Ok(transform);
            }
            entry = self.entry(entry.matrix)?;
            if entry.kind != 124 {
                return entry.unsupported("a matrix");
            }
            let [a, b, c, x, d, e, f, y, g, h, i, z] = self.record(entry)?.array()?;
            transform =
                DAffine3::from_cols_array(&[a, d, g, b, e, h, c, f, i, x, y, z]) * transform;
        }
        Err(format!("matrix {} refers to itself", entry.number))
    }

    pub fn point(&self, pointer: i64) -> Outcome<DVec3> {
        let entry = self.entry(pointer)?;
        Ok(self
            .matrix(entry)?
            .transform_point3(self.record(entry)?.point()?))
    }

    /// The pointer 0 stands for `default`.
    pub fn direction(&self, pointer: i64, default: DVec3) -> Outcome<DVec3> {
        if pointer == 0 {
            return Ok(default);
        }
        let entry = self.entry(pointer)?;
        Ok(self
            .matrix(entry)?
            .transform_vector3(self.record(entry)?.point()?))
    }

    /// One stretch, even of a composite curve.
    pub fn curve(&self, pointer: i64) -> Outcome<Stretch> {
        Stretch::chain(&self.pieces(pointer, 0)?).map_err(words)
    }

    pub fn pieces(&self, pointer: i64, depth: usize) -> Outcome<Vec<Stretch>> {
        let entry = self.entry(pointer)?;
        if depth > MAX_DEPTH {
            return Err(format!("entity {} refers to itself", entry.number));
        }
        let record = &mut self.record(entry)?;
        let mut pieces = match entry.kind {
            100 => vec![arc(record)?],
            102 => {
                let members = record
                    .list()?
                    .into_iter()
                    .map(|member| self.pieces(member, depth + 1));
                members.collect::<Outcome<Vec<_>>>()?.concat()
            }
            104 => vec![conic(record)?],
            106 => vec![polyline(record)?],
            110 => vec![Stretch::line(record.point()?, record.point()?)],
            112 => vec![cubics(record)?],
            // A composite curve may hold points, which add nothing.
            116 | 132 => Vec::new(),
            126 => vec![spline(record)?],
            130 => self.offset(record, depth)?,
            142 => self.pieces(record.pointers(4)?[3], depth + 1)?,
            _ => return entry.unsupported("a curve"),
        };
        if entry.matrix != 0 {
            let matrix = self.matrix(entry)?;
            pieces = pieces.iter().map(|piece| piece.placed(&matrix)).collect();
        }
        Ok(pieces)
    }

    /// A curve at an even distance from a flat one.
    fn offset(&self, record: &mut Record, depth: usize) -> Outcome<Vec<Stretch>> {
        let [base, kind, _, _, _, distance, _, _, _] = record.array()?;
        if kind != 1.0 {
            return Err("teaset does not read an offset curve whose distance varies".into());
        }
        let normal = record.point()?;
        let shifted = |piece: &Stretch| {
            self.effort.spend(1 << 12)?;
            let point = |t: f64| {
                let [point, tangent] = piece.path.tangent(t);
                point + distance * normal.cross(tangent).normalize_or_zero()
            };
            approximate::curve(&piece.marks(1), point)
                .map(Stretch::from)
                .map_err(words)
        };
        self.pieces(base as i64, depth + 1)?
            .iter()
            .map(shifted)
            .collect()
    }
}

/// Counter-clockwise from one angle to another, and all the way round if they are the same.
fn sweep(center: DVec3, radii: DVec2, start: DVec2, end: DVec2) -> Stretch {
    let angle = |point: DVec2| angles::angle_of((point - center.truncate()) / radii);
    let path = Path::Ellipse {
        center,
        x: radii.x * DVec3::X,
        y: radii.y * DVec3::Y,
    };
    let first = angle(start).rem_euclid(TAU);
    let is_round = first > TAU - 1e-7;
    let first = if is_round { first - TAU } else { first };
    Stretch {
        path,
        range: [0.0, TAU],
    }
    .onward([first, angle(end)], true)
}

fn arc(record: &mut Record) -> Outcome<Stretch> {
    let height = record.number()?;
    let center = DVec2::from(record.array()?);
    let start = DVec2::from(record.array()?);
    let end = DVec2::from(record.array()?);
    let radius = center.distance(start).max(f64::MIN_POSITIVE);
    let radii = DVec2::splat(radius);
    Ok(sweep(center.extend(height), radii, start, end))
}

/// a x² + b x y + c y² + d x + e y + f = 0
fn conic(record: &mut Record) -> Outcome<Stretch> {
    let [a, b, c, d, e, f, height] = record.array()?;
    let ends = [DVec2::from(record.array()?), DVec2::from(record.array()?)];
    // Turned so that b is 0, and so that a is the coefficient that a parabola lacks.
    let least = if b == 0.0 {
        0.0
    } else {
        angles::atan2(b, a - c) / 2.0
    };
    let form = |axis: DVec2| a * axis.x * axis.x + b * axis.x * axis.y + c * axis.y * axis.y;
    let mut x = angles::direction(least);
    if form(x.perp()).abs() < 1e-9 * form(x).abs() {
        x = x.perp();
    }
    let linear = |axis: DVec2| d * axis.x + e * axis.y;
    let place = |x: DVec2, origin: DVec2| {
        let turn = DMat3::from_cols(x.extend(0.0), x.perp().extend(0.0), DVec3::Z);
        DAffine3::from_mat3_translation(turn, origin.extend(height))
    };
    let squares = DVec2::new(form(x), form(x.perp()));
    let lines = DVec2::new(linear(x), linear(x.perp()));
    let heights = |x: DVec2, origin: DVec2| ends.map(|end| (end - origin).dot(x.perp()));
    if squares.x.abs() < 1e-9 * squares.y.abs() {
        let y = -lines.y / (2.0 * squares.y);
        let tip = x.rotate(DVec2::new(-(f + lines.y * y / 2.0) / lines.x, y));
        let flat = Stretch::parabola(-lines.x / squares.y, heights(x, tip));
        return Ok(flat.map_err(words)?.placed(&place(x, tip)));
    }
    let middle = -lines / (2.0 * squares);
    let center = x.rotate(middle);
    let mut radii_squared = -(f + lines.dot(middle) / 2.0) / squares;
    if radii_squared.min_element() > 0.0 {
        let [start, end] = ends.map(|end| DVec2::new(x.x, -x.y).rotate(end - center));
        return Ok(
            sweep(DVec3::ZERO, radii_squared.map(f64::sqrt), start, end).placed(&place(x, center))
        );
    }
    // A hyperbola opens along x, toward its ends.
    if radii_squared.x < 0.0 {
        x = x.perp();
        radii_squared = DVec2::new(radii_squared.y, radii_squared.x);
    }
    x *= (ends[0] - center).dot(x).signum();
    let flat = Stretch::hyperbola(
        radii_squared.abs().map(f64::sqrt).into(),
        heights(x, center),
    );
    Ok(flat.map_err(words)?.placed(&place(x, center)))
}

fn polyline(record: &mut Record) -> Outcome<Stretch> {
    let layout = record.integer()?;
    let count = record.count()?;
    let height = if layout == 1 { record.number()? } else { 0.0 };
    let width = [2, 3, 6][layout.clamp(1, 3) as usize - 1];
    let numbers = record.numbers(count * width)?;
    let point =
        |numbers: &[f64]| DVec2::from_slice(numbers).extend(*numbers.get(2).unwrap_or(&height));
    let breaks: Vec<f64> = (0..count).map(|k| k as f64).collect();
    let nurbs = Knots::clamped(1, &breaks)
        .and_then(|knots| Nurbs::new(knots, numbers.chunks(width).map(point)));
    Ok(nurbs.map_err(words)?.into())
}

/// The piece of `breaks` that `t` is in, and how far into it.
pub(super) fn piece_at(breaks: &[f64], t: f64) -> (usize, f64) {
    let piece = breaks[1..breaks.len() - 1].partition_point(|&start| start <= t);
    (piece, t - breaks[piece])
}

/// Of coefficients in rising powers.
pub(super) fn polynomial(coefficients: &[f64], t: f64) -> f64 {
    coefficients
        .iter()
        .rev()
        .fold(0.0, |sum, coefficient| sum * t + coefficient)
}

fn cubics(record: &mut Record) -> Outcome<Stretch> {
    record.skip(3);
    let count = record.count()?.max(1);
    let breaks = record.numbers(count + 1)?;
    let coefficients = record.numbers(12 * count)?;
    let point = |t: f64| {
        let (piece, s) = piece_at(&breaks, t);
        DVec3::from([0, 4, 8].map(|axis| polynomial(&coefficients[12 * piece + axis..][..4], s)))
    };
    approximate::curve(&breaks, point)
        .map(Stretch::from)
        .map_err(words)
}

/// For a spline whose last control point has the index `last`.
pub(super) fn knots(record: &mut Record, last: usize, degree: usize) -> Outcome<Knots> {
    Knots::new(degree, record.numbers(last + degree + 2)?).map_err(words)
}

pub(super) fn weighted_points(record: &mut Record, count: usize) -> Outcome<Vec<glam::DVec4>> {
    let weights = record.numbers(count)?;
    if let Some(weight) = weights.iter().find(|&&weight| weight <= 0.0) {
        return Err(format!("weight {weight} is not a positive number"));
    }
    let coordinates = record.numbers(3 * count)?;
    let points = coordinates.chunks(3).map(DVec3::from_slice);
    Ok(points
        .zip(weights)
        .map(|(point, weight)| point.lift(weight))
        .collect())
}

/// The next two numbers, within the domain of `knots`. If they leave none of it, all is taken.
pub(super) fn range(record: &mut Record, knots: &Knots) -> Outcome<[f64; 2]> {
    let domain @ [low, high] = knots.domain();
    let [start, end] = record.array()?.map(|t| t.clamp(low, high));
    Ok(if start < end { [start, end] } else { domain })
}

fn spline(record: &mut Record) -> Outcome<Stretch> {
    let last = record.count()?;
    let degree = record.count()?;
    record.skip(4);
    let knots = knots(record, last, degree)?;
    let points = weighted_points(record, last + 1)?;
    let range = range(record, &knots)?;
    Ok(Stretch::from(Nurbs::homogeneous(knots, points).map_err(words)?).over(range))
}
