//! A `NurbsPatch`, whose points run u fastest and are not multiplied by their weights.

use glam::{DVec2, DVec3, DVec4};

use super::primvar::Interpolation;
use super::sample::{Result, Sample, cause, check_size};
use crate::brep::{Face, Solid};
use crate::formats::read::trims::{TrimLists, Trims};
use crate::patch::{Patch, PatchError, PatchSet, construct};
use crate::scene::patches::Patches;
use crate::scene::{Shape, Trimmed};
use crate::spline::tensor::{Rule, tiles};
use crate::spline::{Knots, NurbsSurface};

/// One direction of the surface.
struct Direction {
    knots: Knots,
    range: [f64; 2],
}

impl Direction {
    /// `name` is `u` or `v`.
    fn of(sample: Sample, name: &str) -> Result<Self> {
        let number =
            |suffix: &str| sample.number(&format!("{name}{suffix}")).unwrap_or(0.0) as usize;
        let (count, order) = (number("VertexCount"), number("Order"));
        let knots = knots_of(order, count, &sample.numbers(&format!("{name}Knots")))?;
        let range = range_within(&knots, &sample.numbers(&format!("{name}Range")));
        Ok(Self { knots, range })
    }
}

/// For `count` points. Some writers leave out the first and the last knot, which make no difference.
pub(super) fn knots_of(order: usize, count: usize, values: &[f64]) -> Result<Knots> {
    if order > Patch::MAX_DEGREE + 1 {
        return Err(cause(PatchError::Degree(order - 1)));
    }
    let wanted = count.saturating_add(order);
    let mut values = values.to_vec();
    if let (true, Some(&first), Some(&last)) =
        (values.len() + 2 == wanted, values.first(), values.last())
    {
        values.insert(0, first);
        values.push(last);
    }
    if values.len() != wanted {
        return Err(format!(
            "{count} points of order {order} need {wanted} knots, and there are {}",
            values.len()
        ));
    }
    Knots::new(order.saturating_sub(1), values).map_err(cause)
}

/// The range that is `given`, or else all that the knots allow.
pub(super) fn range_within(knots: &Knots, given: &[f64]) -> [f64; 2] {
    let [start, end] = knots.domain();
    match *given {
        [from, to] if from.max(start) < to.min(end) => [from.max(start), to.min(end)],
        _ => [start, end],
    }
}

/// As homogeneous points.
pub(super) fn weighted(sample: Sample, points: &[DVec3]) -> Result<Vec<DVec4>> {
    let weights = sample.numbers("pointWeights");
    if ![0, points.len()].contains(&weights.len()) {
        return Err(format!(
            "it has {} weights for {} points",
            weights.len(),
            points.len()
        ));
    }
    let weights = weights.into_iter().chain(std::iter::repeat(1.0));
    Ok(points
        .iter()
        .zip(weights)
        .map(|(point, weight)| point.extend(1.0) * weight)
        .collect())
}

pub(super) fn build(sample: Sample, points: &[DVec3]) -> Result<Shape> {
    let directions = [Direction::of(sample, "u")?, Direction::of(sample, "v")?];
    let counts = directions.each_ref().map(|own| own.knots.point_count());
    if counts[0].checked_mul(counts[1]) != Some(points.len()) {
        return Err(format!(
            "it needs {} × {} points, and has {}",
            counts[0],
            counts[1],
            points.len()
        ));
    }
    let rules = directions
        .each_ref()
        .map(|own| Rule::Spline(own.knots.clone(), own.range));
    check_size(
        rules[0]
            .size(counts[0])
            .saturating_mul(rules[1].size(counts[1])),
    )?;
    let points = weighted(sample, points)?;
    let surface_of = |points: &[DVec4]| {
        let v_fastest =
            (0..points.len()).map(|k| points[k % counts[1] * counts[0] + k / counts[1]]);
        NurbsSurface::homogeneous(
            directions.each_ref().map(|own| own.knots.clone()),
            v_fastest,
        )
    };
    let ranges = directions.each_ref().map(|own| own.range);
    let uvs = texture_points(sample, points.len()).and_then(|own| surface_of(&own).ok());
    let textured = |share: DVec2| match &uvs {
        Some(uvs) => {
            let [u, v] = [0, 1]
                .map(|axis| ranges[axis][0] + share[axis] * (ranges[axis][1] - ranges[axis][0]));
            uvs.at(u, v).truncate()
        }
        None => share,
    };

    let trims = trims(sample)?;
    if !trims.is_empty() {
        let face = Face {
            is_reversed: sample.is_left_handed(),
            uvs: Some([DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(textured)),
            ..Face::on(surface_of(&points).map_err(cause)?.into())
        };
        check_size(trims.cost())?;
        let faces = trims.faces(&face, ranges, false).map_err(cause)?;
        return Ok(Shape::Trimmed(Trimmed::new(Solid::sewn(faces))));
    }
    let patches = construct::from_tiles(tiles(counts, &rules, |i, j| points[j * counts[0] + i]));
    let finish = |patch: Patch| {
        let uvs = patch.uvs().map(textured);
        let mut patch = patch.with_uvs(uvs);
        if sample.is_left_handed() {
            patch.reverse_u();
        }
        patch
    };
    shape_of_patches(patches.map_err(cause)?.into_iter().map(finish).collect())
}

/// Patches with no extent are nothing to draw, and no mistake: a shape may grow out of a point.
pub(super) fn shape_of_patches(patches: Vec<Patch>) -> Result<Shape> {
    match PatchSet::new(patches) {
        Ok(set) => Ok(Shape::Patches(Patches::plain(set))),
        Err(PatchError::Empty | PatchError::NoExtent) => Ok(Shape::Compound(Vec::new())),
        Err(error) => Err(cause(error)),
    }
}

/// Texture coordinates for each of so many `points`, as the points of a surface of their own.
fn texture_points(sample: Sample, points: usize) -> Option<Vec<DVec4>> {
    let primvar = sample.geometry.uvs.as_ref()?;
    let numbers = primvar.flattened(sample.time)?;
    let fits = primvar.interpolation != Interpolation::Constant && numbers.len() == points;
    fits.then(|| {
        (0..points)
            .map(|point| numbers.row(point, DVec4::W).with_w(1.0))
            .collect()
    })
}

fn trims(sample: Sample) -> Result<Trims> {
    let list = |name: &str| sample.numbers(&format!("trimCurve:{name}"));
    let column = |numbers: &[f64], first: usize, width: usize| -> Vec<f64> {
        numbers.iter().skip(first).step_by(width).copied().collect()
    };
    let (ranges, points) = (list("ranges"), list("points"));
    Trims::of_lists(TrimLists {
        curve_counts: &list("counts"),
        orders: &list("orders"),
        knots: &list("knots"),
        starts: &column(&ranges, 0, 2),
        ends: &column(&ranges, 1, 2),
        point_counts: &list("vertexCounts"),
        points: [
            &column(&points, 0, 3),
            &column(&points, 1, 3),
            &column(&points, 2, 3),
        ],
    })
}
