//! Work on other threads, so that the window never waits.

use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;

use super::files::FileDone;
use crate::patch::PatchError;
use crate::scene::Smooth;

/// Wakes the event loop.
pub(crate) type Wake = Arc<dyn Fn() + Send + Sync>;

pub(super) enum Done {
    /// With the generation of the document that it is for.
    Smoothed(u64, Result<Vec<Option<Smooth>>, PatchError>),
    File(FileDone),
}

pub(super) struct Jobs {
    sender: mpsc::Sender<Done>,
    receiver: mpsc::Receiver<Done>,
    wake: Wake,
    /// Those that write files. They are waited for at the end.
    writers: Vec<JoinHandle<()>>,
}

impl Jobs {
    pub fn new(wake: Wake) -> Self {
        let (sender, receiver) = mpsc::channel();
        Self {
            sender,
            receiver,
            wake,
            writers: Vec::new(),
        }
    }

    /// Delivers a result from any thread. One that comes after the window has closed is dropped.
    pub fn courier(&self) -> impl Fn(Done) + Send + use<> {
        let sender = self.sender.clone();
        let wake = self.wake.clone();
        move |done| {
            if sender.send(done).is_ok() {
                wake();
            }
        }
    }

    pub fn start(&self, job: impl FnOnce() -> Done + Send + 'static) -> JoinHandle<()> {
        let deliver = self.courier();
        std::thread::spawn(move || deliver(job()))
    }

    pub fn start_writing(&mut self, job: impl FnOnce() -> Done + Send + 'static) {
        self.writers.retain(|writer| !writer.is_finished());
        self.writers.push(self.start(job));
    }

    pub fn next(&self) -> Option<Done> {
        self.receiver.try_recv().ok()
    }
}

impl Drop for Jobs {
    fn drop(&mut self) {
        for writer in self.writers.drain(..) {
            drop(writer.join());
        }
    }
}
