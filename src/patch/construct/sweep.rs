//! Surfaces that a curve sweeps out as it turns or slides.

use glam::{DVec2, DVec3, DVec4};

use super::{Ends, caps, from_tiles};
use crate::patch::{Patch, PatchError};
use crate::spline::tensor::Tile;
use crate::spline::{Bezier, BezierPatch, Curve, Nurbs, Span, SplineError};

/// Turns `profile` once around the line through the origin along `axis`. The circles are exact.
///
/// # Errors
/// If the axis has no direction, the profile lies on it, or a coordinate is out of range.
pub fn revolve(profile: &Curve<DVec3>, axis: DVec3, ends: Ends) -> Result<Vec<Patch>, PatchError> {
    let axis = axis
        .try_normalize()
        .ok_or(SplineError::Length(axis.length()))?;
    let mut spans = spans(profile);
    if ends == Ends::Capped && !profile.is_closed() {
        let [start, end] = profile.domain();
        let width = (profile.domain()[1] - profile.domain()[0]) / 8.0;
        let foot = |t: f64| profile.at(t).project_onto_normalized(axis).extend(1.0);
        let rim = |t: f64| profile.at(t).extend(1.0);
        spans.insert(
            0,
            Span {
                range: [start - width, start],
                curve: Bezier::from_points([foot(start), rim(start)]),
            },
        );
        spans.push(Span {
            range: [end, end + width],
            curve: Bezier::from_points([rim(end), foot(end)]),
        });
    }
    let size = 1e-9 * profile.hull().diagonal();
    let radius = |point: &DVec4| point.truncate().reject_from_normalized(axis).length();
    let is_off_axis = |point: &DVec4| radius(point) > size * point.w;
    spans.retain(|span| span.curve.points().iter().any(is_off_axis));
    if spans.is_empty() {
        return Err(PatchError::NoExtent);
    }
    let circle = |point: &DVec4| {
        let along = point.truncate().project_onto_normalized(axis);
        [
            along.extend(point.w),
            (point.truncate() - along).extend(0.0),
            axis.cross(point.truncate()).extend(0.0),
        ]
    };
    let ring_of = |span: &Span<DVec4>| {
        let circles: Vec<_> = span.curve.points().iter().map(circle).collect();
        ring(span.range, &circles)
    };
    from_tiles(spans.iter().flat_map(ring_of).collect())
}

/// Slides `profile` along `offset`. Only a closed profile has ends to cap.
///
/// # Errors
/// If the offset has no length, or a coordinate is out of range.
pub fn extrude(
    profile: &Curve<DVec3>,
    offset: DVec3,
    ends: Ends,
) -> Result<Vec<Patch>, PatchError> {
    offset
        .try_normalize()
        .ok_or(SplineError::Length(offset.length()))?;
    let slide = |point: DVec4, amount: f64| point + offset.extend(0.0) * point.w * amount;
    let spans = spans(profile);
    let wall = |span: &Span<DVec4>| Tile {
        ranges: [span.range, [0.0, 1.0]],
        net: BezierPatch::from_fn([span.curve.degree(), 1], |i, j| {
            slide(span.curve.points()[i], j as f64)
        }),
    };
    let mut patches = from_tiles(spans.iter().map(wall).collect())?;
    if ends == Ends::Capped && profile.is_closed() {
        let cap = caps::fill(spans.into_iter().map(|span| span.curve).collect());
        for amount in [0.0, 1.0] {
            patches.extend(from_tiles(caps::tiles(
                cap.iter().map(|net| net.map(|point| slide(point, amount))),
            ))?);
        }
    }
    Ok(patches)
}

/// The four patches whose rows are `circles`, each a centre and two radii in homogeneous coordinates.
pub(super) fn ring(range: [f64; 2], circles: &[[DVec4; 3]]) -> [Tile<DVec4>; 4] {
    let unit = Nurbs::circle(DVec2::ZERO, DVec2::X, DVec2::Y).expect("the unit circle is finite");
    std::array::from_fn(|quarter| {
        let net = BezierPatch::from_fn([circles.len() - 1, 2], |i, j| {
            let [center, x, y] = circles[i];
            let point = unit.points()[2 * quarter + j];
            center * point.z + x * point.x + y * point.y
        });
        Tile {
            ranges: [range, [quarter as f64, (quarter + 1) as f64]],
            net,
        }
    })
}

/// The segments of `curve`. One of too high a degree for a patch is followed by quintics, to a billionth of its size.
fn spans(curve: &Curve<DVec3>) -> Vec<Span<DVec4>> {
    let tolerance = 1e-9 * curve.hull().diagonal();
    let given = curve.breaks().array_windows().zip(curve.segments());
    let mut pending: Vec<(Span<DVec4>, u32)> = given
        .rev()
        .map(|(&range, segment)| {
            (
                Span {
                    range,
                    curve: segment.clone(),
                },
                0,
            )
        })
        .collect();
    let mut spans = Vec::new();
    while let Some((
        Span {
            range: range @ [start, end],
            curve,
        },
        depth,
    )) = pending.pop()
    {
        if curve.degree() <= Patch::MAX_DEGREE {
            spans.push(Span { range, curve });
            continue;
        }
        let [a, da, dda] = curve.derivatives(0.0);
        let [b, db, ddb] = curve.derivatives(1.0);
        let quintic = Bezier::from_points([
            a,
            a + da / 5.0,
            a + 0.4 * da + dda / 20.0,
            b - 0.4 * db + ddb / 20.0,
            b - db / 5.0,
            b,
        ]);
        let raised = quintic.elevated_to(curve.degree());
        let mut pairs = raised.points().iter().zip(curve.points());
        let misses = pairs.any(|(a, b)| a.distance(*b) > tolerance * b.w);
        if misses && depth < 10 {
            let [before, after] = curve.split(0.5);
            let middle = start.midpoint(end);
            pending.extend([
                (
                    Span {
                        range: [middle, end],
                        curve: after,
                    },
                    depth + 1,
                ),
                (
                    Span {
                        range: [start, middle],
                        curve: before,
                    },
                    depth + 1,
                ),
            ]);
        } else {
            spans.push(Span {
                range,
                curve: quintic,
            });
        }
    }
    spans
}
