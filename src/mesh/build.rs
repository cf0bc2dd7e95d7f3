//! From tables to a winged-edge mesh, in linear time. No face is lost: what is not a surface is cut until it is.

use std::collections::{HashMap, HashSet};

use glam::{DVec2, DVec3};

use super::{
    DirectedEdge, Faces, Gluing, INFINITELY_SHARP, MeshError, Orientation, PolygonMesh, Polygons, VertexId, WingedEdge,
};

/// What had to be done to make a surface of some polygons.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repairs {
    /// Vertices on an open edge that were merged with another at exactly the same position.
    pub welded_vertices: usize,
    /// Faces that named a vertex twice in a row, and now name it once.
    pub shortened_faces: usize,
    /// Faces with fewer than three different vertices, which were set apart with vertices of their own.
    pub detached_faces: usize,
    /// Edges with more than two faces, which were cut open.
    pub branching_edges: usize,
    /// Vertices at which separate fans of faces met. Each fan got a copy, pinned so that they stay together.
    pub split_vertices: usize,
    /// Faces that were turned over to match their neighbours.
    pub flipped_faces: usize,
    /// Edges that were cut open because the surface has only one side there, like a Möbius strip.
    pub twisted_edges: usize,
}

impl PolygonMesh {
    /// Builds the mesh, repairing what it must. Faces keep their order. So do vertices, but for those that are unused,
    /// merged or split.
    ///
    /// # Errors
    /// If there are no faces, an index is out of range, a position is not finite, or a list has the wrong length.
    pub fn new(polygons: &Polygons) -> Result<(Self, Repairs), MeshError> {
        Self::build(polygons, true).map(|(mesh, repairs, _)| (mesh, repairs))
    }

    /// The same, but vertices that are at one place stay apart. Also returns the vertex of the tables that each came from.
    pub(crate) fn unwelded(polygons: &Polygons) -> Result<(Self, Repairs, Vec<u32>), MeshError> {
        let (mesh, repairs, sources) = Self::build(polygons, false)?;
        Ok((mesh, repairs, sources.unwrap_or_else(|| (0..polygons.positions.len() as u32).collect())))
    }

    fn build(polygons: &Polygons, weld: bool) -> Result<(Self, Repairs, Option<Vec<u32>>), MeshError> {
        check(polygons)?;
        let (mut mesh, repairs, sources) = Self::tidy(polygons)
            .map_or_else(|| Self::repaired(polygons, weld), |mesh| (mesh, Repairs::default(), None));
        if !mesh.positions.iter().all(|position| position.is_finite()) {
            return Err(MeshError::NotFinite);
        }
        mesh.holes = vec![false; if polygons.holes.is_empty() { 0 } else { polygons.faces.len() }];
        polygons.holes.iter().for_each(|&face| mesh.holes[face as usize] = true);
        (mesh.materials, mesh.rules) = (polygons.materials.clone(), polygons.rules);
        Ok((mesh, repairs, sources))
    }

    fn bare(topology: WingedEdge, positions: Vec<DVec3>, uvs: Vec<DVec2>) -> Self {
        let (materials, holes, edge_sharpness, vertex_sharpness, rules) = Default::default();
        Self { topology, positions, uvs, materials, holes, edge_sharpness, vertex_sharpness, rules }
    }

    /// The mesh, if it needs no repair.
    fn tidy(polygons: &Polygons) -> Option<Self> {
        let topology = WingedEdge::from_tidy_faces(&polygons.faces, polygons.positions.len())?;
        let open = topology.edges().filter(|&edge| topology.is_boundary(edge));
        let mut places = HashSet::new();
        let mut ends = open.map(|edge| polygons.positions[topology.start(edge.forward()).index()]);
        if !ends.all(|position| places.insert(bits(position))) {
            return None;
        }
        let mut uvs = vec![DVec2::ZERO; if polygons.uvs.is_empty() { 0 } else { 2 * topology.edges().len() }];
        let corners = topology.faces().flat_map(|face| topology.face_edges(face));
        polygons.uvs.iter().zip(corners).for_each(|(&uv, edge)| uvs[edge.index()] = uv);
        let mut mesh = Self::bare(topology, polygons.positions.clone(), uvs);
        if !(polygons.creases.is_empty() && polygons.corners.is_empty()) {
            let unchanged: Vec<u32> = (0..polygons.positions.len() as u32).collect();
            mesh.sharpen(polygons, &unchanged, &unchanged);
        }
        Some(mesh)
    }

