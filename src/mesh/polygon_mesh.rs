use glam::{DVec2, DVec3, Vec3, Vec4};

use super::{DirectedEdge, EdgeId, FaceId, VertexId, WingedEdge};
use crate::spline::Bounds;

/// An edge or a vertex this sharp, or sharper, stays sharp at every level. Anything less wears off by 1 in each step.
pub const INFINITELY_SHARP: f32 = 10.0;

/// What subdivision does at a boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundary {
    /// Faces that touch it are holes.
    None,
    /// Its edges are sharp.
    Edges,
    /// Its edges are sharp, and a vertex with only one face stays where it is.
    #[default]
    EdgesAndCorners,
}

/// Which vertices of a seam in the texture coordinates keep their values. Between those it is a smooth curve. Each rule keeps
/// more than the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum UvSeams {
    Smooth,
    /// Those where an island has only one face.
    Corners,
    /// Also those where more than two islands meet.
    CornersPlus1,
    /// Also those where a seam ends, and those across from a corner.
    CornersPlus2,
    /// All of them.
    #[default]
    Straight,
}

/// The choices in OpenSubdiv's rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rules {
    /// What happens at a boundary.
    pub boundary: Boundary,
    /// Whether sharpness is smoothed along a crease by Chaikin's rule as it wears off.
    pub chaikin: bool,
    /// Whether Catmull-Clark takes the weights that make triangles smoother.
    pub smooth_triangles: bool,
    /// Whether texture coordinates are linear everywhere. Otherwise they are smooth, but linear along their
    /// seams unless a file says otherwise.
    pub linear_uvs: bool,
    pub(crate) uv_seams: UvSeams,
}

/// A winged-edge mesh with positions, texture coordinates, materials and sharpness: a model, or the cage of one.
///
/// Methods panic on a handle that is not of this mesh.
#[derive(Clone, Debug)]
pub struct PolygonMesh {
    pub(crate) topology: WingedEdge,
    pub(crate) positions: Vec<DVec3>,
    /// By directed edge, for the corner at its start. This and the lists below are empty if they have nothing to say.
    pub(crate) uvs: Vec<DVec2>,
    /// By directed edge: linear colours with alpha, and the normals that the file gave, or zero.
    pub(crate) colors: Vec<Vec4>,
    pub(crate) normals: Vec<Vec3>,
    /// By face: whether it repeats an earlier one. Subdivision takes it for a hole.
    pub(crate) repeats: Vec<bool>,
    pub(crate) materials: Vec<u32>,
    pub(crate) holes: Vec<bool>,
    pub(crate) edge_sharpness: Vec<f32>,
    pub(crate) vertex_sharpness: Vec<f32>,
    pub(crate) rules: Rules,
}

impl PolygonMesh {
    /// With nothing but its shape.
    pub(crate) fn bare(topology: WingedEdge, positions: Vec<DVec3>) -> Self {
        Self {
            topology,
            positions,
            uvs: Vec::new(),
            colors: Vec::new(),
            normals: Vec::new(),
            repeats: Vec::new(),
            materials: Vec::new(),
            holes: Vec::new(),
            edge_sharpness: Vec::new(),
            vertex_sharpness: Vec::new(),
            rules: Rules::default(),
        }
    }

    /// Whether subdivision leaves `face` out.
    pub(crate) fn is_left_out(&self, face: FaceId) -> bool {
        self.is_hole(face) || self.repeats.get(face.index()) == Some(&true)
    }

    /// The mean colour of a face's corners, in a mesh that has colours.
    pub(crate) fn face_color(&self, face: FaceId) -> Vec4 {
        let corners = self.topology.face_edges(face).count() as f32;
        self.topology
            .face_edges(face)
            .map(|edge| self.colors[edge.index()])
            .sum::<Vec4>()
            / corners
    }

    /// Which vertices, edges and faces meet.
    pub fn topology(&self) -> &WingedEdge {
        &self.topology
    }

    /// By vertex.
    pub fn positions(&self) -> &[DVec3] {
        &self.positions
    }

    /// By vertex.
    pub fn positions_mut(&mut self) -> &mut [DVec3] {
        self.normals = Vec::new();
        &mut self.positions
    }

    /// The position of the vertex that `edge` leaves.
    pub fn start_position(&self, edge: DirectedEdge) -> DVec3 {
        self.positions[self.topology.start(edge).index()]
    }

