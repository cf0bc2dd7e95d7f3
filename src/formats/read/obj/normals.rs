//! OBJ's smoothing groups, as the normals that they stand for.

use std::ops::Range;

use glam::{DVec3, Vec3};

use crate::hashed::HashMap;
use crate::mesh::Polygons;

/// Each `s` statement: the first face after it, and its group, or `None` if that is off.
#[derive(Default)]
pub(super) struct SmoothingGroups(Vec<(usize, Option<u32>)>);

impl SmoothingGroups {
    pub fn start(&mut self, name: &str, first_face: usize) {
        let group = match name.to_ascii_lowercase().as_str() {
            "off" | "0" | "null" | "" => None,
            name => Some(name.parse().unwrap_or(1)),
        };
        self.0.pop_if(|(first, _)| *first == first_face);
        self.0.push((first_face, group));
    }

    /// Gives normals to the faces that have none. In a group, they share one at each vertex.
    pub fn apply(&self, polygons: &mut Polygons) {
        let starts = self.0.iter().map(|&(first, _)| first);
        let ends = starts.skip(1).chain([polygons.faces.len()]);
        let lacks_normals = |face: &usize| {
            let first = polygons.normals.get(polygons.faces.range(*face).start);
            first.is_none_or(|&normal| normal == Vec3::ZERO)
        };
        let mut faces: Vec<(Range<usize>, Option<u32>, DVec3)> = Vec::new();
        for (&(first, group), end) in self.0.iter().zip(ends) {
            for face in (first..end).filter(lacks_normals) {
                let corners = polygons.faces.range(face);
                faces.push((corners.clone(), group, area(polygons, corners)));
            }
        }
        if faces.is_empty() {
            return;
        }

        let vertices = polygons.faces.corners();
        let mut sums: HashMap<(u32, u32), DVec3> = HashMap::default();
        for (corners, group, area) in &faces {
            for (&vertex, group) in vertices[corners.clone()].iter().zip(group.iter().cycle()) {
                *sums.entry((vertex, *group)).or_default() += *area;
            }
        }
        polygons.normals.resize(vertices.len(), Vec3::ZERO);
        for (corners, group, area) in faces {
            for corner in corners {
                let sum = group.map_or(area, |group| sums[&(vertices[corner], group)]);
                polygons.normals[corner] = sum.normalize_or_zero().as_vec3();
            }
        }
    }
}

/// The normal of a face times twice its area.
fn area(polygons: &Polygons, corners: Range<usize>) -> DVec3 {
    let vertices = &polygons.faces.corners()[corners];
    let offset = |vertex: u32| {
        polygons.positions[vertex as usize] - polygons.positions[vertices[0] as usize]
    };
    vertices
        .array_windows()
        .map(|&[a, b]| offset(a).cross(offset(b)))
        .sum()
}
