//! Binary glTF 2.0: one node with one mesh.

use std::io::{self, Write};

use glam::Vec3;
use serde_json::json;

use super::{Output, write_words};
use crate::tessellate::{TriangleMesh, Vertex};

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

pub(super) fn write(mesh: &TriangleMesh, output: &mut Output) -> io::Result<()> {
    let vertex_bytes = size_of_val(&*mesh.vertices);
    let index_bytes = size_of_val(&*mesh.triangles);
    let positions = || {
        mesh.vertices
            .iter()
            .map(|vertex| Vec3::from(vertex.position))
    };
    let attribute = |offset: usize, kind: &str| json!({"bufferView": 0, "byteOffset": offset, "componentType": FLOAT, "count": mesh.vertices.len(), "type": kind});
    let mut position = attribute(std::mem::offset_of!(Vertex, position), "VEC3");
    position["min"] = json!(positions().fold(Vec3::MAX, Vec3::min).to_array());
    position["max"] = json!(positions().fold(Vec3::MIN, Vec3::max).to_array());
    let document = json!({
        "asset": {"version": "2.0", "generator": "teaset"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0, "translation": mesh.origin.to_array()}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2}, "indices": 3, "material": 0}]}],
        "materials": [{"doubleSided": true, "pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0.5}}],
        "accessors": [
            position,
            attribute(std::mem::offset_of!(Vertex, normal), "VEC3"),
            attribute(std::mem::offset_of!(Vertex, uv), "VEC2"),
            {"bufferView": 1, "componentType": UNSIGNED_INT, "count": 3 * mesh.triangles.len(), "type": "SCALAR"},
        ],
        "bufferViews": [
            {"buffer": 0, "byteLength": vertex_bytes, "byteStride": size_of::<Vertex>(), "target": ARRAY_BUFFER},
            {"buffer": 0, "byteOffset": vertex_bytes, "byteLength": index_bytes, "target": ELEMENT_ARRAY_BUFFER},
        ],
        "buffers": [{"byteLength": vertex_bytes + index_bytes}],
    });
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');

    let tag = |name: &[u8; 4]| u32::from_le_bytes(*name);
    let length = u32::try_from(28 + text.len() + vertex_bytes + index_bytes);
    let length = length.map_err(|_| {
        io::Error::other("the mesh is larger than the 4 GiB that a GLB file can hold")
    })?;
    write_words(
        output,
        &[tag(b"glTF"), 2, length, text.len() as u32, tag(b"JSON")],
    )?;
    output.write_all(&text)?;
    write_words(
        output,
        &[(vertex_bytes + index_bytes) as u32, tag(b"BIN\0")],
    )?;
    // glTF counts v downward from the top of an image.
    mesh.vertices.iter().try_for_each(|vertex| {
        write_words(
            output,
            &[Vertex {
                uv: [vertex.uv[0], 1.0 - vertex.uv[1]],
                ..*vertex
            }],
        )
    })?;
    write_words(output, &mesh.triangles)
}
