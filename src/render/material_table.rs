//! The material table of one surface on the GPU. The driver of `render/material_table.wgsl`.

use std::collections::BTreeMap;
use std::ops::Range;

use glam::{Vec3, Vec4};

use super::Gpu;
use super::material_groups::{MaterialGroups, Needs, Stage};
use crate::hashed::HashMap;
use crate::scene::srgb::packed;
use crate::scene::{Alpha, Colors, Material, MaterialTable, Twist};
use crate::tessellate::TriangleMesh;
use crate::tessellate::streams::label::Label;

/// The most stretches of one mesh that are drawn apart. With more, every bind group gets all triangles.
const MAX_RUNS: usize = 4096;

/// Triangles that follow each other in a mesh, and have one material bind group.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub triangles: Range<u32>,
    /// Where they are, for sorting them.
    pub center: Vec3,
}

/// The faces of a surface that have one material bind group.
#[derive(Debug)]
pub(super) struct Layer {
    pub group: u32,
    pub stage: Stage,
    pub needs: Needs,
    /// Where they are among the triangles, if that is known. The shader drops any others.
    pub runs: Option<Vec<Run>>,
}

pub(super) struct GpuMaterialTable {
    pub records: wgpu::Buffer,
    /// Whether all of it has the default material.
    pub is_plain: bool,
    /// Whether its faces differ in material or in colour, so that a vertex needs its site.
    pub is_by_face: bool,
    pub layers: Vec<Layer>,
    /// For each face, which of those it is in.
    layer_of: Vec<u32>,
}

impl GpuMaterialTable {
    /// `faces` are from [`faces_of_sites`](crate::scene::tessellable::Tessellable::faces_of_sites). `squares` is the number
    /// of the checker's for each unit of texture coordinates.
    pub fn new(
        gpu: &Gpu,
        material_groups: &mut MaterialGroups,
        materials: &[Material],
        table: &MaterialTable,
        faces: &[(u32, u32)],
        squares: u32,
    ) -> Self {
        let default = Material::default();
        let material = |number: u32| materials.get(number as usize).unwrap_or(&default);
        let is_uniform = table
            .materials
            .iter()
            .all(|&number| number == table.materials[0]);
        let numbers = if is_uniform {
            &[table.materials.first().copied().unwrap_or(0)][..]
        } else {
            &table.materials
        };

        let mut layers: Vec<Layer> = Vec::new();
        let mut layer_of = Vec::new();
        let mut places = BTreeMap::new();
        let mut known: HashMap<u32, [u32; 4]> = HashMap::default();
        let mut records = vec![
            [(!is_uniform).into(), 0, 2 + numbers.len() as u32, squares],
            [0; 4],
        ];
        for &number in numbers {
            let own = *known.entry(number).or_insert_with(|| {
                record(material(number), material_groups.number(material(number)))
            });
            let layer = *places.entry(own[3]).or_insert(layers.len());
            if layer == layers.len() {
                layers.push(Layer {
                    group: own[3],
                    stage: Stage::of(material(number)),
                    needs: Needs::of(material(number)),
                    runs: None,
                });
            }
            layer_of.push(layer as u32);
            records.push(own);
        }
        records[0][1] = push_colors(&table.colors, &mut records);
        if !faces.is_empty() {
            records[1][0] = records.len() as u32;
            push_faces(faces, &mut records);
        }
        if !table.twists.is_empty() && materials.iter().any(|own| own.normal_map.is_some()) {
            records[1][1] = records.len() as u32;
            push_twists(&table.twists, &mut records);
        }
        Self {
            is_by_face: !is_uniform || matches!(table.colors, Colors::ByFace(_)),
            is_plain: records[0][1] == 0
                && known.keys().all(|&number| *material(number) == default),
            records: gpu.filled("material table", &records, wgpu::BufferUsages::STORAGE),
            layers,
            layer_of,
        }
    }

