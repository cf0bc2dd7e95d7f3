//! What goes into a file of meshes: objects, their materials, and the instances that place them.

use std::borrow::Cow;
use std::sync::Arc;

use glam::{DAffine3, DMat3, Vec3, Vec4};

use crate::hashed::HashMap;
use crate::scene::{Colors, Instance, Material, MaterialTable, SceneGraph, Texture, Twist};
use crate::spline::{Bounds, normal_matrix};
use crate::tessellate::{TriangleMesh, origin_for};

/// The mesh of one object.
#[derive(Clone, Debug, Default)]
pub(crate) struct ObjectMesh<'a> {
    pub name: &'a str,
    pub mesh: Cow<'a, TriangleMesh>,
    /// For each of the mesh's patches, a number among `materials`. Any that is missing is 0.
    numbers: Vec<u32>,
    pub materials: &'a [Material],
    /// Linear, for each vertex, unless it is empty.
    pub colors: Vec<Vec4>,
    /// For each vertex, as far as they reach.
    pub(super) twists: Vec<Twist>,
}

impl<'a> ObjectMesh<'a> {
    pub(super) fn plain(mesh: &'a TriangleMesh) -> Self {
        Self {
            mesh: Cow::Borrowed(mesh),
            ..Self::default()
        }
    }

    /// The patches of `mesh` are the faces of `table`.
    pub fn new(mesh: TriangleMesh, table: MaterialTable) -> Self {
        let colors = match table.colors {
            Colors::None => Vec::new(),
            Colors::ByVertex(colors) => colors,
            Colors::ByFace(gradients) => {
                let mut colors = Vec::with_capacity(mesh.vertices.len());
                for (gradient, &[start, end]) in
                    gradients.iter().zip(mesh.patch_starts.array_windows())
                {
                    let vertices = &mesh.vertices[start as usize..end as usize];
                    colors.extend(vertices.iter().map(|vertex| gradient.at(vertex.uv.into())));
                }
                colors
            }
        };
        Self {
            mesh: Cow::Owned(mesh),
            numbers: table.materials,
            twists: table.twists,
            colors,
            ..Self::default()
        }
    }

    /// Adds another mesh of the same object.
    pub fn append(&mut self, other: Self) {
        if !(self.colors.is_empty() && other.colors.is_empty()) {
            self.colors.resize(self.mesh.vertices.len(), Vec4::ONE);
            self.colors.extend(&other.colors);
            self.colors.resize(
                self.mesh.vertices.len() + other.mesh.vertices.len(),
                Vec4::ONE,
            );
        }
        self.numbers.extend(other.numbers);
        self.mesh.to_mut().append(&other.mesh);
    }

    /// The number of the material at a vertex.
    pub fn number_at(&self, vertex: u32) -> u32 {
        let patch = self
            .mesh
            .patch_starts
            .partition_point(|&start| start <= vertex);
        *patch
            .checked_sub(1)
            .and_then(|patch| self.numbers.get(patch))
            .unwrap_or(&0)
    }

    /// The number of each patch's material.
    pub(super) fn number_of(&self, patch: usize) -> u32 {
        self.numbers.get(patch).copied().unwrap_or(0)
    }

    fn bounds(&self) -> Option<Bounds> {
        Bounds::around(
            (0..self.mesh.vertices.len() as u32).map(|vertex| self.mesh.position(vertex)),
        )
    }
}

/// The points of a mesh. Vertices share one if they are twins and have the same colour.
pub(super) struct Points<'a> {
    /// For each vertex.
    pub ids: Cow<'a, [u32]>,
    /// The first vertex of each point.
    pub firsts: Vec<u32>,
}

impl<'a> Points<'a> {
    /// `colors` are for each vertex, or empty.
    pub fn of(mesh: &'a TriangleMesh, colors: &[[u8; 4]]) -> Self {
        if colors.is_empty() {
            return Self {
                ids: Cow::Borrowed(&mesh.position_ids),
                firsts: mesh.distinct_positions().collect(),
            };
        }
        let mut firsts = Vec::new();
        let mut ids = Vec::with_capacity(colors.len());
        // For each position: its newest point. For each point: the one before it at its position.
        let mut newest = vec![u32::MAX; mesh.position_ids.len()];
        let mut before = Vec::new();
        for (vertex, (&position, color)) in (0..).zip(mesh.position_ids.iter().zip(colors)) {
            // Two faces may round the colour on their seam differently.
            let is_alike = |&id: &u32| {
                let other = colors[firsts[id as usize] as usize];
                other.iter().zip(color).all(|(a, &b)| a.abs_diff(b) <= 1)
            };
            let known = |id: u32| (id != u32::MAX).then_some(id);
            let others = std::iter::successors(known(newest[position as usize]), |&id| {
                known(before[id as usize])
            });
            let found = others.take(16).find(is_alike);
            ids.push(found.unwrap_or(firsts.len() as u32));
            if found.is_none() {
                before.push(std::mem::replace(
                    &mut newest[position as usize],
                    firsts.len() as u32,
                ));
                firsts.push(vertex);
            }
        }
        Self {
            ids: ids.into(),
            firsts,
        }
    }
}

/// One instance of an object.
pub(super) struct Copy {
    pub name: String,
    pub object: usize,
    pub transform: DAffine3,
    /// Which of [`Export::material_tables`] it has.
    pub material_table: usize,
}

