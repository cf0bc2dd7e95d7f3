//! Output files that appear whole or not at all.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use tempfile::NamedTempFile;

use super::{Failure, Outcome};
use crate::export::{Format, Sidecars};
use crate::formats::{MeshFormat, PatchFormat};

/// A file for a model, which is ready to be written.
pub(super) struct Target {
    pub format: Format,
    pub draft: Draft,
}

impl Target {
    pub fn new(path: &Path, as_patches: bool) -> Outcome<Self> {
        let (format, rule) = if as_patches {
            (
                PatchFormat::of(path).map(Format::Patches),
                "patches are written as .bpt or .obj",
            )
        } else {
            (
                MeshFormat::of(path).map(Format::Mesh),
                "a mesh is written as .obj, .ply, .stl or .glb, and patches with --patches",
            )
        };
        let format = format.ok_or_else(|| Failure::usage(format!("{}: {rule}", path.display())))?;
        Ok(Self {
            format,
            draft: Draft::new(path)?,
        })
    }
}

/// The drafts to delete if the user interrupts.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A file that is written under a temporary name beside its destination. Dropped, it leaves no trace.
pub(super) struct Draft {
    path: PathBuf,
    file: NamedTempFile,
    companions: Companions,
}

/// The new files that have been put beside a draft for its sake. They go with it, unless they are released.
#[derive(Default)]
struct Companions(RefCell<Vec<PathBuf>>);

impl Companions {
    fn add(&self, path: PathBuf) {
        drafts().push(path.clone());
        self.0.borrow_mut().push(path);
    }

    fn release(&self) -> Vec<PathBuf> {
        let paths = self.0.take();
        drafts().retain(|path| !paths.contains(path));
        paths
    }
}

impl Drop for Companions {
    fn drop(&mut self) {
        for path in self.release() {
            drop(std::fs::remove_file(path));
        }
    }
}

impl Draft {
    /// Fails at once if `path` cannot be written, before any long work.
    pub fn new(path: &Path) -> Outcome<Self> {
        // Through a symbolic link, so that the link survives.
        let destination = path.canonicalize().unwrap_or_else(|_| path.into());
        let existing = destination.metadata().ok();
        if existing
            .as_ref()
            .is_some_and(|metadata| !metadata.is_file())
        {
            return Err(cannot_write(
                path,
                &io::Error::other("it is not a regular file"),
            ));
        }
        let folder = destination
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(cannot_write(
                path,
                &io::Error::other(format!("there is no folder {}", folder.display())),
            ));
        }

        static ON_INTERRUPT: Once = Once::new();
        // Without a handler an interrupt only leaves a draft behind, so a failure to set one is not worth a word.
        ON_INTERRUPT.call_once(|| drop(ctrlc::set_handler(discard_drafts_and_exit)));
        let mut drafts = drafts();
        let file = tempfile::Builder::new()
            .prefix(".teaset-")
            .make_in(folder, |path| File::create_new(path));
        let file = file.map_err(|error| cannot_write(path, &error.kind().into()))?;
        drafts.push(file.path().into());
        if let Some(metadata) = existing {
            file.as_file()
                .set_permissions(metadata.permissions())
                .map_err(|error| cannot_write(path, &error))?;
        }
        Ok(Self {
            path: destination,
            file,
            companions: Companions::default(),
        })
    }

    /// In the current folder or, if that cannot be written, in the temporary one.
    pub fn anywhere(name: &str) -> Outcome<Self> {
        Self::new(Path::new(name)).or_else(|_| Self::new(&std::env::temp_dir().join(name)))
    }

    /// For the files that go beside it. They overwrite no other.
    pub fn sidecars(&self) -> Sidecars<'_> {
        let keep = |path: &Path, bytes: &[u8]| {
            let (path, is_new) = Self::new(path)?.keep(bytes)?;
            let name = path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned();
            if is_new {
                self.companions.add(path);
            }
            Ok(name)
        };
        Sidecars {
            model: &self.path,
            keep: Box::new(keep),
        }
    }

    /// Writes the file, and puts it in place of any that has its name.
    pub fn commit(self, write: impl FnOnce(&File) -> io::Result<()>) -> Outcome {
        let failed = |error: io::Error| cannot_write(&self.path, &error);
        write(self.file.as_file()).map_err(failed)?;
        self.file
            .persist(&self.path)
            .map_err(|refusal| failed(refusal.error))?;
        self.companions.release();
        Ok(())
    }

    /// Writes the file under its name or, if that is taken, the first free one with a number. Returns where it is.
    pub fn commit_beside(self, write: impl FnOnce(&File) -> io::Result<()>) -> Outcome<PathBuf> {
        write(self.file.as_file()).map_err(|error| cannot_write(&self.path, &error))?;
        Ok(self.find_name(|_| false)?.0)
    }

    /// Writes `bytes` under the first free name, unless a file on the way already holds exactly those.
    fn keep(self, bytes: &[u8]) -> Outcome<(PathBuf, bool)> {
        self.file
            .as_file()
            .write_all(bytes)
            .map_err(|error| cannot_write(&self.path, &error))?;
        self.find_name(|path| path.is_file() && std::fs::read(path).is_ok_and(|old| old == bytes))
    }

    /// Returns where the file is, and whether it is new there.
    fn find_name(mut self, will_do: impl Fn(&Path) -> bool) -> Outcome<(PathBuf, bool)> {
        let [stem, extension] = [self.path.file_stem(), self.path.extension()]
            .map(|part| part.unwrap_or_default().display());
        let mut path = self.path.clone();
        let mut number = 1;
        let is_new = loop {
            if will_do(&path) {
                break false;
            }
            match self.file.persist_noclobber(&path) {
                Ok(_) => break true,
                Err(refusal) if refusal.error.kind() == io::ErrorKind::AlreadyExists => {
                    self.file = refusal.file;
                }
                Err(refusal) => return Err(cannot_write(&path, &refusal.error)),
            }
            number += 1;
            path.set_file_name(format!("{stem}-{number}.{extension}"));
        };
        self.companions.release();
        Ok((std::path::absolute(&path).unwrap_or(path), is_new))
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::new(format!("cannot write {}: {error}", path.display()))
}

fn discard_drafts_and_exit() {
    // Holding the lock keeps a new draft from appearing meanwhile.
    let drafts = drafts();
    for path in drafts.iter() {
        drop(std::fs::remove_file(path));
    }
    std::process::exit(130);
}
