//! The surface before it is displaced, in the form that both devices read. The fields of the records
//! are described in `displace/base.wgsl`.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DVec2, DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use crate::mesh::{DirectedEdge, FaceId, VertexId};
use crate::patch::{PatchSet, SidePart};
use crate::spline::Bounds;
use crate::tessellate::origin_for;

pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Tile {
    pub anchor: Vec3,
    pub share: f32,
    pub uvs: [Vec2; 4],
    pub net: u32,
    pub degrees: u32,
    pub sign: f32,
    pub gap: f32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Border {
    pub start: Vec2,
    pub end: Vec2,
    pub miter: Vec3,
    pub tile: u32,
    pub corner: u32,
    pub unused: [u32; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Point {
    pub place: Vec2,
    pub border: u32,
    pub along: f32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Triangle {
    pub points: [Point; 3],
    pub tile: u32,
    pub sides: u32,
    pub error_ratio: f32,
    pub slot: u32,
}

/// What a side of a triangle lies on.
pub(super) const INSIDE: u32 = 0;
pub(super) const ON_SEAM: u32 = 1;
pub(super) const ON_POLE: u32 = 2;

impl Triangle {
    pub(super) fn new(tile: u32, points: [Point; 3], kinds: [u32; 3]) -> Self {
        Self {
            points,
            tile,
            sides: kinds[0] | kinds[1] << 2 | kinds[2] << 4,
            error_ratio: -1.0,
            slot: 0,
        }
    }

    pub(super) fn kind(&self, side: usize) -> u32 {
        self.sides >> (2 * side) & 3
    }
}

#[derive(Debug)]
pub(crate) struct BaseSurface {
    pub origin: DVec3,
    pub bounds: Bounds,
    pub nets: Vec<Vec4>,
    /// One for each patch, and two for each edge.
    pub tiles: Vec<Tile>,
    pub borders: Vec<Border>,
    /// The coarsest mesh, patch after patch.
    pub triangles: Vec<Triangle>,
}

fn number(edge: DirectedEdge) -> u32 {
    2 * edge.edge().index() as u32 + u32::from(!edge.is_forward())
}

/// The parameters of a patch at the fraction `t` of a part of its side.
fn place(part: SidePart, t: f64) -> DVec2 {
    const CORNERS: [DVec2; 5] = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y, DVec2::ZERO];
    CORNERS[part.side.index()].lerp(CORNERS[part.side.index() + 1], part.parameter(t))
}

impl BaseSurface {
    /// `is_displaced` is asked of each patch.
    pub fn new(set: &PatchSet, is_displaced: impl Fn(usize) -> bool) -> Self {
        let mut base = Self {
            origin: origin_for(set.bounds()),
            bounds: set.bounds(),
            nets: Vec::new(),
            tiles: Vec::new(),
            borders: borders(set),
            triangles: Vec::new(),
        };
        for (id, patch) in set.patches().iter().enumerate() {
            let anchor = patch.points()[0];
            let [u, v] = patch.degree();
            base.tiles.push(Tile {
                anchor: (anchor - base.origin).as_vec3(),
                share: is_displaced(id).into(),
                uvs: patch.uvs().map(|uv| uv.as_vec2()),
                net: base.nets.len() as u32,
                degrees: (u | v << 8) as u32,
                sign: if set.is_flipped(id) { -1.0 } else { 1.0 },
                gap: set.gap(id) as f32,
            });
            let points = (0..patch.points().len()).map(|k| patch.homogeneous_point(k, anchor));
            base.nets.extend(points.map(|point| point.as_vec4()));
            base.add_triangles(set, id);
        }
        base
    }

    /// A fan around the middle of a patch.
    fn add_triangles(&mut self, set: &PatchSet, patch: usize) {
        let around = set.topology().face_edges(FaceId::new(patch));
        let edges: Vec<u32> = around.map(number).collect();
        let middle = Point {
            place: Vec2::splat(0.5),
            border: NONE,
            along: 0.0,
        };
        for (k, &border) in edges.iter().enumerate() {
            let next = edges[(k + 1) % edges.len()];
            let Border { start, end, .. } = self.borders[border as usize];
            let onward = self.borders[next as usize].start;
            let at = |place: Vec2, border: u32| Point {
                place,
                border,
                along: 0.0,
            };
            let mut add = |from: Point, to: Point, kind: u32| {
                self.triangles.push(Triangle::new(
                    patch as u32,
                    [from, to, middle],
                    [kind, INSIDE, INSIDE],
                ));
            };
            add(at(start, border), at(end, next), ON_SEAM);
            if end.distance(onward) > 0.5 {
                add(at(end, next), at(onward, next), ON_POLE);
            }
        }
    }

    /// A box around all that `reach` can make of it. A sharp corner moves up to three times as far.
    pub fn bounds_within(&self, reach: f64) -> Bounds {
        Bounds {
            min: self.bounds.min - MAX_MITER * reach,
            max: self.bounds.max + MAX_MITER * reach,
        }
    }
}

const MAX_MITER: f64 = 3.0;

fn borders(set: &PatchSet) -> Vec<Border> {
    let topology = set.topology();
    let vertices = (0..topology.vertices().len())
        .into_par_iter()
        .with_min_len(256);
    let miters: Vec<Vec3> = vertices
        .map(|vertex| miter(set, VertexId::new(vertex)))
        .collect();
    let border = |edge: DirectedEdge| {
        let Some(part) = set.part(edge) else {
            return Border {
                tile: NONE,
                ..Border::zeroed()
            };
        };
        let vertex = topology.start(edge);
        Border {
            start: place(part, 0.0).as_vec2(),
            end: place(part, 1.0).as_vec2(),
            miter: miters[vertex.index()],
            tile: part.patch,
            corner: number(set.corner_edge(vertex)),
            unused: [0; 3],
        }
    };
    topology
        .edges()
        .flat_map(|edge| [edge.forward(), edge.forward().reversed()])
        .map(border)
        .collect()
}

/// The step that comes nearest to lifting every patch at a vertex by 1.
fn miter(set: &PatchSet, vertex: VertexId) -> Vec3 {
    /// How strongly it is drawn to the mean normal, where the normals leave it free.
    const PULL: f64 = 1e-3;
    let mut sum = DVec3::ZERO;
    let mut squares = DMat3::from_diagonal(DVec3::splat(PULL));
    for part in set
        .topology()
        .vertex_edges(vertex)
        .filter_map(|edge| set.part(edge))
    {
        let at = place(part, 0.0);
        let sign = if set.is_flipped(part.patch as usize) {
            -1.0
        } else {
            1.0
        };
        let normal = sign * set.patches()[part.patch as usize].normal(at.x, at.y);
        sum += normal;
        squares += DMat3::from_cols(normal.x * normal, normal.y * normal, normal.z * normal);
    }
    (squares.inverse() * (sum + PULL * sum.normalize_or_zero()))
        .clamp_length_max(MAX_MITER)
        .as_vec3()
}
