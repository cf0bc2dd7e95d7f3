//! Scenes and instances, copied into one scene.

use glam::{DAffine3, Vec3, Vec4};

use super::{Assembly, Material, Scene};
use crate::hashed::{HashMap, HashSet};
use crate::mesh::{MeshError, PolygonMesh, Polygons};
use crate::patch::{Patch, PatchError, PatchSet};

/// The most control points and vertices that copies may come to.
const MAX_POINTS: usize = 1 << 24;

/// The most patches that are copied to find out whether instances meet.
const MAX_SEWN: usize = 20_000;

/// What has been copied so far.
#[derive(Default)]
struct Heap {
    patches: Vec<Patch>,
    patch_materials: Vec<u32>,
    patch_colors: Vec<[Vec4; 4]>,
    polygons: Polygons,
    materials: Vec<Material>,
    curves: Vec<crate::spline::Curve<glam::DVec3>>,
}

impl Heap {
    /// Returns the number of the first. Those with no colour take `color`.
    fn add_materials(&mut self, scene: &Scene, color: Option<Vec3>) -> u32 {
        let first = self.materials.len() as u32;
        self.materials.extend(
            scene
                .materials
                .iter()
                .map(|material| material.or_colored(color)),
        );
        first
    }

    fn add(
        &mut self,
        scene: &Scene,
        transform: &DAffine3,
        first_material: u32,
    ) -> Result<(), PatchError> {
        if scene.solid.is_some() && scene.fitting.is_none() {
            let mut fitted = scene.clone();
            fitted.fit(None, None);
            return self.add(&fitted, transform, first_material);
        }
        let is_mirrored = transform.matrix3.determinant() < 0.0;
        if !scene.patch_colors.is_empty() {
            self.patch_colors.resize(self.patches.len(), [Vec4::ONE; 4]);
        }
        for &colors in &scene.patch_colors {
            self.patch_colors.push(if is_mirrored {
                Patch::with_u_reversed(colors)
            } else {
                colors
            });
        }
        for (id, patch) in scene.patches.iter().flat_map(PatchSet::patches).enumerate() {
            self.patches.push(patch.placed(transform)?);
            self.patch_materials
                .push(first_material + scene.patch_materials.get(id).unwrap_or(&0));
        }
        if let Some(mesh) = &scene.mesh {
            let mut polygons = mesh.to_polygons();
            polygons.transform(transform);
            if self.polygons.faces.is_empty() {
                self.polygons.rules = polygons.rules;
            }
            self.polygons.append(&polygons, first_material);
        }
        self.curves
            .extend(scene.curves.iter().map(|curve| curve.placed(transform)));
        Ok(())
    }

    /// What it does not hold is taken from `rest`.
    fn into_scene(mut self, rest: Scene) -> Result<Scene, PatchError> {
        if !self.patch_colors.is_empty() {
            self.patch_colors.resize(self.patches.len(), [Vec4::ONE; 4]);
        }
        let mesh = (!self.polygons.faces.is_empty()).then(|| PolygonMesh::new(&self.polygons));
        Ok(Scene {
            mesh: mesh.transpose()?.map(|(mesh, _)| mesh),
            patches: (!self.patches.is_empty())
                .then(|| PatchSet::new(self.patches))
                .transpose()?,
            patch_materials: self.patch_materials,
            patch_colors: self.patch_colors,
            materials: self.materials,
            curves: self.curves,
            figure: None,
            solid: None,
            fitting: None,
            ..rest
        })
    }
}

impl Scene {
    /// This scene together with `others`, each in its own coordinates. Patches that meet are joined,
    /// and a figure stays in its pose.
    ///
    /// # Errors
    /// If the patches together are not a valid set.
    pub fn merged(mut self, others: impl IntoIterator<Item = Self>) -> Result<Self, PatchError> {
        let mut heap = Heap::default();
        heap.add_materials(&self, None);
        heap.add(&self, &DAffine3::IDENTITY, 0)?;
        for other in others {
            let first_material = heap.add_materials(&other, None);
            heap.add(&other, &DAffine3::IDENTITY, first_material)?;
            self.warnings.extend(other.warnings);
        }
        heap.into_scene(self)
    }
}

impl Assembly {
    /// Every instance copied into one scene. Patches that meet are joined, and a figure stays in
    /// its pose.
    pub(crate) fn flattened(&self) -> Result<Scene, PatchError> {
        if let Some(scene) = self.as_scene() {
            let mut scene = scene.clone();
            scene.fit(None, None);
            return Ok(scene);
        }
        if self.total(|scene| scene.points().count()) > MAX_POINTS {
            let cause = "copies of all instances would have more than the limit of 16777216 points; export a .glb, which shares them";
            return Err(MeshError::TooLarge(cause).into());
        }
        let mut heap = Heap::default();
        let mut firsts = HashMap::default();
        for instance in &self.instances {
            let scene = &self.objects[instance.object].scene;
            let color = instance
                .color
                .map(|color| color.to_array().map(f32::to_bits));
            let first = *firsts
                .entry((instance.object, color))
                .or_insert_with(|| heap.add_materials(scene, instance.color));
            heap.add(scene, &instance.transform, first)?;
        }
        heap.into_scene(Scene {
            is_left_handed: self.is_left_handed,
            ..Scene::empty(self.format, self.up)
        })
    }

    /// The same, unless the patches of its instances meet. Those could crack, so they are copied
    /// into one object.
    pub(crate) fn sewn(self) -> Self {
        let open_edges = |scene: &Scene| scene.patches.as_ref().map_or(0, PatchSet::open_edges);
        let has_only_patches = self
            .scenes()
            .all(|scene| scene.mesh.is_none() && scene.solid.is_none());
        if self.instances.len() < 2
            || !has_only_patches
            || self.total(Scene::patch_count) > MAX_SEWN
        {
            return self;
        }
        let apart = self.total(open_edges);
        let whole = (apart > 0).then(|| self.flattened().ok()).flatten();
        // Instances that lie on top of each other do not continue each other.
        let mut places = HashSet::default();
        let are_distinct = self.instances.iter().all(|instance| {
            places.insert((
                instance.object,
                instance.transform.to_cols_array().map(f64::to_bits),
            ))
        });
        // Nor does one so far from the rest that they shrink to points beside it.
        let collapsed = |scene: &Scene| scene.patches.as_ref().map_or(0, PatchSet::collapsed_sides);
        match whole {
            Some(whole)
                if are_distinct
                    && open_edges(&whole) < apart
                    && collapsed(&whole) == self.total(collapsed) =>
            {
                Self {
                    warnings: self.warnings,
                    ..whole.into()
                }
            }
            _ => self,
        }
    }
}
