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

/// Says what was written to `path`. `unit` follows the error.
pub(super) fn summarize(
    path: &std::path::Path,
    statistics: &Statistics,
    failed_faces: usize,
    processor: Processor,
    unit: &str,
    json: bool,
) -> Outcome {
    if json {
        let mut summary = json!({
            "output": path.to_string_lossy(),
            "vertices": statistics.vertices,
            "triangles": statistics.triangles,
            "visible_patches": statistics.visible_patches,
            "failed_faces": failed_faces,
            "device": processor.name(),
        });
        if let Some(error) = statistics.error {
            summary["error"] = Value::from(error);
            summary["coarsened"] = Value::from(statistics.coarsened);
        }
        return print(summary);
    }
    let within = statistics
        .error
        .map(|error| format!(", within {}{unit}", rounded_up(error)))
        .unwrap_or_default();
    print(format_args!(
        "wrote {}: {} triangles{within}",
        path.display(),
        grouped(statistics.triangles)
    ))
}
