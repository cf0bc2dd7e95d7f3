//! Lines and dots to draw over a surface. The driver of `render/lines.wgsl`.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};
use wgpu::util::DeviceExt;

use crate::mesh::PolygonMesh;
use crate::patch::{Patch, PatchSet};
use crate::scene::{Figure, Scene};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Line {
    ends: [Vec3; 2],
    pen: Pen,
}

impl Line {
    pub const LAYOUT: wgpu::VertexBufferLayout<'static> = wgpu::VertexBufferLayout {
        array_stride: size_of::<Self>() as u64,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x3, 3 => Float32],
    };
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Pen {
    /// Linear RGB.
    color: [f32; 3],
    /// In logical pixels.
    width: f32,
}

impl Pen {
    const CURVE: Self = Self { color: [1.0, 0.72, 0.2], width: 2.5 };
    const NET: Self = Self { color: [0.05, 0.35, 0.9], width: 1.2 };
    const CREASE: Self = Self { color: [0.9, 0.03, 0.2], width: 2.0 };
    const BONE: Self = Self { color: [0.1, 0.85, 0.45], width: 2.5 };
    const JOINT: Self = Self { color: [0.95, 0.95, 0.3], width: 7.0 };
    const CONTROL_POINT: Self = Self { color: [1.0, 0.33, 0.03], width: 5.5 };

    fn line(self, ends: [DVec3; 2], origin: DVec3) -> Line {
        Line { ends: ends.map(|end| (end - origin).as_vec3()), pen: self }
    }
}

pub(super) struct Lines {
    buffers: Vec<wgpu::Buffer>,
}

impl Lines {
    fn new(device: &wgpu::Device, mut lines: impl Iterator<Item = Line>) -> Self {
        const PER_BUFFER: usize = 1 << 20;
        let next_buffer = || {
            let lines: Vec<Line> = lines.by_ref().take(PER_BUFFER).collect();
            let (contents, usage) = (bytemuck::cast_slice(&lines), wgpu::BufferUsages::VERTEX);
            let descriptor = wgpu::util::BufferInitDescriptor { label: Some("lines"), contents, usage };
            (!lines.is_empty()).then(|| device.create_buffer_init(&descriptor))
        };
        Self { buffers: std::iter::from_fn(next_buffer).collect() }
    }

    /// Flattened once, finely enough for a view of a hundredth of the model.
    pub fn curves(device: &wgpu::Device, scene: &Scene, origin: DVec3) -> Self {
        let tolerance = 5e-6 * scene.bounds().diagonal();
        let polylines =
            scene.curves.iter().map(|curve| curve.flatten(tolerance).unwrap_or_else(|_| curve.flatten_in_steps(4)));
        Self::new(
            device,
            polylines
                .flat_map(|points| (1..points.len()).map(move |k| Pen::CURVE.line([points[k - 1], points[k]], origin))),
        )
    }

    pub fn control_net(device: &wgpu::Device, scene: &Scene, cage: Option<&PolygonMesh>, origin: DVec3) -> Self {
        let patches = scene.patches.as_ref().map_or(&[][..], PatchSet::patches);
        let polygons: Vec<Vec<DVec3>> = scene.curves.iter().map(|curve| curve.control_polygon()).collect();
        let legs = patches.iter().flat_map(|patch| {
            let (points, row) = (patch.points(), patch.degree()[1] + 1);
            let along = points.chunks_exact(row).flat_map(|row| row.array_windows().copied());
            along.chain(points.iter().zip(&points[row..]).map(|(&a, &b)| [a, b]))
        });
        let legs = legs.chain(polygons.iter().flat_map(|polygon| polygon.array_windows().copied()));
        let points = patches
            .iter()
            .flat_map(Patch::points)
            .chain(polygons.iter().flatten())
            .chain(cage.into_iter().flat_map(PolygonMesh::positions));
        let edges = cage.into_iter().flat_map(|cage| {
            cage.topology().edges().map(move |edge| {
                let pen = if cage.edge_sharpness(edge) > 0.0 { Pen::CREASE } else { Pen::NET };
                pen.line(cage.topology().edge_vertices(edge).map(|vertex| cage.positions()[vertex.index()]), origin)
            })
        });
        let dots = points.map(|&point| Pen::CONTROL_POINT.line([point; 2], origin));
        Self::new(device, legs.map(|ends| Pen::NET.line(ends, origin)).chain(edges).chain(dots))
    }

    /// The joints or, in a figure that has no skin, all nodes.
    pub fn skeleton(device: &wgpu::Device, figure: &Figure, origin: DVec3) -> Self {
        let (nodes, at) = (figure.skeleton.nodes(), |node: usize| figure.pose.position(node));
        let is_joint = |node: &usize| figure.joints.is_empty() || figure.joints.binary_search(node).is_ok();
        let joints = || (0..nodes.len()).filter(is_joint);
        let bones = joints().filter_map(|node| Some([at(nodes[node].parent.filter(is_joint)?), at(node)]));
        let dots = joints().map(|node| Pen::JOINT.line([at(node); 2], origin));
        Self::new(device, bones.map(|ends| Pen::BONE.line(ends, origin)).chain(dots))
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        for buffer in &self.buffers {
            pass.set_vertex_buffer(0, buffer.slice(..));
            pass.draw(0..4, 0..(buffer.size() / size_of::<Line>() as u64) as u32);
        }
    }
}
