//! Cuts a face into *tiles*, culls them, and gives its two rulers the zones that they need.
//! docs/error-bound.md derives the bound.

use fearless_simd::{Simd, dispatch};
use glam::{BVec4A, Mat3A, UVec2, Vec3, Vec3A};

use super::bend::Bend;
use super::slab::{Reach, Slab};
use super::trees::{Cursor, Forest, Net};
use super::zones::{self, GRAIN, MAX_SEGMENTS, MAX_ZONES, Zone};
use super::{bicubic, quartic};
use crate::patch::layout::{ONE, Rectangle};
use crate::tessellate::records::UNBOUNDED;
use crate::tessellate::settings::Metric;

/// A proxy is split if its residual takes more than this share of the allowed error, or if it needs
/// more cells than this. Its bend is greatest in one corner, and says little of the rest.
const RESIDUAL_SHARE: f32 = 0.6;
const FEW_CELLS: u32 = 14;
/// A tile with more segments than this is split, once or twice, so that marks gather where it bends.
const MANY_SEGMENTS: u32 = 6;
const FREE_SPLITS: u32 = 2;
/// A tile that is unevenly seen is split if it has more segments than this.
const FEW_SEGMENTS: u32 = 10;
/// And if it cannot be split, it gets no more than this.
const MOST_IN_A_CLOSE_UP: u32 = 128;

/// What is known of the surface over a tile, in the pose's unit.
pub(super) struct Survey {
    pub corners: [Vec3A; 4],
    /// Takes vectors to the axes that the bend is in.
    pub axes: Mat3A,
    pub bend: Bend,
}

/// What tiles are cut from.
#[derive(Clone, Copy)]
enum Region<'a> {
    /// A node of a tree in Catmull and Clark's scheme.
    Node(Cursor<'a>),
    /// All of u, on one of Loop's faces.
    Band,
}

impl Region<'_> {
    /// Whether a smaller tile has a smaller residual.
    fn has_children(self) -> bool {
        match self {
            Self::Node(cursor) => cursor.has_children(),
            Self::Band => true,
        }
    }
}

pub(super) struct Planner<'a> {
    forest: Forest<'a>,
    metric: &'a Metric,
    /// The factor by which the budget has raised the allowed error.
    slack: f32,
    face: usize,
    net: Net,
    /// Of the face that was last planned, in u and in v.
    pub zones: [Vec<Zone>; 2],
    /// The nets that it took.
    pub net_count: u32,
    /// The worst error over depth of its tiles that are in view.
    error: Option<f32>,
}

impl<'a> Planner<'a> {
    pub fn new(forest: Forest<'a>, metric: &'a Metric, slack: f32) -> Self {
        Self {
            forest,
            metric,
            slack,
            face: 0,
            net: Net::default(),
            zones: Default::default(),
            net_count: 0,
            error: None,
        }
    }

    /// Returns the face's error over depth, unless it is culled.
    pub fn plan(&mut self, face: usize) -> Option<f32> {
        self.face = face;
        self.error = None;
        self.net_count = 0;
        for zones in &mut self.zones {
            zones.clear();
            zones.push(Zone {
                end: ONE,
                segments: self.forest.cage.packed.tables.faces[face].least_rate,
            });
        }
        if self.forest.is_loop() {
            self.plan_bands();
        } else {
            self.plan_trees();
        }
        self.error
    }

    /// Goes down the trees for as long as a node is not enough.
    fn plan_trees(&mut self) {
        let mut cursor = Cursor::new(self.forest, self.face);
        while !cursor.is_done() {
            let area = cursor.node().area;
            if !cursor.has_children() {
                self.plan_quarters(Region::Node(cursor), area, 0);
            } else if !self.settle(Region::Node(cursor), area, 0) {
                cursor.descend();
                continue;
            }
            cursor.skip();
        }
    }

    /// Halves the triangle at the face's first corner for as long as it is not enough.
    fn plan_bands(&mut self) {
        let band = |low: u32, high: u32| Rectangle {
            low: UVec2::new(0, low),
            high: UVec2::new(ONE, high),
        };
        let mut height = ONE;
        let mut splits = 0;
        while !self.settle(Region::Band, band(0, height), splits) {
            self.plan_quarters(Region::Band, band(height / 2, height), 0);
            height /= 2;
            splits += 1;
        }
    }

    /// Quarters `tile`, which so many `splits` have made of its region, for as long as it is not enough.
    fn plan_quarters(&mut self, region: Region, tile: Rectangle, splits: u32) {
        if !self.settle(region, tile, splits) {
            let middle = (tile.low + tile.high) / 2;
            let [a, b, c, d] = tile.corners();
            for corner in [a, b, d, c] {
                let quarter = Rectangle {
                    low: corner.min(middle),
                    high: corner.max(middle),
                };
                self.plan_quarters(region, quarter, splits + 1);
            }
        }
    }

