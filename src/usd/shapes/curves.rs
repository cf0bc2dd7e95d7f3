//! `BasisCurves`, `NurbsCurves` and `HermiteCurves`. Each prim holds many curves, end to end.

use glam::{DVec3, DVec4};

use super::geometry::Kind;
use super::nurbs::{knots_of, range_within, weighted};
use super::sample::{Result, Sample, cause, check_size};
use crate::patch::check_point;
use crate::spline::tensor::Rule;
use crate::spline::{CubicBasis, Curve, Span};

pub(super) fn build(sample: Sample, points: &[DVec3]) -> Result<Vec<Curve<DVec3>>> {
    points
        .iter()
        .try_for_each(|&point| check_point(point))
        .map_err(cause)?;
    let counts = sample.integers("curveVertexCounts")?;
    let total: u64 = counts.iter().map(|&count| u64::from(count)).sum();
    if total != points.len() as u64 {
        return Err(format!(
            "its curves need {total} points, and there are {}",
            points.len()
        ));
    }
    let mut curves = Vec::new();
    let mut size = 0;
    let mut add = |rule: Rule, points: &[DVec4]| {
        size += rule.size(points.len());
        check_size(size)?;
        let spans: Vec<Span<DVec4>> = rule.spans(points);
        if spans.is_empty() {
            (sample.warn)("a curve has too few points, and is skipped");
        } else {
            curves.push(Curve::from_spans(spans).map_err(cause)?);
        }
        Ok::<(), String>(())
    };

    let points = weighted(sample, points)?;
    let mut rest = &points[..];
    let each = counts
        .iter()
        .filter_map(|&count| rest.split_off(..count as usize));
    match sample.geometry.kind {
        Kind::NurbsCurves => {
            let orders = sample.integers("order")?;
            let (knots, ranges) = (sample.numbers("knots"), sample.numbers("ranges"));
            let wanted = total + orders.iter().map(|&order| u64::from(order)).sum::<u64>();
            let left_out = if (knots.len() as u64) < wanted { 2 } else { 0 };
            let mut knots = &knots[..];
            for (curve, own) in each.enumerate() {
                let order = *orders
                    .get(curve)
                    .ok_or("it needs an order for each curve")?
                    as usize;
                let count = own.len().saturating_add(order).saturating_sub(left_out);
                let knots = knots_of(
                    order,
                    own.len(),
                    knots.split_off(..count).unwrap_or_default(),
                )?;
                let range = range_within(
                    &knots,
                    ranges.get(2 * curve..2 * curve + 2).unwrap_or_default(),
                );
                add(Rule::Spline(knots, range), own)?;
            }
        }
        Kind::HermiteCurves => {
            let tangents = sample.vectors("tangents");
            if tangents.len() != points.len() {
                return Err("it needs a tangent for each point".into());
            }
            let mut tangents = tangents.into_iter().map(|own| own.extend(0.0) / 3.0);
            for own in each {
                let handles =
                    |(&point, tangent): (&DVec4, DVec4)| [point - tangent, point, point + tangent];
                let bezier: Vec<DVec4> = own
                    .iter()
                    .zip(&mut tangents)
                    .flat_map(handles)
                    .skip(1)
                    .collect();
                add(cubic(CubicBasis::BEZIER, 3, false), &bezier)?;
            }
        }
        _ => {
            let (rule, is_pinned) = basis_rule(sample);
            for own in each {
                match *own {
                    // A phantom point beyond each end makes the curve reach that end.
                    [first, second, ..] if let (true, [.., before, last]) = (is_pinned, own) => {
                        let ends = [2.0 * first - second, 2.0 * last - before];
                        add(rule.clone(), &[&ends[..1], own, &ends[1..]].concat())?;
                    }
                    _ => add(rule.clone(), own)?,
                }
            }
        }
    }
    Ok(curves)
}

fn cubic(basis: CubicBasis, step: usize, closed: bool) -> Rule {
    Rule::Cubic {
        basis,
        step,
        closed,
    }
}

/// Also returns whether each curve needs phantom points.
fn basis_rule(sample: Sample) -> (Rule, bool) {
    let closed = sample.token("wrap") == Some("periodic");
    let is_pinned = sample.token("wrap") == Some("pinned");
    match (sample.token("type"), sample.token("basis")) {
        (Some("linear"), _) => (Rule::Linear { closed }, false),
        (_, Some("bspline")) => (cubic(CubicBasis::B_SPLINE, 1, closed), is_pinned),
        (_, Some("catmullRom")) => (cubic(CubicBasis::CATMULL_ROM, 1, closed), is_pinned),
        (_, Some("bezier") | None) => (cubic(CubicBasis::BEZIER, 3, closed), false),
        (_, Some(_)) => {
            (sample.warn)("its basis is not supported, so its points are joined by lines");
            (Rule::Linear { closed }, false)
        }
    }
}
