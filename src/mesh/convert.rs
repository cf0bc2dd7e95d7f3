//! Between a mesh and the other ways to store one: tables, independent faces, and adjacency lists.

use glam::DVec3;

use super::{EdgeId, FaceId, MeshError, PolygonMesh, Polygons, Repairs, VertexId, Welder};
use crate::hashed::HashMap;
use crate::spline::Bounds;

impl PolygonMesh {
    /// The mesh as a table of vertices and a table of faces, with everything that it carries.
    pub fn to_polygons(&self) -> Polygons {
        let topology = &self.topology;
        let number = |vertex: VertexId| vertex.index() as u32;
        let ends = |edge: EdgeId| topology.edge_vertices(edge).map(number);
        let creases = topology
            .edges()
            .map(|edge| (ends(edge), self.edge_sharpness(edge)));
        let corners = topology
            .vertices()
            .map(|vertex| (number(vertex), self.vertex_sharpness(vertex)));
        Polygons {
            uvs: self.by_corner(&self.uvs),
            colors: self.by_corner(&self.colors),
            normals: self.by_corner(&self.normals),
            materials: self.materials.clone(),
            creases: creases.filter(|&(_, sharpness)| sharpness > 0.0).collect(),
            corners: corners.filter(|&(_, sharpness)| sharpness > 0.0).collect(),
            holes: topology
                .faces()
                .filter(|&face| self.is_hole(face))
                .map(|face| face.index() as u32)
                .collect(),
            rules: self.rules,
            ..Polygons::new(
                self.positions.iter().copied(),
                topology
                    .faces()
                    .map(|face| topology.face_vertices(face).map(number)),
            )
        }
    }

    /// Values that are stored by directed edge, for each corner of each face in turn.
    fn by_corner<T: Copy>(&self, values: &[T]) -> Vec<T> {
        let faces = self.topology.faces().take_while(|_| !values.is_empty());
        let edges = faces.flat_map(|face| self.topology.face_edges(face));
        edges.map(|edge| values[edge.index()]).collect()
    }

    /// A mesh of faces that each list their own positions. Corners within `tolerance` of each other become one vertex.
    ///
    /// # Errors
    /// As for [`PolygonMesh::new`].
    pub fn from_independent_faces(
        faces: &[impl AsRef<[DVec3]>],
        tolerance: f64,
    ) -> Result<(Self, Repairs), MeshError> {
        let corners = || faces.iter().flat_map(|face| face.as_ref().iter().copied());
        let bounds = Bounds::around(corners()).ok_or(MeshError::Empty)?;
        if !corners().all(DVec3::is_finite) {
            return Err(MeshError::NotFinite);
        }
        let least = (1e-14 * bounds.diagonal()).max(f64::MIN_POSITIVE);
        let mut welder = Welder::new(tolerance.max(least), bounds.center());
        let mut polygons = Polygons::default();
        for face in faces {
            polygons.faces.push(face.as_ref().iter().map(|&corner| {
                let vertex = welder.weld(corner);
                polygons
                    .positions
                    .extend((vertex as usize == polygons.positions.len()).then_some(corner));
                vertex
            }));
        }
        Self::new(&polygons)
    }

    /// The positions of each face's corners.
    pub fn to_independent_faces(&self) -> Vec<Vec<DVec3>> {
        let corners = |face: FaceId| {
            let edges = self.topology.face_edges(face);
            edges.map(|edge| self.start_position(edge)).collect()
        };
        self.topology.faces().map(corners).collect()
    }

    /// For each vertex, its neighbours counter-clockwise, with a `None` where the outside lies between two.
    pub fn to_adjacency_lists(&self) -> Vec<Vec<Option<u32>>> {
        let topology = &self.topology;
        let entries = |edge| {
            std::iter::once(Some(topology.end(edge).index() as u32))
                .chain((topology.face(edge) == FaceId::OUTSIDE).then_some(None))
        };
        topology
            .vertices()
            .map(|vertex| topology.vertex_edges(vertex).flat_map(entries).collect())
            .collect()
    }

    /// The mesh with these [adjacency lists](PolygonMesh::to_adjacency_lists).
    ///
    /// # Errors
    /// If the lists disagree with each other, or as for [`PolygonMesh::new`].
    pub fn from_adjacency_lists(
        positions: &[DVec3],
        lists: &[Vec<Option<u32>>],
    ) -> Result<(Self, Repairs), MeshError> {
        // The face on the left of a → b goes on to the neighbour that comes before a in b's list.
        let mut onward: HashMap<[u32; 2], u32> = HashMap::default();
        let mut starts = Vec::new();
        for (vertex, list) in (0..).zip(lists) {
            for (&before, &from) in list.iter().zip(list.iter().cycle().skip(1)) {
                if let (Some(before), Some(from)) = (before, from) {
                    onward.insert([from, vertex], before);
                    starts.push([from, vertex]);
                }
            }
        }
        let mut polygons = Polygons {
            positions: positions.to_vec(),
            ..Polygons::default()
        };
        for start in starts {
            let mut edge = start;
            let mut face = Vec::new();
            while let Some(next) = onward.remove(&edge) {
                face.push(edge[0]);
                edge = [edge[1], next];
            }
            if edge != start {
                return Err(MeshError::Invalid(
                    "the adjacency lists leave a face that does not close",
                ));
            }
            (!face.is_empty()).then(|| polygons.faces.push(face));
        }
        Self::new(&polygons)
    }
}