    fn repaired(polygons: &Polygons, weld: bool) -> (Self, Repairs, Option<Vec<u32>>) {
        let mut merged: Vec<u32> = (0..polygons.positions.len() as u32).collect();
        let mut sides = Sides::new(&polygons.faces, &merged);
        let welded_vertices = if weld { sides.weld_open_ends(&polygons.positions, &mut merged) } else { 0 };
        if welded_vertices > 0 {
            sides = Sides::new(&polygons.faces, &merged);
        }
        let mut orientation = sides.gluing.orient();
        sides.keep_winding(&mut orientation, &polygons.positions);
        let (mut topology, edges) = WingedEdge::glue(&sides.gluing, &orientation.flipped);

        // An edge of a face that was turned over starts at the corner after its own.
        let corners =
            || (0..polygons.faces.len()).flat_map(|face| sides.gluing.sides_of(face).map(move |side| (face, side)));
        let edge_at = |topology: &WingedEdge, (face, side): (usize, usize)| {
            if orientation.flipped[face] { topology.next(edges[side]) } else { edges[side] }
        };
        let mut sources = vec![0; topology.vertices().len()];
        corners()
            .for_each(|corner| sources[topology.start(edge_at(&topology, corner)).index()] = sides.vertices[corner.1]);
        let sources = topology.sort_vertices(&sources, merged.len());
        let mut uvs = vec![DVec2::ZERO; if polygons.uvs.is_empty() { 0 } else { 2 * topology.edges().len() }];
        if !uvs.is_empty() {
            corners().for_each(|corner| {
                uvs[edge_at(&topology, corner).index()] = polygons.uvs[sides.origins[corner.1] as usize]
            });
        }
        let positions = sources.iter().map(|&source| polygons.positions[source as usize]).collect();
        let mut mesh = Self::bare(topology, positions, uvs);
        let split_vertices = mesh.sharpen(polygons, &merged, &sources);
        let flipped_faces = orientation.flipped.iter().filter(|&&flipped| flipped).count();
        let twisted_edges = orientation.cuts;
        (
            mesh,
            Repairs { welded_vertices, split_vertices, flipped_faces, twisted_edges, ..sides.repairs },
            Some(sources),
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
                let sharpness =
                    creases.get(&key(self.topology.edge_vertices(edge).map(|vertex| sources[vertex.index()])));
                sharpness.into_iter().for_each(|&sharpness| self.set_edge_sharpness(edge, sharpness));
            }
        }
        for &(vertex, sharpness) in &polygons.corners {
            if let Ok(vertex) = sources.binary_search(&merged[vertex as usize]) {
                self.set_vertex_sharpness(VertexId::new(vertex), sharpness);
            }
        }
        let (mut first, mut split) = (0, 0);
        for copies in sources.chunk_by(|a, b| a == b) {
            if copies.len() > 1 {
                (first..first + copies.len())
                    .for_each(|vertex| self.set_vertex_sharpness(VertexId::new(vertex), INFINITELY_SHARP));
                split += 1;
            }
            first += copies.len();
        }
        split
    }
}

/// A key that is the same for equal positions. Adding zero turns -0 into 0.
fn bits(position: DVec3) -> [u64; 3] {
    (position + 0.0).to_array().map(f64::to_bits)
}

