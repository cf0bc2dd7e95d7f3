//! The pipelines of `shaders/displace/`.

use crate::tessellate::TessellateError;
use crate::tessellate::displace::{Source, unusable};
use crate::tessellate::gpu::wait::block_on;

const SHARED: &str = concat!(
    include_str!("../../../../shaders/displace/base.wgsl"),
    include_str!("../../../../shaders/displace/surface.wgsl"),
    include_str!("../../../../shaders/displace/measure.wgsl"),
    include_str!("../../../../shaders/displace/split.wgsl"),
    include_str!("../../../../shaders/displace/emit.wgsl"),
    include_str!("../../../../shaders/displace/streams.wgsl"),
);
const MAP: &str = include_str!("../../../../shaders/displace/map.wgsl");
const FUNCTION: &str = include_str!("../../../../shaders/displace/function.wgsl");

/// In the order of [`Kernels::all`].
#[derive(Clone, Copy)]
pub(super) enum Kernel {
    Mark,
    Count,
    Split,
    Advance,
    LaunchAll,
    CountByTile,
    Scan,
    Emit,
    EmitStreams,
}

/// Each entry point, and the bindings that it has. The first is a uniform, and up to 4 they are only read.
const ENTRIES: [(&str, &[u32]); 9] = [
    ("mark", &[0, 1, 2, 3, 4, 5, 6, 7]),
    ("count", &[0, 5, 6, 7]),
    ("split", &[0, 5, 6, 7]),
    ("advance", &[0, 7, 8]),
    ("launch_all", &[7, 8, 12]),
    ("count_by_tile", &[5, 7, 9, 11]),
    ("scan", &[0, 9]),
    ("emit", &[0, 1, 2, 3, 4, 5, 7, 9, 10]),
    ("emit_streams", &[0, 1, 2, 5, 7, 10, 13, 14, 15]),
];

#[derive(Debug)]
pub(in crate::tessellate::gpu) struct Kernels {
    pub(super) all: Vec<wgpu::ComputePipeline>,
}

/// For a caller's function, or else for any map.
fn shader(function: Option<&str>) -> String {
    match function {
        // It comes first, so that messages have its own line numbers.
        Some(wgsl) => format!("{wgsl}\n{SHARED}{FUNCTION}"),
        None => format!("{SHARED}{MAP}"),
    }
}

impl Kernels {
    pub fn new(
        device: &wgpu::Device,
        cache: Option<&wgpu::PipelineCache>,
        source: &Source,
    ) -> Result<Self, TessellateError> {
        let Source::Function { wgsl, .. } = source else {
            return Ok(Self::compile(device, cache, None));
        };
        // A browser cannot wait for the verdict, and gives it in its console.
        if cfg!(target_family = "wasm") {
            return Ok(Self::compile(device, cache, Some(wgsl)));
        }
        let scope = device.push_error_scope(wgpu::ErrorFilter::Validation);
        let kernels = Self::compile(device, cache, Some(wgsl));
        let error = block_on(async { Ok(scope.pop().await) })?;
        error.map_or(Ok(kernels), |error| Err(unusable(error)))
    }

    fn compile(
        device: &wgpu::Device,
        cache: Option<&wgpu::PipelineCache>,
        function: Option<&str>,
    ) -> Self {
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("teaset displacement"),
            source: wgpu::ShaderSource::Wgsl(shader(function).into()),
        });
        let entry = |&binding: &u32| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer {
                ty: match binding {
                    0 => wgpu::BufferBindingType::Uniform,
                    _ => wgpu::BufferBindingType::Storage {
                        read_only: binding <= 4,
                    },
                },
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            count: None,
        };
        let pipeline = |(name, bindings): (&str, &[u32])| {
            let entries: Vec<wgpu::BindGroupLayoutEntry> = bindings.iter().map(entry).collect();
            let group = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label: None,
                entries: &entries,
            });
            let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label: None,
                bind_group_layouts: &[Some(&group)],
                immediate_size: 0,
            });
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(name),
                layout: Some(&layout),
                module: &module,
                entry_point: Some(name),
                compilation_options: Default::default(),
                cache,
            })
        };
        Self {
            all: ENTRIES.map(pipeline).into(),
        }
    }

    /// One for each kernel. `buffers` are in the order of their bindings.
    pub(super) fn bind(
        &self,
        device: &wgpu::Device,
        buffers: [&wgpu::Buffer; 16],
    ) -> Vec<wgpu::BindGroup> {
        let entry = |&binding: &u32| wgpu::BindGroupEntry {
            binding,
            resource: buffers[binding as usize].as_entire_binding(),
        };
        let group = |(pipeline, (_, bindings)): (&wgpu::ComputePipeline, (&str, &[u32]))| {
            device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &pipeline.get_bind_group_layout(0),
                entries: &bindings.iter().map(entry).collect::<Vec<_>>(),
            })
        };
        self.all.iter().zip(ENTRIES).map(group).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::shader;
    use crate::tessellate::displace::{Demand, Triangle};
    use crate::wgsl::{Program, assert_twins, check, check_with_tint, parse};

    fn programs() -> [Program; 2] {
        let function = "fn height(uv: vec2f, parameters: vec4f) -> f32 { return uv.x; }";
        [None, Some(function)].map(|function| Program::whole(&shader(function), &[]))
    }

    #[test]
    #[ignore = "needs Node.js: scripts/check runs it"]
    fn tint_accepts_the_shaders() {
        check_with_tint(&programs());
    }

    #[test]
    fn the_shaders_are_valid_for_every_back_end_and_agree_on_their_records() {
        check(&programs());
        assert_twins!(
            &parse(&shader(None)).0,
            Triangle {
                points,
                tile,
                sides,
                error_ratio,
                slot
            },
            Demand {
                planes,
                depth,
                parameters,
                map_size,
                scale,
                midlevel,
                tolerance,
                nearest_depth,
                rounding,
                even_rounds,
                room,
                tile_count,
                is_mirrored,
                curvature
            },
        );
    }
}
