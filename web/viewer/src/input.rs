//! Turns a browser's events into egui's. Places are in CSS pixels, which are egui's points.

use teaset::web::page::egui::{
    self, CursorIcon, Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, RawInput, Rect,
    TouchDeviceId, TouchId, TouchPhase,
};
use wasm_bindgen::prelude::*;

/// The events since the last frame.
#[wasm_bindgen]
#[derive(Default)]
pub struct Input {
    events: Vec<Event>,
    modifiers: Modifiers,
    /// The first finger down, which also moves the pointer.
    pointing_finger: Option<u32>,
    is_blurred: bool,
}

#[wasm_bindgen]
impl Input {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// The keys that are held during the events to come.
    pub fn modifiers(&mut self, alt: bool, ctrl: bool, shift: bool, meta: bool) {
        let modifiers = Modifiers {
            alt,
            ctrl,
            shift,
            mac_cmd: meta,
            command: ctrl || meta,
        };
        if modifiers != self.modifiers {
            self.modifiers = modifiers;
            self.events.push(Event::ModifiersChanged(modifiers));
        }
    }

    pub fn hover(&mut self, x: f32, y: f32) {
        self.events.push(Event::PointerMoved(Pos2::new(x, y)));
    }

    pub fn leave(&mut self) {
        self.events.push(Event::PointerGone);
    }

    /// `number` is that of a `MouseEvent`'s button.
    pub fn button(&mut self, x: f32, y: f32, number: i32, pressed: bool) {
        let button = match number {
            0 => PointerButton::Primary,
            1 => PointerButton::Middle,
            2 => PointerButton::Secondary,
            _ => return,
        };
        self.events.push(Event::PointerButton {
            pos: Pos2::new(x, y),
            button,
            pressed,
            modifiers: self.modifiers,
        });
    }

    /// `phase` is `down`, `move` or `up`.
    pub fn touch(&mut self, x: f32, y: f32, finger: u32, phase: &str) {
        let phase = match phase {
            "down" => TouchPhase::Start,
            "move" => TouchPhase::Move,
            _ => TouchPhase::End,
        };
        self.events.push(Event::Touch {
            device_id: TouchDeviceId(0),
            id: TouchId(finger.into()),
            phase,
            pos: Pos2::new(x, y),
            force: None,
        });
        if phase == TouchPhase::Start && self.pointing_finger.is_none() {
            self.pointing_finger = Some(finger);
        }
        if self.pointing_finger != Some(finger) {
            return;
        }
        self.hover(x, y);
        match phase {
            TouchPhase::Start => self.button(x, y, 0, true),
            TouchPhase::Move => {}
            TouchPhase::End | TouchPhase::Cancel => {
                self.pointing_finger = None;
                self.button(x, y, 0, false);
                self.leave();
            }
        }
    }

    /// The deltas of a `WheelEvent`, which are pixels or else lines.
    pub fn wheel(&mut self, x: f32, y: f32, in_pixels: bool) {
        // A notch of a wheel is 100 pixels or 3 lines here, and about 40 points natively.
        let points_each = if in_pixels { 0.4 } else { 40.0 / 3.0 };
        // Browsers report a pinch on a trackpad as a wheel with Ctrl, by 100 times the factor's logarithm.
        if self.modifiers.ctrl && in_pixels {
            let exponent = (-y / 100.0).clamp(-0.25, 0.25);
            self.events.push(Event::Zoom(exponent.exp()));
            return;
        }
        self.events.push(Event::MouseWheel {
            unit: MouseWheelUnit::Point,
            delta: egui::vec2(x, y) * -points_each,
            phase: TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
            modifiers: self.modifiers,
        });
    }

    /// `name` and `code` are a `KeyboardEvent`'s `key` and `code`. The place of a key stands in for
    /// a letter that egui does not know, so that the shortcuts work in any script.
    pub fn key(&mut self, name: &str, code: &str, pressed: bool, repeat: bool) {
        let place = code.trim_start_matches("Key").trim_start_matches("Digit");
        let physical_key = Key::from_name(place);
        if let Some(key) = Key::from_name(name).or(physical_key) {
            self.events.push(Event::Key {
                key,
                physical_key,
                pressed,
                repeat,
                modifiers: self.modifiers,
            });
        }
        if pressed && !self.modifiers.command && name.chars().count() == 1 {
            self.events.push(Event::Text(name.into()));
        }
    }

    pub fn paste(&mut self, text: String) {
        self.events.push(Event::Paste(text));
    }

    pub fn focus(&mut self, is_focused: bool) {
        self.is_blurred = !is_focused;
        self.events.push(Event::WindowFocused(is_focused));
    }
}

impl Input {
    /// The input for a frame of `size` pixels, with `density` of them to a point.
    pub(crate) fn take(&mut self, size: [u32; 2], density: f32, seconds: f64) -> RawInput {
        let points = egui::vec2(size[0] as f32, size[1] as f32) / density;
        let mut input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, points)),
            time: Some(seconds),
            events: std::mem::take(&mut self.events),
            focused: !self.is_blurred,
            ..RawInput::default()
        };
        let viewport = input.viewports.entry(egui::ViewportId::ROOT).or_default();
        viewport.native_pixels_per_point = Some(density);
        input
    }
}

/// The name in CSS of a shape that the panel uses.
pub(crate) fn css_cursor(icon: CursorIcon) -> &'static str {
    match icon {
        CursorIcon::PointingHand => "pointer",
        CursorIcon::Text => "text",
        CursorIcon::Grab => "grab",
        CursorIcon::Grabbing => "grabbing",
        CursorIcon::Move => "move",
        CursorIcon::Crosshair => "crosshair",
        CursorIcon::ResizeHorizontal
        | CursorIcon::ResizeColumn
        | CursorIcon::ResizeEast
        | CursorIcon::ResizeWest => "ew-resize",
        CursorIcon::ResizeVertical
        | CursorIcon::ResizeRow
        | CursorIcon::ResizeNorth
        | CursorIcon::ResizeSouth => "ns-resize",
        _ => "default",
    }
}
