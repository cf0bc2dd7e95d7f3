//! A composed stage. Its queries do not fail: the first failure is kept, and [`Stage::check`] returns it.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use openusd::pcp;
use openusd::sdf::{Path, Value};
use openusd::usd;

use super::assets::{self, Assets, Location, Resolver, SESSION};
use crate::formats::read::Result;
use crate::hashed::HashMap;
use crate::scene::Diagnostic;
use crate::usd::notes::Notes;
use crate::usd::track::Track;

/// The most numbers that the attributes which are read may have together.
const MAX_NUMBERS: usize = 1 << 28;

/// The layers that have an opinion on an attribute, each with its path there.
type Opinions = Vec<(String, Path)>;

pub(in crate::usd) struct Stage {
    pub(super) composed: usd::Stage,
    assets: Rc<RefCell<Assets>>,
    /// Prims that reference the same thing share its lists.
    lists: RefCell<HashMap<Opinions, Arc<Track>>>,
    numbers: Cell<usize>,
    pub notes: Notes,
}

/// The other files that the layer in `bytes` refers to.
pub(in crate::usd) fn files_named_by(root: Location, bytes: &[u8]) -> Result<Vec<PathBuf>> {
    Ok(Assets::new(root, bytes)?.files_of_root())
}

impl Stage {
    pub(super) fn open(root: Location, bytes: &[u8]) -> Result<Self> {
        Self::compose(RefCell::new(Assets::new(root, bytes)?).into())
    }

    pub(super) fn with_session(self, text: String) -> Result<Self> {
        self.assets.borrow_mut().session = text;
        Self::compose(self.assets)
    }

    fn compose(assets: Rc<RefCell<Assets>>) -> Result<Self> {
        let mut builder = usd::Stage::builder().resolver(Resolver(assets.clone()));
        if !assets.borrow().session.is_empty() {
            builder = builder.session_layer(SESSION);
        }
        let composed = builder.open(&assets::identifier(0)).map_err(|error| {
            let mut assets = assets.borrow_mut();
            let cause = Diagnostic::new(assets.in_words(&format!("{error:#}")));
            assets.failure.take().unwrap_or(cause)
        })?;
        Ok(Self {
            composed,
            assets,
            lists: RefCell::default(),
            numbers: Cell::new(0),
            notes: Notes::default(),
        })
    }

    /// The answer of the library, or else nothing.
    pub(super) fn ask<T: Default>(&self, answer: std::result::Result<T, impl Display>) -> T {
        answer.unwrap_or_else(|error| {
            let cause = self.assets.borrow().in_words(&format!("{error:#}"));
            self.fail(format!("the file is damaged: {cause}"));
            T::default()
        })
    }

    pub(super) fn fail(&self, cause: String) {
        (self.assets.borrow_mut().failure).get_or_insert(Diagnostic::new(cause));
    }

    pub fn check(&self) -> Result<()> {
        self.assets.borrow().failure.clone().map_or(Ok(()), Err)
    }

    /// The bytes of the layers so far.
    pub(super) fn size(&self) -> usize {
        self.assets.borrow().size
    }

    /// Counts `numbers` toward the limit, before they are made.
    pub fn reserve(&self, numbers: usize) -> std::result::Result<(), String> {
        self.numbers.set(self.numbers.get().saturating_add(numbers));
        if self.numbers.get() > MAX_NUMBERS {
            return Err(format!(
                "the model comes to more than the limit of {MAX_NUMBERS} numbers"
            ));
        }
        Ok(())
    }

    /// `None` if the attribute has no value.
    pub(super) fn track(&self, attribute: &usd::Attribute, is_list: bool) -> Option<Arc<Track>> {
        let times = self.sample_times(attribute);
        let opinions = (is_list && times.is_empty()).then(|| self.ask(attribute.property_stack()));
        if let Some(known) =
            (opinions.as_ref()).and_then(|own| self.lists.borrow().get(own).cloned())
        {
            return Some(known);
        }
        let track = if times.is_empty() {
            Track::constant(self.ask(attribute.get::<Value>())?)?
        } else {
            Track::of_samples(self.samples(attribute, times))?
        };
        if let Err(cause) = self.reserve(track.size()) {
            self.fail(cause);
        }
        let track = Arc::new(track);
        (self.lists.borrow_mut()).extend(opinions.map(|opinions| (opinions, track.clone())));
        Some(track)
    }

