//! Copies instances into one object.

use std::borrow::Cow;

use super::builder::ShapeBuilder;
use super::graph::SceneGraph;
use super::object::SceneObject;
use crate::hashed::{HashMap, HashSet};
use crate::mesh::MeshError;
use crate::patch::PatchError;

/// The most control points and vertices that copies may come to.
const MAX_POINTS: usize = 1 << 24;

/// The most patches that are copied to find out whether instances meet.
const MAX_SEWN: usize = 20_000;

impl SceneObject {
    /// With patches for any trimmed faces.
    fn fitted(&self) -> Cow<'_, Self> {
        let mut object = Cow::Borrowed(self);
        if self
            .shape
            .trimmed()
            .is_some_and(|trimmed| trimmed.fitting.is_none())
        {
            object.to_mut().fit(None, None);
        }
        object
    }
}

impl SceneGraph {
    /// Its only object, or else [`SceneGraph::copied`].
    pub fn flattened(&self) -> Result<SceneObject, PatchError> {
        if let Some(only) = self.only_object() {
            return Ok(self.objects[only].fitted().into_owned());
        }
        if self.total(|object| object.shape.points().count()) > MAX_POINTS {
            let cause = "copies of all instances would have more than the limit of 16777216 points; export a .glb, which shares them";
            return Err(MeshError::TooLarge(cause).into());
        }
        self.copied()
    }

    /// Every instance copied into one object. Patches that meet are joined, and a rig stays in its pose.
    pub(super) fn copied(&self) -> Result<SceneObject, PatchError> {
        let mut builder = ShapeBuilder::default();
        let mut materials = Vec::new();
        // By an object and the colour of its instance.
        let mut first_materials = HashMap::default();
        let mut fitted = HashMap::default();
        for instance in self.instances.iter().filter(|own| own.is_visible) {
            let object = fitted
                .entry(instance.object)
                .or_insert_with(|| self.objects[instance.object].fitted());
            let color = instance
                .color
                .map(|color| color.to_array().map(f32::to_bits));
            let first = *first_materials
                .entry((instance.object, color))
                .or_insert(materials.len());
            if first == materials.len() {
                let own = object.materials.iter();
                materials.extend(own.map(|material| material.or_colored(instance.color)));
            }
            builder.add_copy(&object.shape, &instance.transform, first as u32)?;
        }
        Ok(builder.build(self.format, materials)?.0)
    }

    /// Several files as one model, each of them sewn. The first says which way is up.
    pub fn together(files: Vec<Self>) -> Self {
        let mut sewn = files.into_iter().map(Self::sewn);
        let mut all = sewn.next().unwrap_or_default();
        for next in sewn {
            all.append(next);
        }
        all
    }

    /// If the patches of its instances meet, they could crack, so they are copied into one object.
    fn sewn(self) -> Self {
        if self.instances.len() < 2
            // Such a file has a tree, a unit and perhaps motion, which one object could not keep.
            || self.unit.is_some()
            || self.has_meshes()
            || self.any(|object| object.shape.trimmed().is_some())
            || self.total(|object| object.shape.patch_list().len()) > MAX_SEWN
        {
            return self;
        }
        let open_edges =
            |object: &SceneObject| object.shape.patches().map_or(0, |own| own.set.open_edges());
        let apart = self.total(open_edges);
        let whole = (apart > 0).then(|| self.flattened().ok()).flatten();
        // Instances that lie on top of each other do not continue each other.
        let mut places = HashSet::default();
        let are_distinct = self.instances.iter().all(|instance| {
            let bits = instance.transform.to_cols_array().map(f64::to_bits);
            places.insert((instance.object, bits))
        });
        // Nor does one so far from the rest that they shrink to points beside it.
        let collapsed = |object: &SceneObject| {
            let patches = object.shape.patches();
            patches.map_or(0, |own| own.set.collapsed_sides())
        };
        match whole {
            Some(whole)
                if are_distinct
                    && open_edges(&whole) < apart
                    && collapsed(&whole) == self.total(collapsed) =>
            {
                Self {
                    warnings: self.warnings,
                    unspoken_warnings: self.unspoken_warnings,
                    is_left_handed: self.is_left_handed,
                    ..Self::of_object(whole, self.up)
                }
            }
            _ => self,
        }
    }
}
