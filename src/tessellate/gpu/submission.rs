//! Follows what becomes of the encoder that a frame was recorded in.
//!
//! A recording writes its settings through the queue, and those writes all come before the next
//! submission. So it must be submitted before there is another, and made again if it never is.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fate {
    Submitted,
    /// Its encoder, or the command buffer from that, is still in the caller's hands.
    Pending,
    Dropped,
}

/// Goes wherever the encoder goes.
struct Witness(Arc<AtomicU8>);

impl Witness {
    fn settle(&self, fate: Fate) {
        let (pending, fate) = (Fate::Pending as u8, fate as u8);
        let _ = (self.0).compare_exchange(pending, fate, Ordering::Release, Ordering::Relaxed);
    }
}

impl Drop for Witness {
    fn drop(&mut self) {
        self.settle(Fate::Dropped);
    }
}

#[derive(Debug, Default)]
pub(crate) struct Submission {
    fate: Arc<AtomicU8>,
    /// It stays mapped for ever.
    mapped: Option<wgpu::Buffer>,
}

impl Submission {
    /// That of the encoder which was last watched.
    pub fn fate(&self) -> Fate {
        [Fate::Submitted, Fate::Pending, Fate::Dropped]
            [usize::from(self.fate.load(Ordering::Acquire))]
    }

    /// Like [`fate`](Self::fate), but it tells of a dropped encoder only once.
    pub fn take_fate(&mut self) -> Fate {
        let fate = self.fate();
        if fate == Fate::Dropped {
            self.fate = Arc::default();
        }
        fate
    }

    /// wgpu calls back when a submission is done, which is too late, and has no call for when it
    /// is made. But it turns a request down at that moment, if that is to map a mapped buffer.
    pub fn watch(&mut self, device: &wgpu::Device, encoder: &wgpu::CommandEncoder) {
        let mapped = self.mapped.get_or_insert_with(|| {
            device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("teaset submission"),
                size: wgpu::MAP_ALIGNMENT,
                usage: wgpu::BufferUsages::MAP_WRITE,
                mapped_at_creation: true,
            })
        });
        self.fate = Arc::new((Fate::Pending as u8).into());
        let witness = Witness(self.fate.clone());
        encoder.map_buffer_on_submit(mapped, wgpu::MapMode::Write, .., move |_| {
            witness.settle(Fate::Submitted);
        });
    }
}
