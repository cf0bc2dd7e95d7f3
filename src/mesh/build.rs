//! From tables to a winged-edge mesh, in linear time. No face is lost: what is not a surface is cut until it is.

use super::error::Repairs;
use super::sides::{Sides, bits};
use super::{
    DirectedEdge, INFINITELY_SHARP, MeshError, PolygonMesh, Polygons, VertexId, WingedEdge,
};
use crate::hashed::{HashMap, HashSet};

impl PolygonMesh {
    /// Builds the mesh, repairing what it must. Faces keep their order. So do vertices, but for those that are unused,
    /// merged or split.
    ///
    /// # Errors
    /// If there are no faces, an index is out of range, a position is not finite, or a list has the wrong length.
    pub fn new(polygons: &Polygons) -> Result<(Self, Repairs), MeshError> {
        Self::build(polygons, true).map(|(mesh, repairs, _)| (mesh, repairs))
    }

    /// Builds a mesh in which vertices that are at one place stay apart.
    /// Also returns the vertex of the tables that each came from.
    pub(crate) fn unwelded(polygons: &Polygons) -> Result<(Self, Repairs, Vec<u32>), MeshError> {
        let (mesh, repairs, sources) = Self::build(polygons, false)?;
        Ok((
            mesh,
            repairs,
            sources.unwrap_or_else(|| (0..polygons.positions.len() as u32).collect()),
        ))
    }

    fn build(
        polygons: &Polygons,
        weld: bool,
    ) -> Result<(Self, Repairs, Option<Vec<u32>>), MeshError> {
        check(polygons)?;
        let (mut mesh, repairs, sources) = Self::tidy(polygons).map_or_else(
            || Self::repaired(polygons, weld),
            |mesh| (mesh, Repairs::default(), None),
        );
        if !mesh.positions.iter().all(|position| position.is_finite()) {
            return Err(MeshError::NotFinite);
        }
        mesh.holes = vec![
            false;
            if polygons.holes.is_empty() {
                0
            } else {
                polygons.faces.len()
            }
        ];
        for &face in &polygons.holes {
            mesh.holes[face as usize] = true;
        }
        mesh.materials = polygons.materials.clone();
        mesh.rules = polygons.rules;
        Ok((mesh, repairs, sources))
    }

    /// Takes over what `polygons` have for each corner. `edges` has the edge that starts at each,
    /// unless the corner was dropped.
    fn adopt_corners(&mut self, polygons: &Polygons, edges: &[DirectedEdge]) {
        fn by_edge<T: Copy + Default>(
            values: &[T],
            edges: &[DirectedEdge],
            count: usize,
        ) -> Vec<T> {
            if values.len() != edges.len() {
                return Vec::new();
            }
            let mut placed = vec![T::default(); count];
            for (&value, &edge) in values.iter().zip(edges) {
                if edge != DirectedEdge::NONE {
                    placed[edge.index()] = value;
                }
            }
            placed
        }
        let count = 2 * self.topology.edges().len();
        self.uvs = by_edge(&polygons.uvs, edges, count);
        self.colors = by_edge(&polygons.colors, edges, count);
        self.normals = by_edge(&polygons.normals, edges, count);
    }

    /// The mesh, if it needs no repair.
    fn tidy(polygons: &Polygons) -> Option<Self> {
        let topology = WingedEdge::from_tidy_faces(&polygons.faces, polygons.positions.len())?;
        let open = topology.edges().filter(|&edge| topology.is_boundary(edge));
        let mut places = HashSet::default();
        let mut ends = open.map(|edge| polygons.positions[topology.start(edge.forward()).index()]);
        if !ends.all(|position| places.insert(bits(position))) {
            return None;
        }
        let mut mesh = Self::bare(topology, polygons.positions.clone());
        if polygons.has_corner_values() {
            let topology = &mesh.topology;
            let mut edges = Vec::with_capacity(polygons.faces.corners().len());
            edges.extend(topology.faces().flat_map(|face| topology.face_edges(face)));
            mesh.adopt_corners(polygons, &edges);
        }
        if !(polygons.creases.is_empty() && polygons.corners.is_empty()) {
            let unchanged: Vec<u32> = (0..polygons.positions.len() as u32).collect();
            mesh.sharpen(polygons, &unchanged, &unchanged);
        }
        Some(mesh)
    }

