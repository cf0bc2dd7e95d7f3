//! The buffers that the stages bind, and the records in them that only the GPU driver knows.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use wgpu::BufferUsages;

use super::pipelines::{Pipelines, Variant};
use super::stage::{DISPATCH_ROW, Stage, WORKGROUP};
use crate::hashed::HashMap;
use crate::tessellate::TessellateError;
use crate::tessellate::pattern::{JOBS, Pattern, VERTICES};
use crate::tessellate::ruler::Scale;

/// A binding. The numbers match the shaders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Settings,
    Page,
    Nets,
    Faces,
    Parts,
    Rulers,
    Marks,
    Shapes,
    Offsets,
    SeamPoints,
    Vertices,
    Triangles,
    Tally,
    Lines,
    Spans,
    Hulls,
    Bounds,
    CloseUps,
    Zones,
    Plans,
    BlockTotals,
    /// The buffer of [`Slot::Page`], for the one stage that writes it.
    NextPage,
    Launch,
    StepRange,
    Steps,
    TermStarts,
    Terms,
    Points,
    /// The buffer of [`Slot::Nets`], for the one stage that writes it.
    NewNets,
    Totals,
}

impl Slot {
    pub fn binding_type(self) -> wgpu::BufferBindingType {
        match self {
            Self::Settings | Self::Page | Self::StepRange => wgpu::BufferBindingType::Uniform,
            Self::Nets
            | Self::Faces
            | Self::Parts
            | Self::Steps
            | Self::TermStarts
            | Self::Terms => wgpu::BufferBindingType::Storage { read_only: true },
            _ => wgpu::BufferBindingType::Storage { read_only: false },
        }
    }

    fn usage(self) -> BufferUsages {
        let special = match self {
            Self::Settings | Self::Page | Self::StepRange => BufferUsages::UNIFORM,
            Self::Vertices => BufferUsages::VERTEX,
            Self::Triangles => BufferUsages::INDEX,
            Self::Launch => BufferUsages::INDIRECT,
            _ => BufferUsages::empty(),
        };
        special | BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST
    }

    fn description(self) -> &'static str {
        match self {
            Self::Nets | Self::NewNets => "the control points",
            Self::StepRange | Self::TermStarts | Self::Terms | Self::Steps | Self::Points => {
                "the stencils"
            }
            Self::Faces
            | Self::Bounds
            | Self::Shapes
            | Self::Lines
            | Self::Spans
            | Self::Hulls
            | Self::Plans => "the table of faces",
            Self::Parts | Self::Rulers | Self::Offsets => "the table of seams",
            Self::SeamPoints | Self::Marks => "the points on seams",
            Self::Vertices => "the vertices of one face",
            Self::Triangles => "the triangles of one face",
            Self::Settings
            | Self::Page
            | Self::NextPage
            | Self::Tally
            | Self::CloseUps
            | Self::Zones
            | Self::BlockTotals
            | Self::Totals
            | Self::Launch => "a frame's state",
        }
    }
}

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
    pub draw: [u32; 5],
    pub dispatches: [[u32; 3]; 2],
    pub vertices: u32,
    pub coarsened: u32,
}

impl Launch {
    /// Where the number of instances is.
    pub const INSTANCE_COUNT: u64 = 4;

