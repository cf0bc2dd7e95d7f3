//! One mesh of a surface, which the GPU makes again whenever the options or the points change.

use glam::Vec4;

use super::Batch;
use super::batch::capacity;
use super::buffers::Buffers;
use super::geometry::Geometry;
use super::output::{Fixed, Output, Phase};
use super::pipelines::Pipelines;
use super::pool::Pool;
use super::room::{self, Feedback};
use super::section::Section;
use super::settings::{Member, Settings};
use super::slot::Slot;
use super::store::{Store, binding_limit};
use crate::tessellate::clusters::Selection;
use crate::tessellate::pattern::{Pattern, Size};
use crate::tessellate::settings::Goal;
use crate::tessellate::{Detail, Options, Statistics, TessellateError};

/// What a mesher works with.
pub(super) struct Workshop<'a> {
    pub geometry: &'a mut Geometry,
    pub pipelines: &'a Pipelines,
    pub pool: &'a mut Pool,
}

/// In each frame: [`prepare`](Self::prepare), then if there is work [`clear`](Self::clear) and
/// [`record`](Self::record), then [`request_report`](Self::request_report).
#[derive(Debug, Default)]
pub(super) struct Mesher {
    is_mirrored: bool,
    pub(super) sections: Vec<Section>,
    selection: Option<Selection>,
    /// Those of the geometry when the sections were last prepared.
    pose: u64,
    pub(super) form: u64,
    options: Option<Options>,
    /// Unless the options ask for a level.
    pub(super) goal: Option<Goal>,
    pub batches: Vec<Batch>,
    /// Whether it is prepared for a mesh that has not been recorded.
    is_due: bool,
    feedback: Feedback,
}

impl Mesher {
    /// With the triangles wound the other way if `is_mirrored`.
    pub fn new(is_mirrored: bool) -> Self {
        Self {
            is_mirrored,
            ..Self::default()
        }
    }

    /// Makes the buffers and writes the settings. Returns whether there is anything to record.
    pub fn prepare(
        &mut self,
        shop: &mut Workshop,
        options: &Options,
    ) -> Result<bool, TessellateError> {
        let has_moved = self.pose != shop.geometry.pose;
        if self.feedback.was_cramped() || has_moved || self.options != Some(*options) {
            match options.detail {
                Detail::Level(level) => self.prepare_level(shop, level)?,
                _ => self.prepare_adaptive(shop, options)?,
            }
            self.options = Some(*options);
            self.batches = self
                .sections
                .iter()
                .flat_map(|section| section.output.batches())
                .collect();
            self.is_due = true;
        }
        Ok(self.is_due)
    }

    /// Brings the sections up to date with the geometry, and with what `detail` can see of it.
    pub(super) fn select(
        &mut self,
        shop: &mut Workshop,
        detail: Detail,
    ) -> Result<(), TessellateError> {
        let geometry = &mut *shop.geometry;
        let selection =
            geometry
                .clusters
                .select(&geometry.packed, detail.view(), self.selection.as_ref());
        let has_moved = self.pose != geometry.pose;
        let has_copies = self
            .sections
            .iter()
            .any(|section| section.excerpt.is_some());
        if self.selection.as_ref() != Some(&selection)
            || self.form != geometry.form
            || has_moved && has_copies
        {
            let sections = Section::all(geometry, shop.pipelines, &selection)?;
            for old in std::mem::replace(&mut self.sections, sections) {
                old.output.give_back(shop.pool);
            }
            self.selection = Some(selection);
            self.options = None;
        }
        for section in &mut self.sections {
            if let Output::Adaptive(adaptive) = &mut section.output {
                adaptive.is_bounded &= !has_moved;
            }
        }
        self.pose = geometry.pose;
        self.form = geometry.form;
        Ok(())
    }

    fn prepare_level(&mut self, shop: &mut Workshop, level: u32) -> Result<(), TessellateError> {
        let detail = Detail::Level(level);
        let jobs = shop
            .pipelines
            .jobs
            .fitted_to(&shop.geometry.packed.tables.summary());
        let is_whole = matches!(&self.sections[..], [Section { excerpt: None, .. }]);
        if !is_whole {
            // A level that is refused must leave the last triangles as they are.
            Pattern::uniform(&shop.geometry.packed.tables, level, jobs, u64::MAX)?;
        }
        self.select(shop, detail)?;
        if self.options.is_some_and(|options| options.detail == detail) {
            return Ok(());
        }
        let seam_points = binding_limit(&shop.pipelines.device) / size_of::<Vec4>() as u64;
        let mut patterns = Vec::new();
        for section in &self.sections {
            patterns.push(Pattern::uniform(
                section.tables(shop.geometry),
                level,
                jobs,
                seam_points,
            )?);
        }
        let goal = Goal::unbounded(&shop.geometry.packed.precision);
        for (index, pattern) in patterns.into_iter().enumerate() {
            self.write_settings(index, &goal);
            let section = &mut self.sections[index];
            let tables = section.tables(shop.geometry);
            let fixed = Fixed::new(shop.pipelines, &section.model, tables, pattern, shop.pool)?;
            section.output = Output::Fixed(fixed);
        }
        self.goal = None;
        self.feedback.forget();
        Ok(())
    }

