//! The place of USD among the formats. Its reader is large, so it is a layer of its own, which a build may lack.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use super::choices::Choices;
use super::{Files, Result, SceneBuilder, encoding};
use crate::scene::Diagnostic;

/// Each takes the bytes of a file, the files beside it, and its path.
pub(crate) struct Reader {
    pub read: fn(&[u8], &Files, &Path, &Choices) -> Result<SceneBuilder>,
    /// The other files that a layer refers to.
    pub files_named_by: fn(&[u8], &Files, &Path) -> Result<Vec<PathBuf>>,
}

/// Whether `bytes` are a layer, as text or in binary.
pub(crate) fn recognizes(bytes: &[u8]) -> bool {
    let start = encoding::decode(&bytes[..bytes.len().min(64)]);
    let start =
        start.trim_start_matches(|letter: char| letter.is_whitespace() || !letter.is_ascii());
    ["PXR-USDC", "#usda ", "#sdf "]
        .iter()
        .any(|magic| start.starts_with(magic))
}

pub(crate) fn has_extension(path: &Path) -> bool {
    let own = path.extension().unwrap_or_default();
    ["usd", "usda", "usdc", "usdz"]
        .iter()
        .any(|extension| own.eq_ignore_ascii_case(extension))
}

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread will become an error, so that a program need not print it.
pub(crate) fn is_guarded() -> bool {
    IS_GUARDED.get()
}

/// Turns a panic into an error. The `openusd` crate has many for damaged files.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    IS_GUARDED.set(true);
    // All that `work` has changed is dropped with it.
    let outcome = catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(false);
    outcome.unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text
            .or(panic.downcast_ref::<&str>().copied())
            .unwrap_or_default();
        Err(Diagnostic::new(format!(
            "the file is damaged, or uses a part of USD that cannot be read ({cause})"
        )))
    })
}
