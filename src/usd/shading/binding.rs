//! Finds the material of a prim, by the rules of `MaterialBindingAPI`.

use std::rc::Rc;

use crate::hashed::HashMap;
use crate::usd::compose::{Prim, Survey};
use crate::usd::lineage::Lineage;

/// Tells whether the prim at a path is in a collection.
type Membership = Box<dyn Fn(&str) -> bool>;

/// One of the relationships by which a prim binds a material.
struct Binding {
    purpose: String,
    material: String,
    /// If it is for a collection.
    collection: Option<Membership>,
    /// Whether it wins over those of descendants.
    is_strong: bool,
}

/// Those of each prim so far, by its path.
#[derive(Default)]
pub(in crate::usd) struct Bindings(HashMap<String, Vec<Binding>>);

impl Bindings {
    /// The path of a material. One for previews wins over one for all purposes, and that over one for final pictures.
    pub fn material_of(&mut self, place: &Rc<Lineage>, survey: &Survey) -> Option<String> {
        for ancestor in place.upward() {
            if !self.0.contains_key(ancestor.prim.path()) {
                self.0.insert(
                    ancestor.prim.path().into(),
                    bindings_of(&ancestor.prim, survey),
                );
            }
        }
        let for_purpose = |purpose: &str| {
            let applies = |binding: &&Binding| {
                let has_member =
                    |has: &dyn Fn(&str) -> bool| has(&place.path) || has(place.prim.path());
                binding.purpose == purpose && binding.collection.as_deref().is_none_or(has_member)
            };
            let found = place
                .upward()
                .filter_map(|own| self.0[own.prim.path()].iter().find(applies));
            found.reduce(|inner, outer| if outer.is_strong { outer } else { inner })
        };
        let binding = ["preview", "", "full"].into_iter().find_map(for_purpose)?;
        Some(binding.material.clone())
    }
}

/// Those for collections come first.
fn bindings_of(prim: &Prim, survey: &Survey) -> Vec<Binding> {
    let mut bindings = Vec::new();
    for name in &prim.properties {
        let words: Vec<&str> = name.split(':').collect();
        let (purpose, is_for_collection) = match words[..] {
            ["material", "binding"] => ("", false),
            ["material", "binding", "collection", _] => ("", true),
            ["material", "binding", "collection", purpose, _] => (purpose, true),
            ["material", "binding", purpose] => (purpose, false),
            _ => continue,
        };
        let (collection, material) = match (is_for_collection, &prim.plain_targets(name)[..]) {
            (false, [_, ..]) if let Some(material) = prim.targets(name).first() => {
                (None, material.clone())
            }
            (true, [collection, material])
                if let Some((owner, name)) = collection.split_once(".collection:") =>
            {
                let has: Membership = Box::new(survey.prim(owner).collection(name));
                (Some(has), material.clone())
            }
            _ => continue,
        };
        let strength = prim.metadata(name, "bindMaterialAs");
        bindings.push(Binding {
            purpose: purpose.into(),
            material,
            collection,
            is_strong: strength.is_some_and(|own| own.text(0.0) == Some("strongerThanDescendants")),
        });
    }
    bindings.sort_by_key(|binding| binding.collection.is_none());
    bindings
}
