//! Cuts a face into *tiles*, culls them, and gives its two rulers the zones that they need.
//! docs/error-bound.md explains how.

use fearless_simd::dispatch;
use glam::{BVec2, BVec4A, UVec2, UVec4, Vec2, Vec3};

use super::bend::{Bend, Rim};
use super::density::Densities;
use super::shading::Shading;
use super::survey::Survey;
use super::trees::{Cursor, Forest, Net};
use super::zones::{GRAIN, MAX_SEGMENTS, MAX_ZONES, Zone};
use super::{bicubic_tiles, quartic_tiles};
use crate::limit::TreeNode;
use crate::patch::layout::{ONE, Rectangle};
use crate::tessellate::creases::{Creases, gaps_around};
use crate::tessellate::records::UNBOUNDED;
use crate::tessellate::settings::{FEATURE_WIDTH, Metric, NORMAL_ERROR};

/// A proxy is split if its residual takes more than this share of the allowed error, or if it needs
/// more cells than this.
const RESIDUAL_SHARE: f32 = 0.4;
const FEW_CELLS: f32 = 14.0;
/// Sliding within the surface counts so much in a residual, in case the surface folds over.
const SLIDING_WEIGHT: f32 = 0.1;
/// A tile with more segments than this is split, once or twice, so that marks gather where it bends.
const MANY_SEGMENTS: f32 = 6.0;
const FREE_SPLITS: u32 = 2;
/// A rough tile is halved at most so often, in u and v together.
const MOST_HALVINGS: u32 = 10;
/// A tile that is unevenly seen is split if it has more segments than this.
const FEW_SEGMENTS: f32 = 10.0;
/// And if it cannot be split, it gets no more than this.
const MOST_IN_A_CLOSE_UP: f32 = 128.0;

#[derive(Clone, Copy)]
struct Tile<'a> {
    /// In Catmull and Clark's scheme, the node that it is all or part of. Loop's tiles take their
    /// samples from the leaves.
    node: Option<Cursor<'a>>,
    area: Rectangle,
    /// How often that node, or the face, has been halved in u and in v.
    halvings: UVec2,
}

/// What the camera makes of a tile.
struct Sight {
    corners: [Vec3; 4],
    depth: f32,
    allowed: f32,
}

pub(super) struct Planner<'a> {
    forest: Forest<'a>,
    metric: &'a Metric,
    /// The factor by which the budget has raised the allowed error.
    slack: f32,
    face: usize,
    creases: Creases,
    net: Net,
    densities: [Densities; 2],
    /// Of the face that was last planned, in u and in v.
    pub zones: [Vec<Zone>; 2],
    /// The tiles that it took.
    pub tile_count: u32,
    /// The worst error over depth of its tiles that are in view.
    error: Option<f32>,
    /// Whether some tile is out of view. No triangle may then reach from one tile into another.
    is_clipped: bool,
}

impl<'a> Planner<'a> {
    pub fn new(forest: Forest<'a>, metric: &'a Metric, slack: f32) -> Self {
        Self {
            forest,
            metric,
            slack,
            face: 0,
            creases: Creases::default(),
            net: Net::default(),
            densities: Default::default(),
            zones: Default::default(),
            tile_count: 0,
            error: None,
            is_clipped: false,
        }
    }

    /// Returns the face's error over depth, unless it is culled.
    pub fn plan(&mut self, face: usize) -> Option<f32> {
        let info = &self.forest.cage.packed.tables.faces[face];
        self.face = face;
        self.creases = Creases(info.creases);
        self.error = None;
        self.is_clipped = false;
        self.tile_count = 0;
        for densities in &mut self.densities {
            densities.reset(info.least_rate);
        }
        if self.forest.is_loop() {
            self.plan_halves(Tile {
                node: None,
                area: Rectangle::WHOLE,
                halvings: UVec2::ZERO,
            });
        } else {
            self.plan_trees();
        }
        for (densities, zones) in self.densities.iter().zip(&mut self.zones) {
            densities.to_zones(!self.is_clipped, zones);
        }
        self.error
    }

