//! Has the GPU make the meshes of a frame: all cages of a scheme in one chain of dispatches, and all
//! patches in another. A further chain starts only where the buffers of one would be too large.

use std::sync::Arc;

use super::GpuScene;
use super::chains::{Chains, Chosen};
use super::frame::{Chained, FramePlan, Order};
use super::mesh_key::MeshKey;
use super::meshes::Mesh;
use super::object::{Object, Smooth};
use super::slots::Key;
use crate::hashed::HashMap;
use crate::tessellate::clusters::Selection;
use crate::tessellate::gpu::buffers::Launch;
use crate::tessellate::gpu::chain::Chain;
use crate::tessellate::gpu::mesher::Context;
use crate::tessellate::gpu::request::Request;
use crate::tessellate::gpu::roster::{Selected, Source};
use crate::tessellate::gpu::store::binding_limit;
use crate::tessellate::gpu::trees::bytes_of_trees;
use crate::tessellate::gpu::upload::largest_buffer;
use crate::tessellate::pattern::Size;
use crate::tessellate::settings::Goal;
use crate::tessellate::{Detail, TessellateError};

/// Patches with more faces in view keep their own tables, and a chain to themselves. Beside so much
/// work, its dispatches cost little.
pub(super) const MOST_SHARED_FACES: usize = 1 << 15;

impl GpuScene {
    /// Moves the orders of `frame` into chains, but for patches that would be alone in one.
    pub(super) fn share_chains(&mut self, frame: &mut FramePlan) {
        let is_of_patches = |order: &&Order| self.objects[order.key.object].smooth().is_some();
        let may_share_patches = frame.on_gpu.iter().filter(is_of_patches).count() > 1;
        let mut last = std::mem::take(&mut self.chains.chosen);
        let mut wholes = HashMap::default();
        for (key, chosen) in last
            .iter()
            .filter(|(_, chosen)| chosen.selection == Selection::Whole)
        {
            wholes.insert((key.object, chosen.version), chosen.selected.clone());
        }
        for order in std::mem::take(&mut frame.on_gpu) {
            let object = &self.objects[order.key.object];
            let mut expected_triangles = 0.0;
            let source = if let Some(cage) = object.cage() {
                Source::Cage(cage.tables.clone())
            } else if may_share_patches
                && let Some(chosen) = choose(object, &order, last.remove(&order.key), &mut wholes)
            {
                expected_triangles = object
                    .smooth()
                    .map_or(0.0, |smooth| ample_triangles(smooth, &order));
                let source = Source::Patches(chosen.selected.clone());
                self.chains.chosen.insert(order.key, chosen);
                source
            } else {
                frame.on_gpu.push(order);
                continue;
            };
            let request = Request {
                source,
                pose: self.instances.pose_for(order.key, object),
                options: order.options.without_budget(),
                extras: order.extras.clone(),
                is_mirrored: order.key.is_mirrored,
                instances: order.instances,
                gain: order.gain,
                expected_triangles,
            };
            self.add_to_chain(&order, request, &mut frame.chained);
        }
    }

    fn add_to_chain(&self, order: &Order, request: Request, chains: &mut Vec<Chained>) {
        let device = &self.meshes.device;
        let source = &request.source;
        let family = source.cage().map(|cage| cage.scheme);
        let share = order.options.max_triangles.unwrap_or(0);
        let triangles = match order.options.detail {
            Detail::Level(_) => order.triangles,
            _ => order.triangles.min(share.into()),
        };
        // A cage has room for 64 zones in each face, at most, and the buffers have some to spare.
        let bytes = largest_buffer(&source.packed().tables).max(256 * source.face_count() as u64);
        let limit = binding_limit(device) as f64;
        let load = (bytes as f64 / limit)
            .max(triangles / self.meshes.pool.capacity(device).vertices as f64);

        let load_in = |chain: &Chained| {
            let is_new = || chain.requests.iter().all(|other| other.source != *source);
            let trees = source.cage().filter(|_| is_new());
            load + trees.map_or(0.0, |cage| bytes_of_trees(cage) as f64 / limit)
        };
        let last = chains.iter().rposition(|chain| chain.family == family);
        let index = last.filter(|&index| chains[index].load + load_in(&chains[index]) <= 1.0);
        let index = index.unwrap_or_else(|| {
            chains.push(Chained {
                family,
                keys: Vec::new(),
                requests: Vec::new(),
                budget: 0,
                load: 0.0,
            });
            chains.len() - 1
        });
        let chain = &mut chains[index];
        chain.load += load_in(chain);
        chain.budget += u64::from(share) * u64::from(order.instances);
        chain.keys.push(order.key);
        chain.requests.push(request);
    }

    /// Gives each of the frame's chains one that was of its family, or a new one. Returns which are due.
    fn prepare_chains(&mut self) -> Result<Vec<usize>, TessellateError> {
        let Chains { chains, places, .. } = &mut self.chains;
        let mut old = std::mem::take(chains);
        places.clear();
        for chained in &self.frame.chained {
            let same = old.iter().position(|(family, _)| *family == chained.family);
            let keys = chained.keys.iter().enumerate();
            places.extend(keys.map(|(request, &key)| (key, (chains.len(), request))));
            chains.push(same.map_or((chained.family, Chain::default()), |index| {
                old.remove(index)
            }));
        }
        let pool = &mut self.meshes.pool;
        for (_, chain) in old {
            chain.give_back(pool);
        }
        let mut due = Vec::new();
        for (index, ((_, chain), chained)) in chains.iter_mut().zip(&self.frame.chained).enumerate()
        {
            let pipelines = self
                .pipelines
                .as_deref()
                .ok_or(TessellateError::Unsupported)?;
            if chain.prepare(pipelines, pool, chained.requests.clone(), chained.budget)? {
                due.push(index);
            }
        }
        Ok(due)
    }

