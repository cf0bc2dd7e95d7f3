//! Compiles each compute pipeline when it is first needed, and keeps it.

use std::hash::Hash;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError, Weak};

use super::buffers::{Buffers, Jobs};
use super::map_table::MapTable;
use super::slot::Slot;
use super::stage::{DISPATCH_ROW, Shader, Spacing, Stage, Variant, WORKGROUP};
use super::store::Storage;
use super::tree_table::GpuTrees;
use crate::hashed::HashMap;
use crate::tessellate::Streams;
use crate::tessellate::pattern::JobSize;
use crate::tessellate::tables::{Kernel, Summary};

#[derive(Debug)]
pub(super) struct Cache<K, V>(Mutex<HashMap<K, V>>);

impl<K: Eq + Hash, V: Clone> Cache<K, V> {
    pub fn new() -> Self {
        Self(Mutex::default())
    }

    pub fn get(&self, key: K, make: impl FnOnce() -> V) -> V {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(key).or_insert_with(make).clone()
    }
}

#[derive(Debug)]
pub(super) struct Pipelines {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub jobs: JobSize,
    pub storage: Storage,
    /// Whether an invocation's loops may end after 65,535 iterations, as in Mesa's software drivers.
    pub has_loop_limit: bool,
    /// The driver's, if the caller has given one.
    pub cache: Option<wgpu::PipelineCache>,
    /// How many have been recorded.
    pub dispatches: AtomicU64,
    /// Those that some mesh is using, so that the next can share them.
    pub trees: Mutex<Vec<Weak<GpuTrees>>>,
    pub maps: Mutex<Vec<Weak<MapTable>>>,
    modules: Cache<(Shader, Kernel), wgpu::ShaderModule>,
    layouts: Cache<Stage, wgpu::BindGroupLayout>,
    pipelines: Cache<(Stage, Variant), wgpu::ComputePipeline>,
}

impl Pipelines {
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        jobs: JobSize,
        storage: Storage,
    ) -> Self {
        let device = device.clone();
        let queue = queue.clone();
        Self {
            has_loop_limit: jobs == JobSize::SOFTWARE
                || device.adapter_info().name.contains("llvmpipe"),
            cache: None,
            dispatches: AtomicU64::new(0),
            trees: Mutex::default(),
            maps: Mutex::default(),
            device,
            queue,
            jobs,
            storage,
            modules: Cache::new(),
            layouts: Cache::new(),
            pipelines: Cache::new(),
        }
    }

    pub fn layout(&self, stage: Stage) -> wgpu::BindGroupLayout {
        self.layouts.get(stage, || {
            let entries = stage.bindings().map(|slot| wgpu::BindGroupLayoutEntry {
                binding: slot.in_shader() as u32,
                visibility: wgpu::ShaderStages::COMPUTE,
                ty: slot.binding_type(self.storage),
                count: None,
            });
            let entries: Vec<wgpu::BindGroupLayoutEntry> = entries.collect();
            self.device
                .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                    label: None,
                    entries: &entries,
                })
        })
    }

    pub fn get(&self, stage: Stage, variant: Variant) -> wgpu::ComputePipeline {
        self.pipelines
            .get((stage, variant), || self.compile(stage, variant))
    }

    /// Compiles all that the faces of `summary` can need with these `streams`, whatever the options.
    pub fn warm_up(&self, summary: &Summary, streams: Streams, has_other_views: bool) {
        let own: &[Stage] = if summary.has_trees() {
            &Stage::OF_TREES
        } else {
            &Stage::OF_PIECES
        };
        let mut stages = [own, &Stage::OF_BOTH].concat();
        let of_streams = Stage::of_streams(summary)
            .into_iter()
            .zip(streams.strides());
        stages.extend(of_streams.filter_map(|(stage, stride)| (stride > 0).then_some(stage)));
        for stage in stages {
            for spacing in [
                Spacing::Even,
                Spacing::ForOneView,
                Spacing::for_views(has_other_views),
            ] {
                for variant in stage.variants(summary, self.jobs, spacing) {
                    self.get(stage, variant);
                }
            }
        }
    }

    #[cfg(test)]
    pub fn compiled_count(&self) -> usize {
        self.pipelines.0.lock().unwrap().len()
    }

    fn compile(&self, stage: Stage, variant: Variant) -> wgpu::ComputePipeline {
        let module = self.modules.get((stage.shader, variant.kernel), || {
            let source = stage.shader.source(variant.kernel, self.storage);
            self.module(&format!("teaset {:?}", stage.shader), source)
        });
        self.compile_in(&module, stage, variant)
    }

    pub fn module(&self, label: &str, source: String) -> wgpu::ShaderModule {
        (self.device).create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some(label),
            source: wgpu::ShaderSource::Wgsl(source.into()),
        })
    }

    /// `module` has the entry point of `stage`.
    pub fn compile_in(
        &self,
        module: &wgpu::ShaderModule,
        stage: Stage,
        variant: Variant,
    ) -> wgpu::ComputePipeline {
        let label = format!(
            "teaset {:?} {} {:?}",
            stage.shader, stage.entry, variant.kernel
        );
        let layout = self
            .device
            .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label: None,
                bind_group_layouts: &[Some(&self.layout(stage))],
                immediate_size: 0,
            });
        self.device
            .create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(&label),
                layout: Some(&layout),
                module,
                entry_point: Some(stage.entry),
                compilation_options: wgpu::PipelineCompilationOptions {
                    constants: &constants(variant, self.has_loop_limit),
                    // The stages with workgroup memory write it before reading.
                    zero_initialize_workgroup_memory: false,
                },
                cache: self.cache.as_ref(),
            })
    }
}

