//! Binary PLY, with texture coordinates and textures on the faces as MeshLab writes them.

use std::io::{self, Write};
use std::sync::Arc;

use glam::{DVec3, Vec3, Vec4};

use super::export::{Copy, Export, ObjectMesh, Points};
use super::{Output, write_words};
use crate::scene::{Material, srgb};
use crate::tessellate::TriangleMesh;

/// What has a colour. PLY has no materials, so theirs are multiplied in.
#[derive(Clone, Copy, PartialEq)]
enum Colored {
    Nothing,
    Faces,
    Vertices,
}

struct Writer<'a> {
    export: &'a Export<'a>,
    colored: Colored,
    /// Whether positions need `f64`.
    is_far: bool,
    /// The bytes of a list's length.
    length_size: usize,
    /// For each material: its linear colour, and the number of its texture or −1.
    colors: Vec<Vec4>,
    textures: Vec<i32>,
}

pub(super) fn write(export: &Export, output: &mut Output) -> io::Result<()> {
    let writer = Writer::new(export);
    let copies = export.copies.iter();
    let counts: Vec<u32> = copies.map(|copy| writer.point_count(copy)).collect();
    writer.write_header(counts.iter().sum(), output)?;
    for copy in &export.copies {
        writer.write_points(copy, output)?;
    }
    let mut first_point = 0;
    for (copy, count) in export.copies.iter().zip(counts) {
        writer.write_faces(copy, first_point, output)?;
        first_point += count;
    }
    Ok(())
}

fn faces(mesh: &TriangleMesh) -> impl Iterator<Item = &[u32]> {
    (0..mesh.face_count()).map(|face| mesh.face(face))
}

fn has_gradients(object: &ObjectMesh) -> bool {
    let color = |vertex: u32| object.colors[vertex as usize];
    !object.colors.is_empty()
        && faces(&object.mesh)
            .any(|face| face.iter().any(|&vertex| color(vertex) != color(face[0])))
}

impl<'a> Writer<'a> {
    fn new(export: &'a Export<'a>) -> Self {
        let objects = || export.objects.iter();
        let has_colors = objects().any(|object| !object.colors.is_empty())
            || export
                .materials
                .iter()
                .any(|material| material.color.is_some());
        let is_short = objects()
            .all(|object| faces(&object.mesh).all(|face| 2 * face.len() <= u8::MAX.into()));
        let images = export.textures();
        let texture = |material: &Material| {
            let own = material.texture.as_ref()?;
            images.iter().position(|image| Arc::ptr_eq(image, own))
        };
        Self {
            export,
            colored: match has_colors {
                _ if objects().any(has_gradients) => Colored::Vertices,
                true => Colored::Faces,
                false => Colored::Nothing,
            },
            is_far: export
                .copies
                .iter()
                .any(|copy| export.origin_of(copy) != DVec3::ZERO),
            length_size: if is_short { 1 } else { 4 },
            colors: export.materials.iter().map(Material::base_color).collect(),
            textures: export
                .materials
                .iter()
                .map(|material| texture(material).map_or(-1, |number| number as i32))
                .collect(),
        }
    }

    fn write_header(&self, points: u32, output: &mut Output) -> io::Result<()> {
        const COLOR: &str =
            "property uchar red\nproperty uchar green\nproperty uchar blue\nproperty uchar alpha";
        writeln!(
            output,
            "ply\nformat binary_little_endian 1.0\ncomment Written by teaset"
        )?;
        for name in &self.export.image_names {
            writeln!(output, "comment TextureFile {name}")?;
        }
        writeln!(output, "element vertex {points}")?;
        for name in ["x", "y", "z"] {
            writeln!(
                output,
                "property {} {name}",
                if self.is_far { "double" } else { "float" }
            )?;
        }
        writeln!(
            output,
            "property float nx\nproperty float ny\nproperty float nz"
        )?;
        if self.colored == Colored::Vertices {
            writeln!(output, "{COLOR}")?;
        }
        let length = if self.length_size == 1 {
            "uchar"
        } else {
            "uint"
        };
        let face_count = self.export.total(TriangleMesh::face_count);
        writeln!(output, "element face {face_count}")?;
        writeln!(
            output,
            "property list {length} int vertex_indices\nproperty list {length} float texcoord"
        )?;
        if !self.export.image_names.is_empty() {
            writeln!(output, "property int texnumber")?;
        }
        if self.colored == Colored::Faces {
            writeln!(output, "{COLOR}")?;
        }
        writeln!(output, "end_header")
    }

    fn color_at(&self, copy: &Copy, vertex: u32) -> [u8; 4] {
        let own = self.export.objects[copy.object]
            .colors
            .get(vertex as usize)
            .unwrap_or(&Vec4::ONE);
        srgb::to_bytes(self.colors[self.export.material_at(copy, vertex) as usize] * *own)
    }

    fn points(&self, copy: &Copy) -> Points<'a> {
        let mesh = &self.export.objects[copy.object].mesh;
        let count = if self.colored == Colored::Vertices {
            mesh.vertices.len()
        } else {
            0
        };
        let colors: Vec<[u8; 4]> = (0..count as u32)
            .map(|vertex| self.color_at(copy, vertex))
            .collect();
        Points::of(mesh, &colors)
    }

    fn point_count(&self, copy: &Copy) -> u32 {
        self.points(copy).firsts.len() as u32
    }

    fn write_points(&self, copy: &Copy, output: &mut Output) -> io::Result<()> {
        let mesh = self.export.placed(copy);
        let points = self.points(copy);
        let mut normals = vec![Vec3::ZERO; points.firsts.len()];
        for (vertex, &id) in mesh.vertices.iter().zip(points.ids.iter()) {
            normals[id as usize] += Vec3::from(vertex.normal);
        }
        for (index, normal) in points.firsts.into_iter().zip(normals) {
            let vertex = &mesh.vertices[index as usize];
            if self.is_far {
                let coordinates = mesh.position(index).to_array().map(f64::to_le_bytes);
                output.write_all(coordinates.as_flattened())?;
            } else {
                write_words(output, &vertex.position)?;
            }
            write_words(output, &[normal.normalize_or(vertex.normal.into())])?;
            if self.colored == Colored::Vertices {
                output.write_all(&self.color_at(copy, index))?;
            }
        }
        Ok(())
    }

    fn write_faces(&self, copy: &Copy, first_point: u32, output: &mut Output) -> io::Result<()> {
        let mesh = self.export.placed(copy);
        let points = self.points(copy);
        for face in faces(&mesh) {
            let material = self.export.material_at(copy, face[0]) as usize;
            output.write_all(&(face.len() as u32).to_le_bytes()[..self.length_size])?;
            for &vertex in face {
                write_words(output, &[first_point + points.ids[vertex as usize]])?;
            }
            output.write_all(&(2 * face.len() as u32).to_le_bytes()[..self.length_size])?;
            let transform = self.export.materials[material].sampler.transform;
            for &vertex in face {
                write_words(
                    output,
                    &[transform.transform_point2(mesh.vertices[vertex as usize].uv.into())],
                )?;
            }
            if !self.export.image_names.is_empty() {
                write_words(output, &[self.textures[material]])?;
            }
            if self.colored == Colored::Faces {
                output.write_all(&self.color_at(copy, face[0]))?;
            }
        }
        Ok(())
    }
}
