//! Serves the files of a stage to `openusd`, which thus opens none by itself. It knows each only by a number.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use openusd::ar::{self, ResolvedPath};

use super::arcs::{Arcs, LayerArcs};
use super::layer::Layer;
use crate::formats::read::{Files, Result, archive, source, text, usd};
use crate::hashed::HashMap;
use crate::scene::Diagnostic;

const MAX_LAYERS: usize = 1 << 14;

/// The longest chain of files that each refer to the next.
const MAX_CHAIN: usize = 64;

/// What the library calls the layer with the user's choice of variants.
pub(super) const SESSION: &str = "session.usda";

/// A file on the disk, among those handed over, or in a package.
#[derive(Clone)]
pub(in crate::usd) struct Location {
    pub files: Files,
    pub path: PathBuf,
}

/// A name in a layer, which may stand for a layer or for an image.
struct Asset {
    from: Location,
    name: String,
    /// How many files lead to it.
    chain: usize,
    /// The layer that it turned out to be, and where that is.
    layer: Option<(Location, Rc<Layer>)>,
    /// Why it is left out, if it cannot be had.
    absence: Option<String>,
}

#[derive(Default)]
pub(super) struct Assets {
    assets: Vec<Asset>,
    /// By the asset whose layer has the name, and that name.
    by_name: HashMap<(usize, String), usize>,
    by_file: HashMap<PathBuf, usize>,
    packages: HashMap<PathBuf, Location>,
    arcs: Arcs,
    /// Of the files outside packages, and of what packages have unpacked to.
    packed_size: u64,
    unpacked_size: u64,
    /// Those that have been read, and their bytes.
    layers: usize,
    pub size: usize,
    pub session: String,
    pub variant_sets: BTreeMap<String, BTreeSet<String>>,
    pub splines: Vec<String>,
    /// The first cause for which the model cannot be read.
    pub failure: Option<Diagnostic>,
}

/// The extension has the library tell text from binary by their content.
pub(super) fn identifier(asset: usize) -> String {
    format!("\u{1}{asset}.usd")
}

fn number_of(identifier: &str) -> Option<usize> {
    let digits = identifier.strip_prefix('\u{1}')?.strip_suffix(".usd")?;
    digits.parse().ok()
}

impl Assets {
    /// The first is the model's own file, which has these `bytes`.
    pub fn new(root: Location, bytes: &[u8]) -> Result<Self> {
        let mut assets = Self {
            packed_size: bytes.len() as u64,
            ..Self::default()
        };
        assets.by_file.insert(root.files.identity(&root.path), 0);
        let layer = Some(assets.load(root.clone(), bytes.into())?);
        assets.assets.push(Asset {
            from: root,
            name: String::new(),
            chain: 0,
            layer,
            absence: None,
        });
        assets.check_arcs(0)?;
        Ok(assets)
    }

    /// The files outside any package that the root's arcs name.
    pub fn files_of_root(&self) -> Vec<PathBuf> {
        let Asset { from, layer, .. } = &self.assets[0];
        let outside = layer.iter().filter(|(own, _)| own.path == from.path);
        let mut names = BTreeSet::new();
        for (_, layer) in outside {
            names.extend(
                layer
                    .arcs
                    .iter()
                    .map(|arc| &arc.file)
                    .chain(&layer.sublayers),
            );
        }
        let names = names.into_iter().filter(|name| !name.is_empty());
        names.filter_map(|name| find(from, name).ok()).collect()
    }

    pub fn root_layer(&self) -> Option<Location> {
        Some(self.assets[0].layer.as_ref()?.0.clone())
    }

    /// The layer that names the asset with this `identifier`, and that name.
    pub fn origin(&mut self, identifier: &str) -> Option<(Location, String)> {
        let asset = self.assets.get(number_of(identifier)?)?;
        let (from, name) = (asset.from.clone(), asset.name.clone());
        match ar::split_package_relative_path_outer(&name) {
            Some((package, inner)) => Some((self.package_root(&from, &package).ok()?, inner)),
            None => Some((from, name)),
        }
    }

    /// Why each layer that could not be had is left out, by its name.
    pub fn absences(&self) -> impl Iterator<Item = (&str, &str)> {
        (self.assets.iter()).filter_map(|asset| Some((&asset.name[..], asset.absence.as_deref()?)))
    }