    /// Finds the runs of each layer in `mesh`, whose patches are the faces.
    pub fn find_runs(&mut self, mesh: &TriangleMesh) {
        if matches!(&self.layers[..], [only] if only.stage != Stage::Blended) {
            return;
        }
        let mut runs: Vec<Vec<Run>> = vec![Vec::new(); self.layers.len()];
        let mut count = 0;
        for (face, &[start, end]) in mesh.patch_starts.array_windows().enumerate() {
            let layer = self.layer_of.get(face).copied().unwrap_or(0) as usize;
            let triangles =
                mesh.first_triangle_from(start) as u32..mesh.first_triangle_from(end) as u32;
            match runs[layer].last_mut() {
                Some(last)
                    if self.layers[layer].stage != Stage::Blended
                        && last.triangles.end == triangles.start =>
                {
                    last.triangles.end = triangles.end;
                }
                _ => {
                    let vertices = &mesh.vertices[start as usize..end as usize];
                    let sum: Vec3 = vertices
                        .iter()
                        .map(|vertex| Vec3::from(vertex.position))
                        .sum();
                    runs[layer].push(Run {
                        triangles,
                        center: sum / vertices.len().max(1) as f32,
                    });
                    count += 1;
                }
            }
        }
        for (layer, runs) in self.layers.iter_mut().zip(runs) {
            layer.runs = (count <= MAX_RUNS).then_some(runs);
        }
    }
}

/// The shader's `Material`.
fn record(material: &Material, group: u32) -> [u32; 4] {
    let flags = [
        material.color.is_some() || material.texture.is_some(),
        material.finish.is_some(),
        material.is_unlit,
        material.is_single_sided,
        material.alpha == Alpha::Blend,
    ];
    let bits = flags.into_iter().zip(24..);
    let flags: u32 = bits.map(|(flag, bit)| u32::from(flag) << bit).sum();
    let cutoff = if let Alpha::Mask(cutoff) = material.alpha {
        cutoff
    } else {
        0.0
    };
    let (metallic, roughness) = material
        .finish
        .map_or((0.0, 0.0), |finish| (finish.metallic, finish.roughness));
    let finish = [metallic, roughness, cutoff, 0.0].map(|value| (255.0 * value).round() as u8);
    // A byte cannot hold a cutoff above 1, which hides everything.
    let color = material.base_color() * Vec4::ONE.with_w((cutoff <= 1.0).into());
    [
        packed(color),
        packed(material.emission_color().extend(0.0)) | flags,
        u32::from_le_bytes(finish),
        group,
    ]
}

/// Returns the header's word for what has them.
fn push_colors(colors: &Colors, records: &mut Vec<[u32; 4]>) -> u32 {
    match colors {
        Colors::None => 0,
        Colors::ByVertex(colors) => {
            push_words(colors.iter().copied().map(packed), records);
            1
        }
        Colors::ByFace(gradients) => {
            records.extend(gradients.iter().map(|gradient| gradient.colors.map(packed)));
            2
        }
    }
}

/// Adds a word for each face that a site can name.
fn push_faces(faces: &[(u32, u32)], records: &mut Vec<[u32; 4]>) {
    let word = |&(face, form): &(u32, u32)| {
        let has = |flag: u32| u32::from(form & flag != 0);
        face << 2 | has(Label::IS_QUARTER) << 1 | has(Label::IS_TRIANGLE)
    };
    push_words(faces.iter().map(word), records);
}

fn push_twists(twists: &[Twist], records: &mut Vec<[u32; 4]>) {
    let word = |twist: &Twist| {
        let values = [twist.cosine, twist.sine, twist.handedness, 0.0];
        u32::from_le_bytes(values.map(|value| ((127.0 * value).round() as i8).cast_unsigned()))
    };
    push_words(twists.iter().map(word), records);
}

/// Four go into a record.
fn push_words(words: impl Iterator<Item = u32>, records: &mut Vec<[u32; 4]>) {
    let mut words = words.peekable();
    while words.peek().is_some() {
        records.push(std::array::from_fn(|_| words.next().unwrap_or(0)));
    }
}
