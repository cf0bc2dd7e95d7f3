//! The prims of a stage. Each is composed once, and the instances of a prototype share its children.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use openusd::sdf::{Path, Specifier, Value};
use openusd::usd::{self, Collection};

use super::nesting::{MAX_DEPTH, too_deep, too_many_prims};
use super::stage::Stage;
use crate::formats::read::Result;
use crate::hashed::HashMap;
use crate::scene::Diagnostic;
use crate::usd::track::Track;

/// A prim is composed of sites: itself, and what its arcs and those of its ancestors bring in. Each takes
/// up to 2 kB. So many are allowed in all, and one more for each few bytes of the layers.
const FREE_SITES: usize = 250_000;
const BYTES_PER_SITE: usize = 2;

/// The most prims that the instances of prototypes may come to.
const MAX_EXPANDED: usize = 1 << 21;

pub(in crate::usd) struct Prim<'s> {
    stage: &'s Stage,
    composed: usd::Prim,
    /// Such as `Mesh`. It may be empty.
    pub kind: String,
    pub is_active: bool,
    /// It is a `def`, a `class` or an `over`.
    pub specifier: Specifier,
    /// If it is an instance: the path that those of its children start with.
    pub prototype: Option<String>,
    /// The names of those that have an opinion.
    pub properties: Vec<String>,
    children: OnceCell<Vec<Rc<Prim<'s>>>>,
    tracks: RefCell<HashMap<String, Option<Arc<Track>>>>,
    targets: RefCell<HashMap<String, Rc<[String]>>>,
}

/// All prims of a stage, by their paths.
pub(in crate::usd) struct Survey<'s> {
    pub stage: &'s Stage,
    prims: RefCell<HashMap<String, Rc<Prim<'s>>>>,
    /// By the path of a prototype: the prims that it comes to.
    sizes: HashMap<String, usize>,
    sites: usize,
}

impl Stage {
    /// Composes every prim, within the limits.
    pub fn survey(&self) -> Result<Survey<'_>> {
        let mut survey = Survey {
            stage: self,
            prims: RefCell::default(),
            sizes: HashMap::default(),
            sites: 0,
        };
        let root = survey.prim("/");
        if survey.expand(&root, 0)? > MAX_EXPANDED {
            return Err(Diagnostic::new(too_many_prims(MAX_EXPANDED)));
        }
        self.check()?;
        Ok(survey)
    }
}

impl<'s> Survey<'s> {
    /// One that does not exist has no kind and no properties.
    pub fn prim(&self, path: &str) -> Rc<Prim<'s>> {
        let mut prims = self.prims.borrow_mut();
        if let Some(known) = prims.get(path) {
            return known.clone();
        }
        let prim = Rc::new(Prim::new(self.stage, path));
        prims.insert(path.into(), prim.clone());
        prim
    }

    pub fn all(&self) -> Vec<Rc<Prim<'s>>> {
        self.prims.borrow().values().cloned().collect()
    }

    /// Returns the number of prims that `prim` comes to.
    fn expand(&mut self, prim: &Rc<Prim<'s>>, depth: usize) -> Result<usize> {
        self.stage.check()?;
        if depth > MAX_DEPTH {
            return Err(Diagnostic::new(too_deep()));
        }
        let index = prim.composed.prim_index().graph();
        let sites = index.map_or(1, |index| index.all_nodes().count());
        // Each site also holds the way to it.
        self.sites += sites + sites * sites / 8;
        if self.sites > FREE_SITES + self.stage.size() / BYTES_PER_SITE {
            return Err(Diagnostic::new(
                "its references make more copies than the limit for files of this size; make them instanceable",
            ));
        }
        if let Some(path) = &prim.prototype {
            let prototype = self.prim(path);
            if !self.sizes.contains_key(path) {
                let size = self.expand(&prototype, depth + 1)?;
                self.sizes.insert(path.clone(), size);
            }
            prim.children.get_or_init(|| prototype.children().into());
            return Ok(self.sizes[path]);
        }
        let mut size: usize = 1;
        let mut children = Vec::new();
        if prim.is_active {
            for child in self.stage.ask(prim.composed.children()) {
                let child = self.prim(child.path().as_str());
                size = size.saturating_add(self.expand(&child, depth + 1)?);
                children.push(child);
            }
        }
        prim.children.get_or_init(|| children);
        Ok(size)
    }
}

