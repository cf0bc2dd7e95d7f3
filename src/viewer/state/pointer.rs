//! What a mouse, a trackpad or a finger does: it moves the camera, or a handle.

use glam::{DVec2, DVec3};

use super::handle::{Grip, Spot};
use super::pick::{self, Hit};
use super::ray::Ray;
use super::section::Slide;
use super::{Controls, Document, Feature};
use crate::render::{Camera, RenderError};
use crate::scene::Axis;

/// How many points a click may wander, and a tap.
const CLICK: f32 = 2.5;
pub(in crate::viewer) const TAP: f32 = 10.0;

/// Positions are pixels of the picture, from its top left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Gesture {
    Move(DVec2),
    /// The pointer is no longer over the picture.
    Leave,
    Press(Button),
    Release,
    /// A release that is no click.
    Interrupt,
    DoubleClick,
    /// Steps of a wheel.
    Zoom(f64),
    Pan(DVec2),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Button {
    /// It drags a handle if there is one, and otherwise orbits. A click selects an instance, or measures.
    Main,
    Pan,
    Zoom,
}

#[derive(Debug)]
enum Drag {
    Camera(Button),
    Handle(Box<Hold>),
    Section(Slide),
}

#[derive(Debug)]
struct Hold {
    spot: Spot,
    grip: Grip,
    /// Where the handle and the pointer were when it was gripped.
    start: (DVec3, DVec2),
    lock: Option<Axis>,
    /// Whether the pointer has gone far enough for this to be more than a click.
    has_moved: bool,
}

/// What is under the pointer.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hover {
    pub hit: Option<Hit>,
    pub spot: Option<Spot>,
    /// Whether it is on the handle of the section.
    pub is_on_section: bool,
    /// What a click would measure.
    pub feature: Option<Feature>,
}

#[derive(Debug, Default)]
pub(crate) struct Pointer {
    position: Option<DVec2>,
    drag: Option<Drag>,
    /// Where the main button went down, for as long as that may be a click.
    click: Option<DVec2>,
    /// Whether a finger has moved it last.
    pub is_finger: bool,
}

impl Pointer {
    pub(super) fn follow(
        &mut self,
        gesture: Gesture,
        controls: &mut Controls,
        document: &mut Document,
    ) -> Result<(), RenderError> {
        match gesture {
            Gesture::Move(position) => {
                let slop = if self.is_finger { TAP } else { CLICK };
                let slop = f64::from(slop * controls.style.pixel_scale);
                self.click.take_if(|start| start.distance(position) > slop);
                // A tap means the place where it came down, and turns nothing.
                if self.is_finger && self.click.is_some() {
                    return Ok(());
                }
                if let Some(Drag::Handle(hold)) = &mut self.drag {
                    hold.has_moved |= position.distance(hold.start.1) > slop;
                }
                match (
                    self.position.replace(position).map(|from| position - from),
                    &self.drag,
                ) {
                    (Some(step), Some(Drag::Camera(Button::Main))) => controls.camera.orbit(step),
                    (Some(step), Some(Drag::Camera(Button::Pan))) => controls.camera.pan(step),
                    (Some(step), Some(Drag::Camera(Button::Zoom))) => {
                        controls.camera.zoom(
                            -step.y / f64::from(30.0 * controls.style.pixel_scale),
                            controls.camera.target,
                        );
                    }
                    (_, Some(Drag::Section(slide))) => controls.slide_section(slide, position),
                    _ => return self.pull(&controls.camera, document),
                }
            }
            Gesture::Leave => self.position = self.position.filter(|_| self.drag.is_some()),
            Gesture::Press(Button::Main)
                if self.drag.is_none()
                    && let Some(slide) = self.grip_section(controls) =>
            {
                self.drag = Some(Drag::Section(slide));
            }
            Gesture::Press(button) if self.drag.is_none() => {
                let hold = (button == Button::Main)
                    .then(|| self.take_hold(controls, document))
                    .flatten();
                controls.playback.playing &= hold.is_none();
                self.click = self
                    .position
                    .filter(|_| button == Button::Main && hold.is_none());
                self.drag =
                    Some(hold.map_or(Drag::Camera(button), |hold| Drag::Handle(hold.into())));
            }
            Gesture::Release | Gesture::Interrupt => {
                let is_click = self.click.take().is_some() && matches!(gesture, Gesture::Release);
                if is_click {
                    let Hover { hit, feature, .. } = self.pick(controls, document);
                    if let Some(measurement) = &mut document.measurement {
                        measurement.add(feature, &document.scene);
                    } else if document.has_parts() {
                        document.parts.select(hit.map(|hit| hit.instance));
                    }
                }
                self.drag = None;
                document.history.close();
            }
            // A handle keeps its place under the pointer only while the camera is still.
            _ if self.is_holding() => {}
            Gesture::Press(_) => {}
            Gesture::DoubleClick => {
                if let Some(hit) = self.pick(controls, document).hit {
                    controls.camera.center_on(hit.position);
                }
            }
            Gesture::Zoom(steps) => {
                let hit = self.pick(controls, document).hit;
                let camera = &mut controls.camera;
                let beside = self.position.map_or(camera.target, |pixel| {
                    camera.unproject(pixel, camera.distance)
                });
                camera.zoom(steps, hit.map_or(beside, |hit| hit.position));
            }
            Gesture::Pan(step) => controls.camera.pan(step),
        }
        Ok(())
    }