fn check(polygons: &Polygons) -> Result<(), MeshError> {
    let Polygons { positions, faces, uvs, materials, creases, corners, holes, .. } = polygons;
    let tagged = creases.iter().flat_map(|(ends, _)| ends).chain(corners.iter().map(|(vertex, _)| vertex));
    let stray_vertex = faces.corners().iter().chain(tagged).find(|&&vertex| vertex as usize >= positions.len());
    if let Some(&index) = stray_vertex.or(holes.iter().find(|&&face| face as usize >= faces.len())) {
        return Err(MeshError::Index(index as usize));
    }
    match faces.iter().position(|face| face.len() < 3) {
        Some(face) => Err(MeshError::ShortFace(face)),
        None if faces.is_empty() => Err(MeshError::Empty),
        None if ![0, faces.corners().len()].contains(&uvs.len()) => {
            Err(MeshError::Count("texture coordinates for every corner, or none"))
        }
        None if ![0, faces.len()].contains(&materials.len()) => {
            Err(MeshError::Count("a material for every face, or none"))
        }
        None => Ok(()),
    }
}

/// The sides of all faces, with their twins.
struct Sides {
    gluing: Gluing,
    /// By side: the vertex at its start and at its end, and the corner of the tables that it starts at.
    vertices: Vec<u32>,
    ends: Vec<u32>,
    origins: Vec<u32>,
    repairs: Repairs,
}

impl Sides {
    fn new(faces: &Faces, merged: &[u32]) -> Self {
        let count = faces.corners().len();
        let gluing = Gluing { face_starts: Vec::with_capacity(faces.len() + 1), twins: Vec::new() };
        let mut sides = Self {
            gluing,
            vertices: Vec::with_capacity(count),
            ends: Vec::with_capacity(count),
            origins: Vec::with_capacity(count),
            repairs: Repairs::default(),
        };
        sides.gluing.face_starts.push(0);
        for face in 0..faces.len() {
            let (range, first) = (faces.range(face), sides.origins.len());
            let vertex = |corner: usize| merged[faces.corners()[corner] as usize];
            let after = |corner: usize| if corner + 1 == range.end { range.start } else { corner + 1 };
            sides.origins.extend(
                range.clone().filter(|&corner| vertex(corner) != vertex(after(corner))).map(|corner| corner as u32),
            );
            let detached = sides.origins.len() - first < 3;
            if detached {
                sides.origins.splice(first.., range.clone().map(|corner| corner as u32));
            }
            sides.repairs.detached_faces += usize::from(detached);
            sides.repairs.shortened_faces += usize::from(sides.origins.len() - first < range.len());
            for &corner in &sides.origins[first..] {
                sides.vertices.push(vertex(corner as usize));
                // A side that ends where it starts gets no twin.
                sides.ends.push(vertex(if detached { corner as usize } else { after(corner as usize) }));
            }
            sides.gluing.face_starts.push(sides.origins.len() as u32);
        }
        sides.find_twins(merged.len());
        sides
    }

    /// Sorts the sides by their lower vertex, by counting, and then the few of each by their higher.
    fn find_twins(&mut self, vertex_count: usize) {
        let ends = |side: usize| (self.vertices[side].min(self.ends[side]), self.vertices[side].max(self.ends[side]));
        let mut buckets = Buckets::new(vertex_count, (0..self.vertices.len()).map(|side| ends(side).0));
        let mut sorted = vec![(0, 0); self.vertices.len()];
        (0..sorted.len()).for_each(|side| sorted[buckets.take(ends(side).0)] = (ends(side).1, side as u32));
        self.gluing.twins = vec![None; sorted.len()];
        let mut start = 0;
        for (low, &end) in (0..).zip(&buckets.next) {
            let bucket = &mut sorted[std::mem::replace(&mut start, end as usize)..end as usize];
            bucket.sort_unstable();
            for edge in bucket.chunk_by(|a, b| a.0 == b.0).filter(|edge| edge[0].0 != low) {
                if let [(_, a), (_, b)] = *edge {
                    self.gluing.join(a, b, self.vertices[a as usize] != self.vertices[b as usize]);
                }
                self.repairs.branching_edges += usize::from(edge.len() > 2);
            }
        }
    }