    /// Puts the names of files in the place of identifiers.
    pub fn in_words(&self, message: &str) -> String {
        let mut pieces = message.split('\u{1}');
        let mut words = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (number, rest) = piece.split_once(".usd").unwrap_or(("", piece));
            let asset = number
                .parse()
                .ok()
                .and_then(|number: usize| self.assets.get(number));
            words += &asset.map_or(String::new(), |asset| match &asset.layer {
                Some((location, _)) => location.path.display().to_string(),
                None => asset.name.clone(),
            });
            words += rest;
        }
        words
    }

    fn identify(&mut self, name: &str, anchor: usize) -> Option<usize> {
        let key = (anchor, name.to_owned());
        if let Some(&known) = self.by_name.get(&key) {
            return Some(known);
        }
        let parent = self.assets.get(anchor)?;
        let (from, chain) = (parent.layer.as_ref()?.0.clone(), parent.chain + 1);
        let next = self.assets.len();
        let number = match find(&from, name) {
            Ok(path) => *self
                .by_file
                .entry(from.files.identity(&path))
                .or_insert(next),
            Err(_) => next,
        };
        if number == next {
            self.assets.push(Asset {
                from,
                name: name.into(),
                chain,
                layer: None,
                absence: None,
            });
        }
        self.by_name.insert(key, number);
        Some(number)
    }

    fn open(&mut self, number: usize) -> Option<Arc<[u8]>> {
        let asset = self.assets.get(number)?;
        if asset.layer.is_none() && asset.absence.is_none() && self.failure.is_none() {
            let (from, name, chain) = (asset.from.clone(), asset.name.clone(), asset.chain);
            match self.fetch(&from, &name) {
                Ok(_) if chain > MAX_CHAIN || self.layers == MAX_LAYERS => {
                    self.failure = Some(Diagnostic::new(format!(
                        "the model has more than the limit of {MAX_LAYERS} files, or of {MAX_CHAIN} that each refer to the next"
                    )));
                }
                Ok((location, bytes)) => match self.load(location, bytes) {
                    Ok(layer) => {
                        self.assets[number].layer = Some(layer);
                        self.failure = self.check_arcs(number).err();
                    }
                    Err(error) => self.failure = Some(error),
                },
                Err(absence) => self.assets[number].absence = Some(absence.message),
            }
        }
        let (_, layer) = self.assets[number].layer.as_ref()?;
        self.failure.is_none().then(|| layer.bytes.clone())
    }

    /// Of the layer that has just been loaded.
    fn check_arcs(&mut self, number: usize) -> Result<()> {
        let Some((location, layer)) = self.assets[number].layer.clone() else {
            return Ok(());
        };
        let mut arcs = LayerArcs {
            layer: number,
            default_prim: layer.default_prim.clone(),
            sublayers: layer
                .sublayers
                .iter()
                .filter_map(|name| self.identify(name, number))
                .collect(),
            targets: HashMap::default(),
        };
        for arc in &layer.arcs {
            let file = if arc.file.is_empty() {
                Some(number)
            } else {
                self.identify(&arc.file, number)
            };
            let targets = arcs.targets.entry(arc.prim.clone()).or_default();
            targets.extend(file.map(|file| (file, arc.target.clone())));
        }
        (self.arcs.add(arcs)).map_err(|cause| Diagnostic::new(cause).in_file(&location.path))
    }

    fn fetch(&mut self, from: &Location, name: &str) -> Result<(Location, Vec<u8>)> {
        if let Some((package, inner)) = ar::split_package_relative_path_outer(name) {
            let root = self.package_root(from, &package)?;
            return self.fetch(&root, &inner);
        }
        let (files, path) = (from.files.clone(), find(from, name)?);
        let bytes = files.read(&path)?.into_owned();
        if files == self.assets[0].from.files {
            self.packed_size += bytes.len() as u64;
        }
        if !(usd::recognizes(&bytes) || usd::has_extension(&path)) {
            let cause = format!("{} is no USD file", text::quote(name));
            return Err(Diagnostic::new(cause));
        }
        Ok((Location { files, path }, bytes))
    }

    fn package_root(&mut self, from: &Location, name: &str) -> Result<Location> {
        if let Some(known) = self.packages.get(&find(from, name)?) {
            return Ok(known.clone());
        }
        let (package, bytes) = self.fetch(from, name)?;
        self.unpack(&package.path, &bytes)
    }

    /// Returns the first layer in the package at `path`. Its files are taken to be in a folder of that name.
    fn unpack(&mut self, path: &Path, bytes: &[u8]) -> Result<Location> {
        let mut entries = Vec::new();
        for (name, bytes) in archive::unpack(bytes)? {
            self.unpacked_size += bytes.len() as u64;
            entries.push((
                path.join(name.trim_start_matches("./").trim_start_matches('/')),
                bytes,
            ));
        }
        // Packages may hold packages, so one limit is for them all.
        if self.unpacked_size
            > source::room_to_unpack(self.packed_size as usize) + 3 * self.packed_size
        {
            return Err(source::unpacks_too_far());
        }
        let first = entries.iter().find(|(path, _)| usd::has_extension(path));
        let (first, _) = first.ok_or_else(|| Diagnostic::new("the package holds no USD file"))?;
        let root = Location {
            path: first.clone(),
            files: Files::given(entries),
        };
        self.packages.insert(path.into(), root.clone());
        Ok(root)
    }

    /// Checks the layer that these `bytes` are, or the first in the package that they are.
    fn load(
        &mut self,
        mut location: Location,
        mut bytes: Vec<u8>,
    ) -> Result<(Location, Rc<Layer>)> {
        while archive::recognizes(&bytes) {
            let package = location.path.clone();
            location = (self.unpack(&package, &bytes)).map_err(|error| error.in_file(&package))?;
            bytes = location.files.read(&location.path)?.into_owned();
        }
        let in_file = |error: Diagnostic| error.in_file(&location.path);
        if !usd::recognizes(&bytes) {
            text::decode(&bytes).map_err(in_file)?;
            return Err(in_file(Diagnostic::new(
                "this is no USD file: it does not start with `#usda`",
            )));
        }
        let layer = Layer::new(bytes).map_err(in_file)?;
        self.layers += 1;
        self.size += layer.bytes.len();
        self.splines.extend_from_slice(&layer.splines);
        for (set, variants) in &layer.variant_sets {
            let known = self.variant_sets.entry(set.clone()).or_default();
            known.extend(variants.iter().cloned());
        }
        Ok((location, layer.into()))
    }
}

