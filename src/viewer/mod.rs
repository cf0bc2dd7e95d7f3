//! The viewer, in three layers. [`state`] is everything that input changes, with no window and no GPU.
//! [`panel`] shows it with egui, and hands it egui's events. [`session`] draws both with a device.
//!
//! What differs between platforms lies above: `cli::window` and `cli::desktop`, or `web::page`.

mod built_in;
mod panel;
mod session;
mod state;

pub(crate) use built_in::BUILT_IN;
pub(crate) use session::{Session, SurfaceSource, ViewerError, WarmUp};
pub(crate) use state::{
    App, Command, Controls, Document, FileCommand, Host, Mode, Playback, Request, Scheduling,
    Source,
};
