//! The viewer, in three layers. [`state`] is everything that input changes, with no window and no GPU.
//! [`panel`] shows it with egui, and hands it egui's events. [`window`] connects both to winit and to a device.

mod built_in;
mod panel;
mod state;
mod window;

pub(crate) use built_in::BUILT_IN;
pub(crate) use state::{App, Controls, Document, Host, Mode, Playback, Source};
pub(crate) use window::{Display, ViewerError, WindowOptions};