    pub fn is_dragging(&self) -> bool {
        self.drag.is_some()
    }

    pub(super) fn is_holding(&self) -> bool {
        matches!(self.drag, Some(Drag::Handle(_) | Drag::Section(_)))
    }

    /// Nothing is picked while the picture moves, because that would cost time in every frame.
    pub fn hover(&self, controls: &Controls, document: &mut Document) -> Hover {
        match &self.drag {
            Some(Drag::Handle(hold)) => Hover {
                spot: Some(hold.spot),
                ..Hover::default()
            },
            Some(Drag::Section(_)) => Hover {
                is_on_section: true,
                ..Hover::default()
            },
            None if !controls.playback.playing => self.pick(controls, document),
            _ => Hover::default(),
        }
    }

    fn grip_section(&self, controls: &Controls) -> Option<Slide> {
        controls.grip_section(self.position?)
    }

    fn pick(&self, controls: &Controls, document: &mut Document) -> Hover {
        let Controls { camera, style, .. } = controls;
        let Some(ray) = self.position.map(|pixel| Ray::through(camera, pixel)) else {
            return Hover::default();
        };
        let hit = pick::surface(&ray, &mut document.scene, style);
        let is_on_section = self.grip_section(controls).is_some();
        let measured = self
            .position
            .filter(|_| document.measurement.is_some() && !is_on_section);
        let cover = hit.map_or(f64::INFINITY, |hit| hit.distance);
        Hover {
            hit,
            spot: Spot::under(&ray, cover, &document.scene, camera, style),
            is_on_section,
            feature: measured
                .and_then(|pixel| Feature::under(pixel, &mut document.scene, camera, style)),
        }
    }

    fn take_hold(&self, controls: &Controls, document: &mut Document) -> Option<Hold> {
        let spot = self.pick(controls, document).spot?;
        let start = (spot.position(&document.scene)?, self.position?);
        Some(Hold {
            spot,
            grip: Grip::of(spot, &document.scene, controls.keep_smooth)?,
            start,
            lock: None,
            has_moved: false,
        })
    }

    /// Moves the handle that is held along with the pointer: across the view, or along its axis.
    fn pull(&mut self, camera: &Camera, document: &mut Document) -> Result<(), RenderError> {
        let (Some(Drag::Handle(hold)), Some(position)) = (&mut self.drag, self.position) else {
            return Ok(());
        };
        let (from, pixel) = hold.start;
        if !hold.has_moved {
            return Ok(());
        }
        let [before, after] =
            [pixel, position].map(|pixel| camera.unproject(pixel, camera.depth(from)));
        let step = hold.lock.map_or(after - before, |axis| {
            // The less of the axis is seen, the farther the handle must go to keep up, within reason.
            let seen = 1.0 - camera.rotation().z_axis[axis as usize].powi(2);
            DVec3::AXES[axis as usize] * (after - before) / seen.max(0.02)
        });
        let edit = hold.grip.to(from + step, &document.scene)?;
        document.history.try_out(&mut document.scene, edit)
    }

    pub(super) fn lock(
        &mut self,
        axis: Axis,
        camera: &Camera,
        document: &mut Document,
    ) -> Result<(), RenderError> {
        if let Some(Drag::Handle(hold)) = &mut self.drag {
            hold.lock = Some(axis).filter(|_| hold.lock != Some(axis));
        }
        self.pull(camera, document)
    }

    /// Lets go, and puts the handle back.
    pub(super) fn cancel(
        &mut self,
        controls: &mut Controls,
        document: &mut Document,
    ) -> Result<(), RenderError> {
        if let Some(Drag::Section(slide)) = self.drag.take() {
            controls.style.section = Some(slide.plane);
        }
        document.history.cancel(&mut document.scene)
    }
}