    /// Goes down the trees for as long as a node is not enough.
    fn plan_trees(&mut self) {
        let mut cursor = Cursor::new(self.forest, self.face);
        while !cursor.is_done() {
            let tile = Tile {
                node: Some(cursor),
                area: cursor.node().area,
                halvings: UVec2::ZERO,
            };
            if !cursor.has_children() {
                self.plan_halves(tile);
            } else if cursor.node().kind == TreeNode::FORK || self.settle(tile).any() {
                cursor.descend();
                continue;
            }
            cursor.skip();
        }
    }

    /// Halves `tile` in u, in v or in both, for as long as it is not enough.
    fn plan_halves(&mut self, tile: Tile) {
        let halved = UVec2::from(self.settle(tile));
        if halved == UVec2::ZERO {
            return;
        }
        let size = (tile.area.high - tile.area.low) >> halved;
        for row in 0..=halved.y {
            for column in 0..=halved.x {
                let low = tile.area.low + size * UVec2::new(column, row);
                self.plan_halves(Tile {
                    node: tile.node,
                    area: Rectangle {
                        low,
                        high: low + size,
                    },
                    halvings: tile.halvings + halved,
                });
            }
        }
    }

    /// Gives `tile` its segments, or else returns the directions in which it is better split.
    fn settle(&mut self, tile: Tile) -> BVec2 {
        self.tile_count += 1;
        if tile.area != Rectangle::WHOLE {
            // A tile starts where an earlier one ends.
            self.densities[0].cut(tile.area.high.x);
            self.densities[1].cut(tile.area.high.y);
        }
        dispatch!(self.forest.level, _simd => {
            let survey = match tile.node {
                Some(node) => bicubic_tiles::survey(node, tile.area, &mut self.net),
                None => quartic_tiles::survey(self.forest, self.face, tile.area),
            };
            match self.look_at(&survey) {
                Some(sight) => self.settle_visible(tile, &survey, &sight),
                None => {
                    self.is_clipped = true;
                    BVec2::FALSE
                }
            }
        })
    }

    /// `None` if the tile is out of view.
    #[inline(always)]
    fn look_at(&self, survey: &Survey) -> Option<Sight> {
        let metric = self.metric;
        let corners = [0, 1, 2, 3].map(|corner| {
            Vec3::from((survey.anchor + survey.corners.points.lane(corner)) * metric.unit)
        });
        let depth = if metric.has_view() {
            metric.cell_depth(corners, survey.bulge() * metric.unit)?
        } else {
            1.0
        };
        Some(Sight {
            corners,
            depth,
            allowed: (self.slack * metric.tolerance_at(depth)).min(UNBOUNDED),
        })
    }

    /// A tile is split if its proxy is too coarse, if it bends too unevenly for one pair of rates, or
    /// if it needs many segments. Those are tried in that order.
    #[inline(always)]
    fn settle_visible(&mut self, tile: Tile, survey: &Survey, sight: &Sight) -> BVec2 {
        let size = (tile.area.high - tile.area.low).as_vec2() / ONE as f32;
        let can_split = self.can_split(tile.area);
        let can_descend = can_split && tile.node.is_some_and(|node| node.has_children());

        let rim = self.rim_of(tile.area);
        let error_bound = error_bound_of(survey, rim);
        let is_far_off = can_descend && error_bound > RESIDUAL_SHARE * sight.allowed;
        if is_far_off && (size != Vec2::ONE || error_bound > sight.allowed) {
            return BVec2::TRUE;
        }
        let left = (sight.allowed - error_bound).max(0.2 * error_bound);
        let bend = Bend::new(survey, rim, left);
        let for_positions = bend.rates(left, size);
        let for_normals = self.shade(tile, survey, &bend, sight.allowed);
        let is_costly = for_positions.element_product() > FEW_CELLS;
        if is_far_off && bend.error_at(size) + error_bound > sight.allowed
            || can_descend && (is_costly || for_normals.has_wide_rounding)
        {
            return BVec2::TRUE;
        }

        let is_exact_enough = bend.is_wild && for_positions.max_element() <= 1.0;
        let is_rough = bend.is_rough & BVec2::splat(!is_exact_enough) | for_normals.is_rough;
        if can_split && is_rough.any() && tile.halvings.element_sum() < MOST_HALVINGS {
            return is_rough;
        }
        let rates = for_positions.max(for_normals.rates);
        let most = rates.max_element();
        let is_close_up =
            most > FEW_SEGMENTS && !self.metric.sees_evenly(sight.corners, sight.depth);
        let is_dense = most > MANY_SEGMENTS && tile.halvings.max_element() < FREE_SPLITS;
        if can_split && (is_close_up || is_dense || most > MAX_SEGMENTS as f32) {
            return BVec2::TRUE;
        }

        let limit = if is_close_up {
            MOST_IN_A_CLOSE_UP
        } else {
            MAX_SEGMENTS as f32
        };
        let rates = rates.min(Vec2::splat(limit));
        let error = bend.error_at(rates) + error_bound;
        self.keep(tile.area, rates / size, error, sight);
        BVec2::FALSE
    }

