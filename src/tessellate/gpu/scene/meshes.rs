//! The meshes of a scene: those that the frame draws, and those that a later one may.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::mesh_key::MeshKey;
use super::object::{Object, Shape, Smooth};
use crate::hashed::HashMap;
use crate::tessellate::cage::CagePose;
use crate::tessellate::clusters::Selection;
use crate::tessellate::cpu::CpuMesher;
use crate::tessellate::cpu::sites::sites;
use crate::tessellate::gpu::displace::{Displaced, DisplacedMesher};
use crate::tessellate::gpu::host_mesh::HostMesh;
use crate::tessellate::gpu::mesher::GpuMesher;
use crate::tessellate::gpu::pool::Pool;
use crate::tessellate::gpu::store::Store;
use crate::tessellate::gpu::{Batch, write_changes};
use crate::tessellate::{Options, Statistics, Streams, TessellateError, TriangleMesh};

/// A mesh that came from the CPU.
#[derive(Debug)]
pub(super) struct Uploaded {
    pub batches: Vec<Batch>,
    pub statistics: Statistics,
    /// The version of the object, and the options unless it is a mesh anyway.
    made_for: (u64, Option<Options>),
    pose: Option<Arc<CagePose>>,
}

#[derive(Debug)]
pub(super) enum Mesh {
    Gpu(Box<GpuMesher>),
    Cpu(Box<Uploaded>),
    Displaced(Box<DisplacedMesher>),
}

impl Mesh {
    pub fn batches(&self) -> &[Batch] {
        match self {
            Self::Gpu(mesher) => &mesher.batches,
            Self::Cpu(uploaded) => &uploaded.batches,
            Self::Displaced(mesher) => mesher.batches(),
        }
    }

    fn bytes(&self) -> u64 {
        let buffers = self.batches().iter().flat_map(Batch::outputs);
        buffers.map(|(_, buffer)| buffer.size()).sum()
    }

    fn give_back(self, pool: &mut Pool) {
        match self {
            Self::Gpu(mesher) => mesher.give_back(pool),
            Self::Displaced(mesher) => mesher.give_back(pool),
            Self::Cpu(uploaded) => {
                for batch in uploaded.batches {
                    batch.give_back(pool);
                }
            }
        }
    }
}

#[derive(Debug)]
pub(super) struct Meshes {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub pool: Pool,
    /// Each with the last frame that asked for it.
    pub held: HashMap<MeshKey, (Mesh, u64)>,
    frame: u64,
    /// The memory that the meshes of cages reuse.
    cpu: CpuMesher,
    /// Whether the CPU has tessellated since this was last reset.
    pub has_worked: bool,
}

