//! Sews the trimmed faces of OBJ and RIB into solids, with the plain patches that they meet.

use crate::brep::{Solid, TrimmedFace};
use crate::scene::ShapeBuilder;

/// What a span of a trimming curve counts for, in control points.
pub(super) const TRIM_COST: usize = 32;

/// With more plain patches than this, none is tried.
const MAX_PATCHES: usize = 20_000;

/// While it is sewn, a plain patch is known by this plus its number. Lines are fewer.
const FIRST_PATCH: u64 = 1 << 40;

impl ShapeBuilder {
    /// The patches that meet no trimmed face stay.
    pub fn take_solids(&mut self) -> Vec<Solid> {
        let mut faces = std::mem::take(&mut self.trimmed);
        if faces.is_empty() {
            return Vec::new();
        }
        let is_few = self.patches.len() <= MAX_PATCHES;
        let tried = self.patches.iter().enumerate().filter(|_| is_few);
        for (number, patch) in tried {
            if let Ok(mut whole) = TrimmedFace::of_patch(patch) {
                whole.face.entity = FIRST_PATCH + number as u64;
                whole.face.material = self.patch_materials.get(number).copied().unwrap_or(0);
                faces.push(whole);
            }
        }
        let mut all = Solid::sewn(faces.iter().cloned());
        if all.open_edges() > 0 && !self.retrimmed.is_empty() {
            for (number, face) in self.retrimmed.drain(..) {
                faces[number] = face;
            }
            let other = Solid::sewn(faces);
            if other.open_edges() < all.open_edges() {
                all = other;
            }
        }
        let mut kept = Vec::new();
        let mut lines = Vec::new();
        let mut is_taken = vec![false; self.patches.len()];
        for component in all.components() {
            let line = all.faces[component[0]].entity;
            for face in component.into_iter().filter(|_| line < FIRST_PATCH) {
                let entity = all.faces[face].entity;
                if let Some(patch) = entity.checked_sub(FIRST_PATCH) {
                    is_taken[patch as usize] = true;
                }
                kept.push(face);
                lines.push(if entity < FIRST_PATCH { entity } else { line });
            }
        }
        remove(&mut self.patches, &is_taken);
        remove(&mut self.patch_materials, &is_taken);
        remove(&mut self.patch_colors, &is_taken);
        let mut solid = all.part(&kept);
        for (face, line) in solid.faces.iter_mut().zip(lines) {
            face.entity = line;
        }
        solid.separated()
    }
}

fn remove<T>(list: &mut Vec<T>, is_taken: &[bool]) {
    let mut is_taken = is_taken.iter();
    list.retain(|_| is_taken.next() != Some(&true));
}
