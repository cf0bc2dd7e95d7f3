//! Where the picture lies beside the panel, and the pieces that the panel is laid out in.

use egui::{Rect, Ui};

use super::fingers::Fingers;

/// What one frame leaves for the input of the next.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// Where the model goes, in points.
    pub picture: Rect,
    /// Whether a field or a menu takes the keys. egui forgets that as soon as it sees Escape.
    pub(super) is_typing: bool,
    pub(super) fingers: Fingers,
    /// In a panel with no room for both: whether it has the parts, and not the settings.
    pub(super) shows_parts: bool,
    pub(super) focus: Option<egui::Id>,
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            picture: Rect::NOTHING,
            is_typing: false,
            fingers: Fingers::default(),
            shows_parts: true,
            focus: None,
        }
    }
}

/// A titled part of the panel that can be folded away.
pub(super) fn section(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    egui::CollapsingHeader::new(egui::RichText::new(title).strong())
        .default_open(true)
        .show_unindented(ui, |ui| ui.push_id(title, contents));
    ui.separator();
}

/// Two columns, of names and of values.
pub(super) fn table(ui: &mut Ui, rows: impl FnOnce(&mut Ui)) {
    egui::Grid::new("rows")
        .num_columns(2)
        .min_col_width(66.0)
        .show(ui, rows);
}

pub(super) fn row(ui: &mut Ui, name: &str, value: impl FnOnce(&mut Ui)) {
    ui.label(name);
    ui.horizontal(value);
    ui.end_row();
}
