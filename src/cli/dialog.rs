//! The system's file dialog.
//!
//! rfd gives the same answer when a person cancels and when there is no dialog to show. Two signs tell them apart:
//! its log, and how soon the answer came.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::render::Environment;
use crate::viewer::state::picking_files::MODELS;

/// No person answers a dialog this quickly.
const QUICKEST_ANSWER: Duration = Duration::from_millis(600);

static LISTENER: Listener = Listener {
    has_given_up: AtomicBool::new(false),
};

/// Hears when neither the portal nor zenity could be started. A portal can take half a minute to fail.
struct Listener {
    has_given_up: AtomicBool,
}

impl log::Log for Listener {
    /// The modules within this one also report a portal's failure that zenity then makes up for.
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.level() == log::Level::Error
            && metadata.target() == "rfd::backend::xdg_desktop_portal"
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            self.has_given_up.store(true, Ordering::Relaxed);
        }
    }

    fn flush(&self) {}
}

/// As [`Host::choose`](crate::viewer::Host::choose).
pub(super) fn choose(suggestion: &Path, writing: Option<&[&str]>) -> Option<Vec<PathBuf>> {
    if log::set_logger(&LISTENER).is_ok() {
        log::set_max_level(log::LevelFilter::Error);
    }
    let start = Instant::now();
    let suggestion = std::path::absolute(Path::new(".").join(suggestion)).ok()?;
    let dialog = rfd::AsyncFileDialog::new();
    let chosen = match writing {
        None => {
            let dialog = dialog
                .add_filter(
                    "Models and environments",
                    &[&MODELS[..], &["gz", "txt"], &Environment::EXTENSIONS].concat(),
                )
                .add_filter("All files", &["*"]);
            pollster::block_on(dialog.set_directory(&suggestion).pick_files())
        }
        Some(extensions) => {
            let dialog = extensions.iter().fold(dialog, |dialog, &extension| {
                dialog.add_filter(extension, &[extension])
            });
            let dialog = dialog
                .set_directory(suggestion.parent()?)
                .set_file_name(suggestion.file_name()?.to_string_lossy());
            pollster::block_on(dialog.save_file()).map(|file| vec![file])
        }
    };
    let has_given_up = LISTENER.has_given_up.swap(false, Ordering::Relaxed);
    let was_shown = !has_given_up && start.elapsed() > QUICKEST_ANSWER;
    let paths = chosen.map(|files| files.iter().map(|file| file.path().into()).collect());
    paths.or(was_shown.then(Vec::new))
}
