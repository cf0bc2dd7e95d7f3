//! Times limit surfaces against `peers/opensubdiv_cage.cpp`, which `benches/run` builds. The
//! contenders take turns, and each figure is the median of the rounds.
//!
//! The arguments are the peer, and a corpus whose `expected/cages.tsv` lists cages, each with a
//! tolerance and the triangles of OpenSubdiv's smallest uniform mesh that meets it.

#[path = "../tests/suite/support/distance.rs"]
mod distance;

use std::collections::HashSet;
use std::error::Error;
use std::f64::consts::TAU;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use teaset::glam::{DAffine3, DQuat, DVec3};
use teaset::mesh::{Boundary, PolygonMesh, Polygons};
use teaset::{GpuSurface, GpuTessellator, LimitSurface, Options, TriangleMesh, formats};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const ROUNDS: usize = 5;
const FRAMES: usize = 30;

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

/// The cage in one frame of a motion in which it twists and waves.
fn pose(cage: &PolygonMesh, frame: usize) -> Vec<DVec3> {
    let bounds = cage.bounds();
    let time = (1 + frame) as f64 / 60.0;
    let moved = |&point: &DVec3| {
        let place = (point - bounds.center()) / bounds.diagonal();
        let twisted = DQuat::from_rotation_y(place.y * (3.0 * time).sin()) * place;
        let wave = 0.01 * (12.0 * place.x + 6.0 * time).sin() * DVec3::Y;
        bounds.center() + (twisted + wave) * bounds.diagonal()
    };
    cage.positions().iter().map(moved).collect()
}

/// The mean time of a frame.
fn frame_time(poses: &[Vec<DVec3>], mut frame: impl FnMut(&[DVec3]) -> Result<()>) -> Result<f64> {
    let all = || poses.iter().try_for_each(|positions| frame(positions));
    Ok(milliseconds(all)? / poses.len() as f64)
}

/// A bumpy torus of 50,000 quads, with loops of creases and with short ones strewn over it.
fn large_cage() -> Result<PolygonMesh> {
    const AROUND: u32 = 250;
    const ACROSS: u32 = 200;
    let at = |i: u32, j: u32| i % AROUND * ACROSS + j % ACROSS;
    let cells = || (0..AROUND).flat_map(|i| (0..ACROSS).map(move |j| (i, j)));
    let position = |(i, j): (u32, u32)| {
        let (a, b) = (
            TAU * f64::from(i) / f64::from(AROUND),
            TAU * f64::from(j) / f64::from(ACROSS),
        );
        let radius = 1.0 + 0.08 * (11.0 * a).sin() * (7.0 * b).cos();
        let reach = 2.5 + radius * b.cos();
        DVec3::new(reach * a.cos(), radius * b.sin(), reach * a.sin())
    };
    let quad = |(i, j): (u32, u32)| [at(i, j), at(i, j + 1), at(i + 1, j + 1), at(i + 1, j)];
    let mut tables = Polygons::new(cells().map(position), cells().map(quad));
    for (i, j) in cells() {
        let strewn = at(i, j).wrapping_mul(2_654_435_761) >> 26;
        if j % 20 == 0 || strewn == 0 {
            tables.creases.push(([at(i, j), at(i + 1, j)], 2.5));
        }
        if i % 25 == 0 || strewn == 1 {
            tables.creases.push(([at(i, j), at(i, j + 1)], 4.0));
        }
    }
    Ok(PolygonMesh::new(&tables)?.0)
}

/// A far finer mesh of `cage` at these `positions`, made the tight way.
fn fine_mesh(cage: &PolygonMesh, positions: &[DVec3], tolerance: f64) -> Result<TriangleMesh> {
    let mut posed = cage.clone();
    posed.positions_mut().copy_from_slice(positions);
    let tolerance = tolerance / 10.0;
    let surface = LimitSurface::new(&posed, LimitSurface::accuracy_for(&posed, Some(tolerance)))?;
    Ok(surface.tessellate(&Options::tolerance(tolerance))?)
}

/// The triangles of the smallest uniform mesh that meets `tolerance`.
fn uniform_triangles(cage: &PolygonMesh, tolerance: f64) -> Result<usize> {
    let fine = fine_mesh(cage, cage.positions(), tolerance)?;
    let surface = LimitSurface::new(cage, tolerance / 100.0)?;
    for level in 1.. {
        let mesh = surface.tessellate(&Options::level(level))?;
        if distance::strays_both_ways(&mesh, &fine, tolerance) == [0, 0] {
            return Ok(mesh.triangles.len());
        }
    }
    unreachable!("a level is refused before they run out")
}

