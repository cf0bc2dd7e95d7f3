//! Translates winit's events into the viewer's own.

use glam::DVec2;
use winit::event::{ElementState, KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::{Key, ModifiersState, NamedKey};

use super::controls::{Drag, Input};

pub(super) enum Action {
    Input(Input),
    Help,
    Screenshot,
    Quit,
}

pub(super) fn translate(event: &WindowEvent, modifiers: ModifiersState) -> Option<Action> {
    /// A trackpad reports pixels, and this many count as one step of a wheel.
    const PIXELS_PER_STEP: f64 = 40.0;
    let input = match *event {
        WindowEvent::CloseRequested => return Some(Action::Quit),
        WindowEvent::KeyboardInput { ref event, is_synthetic: false, .. } => return key(event, modifiers),
        WindowEvent::Resized(size) => Input::Resize(size.into()),
        WindowEvent::CursorMoved { position, .. } => Input::PointerAt(DVec2::new(position.x, position.y)),
        WindowEvent::MouseInput { state: ElementState::Released, .. } | WindowEvent::Focused(false) => Input::Release,
        WindowEvent::MouseInput { button: MouseButton::Left, .. } if !modifiers.shift_key() => {
            Input::Press(Drag::Orbit)
        }
        WindowEvent::MouseInput { button: MouseButton::Left | MouseButton::Middle, .. } => Input::Press(Drag::Pan),
        WindowEvent::MouseWheel { delta: MouseScrollDelta::LineDelta(_, lines), .. } => Input::Wheel(lines.into()),
        WindowEvent::MouseWheel { delta: MouseScrollDelta::PixelDelta(pixels), .. } => {
            Input::Wheel(pixels.y / PIXELS_PER_STEP)
        }
        _ => return None,
    };
    Some(Action::Input(input))
}

fn key(event: &KeyEvent, modifiers: ModifiersState) -> Option<Action> {
    if !event.state.is_pressed() || modifiers.control_key() || modifiers.super_key() {
        return None;
    }
    match event.logical_key.as_ref() {
        Key::Named(NamedKey::Escape) => Some(Action::Quit),
        Key::Named(NamedKey::F12) => Some(Action::Screenshot),
        Key::Named(NamedKey::Enter) => Some(Action::Input(Input::Key('\n'))),
        Key::Named(NamedKey::Space) => Some(Action::Input(Input::Key(' '))),
        Key::Character("h" | "H") => Some(Action::Help),
        Key::Character(text) => Some(Action::Input(Input::Key(text.chars().next()?.to_ascii_lowercase()))),
        _ => None,
    }
}
