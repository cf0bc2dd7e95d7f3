//! The textures that a picture is drawn in, and the passes that share them.

use wgpu::{TextureUsages, TextureView};

use super::pipelines::Target;
use super::{Gpu, occlusion};

#[derive(Clone)]
pub(super) struct Targets {
    /// These two have several samples.
    pub color: TextureView,
    pub depth: TextureView,
    pub picture: TextureView,
    /// A colour and a depth to draw the model into again, where the ambient occlusion cannot read `depth`.
    pub single_sampled: Option<[TextureView; 2]>,
}

impl Targets {
    pub fn new(gpu: &Gpu, size: [u32; 2]) -> Self {
        let Target {
            color,
            depth,
            samples,
            ..
        } = Target::OWN;
        let create =
            |format, samples, usage| gpu.attachment("picture", size, format, samples, usage);
        let [unread, read] = [TextureUsages::empty(), TextureUsages::TEXTURE_BINDING];
        let is_readable = occlusion::readable_samples(gpu) == samples;
        Self {
            color: create(color, samples, unread),
            depth: create(depth, samples, if is_readable { read } else { unread }),
            picture: create(color, 1, read | TextureUsages::COPY_SRC),
            single_sampled: (!is_readable)
                .then(|| [create(color, 1, unread), create(depth, 1, read)]),
        }
    }

    pub fn size(&self) -> [u32; 2] {
        let texture = self.picture.texture();
        [texture.width(), texture.height()]
    }

    /// In bytes.
    pub fn memory(&self) -> u64 {
        let views = [&self.color, &self.depth, &self.picture]
            .into_iter()
            .chain(self.single_sampled.iter().flatten());
        let samples: u32 = views.map(|view| view.texture().sample_count()).sum();
        4 * u64::from(samples) * self.size().map(u64::from).iter().product::<u64>()
    }
}

/// Where a pass stands among those of one picture.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub is_first: bool,
    pub is_last: bool,
}

impl Place {
    /// The first pass starts from the `background`, and the last resolves its samples into the `picture`.
    pub fn begin<'a>(
        self,
        encoder: &'a mut wgpu::CommandEncoder,
        [color, depth]: [&TextureView; 2],
        picture: Option<&TextureView>,
        background: wgpu::Color,
        timestamp_writes: Option<wgpu::RenderPassTimestampWrites>,
    ) -> wgpu::RenderPass<'a> {
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: color,
                depth_slice: None,
                resolve_target: picture.filter(|_| self.is_last),
                ops: self.operations(background),
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: depth,
                depth_ops: Some(self.operations(0.0)),
                stencil_ops: None,
            }),
            timestamp_writes,
            ..Default::default()
        })
    }

    fn operations<T>(self, blank: T) -> wgpu::Operations<T> {
        wgpu::Operations {
            load: if self.is_first {
                wgpu::LoadOp::Clear(blank)
            } else {
                wgpu::LoadOp::Load
            },
            store: if self.is_last {
                wgpu::StoreOp::Discard
            } else {
                wgpu::StoreOp::Store
            },
        }
    }
}
