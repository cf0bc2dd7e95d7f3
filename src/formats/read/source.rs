//! Gets the bytes of a file, within limits.

use std::borrow::Cow;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use super::Result;
use crate::scene::Diagnostic;

/// The largest file that is read, in bytes: 1 GiB.
const MAX_FILE_SIZE: u64 = 1 << 30;

/// The most that a gzipped file may unpack to, and that the archives of a RIB file may come to: 256 MiB.
pub(super) const MAX_UNPACKED_SIZE: u64 = 1 << 28;

/// Beyond the first few MiB, no model shrinks to less than this share of its size. A file that does is a bomb.
const MAX_RATIO: u64 = 100;
const ANY_RATIO_SIZE: u64 = 1 << 23;

pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    let failed = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => Diagnostic::new("no such file"),
        _ => Diagnostic::new(format!("cannot be read: {error}")),
    };
    let metadata = path.metadata().map_err(failed)?;
    if metadata.is_dir() {
        return Err(Diagnostic::new("this is a folder, not a file"));
    }
    check_size(metadata.len())?;
    // A pipe has no length to check beforehand.
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path)
        .and_then(|file| file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes))
        .map_err(failed)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

pub(super) fn check_size(size: u64) -> Result<()> {
    if size > MAX_FILE_SIZE {
        return Err(Diagnostic::new(format!(
            "the file is larger than the limit of {} MiB",
            MAX_FILE_SIZE >> 20
        )));
    }
    Ok(())
}

/// The bytes themselves, unless they are gzipped.
pub(crate) fn unpack(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes.into());
    }
    let mut unpacked = Vec::new();
    let limit = room_to_unpack(bytes.len());
    let outcome = flate2::bufread::MultiGzDecoder::new(bytes)
        .take(limit + 1)
        .read_to_end(&mut unpacked);
    outcome.map_err(|error| Diagnostic::new(format!("the gzip data is damaged: {error}")))?;
    if unpacked.len() as u64 > limit {
        return Err(unpacks_too_far());
    }
    Ok(unpacked.into())
}

/// The most that a file of this `size` may unpack to.
pub(crate) fn room_to_unpack(size: usize) -> u64 {
    (MAX_RATIO * size as u64).clamp(ANY_RATIO_SIZE, MAX_UNPACKED_SIZE)
}

pub(crate) fn unpacks_too_far() -> Diagnostic {
    Diagnostic::new(format!(
        "the file unpacks to more than the limit of {MAX_RATIO} times its size, or {} MiB; if you trust it, unpack it first",
        MAX_UNPACKED_SIZE >> 20
    ))
}
