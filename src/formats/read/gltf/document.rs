//! The container, and the bytes that its JSON refers to.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::path::Path;

use base64::Engine;

use super::json::Json;
use super::{Files, Result, meshopt, text};
use crate::scene::Diagnostic;

/// The most that a file may decode to, in all: numbers of accessors, and bytes of buffers over 8.
const MAX_NUMBERS: usize = 1 << 27;

/// The JSON and the binary chunk of a GLB file.
pub(super) fn split_glb(bytes: &[u8]) -> Result<(&[u8], &[u8])> {
    let cut_short = || Diagnostic::new("the file ends inside a chunk");
    let word = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let chunk = |at: usize| bytes.get(at + 8..)?.get(..word(at)?);
    match word(4).ok_or_else(cut_short)? {
        2 => {}
        version => return Err(unsupported_version(&format!("{version}.0"))),
    }
    let json = chunk(12).ok_or_else(cut_short)?;
    let next = 20 + json.len();
    let has_binary = bytes.get(next + 4..next + 8) == Some(b"BIN\0");
    let binary = has_binary.then(|| chunk(next).ok_or_else(cut_short));
    Ok((json, binary.transpose()?.unwrap_or_default()))
}

pub(super) fn unsupported_version(version: &str) -> Diagnostic {
    Diagnostic::new(format!(
        "this is glTF {version}, and only version 2 is supported; convert it to glTF 2.0"
    ))
}

pub(super) struct Document<'a> {
    pub root: Json<'a>,
    files: &'a Files,
    path: &'a Path,
    binary: &'a [u8],
    /// Each is loaded, or decompressed, when it is first needed.
    buffers: Vec<OnceCell<Vec<u8>>>,
    views: Vec<OnceCell<Vec<u8>>>,
    spent: Cell<usize>,
}

impl<'a> Document<'a> {
    pub fn new(root: Json<'a>, binary: &'a [u8], files: &'a Files, path: &'a Path) -> Self {
        let [buffers, views] =
            ["buffers", "bufferViews"].map(|list| vec![OnceCell::new(); root.get(list).len()]);
        Self {
            root,
            files,
            path,
            binary,
            buffers,
            views,
            spent: Cell::new(0),
        }
    }

    /// The entry of a top-level list that `index` refers to, with its number.
    pub fn entry(&self, list: &str, index: &Json) -> Result<(usize, Json<'a>)> {
        let list = self.root.get(list);
        index.index_in(&list).map(|index| (index, list.item(index)))
    }

    /// Makes room for `numbers` on behalf of `owner`, before they are decoded.
    pub fn reserve(&self, numbers: usize, owner: &Json) -> Result<()> {
        self.spent.set(self.spent.get().saturating_add(numbers));
        let cause =
            format_args!("the model decodes to more than the limit of {MAX_NUMBERS} numbers");
        if self.spent.get() > MAX_NUMBERS {
            Err(owner.error(cause))
        } else {
            Ok(())
        }
    }

    /// The bytes in a data URI, or in a file beside the model.
    pub fn load(&self, uri: &Json) -> Result<Vec<u8>> {
        let name = uri.text()?;
        let bytes = if let Some(data) = name.strip_prefix("data:") {
            let (_, digits) = data
                .split_once(";base64,")
                .ok_or_else(|| uri.error("a data URI must be base64"))?;
            let engine = base64::engine::general_purpose::STANDARD_NO_PAD;
            engine
                .decode(digits.trim_end_matches('='))
                .map_err(|error| uri.error(format!("bad base64: {error}")))?
        } else {
            let find = |name: &str| {
                self.files
                    .seek(self.path, name)
                    .map_err(|error| uri.error(error.message))
            };
            // Some exporters do not escape a name that has a percent sign in it.
            let decoded: Cow<str> = percent_encoding::percent_decode_str(name).decode_utf8_lossy();
            let path = find(&decoded)?.or(find(name)?);
            let path = path
                .ok_or_else(|| uri.error(format_args!("{} is missing", text::quote(&decoded))))?;
            let bytes = self.files.read(&path);
            bytes
                .map_err(|error| uri.error(error.message))?
                .into_owned()
        };
        self.reserve(bytes.len() / 8, uri).map(|()| bytes)
    }

    /// The stretch of a buffer that `range` gives by its `buffer`, `byteOffset` and `byteLength`.
    fn slice(&self, range: &Json) -> Result<&[u8]> {
        let (index, buffer) = self.entry("buffers", &range.get("buffer"))?;
        let bytes = match buffer.find("uri") {
            None if index == 0 => self.binary,
            _ => cached(&self.buffers[index], || self.load(&buffer.get("uri")))?,
        };
        let start = range.whole_or("byteOffset", 0)?;
        let length = range.get("byteLength").whole()?;
        let slice = bytes.get(start..).and_then(|rest| rest.get(..length));
        slice.ok_or_else(|| {
            range.error(format_args!(
                "it reaches past its buffer, which has {} bytes",
                bytes.len()
            ))
        })
    }

    /// The bytes of the buffer view that `index` refers to, and its stride or 0.
    pub fn view(&self, index: &Json) -> Result<(&[u8], usize)> {
        let (index, view) = self.entry("bufferViews", index)?;
        let bytes = match meshopt::MESHOPT
            .iter()
            .find_map(|name| view.extension(name))
        {
            Some(packing) => cached(&self.views[index], || {
                meshopt::decode(&packing, self.slice(&packing)?, |count| {
                    self.reserve(count, &packing)
                })
            })?,
            None => self.slice(&view)?,
        };
        Ok((bytes, view.whole_or("byteStride", 0)?))
    }
}

fn cached(cell: &OnceCell<Vec<u8>>, load: impl FnOnce() -> Result<Vec<u8>>) -> Result<&[u8]> {
    let loaded = if cell.get().is_some() {
        Vec::new()
    } else {
        load()?
    };
    Ok(cell.get_or_init(|| loaded))
}
