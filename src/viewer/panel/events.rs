//! Hands egui's events to the state, one by one and in order, so that a slow frame loses no part of a drag.

use egui::{Context, Event, MouseWheelUnit, PointerButton, Pos2, TouchPhase};
use glam::DVec2;

use super::fingers::Fingers;
use super::{Layout, keys};
use crate::viewer::state::{App, Button, Command, FileCommand, Gesture, Source};

/// A trackpad reports points, and this many count as one step of a wheel. So does a pinch by this factor.
const POINTS_PER_STEP: f64 = 40.0;
const PINCH_PER_STEP: f64 = 1.15;

pub(super) fn deliver(context: &Context, app: &mut App, layout: &mut Layout) {
    let Layout {
        picture, is_typing, ..
    } = *layout;
    let fingers = &mut layout.fingers;
    let events = context.input(|input| input.raw.events.clone());
    let dropped = context.input(|input| input.raw.dropped_files.clone());
    if !dropped.is_empty() {
        let sources = dropped.iter().map(|file| Source::File(file.path().into()));
        app.run(Command::File(FileCommand::Load(sources.collect())));
    }
    if app.question.is_some() {
        *fingers = Fingers::default();
        app.gesture(Gesture::Release);
        return app.gesture(Gesture::Leave);
    }
    let in_pixels = |points: egui::Vec2| {
        DVec2::new(points.x.into(), points.y.into()) * f64::from(context.pixels_per_point())
    };
    let menu_is_open = egui::Popup::is_any_open(context);
    let is_on_picture = |at: Pos2| {
        let is_clear = context
            .layer_id_at(at)
            .is_none_or(|layer| layer.order == egui::Order::Background);
        picture.contains(at) && is_clear && !menu_is_open && !context.egui_is_using_pointer()
    };
    let hovered = context.pointer_latest_pos().is_some_and(is_on_picture);
    let pinch = |factor: f32| Gesture::Zoom(f64::from(factor).log(PINCH_PER_STEP));
    // A finger's events come with those of a mouse that stands in for it.
    if events
        .iter()
        .any(|event| matches!(event, Event::PointerButton { pressed: true, .. }))
    {
        app.pointer.is_finger = events
            .iter()
            .any(|event| matches!(event, Event::Touch { .. }));
    }
    for event in events {
        let gesture = match event {
            Event::Key {
                key,
                pressed: true,
                modifiers,
                ..
            } if !is_typing => {
                // The key is used up, so that it does not also answer a question that it raises.
                if let Some(command) = keys::command(key, modifiers)
                    && app.host.offers(&command)
                {
                    context.input_mut(|input| input.consume_key(modifiers, key));
                    app.run(command);
                }
                continue;
            }
            Event::Touch { id, phase, pos, .. }
                if phase != TouchPhase::Start || is_on_picture(pos) =>
            {
                let Some(moved) = fingers.follow(id, phase, pos) else {
                    continue;
                };
                app.gesture(Gesture::Interrupt);
                app.gesture(Gesture::Move(in_pixels(moved.middle - picture.min)));
                app.gesture(Gesture::Pan(in_pixels(moved.step)));
                pinch(moved.factor)
            }
            Event::PointerMoved(_) if fingers.are_two() => continue,
            Event::PointerMoved(at) if app.pointer.is_dragging() || is_on_picture(at) => {
                Gesture::Move(in_pixels(at - picture.min))
            }
            Event::PointerMoved(_) | Event::PointerGone => Gesture::Leave,
            Event::PointerButton {
                pos,
                button,
                pressed: true,
                modifiers,
            } if is_on_picture(pos) => {
                app.gesture(Gesture::Move(in_pixels(pos - picture.min)));
                Gesture::Press(match button {
                    PointerButton::Primary if !modifiers.shift => Button::Main,
                    PointerButton::Secondary => Button::Zoom,
                    _ => Button::Pan,
                })
            }
            Event::PointerButton { pressed: false, .. } | Event::WindowFocused(false) => {
                Gesture::Release
            }
            Event::MouseWheel {
                unit,
                delta,
                modifiers,
                ..
            } if hovered => {
                let points = if unit == MouseWheelUnit::Point {
                    delta
                } else {
                    delta * POINTS_PER_STEP as f32
                };
                if modifiers.shift {
                    Gesture::Pan(in_pixels(points))
                } else {
                    Gesture::Zoom(f64::from(points.y) / POINTS_PER_STEP)
                }
            }
            Event::Zoom(factor) if hovered => pinch(factor),
            _ => continue,
        };
        app.gesture(gesture);
    }
    if hovered && context.input(|input| input.pointer.button_double_clicked(PointerButton::Primary))
    {
        app.gesture(Gesture::DoubleClick);
    }
}
