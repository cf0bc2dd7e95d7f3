//! Makes a quad cage of two blended rings from their implicit equation, and writes it for the viewer to draw smooth.
//!
//!     cargo run --example implicit > rings.obj
//!     cargo run --release -- rings.obj --smooth --control-net

use teaset::glam::{DVec3, Vec3Swizzles, dvec3};
use teaset::mesh::implicit_cage;
use teaset::spline::Bounds;
use teaset::{LimitSurface, Options, tessellate};

/// Negative inside.
fn rings(point: DVec3) -> f64 {
    let torus = |point: DVec3| (point.truncate().length() - 1.0).hypot(point.z) - 0.35;
    let a = torus(point - 0.9 * DVec3::X);
    let b = torus((point + 0.9 * DVec3::X).xzy());
    -((-8.0 * a).exp() + (-8.0 * b).exp()).ln() / 8.0
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let cage = implicit_cage(
        rings,
        Bounds {
            min: dvec3(-2.8, -1.9, -1.9),
            max: dvec3(2.8, 1.9, 1.9),
        },
        24,
    )?;
    let smooth = tessellate(
        LimitSurface::new(&cage, 1e-3)?.patches(),
        &Options::tolerance(5e-3),
    )?;
    let worst = smooth
        .distinct_positions()
        .map(|vertex| rings(smooth.position(vertex)).abs())
        .fold(0.0, f64::max);
    println!(
        "# Genus {}. On the limit surface the field is at most {worst:.3}.",
        cage.topology().genus()
    );

    let tables = cage.to_polygons();
    for point in &tables.positions {
        println!("v {} {} {}", point.x, point.y, point.z);
    }
    for face in tables.faces.iter() {
        println!(
            "f {}",
            face.iter()
                .map(|vertex| (vertex + 1).to_string())
                .collect::<Vec<_>>()
                .join(" ")
        );
    }
    Ok(())
}