pub(crate) struct Export<'a> {
    pub(super) objects: Vec<ObjectMesh<'a>>,
    bounds: Vec<Option<Bounds>>,
    pub(super) copies: Vec<Copy>,
    /// Those that are used. The first is the default.
    pub materials: Vec<Material>,
    /// Each takes the numbers of an object's materials to those of the file's.
    pub(super) material_tables: Vec<HashMap<u32, u32>>,
    /// What makes the model right-handed with y up, for the formats that ask for that.
    pub upright: DMat3,
    /// The model, if the copies are to keep their places in its tree.
    pub tree: Option<&'a SceneGraph>,
    /// The name of the MTL file, and those of the images of [`Export::textures`], once they are written.
    pub library: Option<String>,
    pub image_names: Vec<String>,
}

impl<'a> Export<'a> {
    pub fn new(objects: Vec<ObjectMesh<'a>>, instances: &[Instance]) -> Self {
        let is_placed = instances
            .iter()
            .any(|instance| instance.transform != DAffine3::IDENTITY);
        let mut export = Self {
            bounds: objects
                .iter()
                .map(|object| is_placed.then(|| object.bounds()).flatten())
                .collect(),
            objects,
            copies: Vec::new(),
            materials: vec![Material::default()],
            material_tables: Vec::new(),
            upright: DMat3::IDENTITY,
            tree: None,
            library: None,
            image_names: Vec::new(),
        };
        let bits = |color: Option<Vec3>| color.map(|color| color.to_array().map(f32::to_bits));
        let mut material_tables = HashMap::default();
        // The file's materials, by their colours.
        let mut known: HashMap<Option<[u32; 3]>, Vec<u32>> = HashMap::from_iter([(None, vec![0])]);
        for Instance {
            name,
            object,
            transform,
            color,
            ..
        } in instances
        {
            let own = &export.objects[*object];
            let material_table = *material_tables
                .entry((*object, bits(*color)))
                .or_insert(export.material_tables.len());
            if material_table == export.material_tables.len() {
                let mut numbers = HashMap::default();
                for number in (0..own.mesh.patch_starts.len().saturating_sub(1).max(1))
                    .map(|patch| own.number_of(patch))
                {
                    numbers.entry(number).or_insert_with(|| {
                        let material = own
                            .materials
                            .get(number as usize)
                            .unwrap_or(&export.materials[0])
                            .or_colored(*color);
                        // A mesh has been displaced already.
                        let material = Material {
                            displacement: None,
                            ..material
                        };
                        let alike = known.entry(bits(material.color)).or_default();
                        let found = alike
                            .iter()
                            .take(64)
                            .find(|&&other| export.materials[other as usize] == material);
                        found.copied().unwrap_or_else(|| {
                            alike.push(export.materials.len() as u32);
                            export.materials.push(material);
                            export.materials.len() as u32 - 1
                        })
                    });
                }
                export.material_tables.push(numbers);
            }
            export.copies.push(Copy {
                name: name.clone(),
                object: *object,
                transform: *transform,
                material_table,
            });
        }
        export
    }

    /// The number in the file of the material that `copy` has at a vertex.
    pub(super) fn material_at(&self, copy: &Copy, vertex: u32) -> u32 {
        if self.materials.len() == 1 {
            return 0;
        }
        self.material_of(copy, self.objects[copy.object].number_at(vertex))
    }

    /// The number in the file of the material that has this `number` in the object of `copy`.
    pub(super) fn material_of(&self, copy: &Copy, number: u32) -> u32 {
        let table = &self.material_tables[copy.material_table];
        table.get(&number).copied().unwrap_or(0)
    }

    /// The images of the base colours, each once.
    pub fn textures(&self) -> Vec<&Arc<Texture>> {
        let mut textures: Vec<&Arc<Texture>> = Vec::new();
        for texture in self.materials.iter().flat_map(|material| &material.texture) {
            if !textures.iter().any(|other| Arc::ptr_eq(other, texture)) {
                textures.push(texture);
            }
        }
        textures
    }

    /// The sum of `count` over the objects, with every copy counted.
    pub fn total(&self, count: impl Fn(&TriangleMesh) -> usize) -> usize {
        let meshes = self.objects.iter().map(|object| &*object.mesh);
        let counts: Vec<usize> = meshes.map(count).collect();
        self.copies.iter().map(|copy| counts[copy.object]).sum()
    }

    /// What the vertices of a copy are measured from.
    pub(super) fn origin_of(&self, copy: &Copy) -> glam::DVec3 {
        match self.bounds[copy.object] {
            Some(bounds) if copy.transform != DAffine3::IDENTITY => {
                origin_for(bounds.placed(&copy.transform))
            }
            _ => self.objects[copy.object].mesh.origin,
        }
    }

    /// The mesh of a copy, where it is, and facing outward.
    pub(super) fn placed(&self, copy: &Copy) -> Cow<'_, TriangleMesh> {
        let own = &*self.objects[copy.object].mesh;
        if copy.transform == DAffine3::IDENTITY {
            return Cow::Borrowed(own);
        }
        let mut mesh = TriangleMesh {
            origin: self.origin_of(copy),
            ..own.clone()
        };
        let for_normals = normal_matrix(&copy.transform.matrix3);
        for (index, vertex) in (0..).zip(&mut mesh.vertices) {
            let position = copy.transform.transform_point3(own.position(index)) - mesh.origin;
            let normal = for_normals * Vec3::from(vertex.normal).as_dvec3();
            vertex.position = position.as_vec3().into();
            vertex.normal = normal.normalize_or(glam::DVec3::Z).as_vec3().into();
        }
        if copy.transform.matrix3.determinant() < 0.0 {
            for triangle in &mut mesh.triangles {
                triangle.swap(1, 2);
            }
            mesh.polygons = own.polygons.as_ref().map(|faces| {
                faces
                    .iter()
                    .map(|face| face.iter().rev().copied())
                    .collect()
            });
        }
        Cow::Owned(mesh)
    }
}
