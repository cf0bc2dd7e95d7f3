//! Primitives, as submeshes of one body.

use std::cmp::Reverse;
use std::ops::Range;

use glam::{DAffine3, DVec3, DVec4, Vec2, Vec3, Vec4};

use super::accessor::{Rows, checked_index};
use super::document::Document;
use super::draco::{DRACO, Draco};
use super::json::Json;
use super::nodes::affine;
use super::textures::MaterialUse;
use super::{Result, SceneBuilder};
use crate::hashed::HashMap;
use crate::mesh::Unions;
use crate::rig::{Joint, Morph, SkinVertex};
use crate::scene::{Attachment, Body, NamedSkin, Submesh, Twist};
use crate::tessellate::Vertex;

/// What a vertex of a figure costs, in numbers, beside those of its accessors.
const VERTEX_COST: usize = 32;

/// What moves an instance of a mesh.
struct Binding {
    /// Among the body's: those of its skin, or the one for its own node.
    joints: Range<usize>,
    is_skinned: bool,
    weights: Range<usize>,
    attachment: usize,
}

pub(super) struct Builder<'a> {
    document: &'a Document<'a>,
    material_uses: &'a [MaterialUse],
    body: Body,
}

impl<'a> Builder<'a> {
    pub fn without_skins(document: &'a Document<'a>, material_uses: &'a [MaterialUse]) -> Self {
        Self {
            document,
            material_uses,
            body: Body::default(),
        }
    }

    pub fn new(document: &'a Document<'a>, material_uses: &'a [MaterialUse]) -> Result<Self> {
        let mut builder = Self::without_skins(document, material_uses);
        for skin in document.root.get("skins").items() {
            let joints = add_joints(document, &skin, &mut builder.body.joints)?;
            let name = skin.name().to_owned();
            builder.body.skins.push(NamedSkin { name, joints });
        }
        Ok(builder)
    }

    pub fn add(
        &mut self,
        mesh: &Json<'a>,
        usage: &Attachment,
        scene: &mut SceneBuilder,
    ) -> Result<()> {
        let document = self.document;
        let body = &mut self.body;
        document.reserve(VERTEX_COST, mesh)?;
        body.joints.push(Joint {
            node: usage.node,
            inverse_bind: usage.offset,
        });
        let own = body.joints.len() - 1..body.joints.len();
        // For the primitives that have no joints, and for those that have.
        let mut attachments = [None; 2];
        for json in mesh.get("primitives").items() {
            document.reserve(8 * VERTEX_COST, &json)?;
            let Some(primitive) = Primitive::new(document, json)? else {
                let meshes = document.root.get("meshes");
                scene.warn(meshes.error("a primitive that has no triangles is skipped"));
                continue;
            };
            let skin = usage
                .skin
                .filter(|_| primitive.attributes.find("JOINTS_0").is_some());
            let attachment = attachments[usize::from(skin.is_some())].get_or_insert_with(|| {
                body.attachments.push(Attachment {
                    skin,
                    ..usage.clone()
                });
                body.attachments.len() - 1
            });
            let binding = Binding {
                attachment: *attachment,
                joints: skin.map_or(&own, |skin| &body.skins[skin].joints).clone(),
                is_skinned: skin.is_some(),
                weights: usage.weights.clone(),
            };
            let material = primitive
                .json
                .find("material")
                .map(|index| document.entry("materials", &index));
            let material_use = material
                .transpose()?
                .map_or(MaterialUse::default(), |(index, _)| {
                    self.material_uses[index]
                });
            primitive.add_to(body, &binding, material_use)?;
        }
        Ok(())
    }

