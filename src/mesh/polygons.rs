use std::ops::Range;

use glam::{DAffine3, DVec2, DVec3, Vec3, Vec4};

use super::Rules;
use crate::spline::normal_matrix;

/// A table of faces, each a list of vertex indices, stored end to end.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Faces {
    ends: Vec<u32>,
    corners: Vec<u32>,
}

impl Faces {
    /// Adds a face.
    pub fn push(&mut self, face: impl IntoIterator<Item = u32>) {
        self.corners.extend(face);
        self.ends.push(self.corners.len() as u32);
    }

    /// The number of faces.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The faces.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        (0..self.len()).map(|face| &self.corners[self.range(face)])
    }

    /// The vertex at every corner of every face.
    pub fn corners(&self) -> &[u32] {
        &self.corners
    }

    /// Where the corners of `face` are among all corners.
    pub(crate) fn range(&self, face: usize) -> Range<usize> {
        face.checked_sub(1)
            .map_or(0, |before| self.ends[before] as usize)..self.ends[face] as usize
    }
}

impl<F: IntoIterator<Item = u32>> FromIterator<F> for Faces {
    fn from_iter<I: IntoIterator<Item = F>>(faces: I) -> Self {
        let mut table = Self::default();
        for face in faces {
            table.push(face);
        }
        table
    }
}

/// A mesh as a table of vertices and a table of faces, which is how files hold it. It may be untidy in any way:
/// [`PolygonMesh::new`](super::PolygonMesh::new) repairs it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Polygons {
    /// The vertices.
    pub positions: Vec<DVec3>,
    /// Counter-clockwise from outside.
    pub faces: Faces,
    /// Texture coordinates for each corner of each face, or none.
    pub uvs: Vec<DVec2>,
    /// A material's number for each face, or none.
    pub materials: Vec<u32>,
    /// Sharp edges, by their vertices. A pair that is no edge is passed over.
    pub creases: Vec<([u32; 2], f32)>,
    /// Sharp vertices.
    pub corners: Vec<(u32, f32)>,
    /// Faces that shape the surface around them, but are not part of it.
    pub holes: Vec<u32>,
    /// How it subdivides.
    pub rules: Rules,
    /// A linear colour with alpha, and a normal to shade with, for each corner of each face. Either
    /// is passed over unless it has that length. A normal of zero is worked out from the faces.
    pub(crate) colors: Vec<Vec4>,
    pub(crate) normals: Vec<Vec3>,
}

impl Polygons {
    /// Vertices, and faces that index them from 0.
    pub fn new(
        positions: impl IntoIterator<Item = DVec3>,
        faces: impl IntoIterator<Item = impl IntoIterator<Item = u32>>,
    ) -> Self {
        Self {
            positions: positions.into_iter().collect(),
            faces: faces.into_iter().collect(),
            ..Self::default()
        }
    }

    pub(super) fn has_corner_values(&self) -> bool {
        !(self.uvs.is_empty() && self.colors.is_empty() && self.normals.is_empty())
    }

    /// Moves the vertices by `transform`. If it mirrors, the faces are turned over, so that they
    /// still face outward.
    pub(crate) fn transform(&mut self, transform: &DAffine3) {
        for position in &mut self.positions {
            *position = transform.transform_point3(*position);
        }
        let for_normals = normal_matrix(&transform.matrix3);
        for normal in &mut self.normals {
            *normal = (for_normals * normal.as_dvec3())
                .normalize_or_zero()
                .as_vec3();
        }
        if transform.matrix3.determinant() < 0.0 {
            self.turn_over();
        }
    }

    /// Reverses the corners of every face.
    pub(crate) fn turn_over(&mut self) {
        fn reverse<T>(list: &mut [T], range: Range<usize>) {
            if let Some(corners) = list.get_mut(range) {
                corners.reverse();
            }
        }
        for face in 0..self.faces.len() {
            let range = self.faces.range(face);
            reverse(&mut self.faces.corners, range.clone());
            reverse(&mut self.uvs, range.clone());
            reverse(&mut self.colors, range.clone());
            reverse(&mut self.normals, range);
        }
    }