    /// Takes a tile as it is, with so many segments for each unit of u and of v, which leave this `error`.
    #[inline(always)]
    fn keep(&mut self, area: Rectangle, per_unit: Vec2, error: f32, sight: &Sight) {
        for (axis, densities) in self.densities.iter_mut().enumerate() {
            densities.raise([area.low[axis], area.high[axis]], per_unit[axis]);
        }
        let seen = error * self.metric.unit / sight.depth;
        self.error = Some(self.error.map_or(seen, |worst| worst.max(seen)));
    }

    /// What the normals ask of `tile`, where positions are `allowed` this error.
    #[inline(always)]
    fn shade(&self, tile: Tile, survey: &Survey, bend: &Bend, allowed: f32) -> Shading {
        let mut shading = Shading::default();
        let area = tile.area;
        if self.metric.true_normals != 0 {
            let features = bend.lengths / (FEATURE_WIDTH * allowed);
            let widths = self.creases.widest_in(area).as_vec2() / (area.high - area.low).as_vec2();
            shading.has_wide_rounding = (widths * features).max_element() > 1.0;
            // A tile that halving has singled out keeps a segment, or a longer one would take in its turning.
            let features = features.max(tile.halvings.min(UVec2::ONE).as_vec2());
            shading.keep_error(survey, bend, self.slack * NORMAL_ERROR, features);
        }
        if self.metric.most_turn > 0.0 {
            shading.keep_turning(bend, self.slack.sqrt() * self.metric.most_turn);
        }
        shading
    }

    #[inline(always)]
    fn rim_of(&self, area: Rectangle) -> Rim {
        let is_outer = BVec4A::from(<[bool; 4]>::from(gaps_around(area).cmpeq(UVec4::ZERO)));
        let is_creased = BVec4A::from(<[bool; 4]>::from(self.creases.are_on_sides()));
        Rim {
            is_outer,
            is_edge: is_outer & is_creased,
        }
    }

    /// A split adds at most two zones to a ruler, and its parts must start on a zone's grain. The
    /// strips beside a crease always do: the sharpest is 2⁻¹⁰ of its face.
    fn can_split(&self, area: Rectangle) -> bool {
        let size = area.high - area.low;
        let has_room = |densities: &Densities| densities.stretch_count() + 2 <= MAX_ZONES;
        (size.x | size.y).is_multiple_of(2 * GRAIN) && self.densities.iter().all(has_room)
    }
}

/// How far a tile's proxy may be from the surface. Sliding within the surface hardly shows, except
/// at an edge, or where there is no normal.
#[inline(always)]
fn error_bound_of(survey: &Survey, rim: Rim) -> f32 {
    if rim.is_edge.any() || survey.is_degenerate {
        survey.residual
    } else {
        survey.normal_residual.max(SLIDING_WEIGHT * survey.residual)
    }
}
