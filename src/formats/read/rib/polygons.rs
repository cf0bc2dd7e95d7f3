//! RIB's polygons and subdivision meshes.

use glam::{DMat3, DVec3};

use super::requests::Request;
use super::state::State;
use super::{Result, text, variables};
use crate::formats::read::colors::linear_color;
use crate::formats::read::tags;
use crate::mesh::{Boundary, Polygons, Scheme};
use crate::patch::check_point;
use crate::scene::Material;
use crate::spline::{Euclidean, normal_matrix};

pub(super) const NAMES: [&str; 6] = [
    "Polygon",
    "GeneralPolygon",
    "PointsPolygons",
    "PointsGeneralPolygons",
    "SubdivisionMesh",
    "HierarchicalSubdivisionMesh",
];

pub(super) struct Mesh {
    pub polygons: Polygons,
    pub material: Material,
    /// If it is a cage.
    pub scheme: Option<Scheme>,
    /// The parameters and tags that could not be used.
    pub skipped: Vec<String>,
}

/// Which points the faces have.
struct Topology {
    /// For each face, the number of its loops. All but the first are holes.
    loops: Vec<usize>,
    /// For each loop, the number of its corners.
    sizes: Vec<usize>,
    /// For each corner, its point.
    vertices: Vec<usize>,
}

fn wholes(request: &Request, index: usize) -> Result<Vec<usize>> {
    let wholes = request
        .list(index)
        .and_then(|list| list.iter().copied().map(text::whole).collect());
    let cause = || format!("argument {} must be an array of whole numbers", index + 1);
    wholes.ok_or_else(|| request.error(cause()))
}

impl Topology {
    fn of(request: &Request, point_count: usize) -> Result<Self> {
        let all_points = || (0..point_count).collect();
        let (loops, sizes, vertices) = match request.name.as_str() {
            "Polygon" => (None, vec![point_count], all_points()),
            "GeneralPolygon" => {
                let sizes = wholes(request, 0)?;
                (Some(vec![sizes.len()]), sizes, all_points())
            }
            "PointsPolygons" => (None, wholes(request, 0)?, wholes(request, 1)?),
            "PointsGeneralPolygons" => (
                Some(wholes(request, 0)?),
                wholes(request, 1)?,
                wholes(request, 2)?,
            ),
            _ => (None, wholes(request, 1)?, wholes(request, 2)?),
        };
        let topology = Self {
            loops: loops.unwrap_or_else(|| vec![1; sizes.len()]),
            sizes,
            vertices,
        };
        let sum = |counts: &[usize]| {
            counts
                .iter()
                .fold(0, |sum: usize, &count| sum.saturating_add(count))
        };
        if sum(&topology.loops) != topology.sizes.len()
            || sum(&topology.sizes) != topology.vertices.len()
        {
            return Err(request
                .error("the counts of loops and corners do not add up to the number of vertices"));
        }
        if topology.loops.contains(&0) || topology.sizes.iter().any(|&size| size < 3) {
            return Err(request.error("a face has fewer than three corners"));
        }
        if let Some(invalid) = topology
            .vertices
            .iter()
            .find(|&&vertex| vertex >= point_count)
        {
            return Err(request.error(format_args!(
                "index {invalid} is out of range: there are {point_count} points, numbered from 0"
            )));
        }
        Ok(topology)
    }

    /// The corners of each polygon, and the face that it is of. A face with holes is cut into triangles.
    fn polygons(&self, points: &[DVec3]) -> Vec<(Vec<usize>, usize)> {
        let mut polygons = Vec::with_capacity(self.loops.len());
        let mut sizes = self.sizes.iter();
        let mut first = 0;
        for (face, &loops) in self.loops.iter().enumerate() {
            let mut ends = Vec::new();
            for size in sizes.by_ref().take(loops) {
                ends.push(ends.last().unwrap_or(&0) + size);
            }
            let count = ends.pop().unwrap_or(0);
            if ends.is_empty() {
                polygons.push(((first..first + count).collect(), face));
            } else {
                let outline: Vec<DVec3> = self.vertices[first..][..count]
                    .iter()
                    .map(|&vertex| points[vertex])
                    .collect();
                for triangle in around_holes(&outline, &ends) {
                    polygons.push((triangle.map(|corner| first + corner).into(), face));
                }
            }
            first += count;
        }
        polygons
    }
}

/// Triangles that fill an outline but for its holes, which start at `holes`, wound as it is.
fn around_holes(corners: &[DVec3], holes: &[usize]) -> Vec<[usize; 3]> {
    let area =
        |a: usize, b: usize, c: usize| (corners[b] - corners[a]).cross(corners[c] - corners[a]);
    let normal = (2..holes[0])
        .map(|k| area(0, k - 1, k))
        .sum::<DVec3>()
        .normalize_or(DVec3::Z);
    let (x, y) = normal.any_orthonormal_pair();
    let flat = corners
        .iter()
        .map(|&corner| [x, y].map(|axis| axis.dot(corner - corners[0])));
    let mut found = Vec::<usize>::new();
    earcut::Earcut::new().earcut(flat, holes, &mut found);
    let wound = |&[a, b, c]: &[usize; 3]| {
        let is_reversed = area(a, b, c).dot(normal) < 0.0;
        if is_reversed { [a, c, b] } else { [a, b, c] }
    };
    found.as_chunks().0.iter().map(wound).collect()
}

