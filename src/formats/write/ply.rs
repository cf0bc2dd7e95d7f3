//! Binary PLY, with texture coordinates on the faces as MeshLab writes them.

use std::io::{self, Write};

use glam::{DVec3, Vec3};

use super::{Output, write_words};
use crate::tessellate::TriangleMesh;

pub(super) fn write(mesh: &TriangleMesh, output: &mut Output) -> io::Result<()> {
    let mut normals = vec![Vec3::ZERO; mesh.distinct_positions().count()];
    for (vertex, &id) in mesh.vertices.iter().zip(&mesh.position_ids) {
        normals[id as usize] += Vec3::from(vertex.normal);
    }
    let far = mesh.origin != DVec3::ZERO;
    writeln!(
        output,
        "ply\nformat binary_little_endian 1.0\ncomment Written by teaset\nelement vertex {}",
        normals.len()
    )?;
    for name in ["x", "y", "z", "nx", "ny", "nz"] {
        writeln!(
            output,
            "property {} {name}",
            if far && name.len() == 1 {
                "double"
            } else {
                "float"
            }
        )?;
    }
    writeln!(output, "element face {}", mesh.face_count())?;
    let is_short = (0..mesh.face_count()).all(|face| 2 * mesh.face(face).len() <= u8::MAX.into());
    let (length, width) = if is_short { ("uchar", 1) } else { ("uint", 4) };
    writeln!(
        output,
        "property list {length} int vertex_indices\nproperty list {length} float texcoord\nend_header"
    )?;

    for (index, normal) in mesh.distinct_positions().zip(normals) {
        let vertex = &mesh.vertices[index as usize];
        if far {
            output.write_all(
                mesh.position(index)
                    .to_array()
                    .map(f64::to_le_bytes)
                    .as_flattened(),
            )?;
        } else {
            write_words(output, &vertex.position)?;
        }
        write_words(output, &[normal.normalize_or(vertex.normal.into())])?;
    }
    for face in (0..mesh.face_count()).map(|face| mesh.face(face)) {
        output.write_all(&(face.len() as u32).to_le_bytes()[..width])?;
        for &vertex in face {
            write_words(output, &[mesh.position_ids[vertex as usize]])?;
        }
        output.write_all(&(2 * face.len() as u32).to_le_bytes()[..width])?;
        for &vertex in face {
            write_words(output, &mesh.vertices[vertex as usize].uv)?;
        }
    }
    Ok(())
}