impl<'s> Prim<'s> {
    fn new(stage: &'s Stage, path: &str) -> Self {
        let composed = stage.composed.prim(path);
        let is_root = path == "/";
        let names = if is_root {
            Vec::new()
        } else {
            stage.ask(composed.property_names())
        };
        let kind = stage.ask(composed.type_name());
        Self {
            stage,
            kind: kind.map_or(String::new(), String::from),
            is_active: is_root || stage.ask(composed.is_active()),
            specifier: stage.ask(composed.specifier()).unwrap_or(Specifier::Def),
            prototype: stage.ask(composed.prototype()).map(|path| path.to_string()),
            properties: names.into_iter().map(String::from).collect(),
            children: OnceCell::new(),
            tracks: RefCell::default(),
            targets: RefCell::default(),
            composed,
        }
    }

    pub fn path(&self) -> &str {
        self.composed.path().as_str()
    }

    pub fn name(&self) -> &str {
        self.path().rsplit('/').next().unwrap_or_default()
    }

    pub fn children(&self) -> &[Rc<Self>] {
        self.children.get().map_or(&[], Vec::as_slice)
    }

    pub fn has(&self, property: &str) -> bool {
        self.properties.iter().any(|own| own == property)
    }

    /// The value of an attribute, unless it has none.
    pub fn track(&self, name: &str) -> Option<Arc<Track>> {
        if !self.has(name) {
            return None;
        }
        if let Some(known) = self.tracks.borrow().get(name) {
            return known.clone();
        }
        // A file's name depends on where it is read, and the parts of a transform are not worth sharing.
        let may_share = !name.starts_with("inputs:") && !name.starts_with("xformOp");
        let track = self.stage.track(&self.composed.attribute(name), may_share);
        self.tracks.borrow_mut().insert(name.into(), track.clone());
        track
    }

    /// The value of an attribute that is a token or a string, and does not change.
    pub fn token(&self, name: &str) -> Option<String> {
        Some(self.track(name)?.text(f64::MIN)?.into())
    }

    pub fn tokens(&self, name: &str) -> Option<Vec<String>> {
        self.track(name)?.texts(f64::MIN)
    }

    pub fn sample_times(&self, attribute: &str) -> Vec<f64> {
        self.stage.sample_times(&self.composed.attribute(attribute))
    }

    /// Of one of its properties.
    pub fn metadata(&self, property: &str, key: &str) -> Option<Track> {
        let value = self.composed.attribute(property).get_metadata::<Value>(key);
        Track::constant(self.stage.ask(value)?)
    }

    /// Of the prim itself. The library has a query for that only on attributes.
    pub fn own_metadata(&self, key: &str) -> Option<Track> {
        let as_attribute = self.stage.composed.attribute(self.composed.path());
        Track::constant(self.stage.ask(as_attribute.get_metadata::<Value>(key))?)
    }

    /// The paths that a relationship leads to.
    pub fn targets(&self, name: &str) -> Rc<[String]> {
        if !self.has(name) {
            return Rc::default();
        }
        let find = || {
            let paths = self.composed.relationship(name).forwarded_targets();
            self.stage.ask(paths).iter().map(Path::to_string).collect()
        };
        let mut known = self.targets.borrow_mut();
        known.entry(name.into()).or_insert_with(find).clone()
    }

    /// The paths of a relationship as they are written, also those of other relationships.
    pub fn plain_targets(&self, name: &str) -> Vec<String> {
        let paths = self.stage.ask(self.composed.relationship(name).targets());
        paths.iter().map(Path::to_string).collect()
    }

    /// The prim and the attribute that one of its own is connected to.
    pub fn connection(&self, name: &str) -> Option<(String, String)> {
        let paths = (self.has(name))
            .then(|| self.stage.ask(self.composed.attribute(name).connections()))?;
        let (prim, attribute) = paths.first()?.split_property()?;
        Some((prim.to_string(), attribute.into()))
    }

    /// What tells whether a path is in its collection of this `name`.
    pub fn collection(&self, name: &str) -> impl Fn(&str) -> bool + use<> {
        let collection = Collection::new(self.composed.path(), name);
        let query = collection.compute_membership_query(&self.stage.composed);
        let query = self.stage.ask(query.map(Some));
        move |path| {
            query
                .as_ref()
                .is_some_and(|query| query.is_path_included(&path.into()))
        }
    }
}
