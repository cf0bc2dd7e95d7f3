//! What the options ask of a displaced surface.

use glam::Vec3;

use crate::patch::layout::ONE;
use crate::tessellate::nets::Precision;
use crate::tessellate::pattern::Size;
use crate::tessellate::settings::{Goal, Metric};
use crate::tessellate::tables::{Share, Tables};
use crate::tessellate::{Detail, Options, TessellateError, View};

/// Halving a cell adds two vertices, and each of those up to two triangles.
pub(crate) const MOST_TRIANGLES_OF_A_SPLIT: u64 = 4;

#[derive(Clone, Debug)]
pub(crate) struct Demand {
    pub options: Options,
    pub goal: Goal,
    /// That of the goal, and then those of any other views.
    pub metrics: Vec<Metric>,
    /// At a level: the longest that a side of a cell may be, in its face's parameters. Otherwise 0.
    pub spacing: u32,
    /// The triangles that the faces have before any is halved, and the most that the mesh may have.
    pub uncut_triangles: u64,
    pub budget: u64,
    /// The tolerance that the goal is for. It is more than was asked for if `f32` cannot meet that.
    pub tolerance: Option<f64>,
}

impl Demand {
    /// For the faces of `tables`, of whose cells at most `most_splits` can be halved.
    pub fn new(
        tables: &Tables,
        precision: &Precision,
        options: &Options,
        other_views: &[View],
        most_splits: u64,
    ) -> Result<Self, TessellateError> {
        let mut demand = Self {
            options: *options,
            goal: Goal::unbounded(precision),
            metrics: Vec::new(),
            spacing: 0,
            uncut_triangles: (tables.parts.len() - 2 * tables.faces.len()) as u64,
            budget: u64::MAX,
            tolerance: None,
        };
        if let Detail::Level(level) = options.detail {
            demand.spacing = spacing_at(level, tables, most_splits)?;
            demand.goal.metric.tolerance = 1.0;
            demand.metrics.push(demand.goal.metric);
            return Ok(demand);
        }
        let mut possible = options.without_budget();
        if let Detail::Tolerance(tolerance) = &mut possible.detail {
            if *tolerance > 0.0 {
                *tolerance = tolerance.max(precision.smallest_tolerance());
            }
            demand.tolerance = Some(*tolerance);
        }
        demand.goal = Goal::new(precision, Size::default(), &possible)?;
        demand.metrics = demand.goal.metrics(other_views, precision.origin)?;
        if let Some(budget) = options.max_triangles {
            demand.budget = budget.into();
            let coarsest = coarsest_triangles(tables);
            if coarsest > demand.budget {
                return Err(TessellateError::Budget { budget, coarsest });
            }
        }
        Ok(demand)
    }

    /// How many cells can be halved within the budget, at the least.
    pub fn splits_in_budget(&self) -> u64 {
        (self.budget - self.uncut_triangles) / MOST_TRIANGLES_OF_A_SPLIT
    }

    /// Whether it must be met or refused, because it has no budget to excuse a miss.
    pub fn is_binding(&self) -> bool {
        self.tolerance.is_some() && self.options.max_triangles.is_none()
    }

    /// The least depth in any view of what is within `margin` of the hull of `corners`.
    pub(super) fn depth(&self, corners: [Vec3; 4], margin: f32) -> Option<f32> {
        let depths = self.metrics.iter();
        let depths = depths.filter_map(|metric| metric.cell_depth(corners, margin));
        depths.reduce(f32::min)
    }

    /// The longest that a side of a cell of `face` may be, however flat that is.
    pub(super) fn longest_side(&self, tables: &Tables, face: usize) -> u32 {
        let longest = ONE / tables.faces[face].least_rate;
        match self.spacing {
            0 => longest,
            spacing => longest.min(spacing << u32::from(is_quarter(tables, face))),
        }
    }
}

/// Whether a face is the quarter of a polygon, whose sides are half as long as its edges.
pub(crate) fn is_quarter(tables: &Tables, face: usize) -> bool {
    (tables.shares.get(2 * face)).is_some_and(|&share| share != Share::Whole)
}

/// At most so many triangles are in the coarsest displaced mesh of `tables`.
pub(crate) fn coarsest_triangles(tables: &Tables) -> u64 {
    let of_faces = tables.faces.iter().map(|info| {
        let cells = u64::from(info.least_rate.next_power_of_two().pow(2));
        u64::from(info.part_count - 2) + MOST_TRIANGLES_OF_A_SPLIT * (cells - 1)
    });
    of_faces.sum()
}

/// A level is rounded up to a power of two.
fn spacing_at(level: u32, tables: &Tables, most_splits: u64) -> Result<u32, TessellateError> {
    if !(1..=Detail::MAX_LEVEL).contains(&level) {
        return Err(TessellateError::Level(level));
    }
    let cells_of_a_face = (most_splits / tables.faces.len().max(1) as u64).max(1);
    let highest = 1 << cells_of_a_face.ilog(4);
    if level > highest {
        return Err(TessellateError::LevelTooHigh { level, highest });
    }
    Ok(ONE / level.next_power_of_two())
}
