//! The maps of a displaced surface on the GPU, or its function. Surfaces with the same ones share them.

use std::sync::{Arc, PoisonError, Weak};

use bytemuck::cast_slice;

use super::function::HeightFunction;
use crate::tessellate::TessellateError;
use crate::tessellate::displace::{Displacement, DisplacementTable, Source};
use crate::tessellate::gpu::map_table::MapTable;
use crate::tessellate::gpu::pipelines::Pipelines;
use crate::tessellate::gpu::store::{Store, TABLE_WIDTH};
use crate::tessellate::gpu::upload::Entry;

#[derive(Debug)]
pub(super) struct GpuMaps {
    table: Arc<MapTable>,
    pub function: Option<HeightFunction>,
}

/// Each once, in the order of their first use.
fn sources_of(table: &DisplacementTable) -> Vec<Arc<Source>> {
    let mut sources: Vec<Arc<Source>> = Vec::new();
    for Displacement { source, .. } in table.all() {
        if !sources.iter().any(|known| Arc::ptr_eq(known, source)) {
            sources.push(source.clone());
        }
    }
    sources
}

impl GpuMaps {
    /// Uploads the maps of `table` unless some surface has them, and has its function checked.
    pub fn new(pipelines: &Pipelines, table: &DisplacementTable) -> Result<Self, TessellateError> {
        let function = table.function();
        let function = function.map(|wgsl| HeightFunction::new(pipelines, wgsl));
        Ok(Self {
            function: function.transpose()?,
            table: shared_table(pipelines, table)?,
        })
    }

    pub fn serves(&self, table: &DisplacementTable) -> bool {
        self.table.serves(table)
    }

    pub fn store(&self) -> &Store {
        &self.table.store
    }

    /// Where the first value of one of its maps is.
    pub fn start_of(&self, displacement: &Displacement) -> u32 {
        self.table.start_of(&displacement.source).unwrap_or(0)
    }
}

fn shared_table(
    pipelines: &Pipelines,
    table: &DisplacementTable,
) -> Result<Arc<MapTable>, TessellateError> {
    let mut known = (pipelines.maps.lock()).unwrap_or_else(PoisonError::into_inner);
    known.retain(|maps| maps.strong_count() > 0);
    if let Some(maps) = known
        .iter()
        .filter_map(Weak::upgrade)
        .find(|maps| maps.serves(table))
    {
        return Ok(maps);
    }
    let maps = Arc::new(upload(pipelines, sources_of(table))?);
    known.push(Arc::downgrade(&maps));
    Ok(maps)
}

/// The lists of numbers that `source` has in the table, one after another. See `displace/map.wgsl`.
fn lists_of(source: &Source) -> Vec<&[f32]> {
    let Source::Map(map) = source else {
        return Vec::new();
    };
    let levels = map.levels.iter();
    levels
        .flat_map(|level| [&level.values[..], &level.errors])
        .collect()
}

fn upload(pipelines: &Pipelines, sources: Vec<Arc<Source>>) -> Result<MapTable, TessellateError> {
    /// They are sent in parts, which keeps the copy that the queue makes small.
    const NUMBERS_AT_ONCE: usize = 1 << 22;
    let mut starts = Vec::with_capacity(sources.len());
    let mut count = 0;
    for source in &sources {
        starts.push(count as u32);
        count += lists_of(source)
            .iter()
            .map(|list| list.len())
            .sum::<usize>();
    }
    let entry = size_of::<Entry>() as u64;
    let bytes = entry * count.div_ceil(4).max(1) as u64;
    let rows = pipelines.device.limits().max_texture_dimension_2d;
    let limit = entry * u64::from(TABLE_WIDTH) * u64::from(rows.min(1 << 16));
    if bytes > limit {
        let what = "the maps of heights";
        return Err(TessellateError::TooLargeForDevice { what, bytes, limit });
    }

    let format = wgpu::TextureFormat::Rgba32Uint;
    let store = Store::texture(&pipelines.device, "teaset heights", format, bytes);
    let lists = sources.iter().flat_map(|source| lists_of(source));
    let mut numbers = lists.flatten().copied();
    for first in (0..count).step_by(NUMBERS_AT_ONCE) {
        let mut part: Vec<f32> = numbers.by_ref().take(NUMBERS_AT_ONCE).collect();
        part.resize(part.len().next_multiple_of(4), 0.0);
        let offset = (first * size_of::<f32>()) as u64;
        store.write(&pipelines.queue, offset, cast_slice(&part));
    }
    drop(numbers);
    Ok(MapTable {
        sources: sources.into_iter().zip(starts).collect(),
        store,
    })
}
