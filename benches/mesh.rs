//! Times the polygon mesh against the programs in `peers/`, which `benches/run-mesh` builds. The contenders take turns,
//! each in a new process, and their results must agree. This program is teaset's side too: see `peers/peer.h`.

use std::error::Error;
use std::f64::consts::TAU;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use teaset::glam::{DVec3, dvec3};
use teaset::mesh::{PolygonMesh, Polygons, Scheme};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const ROUNDS: usize = 7;

#[derive(Clone, Copy, Debug)]
struct Timing {
    /// Of the first run, in memory that is new to the process, and of the quickest of three.
    seconds: [f64; 2],
    faces: usize,
    mean: DVec3,
}

struct Contender<'a> {
    program: &'a Path,
    tables: &'a Polygons,
    steps: u32,
    /// 0 for all.
    threads: usize,
}

/// A torus of `2 * rings * rings` triangles.
fn torus(rings: u32) -> Polygons {
    let cells = || (0..rings).flat_map(|i| (0..rings).map(move |j| (i, j)));
    let positions = cells().map(|(i, j)| {
        let [a, b] = [i, j].map(|k| TAU * f64::from(k) / f64::from(rings));
        dvec3(
            (2.0 + b.cos()) * a.cos(),
            (2.0 + b.cos()) * a.sin(),
            b.sin() + 1.0,
        )
    });
    let at = |i: u32, j: u32| i % rings * rings + j % rings;
    let faces = cells().flat_map(|(i, j)| {
        [
            [at(i, j), at(i + 1, j), at(i + 1, j + 1)],
            [at(i, j), at(i + 1, j + 1), at(i, j + 1)],
        ]
    });
    Polygons::new(positions, faces)
}

/// Does what a peer does, with teaset.
fn contend(steps: u32) -> Result<()> {
    let text = std::io::read_to_string(std::io::stdin())?;
    let mut numbers = text.split_whitespace();
    let mut next = || {
        numbers
            .next()
            .and_then(|word| word.parse::<f64>().ok())
            .unwrap_or_default()
    };
    let vertices = next() as usize;
    let faces = next() as usize;
    let positions: Vec<DVec3> = (0..vertices)
        .map(|_| dvec3(next(), next(), next()))
        .collect();
    let face = |_| {
        (0..next() as usize)
            .map(|_| next() as u32)
            .collect::<Vec<u32>>()
    };
    let tables = Polygons::new(positions, (0..faces).map(face));

    let mut seconds = Vec::new();
    let mut result = String::new();
    for _ in 0..3 {
        let start = Instant::now();
        let (cage, _) = PolygonMesh::new(&tables)?;
        let mesh = if steps > 0 {
            cage.subdivided(Scheme::CatmullClark, steps)?
        } else {
            cage
        };
        seconds.push(start.elapsed().as_secs_f64());
        let mean = mesh.positions().iter().sum::<DVec3>() / mesh.positions().len() as f64;
        result = format!(
            "{} {} {} {}",
            mesh.topology().faces().len(),
            mean.x,
            mean.y,
            mean.z
        );
    }
    println!(
        "{} {} {result}",
        seconds[0],
        seconds.iter().copied().fold(f64::INFINITY, f64::min)
    );
    Ok(())
}

impl Contender<'_> {
    fn run(&self) -> Result<Timing> {
        let mut command = Command::new(self.program);
        command
            .arg(self.steps.to_string())
            .env("RAYON_NUM_THREADS", self.threads.to_string());
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let mut input = BufWriter::new(child.stdin.take().ok_or("the contender has no input")?);
        let Polygons {
            positions, faces, ..
        } = self.tables;
        writeln!(input, "{} {}", positions.len(), faces.len())?;
        for point in positions {
            writeln!(input, "{} {} {}", point.x, point.y, point.z)?;
        }
        for face in faces.iter() {
            writeln!(input, "{}", face.len())?;
            for vertex in face {
                writeln!(input, "{vertex}")?;
            }
        }
        drop(input);
        let answer = String::from_utf8(child.wait_with_output()?.stdout)?;
        let numbers: Vec<f64> = answer.split_whitespace().flat_map(str::parse).collect();
        let [first, quickest, faces, x, y, z] = numbers[..] else {
            return Err(format!("no answer: `{answer}`").into());
        };
        Ok(Timing {
            seconds: [first, quickest],
            faces: faces as usize,
            mean: dvec3(x, y, z),
        })
    }
}

/// Prints the median round, by the ratio of `other`'s time to `base`'s.
fn compare(title: &str, other: &Contender, base: &Contender) -> Result<()> {
    let mut rounds = (0..ROUNDS)
        .map(|_| Ok([other.run()?, base.run()?]))
        .collect::<Result<Vec<[Timing; 2]>>>()?;
    let [a, b] = rounds[0];
    let agree = a.faces == b.faces && a.mean.distance(b.mean) < 1e-5 * a.mean.length().max(1.0);
    if other.program != base.program && !agree {
        return Err(format!("the results differ: {a:?} and {b:?}").into());
    }
    println!("{title}");
    for (run, name) in ["first run", "quickest"].into_iter().enumerate() {
        let ratio = |[other, base]: &[Timing; 2]| other.seconds[run] / base.seconds[run];
        rounds.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
        let [other, base] = rounds[ROUNDS / 2].map(|timing| 1e3 * timing.seconds[run]);
        let [least, middle, most] = [0, ROUNDS / 2, ROUNDS - 1].map(|round| ratio(&rounds[round]));
        println!(
            "  {name:<10} {other:7.1} ms / {base:6.1} ms = {middle:5.2}  ({least:.2} to {most:.2})"
        );
    }
    Ok(())
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .collect();
    let (peers, cage) = match &arguments[..] {
        [steps] => return contend(steps.parse()?),
        [peers, cage] => (Path::new(peers), cage),
        _ => {
            return Ok(writeln!(
                std::io::stdout(),
                "benches/run-mesh-mesh starts this benchmark"
            )?);
        }
    };
    let teaset = std::env::current_exe()?;
    let openmesh = peers.join("openmesh");
    let opensubdiv = peers.join("opensubdiv");
    let cage = teaset::formats::read(cage)?
        .mesh
        .ok_or("the file has no faces")?
        .to_polygons();
    let small = torus(224);
    let large = torus(708);
    let ours = |tables, steps| Contender {
        program: &teaset,
        tables,
        steps,
        threads: 0,
    };

    let build = ours(&large, 0);
    let refine = ours(&cage, 6);
    let refine_peer = Contender {
        program: &opensubdiv,
        ..refine
    };
    compare(
        "Build 1,002,528 triangles: OpenMesh / teaset",
        &Contender {
            program: &openmesh,
            ..build
        },
        &build,
    )?;
    compare(
        "Refine the cage 6 times: OpenSubdiv / teaset",
        &refine_peer,
        &refine,
    )?;
    compare(
        "The same, with teaset on one thread",
        &refine_peer,
        &Contender {
            threads: 1,
            ..refine
        },
    )?;
    compare(
        "Build: 1,002,528 / 100,352 triangles",
        &build,
        &ours(&small, 0),
    )?;
    compare(
        "Build and refine once: the same",
        &ours(&large, 1),
        &ours(&small, 1),
    )?;
    println!(
        "Bytes a triangle: {:.1}",
        PolygonMesh::new(&large)?.0.heap_size() as f64 / large.faces.len() as f64
    );
    Ok(())
}
