//! A polygon mesh as it is, in the form that the tessellators give their results.

use glam::{DVec3, Vec3, Vec4};

use super::nets::origin_for;
use super::{Statistics, TriangleMesh, Vertex};
use crate::mesh::{DirectedEdge, FaceId, Faces, INFINITELY_SHARP, PolygonMesh, triangulate};

/// A run of faces takes the place of a patch. It ends at a change of material, or after this many corners.
const MAX_RUN: usize = 1 << 18;

impl TriangleMesh {
    /// The faces of `mesh` that are not holes. Normals that its file gave are kept. Others are smooth
    /// except across sharp edges, and those whose faces meet
    /// at more than `crease_angle` radians. Runs of faces take the place of patches.
    pub fn from_polygons(mesh: &PolygonMesh, crease_angle: f64) -> Self {
        Self::with_materials(mesh, crease_angle).0
    }

    /// The triangles of `mesh`, the material of each run of them, and the colour of each vertex if there are any.
    pub(crate) fn with_materials(
        mesh: &PolygonMesh,
        crease_angle: f64,
    ) -> (Self, Vec<u32>, Vec<Vec4>) {
        let topology = mesh.topology();
        let origin = origin_for(mesh.bounds());
        let (wedge_of, normals) = wedges(mesh, crease_angle);
        let mut result = Self {
            origin,
            ..Self::default()
        };
        let mut polygons = Faces::default();
        let mut materials = Vec::new();
        let mut colors = Vec::new();
        let mut vertices = vec![u32::MAX; normals.len()];
        let mut ids = vec![u32::MAX; mesh.positions().len()];
        let mut id_count = 0;
        let mut corners = Vec::new();
        let mut outline = Vec::new();
        let mut triangles = Vec::new();
        let mut run_corners = 0;
        for face in topology.faces().filter(|&face| !mesh.is_hole(face)) {
            if materials.last() != Some(&mesh.material(face)) || run_corners > MAX_RUN {
                result.patch_starts.push(result.vertices.len() as u32);
                materials.push(mesh.material(face));
                run_corners = 0;
            }
            let run = result.patch_starts[materials.len() - 1]..u32::MAX;
            for edge in topology.face_edges(face) {
                let wedge = wedge_of[edge.index()] as usize;
                if !run.contains(&vertices[wedge]) {
                    let id = &mut ids[topology.start(edge).index()];
                    (*id, id_count) = if *id == u32::MAX {
                        (id_count, id_count + 1)
                    } else {
                        (*id, id_count)
                    };
                    vertices[wedge] = result.vertices.len() as u32;
                    result.position_ids.push(*id);
                    colors.extend(mesh.colors.get(edge.index()));
                    let position = (mesh.start_position(edge) - origin).as_vec3();
                    let uv = mesh.uv(edge).unwrap_or_default().as_vec2();
                    result.vertices.push(Vertex {
                        position: position.into(),
                        normal: normals[wedge],
                        uv: uv.into(),
                    });
                }
                corners.push(vertices[wedge]);
                outline.push(mesh.start_position(edge));
            }
            triangulate(&outline, &mut triangles);
            result.triangles.extend(
                triangles
                    .drain(..)
                    .map(|triangle| triangle.map(|corner| corners[corner])),
            );
            run_corners += corners.len();
            polygons.push(corners.drain(..));
            outline.clear();
        }
        result.patch_starts.push(result.vertices.len() as u32);
        result.statistics = Statistics {
            vertices: result.vertices.len(),
            triangles: result.triangles.len(),
            ..Statistics::default()
        };
        (
            Self {
                polygons: Some(polygons),
                ..result
            },
            materials,
            colors,
        )
    }
}

/// A wedge is the corners at a vertex that share a normal, texture coordinates and a colour.
/// Returns the wedge of each directed edge, and the normal of each wedge.
fn wedges(mesh: &PolygonMesh, crease_angle: f64) -> (Vec<u32>, Vec<[f32; 3]>) {
    let topology = mesh.topology();
    let areas: Vec<DVec3> = topology.faces().map(|face| mesh.face_area(face)).collect();
    let area = |edge: &DirectedEdge| {
        let face = topology.face(*edge);
        areas.get(face.index()).copied().unwrap_or_default()
    };
    let cosine = crease_angle.cos();
    let is_crease = |edge: &DirectedEdge| {
        let left = area(edge);
        let right = area(&edge.reversed());
        let is_folded =
            left.dot(right) < cosine * (left.length_squared() * right.length_squared()).sqrt();
        is_folded
            || topology.is_boundary(edge.edge())
            || mesh.edge_sharpness(edge.edge()) >= INFINITELY_SHARP
    };
    let given = |edge: &DirectedEdge| *mesh.normals.get(edge.index()).unwrap_or(&Vec3::ZERO);
    let attributes =
        |edge: &DirectedEdge| (mesh.uv(*edge), mesh.colors.get(edge.index()), given(edge));
    let mut wedge_of = vec![0; 2 * topology.edges().len()];
    let mut normals = Vec::new();
    let mut fan = Vec::new();
    for vertex in topology.vertices() {
        let sectors = topology.sectors(vertex, &mut fan, is_crease);
        for sector in sectors.filter(|sector| topology.face(sector[0]) != FaceId::OUTSIDE) {
            let sum: DVec3 = sector.iter().map(area).sum();
            let normal = sum.normalize_or(DVec3::Z).as_vec3();
            for wedge in sector.chunk_by(|a, b| attributes(a) == attributes(b)) {
                for edge in wedge {
                    wedge_of[edge.index()] = normals.len() as u32;
                }
                // A face may have been turned over since its normals were given.
                let own = given(&wedge[0]).normalize_or(normal);
                let is_backward = own.as_dvec3().dot(area(&wedge[0]).normalize_or_zero()) < -0.5;
                normals.push(if is_backward { -own } else { own }.into());
            }
        }
    }
    (wedge_of, normals)
}
