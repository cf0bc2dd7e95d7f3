//! The model that is open: where it came from, and what has been done to it.

use std::path::PathBuf;
use std::time::SystemTime;

use super::history::History;
use super::parts::Parts;
use crate::render::Subject;
use crate::words::escaped;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    File(PathBuf),
    /// One of [`BUILT_IN`](crate::viewer::BUILT_IN), by name.
    BuiltIn(&'static str),
}

/// The length of a file, and when it last changed.
pub(super) type Stamp = Option<(u64, SystemTime)>;

impl Source {
    pub fn path(&self) -> Option<&PathBuf> {
        if let Self::File(path) = self {
            Some(path)
        } else {
            None
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::File(path) => {
                let stem = path.file_stem().unwrap_or_default();
                escaped(&stem.to_string_lossy(), |_| '_')
            }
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
    pub(in crate::viewer) subject: Subject,
    pub(in crate::viewer) history: History,
    pub(in crate::viewer) parts: Parts,
    /// Where the user last saved it. Never a source unless they chose that, because saving keeps the shape but not
    /// the form of a file.
    pub(super) saved_as: Option<PathBuf>,
}

impl Document {
    pub fn new(name: String, sources: Vec<Source>, subject: Subject) -> Self {
        Self {
            name,
            sources,
            subject,
            history: History::default(),
            parts: Parts::default(),
            saved_as: None,
        }
    }
}
