//! What appears over the picture: notices, the help, and questions.

use std::path::Path;

use egui::{Align2, Context, Key, Modifiers, Rect, Ui};

use super::keys::{KEYS, POINTER};
use super::legible::legible;
use crate::viewer::state::{Answer, App, Command, Host, Purpose, Question};

pub(super) fn show(context: &Context, app: &mut App, picture: Rect) {
    if !app.host.is_page() {
        notice(context, app, picture);
    }
    help(context, app, picture);
    let (extensions, replaces) = match &app.question {
        Some(Question::Path(..)) if app.host.is_page() => return,
        Some(Question::Path(purpose, text)) => (
            app.extensions_for(*purpose).unwrap_or_default(),
            *purpose != Purpose::Open && app.completed(*purpose, text.trim().into()).is_file(),
        ),
        _ => (&[][..], false),
    };
    let Some(question) = &mut app.question else {
        return;
    };
    let modal = egui::Modal::new(egui::Id::unique("question")).show(context, |ui| {
        ui.set_width(380f32.min(0.9 * context.content_rect().width()));
        match question {
            Question::Save => ask_to_save(ui, &legible(context, &app.document.name)),
            Question::Path(purpose, text) => ask_for_path(ui, *purpose, extensions, replaces, text),
        }
    });
    if let Some(answer) = modal
        .inner
        .or(modal.backdrop_response.clicked().then_some(Answer::Cancel))
    {
        app.answer(answer);
        context.memory_mut(egui::Memory::stop_text_input);
        context.request_repaint();
    }
}

fn notice(context: &Context, app: &mut App, picture: Rect) {
    let dropping = context
        .input(|input| !input.raw.hovered_files.is_empty())
        .then_some("Drop to open");
    let busy = dropping.or(app.activity()).map(|text| (text, false));
    let Some((text, is_error)) = busy.or(app
        .notice
        .as_ref()
        .map(|notice| (&*notice.text, notice.is_error)))
    else {
        return;
    };
    let lines: Vec<String> = text.lines().map(|line| legible(context, line)).collect();
    let area = egui::Area::new(egui::Id::unique("notice"))
        .fixed_pos(picture.left_top() + egui::vec2(10.0, 10.0));
    let can_cancel = app.is_loading();
    let shown = area.sense(egui::Sense::CLICK).show(context, |ui| {
        let frame = egui::Frame::popup(ui.style()).show(ui, |ui| {
            ui.set_max_width((picture.width() - 40.0).max(1.0));
            let color = match is_error {
                true => egui::Color32::LIGHT_RED,
                false => ui.visuals().text_color(),
            };
            ui.colored_label(color, lines.join("\n"));
            can_cancel
                && ui
                    .add(egui::Button::new("Cancel").shortcut_text("Escape"))
                    .clicked()
        });
        frame.inner
    });
    if shown.inner {
        app.run(Command::Cancel);
    }
    app.notice.take_if(|_| shown.response.clicked());
}

/// It has two lists side by side where there is room, and scrolls where there is too little.
fn help(context: &Context, app: &mut App, picture: Rect) {
    const WIDTH_FOR_TWO: f32 = 680.0;
    let room = context.content_rect().size() - egui::vec2(28.0, 64.0);
    let window = egui::Window::new("Keys")
        .open(&mut app.shows_help)
        .collapsible(false)
        .auto_sized();
    window
        .max_size(room)
        .pivot(Align2::CENTER_CENTER)
        .default_pos(picture.center())
        .show(context, |ui| {
            let area = egui::ScrollArea::both()
                .max_width(room.x)
                .max_height(room.y)
                .min_scrolled_height(room.y);
            area.show(ui, |ui| {
                keys(ui, &*app.host, if room.x >= WIDTH_FOR_TWO { 2 } else { 1 })
            });
        });
}

fn keys(ui: &mut Ui, host: &dyn Host, lists: usize) {
    let listed = KEYS
        .iter()
        .filter(|(_, command, description)| !description.is_empty() && host.offers(command));
    let keys =
        listed.map(|(shortcut, _, description)| (ui.format_shortcut(shortcut), *description));
    let rows: Vec<(String, &str)> = POINTER
        .into_iter()
        .map(|(input, does)| (input.into(), does))
        .chain(keys)
        .collect();
    let length = rows.len().div_ceil(lists);
    let spacing = if lists == 1 { 6.0 } else { 16.0 };
    egui::Grid::new("keys")
        .spacing([spacing, 2.0])
        .min_row_height(14.0)
        .show(ui, |ui| {
            for first in 0..length {
                for (input, does) in rows.iter().skip(first).step_by(length) {
                    ui.strong(input);
                    ui.label(*does);
                }
                ui.end_row();
            }
        });
}

fn ask_to_save(ui: &mut Ui, name: &str) -> Option<Answer> {
    ui.heading(format!("Save the edits to {name}?"));
    let save = ("Save", Key::Enter, Answer::Yes);
    let discard = ("Discard", Key::D, Answer::No);
    let cancel = ("Cancel", Key::Escape, Answer::Cancel);
    buttons(ui, &[save, discard, cancel])
}

fn ask_for_path(
    ui: &mut Ui,
    purpose: Purpose,
    extensions: &[&str],
    replaces: bool,
    text: &mut String,
) -> Option<Answer> {
    let (heading, verb) = purpose.wording();
    ui.heading(heading);
    let field = egui::TextEdit::singleline(text).hint_text("Path");
    ui.add(field.desired_width(f32::INFINITY)).request_focus();
    if extensions.len() > 1 {
        ui.horizontal(|ui| choose_extension(ui, extensions, text));
    }
    if replaces {
        ui.colored_label(
            ui.visuals().warn_fg_color,
            "There is already a file of this name.",
        );
    }
    let verb = if replaces { "Replace" } else { verb };
    let cancel = ("Cancel", Key::Escape, Answer::Cancel);
    buttons(ui, &[(verb, Key::Enter, Answer::Yes), cancel])
}

fn choose_extension(ui: &mut Ui, extensions: &[&str], text: &mut String) {
    for &extension in extensions {
        let path = Path::new(text.trim());
        let is_chosen = path
            .extension()
            .is_some_and(|own| own.eq_ignore_ascii_case(extension));
        if ui
            .selectable_label(is_chosen, extension.to_uppercase())
            .clicked()
        {
            *text = path.with_extension(extension).display().to_string();
        }
    }
}

fn buttons(ui: &mut Ui, choices: &[(&str, Key, Answer)]) -> Option<Answer> {
    ui.add_space(6.0);
    let mut answer = None;
    ui.horizontal(|ui| {
        for &(name, key, choice) in choices {
            let clicked = ui
                .add(egui::Button::new(name).shortcut_text(key.name()))
                .clicked();
            if clicked || ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)) {
                answer = Some(choice);
            }
        }
    });
    answer
}
