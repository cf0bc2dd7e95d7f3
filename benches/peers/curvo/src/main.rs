//! Evaluates a grid on each bicubic patch of a `.bpt` file with curvo, on all threads. Its usage and its answer are
//! those of `opensubdiv_evaluate.cpp`. It computes positions and normals in `f32`, and no triangles.

use std::error::Error;
use std::time::Instant;

use curvo::prelude::NurbsSurface3D;
use nalgebra::{Point4, Vector3};
use rayon::prelude::*;

fn surface(numbers: &[f32]) -> NurbsSurface3D<f32> {
    let knots = vec![0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0];
    let row = |row: &[f32]| {
        row.chunks(3)
            .map(|point| Point4::new(point[0], point[1], point[2], 1.0))
            .collect()
    };
    NurbsSurface3D::new(
        3,
        3,
        knots.clone(),
        knots,
        numbers[2..].chunks(12).map(row).collect(),
    )
}

fn main() -> Result<(), Box<dyn Error>> {
    let [_, path, level] = &std::env::args().collect::<Vec<String>>()[..] else {
        return Err("usage: FILE LEVEL".into());
    };
    let text = std::fs::read_to_string(path)?;
    let level = level.parse::<usize>()?;
    let numbers = text
        .split_whitespace()
        .skip(1)
        .map(str::parse)
        .collect::<Result<Vec<f32>, _>>()?;
    let surfaces: Vec<NurbsSurface3D<f32>> = numbers.chunks_exact(50).map(surface).collect();
    let mut times = Vec::new();
    let mut grids = Vec::new();
    for _ in 0..3 {
        grids.clear();
        let start = Instant::now();
        let grid = |surface: &NurbsSurface3D<f32>| {
            (
                surface.regular_sample_points(level, level),
                surface.regular_sample_normals(level, level),
            )
        };
        surfaces.par_iter().map(grid).collect_into_vec(&mut grids);
        times.push(1e3 * start.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    let points = || grids.iter().flat_map(|(points, _)| points.iter().flatten());
    let mean = points()
        .map(|point| point.coords.cast::<f64>())
        .sum::<Vector3<f64>>()
        / points().count() as f64;
    println!(
        "curvo {} {} {} {} {}",
        times[1],
        points().count(),
        mean.x,
        mean.y,
        mean.z
    );
    Ok(())
}