    /// Sends each vertex on an open side to the first such vertex at its position. Returns how many move.
    fn weld_open_ends(&self, positions: &[DVec3], merged: &mut [u32]) -> usize {
        let mut open = vec![false; positions.len()];
        for side in (0..self.vertices.len()).filter(|&side| self.gluing.twins[side].is_none()) {
            (open[self.vertices[side] as usize], open[self.ends[side] as usize]) = (true, true);
        }
        let mut first: HashMap<[u64; 3], u32> = HashMap::new();
        let moves = |&vertex: &usize| {
            merged[vertex] = *first.entry(bits(positions[vertex])).or_insert(vertex as u32);
            merged[vertex] as usize != vertex
        };
        (0..positions.len()).filter(|&vertex| open[vertex]).filter(moves).count()
    }

    /// A piece that was wound alike stays as it was. Any other faces outward if it is closed, or else like most of it.
    fn keep_winding(&self, orientation: &mut Orientation, positions: &[DVec3]) {
        if !orientation.flipped.contains(&true) {
            return;
        }
        #[derive(Clone, Default)]
        struct Piece {
            faces: [usize; 2],
            volume: f64,
            open: bool,
        }
        let mut pieces = vec![Piece::default(); orientation.piece_count];
        let point = |vertex: u32| positions[vertex as usize] - positions[self.vertices[0] as usize];
        for (face, (&piece, &flipped)) in orientation.pieces.iter().zip(&orientation.flipped).enumerate() {
            let (piece, sides) = (&mut pieces[piece as usize], self.gluing.sides_of(face));
            let volume: f64 = sides
                .clone()
                .map(|side| {
                    point(self.vertices[sides.start]).dot(point(self.vertices[side]).cross(point(self.ends[side])))
                })
                .sum();
            piece.faces[usize::from(flipped)] += 1;
            piece.volume += if flipped { -volume } else { volume };
            piece.open |= self.gluing.twins[sides].contains(&None);
        }
        for (flipped, &piece) in orientation.flipped.iter_mut().zip(&orientation.pieces) {
            let Piece { faces: [kept, turned], volume, open } = pieces[piece as usize];
            *flipped ^= if open || turned == 0 { turned > kept } else { volume < 0.0 };
        }
    }
}

/// The places of a counting sort.
struct Buckets {
    /// For each key, where its next item goes. Once all are placed, that is where its items end.
    next: Vec<u32>,
}

impl Buckets {
    fn new(key_count: usize, keys: impl Iterator<Item = u32>) -> Self {
        let (mut next, mut total) = (vec![0; key_count], 0);
        keys.for_each(|key| next[key as usize] += 1);
        next.iter_mut().for_each(|count| (*count, total) = (total, total + *count));
        Self { next }
    }

    fn take(&mut self, key: u32) -> usize {
        self.next[key as usize] += 1;
        self.next[key as usize] as usize - 1
    }
}

impl WingedEdge {
    /// Numbers the vertices in the order of their `keys`, and returns the keys in that order.
    fn sort_vertices(&mut self, keys: &[u32], key_count: usize) -> Vec<u32> {
        let mut buckets = Buckets::new(key_count, keys.iter().copied());
        let places: Vec<VertexId> = keys.iter().map(|&key| VertexId::new(buckets.take(key))).collect();
        let (mut sorted, mut leaving) = (vec![0; keys.len()], vec![DirectedEdge::NONE; keys.len()]);
        for (old, place) in places.iter().enumerate() {
            (sorted[place.index()], leaving[place.index()]) = (keys[old], self.vertices[old]);
        }
        self.edges.iter_mut().for_each(|edge| edge.vertices = edge.vertices.map(|vertex| places[vertex.index()]));
        self.vertices = leaving;
        sorted
    }
}
