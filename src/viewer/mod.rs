//! The viewer, in three layers. [`state`] is everything that input changes, with no window and no GPU.
//! [`panel`] shows it with egui, and hands it egui's events. [`session`] draws both with a device.
//!
//! What differs between platforms lies above: `cli::window` and `cli::desktop`, or `web::page`.

mod built_in;
mod panel;
pub(crate) mod session;
pub(crate) mod state;

pub(crate) use self::built_in::BUILT_IN;
pub(crate) use self::session::{Session, SurfaceSource};
pub(crate) use self::state::{
    App, Command, Controls, Document, FileCommand, Host, Mode, Request, Scheduling, Source,
};
