//! How far a cell is from the displaced surface, and which way to halve it. The twin of `displace/measure.wgsl`.
//!
//! The error has two shares. The *roughness* is how far the heights are from the planes of the cell's two
//! triangles, and is bounded. The *sag* is how far the surface would be from those triangles if its
//! heights were on those planes, and is sampled.

use glam::{UVec2, Vec2, Vec3, Vec4};

use super::border::{Location, owner};
use super::cell::Cell;
use super::demand::Demand;
use super::displacement::Source;
use super::roughness::{Plane, Residuals};
use super::surface::{Sample, Sampler};
use crate::tessellate::creases::Creases;
use crate::tessellate::records::UNBOUNDED;
use crate::tessellate::settings::NORMAL_ERROR;

/// Where each side and each diagonal is sampled, and the factor for what is found there. Near its
/// ends that covers a narrow rounding, and in the middle a bend that is not quite even.
const STATIONS: [(f32, f32); 3] = [(0.2, 1.3), (0.5, 1.05), (0.8, 1.3)];
/// A side that is shorter than this in its face's parameters is as short as `f32` can tell.
const SHORTEST_SIDE: u32 = 1 << 7;
/// Beside a jump of the heights, a cell is at most so many times as long as that.
const CELL_OVER_JUMP: f32 = 16.0;
/// A cell is halved the way whose sides are farther off. So much of its error counts for the longer way too.
const PULL_OF_LENGTH: f32 = 0.3;
/// A side that sways by more than this share of the cell's width might fold its triangles over.
const SWAY_IN_WIDTH: f32 = 0.25;
/// With true normals, a cell whose blended normals are wrong is at most so many times as wide as the error allowed.
const BLURRED_WIDTH: f32 = 6.0;

/// What a cell is like, whatever the view.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measure {
    /// It is fine wherever so much is allowed. In the mesh's units.
    pub error: f32,
    /// It lies within this `margin` of the hull of these `positions`.
    pub positions: [Vec3; 4],
    pub margin: f32,
    /// The way to halve it, unless that would be of no use.
    pub axis: Option<u8>,
    /// The corner that the diagonal between its triangles starts at.
    pub diagonal: u8,
}

/// The point at the share `t` of the way from `a` to `b`.
fn toward(a: UVec2, b: UVec2, t: f32) -> UVec2 {
    let step = b.wrapping_sub(a).as_ivec2().as_vec2() * t;
    a.wrapping_add(step.as_ivec2().as_uvec2())
}

/// For each axis, the greater of the values of the two sides that it cuts.
fn by_axis(sides: Vec4) -> Vec2 {
    Vec2::new(sides.x.max(sides.z), sides.y.max(sides.w))
}

/// The two triangles of a cell. Its corners are counted from the start of its diagonal, as in
/// `roughness.rs`.
struct Facets {
    samples: [Sample; 4],
    positions: [Vec3; 4],
    /// Of each triangle. It is zero if neither has an area.
    normals: [Vec3; 2],
    /// Twice the area of the larger one.
    area: f32,
    planes: [Plane; 2],
}

impl Facets {
    fn new(samples: [Sample; 4]) -> Self {
        let positions @ [a, b, c, d] = samples.map(|sample| sample.position());
        let [first, second] = [(b - a).cross(c - a), (c - a).cross(d - a)];
        let area = first.length().max(second.length());
        // A triangle beside a pole has no plane of its own.
        let normal = |own: Vec3| match own.length() > 1e-3 * area {
            true => own.normalize_or_zero(),
            false => (first + second).normalize_or_zero(),
        };
        Self {
            samples,
            positions,
            normals: [first, second].map(normal),
            area,
            planes: Plane::of_cell(samples.map(|own| own.uv), samples.map(|own| own.value)),
        }
    }

    /// How far the value of `sample` is above the plane of a triangle. It lies at the share `t` of the
    /// way between two corners, which stands in where the texture coordinates tell nothing.
    fn residual(&self, sample: &Sample, triangle: usize, ends: [usize; 2], t: f32) -> f32 {
        let plane = &self.planes[triangle];
        let weights = plane.weights(sample.uv);
        let [first, last] = ends.map(|corner| self.samples[corner].value);
        match weights.abs().cmple(Vec2::splat(2.0)).all() {
            true => sample.value - plane.value(weights),
            false => sample.value - (first + t * (last - first)),
        }
    }
}

