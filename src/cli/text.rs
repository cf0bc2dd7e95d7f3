//! `teaset text`

use std::path::PathBuf;

use clap::Args;

use super::shaping::Shaping;
use super::values::positive;
use super::{Failure, Outcome};
use crate::formats::Files;
use crate::outline::Outline;
use crate::scene::Diagnostic;

#[derive(Args)]
pub(super) struct Text {
    /// What to set. A line break, or \n, starts another line
    #[arg(value_name = "WORDS")]
    words: String,
    /// A TrueType, OpenType or WOFF font
    #[arg(long, value_name = "FILE")]
    font: PathBuf,
    /// The size of the em
    #[arg(long, value_name = "EM", value_parser = positive, default_value = "1", allow_hyphen_values = true)]
    size: f64,
    #[command(flatten)]
    shaping: Shaping,
}

impl Text {
    pub fn run(self) -> Outcome {
        let font = Files::Disk
            .read(&self.font)
            .map_err(|error| error.in_file(&self.font))?;
        let outline = Outline::from_text(&self.words.replace("\\n", "\n"), &font, self.size)
            .map_err(|cause| Diagnostic::new(cause).in_file(&self.font))?;
        self.shaping.admit_warnings(&outline, &self.font)?;
        if outline.is_empty() {
            return Err(Failure::new("the text has no glyph with an outline"));
        }
        self.shaping.finish_outline(&outline, "text".into(), None)
    }
}
