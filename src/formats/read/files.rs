//! Finds the files that a model refers to: on the disk, or among those that were handed over with it.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::{Result, source, text};
use crate::scene::Diagnostic;

/// Where a model's files are.
#[derive(Clone, Default)]
pub(crate) enum Files {
    #[default]
    Disk,
    /// In memory, by their paths, as in a browser. The disk is then never looked at.
    Given(Arc<BTreeMap<PathBuf, Vec<u8>>>),
}

impl std::fmt::Debug for Files {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Disk => formatter.write_str("Disk"),
            Self::Given(files) => formatter.debug_list().entries(files.keys()).finish(),
        }
    }
}

impl PartialEq for Files {
    /// Files that are handed over twice count as others.
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Disk, Self::Disk) => true,
            (Self::Given(own), Self::Given(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }
}

impl Files {
    pub fn given(files: impl IntoIterator<Item = (PathBuf, Vec<u8>)>) -> Self {
        // Collecting them would bring a sort of its own into the npm package.
        let mut by_path = BTreeMap::new();
        by_path.extend(files);
        Self::Given(Arc::new(by_path))
    }

    pub(crate) fn read(&self, path: &Path) -> Result<Cow<'_, [u8]>> {
        let Self::Given(files) = self else {
            return source::read(path).map(Cow::Owned);
        };
        let bytes = files
            .get(path)
            .ok_or_else(|| Diagnostic::new("no such file"))?;
        source::check_size(bytes.len() as u64)?;
        Ok(Cow::Borrowed(bytes))
    }

    /// A key that all paths to one file share.
    pub fn identity(&self, path: &Path) -> PathBuf {
        match self {
            Self::Disk => path.canonicalize().unwrap_or_else(|_| path.into()),
            Self::Given(_) => path.into(),
        }
    }

    /// The file that the one at `from` refers to as `name`, or `None` if it is missing.
    /// A model may name only regular files, and only relative to itself.
    pub fn beside(&self, from: &Path, name: &str) -> Result<Option<PathBuf>> {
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
        match self {
            Self::Given(files) => Ok(most_alike(files, &path)),
            Self::Disk => match path.metadata() {
                Ok(metadata) if !metadata.is_file() => refused("not a regular file"),
                found => Ok(found.ok().map(|_| path)),
            },
        }
    }

    /// Finds a texture, a material library or a part, whose path is often that of another computer. If
    /// there is nothing at that path, its last parts are looked for beside the model, in any case.
    pub fn seek(&self, from: &Path, name: &str) -> Result<Option<PathBuf>> {
        let exact = self.beside(from, name);
        if let Ok(Some(_)) = exact {
            return exact;
        }
        let is_plain = |part: &&str| !matches!(*part, "" | "." | "..") && !part.contains(':');
        let from_the_end = name.trim_matches('"').rsplit(['/', '\\']);
        let mut parts: Vec<&str> = from_the_end.take_while(is_plain).take(3).collect();
        parts.reverse();
        let found = match self {
            Self::Disk => near(from, &parts),
            Self::Given(files) => most_alike(files, Path::new(&parts.join("/"))),
        };
        found.map_or(exact, |path| Ok(Some(path)))
    }
}

/// Of the `files` with the name that `wanted` ends in, the one that shares most of its folders. Files
/// that are picked one by one have lost theirs.
fn most_alike(files: &BTreeMap<PathBuf, Vec<u8>>, wanted: &Path) -> Option<PathBuf> {
    let mut plain = PathBuf::new();
    for component in wanted.components() {
        match component {
            Component::Normal(part) => plain.push(part),
            Component::ParentDir => drop(plain.pop()),
            _ => {}
        }
    }
    if files.contains_key(&plain) {
        return Some(plain);
    }
    let shared_parts = |path: &&PathBuf| {
        let pairs = path.iter().rev().zip(plain.iter().rev());
        pairs.take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count()
    };
    let best = files.keys().max_by_key(shared_parts)?;
    (shared_parts(&best) > 0).then(|| best.clone())
}

/// A file on the disk whose path from the folder of `from` is an end of `parts`, or which lies in a
/// usual folder for textures.
fn near(from: &Path, parts: &[&str]) -> Option<PathBuf> {
    const FOLDERS: [&str; 4] = ["textures", "texture", "maps", "images"];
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
    tails.iter().find_map(follow)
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

#[cfg(test)]
mod tests {
    use super::*;

    fn sought(names: &[&str], from: &str, name: &str) -> Option<PathBuf> {
        let files = Files::given(names.iter().map(|name| (name.into(), Vec::new())));
        files.seek(Path::new(from), name).unwrap_or_default()
    }

    #[test]
    fn a_given_file_is_found_by_its_path_or_else_by_its_name() {
        let folder = ["car/car.obj", "car/a/paint.png", "car/b/paint.png"];
        for (name, found) in [
            ("a/paint.png", "car/a/paint.png"),
            ("../car/./b/paint.png", "car/b/paint.png"),
            ("C:\\work\\A\\Paint.PNG", "car/a/paint.png"),
        ] {
            assert_eq!(sought(&folder, folder[0], name), Some(found.into()));
        }
        let picked = ["car.obj", "paint.png"];
        assert_eq!(
            sought(&picked, "car.obj", "maps/paint.png"),
            Some("paint.png".into())
        );
    }

    #[test]
    fn the_disk_is_not_searched_for_a_file_that_was_not_given() {
        assert!(Path::new("Cargo.toml").is_file());
        assert_eq!(sought(&["car.obj"], "car.obj", "Cargo.toml"), None);
    }
}
