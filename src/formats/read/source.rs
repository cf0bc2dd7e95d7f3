//! Gets the bytes of a file, within limits.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use super::Result;
use crate::scene::Diagnostic;

/// The largest file that is read, in bytes: 1 GiB.
pub const MAX_FILE_SIZE: u64 = 1 << 30;

pub(super) fn read(path: &Path) -> Result<Vec<u8>> {
    let failed = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => Diagnostic::new("no such file"),
        _ => Diagnostic::new(format!("cannot be read: {error}")),
    };
    let metadata = path.metadata().map_err(failed)?;
    if metadata.is_dir() {
        return Err(Diagnostic::new("this is a folder, not a file"));
    }
    let too_large = || Diagnostic::new(format!("the file is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20));
    if metadata.len() > MAX_FILE_SIZE {
        return Err(too_large());
    }
    // A pipe has no length to check beforehand.
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path).and_then(|file| file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes)).map_err(failed)?;
    if bytes.len() as u64 > MAX_FILE_SIZE { Err(too_large()) } else { Ok(bytes) }
}
