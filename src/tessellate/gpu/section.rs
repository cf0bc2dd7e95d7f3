//! The faces that one set of buffers holds: all of a surface, or an excerpt.

use std::sync::OnceLock;

use super::buffers::{Buffers, MAX_SECTIONS, Tally};
use super::geometry::Geometry;
use super::output::{Adaptive, BOUNDING, Output, Phase, Recorder, reserve_for_bounding};
use super::pipelines::Pipelines;
use super::pool::Pool;
use super::settings::{Member, Settings};
use super::slot::Slot;
use super::store::{Store, binding_limit};
use super::upload::{largest_buffer, upload};
use crate::tessellate::TessellateError;
use crate::tessellate::clusters::Selection;
use crate::tessellate::excerpt::Sources;
use crate::tessellate::pattern::Size;
use crate::tessellate::tables::{Summary, Tables};

#[derive(Debug)]
pub(super) struct Excerpt {
    /// An adaptive frame does without them, so they are made again only if they are asked for.
    tables: OnceLock<Tables>,
    pub sources: Sources,
    pub clusters: Vec<u32>,
}

#[derive(Debug)]
pub(super) struct Section {
    pub excerpt: Option<Excerpt>,
    pub summary: Summary,
    pub coarsest: Size,
    /// The buffers that do not depend on the options. The settings and offsets are its own.
    pub model: Buffers,
    pub output: Output,
}

impl Section {
    /// As few sections as hold `selection`. They share a tally.
    pub fn all(
        geometry: &mut Geometry,
        pipelines: &Pipelines,
        selection: &Selection,
    ) -> Result<Vec<Self>, TessellateError> {
        let mut sections = match selection {
            Selection::Whole if geometry.fits(pipelines) => {
                let model = geometry.whole(pipelines)?;
                vec![Self::new(
                    model,
                    None,
                    geometry.packed.tables.summary(),
                    geometry.coarsest,
                )?]
            }
            Selection::Whole => {
                let clusters = geometry.clusters.seen(&geometry.packed, None);
                Self::of_clusters(geometry, pipelines, &clusters)?
            }
            Selection::Clusters(clusters) => Self::of_clusters(geometry, pipelines, clusters)?,
        };
        sections[0].model.reserve::<Tally>(Slot::Tally, 1)?;
        let mut shared = vec![Slot::Tally];
        if sections.len() > 1 {
            let most = |count: fn(&Summary) -> usize| {
                sections
                    .iter()
                    .map(|section| count(&section.summary))
                    .max()
                    .unwrap_or(0)
            };
            let lines = most(|summary| summary.line_count);
            let pieces = most(|summary| summary.piece_count);
            reserve_for_bounding(&mut sections[0].model, lines, pieces)?;
            shared.extend(BOUNDING);
        }
        for slot in shared {
            let store = sections[0].model.store(slot).clone();
            for section in &mut sections[1..] {
                section.model.set(slot, store.clone());
            }
        }
        Ok(sections)
    }

    fn of_clusters(
        geometry: &Geometry,
        pipelines: &Pipelines,
        clusters: &[u32],
    ) -> Result<Vec<Self>, TessellateError> {
        let tables = &geometry.packed.tables;
        let limit = binding_limit(&pipelines.device);
        let share = geometry.clusters.faces(clusters).len() as f64 / tables.faces.len() as f64;
        // That leaves room for neighbours, and for a mesh that is finer than the coarsest.
        let count = (1.5 * share * largest_buffer(tables) as f64 / limit as f64).ceil() as usize;
        let mut waiting: Vec<&[u32]> = clusters
            .chunks(clusters.len().div_ceil(count))
            .rev()
            .collect();
        let mut sections = Vec::new();
        while let Some(clusters) = waiting.pop() {
            let (packed, sources) = geometry.packed.excerpt(geometry.clusters.faces(clusters));
            let bytes = largest_buffer(&packed.tables);
            if sections.len() + waiting.len() >= MAX_SECTIONS {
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
            let model = upload(pipelines, &packed)?;
            // Until it is submitted, an upload is held twice. A large surface cannot afford that.
            if count > 1 {
                pipelines.queue.submit([]);
            }
            let excerpt = Excerpt {
                tables: OnceLock::new(),
                sources,
                clusters: clusters.to_vec(),
            };
            sections.push(Self::new(
                model,
                Some(excerpt),
                packed.tables.summary(),
                Size::coarsest(&packed.tables),
            )?);
        }
        Ok(sections)
    }

    fn new(
        mut model: Buffers,
        excerpt: Option<Excerpt>,
        summary: Summary,
        coarsest: Size,
    ) -> Result<Self, TessellateError> {
        let entries = summary.entry_count() as usize;
        model.reserve::<Settings>(Slot::Settings, 1)?;
        model.reserve::<Member>(Slot::Members, 1)?;
        match &excerpt {
            Some(excerpt) => {
                model.reserve_offsets(entries, excerpt.sources.faces.iter().copied())?
            }
            None => model.reserve_offsets(entries, 0..summary.face_count as u32)?,
        }
        Ok(Self {
            excerpt,
            summary,
            coarsest,
            model,
            output: Output::None,
        })
    }

    pub fn tables<'a>(&'a self, geometry: &'a Geometry) -> &'a Tables {
        let Some(excerpt) = &self.excerpt else {
            return &geometry.packed.tables;
        };
        excerpt.tables.get_or_init(|| {
            let (packed, _) = geometry.packed.excerpt(excerpt.sources.faces.clone());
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
    pub fn record(&mut self, pipelines: &Pipelines, pass: &mut wgpu::ComputePass, phase: Phase) {
        let is_even = matches!(&self.output, Output::Fixed(fixed) if fixed.is_even);
        let recorder = &mut Recorder {
            pass,
            pipelines,
            summary: &self.summary,
            is_even,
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
