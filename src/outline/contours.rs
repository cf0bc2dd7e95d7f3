//! Makes regions of the contours that a sweep has found, without the slivers and stray corners that it leaves.

use glam::DVec3;
use kurbo::{Affine, BezPath, ParamCurve, PathSeg, Point, Rect, Shape};

use super::prism::Region;
use crate::mesh::Welder;
use crate::spline::Bezier;

/// The shortest segment that is kept, where the outlines are a thousand across.
const LEAST: f64 = 1e-3;

/// The control points of a segment.
type Net = Vec<Point>;

/// The contours of shapes wind one way, and those of holes the other.
pub(super) fn regions(contours: &[BezPath], to_world: Affine) -> Vec<Region> {
    // A sliver between two shapes that all but touch is no shape, and no hole.
    let is_wide = |path: &&BezPath| path.area().abs() >= LEAST * path.perimeter(LEAST);
    let contours: Vec<&BezPath> = contours.iter().filter(is_wide).collect();
    let mut all: Vec<Vec<Net>> = contours.iter().map(|path| nets(path)).collect();
    part_corners(&mut all);
    let in_world = |&point: &Point| {
        let Point { x, y } = to_world * point;
        DVec3::new(x, y, 0.0)
    };
    let owners = owners(&contours);
    let mut regions = vec![Region::new(); all.len()];
    for is_outer in [true, false] {
        for (number, &owner) in owners
            .iter()
            .enumerate()
            .filter(|&(number, &owner)| (number == owner) == is_outer)
        {
            let nets = with_lines_joined(&all[number]);
            if nets.len() > 1 && regions[owner].is_empty() == is_outer {
                let curves = nets
                    .iter()
                    .flat_map(|net| Bezier::new(net.iter().map(in_world)));
                regions[owner].push(curves.collect());
            }
        }
    }
    regions.retain(|region| !region.is_empty());
    regions
}

/// For the contour of a hole, the number of that of its shape. For any other, its own.
///
/// The sweep tells that too, but wrongly where holes touch each other.
fn owners(contours: &[&BezPath]) -> Vec<usize> {
    let areas: Vec<f64> = contours.iter().map(|path| path.area()).collect();
    let boxes: Vec<Rect> = contours.iter().map(|path| path.bounding_box()).collect();
    let outward = areas.iter().sum::<f64>().signum();
    let mut shapes: Vec<usize> = (0..contours.len())
        .filter(|&own| areas[own] * outward > 0.0)
        .collect();
    shapes.sort_by(|&a, &b| areas[a].abs().total_cmp(&areas[b].abs()));
    let owner_of_hole = |hole: usize| {
        // Contours touch only at the ends of their segments.
        let point = contours[hole]
            .segments()
            .max_by(|a, b| chord(a).total_cmp(&chord(b)))?
            .eval(0.5);
        let may_hold = |shape: &usize| {
            boxes[*shape].contains(point) && areas[*shape].abs() > areas[hole].abs()
        };
        let candidates: Vec<usize> = shapes.iter().copied().filter(may_hold).collect();
        let (&largest, smaller) = candidates.split_last()?;
        Some(
            smaller
                .iter()
                .copied()
                .find(|&shape| contours[shape].contains(point))
                .unwrap_or(largest),
        )
    };
    let owner = |own: usize| {
        if areas[own] * outward > 0.0 {
            own
        } else {
            owner_of_hole(own).unwrap_or(own)
        }
    };
    (0..contours.len()).map(owner).collect()
}

fn chord(segment: &PathSeg) -> f64 {
    segment.start().distance(segment.end())
}

/// The segments of a closed path.
fn nets(path: &BezPath) -> Vec<Net> {
    let mut nets: Vec<Net> = Vec::new();
    for segment in path.segments() {
        let net = match segment {
            PathSeg::Line(line) => vec![line.p0, line.p1],
            PathSeg::Quad(quad) => vec![quad.p0, quad.p1, quad.p2],
            PathSeg::Cubic(cubic) => vec![cubic.p0, cubic.p1, cubic.p2, cubic.p3],
        };
        let ends = [net[0], net[net.len() - 1]];
        if ends[0].distance(ends[1]) > LEAST {
            nets.push(if is_straight(&net) { ends.into() } else { net });
        }
    }
    for k in 0..nets.len() {
        let next = nets[(k + 1) % nets.len()][0];
        nets[k].pop();
        nets[k].push(next);
    }
    nets
}

/// Where contours touch at a corner, as squares do in a QR code, four walls would meet in one edge.
/// Each such corner is drawn back by a hair, so that the solid is a manifold.
fn part_corners(contours: &mut [Vec<Net>]) {
    let mut welder = Welder::new(LEAST, DVec3::ZERO);
    let mut uses = Vec::new();
    let mut places = Vec::new();
    for net in contours.iter().flatten() {
        let place = welder.weld(DVec3::new(net[0].x, net[0].y, 0.0)) as usize;
        uses.resize(uses.len().max(place + 1), 0);
        uses[place] += 1;
        places.push(place);
    }
    let mut is_shared = places.into_iter().map(|place| uses[place] > 1);
    for nets in contours {
        for (k, is_shared) in (0..nets.len()).zip(&mut is_shared) {
            let before = (k + nets.len() - 1) % nets.len();
            let corner = nets[k][0];
            let away = |&point: &Point| {
                (point.distance(corner) > LEAST).then(|| (point - corner).normalize())
            };
            let ahead = nets[k].iter().find_map(away).unwrap_or_default();
            let behind = nets[before].iter().rev().find_map(away).unwrap_or_default();
            if is_shared && ahead.cross(behind).abs() > 0.05 {
                let moved = corner + 4.0 * LEAST * (ahead + behind).normalize();
                nets[k][0] = moved;
                nets[before].pop();
                nets[before].push(moved);
            }
        }
    }
}

/// Lines that continue each other become one.
fn with_lines_joined(nets: &[Net]) -> Vec<Net> {
    let continues = |first: &Net, second: &Net| match (&first[..], &second[..]) {
        (&[start, middle], &[_, end]) => {
            (middle - start).dot(end - middle) > 0.0 && is_straight(&[start, middle, end])
        }
        _ => false,
    };
    let mut joined: Vec<Net> = Vec::new();
    for net in nets {
        match joined.last_mut() {
            Some(last) if continues(last, net) => last[1] = net[1],
            _ => joined.push(net.clone()),
        }
    }
    if let [first, .., last] = &mut joined[..]
        && continues(last, first)
    {
        first[0] = last[0];
        joined.pop();
    }
    joined
}

/// Whether `points` lie on the line from the first to the last.
fn is_straight(points: &[Point]) -> bool {
    let chord = points[points.len() - 1] - points[0];
    let is_on_chord =
        |&point: &Point| (point - points[0]).cross(chord).abs() <= 1e-3 * LEAST * chord.hypot();
    points.iter().all(is_on_chord)
}
