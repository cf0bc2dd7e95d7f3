//! Makes one displaced mesh on the GPU, and reads it back.

use std::sync::Arc;

use super::mesher::{DisplacedMesher, demand_of};
use super::records::{FREE, OUT_OF_LOOPS, Occupancy, VertexRecord};
use super::request::DisplacedRequest;
use super::shape::Displaced;
use super::sizing::Capacity;
use crate::patch::PatchSet;
use crate::spline::Bounds;
use crate::tessellate::displace::{
    DisplacedMesh, Displacement, DisplacementTable, Location, Tree, unusable,
};
use crate::tessellate::gpu::GpuTessellator;
use crate::tessellate::gpu::buffers::{Buffers, Counters};
use crate::tessellate::gpu::extras::Extras;
use crate::tessellate::gpu::pipelines::Pipelines;
use crate::tessellate::gpu::pool::Pool;
use crate::tessellate::gpu::roster::{Selected, Source};
use crate::tessellate::gpu::slot::Slot;
use crate::tessellate::gpu::wait::{block_on, failed};
use crate::tessellate::packed::Packed;
use crate::tessellate::pattern::Size;
use crate::tessellate::settings::check_tolerance;
use crate::tessellate::tables::NONE;
use crate::tessellate::{Options, Statistics, TessellateError, TriangleMesh, Vertex};

impl GpuTessellator {
    /// Like [`PatchSet::displaced`], on the GPU. The mesh must fit in one buffer, which by default holds
    /// at least 1.4 million triangles. For frames, see [`GpuScene::add_displaced`](crate::GpuScene::add_displaced).
    ///
    /// # Errors
    /// If the options are out of range, the mesh would be too large, a function is not valid, or the device fails.
    pub fn displace(
        &self,
        patches: &PatchSet,
        displacement: &Displacement,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        block_on(self.displace_async(patches, displacement, options))
    }

    /// [`GpuTessellator::displace`] without blocking, as a browser needs.
    ///
    /// # Errors
    /// As for [`displace`](Self::displace).
    pub async fn displace_async(
        &self,
        patches: &PatchSet,
        displacement: &Displacement,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        let table = DisplacementTable::uniform(displacement);
        self.displace_packed(Packed::of_patches(patches, None), table, options)
            .await
    }

    /// No face of `packed` is a grid of patches.
    pub(crate) async fn displace_packed(
        &self,
        packed: Packed,
        table: DisplacementTable,
        options: &Options,
    ) -> Result<TriangleMesh, TessellateError> {
        let pipelines = &*self.pipelines;
        let coarsest = Size::default();
        let source = Source::Patches(Arc::new(Selected { packed, coarsest }));
        let mut displaced = Displaced::new(source, table);
        displaced.upload(pipelines)?;
        let request = DisplacedRequest {
            displaced,
            previous: None,
            pose: None,
            bounds: Bounds::ORIGIN,
            options: *options,
            extras: Extras::default(),
            is_mirrored: false,
            instances: 1,
        };
        let mut mesher = settled(pipelines, &request).await?;
        let statistics = mesher
            .statistics()
            .ok_or_else(|| failed("it sent no report"))?;
        let buffers = mesher.buffers().expect("it has been prepared");
        let counters: Vec<Counters> = buffers.read(pipelines, Slot::Counters, 1).await?;
        if counters[0].shortages & OUT_OF_LOOPS != 0 {
            let cause = "this software adapter cannot join so fine a part of the mesh to so coarse a one; tessellate on the CPU instead";
            return Err(unusable(cause));
        }
        check_tolerance(options, &statistics)?;
        read_mesh(
            pipelines,
            buffers,
            request.displaced.source.packed(),
            statistics,
        )
        .await
    }
}

/// Records frames for `request`, until another would come no nearer to it.
async fn settled(
    pipelines: &Pipelines,
    request: &DisplacedRequest,
) -> Result<DisplacedMesher, TessellateError> {
    let Pipelines { device, queue, .. } = pipelines;
    let pool = &mut Pool::default();
    let mut forecast = {
        let surface = request.displaced.on_cpu(None);
        let capacity = Capacity::new(surface.tables(), device, pool)?;
        let demand = demand_of(request, &capacity)?;
        Some(Tree::new(&surface, &demand).survey(capacity.most_pairs)?)
    };
    let mut mesher = DisplacedMesher::default();
    while mesher.prepare_with(pipelines, pool, request.clone(), forecast.take())? {
        let mut encoder = device.create_command_encoder(&Default::default());
        mesher.clear(&mut encoder);
        mesher.record(
            pipelines,
            &mut encoder.begin_compute_pass(&Default::default()),
        );
        mesher.request_report(&mut encoder);
        queue.submit([encoder.finish()]);
        // The report has arrived once anything has that was asked for after it.
        let buffers = mesher.buffers().expect("it has been prepared");
        buffers
            .read::<Occupancy>(pipelines, Slot::Occupancy, 1)
            .await?;
    }
    Ok(mesher)
}

/// The GPU's own order differs from run to run, so vertices and triangles are sorted.
async fn read_mesh(
    pipelines: &Pipelines,
    buffers: &Buffers,
    packed: &Packed,
    statistics: Statistics,
) -> Result<TriangleMesh, TessellateError> {
    let occupancy: Vec<Occupancy> = buffers.read(pipelines, Slot::Occupancy, 1).await?;
    let slots = occupancy[0].vertex_runs[3] as usize;
    let records: Vec<VertexRecord> = buffers.read(pipelines, Slot::VertexRecords, slots).await?;
    let vertices: Vec<Vertex> = buffers.read(pipelines, Slot::Vertices, slots).await?;
    let mut triangles: Vec<[u32; 3]> = buffers
        .read(pipelines, Slot::Triangles, statistics.triangles)
        .await?;

    let mut order: Vec<usize> = (0..slots)
        .filter(|&slot| records[slot].face != FREE)
        .collect();
    order.sort_unstable_by_key(|&slot| records[slot].location().key());
    let mut numbers = vec![NONE; slots];
    for (number, &slot) in (0..).zip(&order) {
        numbers[slot] = number;
    }
    for corner in triangles.as_flattened_mut() {
        let number = numbers.get(*corner as usize).filter(|&&own| own != NONE);
        *corner = *number.ok_or_else(|| failed("a triangle has a vertex that was not made"))?;
    }
    triangles.sort_unstable();
    let locations: Vec<Location> = order.iter().map(|&slot| records[slot].location()).collect();
    let origin = packed.precision.origin;
    let (DisplacedMesh { mut mesh, .. }, sources) =
        DisplacedMesh::connected(&packed.tables, origin, &locations, triangles, statistics);
    let vertex = |source: u32| vertices[order[source as usize]];
    mesh.vertices = sources.into_iter().map(vertex).collect();
    Ok(mesh)
}
