//! One mesh of a surface, which the GPU makes again whenever the options or the points change.

use glam::Vec4;

use super::Batch;
use super::batch::capacity;
use super::buffers::Buffers;
use super::geometry::Geometry;
use super::output::{Fixed, Phase};
use super::pipelines::Pipelines;
use super::pool::Pool;
use super::readback::Reports;
use super::section::{Output, Section};
use super::slot::Slot;
use super::store::{Store, binding_limit};
use crate::spline::Bounds;
use crate::tessellate::clusters::Selection;
use crate::tessellate::pattern::{Pattern, Size};
use crate::tessellate::settings::{Goal, Settings};
use crate::tessellate::{Detail, Options, Statistics, TessellateError};

/// In triangles.
const SMALL_BUDGET: u64 = 1 << 17;
const MOST_SPARE: u64 = 1 << 17;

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
    frame: u64,
    reports: Option<Reports>,
    /// The first frame with the present room, if that is less than the budget allows.
    thrifty_since: Option<u64>,
    /// How often the room has turned out too small. Each time quadruples the estimate.
    misses: i32,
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
        if self.was_cramped() || has_moved || self.options != Some(*options) {
            match options.detail {
                Detail::Level(level) => self.prepare_level(shop, level)?,
                _ => self.prepare_adaptive(shop, options)?,
            }
            self.options = Some(*options);
            self.batches = self.sections.iter().flat_map(Section::batches).collect();
            self.is_due = true;
        }
        Ok(self.is_due)
    }

    /// Whether a frame has been made coarser for want of room that the budget would have allowed.
    fn was_cramped(&mut self) -> bool {
        let Some(reports) = &mut self.reports else {
            return false;
        };
        let is_coarsened = reports
            .collect()
            .is_some_and(|statistics| statistics.coarsened);
        let was_cramped = is_coarsened
            && self.thrifty_since.is_some()
            && reports.latest_frame() >= self.thrifty_since;
        if was_cramped {
            self.misses += 1;
            self.thrifty_since = None;
        }
        was_cramped
    }

    /// Brings the sections up to date with the geometry, and with what `detail` can see of it.
    pub(super) fn select(
        &mut self,
        shop: &mut Workshop,
        detail: Detail,
    ) -> Result<(), TessellateError> {
        let geometry = &mut *shop.geometry;
        let view = detail.view().filter(|_| geometry.moved_cage.is_none());
        let selection = geometry
            .clusters
            .select(&geometry.packed, view, self.selection.as_ref());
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
                old.give_back(shop.pool);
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
        let packed = &shop.geometry.packed;
        let settings = Settings::new(&packed.tables, &packed.precision);
        for (index, pattern) in patterns.into_iter().enumerate() {
            self.write_settings(index, settings);
            let section = &mut self.sections[index];
            let tables = section.tables(shop.geometry);
            let fixed = Fixed::new(shop.pipelines, &section.model, tables, pattern, shop.pool)?;
            section.output = Output::Fixed(fixed);
        }
        self.goal = None;
        self.reports = None;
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
        let goal = Goal::new(
            &packed.tables,
            &packed.precision,
            shop.geometry.coarsest,
            &options,
        )?;
        self.select(shop, options.detail)?;

        let estimates = self.estimates(shop.geometry, &goal, options.detail);
        let shares = self.shares(goal.settings.budget().triangles, &estimates);
        let capacity = capacity(&shop.pipelines.device);
        let mut is_thrifty = false;
        let mut has_grown = false;
        for (index, (share, estimate)) in shares.into_iter().zip(estimates).enumerate() {
            let section = &mut self.sections[index];
            let faces = section.summary.drawn_count as u64;
            // A ladder has two more vertices than triangles. Any larger face has fewer, but for
            // those on its poles.
            let size_for = |triangles: u64| Size {
                triangles: triangles.min(capacity.triangles),
                vertices: (triangles + 3 * faces)
                    .max(section.coarsest.vertices)
                    .min(capacity.vertices),
            };
            // A small budget gets all its room at once, and so keeps its buffers.
            let least = if share <= SMALL_BUDGET {
                share
            } else {
                section.coarsest.triangles
            };
            let needed = (estimate as u64).max(least).min(share);
            let held = section
                .adaptive()
                .map_or(Size::default(), |adaptive| adaptive.room);
            let room = if size_for(needed).fits(held) && held.triangles / 2 <= share {
                held
            } else {
                // With some to spare, so that a camera that comes closer seldom needs more.
                size_for((needed + (needed / 2).min(MOST_SPARE)).min(share))
            };
            let allowed = size_for(share);
            let mut own = goal;
            own.limit(allowed, section.coarsest)?;
            own.limit(room, section.coarsest)?;
            is_thrifty |= !allowed.fits(room);
            has_grown |= room != held;
            section.make_adaptive(Some(room), shop.pool)?;
            self.write_settings(index, own.settings);
        }
        if has_grown || !is_thrifty || self.thrifty_since.is_none() {
            self.thrifty_since = is_thrifty.then_some(self.frame + 1);
        }
        self.goal = Some(goal);
        self.reports
            .get_or_insert_with(|| Reports::new(&shop.pipelines.device));
        Ok(())
    }

    /// For each section, more triangles than it is likely to take.
    pub(super) fn estimates(&self, geometry: &Geometry, goal: &Goal, detail: Detail) -> Vec<f64> {
        let Geometry {
            packed, clusters, ..
        } = geometry;
        let factor = 4f64.powi(self.misses);
        if let Some(bounds) = geometry.moved_cage {
            return vec![factor * ample_for_cage(geometry, goal, bounds)];
        }
        let estimate = |section: &Section| {
            let seen = match &section.excerpt {
                Some(excerpt) => &excerpt.clusters,
                None => &clusters.seen(packed, detail.view()),
            };
            factor * clusters.ample_triangles(packed, seen, &goal.settings, detail)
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

    pub(super) fn write_settings(&self, section: usize, settings: Settings) {
        let section = &self.sections[section];
        let settings = Settings {
            is_alone: (self.sections.len() == 1).into(),
            is_mirrored: self.is_mirrored.into(),
            ..settings.for_tables(&section.summary)
        };
        section.model.write(Slot::Settings, 0, &[settings]);
    }

    /// Must come before the pass.
    pub fn clear(&self, encoder: &mut wgpu::CommandEncoder) {
        for adaptive in self.sections.iter().filter_map(Section::adaptive) {
            encoder.clear_buffer(adaptive.buffers.get(Slot::Tally), 0, None);
            encoder.clear_buffer(adaptive.buffers.get(Slot::Totals), 0, None);
            if !adaptive.is_bounded {
                encoder.clear_buffer(adaptive.buffers.get(Slot::Findings), 0, None);
            }
        }
    }

    pub fn record(
        &mut self,
        geometry: &mut Geometry,
        pipelines: &Pipelines,
        pass: &mut wgpu::ComputePass,
    ) {
        geometry.record(pass, pipelines);
        self.record_phases(pipelines, pass, &self.plan());
        self.record_phases(pipelines, pass, &[Phase::Marks, Phase::Fill]);
        self.is_due = false;
        self.frame += 1;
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
        if let (Some(reports), Some(goal), false) =
            (&mut self.reports, &self.goal, sections.is_empty())
        {
            reports.request(encoder, &sections, self.frame, goal);
        }
    }

    /// Of the newest mesh that is known. The device must have been polled.
    pub fn statistics(&mut self, geometry: &Geometry) -> Option<Statistics> {
        match &mut self.reports {
            Some(reports) => reports.collect(),
            None => self.fixed_statistics(geometry),
        }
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
            section.give_back(pool);
        }
    }

    pub fn stores(&self) -> impl Iterator<Item = Store> {
        self.sections.iter().flat_map(Section::stores)
    }
}

/// The estimate for a cage that has moved into `bounds`. Only the GPU knows how its faces bend now,
/// so this takes them to bend far more than they did.
fn ample_for_cage(geometry: &Geometry, goal: &Goal, bounds: Bounds) -> f64 {
    const BENDING: f64 = 8.0;
    const LEAST: f64 = 65_536.0;
    let origin = geometry.packed.precision.origin;
    let center = (bounds.center() - origin).extend(1.0);
    let depth = goal.settings.depth.as_dvec4();
    let least_depth = depth.dot(center) - depth.truncate().abs().dot(bounds.max - bounds.min) / 2.0;
    let tolerance = f64::from(goal.settings.tolerance) * least_depth.max(0.0);
    let growth = (bounds.diagonal() / geometry.clusters.hull().diagonal()).max(1.0);
    let appetite = geometry.clusters.appetite(&geometry.packed);
    let extra = appetite.extra_triangles(tolerance / (BENDING * growth));
    // At the eye there is no bound, and the budget decides.
    (LEAST + 4.0 * geometry.coarsest.triangles as f64 + extra).min(u32::MAX.into())
}
