//! Turns fills that may overlap and cross into regions that do not.

use glam::{DVec2, DVec3};
use kurbo::{BezPath, PathSeg, Shape};
use linesweeper::FillRule;
use linesweeper::topology::{Contours, Topology};

use super::crossings;
use super::fill::Fill;
use super::prism::Region;
use crate::spline::Bezier;

pub(super) const MAX_SEGMENTS: usize = 1 << 17;
/// Each becomes a corner, and there can be as many as pairs of segments.
pub(super) const MAX_CROSSINGS: usize = 1 << 17;

/// What any of `fills` covers.
pub(crate) fn unite(fills: &[Fill]) -> Result<Vec<Region>, String> {
    if fills
        .iter()
        .map(|fill| fill.path.elements().len())
        .sum::<usize>()
        > MAX_SEGMENTS
    {
        return Err(format!(
            "the outlines have more than the limit of {MAX_SEGMENTS} segments"
        ));
    }
    let boxes = fills.iter().map(|fill| fill.path.bounding_box());
    let bounds = boxes
        .reduce(|all, next| all.union(next))
        .unwrap_or_default();
    let reach = [bounds.x0, bounds.x1, bounds.y0, bounds.y1]
        .map(f64::abs)
        .into_iter()
        .fold(0.0, f64::max);
    if !fills.iter().all(|fill| fill.path.is_finite()) || reach > 1e12 {
        return Err("a coordinate of the outlines is out of range".into());
    }
    if crossings::exceed(fills, MAX_CROSSINGS) {
        return Err(format!(
            "the outlines cross more than the limit of {MAX_CROSSINGS} times"
        ));
    }
    // The sweep works best on numbers of a usual size.
    let size = bounds.size().max_side().max(1e-30);
    let to_sweep =
        kurbo::Affine::scale(1e3 / size) * kurbo::Affine::translate(-bounds.center().to_vec2());
    let contours = |path: &BezPath, rule: FillRule| -> Result<Contours, String> {
        let topology = Topology::<i32>::from_path(path, 1e-5).or(Err("a contour is not closed"))?;
        Ok(topology.contours(|&winding| rule.is_inside(winding)))
    };
    // By itself, each winds once round what it covers.
    let mut all = BezPath::new();
    for fill in fills {
        for contour in contours(&(to_sweep * &fill.path), fill.rule)?.contours() {
            all.extend(contour.path.iter());
        }
    }
    let united = contours(&all, FillRule::NonZero)?;
    let mut regions: Vec<Region> = united.contours().map(|_| Region::new()).collect();
    for is_outer in [true, false] {
        for (number, contour) in united
            .contours()
            .enumerate()
            .filter(|(_, contour)| contour.outer == is_outer)
        {
            let segments = segments(&(to_sweep.inverse() * &contour.path), 1e-6 * size);
            let owner = contour
                .parent
                .filter(|_| !is_outer)
                .map_or(number, |parent| parent.0);
            // A sliver between two shapes that all but touch is no shape, and no hole.
            let is_sliver = contour.path.area().abs() < 1e-3 * contour.path.perimeter(1e-3);
            if segments.len() > 1 && !is_sliver && regions[owner].is_empty() == is_outer {
                regions[owner].push(segments);
            }
        }
    }
    regions.retain(|region| !region.is_empty());
    Ok(regions)
}

/// Those of a closed path, without any that are shorter than `least`.
pub(super) fn segments(path: &BezPath, least: f64) -> Vec<Bezier<DVec3>> {
    let mut nets: Vec<Vec<DVec3>> = Vec::new();
    for segment in path.segments() {
        let points = match segment {
            PathSeg::Line(line) => vec![line.p0, line.p1],
            PathSeg::Quad(quad) => vec![quad.p0, quad.p1, quad.p2],
            PathSeg::Cubic(cubic) => vec![cubic.p0, cubic.p1, cubic.p2, cubic.p3],
        };
        let net: Vec<DVec3> = points
            .iter()
            .map(|point| DVec2::new(point.x, point.y).extend(0.0))
            .collect();
        let chord = net[net.len() - 1] - net[0];
        let is_on_chord =
            |point: &DVec3| (point - net[0]).cross(chord).length() <= 1e-3 * least * chord.length();
        if chord.length() > least {
            nets.push(if net.iter().all(is_on_chord) {
                vec![net[0], net[net.len() - 1]]
            } else {
                net
            });
        }
    }
    for k in 0..nets.len() {
        let next = nets[(k + 1) % nets.len()][0];
        nets[k].pop();
        nets[k].push(next);
    }
    nets.into_iter().flat_map(Bezier::new).collect()
}