    /// The body and the nodes that are joints of a skin, unless there are no triangles.
    pub fn finish(self) -> Result<Option<(Body, Vec<usize>)>> {
        let mut body = self.body;
        if body.submeshes.is_empty() {
            return Ok(None);
        }
        if !body.colors.is_empty() {
            body.colors.resize(body.vertices.len(), Vec4::ONE);
        }
        if !body.twists.is_empty() {
            body.twists.resize(body.vertices.len(), Twist::NONE);
        }
        // Every vertex will be padded to the most influences that any has.
        let most = body.influences.iter().map(Vec::len).max().unwrap_or(0);
        let padding = 2 * most.saturating_sub(4) * body.vertices.len();
        self.document
            .reserve(padding, &self.document.root.get("meshes"))?;

        let skinned = body.skins.last().map_or(0, |skin| skin.joints.end);
        let mut joints: Vec<usize> = body.joints[..skinned]
            .iter()
            .map(|joint| joint.node)
            .collect();
        joints.sort_unstable();
        joints.dedup();
        Ok(Some((body, joints)))
    }
}

fn add_joints(document: &Document, skin: &Json, joints: &mut Vec<Joint>) -> Result<Range<usize>> {
    let first = joints.len();
    let nodes = skin.get("joints");
    let matrices = skin
        .find("inverseBindMatrices")
        .map(|index| document.rows(&index, &[16]))
        .transpose()?;
    if nodes.len() == 0
        || matrices
            .as_ref()
            .is_some_and(|matrices| matrices.len() < nodes.len())
    {
        return Err(
            skin.error("a skin needs joints, and an inverse bind matrix for each or for none")
        );
    }
    for (index, node) in nodes.items().enumerate() {
        let inverse_bind = matrices
            .as_ref()
            .map_or(DAffine3::IDENTITY, |matrices| affine(matrices.row(index)));
        joints.push(Joint {
            node: document.entry("nodes", &node)?.0,
            inverse_bind,
        });
    }
    Ok(first..joints.len())
}

/// For the vertices from `first` on, whose tangents are `given`.
fn add_twists(
    body: &mut Body,
    first: usize,
    first_triangle: usize,
    given: impl Iterator<Item = Vec4>,
) {
    let vertex = |index: usize| Vertex {
        position: body.vertices[index].position.into(),
        normal: body.vertices[index].normal.normalize_or(Vec3::Z).into(),
        uv: body.uvs[index].into(),
    };
    let vertices: Vec<Vertex> = (first..body.vertices.len()).map(vertex).collect();
    let renumbered = |triangle: &[u32; 3]| triangle.map(|vertex| vertex - first as u32);
    let triangles: Vec<[u32; 3]> = body.triangles[first_triangle..]
        .iter()
        .map(renumbered)
        .collect();
    body.twists.resize(first, Twist::NONE);
    body.twists
        .extend(Twist::of_mesh(&vertices, &triangles, given));
}

struct Primitive<'a> {
    document: &'a Document<'a>,
    json: Json<'a>,
    attributes: Json<'a>,
    draco: Option<Draco<'a>>,
    /// The number of rows in each attribute.
    count: usize,
    triangles: Vec<[usize; 3]>,
}

impl<'a> Primitive<'a> {
    /// Returns `None` for points and lines.
    fn new(document: &'a Document<'a>, json: Json<'a>) -> Result<Option<Self>> {
        let attributes = json.get("attributes");
        let mode = json.whole_or("mode", 4)?;
        let Some(positions) = attributes
            .find("POSITION")
            .filter(|_| (4..=6).contains(&mode))
        else {
            return Ok(None);
        };
        let draco = json
            .extension(DRACO)
            .map(|packing| Draco::decode(document, packing))
            .transpose()?;
        let count = match &draco {
            Some(draco) => draco.rows(document, "POSITION", &positions, &[3])?.len(),
            None => document
                .entry("accessors", &positions)?
                .1
                .get("count")
                .whole()?,
        };
        document.reserve(count, &positions)?;
        let indices = match (&draco, json.find("indices")) {
            (Some(draco), _) => draco.indices(),
            (None, Some(indices)) => document.rows(&indices, &[1])?.numbers,
            (None, None) => (0..count).map(|index| index as f64).collect(),
        };
        let owner = json.get("indices");
        let indices = indices
            .into_iter()
            .map(|index| checked_index(index, count, &owner))
            .collect::<Result<Vec<_>>>()?;
        document.reserve(VERTEX_COST / 4 * indices.len(), &json)?;
        let windows = indices.array_windows();
        let triangles: Vec<[usize; 3]> = match mode {
            5 if draco.is_none() => {
                let strip = windows
                    .enumerate()
                    .map(|(k, &[a, b, c])| if k % 2 == 0 { [a, b, c] } else { [a, c, b] });
                // A repeated index only joins two strips.
                strip
                    .filter(|&[a, b, c]| a != b && b != c && c != a)
                    .collect()
            }
            6 => windows.map(|&[_, b, c]| [b, c, indices[0]]).collect(),
            _ => indices.as_chunks().0.to_vec(),
        };
        Ok((!triangles.is_empty()).then_some(Self {
            document,
            json,
            attributes,
            draco,
            count,
            triangles,
        }))
    }

