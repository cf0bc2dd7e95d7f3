//! The model that is open: where it came from, and what has been done to it.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::history::History;
use super::measure::Measurement;
use super::parts::Parts;
use crate::formats::{self, Choices, Files};
use crate::hashed::HashSet;
use crate::render::SceneState;
use crate::scene::{Concern, Diagnostic, SceneGraph};
use crate::viewer::BUILT_IN;
use crate::words::name_of_file;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    File(PathBuf),
    /// One of several files that were handed over together.
    Given(Files, PathBuf),
    /// One of [`BUILT_IN`], by name.
    BuiltIn(&'static str),
}

/// The length of a file, and when it last changed.
pub(super) type Stamp = Option<(u64, SystemTime)>;

impl Source {
    /// Leaves out the materials, images and notes that were picked along with a model.
    pub(super) fn models_among(mut sources: Vec<Self>) -> Vec<Self> {
        const NOTES: [&str; 4] = ["txt", "md", "pdf", "html"];
        const COMPANIONS: [&str; 13] = [
            "mtl", "bin", "png", "jpg", "jpeg", "webp", "exr", "ktx2", "tga", "bmp", "tif", "tiff",
            "dds",
        ];
        for unwanted in [&COMPANIONS[..], &NOTES] {
            let is_wanted = |source: &Self| !source.has_extension(unwanted);
            if sources.iter().any(is_wanted) {
                sources.retain(is_wanted);
            }
        }
        sources
    }

    /// Leaves out the USD layers that others among `sources` refer to. It reads them all.
    pub(super) fn roots_among(sources: Vec<Self>) -> Vec<Self> {
        let located = |source: &Self| match source {
            Self::File(path) => Some((Files::Disk, path.clone())),
            Self::Given(files, path) => Some((files.clone(), path.clone())),
            Self::BuiltIn(_) => None,
        };
        let mut parts = HashSet::default();
        for (files, path) in sources
            .iter()
            .filter_map(located)
            .filter(|_| sources.len() > 1)
        {
            let named = formats::layers_named_by(&files, &path);
            parts.extend(named.iter().map(|part| files.identity(part)));
        }
        let is_part = |source: &Self| {
            located(source).is_some_and(|(files, path)| parts.contains(&files.identity(&path)))
        };
        let roots: Vec<Self> = sources
            .iter()
            .filter(|own| !is_part(own))
            .cloned()
            .collect();
        // If they make a cycle, reading them says so.
        if roots.is_empty() { sources } else { roots }
    }

    fn has_extension(&self, extensions: &[&str]) -> bool {
        let (Self::File(path) | Self::Given(_, path)) = self else {
            return false;
        };
        let own = path.extension().unwrap_or_default();
        extensions
            .iter()
            .any(|extension| own.eq_ignore_ascii_case(extension))
    }

    /// Reads it, and keeps the warnings that matter to a picture.
    pub fn read(&self) -> Result<SceneGraph, Diagnostic> {
        let mut model = match self {
            Self::File(path) => formats::read_graph_with(&Files::Disk, path, &Choices::default()),
            Self::Given(files, path) => formats::read_graph_with(files, path, &Choices::default()),
            Self::BuiltIn(name) => {
                let model = BUILT_IN.into_iter().find(|(other, _)| other == name);
                formats::parse_assembly(model.unwrap_or_default().1, name)
                    .map(|assembly| assembly.graph)
            }
        }?;
        model.adopt(&self.name(), Concern::Picture);
        Ok(model)
    }

    /// Where it is on the disk.
    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self {
            Some(path)
        } else {
            None
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::File(path) | Self::Given(_, path) => name_of_file(path),
            Self::BuiltIn(name) => (*name).into(),
        }
    }

    pub(super) fn stamp(&self) -> Stamp {
        let metadata = self.path()?.metadata().ok()?;
        Some((metadata.len(), metadata.modified().ok()?))
    }
}

pub(crate) struct Document {
    pub name: String,
    /// Empty for a model that cannot be read again.
    pub(super) sources: Vec<Source>,
    pub(in crate::viewer) scene: SceneState,
    pub(in crate::viewer) history: History,
    pub(in crate::viewer) parts: Parts,
    /// Set while clicks measure.
    pub(in crate::viewer) measurement: Option<Measurement>,
    /// Where the user last saved it. Never a source unless they chose that, because saving keeps the shape but not
    /// the form of a file.
    pub(super) saved_as: Option<PathBuf>,
}

impl Document {
    pub fn new(name: String, sources: Vec<Source>, scene: SceneState) -> Self {
        Self {
            name,
            sources,
            parts: Parts::of(scene.graph()),
            scene,
            history: History::default(),
            measurement: None,
            saved_as: None,
        }
    }
}