impl Meshes {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, streams: Streams) -> Self {
        Self {
            device: device.clone(),
            queue: queue.clone(),
            pool: Pool::new(streams),
            held: HashMap::default(),
            frame: 0,
            cpu: CpuMesher::default(),
            has_worked: false,
        }
    }

    /// The mesher for `key`, and the pool to prepare it with.
    pub fn on_gpu(&mut self, key: MeshKey) -> (&mut GpuMesher, &mut Pool) {
        if !matches!(self.held.get(&key), Some((Mesh::Gpu(_), _))) {
            self.put(key, Mesh::Gpu(GpuMesher::new(key.is_mirrored).into()));
        }
        let Some((Mesh::Gpu(mesher), used)) = self.held.get_mut(&key) else {
            unreachable!("it has just been put there");
        };
        *used = self.frame;
        (mesher, &mut self.pool)
    }

    /// The mesher of a displaced object for `key`, and the pool to prepare it with.
    pub fn displaced(&mut self, key: MeshKey) -> (&mut DisplacedMesher, &mut Pool) {
        if !matches!(self.held.get(&key), Some((Mesh::Displaced(_), _))) {
            self.put(key, Mesh::Displaced(Box::default()));
        }
        let Some((Mesh::Displaced(mesher), used)) = self.held.get_mut(&key) else {
            unreachable!("it has just been put there");
        };
        *used = self.frame;
        (mesher, &mut self.pool)
    }

    /// Has the CPU make the mesh for `key`, unless it has. A cage comes with its `pose`.
    pub fn on_cpu(
        &mut self,
        key: MeshKey,
        object: &mut Object,
        pose: Option<Arc<CagePose>>,
        options: &Options,
    ) -> Result<Statistics, TessellateError> {
        let made_for = (
            object.version,
            (!matches!(object.shape, Shape::Mesh(_))).then_some(*options),
        );
        if let Some((Mesh::Cpu(uploaded), used)) = self.held.get_mut(&key)
            && uploaded.made_for == made_for
            && uploaded.pose.as_ref().map(Arc::as_ptr) == pose.as_ref().map(Arc::as_ptr)
        {
            *used = self.frame;
            return Ok(uploaded.statistics);
        }
        let (batches, statistics) = match &mut object.shape {
            _ if let Some(displaced) = &object.displaced => {
                self.displace(displaced, pose.as_deref(), options, key.is_mirrored)?
            }
            Shape::Cage(cage) => {
                let pose = pose.as_ref().unwrap_or(&cage.pose);
                let (pattern, statistics) =
                    self.cpu.tessellate_cage(&cage.tables, pose, options)?;
                self.has_worked = true;
                let mesh = HostMesh {
                    offsets: pattern.face_offsets(),
                    sites: &|| sites(&cage.tables.packed, &pattern),
                    attributes: &[],
                    vertices: &self.cpu.vertices,
                    triangles: &self.cpu.triangles,
                    is_mirrored: key.is_mirrored,
                };
                (
                    mesh.upload(&self.device, &self.queue, &mut self.pool)?,
                    statistics,
                )
            }
            Shape::Smooth(smooth) => self.tessellate(smooth, options, key.is_mirrored)?,
            Shape::Mesh(mesh) => {
                let (sites, attributes) = (|| sites_of_runs(mesh), &object.vertex_attributes);
                let batches = self.upload(mesh, &sites, attributes, key.is_mirrored)?;
                (batches, mesh.statistics)
            }
        };
        self.put(
            key,
            Mesh::Cpu(
                Uploaded {
                    batches,
                    statistics,
                    made_for,
                    pose,
                }
                .into(),
            ),
        );
        Ok(statistics)
    }

    pub fn put(&mut self, key: MeshKey, mesh: Mesh) {
        if let Some((old, _)) = self.held.insert(key, (mesh, self.frame)) {
            old.give_back(&mut self.pool);
        }
    }

    fn tessellate(
        &mut self,
        smooth: &mut Smooth,
        options: &Options,
        is_mirrored: bool,
    ) -> Result<(Vec<Batch>, Statistics), TessellateError> {
        let whole = &smooth.geometry.packed;
        let clusters = &smooth.geometry.clusters;
        let subset = match clusters.select(whole, options.detail.view().as_slice(), None) {
            Selection::Whole => None,
            Selection::Clusters(seen) => Some(whole.chunk(clusters.faces(&seen)).0),
        };
        let (packed, mesher) = match &subset {
            Some(packed) => (packed, &mut CpuMesher::default()),
            None => (whole, &mut smooth.cpu),
        };
        let (pattern, statistics) = mesher.plan(packed, options)?;
        mesher.evaluate(packed, &pattern);
        mesher.triangulate(packed, &pattern);
        self.has_worked = true;
        let mesh = HostMesh {
            offsets: &pattern.offsets[..=packed.tables.drawn_count],
            sites: &|| sites(packed, &pattern),
            attributes: &[],
            vertices: &std::mem::take(&mut mesher.vertices),
            triangles: &std::mem::take(&mut mesher.triangles),
            is_mirrored,
        };
        Ok((
            mesh.upload(&self.device, &self.queue, &mut self.pool)?,
            statistics,
        ))
    }

    fn displace(
        &mut self,
        displaced: &Displaced,
        pose: Option<&CagePose>,
        options: &Options,
        is_mirrored: bool,
    ) -> Result<(Vec<Batch>, Statistics), TessellateError> {
        let surface = displaced.on_cpu(pose);
        let made = surface.mesh(options)?;
        self.has_worked = true;
        let sites = || made.sites(surface.base.packed);
        let batches = self.upload(&made.mesh, &sites, &[], is_mirrored)?;
        Ok((batches, made.mesh.statistics))
    }

    fn upload(
        &mut self,
        mesh: &TriangleMesh,
        sites: &dyn Fn() -> Vec<Vec3>,
        attributes: &[Vec<Vec4>],
        is_mirrored: bool,
    ) -> Result<Vec<Batch>, TessellateError> {
        let offset = |&start: &u32| [start, mesh.first_triangle_from(start) as u32, 0, 0];
        let offsets: Vec<[u32; 4]> = mesh.patch_starts.iter().map(offset).collect();
        let mesh = HostMesh {
            offsets: &offsets,
            sites,
            attributes,
            vertices: &mesh.vertices,
            triangles: &mesh.triangles,
            is_mirrored,
        };
        mesh.upload(&self.device, &self.queue, &mut self.pool)
    }

    /// Sends only what differs between two shapes of the mesh at `key`, if they are laid out alike.
    /// It is then of the object's next version. Of its streams, only the sites still hold.
    pub fn rewrite(&mut self, key: MeshKey, version: u64, old: &TriangleMesh, new: &TriangleMesh) {
        if let Some((Mesh::Cpu(uploaded), _)) = self.held.get_mut(&key)
            && let [batch] = &uploaded.batches[..]
            && uploaded.made_for.0 == version
            && old.patch_starts == new.patch_starts
            && old.triangles.len() == new.triangles.len()
        {
            write_changes(&self.queue, &batch.vertices, &old.vertices, &new.vertices);
            write_changes(&self.queue, &batch.indices, &old.triangles, &new.triangles);
            uploaded.made_for.0 += 1;
        }
    }

    /// Ends a frame. Of the meshes that it did not use, the newest from the CPU are kept, while
    /// they take no more than those that it did. The buffers of the rest go to the pool.
    pub fn end_frame(&mut self) {
        const ALWAYS_KEPT: u64 = 16 << 20;
        let mut allowance = ALWAYS_KEPT;
        let mut idle: Vec<(u64, MeshKey)> = Vec::new();
        for (&key, (mesh, used)) in &self.held {
            if *used == self.frame {
                allowance += mesh.bytes();
            } else {
                idle.push((*used, key));
            }
        }
        idle.sort_unstable_by_key(|&(used, _)| std::cmp::Reverse(used));
        for (_, key) in idle {
            let (mesh, _) = &self.held[&key];
            if matches!(mesh, Mesh::Cpu(_)) && mesh.bytes() <= allowance {
                allowance -= mesh.bytes();
            } else if let Some((mesh, _)) = self.held.remove(&key) {
                mesh.give_back(&mut self.pool);
            }
        }
        self.pool.trim(allowance);
        self.frame += 1;
    }

    pub fn stores(&self) -> Vec<Store> {
        let mut stores: Vec<Store> = self.pool.stores().cloned().collect();
        for (mesh, _) in self.held.values() {
            for batch in mesh.batches() {
                stores.extend(batch.outputs().map(|(_, buffer)| Store::from(buffer)));
            }
            match mesh {
                Mesh::Gpu(mesher) => stores.extend(mesher.stores()),
                Mesh::Displaced(mesher) => stores.extend(mesher.stores()),
                Mesh::Cpu(_) => {}
            }
        }
        stores
    }
}

/// Triangles that were given have no (u, v), and each of their runs counts as a face.
fn sites_of_runs(mesh: &TriangleMesh) -> Vec<Vec3> {
    let mut sites = Vec::with_capacity(mesh.vertices.len());
    for (patch, &end) in mesh.patch_starts.iter().skip(1).enumerate() {
        sites.resize(end as usize, Vec3::Z * patch as f32);
    }
    sites.resize(mesh.vertices.len(), Vec3::ZERO);
    sites
}
