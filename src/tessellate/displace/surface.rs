//! Points and normals of the displaced surface. The twin of `displace/surface.wgsl` and `displace/lift.wgsl`.

use glam::{Mat3, UVec2, Vec2, Vec3};

use super::border::{Location, Sharing, part_under, sharing};
use super::displacement::{Displacement, MAX_MITER, Source};
use super::table::DisplacementTable;
use crate::patch::layout::ONE;
use crate::tessellate::Vertex;
use crate::tessellate::cpu::sample::{BasePoint, BaseSampler, BaseSurface};
use crate::tessellate::nets::Precision;
use crate::tessellate::tables::{NONE, Tables};

/// The tangents at a vertex are differences over so much of its face.
const TANGENT_STEP: u32 = ONE >> 8;

pub(crate) struct DisplacedSurface<'a> {
    pub base: BaseSurface<'a>,
    pub table: &'a DisplacementTable,
}

impl DisplacedSurface<'_> {
    pub fn tables(&self) -> &Tables {
        &self.base.packed.tables
    }

    pub fn precision(&self) -> Precision {
        self.table.precision(&self.base.precision)
    }

    pub(super) fn sampler(&self) -> Sampler<'_> {
        Sampler {
            tables: self.tables(),
            table: self.table,
            base: self.base.sampler(),
            to_object: self.table.to_object.as_mat3(),
        }
    }
}

/// A point as its own face has it.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub base: BasePoint,
    /// The step that raises it by a height of 1.
    pub lift: Vec3,
    /// The texture coordinates that the displacement is looked up at, and what it has there.
    pub uv: Vec2,
    pub value: f32,
    pub height: f32,
}

impl Sample {
    pub fn position(&self) -> Vec3 {
        self.base.position + self.height * self.lift
    }
}

/// One thread's way to sample a surface.
pub(super) struct Sampler<'a> {
    pub tables: &'a Tables,
    pub table: &'a DisplacementTable,
    base: BaseSampler<'a>,
    to_object: Mat3,
}

