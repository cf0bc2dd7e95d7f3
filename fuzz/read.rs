//! Feeds the parser that `TEASET_PARSER` names. `fuzz/run` starts it for each.
#![no_main]

#[path = "../tests/suite/support/exercise.rs"]
mod exercise;

use std::path::PathBuf;
use std::sync::LazyLock;

static PARSER: LazyLock<String> =
    LazyLock::new(|| std::env::var("TEASET_PARSER").unwrap_or_default());

/// For the parsers that read only from files. It is empty otherwise, so a model finds nothing to refer to.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = std::env::temp_dir().join(format!("teaset-fuzz-{}", *PARSER));
    std::fs::create_dir_all(&folder).expect("a temporary folder");
    folder
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = exercise::read(&PARSER, bytes, &FOLDER);
});
