//! Where opening, saving and exporting stand: what is under way, and what the user is being asked.

use std::any::Any;
use std::path::PathBuf;

use super::document::Stamp;
use super::{Controls, Document};
use crate::render::Environment;

/// What a path is wanted for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    Open,
    Save,
    Export,
}

impl Purpose {
    /// The heading of the question, and the word on its button.
    pub fn wording(self) -> (&'static str, &'static str) {
        match self {
            Self::Open => ("Open a model", "Open"),
            Self::Save => ("Save the patches or the cage", "Save"),
            Self::Export => ("Export the mesh", "Export"),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Question {
    /// Whether to save the edits before they are lost.
    Save,
    /// Stands in for the system's file dialog. It has what has been typed so far.
    Path(Purpose, String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Answer {
    Yes,
    No,
    Cancel,
}

pub(super) enum FileDone {
    /// The first model with its settings, or `None` if it could not be read.
    Started(Option<Box<(Document, Controls)>>),
    /// With the number of its request.
    Loaded(u64, Result<Box<Document>, String>),
    Chosen(Purpose, PathBuf, Option<Vec<PathBuf>>),
    Lit(Result<Environment, String>),
    /// With the warnings about the file.
    Exported(Result<(PathBuf, Vec<String>), String>),
    Photographed(Result<PathBuf, String>),
    Touched,
}

/// What ends the document.
pub(super) enum Departure {
    Show(Box<Document>),
    Quit,
}

#[derive(Default)]
pub(super) struct Files {
    /// Loads that were started, and the newest that has ended. Only the newest of all counts.
    pub started: u64,
    pub ended: u64,
    /// Whether the first model is still being read.
    pub is_starting: bool,
    pub exporting: usize,
    pub choosing: bool,
    /// What waits until the edits are saved or given up.
    pub departure: Option<Departure>,
    /// The document before this one, until this one has been drawn.
    pub replaced: Option<Box<(Document, Controls)>>,
    /// With `--watch`: the watcher, and how the sources were when they were last read or written.
    pub watching: Option<(Box<dyn Any>, Vec<Stamp>)>,
}

impl Files {
    pub fn activity(&self) -> Option<&'static str> {
        (self.is_starting || self.started > self.ended)
            .then_some("Loading…")
            .or((self.exporting > 0).then_some("Exporting…"))
    }
}