    /// The texture coordinates at the start of `edge` in the face on its left, if the mesh has any.
    pub fn uv(&self, edge: DirectedEdge) -> Option<DVec2> {
        self.uvs.get(edge.index()).copied()
    }

    /// The number of a face's material. It is 0 if none were given.
    pub fn material(&self, face: FaceId) -> u32 {
        self.materials.get(face.index()).copied().unwrap_or(0)
    }

    /// Whether `face` shapes the surface without being part of it.
    pub fn is_hole(&self, face: FaceId) -> bool {
        self.holes.get(face.index()) == Some(&true)
    }

    /// From 0, for smooth, to [`INFINITELY_SHARP`].
    pub fn edge_sharpness(&self, edge: EdgeId) -> f32 {
        self.edge_sharpness
            .get(edge.index())
            .copied()
            .unwrap_or(0.0)
    }

    /// From 0, for smooth, to [`INFINITELY_SHARP`].
    pub fn vertex_sharpness(&self, vertex: VertexId) -> f32 {
        self.vertex_sharpness
            .get(vertex.index())
            .copied()
            .unwrap_or(0.0)
    }

    /// See [`PolygonMesh::edge_sharpness`].
    pub fn set_edge_sharpness(&mut self, edge: EdgeId, sharpness: f32) {
        self.edge_sharpness.resize(self.topology.edges().len(), 0.0);
        self.edge_sharpness[edge.index()] = in_range(sharpness);
    }

    /// See [`PolygonMesh::vertex_sharpness`].
    pub fn set_vertex_sharpness(&mut self, vertex: VertexId, sharpness: f32) {
        self.vertex_sharpness.resize(self.positions.len(), 0.0);
        self.vertex_sharpness[vertex.index()] = in_range(sharpness);
    }

    /// How it subdivides.
    pub fn rules(&self) -> Rules {
        self.rules
    }

    /// A box around the vertices.
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.positions.iter().copied()).expect("a mesh has a face")
    }

    /// The normal of `face` times its area.
    pub fn face_area(&self, face: FaceId) -> DVec3 {
        let mut corners = self
            .topology
            .face_edges(face)
            .map(|edge| self.start_position(edge));
        let first = corners.next().unwrap_or_default();
        corners
            .fold((DVec3::ZERO, DVec3::ZERO), |(area, last), corner| {
                (area + last.cross(corner - first) / 2.0, corner - first)
            })
            .0
    }

    /// Makes each edge infinitely sharp whose faces meet at more than `radians`.
    pub fn crease_by_angle(&mut self, radians: f64) {
        let normals: Vec<DVec3> = self
            .topology
            .faces()
            .map(|face| self.face_area(face).normalize_or_zero())
            .collect();
        for edge in self.topology.edges() {
            if let [Some(left), Some(right)] = self
                .topology
                .edge_faces(edge)
                .map(|face| normals.get(face.index()))
                && left.cross(*right).length().atan2(left.dot(*right)) > radians
            {
                self.set_edge_sharpness(edge, INFINITELY_SHARP);
            }
        }
    }

    /// Whether the faces on the two sides of `edge` disagree about its texture coordinates. A boundary does.
    pub fn is_uv_seam(&self, edge: EdgeId) -> bool {
        let agree =
            |edge: DirectedEdge| self.uv(edge) == self.uv(self.topology.next(edge.reversed()));
        self.topology.is_boundary(edge)
            || !(agree(edge.forward()) && agree(edge.forward().reversed()))
    }

    /// The bytes that the mesh holds on the heap.
    pub fn heap_size(&self) -> usize {
        fn bytes<T>(list: &Vec<T>) -> usize {
            list.capacity() * size_of::<T>()
        }
        let Self {
            topology,
            positions,
            uvs,
            colors,
            normals,
            repeats,
            materials,
            holes,
            edge_sharpness,
            vertex_sharpness,
            rules: _,
        } = self;
        let records = bytes(&topology.edges) + bytes(&topology.vertices) + bytes(&topology.faces);
        records
            + bytes(positions)
            + bytes(uvs)
            + bytes(colors)
            + bytes(normals)
            + bytes(repeats)
            + bytes(materials)
            + bytes(holes)
            + bytes(edge_sharpness)
            + bytes(vertex_sharpness)
    }
}

/// Not a number counts as smooth.
fn in_range(sharpness: f32) -> f32 {
    if sharpness > 0.0 {
        sharpness.min(INFINITELY_SHARP)
    } else {
        0.0
    }
}