    /// An attribute of the primitive or of one of its morph targets, if it has that.
    fn rows(&self, target: Option<&Json>, name: &str, widths: &[usize]) -> Result<Option<Rows>> {
        let Some(index) = target.unwrap_or(&self.attributes).find(name) else {
            return Ok(None);
        };
        let rows = match (&self.draco, target) {
            (Some(draco), None) => draco.rows(self.document, name, &index, widths)?,
            _ => self.document.rows(&index, widths)?,
        };
        let [found, count] = [rows.len(), self.count];
        let cause = || index.error(format_args!("it has {found} values for {count} vertices"));
        if rows.len() == self.count {
            Ok(Some(rows))
        } else {
            Err(cause())
        }
    }

    /// Positions and normals, by row. What is missing is zero.
    fn vertices(&self, target: Option<&Json>) -> Result<impl Fn(usize) -> SkinVertex + use<>> {
        let both = [
            self.rows(target, "POSITION", &[3])?,
            self.rows(target, "NORMAL", &[3])?,
        ];
        Ok(move |row: usize| {
            let vector = |rows: &Option<Rows>| {
                rows.as_ref()
                    .map_or(Vec3::ZERO, |rows| DVec3::from(rows.row(row)).as_vec3())
            };
            SkinVertex {
                position: vector(&both[0]),
                normal: vector(&both[1]),
            }
        })
    }

    fn add_to(&self, body: &mut Body, binding: &Binding, material_use: MaterialUse) -> Result<()> {
        // Only the rows that a triangle uses become vertices. Without normals, every corner is one.
        let first = body.vertices.len();
        let first_triangle = body.triangles.len();
        let flat = self.attributes.find("NORMAL").is_none();
        let mut sources = Vec::new();
        let mut places = HashMap::default();
        let mut place = |row: usize| {
            let next = sources.len();
            let place = if flat {
                next
            } else {
                *places.entry(row).or_insert(next)
            };
            sources.extend((place == next).then_some(row));
            (first + place) as u32
        };
        let triangles = self.triangles.iter();
        body.triangles
            .extend(triangles.map(|triangle| triangle.map(&mut place)));
        self.document
            .reserve(VERTEX_COST * sources.len(), &self.json)?;
        let rows = || sources.iter().copied();

        body.vertices.extend(rows().map(self.vertices(None)?));
        let uvs = self.rows(None, &format!("TEXCOORD_{}", material_use.uv_set), &[2])?;
        body.uvs.extend(rows().map(|row| {
            let transform = material_use.uv_transform;
            let uv = uvs
                .as_ref()
                .map(|uvs| transform.transform_point2(uvs.row(row).into()).as_vec2());
            // glTF counts v from the top.
            uv.filter(|uv| uv.is_finite())
                .map_or(Vec2::ZERO, |uv| Vec2::new(uv.x, 1.0 - uv.y))
        }));
        if let Some(colors) = self.rows(None, "COLOR_0", &[3, 4])? {
            let color = |row: usize| {
                let color = DVec4::from(colors.row(row))
                    .as_vec4()
                    .clamp(Vec4::ZERO, Vec4::ONE);
                if colors.width == 3 {
                    color.with_w(1.0)
                } else {
                    color
                }
            };
            body.colors.resize(first, Vec4::ONE);
            body.colors.extend(rows().map(color));
        }
        body.components.extend(self.components(&sources, first));
        // glTF has tangents count only beside normals.
        if !flat && let Some(tangents) = self.rows(None, "TANGENT", &[3, 4])? {
            let given = rows().map(|row| DVec4::from(tangents.row(row)).as_vec4());
            add_twists(body, first, first_triangle, given);
        }
        body.influences.extend(self.influences(&sources, binding)?);
        for (target, weight) in self
            .json
            .get("targets")
            .items()
            .zip(binding.weights.clone())
        {
            self.document.reserve(4 * sources.len(), &target)?;
            let offsets = (first as u32..).zip(rows().map(self.vertices(Some(&target))?));
            let offsets = offsets
                .filter(|(_, offset)| *offset != SkinVertex::default())
                .collect();
            body.morphs.push(Morph { weight, offsets });
        }
        let vertices = first..body.vertices.len();
        let triangles = first_triangle..body.triangles.len();
        body.submeshes.push(Submesh {
            vertices,
            triangles,
            material: material_use.material,
            attachment: binding.attachment,
            flat,
            mirrored: false,
        });
        Ok(())
    }

