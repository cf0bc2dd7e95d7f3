//! Points of the displaced surface.

use glam::{Vec2, Vec3, Vec4};

use super::base::{BaseSurface, NONE, Point, Tile, Triangle};
use super::{Demand, HeightMap};
use crate::tessellate::Vertex;

pub(super) struct DisplacedSurface<'a> {
    pub base: &'a BaseSurface,
    pub map: &'a HeightMap,
    pub demand: &'a Demand,
}

/// A point of a patch, before it is displaced.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub base: Vec3,
    pub normal: Vec3,
    pub tangents: [Vec3; 2],
    pub uv: Vec2,
    pub height: f32,
}

impl Sample {
    pub fn displaced(&self) -> Vec3 {
        self.base + self.height * self.normal
    }
}

/// A Bézier curve and its derivative, by Horner's rule for the two curves of one degree less.
fn bezier(degree: u32, t: f32, point: impl Fn(u32) -> [Vec4; 2]) -> [[Vec4; 2]; 2] {
    let mut previous = point(0);
    let mut sums = [[Vec4::ZERO; 2]; 2];
    let mut weight = 1.0;
    for k in 0..degree {
        let next = point(k + 1);
        for lane in 0..2 {
            sums[0][lane] = (1.0 - t) * sums[0][lane] + weight * previous[lane].lerp(next[lane], t);
            sums[1][lane] =
                (1.0 - t) * sums[1][lane] + weight * degree as f32 * (next[lane] - previous[lane]);
        }
        weight *= t * (degree - 1 - k) as f32 / (k + 1) as f32;
        previous = next;
    }
    sums
}

pub(super) fn texture_at(tile: &Tile, place: Vec2) -> Vec2 {
    let [a, b, c, d] = tile.uvs;
    a.lerp(b, place.x).lerp(d.lerp(c, place.x), place.y)
}

impl DisplacedSurface<'_> {
    /// The point and its two derivatives.
    fn jet(&self, tile: &Tile, place: Vec2) -> [Vec3; 3] {
        let columns = tile.degrees >> 8;
        let row = |i: u32| {
            let point = |j: u32| {
                let index = tile.net + i * (columns + 1) + j;
                [self.base.nets[index as usize], Vec4::ZERO]
            };
            bezier(columns, place.y, point).map(|lanes| lanes[0])
        };
        let [[value, along_v], [along_u, _]] = bezier(tile.degrees & 255, place.x, row);
        let point = value.truncate() / value.w;
        let slope = |along: Vec4| (along.truncate() - along.w * point) / value.w;
        [tile.anchor + point, slope(along_u), slope(along_v)]
    }

    pub fn height(&self, tile: &Tile, uv: Vec2) -> f32 {
        tile.share * self.demand.scale * (self.map.value(self.map.place(uv)) - self.demand.midlevel)
    }

    pub fn sample(&self, tile: u32, place: Vec2) -> Sample {
        let tile = &self.base.tiles[tile as usize];
        let [base, mut u, mut v] = self.jet(tile, place);
        if u.cross(v).length() <= 1e-4 * (u.length_squared() + v.length_squared()) {
            [_, u, v] = self.jet(tile, place.lerp(Vec2::splat(0.5), 1e-3));
        }
        let uv = texture_at(tile, place);
        Sample {
            base,
            normal: tile.sign
                * u.normalize_or_zero()
                    .cross(v.normalize_or_zero())
                    .normalize_or(Vec3::Z),
            tangents: [u, v],
            uv,
            height: self.height(tile, uv),
        }
    }

    /// Every patch gets the same position for a point of a seam, because one of them owns it.
    pub fn position(&self, tile: u32, point: Point) -> Vec3 {
        if point.border == NONE {
            return self.sample(tile, point.place).displaced();
        }
        let borders = &self.base.borders;
        let on = |border: u32, along: f32| {
            let border = &borders[border as usize];
            self.sample(border.tile, border.start.lerp(border.end, along))
        };
        if point.along == 0.0 {
            let border = &borders[point.border as usize];
            let owner = on(border.corner, 0.0);
            return owner.base + owner.height * border.miter;
        }
        if borders[point.border as usize ^ 1].tile == NONE {
            return on(point.border, point.along).displaced();
        }
        let along = if point.border.is_multiple_of(2) {
            point.along
        } else {
            1.0 - point.along
        };
        let owner = on(point.border & !1, along);
        let other = on(point.border | 1, 1.0 - along).normal;
        owner.base
            + owner.height * (owner.normal + other) / (1.0 + owner.normal.dot(other)).max(0.25)
    }

    /// Its normal takes the slope of the heights over about a texel.
    pub fn vertex(&self, triangle: &Triangle, corner: usize) -> Vertex {
        let point = triangle.points[corner];
        let tile = &self.base.tiles[triangle.tile as usize];
        let own = self.sample(triangle.tile, point.place);
        let tangent = |axis: usize| {
            let texels = (texture_at(tile, point.place + Vec2::AXES[axis]) - own.uv)
                * self.demand.map_size.as_vec2();
            let step = (0.5 / texels.length()).clamp(1e-4, 0.02) * Vec2::AXES[axis];
            let ends = [point.place - step, point.place + step]
                .map(|place| place.clamp(Vec2::ZERO, Vec2::ONE));
            let [back, ahead] = ends.map(|place| self.sample(triangle.tile, place));
            let rise = ahead.height * ahead.normal - back.height * back.normal;
            own.tangents[axis] + rise / (ends[1] - ends[0])[axis]
        };
        let [u, v] = [0, 1].map(|axis| tangent(axis).normalize_or_zero());
        let squares: f32 = own.tangents.map(Vec3::length_squared).into_iter().sum();
        let has_no_area = own.tangents[0].cross(own.tangents[1]).length() < 1e-2 * squares;
        let is_pole = has_no_area && point.border != NONE && point.along == 0.0;
        let normal = if is_pole {
            own.normal
        } else {
            (tile.sign * u.cross(v)).normalize_or(own.normal)
        };
        Vertex {
            position: self.position(triangle.tile, point).into(),
            normal: normal.into(),
            uv: own.uv.into(),
        }
    }
}