/// Whether every edge has a triangle on each side, with the very same positions.
fn is_closed(mesh: &TriangleMesh) -> bool {
    let bits = |vertex: u32| mesh.vertices[vertex as usize].position.map(f32::to_bits);
    let edges = mesh
        .triangles
        .iter()
        .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let edges: HashSet<[[u32; 3]; 2]> = edges.map(|edge| edge.map(bits)).collect();
    edges.iter().all(|&[from, to]| edges.contains(&[to, from]))
}

impl Gpu {
    fn frame(&self, record: impl FnOnce(&mut wgpu::CommandEncoder) -> Result<()>) -> Result<()> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        record(&mut encoder)?;
        self.queue.submit([encoder.finish()]);
        self.device.poll(wgpu::PollType::wait_indefinitely())?;
        Ok(())
    }

    fn move_to(
        &self,
        surface: &mut GpuSurface,
        positions: &[DVec3],
        options: &Options,
    ) -> Result<()> {
        surface.move_cage(positions)?;
        self.frame(|encoder| Ok(surface.record(encoder, options).map(drop)?))
    }

    /// The megabytes of all buffers and textures, for a scene that has shown `surface` in `poses`.
    fn memory(
        &self,
        surface: &LimitSurface,
        poses: &[Vec<DVec3>],
        options: &Options,
    ) -> Result<f64> {
        let mut scene = self.tessellator.scene();
        let object = scene.add_limit(surface)?;
        scene.add_instance(object, DAffine3::IDENTITY)?;
        let mut most = 0;
        for positions in poses {
            scene.move_cage(object, positions)?;
            self.frame(|encoder| Ok(scene.record(encoder, options, DVec3::ZERO).map(drop)?))?;
            most = most.max(scene.memory());
        }
        Ok(most as f64 / 1e6)
    }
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

/// A cage, and the triangles of OpenSubdiv's mesh for its tolerance.
struct Case {
    name: String,
    path: Option<PathBuf>,
    cage: PolygonMesh,
    tolerance: f64,
    theirs: usize,
}

/// Checks the frames of both devices, and returns the most triangles of any. The surface is slow to
/// measure against, so that is done for every so many.
fn check(gpu: &Gpu, case: &Case, surface: &LimitSurface, poses: &[Vec<DVec3>]) -> Result<usize> {
    let Case {
        cage, tolerance, ..
    } = case;
    let options = Options::tolerance(*tolerance);
    let mut surface = surface.clone();
    let mut uploaded = gpu.tessellator.upload_limit(&surface)?;
    let interval = 1 + cage.positions().len() / 2000;
    let mut most = 0;
    for (frame, positions) in poses.iter().enumerate() {
        surface.move_cage(positions)?;
        gpu.move_to(&mut uploaded, positions, &options)?;
        let fine = (frame % interval == 0)
            .then(|| fine_mesh(cage, positions, *tolerance))
            .transpose()?;
        for mesh in [surface.tessellate(&options)?, uploaded.read_mesh()?] {
            let error = mesh.statistics.error.filter(|error| error <= tolerance);
            let error = error.ok_or(format!("frame {frame} reports {:?}", mesh.statistics))?;
            if is_closed(&mesh) != cage.topology().boundary_loops().is_empty() {
                return Err(format!("frame {frame} has a crack").into());
            }
            let strays = fine
                .as_ref()
                .map(|fine| distance::strays_both_ways(&mesh, fine, error));
            if strays.is_some_and(|strays| strays != [0, 0]) {
                return Err(format!("frame {frame} misses its error at {strays:?} points").into());
            }
            most = most.max(mesh.triangles.len());
        }
    }
    Ok(most)
}

