//! Gets the bytes of a file, within limits.

use std::borrow::Cow;
use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::{Result, text};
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
    let too_large = || {
        Diagnostic::new(format!(
            "the file is larger than the limit of {} MiB",
            MAX_FILE_SIZE >> 20
        ))
    };
    if metadata.len() > MAX_FILE_SIZE {
        return Err(too_large());
    }
    // A pipe has no length to check beforehand.
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path)
        .and_then(|file| file.take(MAX_FILE_SIZE + 1).read_to_end(&mut bytes))
        .map_err(failed)?;
    if bytes.len() as u64 > MAX_FILE_SIZE {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}

/// The bytes themselves, unless they are gzipped.
pub(super) fn unpack(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes.into());
    }
    let mut unpacked = Vec::new();
    let limit = (MAX_RATIO * bytes.len() as u64).clamp(ANY_RATIO_SIZE, MAX_UNPACKED_SIZE);
    let outcome = flate2::bufread::MultiGzDecoder::new(bytes)
        .take(limit + 1)
        .read_to_end(&mut unpacked);
    outcome.map_err(|error| Diagnostic::new(format!("the gzip data is damaged: {error}")))?;
    if unpacked.len() as u64 > limit {
        let most = MAX_UNPACKED_SIZE >> 20;
        let cause = format!(
            "the file unpacks to more than the limit of {MAX_RATIO} times its size, or {most} MiB"
        );
        return Err(Diagnostic::new(format!(
            "{cause}; if you trust it, unpack it first"
        )));
    }
    Ok(unpacked.into())
}

/// The file that the one at `from` refers to as `name`, or `None` if it is missing.
/// A model may name only regular files, and only relative to itself.
pub(super) fn beside(from: &Path, name: &str) -> Result<Option<PathBuf>> {
    let refused = |what: &str| {
        Err(Diagnostic::new(format!(
            "{} is {what}; only files relative to the model are read",
            text::quote(name)
        )))
    };
    if name.contains("://") {
        return refused("a URL");
    }
    if name.starts_with(['/', '\\']) || name.get(1..2) == Some(":") {
        return refused("an absolute path");
    }
    let path = from.with_file_name(name.replace('\\', "/"));
    match path.metadata() {
        Ok(metadata) if !metadata.is_file() => refused("not a regular file"),
        found => Ok(found.ok().map(|_| path)),
    }
}

/// The same for a texture or a material library, whose path is often that of another computer. If
/// there is nothing at that path, its last parts are looked for beside the model, in any case.
pub(super) fn seek(from: &Path, name: &str) -> Result<Option<PathBuf>> {
    const FOLDERS: [&str; 4] = ["textures", "texture", "maps", "images"];
    let exact = beside(from, name);
    if let Ok(Some(_)) = exact {
        return exact;
    }
    let is_plain = |part: &&str| !matches!(*part, "" | "." | "..") && !part.contains(':');
    let mut parts: Vec<&str> = name
        .trim_matches('"')
        .rsplit(['/', '\\'])
        .take_while(is_plain)
        .take(3)
        .collect();
    parts.reverse();
    let mut tails: Vec<Vec<&str>> = (0..parts.len())
        .map(|first| parts[first..].to_vec())
        .collect();
    if let Some(file) = parts.last() {
        tails.extend(FOLDERS.map(|folder| vec![folder, file]));
    }
    let home = from.with_file_name("");
    let follow = |tail: &Vec<&str>| {
        let found = tail
            .iter()
            .try_fold(home.clone(), |folder, part| entry_like(&folder, part));
        found.filter(|path| path.is_file())
    };
    tails
        .iter()
        .find_map(follow)
        .map_or(exact, |path| Ok(Some(path)))
}

/// What `folder` holds under `name`, in any letter case.
fn entry_like(folder: &Path, name: &str) -> Option<PathBuf> {
    const MAX_ENTRIES: usize = 4096;
    if folder.join(name).exists() {
        return Some(folder.join(name));
    }
    let entries = Path::new(".").join(folder).read_dir().ok()?;
    let mut names = entries
        .take(MAX_ENTRIES)
        .filter_map(|entry| Some(entry.ok()?.file_name()));
    names
        .find(|other| other.eq_ignore_ascii_case(name))
        .map(|found| folder.join(found))
}
