//! A surface as an engine holds it, alone or in a scene, and the vertices that it would draw.

use teaset::glam::{DAffine3, DVec3, Vec3, Vec4};
use teaset::spline::Bounds;
use teaset::{
    Attribute, Batch, GpuScene, GpuSurface, GpuTessellator, LimitSurface, ObjectId, Options,
    PatchSet, Streams, TessellateError, Vertex, View,
};

use super::devices::Gpu;

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Patches(&'a PatchSet),
    Cage(&'a LimitSurface),
}

pub enum Stage {
    Surface(Box<GpuSurface>),
    /// With one instance, which leaves the object where it is.
    Scene(Box<GpuScene>, ObjectId),
}

/// What the buffers have for one vertex. A stream that is not there gives zeros.
#[derive(Clone, Debug)]
pub struct Drawn {
    pub vertex: Vertex,
    pub site: Vec3,
    pub tangent: Vec4,
    pub previous: DVec3,
    pub attributes: Vec<Vec4>,
}

impl Drawn {
    pub fn position(&self) -> DVec3 {
        Vec3::from(self.vertex.position).as_dvec3()
    }
}

impl Stage {
    pub fn surface(tessellator: &GpuTessellator, subject: Subject, streams: Streams) -> Self {
        let mut surface = match subject {
            Subject::Patches(set) => tessellator.upload(set).unwrap(),
            Subject::Cage(limit) => tessellator.upload_limit(limit).unwrap(),
        };
        surface.set_streams(streams).unwrap();
        Self::Surface(surface.into())
    }

    pub fn scene(tessellator: &GpuTessellator, subject: Subject, streams: Streams) -> Self {
        let mut scene = tessellator.scene();
        scene.set_streams(streams).unwrap();
        let object = match subject {
            Subject::Patches(set) => scene.add_patches(set).unwrap(),
            Subject::Cage(limit) => scene.add_limit(limit).unwrap(),
        };
        scene.add_instance(object, DAffine3::IDENTITY).unwrap();
        Self::Scene(scene.into(), object)
    }

    /// Both kinds with both tunings, each with its name.
    pub fn all(gpu: &Gpu, subject: Subject, streams: Streams) -> [(&'static str, Self); 4] {
        let [own, other] = [&gpu.tessellator, &gpu.other_tessellator];
        [
            ("surface", Self::surface(own, subject, streams)),
            ("scene", Self::scene(own, subject, streams)),
            ("retuned surface", Self::surface(other, subject, streams)),
            ("retuned scene", Self::scene(other, subject, streams)),
        ]
    }

    pub fn set_attributes(&mut self, attributes: &[Attribute]) -> Result<(), TessellateError> {
        match self {
            Self::Surface(surface) => surface.set_attributes(attributes),
            Self::Scene(scene, object) => scene.set_attributes(*object, attributes),
        }
    }

    pub fn set_other_views(&mut self, views: &[View]) {
        match self {
            Self::Surface(surface) => surface.set_other_views(views),
            Self::Scene(scene, _) => scene.set_other_views(views),
        }
    }

    pub fn set_culling(&mut self, culls: bool) {
        match self {
            Self::Surface(surface) => surface.set_culling(culls),
            Self::Scene(scene, _) => scene.set_culling(culls),
        }
    }

    pub fn move_cage(&mut self, positions: &[DVec3]) {
        match self {
            Self::Surface(surface) => surface.move_cage(positions).unwrap(),
            Self::Scene(scene, object) => scene.move_cage(*object, positions).unwrap(),
        }
    }

    pub fn move_cage_from(
        &mut self,
        positions: wgpu::BufferSlice,
        bounds: Bounds,
    ) -> Result<(), TessellateError> {
        match self {
            Self::Surface(surface) => surface.move_cage_from(positions, bounds),
            Self::Scene(scene, object) => scene.move_cage_from(*object, positions, bounds),
        }
    }

    pub fn update(&mut self, set: &PatchSet) {
        let all = 0..set.patches().len();
        match self {
            Self::Surface(surface) => surface.update(set, all).unwrap(),
            Self::Scene(scene, object) => scene.update(*object, set, all).unwrap(),
        }
    }

    pub fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        options: &Options,
    ) -> Result<bool, TessellateError> {
        match self {
            Self::Surface(surface) => surface.record(encoder, options),
            Self::Scene(scene, _) => scene.record(encoder, options, DVec3::ZERO),
        }
    }

    /// Records a frame, and submits it.
    pub fn frame(&mut self, gpu: &Gpu, options: &Options) {
        gpu.run(|encoder| self.record(encoder, options).unwrap());
    }

    pub fn batches(&self) -> Vec<Batch> {
        match self {
            Self::Surface(surface) => surface.batches().to_vec(),
            Self::Scene(scene, _) => {
                Vec::from_iter(scene.draws().flat_map(|own| own.batches).cloned())
            }
        }
    }

    /// Each vertex that a triangle of the last frame has. There are some.
    pub fn drawn(&self, gpu: &Gpu) -> Vec<Drawn> {
        let batches = self.batches();
        let drawn = Vec::from_iter(batches.iter().flat_map(|batch| drawn(gpu, batch)));
        assert!(!drawn.is_empty());
        drawn
    }
}

/// Each vertex that a triangle of `batch` has.
pub fn drawn(gpu: &Gpu, batch: &Batch) -> Vec<Drawn> {
    let (range, base) = match batch.index_range() {
        Some(range) => (range, 0),
        None => {
            let words: Vec<u32> = gpu.read(&batch.indirect);
            let arguments = &words[batch.indirect_offset() as usize / 4..];
            (arguments[2]..arguments[2] + arguments[0], arguments[3])
        }
    };
    let mut used =
        gpu.read::<u32>(&batch.indices)[range.start as usize..range.end as usize].to_vec();
    used.sort_unstable();
    used.dedup();

    let vertices: Vec<Vertex> = gpu.read(&batch.vertices);
    let floats =
        |stream: &Option<wgpu::Buffer>| stream.as_ref().map(|buffer| gpu.read::<f32>(buffer));
    let [sites, tangents, previous, attributes] = [
        &batch.sites,
        &batch.tangents,
        &batch.previous_positions,
        &batch.attributes,
    ]
    .map(floats);
    let one = |index: u32| {
        let index = (base + index) as usize;
        let three = |all: &Vec<f32>| Vec3::from_slice(&all[3 * index..]);
        let four = |all: &Vec<f32>| Vec4::from_slice(&all[4 * index..]);
        let own = |all: &Vec<f32>| {
            let count = all.len() / 4 / vertices.len();
            let rows = all[4 * count * index..].chunks(4).take(count);
            Vec::from_iter(rows.map(Vec4::from_slice))
        };
        Drawn {
            vertex: vertices[index],
            site: sites.as_ref().map(three).unwrap_or_default(),
            tangent: tangents.as_ref().map(four).unwrap_or_default(),
            previous: previous.as_ref().map(three).unwrap_or_default().as_dvec3(),
            attributes: attributes.as_ref().map(own).unwrap_or_default(),
        }
    };
    used.into_iter().map(one).collect()
}
