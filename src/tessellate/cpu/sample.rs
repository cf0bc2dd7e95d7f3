//! Evaluates any face at any place, from its pieces or from its patch trees. The twin of
//! `displace/on_pieces.wgsl` and `displace/on_trees.wgsl`.

use fearless_simd::Level;
use glam::{UVec2, Vec2, Vec3, Vec3A, Vec4};

use super::cage::refine;
use super::cage::trees::{Evaluator, Forest};
use super::face::Face;
use super::lanes::bernstein;
use super::net::{MAX_ORDER, Net};
use super::texture::Sampler;
use crate::patch::layout::to_parameters;
use crate::spline::Bounds;
use crate::tessellate::cage::{CagePose, CageTables};
use crate::tessellate::nets::Precision;
use crate::tessellate::packed::Packed;

/// Below this, the cross product of a piece's derivatives is mostly rounding.
const VANISHING: f32 = 2e-5;
/// The normal is then taken so far toward the middle of the piece.
const INWARD_STEP: f32 = 1.0 / 1024.0;

/// Faces as they stand before they are displaced.
pub(crate) struct BaseSurface<'a> {
    pub packed: &'a Packed,
    pub precision: Precision,
    /// For faces with patch trees: their cage, and its points in one pose.
    posed: Option<(&'a CageTables, Vec<Vec4>)>,
}

/// In the mesh's units.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BasePoint {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
}

impl<'a> BaseSurface<'a> {
    /// No face is a grid of patches.
    pub fn of_pieces(packed: &'a Packed) -> Self {
        let faces = packed.tables.faces.iter();
        let of_caps = faces.map(|info| Face::new(packed, info).error_bound());
        let mut precision = packed.precision;
        precision.noise += f64::from(of_caps.fold(0.0, f32::max));
        Self {
            packed,
            precision,
            posed: None,
        }
    }

    pub fn of_cage(cage: &'a CageTables, pose: &CagePose) -> Self {
        Self {
            packed: &cage.packed,
            precision: pose.precision,
            posed: Some((cage, refine::all(cage, &pose.points))),
        }
    }

    /// A box around a face, measured from the origin.
    pub fn hull(&self, face: usize) -> Bounds {
        let Some((cage, points)) = &self.posed else {
            return self.packed.hull(face);
        };
        let trees = cage.trees.of_face(face).iter();
        let supports = trees.flat_map(|tree| cage.trees.supports_of(tree));
        let position =
            |&support: &u32| points[support as usize].truncate().as_dvec3() * self.precision.unit;
        Bounds::around(supports.map(position)).expect("a face has supports")
    }

    pub fn sampler(&self) -> BaseSampler<'_> {
        let posed = self.posed.as_ref();
        let forest = posed.map(|(cage, points)| Forest::new(Level::new(), cage, points));
        BaseSampler {
            surface: self,
            on_trees: forest.map(Evaluator::new),
            texture: None,
        }
    }
}

/// It keeps the nets that were last needed.
pub(crate) struct BaseSampler<'a> {
    surface: &'a BaseSurface<'a>,
    on_trees: Option<Evaluator<'a>>,
    /// With the number of its face.
    texture: Option<(usize, Sampler<'a>)>,
}

impl BaseSampler<'_> {
    /// At the (u, v) `at` of `face`.
    pub fn point(&mut self, face: usize, at: UVec2) -> BasePoint {
        let uv = self.uv(face, at);
        let (position, normal) = match &mut self.on_trees {
            Some(evaluator) => {
                let sample = evaluator.sample(face, at, self.surface.precision.unit as f32);
                (sample.position, sample.normal)
            }
            None => {
                let packed = self.surface.packed;
                let (net, area) = Face::new(packed, &packed.tables.faces[face]).piece_at(at);
                on_piece(&net, area.local(at))
            }
        };
        BasePoint {
            position,
            normal,
            uv,
        }
    }

    /// The texture coordinates alone.
    pub fn uv(&mut self, face: usize, at: UVec2) -> Vec2 {
        let packed = self.surface.packed;
        if let Some(info) = packed.tables.textures.get(face) {
            self.texture.take_if(|(own, _)| *own != face);
            let new = || (face, Sampler::new(Face::new(packed, info)));
            return self.texture.get_or_insert_with(new).1.at(at);
        }
        let info = &packed.tables.faces[face];
        let parameters = to_parameters(at).as_vec2();
        if info.has_caps() {
            return parameters;
        }
        let [left, right] = Face::new(packed, info).net(0).texture;
        let ends = left + (right - left) * parameters.x;
        Vec2::new(ends.x, ends.y).lerp(Vec2::new(ends.z, ends.w), parameters.y)
    }
}

/// The position and the normal at the piece's own parameters.
fn on_piece(net: &Net, at: Vec2) -> (Vec3, Vec3) {
    let [position, along_u, along_v] = jet(net, at);
    let mut normal = along_u.cross(along_v);
    if normal.length_squared() < VANISHING * VANISHING {
        let [_, along_u, along_v] = jet(net, at.lerp(Vec2::splat(0.5), INWARD_STEP));
        normal = (along_u.normalize_or_zero()).cross(along_v.normalize_or_zero());
    }
    (net.place(position), normal.normalize_or(Vec3A::Z).into())
}

/// A point and its two derivatives, in the net's units.
fn jet(net: &Net, at: Vec2) -> [Vec3A; 3] {
    let [value, along_u, along_v] = match net.info.degree() {
        [3, 3] => homogeneous_jet::<4>(net, [3, 3], at),
        degree => homogeneous_jet::<MAX_ORDER>(net, degree, at),
    };
    let inverse = value.w.recip();
    let point = Vec3A::from_vec4(value) * inverse;
    let slope = |along: Vec4| (Vec3A::from_vec4(along) - along.w * point) * inverse;
    [point, slope(along_u), slope(along_v)]
}

/// Derivatives are sums of differences, so that they keep their digits beside a collapsed side.
#[inline(always)]
fn homogeneous_jet<const ORDER: usize>(net: &Net, [m, n]: [usize; 2], at: Vec2) -> [Vec4; 3] {
    let (of_columns, of_column_steps) = bernstein::<f32, ORDER>(m, at.x, 1.0 - at.x, 1.0);
    let (of_rows, of_row_steps) = bernstein::<f32, ORDER>(n, at.y, 1.0 - at.y, 1.0);
    let [mut value, mut along_u, mut along_v] = [Vec4::ZERO; 3];
    let mut last_point = Vec4::ZERO;
    for (j, row) in net.points.chunks_exact(m + 1).take(n + 1).enumerate() {
        let mut point = row[0] * of_columns[0];
        let mut slope = Vec4::ZERO;
        for i in 0..m {
            point += row[i + 1] * of_columns[i + 1];
            slope += (row[i + 1] - row[i]) * of_column_steps[i];
        }
        value += point * of_rows[j];
        along_u += slope * of_rows[j];
        if j > 0 {
            along_v += (point - last_point) * of_row_steps[j - 1];
        }
        last_point = point;
    }
    [value, along_u, along_v]
}
