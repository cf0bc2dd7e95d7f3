//! Everything around the picture, drawn with egui.

mod dialogs;
mod events;
mod figures;
mod fingers;
mod inspect;
mod keys;
mod layout;
mod legible;
mod light;
mod menu;
mod objects;
mod settings;

use egui::{Color32, CursorIcon, Rect, Ui};

pub(super) use self::figures::Figures;
pub(super) use self::layout::Layout;
use self::layout::{row, section, table};
use super::state::{App, Command, Hover, TAP};

/// The width of the side panel in points. A window less than twice as wide has it under the picture, as a phone does.
const WIDTH: f32 = 250.0;
/// The share of the height that it then takes, and the least that is of use.
const SHARE_BELOW: f32 = 0.35;
const LEAST_HEIGHT: f32 = 170.0;
/// A lower panel shows either the parts or the settings, and a higher one both.
const HEIGHT_FOR_BOTH: f32 = 560.0;

/// Takes the input of one frame, and lays it out.
pub(super) fn show(ui: &mut Ui, app: &mut App, figures: &Figures, mut last: Layout) -> Layout {
    events::deliver(ui.ctx(), app, &mut last);
    let hover = app.pointer.hover(&app.controls, &mut app.document);
    let room = ui.available_size();
    let fits_beside = room.x >= 2.0 * WIDTH;
    let fits_below = room.x >= WIDTH && room.y >= 2.0 * WIDTH;
    app.shows_panel = app.wants_panel.unwrap_or(fits_beside || fits_below)
        && room.min_elem() >= LEAST_HEIGHT / 2.0;
    if app.shows_panel {
        egui::Panel::top("menu").show(ui, |ui| menu::show(ui, app));
        let panel = if fits_beside {
            egui::Panel::right("panel").exact_size(WIDTH)
        } else {
            let height = (SHARE_BELOW * room.y).max(LEAST_HEIGHT).min(0.6 * room.y);
            egui::Panel::bottom("panel below").exact_size(height)
        };
        panel
            .resizable(false)
            .show(ui, |ui| contents(ui, app, figures, &hover, &mut last));
        if !app.controls.playback.clips.is_empty() {
            egui::Panel::bottom("timeline").show(ui, |ui| settings::timeline(ui, app));
        }
    }
    let picture = ui.available_rect_before_wrap();
    mark_handle(ui, app, &hover, picture);
    inspect::mark(ui, app, &hover, picture);
    if !app.shows_panel && (app.host.is_page() || ui.input(egui::InputState::has_touch_screen)) {
        way_back(ui.ctx(), app, picture);
    }
    dialogs::show(ui.ctx(), app, picture);
    ring_focus(ui.ctx());
    Layout {
        picture,
        is_typing: ui.egui_wants_keyboard_input() || egui::Popup::is_any_open(ui.ctx()),
        ..last
    }
}

/// The list of parts scrolls by itself, and never within the rest, where it would take over a finger's drag.
fn contents(ui: &mut Ui, app: &mut App, figures: &Figures, hover: &Hover, layout: &mut Layout) {
    let height = ui.available_height();
    if app.document.has_parts() && height >= HEIGHT_FOR_BOTH {
        section(ui, "Objects", |ui| objects::show(ui, app, 0.28 * height));
    } else if app.document.has_parts() {
        ui.horizontal(|ui| {
            ui.selectable_value(&mut layout.shows_parts, true, "Objects");
            ui.selectable_value(&mut layout.shows_parts, false, "Settings");
        });
        ui.separator();
        if layout.shows_parts {
            return objects::show(ui, app, ui.available_height());
        }
    }
    egui::ScrollArea::vertical()
        .auto_shrink(false)
        .show(ui, |ui| {
            inspect::show(ui, app);
            settings::show(ui, app);
            figures::show(ui, app, figures, hover);
            light::show(ui, app);
            follow_focus(ui, &mut layout.focus);
        });
}

/// Scrolls to a widget of `ui` that Tab has just reached. `known` had the focus before.
fn follow_focus(ui: &Ui, known: &mut Option<egui::Id>) {
    let focus = ui.memory(egui::Memory::focused);
    if std::mem::replace(known, focus) != focus
        && let Some(widget) = focused_widget(ui.ctx())
        && widget.layer_id == ui.layer_id()
        && ui.min_rect().contains_rect(widget.rect)
    {
        ui.scroll_to_rect_animation(
            widget.rect.expand(8.0),
            None,
            egui::style::ScrollAnimation::none(),
        );
    }
}

fn focused_widget(context: &egui::Context) -> Option<egui::Response> {
    context.read_response(context.memory(egui::Memory::focused)?)
}

/// Not every widget shows by itself that it has the keyboard.
fn ring_focus(context: &egui::Context) {
    if let Some(widget) = focused_widget(context).filter(|own| own.interact_rect.is_positive()) {
        let stroke = context.global_style().visuals.selection.stroke;
        let painter = context.layer_painter(widget.layer_id);
        painter.rect_stroke(widget.interact_rect, 3.0, stroke, egui::StrokeKind::Outside);
    }
}

/// A button that brings the panel back, for those who have no key to do it.
fn way_back(context: &egui::Context, app: &mut App, picture: Rect) {
    let area = egui::Area::new(egui::Id::unique("way back")).pivot(egui::Align2::RIGHT_BOTTOM);
    area.fixed_pos(picture.right_bottom() - egui::vec2(8.0, 8.0))
        .show(context, |ui| {
            if ui
                .add(egui::Button::new("Panel").min_size(egui::vec2(56.0, 36.0)))
                .clicked()
            {
                app.run(Command::Panel);
                context.request_repaint();
            }
        });
}

/// Rings the handle that is under the pointer, or held.
fn mark_handle(ui: &Ui, app: &App, hover: &Hover, picture: Rect) {
    let Some(position) = hover
        .spot
        .and_then(|spot| spot.position(&app.document.scene))
    else {
        return;
    };
    let offset = app.controls.camera.project(position).as_vec2() / ui.pixels_per_point();
    let center = picture.min + egui::vec2(offset.x, offset.y);
    for stroke in [(4.0, Color32::from_black_alpha(160)), (2.0, Color32::WHITE)] {
        ui.painter_at(picture)
            .circle_stroke(center, 7.0 - stroke.0 / 2.0, stroke);
    }
    ui.set_cursor_icon(if app.pointer.is_dragging() {
        CursorIcon::Grabbing
    } else {
        CursorIcon::Grab
    });
}

pub(super) fn new_context() -> egui::Context {
    let context = egui::Context::default();
    context.options_mut(|options| options.input_options.max_click_dist = TAP);
    context.set_theme(egui::Theme::Dark);
    context.global_style_mut(|style| {
        // Every animation would be frames to draw.
        style.animation_time = 0.0;
        style.visuals.text_cursor.blink = false;
        style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(190);
        style.visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(215);
        style.visuals.panel_fill = Color32::from_rgb(26, 28, 33);
        style.interaction.selectable_labels = false;
    });
    context
}