pub(super) fn constants(variant: Variant, has_loop_limit: bool) -> [(&'static str, f64); 14] {
    /// That leaves room for the tiles that are waiting, and for lanes that are out of step.
    const MAX_EFFORT: u32 = 36_000;
    let effort = if has_loop_limit { MAX_EFFORT } else { u32::MAX };
    let jobs = variant.jobs;
    [
        ("KERNEL", (variant.kernel as u32).into()),
        ("IS_LONE", variant.is_lone.into()),
        ("IS_EVEN", variant.is_even.into()),
        ("HAS_ROUNDINGS", variant.has_roundings.into()),
        ("HAS_TEXTURES", variant.has_textures.into()),
        ("HAS_OTHER_VIEWS", variant.has_other_views.into()),
        ("IS_MOVING", variant.is_moving.into()),
        ("TEAM", variant.team.into()),
        ("STRIP_ROWS", jobs.strip_rows.into()),
        ("STRIP_COLUMNS", jobs.strip_columns.into()),
        ("BY_COLUMNS", jobs.by_columns.into()),
        ("MAX_EFFORT", effort.into()),
        ("PLAN_GROUP", jobs.plan_group.into()),
        ("RUN_LENGTH", jobs.run_length.into()),
    ]
}

impl Buffers {
    /// Runs `stage` on these buffers.
    pub fn dispatch(
        &mut self,
        pass: &mut wgpu::ComputePass,
        pipelines: &Pipelines,
        stage: Stage,
        variant: Variant,
        jobs: Jobs,
    ) {
        if !matches!(jobs, Jobs::Known(0)) {
            self.dispatch_with(pass, pipelines, stage, &pipelines.get(stage, variant), jobs);
        }
    }

    /// Runs a `pipeline` of `stage` on these buffers.
    pub fn dispatch_with(
        &mut self,
        pass: &mut wgpu::ComputePass,
        pipelines: &Pipelines,
        stage: Stage,
        pipeline: &wgpu::ComputePipeline,
        jobs: Jobs,
    ) {
        if !self.groups.contains_key(&stage) {
            let entry = |slot: Slot| wgpu::BindGroupEntry {
                binding: slot.in_shader() as u32,
                resource: self.store(slot).binding(),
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
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &self.groups[&stage], &[]);
        pipelines.dispatches.fetch_add(1, Ordering::Relaxed);
        match jobs {
            Jobs::Known(count) => {
                let groups = count.div_ceil(WORKGROUP);
                pass.dispatch_workgroups(
                    groups.min(DISPATCH_ROW),
                    groups.div_ceil(DISPATCH_ROW),
                    1,
                );
            }
            Jobs::Launched(slot, offset) => {
                pass.dispatch_workgroups_indirect(self.get(slot), offset as u64);
            }
        }
    }
}
