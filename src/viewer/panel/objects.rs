//! The part of the panel that shows the tree of parts.

use egui::{Button, Key, Label, Sense, Ui};

use super::keys;
use super::legible::legible;
use crate::scene::Item;
use crate::viewer::state::{App, Command, PartCommand};

/// Of each level, in points.
const INDENT: f32 = 12.0;

/// It takes no more than `height`.
pub(super) fn show(ui: &mut Ui, app: &mut App, height: f32) {
    let buttons = ui.horizontal(|ui| buttons(ui, app)).response;
    let height = height - buttons.rect.height() - ui.spacing().item_spacing.y;
    // For Tab the whole list is one stop, however long it is.
    let area = egui::Rect::from_min_size(ui.cursor().min, egui::vec2(ui.available_width(), 0.0));
    let stop = ui.interact(
        area,
        ui.scope_id().with("list"),
        Sense::focusable_noninteractive(),
    );
    if stop.has_focus() {
        take_keys(ui, app, stop.id);
    }
    let shown = list(ui, app, height);
    if stop.has_focus() {
        ui.painter().rect_stroke(
            shown,
            2.0,
            ui.visuals().selection.stroke,
            egui::StrokeKind::Outside,
        );
    }
}

fn buttons(ui: &mut Ui, app: &mut App) {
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
}

/// Up and down select, right and left open and close, Space hides or shows, and Enter frames.
fn take_keys(ui: &Ui, app: &mut App, list: egui::Id) {
    let arrows = egui::EventFilter {
        horizontal_arrows: true,
        vertical_arrows: true,
        ..Default::default()
    };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(list, arrows));
    let presses = |key: Key| ui.input(|input| input.num_presses(key));
    let parts = &mut app.document.parts;
    parts.step(presses(Key::ArrowDown) as isize - presses(Key::ArrowUp) as isize);
    if let Some(place) = parts.selection
        && presses(if parts.is_open(place) {
            Key::ArrowLeft
        } else {
            Key::ArrowRight
        }) > 0
    {
        parts.toggle(place);
    }
    for (key, command) in [
        (Key::Space, PartCommand::Hide),
        (Key::Enter, PartCommand::Frame),
    ] {
        if presses(key) > 0 {
            app.run(Command::Part(command));
        }
    }
}

/// Only the rows in sight are laid out, because there may be millions. Returns where they are.
fn list(ui: &mut Ui, app: &mut App, most_height: f32) -> egui::Rect {
    let height = ui.spacing().interact_size.y;
    let pitch = height + ui.spacing().item_spacing.y;
    let mut area = egui::ScrollArea::vertical()
        .id_salt("parts")
        .auto_shrink([false, true])
        .max_height(most_height);
    let parts = &mut app.document.parts;
    if std::mem::take(&mut parts.seeks_selection)
        && let Some(place) = parts
            .rows()
            .iter()
            .position(|&row| Some(row) == parts.selection)
    {
        area = area.vertical_scroll_offset((place as f32 * pitch - most_height / 2.0).max(0.0));
    }
    area.show_rows(ui, height, parts.rows().len(), |ui, in_sight| {
        // A click on a row may change the list.
        let places = app.document.parts.rows()[in_sight].to_vec();
        for place in places {
            ui.horizontal(|ui| row(ui, app, place));
        }
    })
    .inner_rect
}

fn row(ui: &mut Ui, app: &mut App, place: usize) {
    /// Deeper branches are not set in any farther, so that their names keep some room.
    const MAX_INDENT: usize = 8;
    let document = &mut app.document;
    let branch = document.parts.tree.branches[place];
    ui.spacing_mut().item_spacing.x = 2.0;
    ui.add_space(INDENT * branch.depth.min(MAX_INDENT) as f32);
    let arrow = ui.allocate_response(egui::Vec2::splat(INDENT), Sense::CLICK);
    if matches!(branch.item, Item::Node(_)) {
        egui::collapsing_header::paint_default_icon(
            ui,
            document.parts.is_open(place).into(),
            &arrow,
        );
        if arrow.clicked() {
            document.parts.toggle(place);
        }
    }

    let is_shown = document.is_shown(place);
    if tick_box(ui, is_shown).on_hover_text("Shown").clicked() {
        document.set_hidden(place, is_shown);
    }
    let is_selected = document.parts.selection == Some(place);
    let mut text = egui::RichText::new(legible(ui.ctx(), &document.name_of(branch.item)));
    if is_selected {
        text = text
            .color(ui.visuals().selection.stroke.color)
            .background_color(ui.visuals().selection.bg_fill);
    }
    let label = ui.add(Label::new(text).truncate().sense(Sense::CLICK));
    if label.double_clicked() {
        document.parts.selection = Some(place);
        app.run(Command::Part(PartCommand::Frame));
    } else if label.clicked() {
        document.parts.selection = (!is_selected).then_some(place);
    }
}

/// Like a check box, but Tab passes it by.
fn tick_box(ui: &mut Ui, is_ticked: bool) -> egui::Response {
    let response = ui.allocate_response(
        egui::Vec2::splat(ui.spacing().interact_size.y),
        Sense::CLICK,
    );
    let visuals = ui.style().interact(&response);
    let (tick, frame) = ui.spacing().icon_rectangles(response.rect);
    ui.painter()
        .rect_filled(frame, visuals.corner_radius, visuals.bg_fill);
    if is_ticked {
        let points = vec![tick.left_center(), tick.center_bottom(), tick.right_top()];
        ui.painter().line(points, visuals.fg_stroke);
    }
    response
}
