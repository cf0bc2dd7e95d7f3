//! Trimmed faces, and the solids that they bound.
//!
//! ```text
//! build, trim, sew   faces that share edges
//! sample             each edge divided once, for all its faces
//! chart, cut         a face's loops in the plane of its parameters
//! domain             Delaunay's triangles between them: a web
//! gauge, refine      the web within the tolerance
//! mesher, orient     all of that for a solid, with its faces wound alike
//! fit                a coarse web as bicubic patches, which a frame refines like any others
//! ```

mod apexes;
pub(crate) mod approximate;
mod build;
mod chart;
mod cut;
mod domain;
mod extent;
mod fit;
mod gauge;
mod lathe;
mod mesher;
mod orient;
mod path;
mod prism;
mod refine;
mod sample;
mod sew;
mod sheet;
mod surface;
mod swept;
mod tile;
mod trim;
mod web;

use std::f64::consts::PI;
use std::sync::OnceLock;

use glam::{DVec2, DVec3};

pub(crate) use self::build::Builder;
pub(crate) use self::chart::{Spot, encloses};
use self::extent::Extent;
pub(crate) use self::fit::Fitting;
pub(crate) use self::mesher::Meshing;
pub(crate) use self::path::{Path, Stretch};
pub(crate) use self::prism::{Region, prism};
pub(crate) use self::surface::{Surface, frame};
pub use self::trim::TrimmedFace;
pub(crate) use self::trim::{lifted, rectangle, signed_area};
pub(crate) use self::web::sides;
use crate::hashed::HashMap;
use crate::spline::angles;
use crate::words::grouped;

/// Trimmed faces that share edges: a CAD part, or an open shell.
///
/// [`Solid::tessellate`] makes a mesh with few triangles. [`Solid::patches`] makes patches, which
/// a GPU refines in every frame.
///
/// ```
/// use teaset::glam::{DVec2, dvec2, dvec3};
/// use teaset::spline::{Knots, Nurbs, NurbsSurface};
/// use teaset::{Solid, TrimmedFace};
///
/// let knots = Knots::clamped(1, &[0.0, 1.0])?;
/// let corners = [(0.0, 0.0), (0.0, 2.0), (2.0, 0.0), (2.0, 2.0)].map(|(x, y)| dvec3(x, y, 0.0));
/// let plate = NurbsSurface::new([knots.clone(), knots], corners)?;
/// let hole = Nurbs::circle(dvec2(0.5, 0.5), 0.25 * DVec2::X, 0.25 * DVec2::Y)?;
/// let solid = Solid::sewn([TrimmedFace::new(plate, &[], &[vec![hole]])?]);
///
/// let mesh = solid.tessellate(0.001, None)?;
/// assert!((0..mesh.vertices.len() as u32).all(|k| mesh.position(k).distance(dvec3(1.0, 1.0, 0.0)) > 0.499));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Solid {
    vertices: Vec<DVec3>,
    edges: Vec<Edge>,
    pub(crate) faces: Vec<Face>,
    extent: OnceLock<Extent>,
}

#[derive(Clone, Debug)]
struct Edge {
    stretch: Stretch,
    vertices: [u32; 2],
}

/// An edge of a [`Solid`], as one step of a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EdgeUse {
    /// The number of the edge.
    pub edge: u32,
    /// Whether the loop goes the way of the edge's curve.
    pub is_forward: bool,
}