    /// Deals the faces out to `count` parts, which share no vertex. Each gets the vertices that it uses, in their order.
    pub(crate) fn split(&self, part_of_face: &[u32], count: usize) -> Vec<Self> {
        let empty = Self {
            rules: self.rules,
            ..Self::default()
        };
        let mut parts = vec![empty; count];
        // For each vertex: its part, and its number there.
        let mut places = vec![(0, 0); self.positions.len()];
        for (face, &part) in self.faces.iter().zip(part_of_face) {
            for &vertex in face {
                places[vertex as usize].0 = part as usize;
            }
        }
        for (&position, (part, number)) in self.positions.iter().zip(&mut places) {
            *number = parts[*part].positions.len() as u32;
            parts[*part].positions.push(position);
        }
        let renumbered = |vertex: u32| places[vertex as usize].1;
        let mut face_numbers = Vec::with_capacity(self.faces.len());
        for (face, (vertices, &part)) in self.faces.iter().zip(part_of_face).enumerate() {
            let part = &mut parts[part as usize];
            let corners = self.faces.range(face);
            face_numbers.push(part.faces.len() as u32);
            part.faces.push(vertices.iter().copied().map(renumbered));
            part.materials.extend(self.materials.get(face));
            part.uvs
                .extend(self.uvs.get(corners.clone()).unwrap_or_default());
            part.colors
                .extend(self.colors.get(corners.clone()).unwrap_or_default());
            part.normals
                .extend(self.normals.get(corners).unwrap_or_default());
        }
        for &(ends, sharpness) in &self.creases {
            let part = &mut parts[places[ends[0] as usize].0];
            part.creases.push((ends.map(renumbered), sharpness));
        }
        for &(vertex, sharpness) in &self.corners {
            let part = &mut parts[places[vertex as usize].0];
            part.corners.push((renumbered(vertex), sharpness));
        }
        for &face in &self.holes {
            let part = &mut parts[part_of_face[face as usize] as usize];
            part.holes.push(face_numbers[face as usize]);
        }
        parts
    }

    /// Adds `other`, whose materials are numbered from `first_material` on.
    pub fn append(&mut self, other: &Self, first_material: u32) {
        let corners = self.faces.corners().len();
        let faces = self.faces.len();
        let vertices = self.positions.len() as u32;
        self.positions.extend(&other.positions);
        for face in other.faces.iter() {
            self.faces.push(face.iter().map(|vertex| vertex + vertices));
        }
        let added = corners..self.faces.corners().len();
        append_corners(&mut self.uvs, &other.uvs, &added, DVec2::ZERO);
        append_corners(&mut self.colors, &other.colors, &added, Vec4::ONE);
        append_corners(&mut self.normals, &other.normals, &added, Vec3::ZERO);
        self.materials.resize(faces, 0);
        self.materials.extend(
            (0..other.faces.len())
                .map(|face| first_material + other.materials.get(face).copied().unwrap_or(0)),
        );
        for &(ends, sharpness) in &other.creases {
            self.creases
                .push((ends.map(|end| end + vertices), sharpness));
        }
        for &(vertex, sharpness) in &other.corners {
            self.corners.push((vertex + vertices, sharpness));
        }
        self.holes
            .extend(other.holes.iter().map(|face| face + faces as u32));
    }
}

/// Gives the corners in `added` their values, if either side has any. The others get `blank`.
fn append_corners<T: Copy>(own: &mut Vec<T>, values: &[T], added: &Range<usize>, blank: T) {
    if !(own.is_empty() && values.is_empty()) {
        own.resize(added.start, blank);
        own.extend(values);
        own.resize(added.end, blank);
    }
}