/// `None` if the request has no points of a kind that is supported.
pub(super) fn read(request: &Request, state: &State) -> Result<Option<Mesh>> {
    let points: Vec<DVec3> = match (request.parameter("P"), request.parameter("Pw")) {
        (Some(numbers), _) => numbers.chunks_exact(3).map(DVec3::from_slice).collect(),
        (_, Some(numbers)) => numbers
            .chunks_exact(4)
            .map(|point| DVec3::project(glam::DVec4::from_slice(point)))
            .collect(),
        _ => return Ok(None),
    };
    let topology = Topology::of(request, points.len())?;
    let mut polygons = Polygons::default();
    for point in points {
        let point = DVec3::project(state.transform * point.extend(1.0));
        check_point(point).map_err(|error| request.error(error))?;
        polygons.positions.push(point);
    }
    let faces = topology.polygons(&polygons.positions);
    for (corners, _) in &faces {
        let vertex = |&corner: &usize| topology.vertices[corner] as u32;
        polygons.faces.push(corners.iter().map(vertex));
    }

    let mut skipped: Vec<String> = variables::skipped_opacity(request)
        .into_iter()
        .map(str::to_owned)
        .collect();
    let point_count = polygons.positions.len();
    // Without a declaration, the number of values tells what they belong to.
    let mut by_corner = |name: &str, values: Option<Vec<DVec3>>| {
        let mut found = Vec::new();
        let Some(values) = values else {
            return found;
        };
        let class = request.class_of(name).unwrap_or_default();
        let pick: &dyn Fn(usize, usize) -> usize = match values.len() {
            1 => &|_, _| 0,
            count if count == point_count && !class.starts_with("face") && class != "uniform" => {
                &|corner, _| topology.vertices[corner]
            }
            count if count == topology.vertices.len() => &|corner, _| corner,
            count if count == topology.loops.len() => &|_, face| face,
            _ => {
                skipped.push(name.into());
                return found;
            }
        };
        for (corners, face) in &faces {
            found.extend(corners.iter().map(|&corner| values[pick(corner, *face)]));
        }
        found
    };
    let mut colors = variables::colors(request);
    let material = variables::material(request, state, &mut colors);
    let for_normals = normal_matrix(&DMat3::from_mat4(state.transform));
    let normals = request
        .parameter("N")
        .map(|numbers| numbers.chunks_exact(3).map(DVec3::from_slice).collect());
    polygons.colors = by_corner("Cs", colors)
        .into_iter()
        .map(|color| linear_color(color, 1.0))
        .collect();
    polygons.uvs = by_corner("st", variables::texture_coordinates(request))
        .into_iter()
        .map(DVec3::truncate)
        .collect();
    polygons.normals = by_corner("N", normals)
        .into_iter()
        .map(|normal| (for_normals * normal).normalize_or_zero().as_vec3())
        .collect();
    if state.turns_over() {
        polygons.turn_over();
    }

    let mut mesh = Mesh {
        polygons,
        material,
        scheme: None,
        skipped,
    };
    if request.name.ends_with("SubdivisionMesh") {
        mesh.make_cage(request)?;
    }
    Ok(Some(mesh))
}

impl Mesh {
    /// Reads the scheme and the tags.
    fn make_cage(&mut self, request: &Request) -> Result<()> {
        self.scheme = match request.string(0) {
            Some("catmull-clark") => Some(Scheme::CatmullClark),
            Some("loop") => Some(Scheme::Loop),
            Some("bilinear") => return Ok(()),
            _ => {
                return Err(
                    request.error("the scheme must be \"catmull-clark\", \"loop\" or \"bilinear\"")
                );
            }
        };
        self.polygons.rules.boundary = Boundary::None;
        // The tags may be left out, and then the parameters follow at once.
        let Some(names) = request.strings(3).filter(|_| request.list(5).is_some()) else {
            return Ok(());
        };
        let malformed =
            || request.error("the tags need counts of their arguments, and that many of each kind");
        let is_hierarchical = request.name.starts_with("Hierarchical");
        let kinds = if is_hierarchical { 3 } else { 2 };
        let counts = wholes(request, 4)?;
        let integers: Vec<u32> = wholes(request, 5)?
            .into_iter()
            .map(|integer| integer as u32)
            .collect();
        let strings = request.strings(7).unwrap_or_default();
        let strings: Vec<&str> = strings.iter().map(String::as_str).collect();
        let mut integers = &integers[..];
        let mut floats = request.list(6).ok_or_else(malformed)?;
        let mut strings = &strings[..];
        if counts.len() != kinds * names.len() {
            return Err(malformed());
        }
        for (name, counts) in names.iter().zip(counts.chunks_exact(kinds)) {
            let integers = integers.split_off(..counts[0]).ok_or_else(malformed)?;
            let floats = floats.split_off(..counts[1]).ok_or_else(malformed)?;
            let strings = strings
                .split_off(..counts.get(2).copied().unwrap_or(0))
                .ok_or_else(malformed)?;
            let (name, integers) = match (name.as_str(), integers) {
                (name @ "interpolateboundary", []) => (name, &[1][..]),
                // RenderMan's 0 is OpenSubdiv's 5, and its other rules are smooth like the default.
                (name @ "facevaryinginterpolateboundary", [0]) => (name, &[5][..]),
                (name @ "facevaryinginterpolateboundary", _) => (name, &[4][..]),
                other => other,
            };
            if !tags::apply(name, integers, floats, strings, &mut self.polygons) {
                self.skipped.push(name.into());
            }
        }
        Ok(())
    }
}