impl EdgeUse {
    #[must_use]
    pub(crate) fn reversed(self) -> Self {
        Self {
            is_forward: !self.is_forward,
            ..self
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Face {
    pub surface: Surface,
    pub loops: Vec<Vec<EdgeUse>>,
    /// Whether its outside is against the surface's normal.
    pub is_reversed: bool,
    /// Whether the loops are known to have the face on their left, seen from outside.
    pub is_oriented: bool,
    /// What its file calls it: the number of an entity, or of a line.
    pub entity: u64,
    pub material: u32,
    /// The texture coordinates at the corners of a sheet, in the order of a patch's.
    pub uvs: Option<[DVec2; 4]>,
}

impl Face {
    pub fn on(surface: Surface) -> Self {
        Self {
            surface,
            loops: Vec::new(),
            is_reversed: false,
            is_oriented: false,
            entity: 0,
            material: 0,
            uvs: None,
        }
    }

    /// Makes its other side the outside.
    pub fn turn_over(&mut self) {
        self.is_reversed ^= true;
        self.loops.iter_mut().for_each(|uses| reverse(uses));
    }

    fn uses(&self) -> impl Iterator<Item = EdgeUse> {
        self.loops.iter().flatten().copied()
    }

    /// The texture coordinates at these parameters.
    pub fn texture_at(&self, uv: DVec2) -> DVec2 {
        let Surface::Sheet(sheet) = &self.surface else {
            return uv;
        };
        let [u, v] = [0, 1].map(|axis| {
            let [start, end] = sheet.domain(axis);
            (uv[axis] - start) / (end - start)
        });
        match self.uvs {
            Some([a, b, c, d]) => a.lerp(b, u).lerp(d.lerp(c, u), v),
            None => DVec2::new(u, v),
        }
    }
}

/// Makes a loop go the other way round.
pub(crate) fn reverse(uses: &mut [EdgeUse]) {
    uses.reverse();
    for step in uses {
        *step = step.reversed();
    }
}

/// How fine a mesh is to be.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fineness {
    pub tolerance: f64,
    /// The most that the normal turns along a side, in radians.
    pub angle: f64,
    /// If sides are to become cubics: how far those may be from the surface.
    pub misfit: Option<f64>,
}

impl Fineness {
    pub fn new(tolerance: f64, angle: Option<f64>) -> Self {
        Self {
            tolerance,
            angle: angle.unwrap_or(PI),
            misfit: None,
        }
    }

    fn has_angle(&self) -> bool {
        self.angle < PI
    }

    /// Of a side of this `length`, whose normals at both ends have this `cosine`. A sheet may have a
    /// crease, across which no side would ever be short enough.
    fn turns_too_far(&self, cosine: f64, length: f64, surface: &Surface) -> bool {
        let is_tiny = matches!(surface, Surface::Sheet(_)) && length < 0.25 * self.tolerance;
        self.has_angle() && !is_tiny && cosine < angles::cos(self.angle) - 1e-7
    }
}

/// Why a face has no triangles.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Flaw {
    #[error("its points are not finite")]
    NotFinite,
    #[error("it has no loop, and its surface has no end")]
    NoLoops,
    #[error("its loops do not enclose a region")]
    Direction,
    #[error("its loops go round its surface in a way that encloses nothing")]
    Winding,
    #[error("its loops cross each other")]
    Tangled,
    #[error("its edges are far from its surface")]
    Astray,
    #[error(
        "it takes more than the limit of {} vertices",
        grouped(refine::MAX_CORNERS)
    )]
    FaceTooLarge,
    #[error(
        "its solid takes more than the limit of {} vertices",
        grouped(mesher::MAX_CORNERS)
    )]
    SolidTooLarge,
}

impl Solid {
    /// The number of its faces.
    pub fn face_count(&self) -> usize {
        self.faces.len()
    }

    /// The number of edges with a face on only one side. A closed solid has none.
    pub fn open_edges(&self) -> usize {
        self.use_counts()
            .into_iter()
            .filter(|&count| count == 1)
            .count()
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    fn use_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.edges.len()];
        for step in self.faces.iter().flat_map(Face::uses) {
            counts[step.edge as usize] += 1;
        }
        counts
    }

    /// Some of its faces, with only the edges and vertices that they use.
    pub(crate) fn part(&self, faces: &[usize]) -> Self {
        let mut part = Self::default();
        let mut edges: HashMap<u32, u32> = HashMap::default();
        let mut vertices: HashMap<u32, u32> = HashMap::default();
        for &face in faces {
            let mut face = self.faces[face].clone();
            for step in face.loops.iter_mut().flatten() {
                step.edge = *edges.entry(step.edge).or_insert_with(|| {
                    let mut edge = self.edges[step.edge as usize].clone();
                    for vertex in &mut edge.vertices {
                        *vertex = *vertices.entry(*vertex).or_insert_with(|| {
                            part.vertices.push(self.vertices[*vertex as usize]);
                            part.vertices.len() as u32 - 1
                        });
                    }
                    part.edges.push(edge);
                    part.edges.len() as u32 - 1
                });
            }
            part.faces.push(face);
        }
        part
    }
}
