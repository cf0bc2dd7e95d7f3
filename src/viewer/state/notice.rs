//! What the viewer tells the user over the picture.

use crate::scene::Diagnostic;

/// It stays until the next one, or until it is dismissed. One that is no error also goes with the next command.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Notice {
    pub text: String,
    pub is_error: bool,
}

impl Notice {
    /// A `heading`, and the first few `warnings` under it.
    pub(super) fn listing(heading: &str, warnings: &[String]) -> Self {
        const MAX_LINES: usize = 3;
        let mut text = heading.to_owned();
        for warning in warnings.iter().take(MAX_LINES) {
            text += &format!("\n• {warning}");
        }
        if warnings.len() > MAX_LINES {
            text += &format!("\n• and {} more", warnings.len() - MAX_LINES);
        }
        Self {
            text,
            is_error: true,
        }
    }
}

/// A warning without the folders of its file.
pub(in crate::viewer) fn brief(warning: &Diagnostic) -> String {
    let mut brief = warning.clone();
    brief.path = warning.path.file_name().unwrap_or_default().into();
    brief.to_string()
}