/// Prints the figures of `case`. Returns how many times OpenSubdiv's time a frame takes, on the CPU
/// and on the adapter.
fn compare(gpu: &Gpu, peer: &str, case: &Case) -> Result<[f64; 2]> {
    let Case {
        cage,
        tolerance,
        theirs,
        ..
    } = case;
    let options = Options::tolerance(*tolerance);
    let poses: Vec<Vec<DVec3>> = (0..FRAMES).map(|frame| pose(cage, frame)).collect();
    let mut surface = LimitSurface::new(cage, LimitSurface::accuracy_for(cage, Some(*tolerance)))?;
    let exported = surface.tessellate(&options)?.triangles.len();
    let tables = milliseconds(|| Ok(gpu.tessellator.upload_limit(&surface).map(drop)?))?;
    let most = check(gpu, case, &surface, &poses)?;
    let frame_memory = gpu.memory(&surface, &poses, &options)?;
    let mut uploaded = gpu.tessellator.upload_limit(&surface)?;
    gpu.move_to(&mut uploaded, cage.positions(), &options)?;

    let mut rounds: Vec<Vec<f64>> = Vec::new();
    for _ in 0..ROUNDS {
        let mut figures = peer_times(peer, cage, *theirs)?;
        figures.push(frame_time(&poses, |positions| {
            surface.move_cage(positions)?;
            surface.tessellate(&options)?;
            Ok(())
        })?);
        figures.push(frame_time(&poses, |positions| {
            gpu.move_to(&mut uploaded, positions, &options)
        })?);
        figures.extend([figures[3] / figures[1], figures[4] / figures[2]]);
        figures.extend(
            case.path
                .as_ref()
                .map_or(Ok([0.0; 2]), |path| export(path, *tolerance))?,
        );
        rounds.push(figures);
    }
    let [
        analysis,
        their_cpu,
        their_gpu,
        cpu,
        adapter,
        of_cpu,
        of_adapter,
        export_time,
        memory,
    ] = std::array::from_fn(|column| {
        let mut figures: Vec<f64> = rounds.iter().map(|round| round[column]).collect();
        figures.sort_by(f64::total_cmp);
        figures[ROUNDS / 2]
    });
    println!("{}: teaset, and OpenSubdiv", case.name);
    if case.path.is_some() {
        println!("  triangles of an export     {exported:9} {theirs:9}");
        println!("  export and analysis, ms    {export_time:9.1} {analysis:9.1}  ({memory:.0} MB)");
    }
    println!(
        "  most triangles of a frame  {most:9} {theirs:9}  {:.2}×",
        most as f64 / *theirs as f64
    );
    println!("  frame on the CPU, ms       {cpu:9.2} {their_cpu:9.2}  {of_cpu:.2}×");
    println!(
        "  frame on the adapter, ms   {adapter:9.2} {their_gpu:9.2}  {of_adapter:.2}×  ({frame_memory:.0} MB)"
    );
    println!("  tables for frames, ms      {tables:9.1}");
    Ok([of_cpu, of_adapter])
}

/// The cages of `expected/cages.tsv` in `corpus`. One with 0 triangles gets those of its smallest
/// uniform mesh.
fn cases(corpus: &Path) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for row in std::fs::read_to_string(corpus.join("expected/cages.tsv"))?
        .lines()
        .skip(1)
    {
        let fields: Vec<&str> = row.split('\t').collect();
        let [name, tolerance, triangles, ..] = fields.as_slice() else {
            return Err(format!("a row of cages.tsv is too short: {row}").into());
        };
        let path = corpus.join(name);
        let cage = formats::read(&path)?.mesh.ok_or("the file has no cage")?;
        let tolerance = tolerance.parse()?;
        cases.push(Case {
            name: path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
            path: Some(path),
            theirs: match triangles.parse()? {
                0 => uniform_triangles(&cage, tolerance)?,
                given => given,
            },
            cage,
            tolerance,
        });
    }
    Ok(cases)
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

    let cases = cases(Path::new(corpus))?;
    let mut products = [1.0; 2];
    for case in &cases {
        let [of_cpu, of_adapter] = compare(&gpu, peer, case)?;
        products = [products[0] * of_cpu, products[1] * of_adapter];
    }
    let [of_cpu, of_adapter] = products.map(|product| product.powf(1.0 / cases.len() as f64));
    println!("Geometric means of frames: {of_cpu:.2}× on the CPU, {of_adapter:.2}× on the adapter");

    let cage = large_cage()?;
    let tolerance = 1e-4 * cage.bounds().diagonal();
    let large = Case {
        name: "50,000 creased quads".into(),
        path: None,
        theirs: uniform_triangles(&cage, tolerance)?,
        cage,
        tolerance,
    };
    compare(&gpu, peer, &large).map(drop)
}
