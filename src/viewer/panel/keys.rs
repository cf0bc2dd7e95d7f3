//! The keys: one table for what they do, for the help, and for the menus.

use egui::{Key, KeyboardShortcut, Modifiers};

use crate::scene::Axis;
use crate::viewer::state::{Command, FileCommand, PartCommand, ViewCommand};

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

const fn control(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

const fn control_shift(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key)
}

/// A key with no description is not listed.
pub(super) static KEYS: [(KeyboardShortcut, Command, &str); 43] = {
    use Command::{File, Part, View};
    use ViewCommand::*;
    [
        (plain(Key::Plus), View(Finer), "More triangles"),
        (plain(Key::Equals), View(Finer), ""),
        (plain(Key::Minus), View(Coarser), "Fewer triangles"),
        (plain(Key::A), View(SwitchMode), "Uniform or adaptive"),
        (plain(Key::F), View(Freeze), "Freeze the tessellation"),
        (plain(Key::S), View(Smooth), "Smooth a polygon mesh"),
        (plain(Key::E), View(Edges), "Edges"),
        (plain(Key::C), View(ControlNet), "Control net, to edit"),
        (plain(Key::K), View(Skeleton), "Skeleton, to pose"),
        (plain(Key::G), View(Grid), "Grid"),
        (plain(Key::M), View(NextShading), "Next shading"),
        (plain(Key::Space), View(Play), "Play or pause"),
        (plain(Key::N), View(NextClip), "Next clip"),
        (plain(Key::Num1), View(Look(0, 0)), "Front"),
        (plain(Key::Num3), View(Look(1, 0)), "Right"),
        (plain(Key::Num7), View(Look(0, 1)), "Top"),
        (control(Key::Num1), View(Look(2, 0)), "Back"),
        (control(Key::Num3), View(Look(-1, 0)), "Left"),
        (control(Key::Num7), View(Look(0, -1)), "Bottom"),
        (plain(Key::Num5), View(Orthographic), "Orthographic"),
        (
            plain(Key::Enter),
            Part(PartCommand::Frame),
            "Frame the selection, or all",
        ),
        (
            plain(Key::V),
            Part(PartCommand::Hide),
            "Hide or show the selection",
        ),
        (
            plain(Key::I),
            Part(PartCommand::Isolate),
            "Isolate the selection",
        ),
        (plain(Key::U), Part(PartCommand::ShowAll), "Show all"),
        (plain(Key::T), Command::Section, "Section"),
        (plain(Key::D), Command::Measure, "Measure"),
        (plain(Key::X), Command::Lock(Axis::X), ""),
        (plain(Key::Y), Command::Lock(Axis::Y), ""),
        (plain(Key::Z), Command::Lock(Axis::Z), ""),
        (control(Key::Z), Command::Undo, "Undo"),
        (control_shift(Key::Z), Command::Redo, "Redo"),
        (control(Key::Y), Command::Redo, ""),
        (control(Key::O), File(FileCommand::Open), "Open…"),
        (control(Key::R), File(FileCommand::Reload), "Reload"),
        (control(Key::S), File(FileCommand::Save), "Save"),
        (control_shift(Key::S), File(FileCommand::SaveAs), "Save as…"),
        (
            control(Key::E),
            File(FileCommand::Export),
            "Export the mesh…",
        ),
        (plain(Key::F12), Command::Screenshot, "Screenshot"),
        (plain(Key::P), Command::Panel, "Panel"),
        (plain(Key::H), Command::Help, "Keys"),
        (
            control_shift(Key::R),
            Command::ResetDevice,
            "Restart the GPU",
        ),
        (control(Key::Q), Command::Quit, "Quit"),
        (plain(Key::Escape), Command::Cancel, "Cancel or close"),
    ]
};

pub(super) const POINTER: [(&str, &str); 10] = [
    ("Click or tap", "Select an instance, or measure"),
    ("Drag", "Orbit"),
    ("Middle or Shift+drag", "Pan"),
    ("Wheel, pinch, right drag", "Zoom"),
    ("Shift+scroll", "Pan"),
    ("Two fingers", "Pan and zoom"),
    ("Double-click", "Orbit around that point"),
    ("Drag a point or a joint", "Edit"),
    ("X, Y or Z while editing", "Keep to that axis"),
    ("Tab", "Go through the panel"),
];

/// Shift counts only beside Ctrl, because some keyboards need it for a digit or a plus.
pub(super) fn command(key: Key, modifiers: Modifiers) -> Option<Command> {
    let pressed = match modifiers {
        Modifiers {
            command: true,
            shift: true,
            ..
        } => control_shift(key),
        Modifiers { command: true, .. } => control(key),
        Modifiers {
            alt: false,
            ctrl: false,
            ..
        } => plain(key),
        _ => return None,
    };
    KEYS.iter()
        .find(|(shortcut, ..)| *shortcut == pressed)
        .map(|(_, command, _)| command.clone())
}

/// The description of `command`, and its key as text.
pub(super) fn describe(
    context: &egui::Context,
    command: &Command,
) -> Option<(&'static str, String)> {
    let (shortcut, _, description) = KEYS.iter().find(|(_, other, _)| other == command)?;
    Some((description, context.format_shortcut(shortcut)))
}