    /// Gives `tile` its segments, or returns false if it is better split.
    fn settle(&mut self, region: Region, tile: Rectangle, splits: u32) -> bool {
        dispatch!(self.forest.level, simd => self.settle_with(simd, region, tile, splits))
    }

    #[inline(always)]
    fn settle_with<S: Simd>(
        &mut self,
        simd: S,
        region: Region,
        tile: Rectangle,
        splits: u32,
    ) -> bool {
        let ranges = [0, 1].map(|axis| [tile.low[axis], tile.high[axis]]);
        if tile != Rectangle::WHOLE {
            for (zones, range) in self.zones.iter_mut().zip(ranges) {
                zones::cut(zones, range);
            }
        }
        let survey = match region {
            Region::Node(cursor) => {
                let area = cursor.node().area;
                self.load(cursor);
                if tile != area {
                    bicubic::restrict(&mut self.net, area.local(tile.low), area.local(tile.high));
                }
                bicubic::survey(&self.net)
            }
            Region::Band => quartic::survey(self.forest, self.face, tile, &mut self.net_count),
        };

        let metric = self.metric;
        let stray = 2.0 * survey.bend.residual.length();
        let mut error = survey.bend.error_at(UVec2::ONE);
        let corners = survey
            .corners
            .map(|corner| Vec3::from(corner * metric.unit));
        let depth = if metric.has_view() {
            metric.cell_depth(corners, error * metric.unit)
        } else {
            Some(1.0)
        };
        let Some(depth) = depth else {
            return true;
        };
        let allowed = (self.slack * metric.tolerance_at(depth)).min(UNBOUNDED);
        if error > allowed
            && let Region::Node(cursor) = region
        {
            error = self
                .flat_error(simd, cursor, survey.axes, allowed)
                .unwrap_or(error);
        }

        if error > allowed {
            let can_split = self.can_split(tile);
            let can_descend = can_split && region.has_children();
            if can_descend && stray > RESIDUAL_SHARE * allowed {
                return false;
            }
            let mut rates = survey.bend.rates(allowed.max(1.2 * stray));
            let most = rates.max_element();
            let is_close_up = most > FEW_SEGMENTS && !metric.sees_evenly(corners, depth);
            let is_costly = can_descend && stray > 0.0 && rates.element_product() > FEW_CELLS
                || most > MANY_SEGMENTS && splits < FREE_SPLITS;
            if can_split && (is_close_up || is_costly || most == MAX_SEGMENTS) {
                return false;
            }
            if is_close_up {
                rates = rates.min(UVec2::splat(MOST_IN_A_CLOSE_UP));
            }
            error = error.min(survey.bend.error_at(rates));
            for (axis, zones) in self.zones.iter_mut().enumerate() {
                zones::raise(zones, ranges[axis], rates[axis]);
            }
        }
        let seen = error * metric.unit / depth;
        self.error = Some(self.error.map_or(seen, |worst| worst.max(seen)));
        true
    }

    /// The error of the tile whose net is loaded as one flat block, if that is `allowed`. Where only
    /// the residual of a proxy stands in the way, its children take its place.
    #[inline(always)]
    fn flat_error<S: Simd>(
        &mut self,
        simd: S,
        mut cursor: Cursor,
        axes: Mat3A,
        allowed: f32,
    ) -> Option<f32> {
        let slab = Slab::new(&self.net, axes)?;
        let tile = cursor.node().area;
        let mut end = cursor;
        end.skip();
        let mut reach = Reach::default();
        loop {
            let Rectangle { low, high } = cursor.node().area;
            let on_sides = BVec4A::new(
                low.y == tile.low.y,
                high.x == tile.high.x,
                high.y == tile.high.y,
                low.x == tile.low.x,
            );
            let [own, with_residual] = slab.reach(simd, &self.net, on_sides);
            if slab.error(reach.max(with_residual)) <= allowed {
                reach = reach.max(with_residual);
                cursor.skip();
            } else if cursor.has_children() && slab.error(reach.max(own)) <= allowed {
                cursor.descend();
            } else {
                return None;
            }
            if cursor.place == end.place {
                return Some(slab.error(reach));
            }
            self.load(cursor);
        }
    }

    fn load(&mut self, cursor: Cursor) {
        cursor.load(&mut self.net);
        self.net_count += 1;
    }

    /// A split adds at most two zones to a ruler, and its parts must start on a zone's grain. The
    /// strips beside a crease always do: the sharpest is 2⁻¹⁰ of its face.
    fn can_split(&self, tile: Rectangle) -> bool {
        let size = tile.high - tile.low;
        (size.x | size.y).is_multiple_of(2 * GRAIN)
            && self.zones.iter().all(|zones| zones.len() + 2 <= MAX_ZONES)
    }
}