    /// For each of `rows`, which are the vertices from `first` on: the first of them that triangles connect it with.
    fn components(&self, rows: &[usize], first: usize) -> Vec<u32> {
        let mut unions = Unions::new(self.count);
        for triangle in &self.triangles {
            unions.unite(triangle[0] as u32, triangle[1] as u32);
            unions.unite(triangle[0] as u32, triangle[2] as u32);
        }
        let mut firsts = vec![None; self.count];
        let component = |(vertex, &row): (u32, &usize)| {
            *firsts[unions.first(row as u32) as usize].get_or_insert(vertex)
        };
        (first as u32..).zip(rows).map(component).collect()
    }

    /// For each of `rows`, the influences that count, in an order that does not depend on the file's.
    fn influences(&self, rows: &[usize], binding: &Binding) -> Result<Vec<Vec<(u32, f32)>>> {
        let mut influences = vec![Vec::new(); rows.len()];
        let mut fallbacks = vec![binding.joints.start as u32; rows.len()];
        for set in (0..).take_while(|_| binding.is_skinned) {
            let [joints, weights] = ["JOINTS", "WEIGHTS"].map(|name| format!("{name}_{set}"));
            let owner = self.attributes.get(&joints);
            let weights_owner = self.attributes.get(&weights);
            let Some(joints) = self.rows(None, &joints, &[4])? else {
                break;
            };
            let weights = self
                .rows(None, &weights, &[4])?
                .ok_or_else(|| weights_owner.error("this is missing"))?;
            self.document.reserve(4 * rows.len(), &owner)?;
            let joint = |number: f64| {
                checked_index(number, binding.joints.len(), &owner)
                    .map(|joint| (binding.joints.start + joint) as u32)
            };
            for ((own, fallback), &row) in influences.iter_mut().zip(&mut fallbacks).zip(rows) {
                let numbers = joints.row::<4>(row);
                let weights = weights.row::<4>(row);
                *fallback = if set == 0 {
                    joint(numbers[0]).unwrap_or(*fallback)
                } else {
                    *fallback
                };
                // Exporters leave any number beside a weight of zero.
                for (number, weight) in numbers
                    .into_iter()
                    .zip(weights)
                    .filter(|&(_, weight)| weight > 0.0)
                {
                    own.push((joint(number)?, weight as f32));
                }
            }
        }
        for (own, fallback) in influences.iter_mut().zip(fallbacks) {
            own.extend(own.is_empty().then_some((fallback, 1.0)));
            // The bits of positive numbers are in their order.
            crate::order::sort_few_by_key(own, |&(joint, weight)| {
                (Reverse(weight.to_bits()), joint)
            });
        }
        Ok(influences)
    }
}