/// Many assets have layers of the same name, so one is sought elsewhere only if its path is another computer's.
fn find(from: &Location, name: &str) -> Result<PathBuf> {
    let Location { files, path } = from;
    let found = match files.beside(path, name) {
        Err(_) if !name.contains("://") => files.seek(path, name)?,
        found => found?,
    };
    found.ok_or_else(|| Diagnostic::new(format!("the file {} is missing", text::quote(name))))
}

pub(super) struct Resolver(pub Rc<RefCell<Assets>>);

impl ar::Resolver for Resolver {
    fn create_identifier(&self, name: &str, anchor: Option<&ResolvedPath>) -> String {
        let anchor = anchor.and_then(|anchor| number_of(anchor.to_str()?));
        match anchor {
            Some(anchor) if !name.is_empty() && number_of(name).is_none() => {
                let number = self.0.borrow_mut().identify(name, anchor);
                number.map_or(String::new(), identifier)
            }
            _ => name.into(),
        }
    }

    /// Whether a file is there shows only when it is opened.
    fn resolve(&self, identifier: &str) -> Option<ResolvedPath> {
        (!identifier.is_empty()).then(|| ResolvedPath::new(identifier))
    }

    fn resolve_for_new_asset(&self, _: &str) -> Option<ResolvedPath> {
        None
    }

    fn open_asset(&self, resolved: &ResolvedPath) -> io::Result<Box<dyn ar::Asset>> {
        let mut assets = self.0.borrow_mut();
        let bytes = match resolved.to_str() {
            Some(SESSION) => Some(assets.session.as_bytes().into()),
            other => other
                .and_then(number_of)
                .and_then(|number| assets.open(number)),
        };
        Ok(Box::new(Shared(Cursor::new(
            bytes.ok_or(io::ErrorKind::NotFound)?,
        ))))
    }

    fn get_modification_timestamp(
        &self,
        _: &str,
        _: &ResolvedPath,
    ) -> Option<std::time::SystemTime> {
        None
    }
}

struct Shared(Cursor<Arc<[u8]>>);

impl io::Read for Shared {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl io::Seek for Shared {
    fn seek(&mut self, place: io::SeekFrom) -> io::Result<u64> {
        self.0.seek(place)
    }
}

impl ar::Asset for Shared {
    fn size(&self) -> io::Result<u64> {
        Ok(self.0.get_ref().len() as u64)
    }
}
