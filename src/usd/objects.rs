//! Makes an object of each prim that is drawn. Prims with the same attributes, materials and skeleton share one.

use std::rc::Rc;
use std::sync::Arc;

use glam::{DVec4, Vec3};

use super::compose::Survey;
use super::lineage::Lineage;
use super::motion::{Armature, Clock, Skinning, as_morph_targets};
use super::shading::{Bindings, Look, Looks};
use super::shapes::{Deformation, Geometry, Interpolation, Kind, Primvar, Slot, shape_of};
use super::track::Track;
use crate::formats::read::{Choices, Instances, SceneBuilder, repairs};
use crate::hashed::HashMap;
use crate::scene::{Alpha, Material, SceneObject, srgb};

/// Where texture coordinates are looked for if a material names none that the prim has.
const USUAL_UVS: [&str; 7] = ["st", "st0", "st_0", "map1", "UVMap", "uv", "UVW"];

/// An object as one prim shows it.
pub(super) struct Drawn<'s> {
    pub object: usize,
    /// In sRGB.
    pub color: Option<Vec3>,
    /// If it is skinned, its coordinates are those of this skeleton.
    pub skeleton: Option<Rc<Lineage<'s>>>,
}

/// What makes two objects the same. Things that are shared are known by their addresses.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    kind: Kind,
    attributes: Vec<&'static str>,
    tracks: Vec<*const Track>,
    looks: Vec<*const Look>,
    opacity: u32,
    /// The prim's own path, and its skeleton.
    rig: Option<(String, *const Armature)>,
}

pub(super) struct Objects<'a, 's> {
    survey: &'a Survey<'s>,
    clock: Clock,
    choices: &'a Choices,
    bindings: Bindings,
    looks: Looks,
    /// By the paths of a skeleton and of its animation.
    armatures: HashMap<(String, Option<String>), Rc<Armature>>,
    /// `None` for one with nothing to draw.
    known: HashMap<Key, Option<usize>>,
}

impl<'a, 's> Objects<'a, 's> {
    pub fn new(
        survey: &'a Survey<'s>,
        clock: Clock,
        choices: &'a Choices,
        scene: SceneBuilder,
    ) -> Self {
        Self {
            survey,
            clock,
            choices,
            bindings: Bindings::default(),
            looks: Looks::new(scene),
            armatures: HashMap::default(),
            known: HashMap::default(),
        }
    }

    /// `None` if the prim has nothing to draw.
    pub fn add(
        &mut self,
        place: &Rc<Lineage<'s>>,
        kind: Kind,
    ) -> Result<Option<Drawn<'s>>, String> {
        let mut geometry = Geometry::of(&place.prim, kind);
        geometry.is_never_cage = self.choices.no_smooth;
        let looks = self.add_slots(place, &mut geometry);
        geometry.uvs = self.texture_coordinates(place, &looks);
        let wanted = |name: fn(&Look) -> &Option<String>| {
            place.primvar(looks.iter().find_map(|look| name(look).as_ref())?)
        };
        let (color, colors) = self.split(place, wanted(|look| &look.colors), kind);
        let (opacity, opacities) = self.split(place, wanted(|look| &look.opacities), kind);
        (geometry.colors, geometry.opacities) = (colors, opacities);
        let opacity = opacity.map_or(1.0, |own| own.x);
        let skinning = self.skinning(place)?;