    /// Prepares the meshes that have a chain to themselves. Returns those that are due.
    fn prepare_meshers(&mut self) -> Result<Vec<MeshKey>, TessellateError> {
        let mut due = Vec::new();
        for order in &self.frame.on_gpu {
            let Some(smooth) = self
                .objects
                .get_mut(order.key.object)
                .and_then(Object::smooth_mut)
            else {
                continue;
            };
            let (mesher, pool) = self.meshes.on_gpu(order.key);
            let mut context = Context {
                geometry: &mut smooth.geometry,
                pipelines: self
                    .pipelines
                    .as_deref()
                    .ok_or(TessellateError::Unsupported)?,
                pool,
                extras: &order.extras,
            };
            if mesher.prepare(&mut context, &order.options)? {
                due.push(order.key);
            }
        }
        Ok(due)
    }

    /// Records the meshes of the frame that the GPU makes. Returns whether any was due.
    pub(super) fn record_meshes(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        timestamp_writes: Option<wgpu::ComputePassTimestampWrites>,
    ) -> Result<bool, TessellateError> {
        let mut displaced = Vec::new();
        for index in 0..self.frame.displaced.len() {
            if self.prepare_displaced(index)? {
                displaced.push(self.frame.displaced[index].key);
            }
        }
        let chains = self.prepare_chains()?;
        let meshers = self.prepare_meshers()?;
        self.pose_copies.record(&self.meshes.device, encoder);
        let is_due = !(chains.is_empty() && meshers.is_empty() && displaced.is_empty());
        if let Some(pipelines) = self.pipelines.as_deref().filter(|_| is_due) {
            for &index in &chains {
                self.chains.chains[index].1.clear(encoder);
            }
            for &key in &meshers {
                self.meshes.on_gpu(key).0.clear(encoder);
            }
            for &key in &displaced {
                self.meshes.displaced(key).0.clear(encoder);
            }
            let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: Some("teaset"),
                timestamp_writes,
            });
            for index in chains {
                self.chains.chains[index].1.record(pipelines, &mut pass);
            }
            for key in meshers {
                self.meshes.on_gpu(key).0.record(pipelines, &mut pass);
            }
            for key in displaced {
                self.meshes.displaced(key).0.record(pipelines, &mut pass);
            }
        }

        for (_, chain) in &mut self.chains.chains {
            chain.request_report(encoder);
        }
        for order in &self.frame.displaced {
            self.meshes.displaced(order.key).0.request_report(encoder);
        }
        for order in &self.frame.on_gpu {
            if let Some((Mesh::Gpu(mesher), _)) = self.meshes.held.get_mut(&order.key) {
                mesher.request_report(encoder);
                for batch in mesher
                    .batches
                    .iter()
                    .filter(|batch| batch.triangles.is_none())
                {
                    let count = order.instances.to_le_bytes();
                    (self.meshes.queue).write_buffer(
                        &batch.indirect,
                        Launch::INSTANCE_COUNT,
                        &count,
                    );
                }
            }
        }
        Ok(is_due)
    }
}

/// The faces that `order` needs, unless they are too many to share a chain. They are the `last`,
/// while those will do. Meshes that need all faces of an object share its entry in `wholes`.
pub(super) fn choose(
    object: &Object,
    order: &Order,
    last: Option<Chosen>,
    wholes: &mut HashMap<(Key, u64), Arc<Selected>>,
) -> Option<Chosen> {
    let geometry = &object
        .smooth()
        .filter(|smooth| smooth.limit.is_none())?
        .geometry;
    let last = last.filter(|last| last.version == object.version);
    let selection = (geometry.clusters).select(
        &geometry.packed,
        &order.extras.all_views(order.options.detail),
        last.as_ref().map(|last| &last.selection),
    );
    if let Some(last) = last.filter(|last| last.selection == selection) {
        return Some(last);
    }
    let chunk = |faces: Vec<u32>| {
        let (packed, _) =
            (faces.len() <= MOST_SHARED_FACES).then(|| geometry.packed.chunk(faces))?;
        Some(Arc::new(Selected {
            coarsest: Size::coarsest(&packed.tables),
            packed,
        }))
    };
    let key = (order.key.object, object.version);
    let selected = match &selection {
        Selection::Clusters(clusters) => chunk(geometry.clusters.faces(clusters))?,
        Selection::Whole if wholes.contains_key(&key) => wholes[&key].clone(),
        Selection::Whole => {
            let whole = chunk((0..geometry.packed.tables.faces.len() as u32).collect())?;
            wholes.entry(key).or_insert(whole).clone()
        }
    };
    Some(Chosen {
        version: object.version,
        selection,
        selected,
    })
}

/// More triangles than patches are likely to take for `order`. Options that are refused take none.
pub(super) fn ample_triangles(smooth: &Smooth, order: &Order) -> f64 {
    let geometry = &smooth.geometry;
    let detail = order.options.detail;
    let precision = &geometry.packed.precision;
    let goal = Goal::new(precision, geometry.coarsest, &detail.into());
    let Ok(metrics) = goal.and_then(|goal| goal.metrics(&order.extras.views, precision.origin))
    else {
        return 0.0;
    };
    let seen = geometry
        .clusters
        .seen(&geometry.packed, &order.extras.all_views(detail));
    (geometry.clusters).ample_triangles(&geometry.packed, &seen, &metrics, detail)
}
