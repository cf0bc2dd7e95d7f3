//! The model that is open: where it came from, and what has been done to it.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::history::History;
use super::measure::Measurement;
use super::parts::Parts;
use crate::formats::{self, Choices, Files};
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
    /// The files that it is among, and its path there.
    pub(super) fn location(&self) -> Option<(Files, &Path)> {
        match self {
            Self::File(path) => Some((Files::Disk, path)),
            Self::Given(files, path) => Some((files.clone(), path)),
            Self::BuiltIn(_) => None,
        }
    }

    pub(super) fn has_extension(&self, extensions: &[&str]) -> bool {
        let own = self.location().and_then(|(_, path)| path.extension());
        own.is_some_and(|own| {
            extensions
                .iter()
                .any(|extension| own.eq_ignore_ascii_case(extension))
        })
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
    pub sources: Vec<Source>,
    pub(in crate::viewer) scene: SceneState,
    pub(in crate::viewer) history: History,
    pub(in crate::viewer) parts: Parts,
    /// Set while clicks measure.
    pub(in crate::viewer) measurement: Option<Measurement>,
    /// Where the user last saved it. Never a source unless they chose that, because saving keeps the shape but not
    /// the form of a file.
    pub(super) saved_as: Option<PathBuf>,
    /// Whether its files say that its meshes are cages, so that it starts smooth.
    pub(super) declares_cages: bool,
    /// How many of its warnings have been shown over the picture.
    pub(super) shown_warnings: usize,
}

impl Document {
    pub fn new(name: String, sources: Vec<Source>, mut scene: SceneState) -> Self {
        Self {
            declares_cages: scene.make_smoothness_optional(),
            shown_warnings: 0,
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
