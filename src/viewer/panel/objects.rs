//! The part of the panel that lists the objects as a tree, each above its instances.

use egui::{Button, Label, Ui};

use super::{keys, section};
use crate::viewer::state::{App, Command, Document, PartCommand, Selection};
use crate::words::{grouped, printable};

/// The list scrolls if it has more rows than this.
const ROWS: usize = 10;

pub(super) fn show(ui: &mut Ui, app: &mut App) {
    if !app.document.has_parts() {
        return;
    }
    section(ui, "Objects", |ui| {
        list(ui, app);
        ui.horizontal(|ui| {
            let has_selection = app.document.parts.selection.is_some();
            let buttons = [
                ("Hide", PartCommand::Hide, has_selection),
                ("Isolate", PartCommand::Isolate, has_selection),
                ("Show all", PartCommand::ShowAll, true),
                ("Frame", PartCommand::Frame, true),
            ];
            for (name, command, applies) in buttons {
                let command = Command::Part(command);
                let (description, key) = keys::describe(ui.ctx(), &command).unwrap_or_default();
                let button = ui.add_enabled(applies, Button::new(name));
                if button
                    .on_hover_text(format!("{description} ({key})"))
                    .clicked()
                {
                    app.run(command);
                }
            }
        });
    });
}

/// What each row is of.
fn rows(document: &Document) -> Vec<Selection> {
    let mut rows = Vec::new();
    for object in 0..document.scene.graph().objects.len() {
        let instances = document.scene.instances_of(object);
        if instances.len() > 1 {
            rows.push(Selection::Object(object));
        }
        if instances.len() == 1 || document.parts.open.contains(&object) {
            rows.extend(instances.iter().copied().map(Selection::Instance));
        }
    }
    rows
}

/// Only the rows in sight are laid out, because there may be millions.
fn list(ui: &mut Ui, app: &mut App) {
    let rows = rows(&app.document);
    let height = ui.spacing().interact_size.y;
    let pitch = height + ui.spacing().item_spacing.y;
    let mut area = egui::ScrollArea::vertical()
        .auto_shrink([false, true])
        .max_height(ROWS as f32 * pitch);
    let parts = &mut app.document.parts;
    if std::mem::take(&mut parts.seeks_selection)
        && let Some(place) = rows.iter().position(|&row| Some(row) == parts.selection)
    {
        area = area.vertical_scroll_offset(place.saturating_sub(ROWS / 2) as f32 * pitch);
    }
    area.show_rows(ui, height, rows.len(), |ui, in_sight| {
        for &selection in &rows[in_sight] {
            ui.horizontal(|ui| row(ui, app, selection));
        }
    });
}

fn row(ui: &mut Ui, app: &mut App, selection: Selection) {
    let document = &mut app.document;
    let model = document.scene.graph();
    let indent = ui.spacing().indent;
    let name = match selection {
        Selection::Object(object) => {
            let is_open = document.parts.open.contains(&object);
            let size = egui::Vec2::splat(indent - ui.spacing().item_spacing.x);
            let arrow = ui.allocate_response(size, egui::Sense::click());
            egui::collapsing_header::paint_default_icon(ui, is_open.into(), &arrow);
            if arrow.clicked() && !document.parts.open.remove(&object) {
                document.parts.open.insert(object);
            }
            let name = Some(model.objects[object].name.as_str()).filter(|name| !name.is_empty());
            format!(
                "{} × {}",
                name.unwrap_or("object"),
                grouped(document.scene.instances_of(object).len())
            )
        }
        Selection::Instance(instance) => {
            let siblings = document
                .scene
                .instances_of(model.instances[instance].object);
            let depth = if siblings.len() > 1 { 2.0 } else { 1.0 };
            ui.add_space(depth * indent);
            document.name_of(instance)
        }
    };

    let mut is_shown = document
        .members(selection)
        .iter()
        .any(|&instance| !document.scene.is_hidden(instance));
    if ui
        .checkbox(&mut is_shown, "")
        .on_hover_text("Shown")
        .changed()
    {
        document.set_hidden(selection, !is_shown);
    }
    let is_selected = document.parts.selection == Some(selection);
    let mut text = egui::RichText::new(printable(&name));
    if is_selected {
        text = text
            .color(ui.visuals().selection.stroke.color)
            .background_color(ui.visuals().selection.bg_fill);
    }
    let label = ui.add(Label::new(text).truncate().sense(egui::Sense::click()));
    if label.double_clicked() {
        document.parts.selection = Some(selection);
        app.run(Command::Part(PartCommand::Frame));
    } else if label.clicked() {
        document.parts.selection = (!is_selected).then_some(selection);
    }
}
