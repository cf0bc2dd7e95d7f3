//! The faces that one set of buffers holds: all of a surface, or a subset of it.

use std::sync::OnceLock;

use super::buffers::{Buffers, Counters, MAX_CHUNKS};
use super::geometry::Geometry;
use super::output::{Adaptive, BOUNDING, Output, Phase, Recorder, reserve_for_bounding};
use super::pipelines::Pipelines;
use super::pool::Pool;
use super::settings::Settings;
use super::slot::Slot;
use super::stage::Spacing;
use super::store::{Store, binding_limit};
use super::stream_tables::add_labels;
use super::upload::{largest_buffer, upload};
use crate::tessellate::chunk::Sources;
use crate::tessellate::clusters::Selection;
use crate::tessellate::pattern::Size;
use crate::tessellate::tables::{Summary, Tables};
use crate::tessellate::{Streams, TessellateError};

#[derive(Debug)]
pub(super) struct Subset {
    /// An adaptive frame does without them, so they are made again only if they are asked for.
    tables: OnceLock<Tables>,
    pub sources: Sources,
    pub clusters: Vec<u32>,
}

#[derive(Debug)]
pub(super) struct Chunk {
    pub subset: Option<Subset>,
    pub summary: Summary,
    pub coarsest: Size,
    /// The buffers that do not depend on the options. The settings, members and offsets are its own.
    pub model: Buffers,
    pub output: Output,
}

impl Chunk {
    /// As few chunks as hold `selection`. They share their counters.
    pub fn all(
        geometry: &mut Geometry,
        pipelines: &Pipelines,
        selection: &Selection,
        streams: Streams,
    ) -> Result<Vec<Self>, TessellateError> {
        let mut chunks = match selection {
            Selection::Whole if geometry.fits(pipelines) => {
                let mut model = geometry.whole(pipelines)?;
                add_labels(&mut model, streams, [&geometry.packed].into_iter())?;
                let summary = geometry.packed.tables.summary();
                vec![Self::new(model, None, summary, geometry.coarsest)?]
            }
            Selection::Whole => {
                let clusters = geometry.clusters.seen(&geometry.packed, &[]);
                Self::of_clusters(geometry, pipelines, &clusters, streams)?
            }
            Selection::Clusters(clusters) => {
                Self::of_clusters(geometry, pipelines, clusters, streams)?
            }
        };
        chunks[0].model.reserve::<Counters>(Slot::Counters, 1)?;
        let mut shared = vec![Slot::Counters];
        if chunks.len() > 1 {
            let most = |count: fn(&Summary) -> usize| {
                let counts = chunks.iter().map(|chunk| count(&chunk.summary));
                counts.max().unwrap_or(0)
            };
            let lines = most(|summary| summary.line_count);
            let pieces = most(|summary| summary.piece_count);
            reserve_for_bounding(&mut chunks[0].model, lines, pieces)?;
            shared.extend(BOUNDING);
        }
        for slot in shared {
            let store = chunks[0].model.store(slot).clone();
            for chunk in &mut chunks[1..] {
                chunk.model.set(slot, store.clone());
            }
        }
        Ok(chunks)
    }

    fn of_clusters(
        geometry: &Geometry,
        pipelines: &Pipelines,
        clusters: &[u32],
        streams: Streams,
    ) -> Result<Vec<Self>, TessellateError> {
        let tables = &geometry.packed.tables;
        let limit = binding_limit(&pipelines.device);
        let share = geometry.clusters.faces(clusters).len() as f64 / tables.faces.len() as f64;
        // That leaves room for the halo, and for a mesh that is finer than the coarsest.
        let count = (1.5 * share * largest_buffer(tables) as f64 / limit as f64).ceil() as usize;
        let mut waiting: Vec<&[u32]> = clusters
            .chunks(clusters.len().div_ceil(count))
            .rev()
            .collect();
        let mut chunks = Vec::new();
        while let Some(clusters) = waiting.pop() {
            let (packed, sources) = geometry.packed.chunk(geometry.clusters.faces(clusters));
            let bytes = largest_buffer(&packed.tables);
            if chunks.len() + waiting.len() >= MAX_CHUNKS {
                return Err(TessellateError::TooLargeForDevice {
                    what: "the control points",
                    bytes: largest_buffer(tables),
                    limit,
                });
            }
            if bytes > limit && clusters.len() > 1 {
                let (first, second) = clusters.split_at(clusters.len() / 2);
                waiting.extend([second, first]);
                continue;
            }
            let mut model = upload(pipelines, &packed)?;
            add_labels(&mut model, streams, [&packed].into_iter())?;
            // Until it is submitted, an upload is held twice. A large surface cannot afford that.
            if count > 1 {
                pipelines.queue.submit([]);
            }
            let subset = Subset {
                tables: OnceLock::new(),
                sources,
                clusters: clusters.to_vec(),
            };
            let summary = packed.tables.summary();
            let coarsest = Size::coarsest(&packed.tables);
            chunks.push(Self::new(model, Some(subset), summary, coarsest)?);
        }
        Ok(chunks)
    }

    fn new(
        mut model: Buffers,
        subset: Option<Subset>,
        summary: Summary,
        coarsest: Size,
    ) -> Result<Self, TessellateError> {
        let entries = summary.entry_count() as usize;
        model.reserve::<Settings>(Slot::Settings, 1)?;
        model.reserve::<[u32; 4]>(Slot::Offsets, entries)?;
        Ok(Self {
            subset,
            summary,
            coarsest,
            model,
            output: Output::None,
        })
    }

    pub fn tables<'a>(&'a self, geometry: &'a Geometry) -> &'a Tables {
        let Some(subset) = &self.subset else {
            return &geometry.packed.tables;
        };
        subset.tables.get_or_init(|| {
            let (packed, _) = geometry.packed.chunk(subset.sources.faces.clone());
            packed.tables
        })
    }

    pub fn adaptive(&self) -> Option<&Adaptive> {
        self.output.adaptive()
    }

    /// Makes its output adaptive, with `room` for a mesh unless that is `None`.
    pub fn make_adaptive(
        &mut self,
        room: Option<Size>,
        pool: &mut Pool,
    ) -> Result<(), TessellateError> {
        if self.adaptive().is_none() {
            self.output = Output::Adaptive(Adaptive::new(&self.model, &self.summary, 1)?);
        }
        match (&mut self.output, room) {
            (Output::Adaptive(adaptive), Some(room)) if adaptive.room != room => {
                adaptive.make_room(&self.summary, room, pool)
            }
            _ => Ok(()),
        }
    }

    /// A fixed output is all made in [`Phase::Fill`].
    pub fn record(
        &mut self,
        pipelines: &Pipelines,
        pass: &mut wgpu::ComputePass,
        phase: Phase,
        has_other_views: bool,
    ) {
        let spacing = match &self.output {
            Output::Fixed(fixed) if fixed.is_even => Spacing::Even,
            _ => Spacing::for_views(has_other_views),
        };
        let recorder = &mut Recorder {
            pass,
            pipelines,
            summary: &self.summary,
            spacing,
        };
        match (&mut self.output, phase) {
            (Output::Adaptive(adaptive), _) => adaptive.record(recorder, phase),
            (Output::Fixed(fixed), Phase::Fill) => fixed.record(recorder),
            _ => {}
        }
    }

    pub fn stores(&self) -> Vec<Store> {
        self.model.all().chain(self.output.stores()).collect()
    }
}