        let key = Key {
            kind,
            attributes: geometry.attributes.keys().copied().collect(),
            tracks: geometry.tracks().map(Arc::as_ptr).collect(),
            looks: looks.iter().map(Rc::as_ptr).collect(),
            opacity: opacity.to_bits(),
            rig: (skinning.as_ref())
                .map(|(own, _)| (place.prim.path().into(), Rc::as_ptr(&own.armature))),
        };
        let object = match self.known.get(&key) {
            Some(&known) => known,
            None => {
                let material =
                    |look: &Rc<Look>| material_of(look, opacity, geometry.opacities.is_some());
                let materials = looks.iter().map(material).collect();
                let built = self.build(place, geometry, skinning.as_ref().map(|(own, _)| own))?;
                let number = built.map(|object| {
                    self.looks.images.scene.graph.add_object(SceneObject {
                        materials,
                        ..object
                    })
                });
                *self.known.entry(key).or_insert(number)
            }
        };
        let skeleton = skinning.filter(|(own, _)| own.influences.is_some());
        Ok(object.map(|object| Drawn {
            object,
            color: color.map(srgb::from_linear),
            skeleton: skeleton.map(|(_, skeleton)| skeleton),
        }))
    }

    /// The scene that has its objects.
    pub fn into_scene(self) -> SceneBuilder {
        self.looks.images.scene
    }

    /// One for the prim, and one for each subset of its faces that has a material of its own. Returns their looks.
    fn add_slots(&mut self, place: &Rc<Lineage<'s>>, geometry: &mut Geometry) -> Vec<Rc<Look>> {
        let own = self.bindings.material_of(place, self.survey);
        let mut slots = vec![(None, own.clone())];
        for subset in place
            .prim
            .children()
            .iter()
            .filter(|child| child.kind == "GeomSubset" && child.is_active)
        {
            let material = self.bindings.material_of(&place.child(subset), self.survey);
            let is_of_faces = subset.token("elementType").is_none_or(|own| own == "face");
            if material != own && is_of_faces && geometry.kind == Kind::Mesh {
                slots.push((subset.track("indices"), material));
            }
        }
        let mut looks = Vec::new();
        for (faces, material) in slots {
            let look = self.looks.get(material, self.clock.start, self.survey);
            geometry.slots.push(Slot {
                faces,
                shows_colors: look.colors.is_some(),
                shows_opacities: look.opacities.is_some(),
            });
            looks.push(look);
        }
        looks
    }

    fn texture_coordinates(&self, place: &Rc<Lineage>, looks: &[Rc<Look>]) -> Option<Primvar> {
        let mut named = looks.iter().filter_map(|look| look.uvs.as_deref());
        let first = named.next();
        if named.any(|other| Some(other) != first) {
            self.warn(
                place,
                "its materials want different texture coordinates, and all get the first",
            );
        }
        let own = |name: &str| Primvar::of(&place.prim, &format!("primvars:{name}"));
        let found = first
            .and_then(|name| place.primvar(name))
            .or_else(|| USUAL_UVS.into_iter().find_map(own));
        let is_textured = looks.iter().any(|look| look.material.has_maps());
        if found.is_none() && is_textured && place.prim.kind == "Mesh" {
            self.warn(
                place,
                "its material has images, but it has no texture coordinates",
            );
        }
        found
    }

    /// Colours or opacities as one value for the whole prim, or else as a primvar that varies over a mesh.
    fn split(
        &self,
        place: &Lineage,
        primvar: Option<Primvar>,
        kind: Kind,
    ) -> (Option<Vec3>, Option<Primvar>) {
        let Some(primvar) = primvar else {
            return (None, None);
        };
        let is_constant = primvar.interpolation == Interpolation::Constant;
        if kind == Kind::Mesh && (!is_constant || primvar.values.is_animated()) {
            return (None, Some(primvar));
        }
        let numbers = primvar
            .flattened(self.clock.start)
            .filter(|own| own.len() > 0);
        let first = numbers.as_ref().map(|own| own.row(0, DVec4::ONE));
        let varies = numbers
            .is_some_and(|own| (0..own.len()).any(|row| Some(own.row(row, DVec4::ONE)) != first));
        if varies && !is_constant || primvar.values.is_animated() {
            self.warn(
                place,
                &format!(
                    "only on a mesh can `{}` vary, so its first value holds",
                    primvar.name
                ),
            );
        }
        let first = first.filter(|own| own.is_finite());
        (
            first.map(|own| own.truncate().as_vec3().clamp(Vec3::ZERO, Vec3::ONE)),
            None,
        )
    }

    fn warn(&self, place: &Lineage, cause: &str) {
        self.survey.stage.notes.add(&place.path, cause);
    }

    /// With the prim's skeleton.
    fn skinning(
        &mut self,
        place: &Rc<Lineage<'s>>,
    ) -> Result<Option<(Skinning, Rc<Lineage<'s>>)>, String> {
        let influences =
            (place.primvar("skel:jointIndices")).zip(place.primvar("skel:jointWeights"));
        if influences.is_none() && !place.prim.has("skel:blendShapeTargets") {
            return Ok(None);
        }
        let skeleton = place
            .inherited_target("skel:skeleton")
            .and_then(|path| place.find(&path));
        let is_in_root = place.upward().any(|own| own.prim.kind == "SkelRoot");
        let Some(skeleton) = skeleton.filter(|own| own.prim.kind == "Skeleton" && is_in_root)
        else {
            self.warn(
                place,
                "it has no skeleton, or is in no SkelRoot, so its skin and blend shapes do nothing",
            );
            return Ok(None);
        };
        let key = (
            skeleton.prim.path().to_owned(),
            skeleton.inherited_target("skel:animationSource"),
        );
        if !self.armatures.contains_key(&key) {
            let animation = key
                .1
                .as_ref()
                .map(|path| self.survey.prim(path))
                .filter(|own| own.is_active);
            if animation
                .as_ref()
                .is_some_and(|own| own.kind != "SkelAnimation")
            {
                self.warn(
                    &skeleton,
                    "its animation is missing, or is no SkelAnimation",
                );
            }
            let armature = Armature::new(
                &skeleton.prim,
                animation.as_deref(),
                self.clock,
                self.survey.stage,
            )?;
            self.armatures.insert(key.clone(), armature.into());
        }
        let method = place.inherited(|prim| prim.token("primvars:skel:skinningMethod"));
        let skinning = Skinning {
            armature: self.armatures[&key].clone(),
            influences: influences.map(Into::into),
            joints: place.inherited(|prim| prim.track("skel:joints")),
            bind: place.inherited(|prim| prim.track("primvars:skel:geomBindTransform")),
            is_dual_quaternion: method.is_some_and(|own| own == "dualQuaternion"),
        };
        Ok(Some((skinning, skeleton)))
    }

    fn build(
        &mut self,
        place: &Lineage,
        mut geometry: Geometry,
        skinning: Option<&Skinning>,
    ) -> Result<Option<SceneObject>, String> {
        /// What an object costs in numbers: for itself, and for each number that it is made of.
        const COSTS: (usize, usize) = (500, 4);
        let (stage, clock) = (self.survey.stage, self.clock);
        let size: usize = geometry
            .tracks()
            .map(|track| track.size() / track.times().len().max(1))
            .sum();
        stage.reserve(COSTS.0 + COSTS.1 * size)?;

        let points = Deformation::points_to_rig(&geometry, clock.start).len();
        let rigging = skinning.map(|own| own.rigging(&place.prim, points, clock, self.survey));
        let mut rigging = rigging.transpose()?;
        if self.choices.instances == Instances::OnSkeleton
            && rigging.is_none()
            && geometry.keeps_faces()
            && let Some(track) = geometry.points().filter(|own| own.is_animated())
        {
            // A GLB file can hold moving points only as morph targets.
            rigging = Some(as_morph_targets(track, clock, stage)?.rigging(points));
            geometry
                .attributes
                .insert("points", track.frozen(clock.start).into());
        }
        let source = Deformation {
            geometry,
            rigging,
            clock,
        };
        let (object, repairs) =
            shape_of(place.prim.name(), source, &|cause| self.warn(place, cause))?;
        stage.reserve(8 * object.shape.points().count())?;
        for warning in repairs::report(repairs, object.rig.is_some()) {
            stage.notes.add_for(&place.path, warning);
        }
        Ok((object.deformer.is_some() || !object.shape.parts().is_empty()).then_some(object))
    }
}

/// For a prim with this `opacity` all over, or with opacities that vary.
fn material_of(look: &Look, opacity: f32, has_opacities: bool) -> Material {
    let material = look.material.clone();
    match look.opacities {
        Some(_) if has_opacities => Material {
            alpha: Alpha::Blend,
            ..material
        },
        Some(_) => material.with_opacity(opacity),
        None => material,
    }
}
