//! RIB's seven quadrics, exactly: each is a curve that v runs along, turned about z as u grows.

use glam::{DVec2, DVec3, DVec4};

use super::Result;
use super::requests::Request;
use crate::spline::tensor::Tile;
use crate::spline::{BezierPatch, angles};

pub(super) const NAMES: [&str; 7] = [
    "Sphere",
    "Cone",
    "Cylinder",
    "Hyperboloid",
    "Paraboloid",
    "Disk",
    "Torus",
];

/// A rational Bézier curve, as homogeneous points.
type Segment = Vec<DVec4>;

/// The pieces of a quadric. There are none if it has no area.
pub(super) fn tiles(request: &Request) -> Result<Vec<Tile<DVec4>>> {
    let at = |radius: f64, z: f64| DVec4::new(radius, 0.0, z, 1.0);
    let (profile, degrees): (Vec<Segment>, f64) = match request.name.as_str() {
        "Sphere" => {
            let [radius, bottom, top, degrees] = request.exactly()?;
            let latitude = |z: f64| libm::asin((z / radius).clamp(-1.0, 1.0)).to_degrees();
            (
                meridian(0.0, radius, [latitude(bottom), latitude(top)]),
                degrees,
            )
        }
        "Torus" => {
            let [major, minor, start, end, degrees] = request.exactly()?;
            (meridian(major, minor, [start, end]), degrees)
        }
        "Cone" => {
            let [height, radius, degrees] = request.exactly()?;
            (vec![vec![at(radius, 0.0), at(0.0, height)]], degrees)
        }
        "Cylinder" => {
            let [radius, bottom, top, degrees] = request.exactly()?;
            (vec![vec![at(radius, bottom), at(radius, top)]], degrees)
        }
        "Disk" => {
            let [height, radius, degrees] = request.exactly()?;
            (vec![vec![at(radius, height), at(0.0, height)]], degrees)
        }
        "Hyperboloid" => {
            let numbers = request.exactly::<7>()?;
            let ends = [0, 3].map(|first| DVec3::from_slice(&numbers[first..]).extend(1.0));
            (vec![ends.into()], numbers[6])
        }
        _ => {
            // The radius is widest · s where z = top · s².
            let [widest, bottom, top, degrees] = request.exactly()?;
            let low = (bottom / top).max(0.0).sqrt();
            let parabola = vec![
                at(widest * low, top * low * low),
                at(widest * low.midpoint(1.0), top * low),
                at(widest, top),
            ];
            (vec![parabola], degrees)
        }
    };

    let has_area = |segment: &Segment| {
        segment.iter().any(|point| point.x != 0.0 || point.y != 0.0)
            && segment.iter().any(|point| *point != segment[0])
    };
    let mut tiles = Vec::new();
    for (i, arc) in arcs([0.0, degrees]).into_iter().enumerate() {
        for (j, segment) in profile
            .iter()
            .enumerate()
            .filter(|(_, segment)| has_area(segment))
        {
            let net = BezierPatch::from_fn([2, segment.len() - 1], |across, along| {
                let point = segment[along];
                let turned = arc[across].truncate().rotate(DVec2::new(point.x, point.y));
                let weight = arc[across].z;
                DVec4::new(turned.x, turned.y, point.z * weight, point.w * weight)
            });
            tiles.push(Tile {
                ranges: [i, j].map(|k| [k as f64, (k + 1) as f64]),
                net,
            });
        }
    }
    Ok(tiles)
}

/// An arc in the plane y = 0, around a point at `distance` from the axis.
fn meridian(distance: f64, radius: f64, degrees: [f64; 2]) -> Vec<Segment> {
    let place = |point: DVec3| {
        let x = distance * point.z + radius * point.x;
        DVec4::new(x, 0.0, radius * point.y, point.z)
    };
    arcs(degrees)
        .into_iter()
        .map(|arc| arc.map(place).into())
        .collect()
}

/// The unit circle between two angles, once around at most, in equal arcs of up to 90°. Each point
/// is (w·x, w·y, w).
fn arcs([start, end]: [f64; 2]) -> Vec<[DVec3; 3]> {
    let sweep = (end - start).clamp(-360.0, 360.0);
    let count = (sweep.abs() / 90.0).ceil();
    let step = sweep / count;
    let point = |steps: f64| {
        // Exact at the quarters, so that a pole is a point and a full turn closes.
        let degrees = (start + steps * step) % 360.0;
        let point = angles::direction(degrees.to_radians());
        if degrees % 90.0 == 0.0 {
            point.round()
        } else {
            point
        }
    };
    let weight = angles::cos((step / 2.0).to_radians());
    let arc = |k: f64| {
        [
            point(k).extend(1.0),
            point(k + 0.5).extend(weight),
            point(k + 1.0).extend(1.0),
        ]
    };
    (0..count as u32).map(|k| arc(k.into())).collect()
}