    /// Draws so many triangles once.
    pub fn drawing(triangles: u32) -> Self {
        Self {
            draw: [3 * triangles, 1, 0, 0, 0],
            ..Self::zeroed()
        }
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Tally {
    pub error: f32,
    pub visible_patches: u32,
    pub close_ups: u32,
    pub over: [u32; 3],
}

/// See `budget.wgsl`.
pub(super) type Totals = [u32; 96];

/// How many invocations a dispatch has.
#[derive(Clone, Copy)]
pub(super) enum Jobs {
    Known(u32),
    /// As many as the GPU wrote into this entry of [`Launch::dispatches`].
    Launched(usize),
}

/// The largest buffer that `device` can bind.
pub(super) fn binding_limit(device: &wgpu::Device) -> u64 {
    let limits = device.limits();
    limits
        .max_storage_buffer_binding_size
        .min(limits.max_buffer_size)
        .min(u32::MAX.into())
}

/// A buffer for each slot, and the bind groups made from them so far. A clone shares the buffers.
#[derive(Clone, Debug)]
pub(super) struct Buffers {
    device: wgpu::Device,
    queue: wgpu::Queue,
    buffers: HashMap<Slot, wgpu::Buffer>,
    groups: HashMap<Stage, wgpu::BindGroup>,
}

impl Buffers {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self {
            device: device.clone(),
            queue: queue.clone(),
            buffers: HashMap::default(),
            groups: HashMap::default(),
        }
    }

    pub fn get(&self, slot: Slot) -> &wgpu::Buffer {
        &self.buffers[&match slot {
            Slot::NextPage => Slot::Page,
            Slot::NewNets => Slot::Nets,
            _ => slot,
        }]
    }

    pub fn has(&self, slot: Slot) -> bool {
        self.buffers.contains_key(&slot)
    }

    pub fn all(&self) -> impl Iterator<Item = &wgpu::Buffer> {
        self.buffers.values()
    }

    /// Gives `slot` a new buffer of `count` zeroed records.
    pub fn reserve<T>(&mut self, slot: Slot, count: usize) -> Result<(), TessellateError> {
        // A binding cannot be empty.
        let bytes = count.max(1) as u64 * size_of::<T>() as u64;
        let limit = binding_limit(&self.device);
        if bytes > limit {
            return Err(TessellateError::TooLargeForDevice {
                what: slot.description(),
                bytes,
                limit,
            });
        }
        let label = format!("teaset {slot:?}");
        let descriptor = wgpu::BufferDescriptor {
            label: Some(&label),
            size: bytes,
            usage: slot.usage(),
            mapped_at_creation: false,
        };
        self.set(slot, self.device.create_buffer(&descriptor));
        Ok(())
    }

    pub fn set(&mut self, slot: Slot, buffer: wgpu::Buffer) {
        self.buffers.insert(slot, buffer);
        self.groups.clear();
    }

    pub fn take(&mut self, slot: Slot) -> Option<wgpu::Buffer> {
        self.groups.clear();
        self.buffers.remove(&slot)
    }

    /// Gives [`Slot::Offsets`] room for so many `entries`. After them, from the end backward, it
    /// has the number that each of `faces` has in the whole surface, for shading by face.
    pub fn reserve_offsets(
        &mut self,
        entries: usize,
        faces: impl DoubleEndedIterator<Item = u32>,
    ) -> Result<(), TessellateError> {
        let numbers: Vec<[u32; 4]> = faces.rev().map(|face| [face, 0, 0, 0]).collect();
        self.reserve::<[u32; 4]>(Slot::Offsets, entries + numbers.len())?;
        self.write(Slot::Offsets, entries, &numbers);
        Ok(())
    }

    /// Gives `slot` a new buffer that holds `records`.
    pub fn fill<T: Pod>(&mut self, slot: Slot, records: &[T]) -> Result<(), TessellateError> {
        self.reserve::<T>(slot, records.len())?;
        self.write(slot, 0, records);
        Ok(())
    }

    /// Overwrites records from `first` on, ahead of the next submission.
    pub fn write<T: Pod>(&self, slot: Slot, first: usize, records: &[T]) {
        self.queue.write_buffer(
            self.get(slot),
            (first * size_of::<T>()) as u64,
            bytemuck::cast_slice(records),
        );
    }

    /// Likewise, but sends only where `new` differs from `old`.
    pub fn write_changes<T: Pod>(&self, slot: Slot, old: &[T], new: &[T]) {
        super::write_changes(&self.queue, self.get(slot), old, new);
    }

    /// Runs `stage` on these buffers.
    pub fn dispatch(
        &mut self,
        pass: &mut wgpu::ComputePass,
        pipelines: &Pipelines,
        stage: Stage,
        variant: Variant,
        jobs: Jobs,
    ) {
        if matches!(jobs, Jobs::Known(0)) {
            return;
        }
        if !self.groups.contains_key(&stage) {
            let entry = |slot: Slot| wgpu::BindGroupEntry {
                binding: slot as u32,
                resource: self.get(slot).as_entire_binding(),
            };
            let entries: Vec<wgpu::BindGroupEntry> = stage.bindings().map(entry).collect();
            let descriptor = wgpu::BindGroupDescriptor {
                label: None,
                layout: &pipelines.layout(stage),
                entries: &entries,
            };
            self.groups
                .insert(stage, self.device.create_bind_group(&descriptor));
        }
        pass.set_pipeline(&pipelines.get(stage, variant));
        pass.set_bind_group(0, &self.groups[&stage], &[]);
        match jobs {
            Jobs::Known(count) => {
                let groups = count.div_ceil(WORKGROUP);
                pass.dispatch_workgroups(
                    groups.min(DISPATCH_ROW),
                    groups.div_ceil(DISPATCH_ROW),
                    1,
                );
            }
            Jobs::Launched(entry) => {
                let offset =
                    std::mem::offset_of!(Launch, dispatches) + entry * size_of::<[u32; 3]>();
                pass.dispatch_workgroups_indirect(self.get(Slot::Launch), offset as u64);
            }
        }
    }
}