    fn prepare_adaptive(
        &mut self,
        shop: &mut Workshop,
        options: &Options,
    ) -> Result<(), TessellateError> {
        let packed = &shop.geometry.packed;
        let budget = options
            .max_triangles
            .unwrap_or(Options::default_budget(packed.tables.faces.len()));
        let options = options.with_max_triangles(budget);
        let goal = Goal::new(&packed.precision, shop.geometry.coarsest, &options)?;
        self.select(shop, options.detail)?;

        let estimates = self.estimates(shop.geometry, &goal, options.detail);
        let shares = self.shares(goal.budget.triangles, &estimates);
        let capacity = capacity(&shop.pipelines.device);
        let mut is_thrifty = false;
        let mut has_grown = false;
        for (index, (share, estimate)) in shares.into_iter().zip(estimates).enumerate() {
            let section = &mut self.sections[index];
            let size_for = |triangles: u64| {
                room::size_for(triangles, section.summary.drawn_count, section.coarsest)
                    .min(capacity)
            };
            let held = section
                .adaptive()
                .map_or(Size::default(), |adaptive| adaptive.room);
            let allowed = size_for(share);
            let room = room::choose(size_for(estimate as u64), section.coarsest, allowed, held);
            let mut own = goal;
            own.limit(allowed, section.coarsest)?;
            own.limit(room, section.coarsest)?;
            is_thrifty |= !allowed.fits(room);
            has_grown |= room != held;
            section.make_adaptive(Some(room), shop.pool)?;
            self.write_settings(index, &own);
        }
        self.feedback
            .note_room(&shop.pipelines.device, is_thrifty, has_grown);
        self.goal = Some(goal);
        Ok(())
    }

    /// For each section, more triangles than it is likely to take.
    pub(super) fn estimates(&self, geometry: &Geometry, goal: &Goal, detail: Detail) -> Vec<f64> {
        let Geometry {
            packed, clusters, ..
        } = geometry;
        let factor = self.feedback.caution();
        let estimate = |section: &Section| {
            let seen = match &section.excerpt {
                Some(excerpt) => &excerpt.clusters,
                None => &clusters.seen(packed, detail.view()),
            };
            factor * clusters.ample_triangles(packed, seen, &goal.metric, detail)
        };
        self.sections.iter().map(estimate).collect()
    }

    /// Gives each section its coarsest mesh, and the rest of `budget` by their `estimates`.
    pub(super) fn shares(&self, budget: u64, estimates: &[f64]) -> Vec<u64> {
        let least = |section: &Section| section.coarsest.triangles;
        let rest = budget.saturating_sub(self.sections.iter().map(least).sum());
        let total: f64 = estimates.iter().map(|estimate| estimate + 1.0).sum();
        let share = |(section, estimate): (&Section, &f64)| {
            least(section) + (rest as f64 * ((estimate + 1.0) / total)) as u64
        };
        self.sections.iter().zip(estimates).map(share).collect()
    }

    /// For a level, only the metric's unit counts.
    pub(super) fn write_settings(&self, section: usize, goal: &Goal) {
        let section = &self.sections[section];
        let settings = Settings {
            is_alone: (self.sections.len() == 1).into(),
            ..Settings::new(&section.summary, goal.budget, goal.budget.triangles)
        };
        let member = Member {
            is_mirrored: self.is_mirrored.into(),
            end_face: section.summary.drawn_count as u32,
            ..Member::new(goal)
        };
        section.model.write(Slot::Settings, 0, &[settings]);
        section.model.write(Slot::Members, 0, &[member]);
    }

    /// Must come before the pass.
    pub fn clear(&self, encoder: &mut wgpu::CommandEncoder) {
        for section in &self.sections {
            if let Some(adaptive) = section.adaptive() {
                adaptive.clear(encoder, &section.summary);
            }
        }
    }

    pub fn record(&mut self, pipelines: &Pipelines, pass: &mut wgpu::ComputePass) {
        self.record_phases(pipelines, pass, &self.plan());
        self.record_phases(pipelines, pass, &[Phase::Marks, Phase::Fill]);
        self.is_due = false;
        self.feedback.count_frame();
    }

    pub(super) fn plan(&self) -> [Phase; 5] {
        Phase::plan(self.sections.len() == 1 && self.goal.is_some_and(|goal| goal.has_view))
    }

    pub(super) fn record_phases(
        &mut self,
        pipelines: &Pipelines,
        pass: &mut wgpu::ComputePass,
        phases: &[Phase],
    ) {
        for &phase in phases {
            for section in &mut self.sections {
                section.record(pipelines, pass, phase);
            }
        }
    }

    /// Asks for the statistics of the last mesh that was recorded.
    pub fn request_report(&mut self, encoder: &mut wgpu::CommandEncoder) {
        let adaptive = self.sections.iter().filter_map(Section::adaptive);
        let sections: Vec<&Buffers> = adaptive.map(|adaptive| &adaptive.buffers).collect();
        self.feedback.request(encoder, &sections);
    }

    /// Of the newest mesh that is known. The device must have been polled.
    pub fn statistics(&mut self, geometry: &Geometry) -> Option<Statistics> {
        self.fixed_statistics(geometry)
            .or_else(|| self.feedback.statistics())
    }

    pub(super) fn fixed_statistics(&self, geometry: &Geometry) -> Option<Statistics> {
        let statistics = self
            .sections
            .iter()
            .filter_map(|section| match &section.output {
                Output::Fixed(fixed) => {
                    Some(fixed.pattern.statistics(section.tables(geometry), None))
                }
                _ => None,
            });
        statistics.reduce(Statistics::and)
    }

    pub fn give_back(self, pool: &mut Pool) {
        for section in self.sections {
            section.output.give_back(pool);
        }
    }

    pub fn stores(&self) -> impl Iterator<Item = Store> {
        self.sections.iter().flat_map(Section::stores)
    }
}