/// What the samples of a cell show. Sides are counted as in [`Facets`].
#[derive(Default)]
struct Survey {
    sag: Residuals,
    /// What each side is off by within the surface, as far as that shows.
    sway: [f32; 4],
    /// How far the normal on each side is from a blend of those at its ends.
    blur: [f32; 4],
}

impl Sampler<'_> {
    pub(super) fn measure(&mut self, cell: &Cell, demand: &Demand) -> Measure {
        let samples = cell.corners.map(|at| self.sample(cell.face, at));
        let positions = samples.map(|sample| sample.position());
        let pole = cell.pole(self.tables);
        let diagonal = match pole {
            Some(side) => side,
            None => self.better_diagonal(cell, positions),
        };
        let mut measure = Measure {
            error: 0.0,
            positions,
            margin: 0.0,
            axis: None,
            diagonal: diagonal as u8,
        };
        let lengths = Vec4::from([0, 1, 2, 3].map(|side| cell.length_of(side) as f32));
        let longest = by_axis(lengths);
        if longest.max_element() > demand.longest_side(self.tables, cell.face as usize) as f32 {
            measure.error = UNBOUNDED;
            measure.margin = UNBOUNDED;
            measure.axis = Some(u8::from(longest.y > longest.x));
        } else if demand.spacing == 0 {
            let facets = Facets::new([0, 1, 2, 3].map(|k| samples[(k + diagonal) % 4]));
            self.find_error(cell, &facets, demand, &mut measure);
        }
        let has_room = |axis: &u8| {
            let sides = [0, 2].map(|side| cell.length_of(side + usize::from(*axis)));
            sides[0].min(sides[1]) >= SHORTEST_SIDE
        };
        let is_noise = measure.error <= demand.goal.metric.least_tolerance;
        measure.axis = measure.axis.filter(|axis| has_room(axis) && !is_noise);
        measure
    }

    /// The one that passes nearer to the middle of the cell.
    fn better_diagonal(&mut self, cell: &Cell, [a, b, c, d]: [Vec3; 4]) -> usize {
        let center = toward(cell.corners[0], cell.corners[2], 0.5);
        let middle = self.sample(cell.face, center).position();
        let normal = (c - a)
            .normalize_or_zero()
            .cross((d - b).normalize_or_zero());
        usize::from((middle - b).dot(normal).abs() < 0.9 * (middle - a).dot(normal).abs())
    }

    /// Fills in the error, the margin and the axis.
    fn find_error(&mut self, cell: &Cell, facets: &Facets, demand: &Demand, measure: &mut Measure) {
        let is_triangle = cell.pole(self.tables).is_some();
        let turn = usize::from(measure.diagonal);
        let displacement = self.table.of_face(cell.face as usize);
        let lifts = facets.samples.iter().map(|sample| sample.lift.length());
        let longest_lift = lifts.fold(0.0, f32::max);
        let gain = longest_lift * displacement.map_or(0.0, |own| own.scale.abs() as f32);

        let uvs = facets.samples.map(|sample| sample.uv);
        let (mut roughness, slack) = match displacement.map(|own| &*own.source) {
            Some(Source::Map(map)) if gain > 0.0 => {
                map.residuals(uvs, facets.samples.map(|sample| sample.value))
            }
            Some(Source::Function { curvature, .. }) => {
                (Residuals::default(), bend(uvs, *curvature))
            }
            _ => Default::default(),
        };
        let survey = self.survey(cell, facets, turn, &mut roughness);
        let sway = Vec4::from(survey.sway);
        let error = gain * (roughness.error(is_triangle) + slack)
            + survey.sag.error(is_triangle).hypot(sway.max_element());

        let positions = facets.positions;
        let length = |side: usize| positions[side].distance(positions[(side + 1) % 4]);
        let lengths = Vec4::from([0, 1, 2, 3].map(length));
        let spans = by_axis(lengths);
        // What shows on no side is put down to the longer way: in the map, as far as it is roughness.
        let in_map = |side: usize| uvs[side].distance(uvs[(side + 1) % 4]);
        let in_map = by_axis(Vec4::from([0, 1, 2, 3].map(in_map)));
        let shares = |spans: Vec2| spans * spans / spans.length_squared().max(1e-30);
        let mut needs = by_axis(gain * roughness.of_sides() + survey.sag.of_sides() + sway)
            + PULL_OF_LENGTH * error * shares(spans)
            + gain * slack * shares(in_map);
        measure.error = error;

        let jump = longest_lift * self.jump(cell);
        if spans.max_element() > CELL_OVER_JUMP * jump && jump > error {
            measure.error = 2.0 * jump;
            needs = spans;
        } else if jump <= error {
            measure.error += jump;
        }
        if demand.goal.metric.true_normals != 0 {
            let is_blurred = Vec4::from(survey.blur).cmpgt(Vec4::splat(NORMAL_ERROR));
            let widths = by_axis(Vec4::select(is_blurred, lengths, Vec4::ZERO)) / BLURRED_WIDTH;
            if widths.max_element() > measure.error {
                measure.error = widths.max_element();
                needs = widths;
            }
        }
        measure.margin = 2.0 * (error + jump);
        measure.axis = Some((u8::from(needs.y > needs.x) + measure.diagonal) % 2);
    }

    /// Samples the sides and both diagonals. `roughness` is widened to hold what is found there.
    fn survey(
        &mut self,
        cell: &Cell,
        facets: &Facets,
        turn: usize,
        roughness: &mut Residuals,
    ) -> Survey {
        let info = &self.tables.faces[cell.face as usize];
        let displacement = self.table.of_face(cell.face as usize);
        let scale = displacement.map_or(0.0, |own| own.scale as f32);
        let mut survey = Survey::default();
        let lines = [[0, 1], [1, 2], [2, 3], [3, 0], [0, 2], [1, 3]];
        for (line, ends) in lines.into_iter().enumerate() {
            let [from, to] = ends.map(|corner| cell.corners[(corner + turn) % 4]);
            let [start, end] = ends.map(|corner| facets.positions[corner]);
            for (t, factor) in STATIONS {
                let triangle = usize::from(matches!(line, 2..=4) || line == 5 && t > 0.5);
                let sample = self.sample(cell.face, toward(from, to, t));
                let residual = facets.residual(&sample, triangle, ends, t);
                let point = sample.position() - scale * residual * sample.lift;
                let normal = facets.normals[triangle];
                let sag = factor * (point - facets.positions[0]).dot(normal);
                if line >= 4 {
                    roughness.triangles[triangle].include(residual);
                    survey.sag.triangles[triangle].include(sag);
                    continue;
                }
                roughness.sides[line].include(residual);
                survey.sag.sides[line].include(sag);

                let chord = end - start;
                let nearest = (point - start).dot(chord) / chord.length_squared().max(1e-30);
                let offset = point - start - nearest.clamp(0.0, 1.0) * chord;
                let aside = factor * (offset - normal * normal.dot(offset)).length();
                let side = (line + turn) % 4;
                let is_edge = !info.has_caps() || Creases(info.creases).are_on_sides().test(side);
                let normals = facets.samples.map(|corner| corner.base.normal);
                let mean = (normals[0] + normals[1] + normals[2] + normals[3]) / 4.0;
                let shown = match is_edge && cell.is_on_border(side) {
                    true => aside,
                    false => {
                        let width = facets.area / chord.length().max(1e-30);
                        let tilt = 0.5 * mean.distance(sample.base.normal);
                        (aside * tilt).max(aside - SWAY_IN_WIDTH * width)
                    }
                };
                survey.sway[line] = survey.sway[line].max(shown);
                let blend = normals[ends[0]].lerp(normals[ends[1]], nearest.clamp(0.0, 1.0));
                let blur = blend.normalize_or_zero().distance(sample.base.normal);
                survey.blur[line] = survey.blur[line].max(blur);
            }
        }
        survey
    }

    /// The most that the heights on its border differ from those of the faces that own those points.
    fn jump(&mut self, cell: &Cell) -> f32 {
        let mut jump: f32 = 0.0;
        for side in (0..4).filter(|&side| cell.is_on_border(side)) {
            let [a, b] = cell.ends_of(side);
            for at in [a, (a + b) >> 1, b] {
                let own = Location {
                    face: cell.face,
                    at,
                };
                let owner = owner(self.tables, own);
                if owner != own {
                    jump = jump.max((self.height(owner) - self.height(own)).abs());
                }
            }
        }
        jump
    }
}

/// A function is within half its `curvature` times r² of its plane over any triangle in a circle of radius r.
fn bend(uvs: [Vec2; 4], curvature: f32) -> f32 {
    let center = uvs.into_iter().sum::<Vec2>() / 4.0;
    let squares = uvs.map(|uv| uv.distance_squared(center));
    0.5 * curvature * Vec4::from(squares).max_element()
}
