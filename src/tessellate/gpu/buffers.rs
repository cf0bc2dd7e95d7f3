//! The buffers that the stages bind, and the records in them that only the GPU driver knows.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::slot::Slot;
use super::stage::Stage;
use super::store::{Storage, Store, check_binding};
use crate::hashed::HashMap;
use crate::tessellate::TessellateError;
use crate::tessellate::pattern::{JOBS, Pattern, VERTICES};
use crate::tessellate::ruler::Scale;

/// The fields of this and the next two structs are described in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Page {
    pub base: [u32; 4],
    pub size: [u32; 4],
    pub first_face: u32,
    pub end_face: u32,
    pub scale: Scale,
    pub seam_point_base: u32,
    pub seam_job_base: u32,
    pub seam_jobs: u32,
    pub unused: u32,
}

impl Page {
    /// Enough to draw `faces`.
    pub fn new(offsets: &[[u32; 4]], faces: Range<usize>) -> Self {
        let base = offsets[faces.start];
        let end = offsets[faces.end];
        let size = std::array::from_fn(|lane| end[lane] - base[lane]);
        Self {
            base,
            size,
            first_face: faces.start as u32,
            end_face: faces.end as u32,
            ..Self::zeroed()
        }
    }

    /// Enough to evaluate them too.
    pub fn of_pattern(pattern: &Pattern, faces: Range<usize>) -> Self {
        Self {
            scale: pattern.scale,
            seam_point_base: pattern.total()[VERTICES],
            seam_job_base: pattern.total()[JOBS],
            seam_jobs: pattern.seam_total()[JOBS],
            ..Self::new(&pattern.offsets, faces)
        }
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Launch {
    pub draw: DrawArguments,
    pub seams: [u32; 3],
    pub faces: [u32; 3],
    pub vertices: [u32; 3],
    pub close_ups: [u32; 3],
    pub coarsened: u32,
}

/// Those of `draw_indexed_indirect`.
pub(super) type DrawArguments = [u32; 5];

impl Launch {
    /// Where the number of instances is.
    pub const INSTANCE_COUNT: u64 = 4;

    /// Draws so many triangles once.
    pub fn drawing(triangles: u32) -> Self {
        Self {
            draw: [3 * triangles, 1, 0, 0, 0],
            close_ups: [0, 1, 1],
            ..Self::zeroed()
        }
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Counters {
    pub error: f32,
    pub visible_patches: u32,
    pub triangles: u32,
    pub vertices: u32,
    pub close_ups: u32,
    pub over: [u32; 3],
    pub split_count: u32,
    pub unculled_triangles: u32,
    pub rounds: u32,
    pub shortages: u32,
}

/// See `budget.wgsl`. The lists of `cage/rounds.wgsl` are shorter.
pub(super) type Totals = [u32; 144];

/// These two are in `shared/records.wgsl`.
pub(super) type PackedLine = [[u32; 4]; 2];
pub(super) type Peak = [f32; 5];

/// These two are in `blocks.wgsl`.
pub(super) type Finding = [u32; 2];

/// How many invocations a dispatch has.
#[derive(Clone, Copy)]
pub(super) enum Jobs {
    Known(u32),
    /// As many workgroups as the GPU wrote into this buffer, at this byte.
    Launched(Slot, usize),
}

/// A store for each slot, and the bind groups made from them so far. A clone shares the stores.
#[derive(Clone, Debug)]
pub(super) struct Buffers {
    pub device: wgpu::Device,
    queue: wgpu::Queue,
    storage: Storage,
    stores: HashMap<Slot, Store>,
    pub groups: HashMap<Stage, wgpu::BindGroup>,
}

impl Buffers {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, storage: Storage) -> Self {
        Self {
            device: device.clone(),
            queue: queue.clone(),
            storage,
            stores: HashMap::default(),
            groups: HashMap::default(),
        }
    }

    pub fn store(&self, slot: Slot) -> &Store {
        &self.stores[&slot.owner()]
    }

    /// For a slot that never has a texture.
    pub fn get(&self, slot: Slot) -> &wgpu::Buffer {
        match self.store(slot) {
            Store::Buffer(buffer) => buffer,
            Store::Texture(_) => unreachable!("{slot:?} is only for shaders"),
        }
    }

    pub fn has(&self, slot: Slot) -> bool {
        self.stores.contains_key(&slot)
    }

    pub fn all(&self) -> impl Iterator<Item = Store> {
        self.stores.values().cloned()
    }

    /// Gives `slot` a new store of `count` zeroed records.
    pub fn reserve<T>(&mut self, slot: Slot, count: usize) -> Result<(), TessellateError> {
        // A binding cannot be empty.
        let bytes = count.max(1) as u64 * size_of::<T>() as u64;
        self.reserve_bytes(slot, bytes, wgpu::BufferUsages::empty())
    }

    /// Gives `slot` a new store of zeros. If that is a buffer, it has this `usage` beside its own.
    pub fn reserve_bytes(
        &mut self,
        slot: Slot,
        bytes: u64,
        usage: wgpu::BufferUsages,
    ) -> Result<(), TessellateError> {
        check_binding(&self.device, slot.description(), bytes)?;
        let label = format!("teaset {slot:?}");
        let store = match slot.format(self.storage) {
            Some(format) => Store::texture(&self.device, &label, format, bytes),
            None => Store::Buffer(self.device.create_buffer(&wgpu::BufferDescriptor {
                label: Some(&label),
                size: bytes,
                usage: slot.usage() | usage,
                mapped_at_creation: false,
            })),
        };
        self.set(slot, store);
        Ok(())
    }

    pub fn set(&mut self, slot: Slot, store: Store) {
        self.stores.insert(slot, store);
        self.groups.clear();
    }

    pub fn take(&mut self, slot: Slot) -> Option<Store> {
        self.groups.clear();
        self.stores.remove(&slot)
    }

    /// Gives `slot` a new store that holds `records`.
    pub fn fill<T: Pod>(&mut self, slot: Slot, records: &[T]) -> Result<(), TessellateError> {
        self.reserve::<T>(slot, records.len())?;
        self.write(slot, 0, records);
        Ok(())
    }

    /// Overwrites records from `first` on, ahead of the next submission.
    pub fn write<T: Pod>(&self, slot: Slot, first: usize, records: &[T]) {
        self.store(slot).write(
            &self.queue,
            (first * size_of::<T>()) as u64,
            bytemuck::cast_slice(records),
        );
    }
}

/// At the default limits, enough for more patches than a mesh can have.
pub(super) const MAX_CHUNKS: usize = 64;
