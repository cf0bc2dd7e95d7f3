//! The window. [`controls`] holds everything that input changes, as plain state; [`window`] connects it to winit.

mod controls;
mod events;
mod playback;
mod screen;
mod window;

pub(crate) use controls::{Controls, Mode};
pub(crate) use playback::Playback;
pub(crate) use window::{Viewer, ViewerError, has_display};
