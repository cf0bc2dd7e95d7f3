//! A GLB file while it is put together.

use std::io::{self, Write};

use glam::{DAffine3, DMat3};
use serde_json::{Value, json};

use super::buffer::Buffer;
use super::materials::Lists;
use crate::formats::write::{Output, write_words};
use crate::scene::Material;

#[derive(Default)]
pub(super) struct Document {
    pub buffer: Buffer,
    /// As text, since there may be millions.
    pub nodes: Vec<String>,
    pub roots: Vec<usize>,
    pub meshes: Vec<Value>,
    pub skins: Vec<Value>,
    pub animations: Vec<Value>,
}

impl Document {
    /// All of it is turned by `upright`.
    pub fn write(
        mut self,
        materials: &[Material],
        upright: DMat3,
        output: &mut Output,
    ) -> io::Result<()> {
        if upright != DMat3::IDENTITY {
            let mut root = node_for(DAffine3::from_mat3(upright)).unwrap_or_default();
            root["children"] = std::mem::replace(&mut self.roots, vec![self.nodes.len()]).into();
            self.nodes.push(root.to_string());
        }
        let mut buffer = self.buffer;
        let mut lists = Lists::default();
        let materials = materials
            .iter()
            .map(|material| lists.material(material, &mut buffer));
        let materials = materials.collect::<io::Result<Vec<Value>>>()?;
        let mut document = json!({
            "asset": {"version": "2.0", "generator": "teaset"},
            "scene": 0,
            "scenes": [{"nodes": self.roots}],
            "buffers": [{"byteLength": size_of_val(&buffer.words[..])}],
        });
        let lists = [
            ("meshes", self.meshes),
            ("skins", self.skins),
            ("animations", self.animations),
            ("materials", materials),
            ("accessors", buffer.accessors),
            ("bufferViews", buffer.views),
            ("textures", lists.textures),
            ("samplers", lists.samplers),
            ("images", lists.images),
            ("extensionsUsed", lists.extensions),
        ];
        for (key, list) in lists.into_iter().filter(|(_, list)| !list.is_empty()) {
            document[key] = list.into();
        }
        let rest = &document.to_string()[1..];
        let text = format!("{{\"nodes\":[{}],{rest}", self.nodes.join(","));
        write_chunks(text.into_bytes(), &buffer.words, output)
    }
}

pub(super) fn too_large() -> io::Error {
    io::Error::other("the mesh is larger than the 4 GiB that a GLB file can hold")
}

fn write_chunks(mut text: Vec<u8>, binary: &[u32], output: &mut Output) -> io::Result<()> {
    text.resize(text.len().next_multiple_of(4), b' ');
    let tag = |name: &[u8; 4]| u32::from_le_bytes(*name);
    let length = u32::try_from(28 + text.len() + size_of_val(binary)).map_err(|_| too_large())?;
    write_words(
        output,
        &[tag(b"glTF"), 2, length, text.len() as u32, tag(b"JSON")],
    )?;
    output.write_all(&text)?;
    write_words(output, &[size_of_val(binary) as u32, tag(b"BIN\0")])?;
    write_words(output, binary)
}

/// `None` if the transform shears or flattens, which no node may.
pub(super) fn node_for(transform: DAffine3) -> Option<Value> {
    let mut node = json!({"translation": transform.translation.to_array()});
    if transform.matrix3 == DMat3::IDENTITY {
        return Some(node);
    }
    let (scale, rotation, _) = (transform.matrix3.determinant() != 0.0)
        .then(|| transform.to_scale_rotation_translation())?;
    let rotation = rotation.normalize();
    let axes = transform.matrix3 * DMat3::from_diagonal(scale.recip());
    node["rotation"] = json!(rotation.to_array());
    node["scale"] = json!(scale.to_array());
    DMat3::from_quat(rotation)
        .abs_diff_eq(axes, 1e-6)
        .then_some(node)
}
