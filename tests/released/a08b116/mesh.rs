//! Meshes a saddle on the CPU, in one call, and prints it as OBJ.
//!
//!     cargo run --example mesh --no-default-features > saddle.obj

use teaset::glam::dvec3;
use teaset::{Options, Patch, PatchSet, tessellate};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let corners = [
        dvec3(-1.0, -1.0, 1.0),
        dvec3(-1.0, 1.0, -1.0),
        dvec3(1.0, -1.0, -1.0),
        dvec3(1.0, 1.0, 1.0),
    ];
    let patches = PatchSet::new([Patch::new([1, 1], corners)?])?;
    let mesh = tessellate(&patches, &Options::tolerance(0.01))?;

    println!("# {:?}", mesh.statistics);
    for point in mesh
        .distinct_positions()
        .map(|vertex| mesh.position(vertex))
    {
        println!("v {} {} {}", point.x, point.y, point.z);
    }
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|vertex| mesh.position_ids[vertex as usize] + 1);
        println!("f {a} {b} {c}");
    }
    Ok(())
}
