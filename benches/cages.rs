//! Times limit surfaces against `peers/opensubdiv_cage.cpp`, which `benches/run` builds. The
//! contenders take turns, and each figure is the median of the rounds.
//!
//! The arguments are the peer, and a corpus whose `expected/cages.tsv` lists cages, each with a
//! tolerance and the triangles of OpenSubdiv's smallest uniform mesh that meets it.

use std::error::Error;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use teaset::glam::DVec3;
use teaset::mesh::{Boundary, PolygonMesh, Polygons};
use teaset::{GpuTessellator, LimitSurface, Options, formats};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const ROUNDS: usize = 5;
const FRAMES: usize = 3;

struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    tessellator: GpuTessellator,
}

fn milliseconds(run: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    run()?;
    Ok(1e3 * start.elapsed().as_secs_f64())
}

/// The time of the quickest frame of a cage that sways.
fn frame_time(cage: &PolygonMesh, mut frame: impl FnMut(&[DVec3]) -> Result<()>) -> Result<f64> {
    let mut quickest = f64::INFINITY;
    for step in 1..=FRAMES {
        let sway = |&point: &DVec3| point + DVec3::X * point.y * 0.01 * step as f64;
        let positions: Vec<DVec3> = cage.positions().iter().map(sway).collect();
        quickest = quickest.min(milliseconds(|| frame(&positions))?);
    }
    Ok(quickest)
}

fn write_cage(output: &mut impl Write, cage: &Polygons) -> Result<()> {
    writeln!(output, "{} {}", cage.positions.len(), cage.faces.len())?;
    for point in &cage.positions {
        writeln!(output, "{} {} {}", point.x, point.y, point.z)?;
    }
    for face in cage.faces.iter() {
        let corners: Vec<String> = face.iter().map(u32::to_string).collect();
        writeln!(output, "{} {}", face.len(), corners.join(" "))?;
    }
    let pins_corners = u32::from(cage.rules.boundary != Boundary::Edges);
    writeln!(
        output,
        "{pins_corners} {} {}",
        cage.creases.len(),
        cage.corners.len()
    )?;
    for ([from, to], sharpness) in &cage.creases {
        writeln!(output, "{from} {to} {sharpness}")?;
    }
    for (vertex, sharpness) in &cage.corners {
        writeln!(output, "{vertex} {sharpness}")?;
    }
    Ok(output.flush()?)
}

/// OpenSubdiv's analysis, and its frame on the CPU and on GL.
fn peer_times(peer: &str, cage: &PolygonMesh, triangles: usize) -> Result<Vec<f64>> {
    let mut child = Command::new(peer)
        .arg((triangles / 2).to_string())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let input = child.stdin.take().ok_or("the peer has no input")?;
    write_cage(&mut BufWriter::new(input), &cage.to_polygons())?;
    let output = child.wait_with_output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    let text = String::from_utf8(output.stdout)?;
    text.split_whitespace()
        .map(|word| Ok(word.parse()?))
        .collect()
}

/// The time of the whole command, and its peak memory in megabytes.
fn export(path: &Path, tolerance: f64) -> Result<[f64; 2]> {
    let mut command = Command::new("time");
    command
        .args(["--format=%M", env!("CARGO_BIN_EXE_teaset"), "export"])
        .arg(path);
    command.args(["--smooth", "--tolerance", &tolerance.to_string(), "-o"]);
    command.arg(Path::new(env!("CARGO_TARGET_TMPDIR")).join("cage.stl"));
    let start = Instant::now();
    let output = command.output()?;
    let elapsed = 1e3 * start.elapsed().as_secs_f64();
    let report = String::from_utf8(output.stderr)?;
    if !output.status.success() {
        return Err(report.into());
    }
    let kilobytes: f64 = report.lines().last().unwrap_or_default().parse()?;
    Ok([elapsed, kilobytes / 1e3])
}

fn compare(gpu: &Gpu, peer: &str, path: &Path, tolerance: f64, theirs: usize) -> Result<()> {
    let cage = formats::read(path)?.mesh.ok_or("the file has no cage")?;
    let options = Options::tolerance(tolerance);
    let mut surface = LimitSurface::new(&cage, LimitSurface::accuracy_for(&cage, Some(tolerance)))?;
    let ours = surface.tessellate(&options)?.triangles.len();
    let mut uploaded = gpu.tessellator.upload_limit(&surface)?;

    let mut rounds: Vec<Vec<f64>> = Vec::new();
    for _ in 0..ROUNDS {
        let mut figures = peer_times(peer, &cage, theirs)?;
        figures.extend(export(path, tolerance)?);
        figures.push(frame_time(&cage, |positions| {
            surface.move_cage(positions)?;
            surface.tessellate(&options)?;
            Ok(())
        })?);
        figures.push(frame_time(&cage, |positions| {
            uploaded.move_cage(positions)?;
            let mut encoder = gpu.device.create_command_encoder(&Default::default());
            uploaded.record(&mut encoder, &options)?;
            gpu.queue.submit([encoder.finish()]);
            gpu.device.poll(wgpu::PollType::wait_indefinitely())?;
            Ok(())
        })?);
        rounds.push(figures);
    }
    let [
        analysis,
        their_cpu,
        their_gpu,
        exported,
        memory,
        cpu,
        adapter,
    ] = std::array::from_fn(|column| {
        let mut figures: Vec<f64> = rounds.iter().map(|round| round[column]).collect();
        figures.sort_by(f64::total_cmp);
        figures[ROUNDS / 2]
    });
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    println!("{name}: teaset, and OpenSubdiv");
    println!("  triangles                  {ours:9} {theirs:9}");
    println!("  export and analysis, ms    {exported:9.1} {analysis:9.1}  ({memory:.0} MB)");
    println!("  frame on the CPU, ms       {cpu:9.2} {their_cpu:9.2}");
    println!("  frame on the adapter, ms   {adapter:9.2} {their_gpu:9.2}");
    Ok(())
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    let [peer, corpus] = arguments.as_slice() else {
        return Err("run this through benches/run".into());
    };
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    let tessellator = GpuTessellator::new(&device, &queue)?;
    let gpu = Gpu {
        device,
        queue,
        tessellator,
    };

    let corpus = Path::new(corpus);
    for row in std::fs::read_to_string(corpus.join("expected/cages.tsv"))?
        .lines()
        .skip(1)
    {
        let fields: Vec<&str> = row.split('\t').collect();
        let [name, tolerance, triangles, ..] = fields.as_slice() else {
            return Err(format!("a row of cages.tsv is too short: {row}").into());
        };
        compare(
            &gpu,
            peer,
            &corpus.join(name),
            tolerance.parse()?,
            triangles.parse()?,
        )?;
    }
    Ok(())
}
