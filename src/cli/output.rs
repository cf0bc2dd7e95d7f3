//! Output files that appear whole or not at all.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once, PoisonError};

use tempfile::NamedTempFile;

use super::{Failure, Outcome};

/// The drafts to delete if the user interrupts.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A file that is written under a temporary name beside its destination. Dropped, it leaves no trace.
pub(super) struct Draft {
    path: PathBuf,
    file: NamedTempFile,
}

impl Draft {
    /// Fails at once if `path` cannot be written, before any long work.
    pub fn new(path: &Path) -> Outcome<Self> {
        // Through a symbolic link, so that the link survives.
        let destination = path.canonicalize().unwrap_or_else(|_| path.into());
        let existing = destination.metadata().ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Err(cannot_write(path, &io::Error::other("it is not a regular file")));
        }
        let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(cannot_write(path, &io::Error::other(format!("there is no folder {}", folder.display()))));
        }

        static ON_INTERRUPT: Once = Once::new();
        // Without a handler an interrupt only leaves a draft behind, so a failure to set one is not worth a word.
        ON_INTERRUPT.call_once(|| drop(ctrlc::set_handler(discard_drafts_and_exit)));
        let mut drafts = DRAFTS.lock().unwrap_or_else(PoisonError::into_inner);
        let file = tempfile::Builder::new().prefix(".teaset-").make_in(folder, |path| File::create_new(path));
        let file = file.map_err(|error| cannot_write(path, &error.kind().into()))?;
        drafts.push(file.path().into());
        if let Some(metadata) = existing {
            file.as_file().set_permissions(metadata.permissions()).map_err(|error| cannot_write(path, &error))?;
        }
        Ok(Self { path: destination, file })
    }

    /// Writes the file, and puts it in place of any that has its name.
    pub fn commit(self, write: impl FnOnce(&File) -> io::Result<()>) -> Outcome {
        let failed = |error: io::Error| cannot_write(&self.path, &error);
        write(self.file.as_file()).map_err(failed)?;
        self.file.persist(&self.path).map(drop).map_err(|refusal| failed(refusal.error))
    }

    /// Writes the file under its name or, if that is taken, the first free one with a number. Returns where it is.
    pub fn commit_beside(mut self, write: impl FnOnce(&File) -> io::Result<()>) -> Outcome<PathBuf> {
        write(self.file.as_file()).map_err(|error| cannot_write(&self.path, &error))?;
        let [stem, extension] =
            [self.path.file_stem(), self.path.extension()].map(|part| part.unwrap_or_default().display());
        let (mut path, mut number) = (self.path.clone(), 1);
        loop {
            match self.file.persist_noclobber(&path) {
                Ok(_) => return Ok(std::path::absolute(&path).unwrap_or(path)),
                Err(refusal) if refusal.error.kind() == io::ErrorKind::AlreadyExists => self.file = refusal.file,
                Err(refusal) => return Err(cannot_write(&path, &refusal.error)),
            }
            number += 1;
            path.set_file_name(format!("{stem}-{number}.{extension}"));
        }
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::new(format!("cannot write {}: {error}", path.display()))
}

fn discard_drafts_and_exit() {
    // Holding the lock keeps a new draft from appearing meanwhile.
    let drafts = DRAFTS.lock().unwrap_or_else(PoisonError::into_inner);
    drafts.iter().for_each(|path| drop(std::fs::remove_file(path)));
    std::process::exit(130);
}
