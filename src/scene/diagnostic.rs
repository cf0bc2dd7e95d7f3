use std::fmt;
use std::path::{Path, PathBuf};

use crate::words::printable;

/// An error in a file, or a warning about it. It prints as `file:line: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The file.
    pub path: PathBuf,
    /// The line, counted from 1, if the cause lies on one.
    pub line: Option<usize>,
    /// The cause.
    pub message: String,
    pub(crate) concern: Concern,
}

/// Who needs to hear a warning. Each also needs those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Concern {
    Picture,
    /// Whoever counts on which faces meet.
    Topology,
    /// Whoever subdivides the polygons.
    Cage,
}

impl Diagnostic {
    /// A cause that lies in the file as a whole. The path is filled in by the code that opened it.
    pub(crate) fn new(message: impl ToString) -> Self {
        Self {
            path: PathBuf::new(),
            line: None,
            message: message.to_string(),
            concern: Concern::Picture,
        }
    }

    pub(crate) fn at(line: usize, message: impl ToString) -> Self {
        Self {
            line: Some(line),
            ..Self::new(message)
        }
    }

    /// Names the file, unless this already names one that it included.
    #[must_use]
    pub(crate) fn in_file(self, path: &Path) -> Self {
        if self.path.as_os_str().is_empty() {
            Self {
                path: path.into(),
                ..self
            }
        } else {
            self
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        let text = format!("{}{line}: {}", self.path.display(), self.message);
        formatter.write_str(&printable(&text))
    }
}

impl std::error::Error for Diagnostic {}
