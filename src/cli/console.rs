//! The terminal: results on standard output, and everything else on standard error.

use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};

use super::{Failure, Outcome};
use crate::render::Processor;
use crate::tessellate::Statistics;
use crate::words::{escaped, grouped, rounded_up};

/// Prints a result. A reader that has seen enough and closed the pipe is no failure.
pub(super) fn print(text: impl std::fmt::Display) -> Outcome {
    match writeln!(io::stdout(), "{}", plain(&text.to_string())) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::new(format!("cannot write the result: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints a message. If even that fails, there is nowhere left to say so.
pub(super) fn report(text: &str) {
    let _ = writeln!(io::stderr(), "{}", plain(text));
}

/// Keeps lines and tabs. The other escapes are JSON's, so that a JSON result stays valid.
fn plain(text: &str) -> String {
    escaped(text, |character| match character {
        '\n' | '\t' => character.to_string(),
        _ => format!("\\u{:04x}", u32::from(character)),
    })
}

pub(super) fn warn(text: impl std::fmt::Display) {
    report(&format!("warning: {text}"));
}

/// A line of progress that shows only on a terminal, and is wiped when it is dropped.
pub(super) fn progress(template: &str) -> ProgressBar {
    ProgressBar::no_length().with_style(
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
    )
}

/// Keeps a line of progress moving, if it is seen.
pub(super) fn keep_ticking(progress: &ProgressBar) {
    if !progress.is_hidden() {
        progress.enable_steady_tick(std::time::Duration::from_millis(200));
    }
}

/// How to say what was written.
#[derive(Clone, Copy)]
pub(super) struct Summary<'a> {
    pub path: &'a std::path::Path,
    pub json: bool,
    /// Whether no file was named, so that the model is the teapot.
    pub is_built_in: bool,
}

impl Summary<'_> {
    /// Prints one of the two: the `figures`, or the same in `words`.
    pub fn print(self, mut figures: Value, words: impl std::fmt::Display) -> Outcome {
        if self.json {
            figures["output"] = self.path.to_string_lossy().into();
            if self.is_built_in {
                figures["model"] = "built-in teapot".into();
            }
            return print(figures);
        }
        let model = if self.is_built_in {
            " (the built-in teapot, as no file was given)"
        } else {
            ""
        };
        print(format_args!(
            "wrote {}: {words}{model}",
            self.path.display()
        ))
    }

    /// For triangles. `unit` follows the error.
    pub fn print_mesh(
        self,
        statistics: &Statistics,
        failed_faces: usize,
        processor: Processor,
        unit: &str,
    ) -> Outcome {
        let mut figures = json!({
            "vertices": statistics.vertices,
            "triangles": statistics.triangles,
            "visible_patches": statistics.visible_patches,
            "failed_faces": failed_faces,
            "device": processor.name(),
        });
        let mut words = format!("{} triangles", grouped(statistics.triangles));
        if let Some(error) = statistics.error {
            figures["error"] = Value::from(error);
            figures["coarsened"] = Value::from(statistics.coarsened);
            words += &format!(", within {}{unit}", rounded_up(error));
        }
        self.print(figures, words)
    }
}
