//! The place of USD among the formats. Its reader is large, so it is a layer of its own, which a build may lack.

use std::path::{Path, PathBuf};

use super::choices::Choices;
use super::{Files, Result, SceneBuilder};
use crate::encoding;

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