    /// There are none if a default value is stronger than they are, which the library overlooks.
    pub(super) fn sample_times(&self, attribute: &usd::Attribute) -> Vec<f64> {
        let times = self.ask(attribute.time_sample_times());
        if times.is_empty() {
            return times;
        }
        let mut has_default = false;
        for (layer, path) in self.ask(attribute.property_stack()) {
            let has = |field: &str| {
                (self.composed.layer(&layer)).is_some_and(|own| own.data().has_field(&path, field))
            };
            if has("timeSamples") {
                return if has_default { Vec::new() } else { times };
            }
            has_default |= has("default");
        }
        // They come from value clips.
        times
    }

    fn samples(&self, attribute: &usd::Attribute, times: Vec<f64>) -> Vec<(f64, Value)> {
        let own = self.ask(attribute.time_samples()).unwrap_or_default();
        if own.len() == times.len() {
            return own;
        }
        // They come from value clips.
        let sample = |time: f64| {
            let value = self.ask(attribute.get_at::<Value>(usd::TimeCode::new(time)));
            (time, value.unwrap_or(Value::ValueBlock))
        };
        times.into_iter().map(sample).collect()
    }

    /// Of the root layer.
    pub fn metadata(&self, name: &str) -> Option<Track> {
        Track::constant(self.ask(self.composed.stage_metadata(name))?)
    }

    /// The layer that names the file in an attribute's value, and that name.
    pub fn file_in(&self, track: &Track, time: f64) -> Option<(Location, String)> {
        let mut assets = self.assets.borrow_mut();
        match track.held(time)? {
            Value::AssetPath(asset) if asset.is_empty() => None,
            Value::AssetPath(asset) if let Some(identifier) = asset.resolved_path() => {
                assets.origin(identifier)
            }
            // The library does not say which layer a time sample is from.
            _ => Some((assets.root_layer()?, track.text(time)?.into())),
        }
    }

    /// Those of the layers so far, each with its variants.
    pub fn variant_sets(&self) -> Vec<(String, Vec<String>)> {
        let sets = self.assets.borrow().variant_sets.clone().into_iter();
        sets.map(|(set, variants)| (set, Vec::from_iter(variants)))
            .collect()
    }

    /// Notes the arcs that were left out. It fails for a cycle.
    pub fn report_composition(&self) -> Result<()> {
        self.check()?;
        let errors = self.composed.composition_errors();
        let assets = self.assets.borrow();
        let mut absences: HashMap<&str, (&str, String)> = HashMap::default();
        absences.extend(
            assets
                .absences()
                .map(|(name, cause)| (name, (cause, "/".into()))),
        );
        for error in &errors {
            match error {
                pcp::Error::ArcCycle(chain) => {
                    let prim = &chain.composing;
                    return Err(Diagnostic::new(format!(
                        "{prim}: its references or other arcs make a cycle"
                    )));
                }
                pcp::Error::SublayerCycle { seen_layer, .. } => {
                    let layer = assets.in_words(seen_layer);
                    return Err(Diagnostic::new(format!(
                        "the sublayers make a cycle: {layer} includes itself"
                    )));
                }
                pcp::Error::MalformedLayer {
                    asset_path,
                    site_path,
                    ..
                } => {
                    if let Some((_, prim)) = absences.get_mut(&assets.in_words(asset_path)[..]) {
                        *prim = site_path.to_string();
                    }
                }
                pcp::Error::MalformedSublayer { .. } => {}
                other => self.notes.add("", assets.in_words(&other.to_string())),
            }
        }
        for (name, _) in assets.absences() {
            let (cause, prim) = &absences[name];
            self.notes
                .add(prim, format!("a layer is left out: {cause}"));
        }
        for attribute in &assets.splines {
            self.notes.add(
                attribute,
                "animation by splines is not supported, and is left out",
            );
        }
        Ok(())
    }
}
