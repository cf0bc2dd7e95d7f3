//! ZIP archives: one of STEP or IGES files, such as a `.stpZ`, or a `.usdz`.

use std::io::Read;
use std::path::PathBuf;

use rawzip::{CompressionMethod, ZipArchive};

use super::{Files, Result, iges, source, step, text, usd};
use crate::scene::Diagnostic;

/// What ISO 10303-21 calls the file that an archive starts from.
const ROOT_NAME: &str = "ISO-10303.p21";

const MAX_ENTRIES: usize = 1 << 12;

pub(super) struct Archive {
    pub files: Files,
    /// The one that refers to the others.
    pub root: PathBuf,
}

pub(crate) fn recognizes(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub(super) fn open(bytes: &[u8]) -> Result<Archive> {
    let mut models = unpack(bytes)?;
    models.retain(|(_, bytes)| step::recognizes(bytes) || iges::recognizes(bytes));
    let root = root_of(&models)?.into();
    let files = models.into_iter().map(|(name, bytes)| (name.into(), bytes));
    Ok(Archive {
        files: Files::given(files),
        root,
    })
}

/// Whether it has any USD file.
pub(super) fn holds_usd(bytes: &[u8]) -> bool {
    let Ok(archive) = ZipArchive::from_slice(bytes) else {
        return false;
    };
    let mut headers = archive
        .entries()
        .take(MAX_ENTRIES)
        .map_while(|header| header.ok());
    headers.any(|header| {
        usd::has_extension(
            String::from_utf8_lossy(header.file_path().as_bytes())
                .as_ref()
                .as_ref(),
        )
    })
}

fn damaged(error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(format!("the ZIP archive is damaged: {error}"))
}

/// The name and the bytes of each file.
pub(crate) fn unpack(bytes: &[u8]) -> Result<Vec<(String, Vec<u8>)>> {
    let archive = ZipArchive::from_slice(bytes).map_err(damaged)?;
    // The files of a `.usdz` are not compressed, and may be of any size.
    let mut room = source::room_to_unpack(bytes.len()).max(bytes.len() as u64);
    let mut files = Vec::new();
    for header in archive.entries() {
        if files.len() == MAX_ENTRIES {
            let cause = format!("the ZIP archive has more than the limit of {MAX_ENTRIES} files");
            return Err(Diagnostic::new(cause));
        }
        let header = header.map_err(damaged)?;
        let name = String::from_utf8_lossy(header.file_path().as_bytes()).into_owned();
        let entry = archive.get_entry(header.wayfinder()).map_err(damaged)?;
        let reader: Box<dyn Read> = match header.compression_method() {
            CompressionMethod::STORE => Box::new(entry.data()),
            CompressionMethod::DEFLATE => {
                Box::new(flate2::bufread::DeflateDecoder::new(entry.data()))
            }
            _ => {
                let name = text::quote(&name);
                let cause =
                    format!("{name} is packed by another method than deflate; unpack it first");
                return Err(Diagnostic::new(cause));
            }
        };
        let mut unpacked = Vec::new();
        let mut limited = entry.verifying_reader(reader).take(room + 1);
        limited.read_to_end(&mut unpacked).map_err(damaged)?;
        room = (room.checked_sub(unpacked.len() as u64)).ok_or_else(source::unpacks_too_far)?;
        files.push((name, unpacked));
    }
    Ok(files)
}

/// The one with the standard's name, or else the only one that no other names.
fn root_of(models: &[(String, Vec<u8>)]) -> Result<&str> {
    /// Each is searched for in all others.
    const MOST_SEARCHED: usize = 256;
    let names = || models.iter().map(|(name, _)| name.as_str());
    if let Some(name) = names().find(|name| name.eq_ignore_ascii_case(ROOT_NAME)) {
        return Ok(name);
    }
    let is_named_by_another = |name: &str| {
        let file_name = name.rsplit('/').next().unwrap_or(name).as_bytes();
        let mut others = models.iter().filter(|(other, _)| other != name);
        let names_it = |bytes: &[u8]| memchr::memmem::find(bytes, file_name).is_some();
        models.len() <= MOST_SEARCHED && others.any(|(_, bytes)| names_it(bytes))
    };
    let roots: Vec<&str> = names().filter(|name| !is_named_by_another(name)).collect();
    match roots[..] {
        [only] => Ok(only),
        _ if models.is_empty() => Err(Diagnostic::new(
            "this is a ZIP archive with no STEP, IGES or USD file in it; unpack any other model first",
        )),
        _ => Err(Diagnostic::new(format!(
            "the ZIP archive holds {} models, and does not say which to open; unpack it first",
            models.len()
        ))),
    }
}