    fn repaired(polygons: &Polygons, weld: bool) -> (Self, Repairs, Option<Vec<u32>>) {
        let mut merged: Vec<u32> = (0..polygons.positions.len() as u32).collect();
        let mut sides = Sides::new(&polygons.faces, &merged);
        let welded_vertices = if weld {
            sides.weld_open_ends(&polygons.positions, &mut merged)
        } else {
            0
        };
        if welded_vertices > 0 {
            sides = Sides::new(&polygons.faces, &merged);
        }
        // Faces that repeat others get a second set of vertices, numbered on from the first.
        let count = polygons.positions.len() as u32;
        let repeats = match sides.repairs.branching_edges {
            0 => Vec::new(),
            _ => sides.repeats(),
        };
        if !repeats.is_empty() {
            let flagged = polygons.faces.iter().zip(&repeats);
            let faces = flagged.map(|(face, &is_repeat)| {
                let offset = count * u32::from(is_repeat);
                face.iter().map(move |vertex| vertex + offset)
            });
            merged.extend(merged.clone().into_iter().map(|vertex| vertex + count));
            sides = Sides::new(&faces.collect(), &merged);
        }
        let position = |vertex: u32| polygons.positions[(vertex % count) as usize];
        let mut orientation = sides.gluing.orient();
        sides.keep_winding(&mut orientation, position);
        let (mut topology, edges) = WingedEdge::glue(&sides.gluing, &orientation.flipped);

        // An edge of a face that was turned over starts at the corner after its own.
        let corners = || {
            (0..polygons.faces.len())
                .flat_map(|face| sides.gluing.sides_of(face).map(move |side| (face, side)))
        };
        let edge_at = |topology: &WingedEdge, (face, side): (usize, usize)| {
            if orientation.flipped[face] {
                topology.next(edges[side])
            } else {
                edges[side]
            }
        };
        let mut sources = vec![0; topology.vertices().len()];
        for corner in corners() {
            sources[topology.start(edge_at(&topology, corner)).index()] = sides.vertices[corner.1];
        }
        let sources = topology.sort_vertices(&sources, merged.len());
        let mut mesh = Self::bare(topology, sources.iter().copied().map(position).collect());
        if polygons.has_corner_values() {
            let mut edges = vec![DirectedEdge::NONE; polygons.faces.corners().len()];
            for corner in corners() {
                edges[sides.origins[corner.1] as usize] = edge_at(&mesh.topology, corner);
            }
            mesh.adopt_corners(polygons, &edges);
        }
        let repeated_faces = repeats.iter().filter(|&&is_repeat| is_repeat).count();
        mesh.repeats = repeats;
        let split_vertices = mesh.sharpen(polygons, &merged, &sources);
        let flipped = orientation.flipped.iter().filter(|&&is_flipped| is_flipped);
        let flipped_faces = flipped.count();
        let twisted_edges = orientation.cuts;
        (
            mesh,
            Repairs {
                welded_vertices,
                split_vertices,
                flipped_faces,
                twisted_edges,
                repeated_faces,
                ..sides.repairs
            },
            Some(sources.into_iter().map(|source| source % count).collect()),
        )
    }

    /// Applies the tags, and pins the copies of each vertex that was split. Returns how many were.
    fn sharpen(&mut self, polygons: &Polygons, merged: &[u32], sources: &[u32]) -> usize {
        let key = |[a, b]: [u32; 2]| [a.min(b), a.max(b)];
        if !polygons.creases.is_empty() {
            let creases: HashMap<[u32; 2], f32> = polygons
                .creases
                .iter()
                .map(|&(ends, sharpness)| (key(ends.map(|end| merged[end as usize])), sharpness))
                .collect();
            for edge in self.topology.edges() {
                let sharpness = creases.get(&key(self
                    .topology
                    .edge_vertices(edge)
                    .map(|vertex| sources[vertex.index()])));
                if let Some(&sharpness) = sharpness {
                    self.set_edge_sharpness(edge, sharpness);
                }
            }
        }
        for &(vertex, sharpness) in &polygons.corners {
            if let Ok(vertex) = sources.binary_search(&merged[vertex as usize]) {
                self.set_vertex_sharpness(VertexId::new(vertex), sharpness);
            }
        }
        let mut first = 0;
        let mut split = 0;
        for copies in sources.chunk_by(|a, b| a == b) {
            if copies.len() > 1 {
                for vertex in first..first + copies.len() {
                    self.set_vertex_sharpness(VertexId::new(vertex), INFINITELY_SHARP);
                }
                split += 1;
            }
            first += copies.len();
        }
        split
    }
}

fn check(polygons: &Polygons) -> Result<(), MeshError> {
    let Polygons {
        positions,
        faces,
        uvs,
        materials,
        creases,
        corners,
        holes,
        ..
    } = polygons;
    let tagged = creases
        .iter()
        .flat_map(|(ends, _)| ends)
        .chain(corners.iter().map(|(vertex, _)| vertex));
    let invalid_vertex = faces
        .corners()
        .iter()
        .chain(tagged)
        .find(|&&vertex| vertex as usize >= positions.len());
    if let Some(&index) =
        invalid_vertex.or(holes.iter().find(|&&face| face as usize >= faces.len()))
    {
        return Err(MeshError::Index(index as usize));
    }
    match faces.iter().position(|face| face.len() < 3) {
        Some(face) => Err(MeshError::ShortFace(face)),
        None if faces.is_empty() => Err(MeshError::Empty),
        None if ![0, faces.corners().len()].contains(&uvs.len()) => Err(MeshError::Count(
            "texture coordinates for every corner, or none",
        )),
        None if ![0, faces.len()].contains(&materials.len()) => {
            Err(MeshError::Count("a material for every face, or none"))
        }
        None => Ok(()),
    }
}
