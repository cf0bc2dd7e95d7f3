//! Tells when files have changed.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

/// A file counts as written once it has been left alone for this long.
const QUIET: Duration = Duration::from_millis(150);

/// Calls `changed` from another thread, until the result is dropped.
pub(super) fn watch(
    files: &[&Path],
    changed: impl Fn() + Send + 'static,
) -> notify::Result<RecommendedWatcher> {
    let files: Vec<PathBuf> = files
        .iter()
        .filter_map(|file| file.canonicalize().ok())
        .collect();
    let names: Vec<OsString> = files
        .iter()
        .filter_map(|file| file.file_name().map(Into::into))
        .collect();
    let (sender, receiver) = mpsc::channel();
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        let is_ours = |path: &PathBuf| names.iter().any(|name| path.file_name() == Some(name));
        if event.is_ok_and(|event| !event.kind.is_access() && event.paths.iter().any(is_ours)) {
            let _ = sender.send(());
        }
    })?;
    // Their folders are watched, because many programs save by replacing a file.
    for folder in files.iter().filter_map(|file| file.parent()) {
        watcher.watch(folder, RecursiveMode::NonRecursive)?;
    }
    std::thread::spawn(move || {
        while receiver.recv().is_ok() {
            if let Some(RecvTimeoutError::Timeout) =
                std::iter::repeat_with(|| receiver.recv_timeout(QUIET)).find_map(Result::err)
            {
                changed();
            }
        }
    });
    Ok(watcher)
}