impl Sampler<'_> {
    /// The normal in the space where heights are lengths.
    fn placed(&self, normal: Vec3) -> Vec3 {
        (self.to_object.transpose() * normal).normalize_or_zero()
    }

    pub fn sample(&mut self, face: u32, at: UVec2) -> Sample {
        let base = self.base.point(face as usize, at);
        let mut sample = Sample {
            base,
            lift: self.to_object * self.placed(base.normal),
            uv: base.uv,
            value: 0.0,
            height: 0.0,
        };
        if let Some(displacement) = self.table.of_face(face as usize) {
            sample.uv = displacement.transform.transform_point2(base.uv);
            sample.value = displacement.value(sample.uv);
            sample.height = displacement.height(sample.value);
        }
        sample
    }

    pub fn height(&mut self, Location { face, at }: Location) -> f32 {
        let Some(displacement) = self.table.of_face(face as usize) else {
            return 0.0;
        };
        let uv = self.base.uv(face as usize, at);
        displacement.height(displacement.value(displacement.transform.transform_point2(uv)))
    }

    /// With the position that its own face gives it. Its normal takes the slope of the heights over one texel.
    pub fn vertex(&mut self, location: Location) -> Vertex {
        let own = self.sample(location.face, location.at);
        Vertex {
            position: own.position().into(),
            normal: (self.normal(location, &own).unwrap_or(own.base.normal)).into(),
            uv: own.base.uv.into(),
        }
    }

    /// `None` where the heights have no slope that can be told.
    fn normal(&mut self, location: Location, own: &Sample) -> Option<Vec3> {
        let displacement = self.table.of_face(location.face as usize)?;
        let slope = displacement.scale as f32 * gradient(displacement, own.uv);
        let normal = own.base.normal;
        let [(base_u, along_u), (base_v, along_v)] = self.neighbours(location)?.map(|at| {
            let other = self.sample(location.face, at);
            let step = other.base.position - own.base.position;
            let level = step + own.height * (other.lift - own.lift);
            let rise = slope.dot(other.uv - own.uv) * own.lift;
            let tangent = level.reject_from_normalized(normal) + rise;
            (step.normalize_or_zero(), tangent.normalize_or_zero())
        });
        let turn = base_u.cross(base_v).dot(normal);
        let displaced = (turn.signum() * along_u.cross(along_v)).try_normalize();
        displaced.filter(|_| turn.abs() > 1e-3)
    }

    /// Two points of the face that are near `location`, in different directions.
    fn neighbours(&self, location: Location) -> Option<[UVec2; 2]> {
        let at = location.at;
        if part_under(self.tables, location).is_some_and(|part| part.seam == NONE)
            || at == UVec2::X * ONE && self.tables.faces[location.face as usize].is_pole(0)
        {
            // The texture of a cage closes at the tip of a triangle. Any other has no slope on a pole.
            let beside_tip = [0, ONE].map(|u| UVec2::new(u, TANGENT_STEP));
            return (!self.tables.textures.is_empty()).then_some(beside_tip);
        }
        let inward = |t: u32| match t < ONE / 2 {
            true => t + TANGENT_STEP,
            false => t - TANGENT_STEP,
        };
        Some([at.with_x(inward(at.x)), at.with_y(inward(at.y))])
    }

    /// The position that all faces give a point of the border. `rings` are those of the tables.
    pub fn shared_position(&mut self, location: Location, rings: &[u32]) -> Vec3 {
        let locations = match sharing(self.tables, location) {
            Sharing::Alone => vec![location],
            Sharing::Seam { twin, is_owner } if is_owner => vec![location, twin],
            Sharing::Seam { twin, .. } => vec![twin, location],
            Sharing::Corner(corner) => {
                let part = |&id: &u32| &self.tables.parts[id as usize];
                let first = rings.partition_point(|id| part(id).corner < corner);
                let ring = rings[first..].iter().map(part);
                let ring = ring.take_while(|part| part.corner == corner);
                ring.map(Location::of_part).collect()
            }
        };
        let owner = self.sample(locations[0].face, locations[0].at);
        let mut miter = Miter::default();
        for Location { face, at } in locations {
            let normal = self.base.point(face as usize, at).normal;
            miter.add(self.placed(normal));
        }
        owner.base.position + owner.height * (self.to_object * miter.step())
    }
}

/// By the texture coordinates, over one texel.
fn gradient(displacement: &Displacement, uv: Vec2) -> Vec2 {
    let Source::Map(map) = &*displacement.source else {
        return Vec2::ZERO;
    };
    let level = &map.levels[0];
    let place = level.place(uv);
    let rise = |axis: Vec2| level.value(place + 0.5 * axis) - level.value(place - 0.5 * axis);
    Vec2::from(Vec2::AXES.map(rise)) * level.size.as_vec2()
}

/// Finds the step that comes nearest to raising each of some faces by 1, by least squares.
struct Miter {
    sum: Vec3,
    squares: Mat3,
}

impl Default for Miter {
    fn default() -> Self {
        Self {
            sum: Vec3::ZERO,
            squares: Mat3::ZERO,
        }
    }
}

impl Miter {
    /// Faces whose normals differ by less than about its root count as one.
    const DAMPING: f32 = 1e-3;

    fn add(&mut self, normal: Vec3) {
        self.sum += normal;
        self.squares += Mat3::from_cols(normal.x * normal, normal.y * normal, normal.z * normal);
    }

    /// It starts along the mean normal, which is right for one face or two, and corrects that once.
    fn step(&self) -> Vec3 {
        let along = self.sum.dot(self.squares * self.sum).max(1e-12);
        let first = self.sum * (self.sum.length_squared() / along);
        let damped = self.squares + Mat3::from_diagonal(Vec3::splat(Self::DAMPING));
        let correction = damped.inverse() * (self.sum - self.squares * first);
        (first + correction).clamp_length_max(MAX_MITER)
    }
}
