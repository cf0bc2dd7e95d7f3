//! Looks texture coordinates up in a surface of their own. The twin of `texture.wgsl`.

use glam::{UVec2, Vec2, Vec3A, Vec4};

use super::face::{Face, side_point};
use super::net::Net;
use crate::patch::layout::{Rectangle, from_parameters};
use crate::tessellate::Vertex;
use crate::tessellate::packed::Packed;
use crate::tessellate::tables::{Kernel, Part};

/// `vertices` come with their face's parameters in place of texture coordinates.
pub(super) fn evaluate(texture: Face, vertices: &mut [Vertex]) {
    let mut sampler = Sampler::new(texture);
    for vertex in vertices {
        let at = from_parameters(vertex.uv.into());
        vertex.uv = sampler.at(at).into();
    }
}

/// The texture of one face, with the piece that was last needed.
pub(super) struct Sampler<'a> {
    texture: Face<'a>,
    piece: Option<(Net<'a>, Rectangle)>,
}

impl<'a> Sampler<'a> {
    #[inline]
    pub fn new(texture: Face<'a>) -> Self {
        Self {
            texture,
            piece: None,
        }
    }

    /// At the face's (u, v).
    #[inline(always)]
    pub fn at(&mut self, at: UVec2) -> Vec2 {
        // Loop's pieces are triangles, so their areas do not tell which has a point.
        if self.texture.info.kernel() != Kernel::Cubic {
            return self.texture.position(at).truncate();
        }
        let (net, area) = match &mut self.piece {
            Some(piece) if at.clamp(piece.1.low, piece.1.high) == at => piece,
            other => other.insert(self.texture.piece_at(at)),
        };
        net.place(on_bicubic(net.bicubic(), area.local(at)))
            .truncate()
    }
}

#[inline(always)]
fn on_bicubic(points: &[Vec4; 16], at: Vec2) -> Vec3A {
    let (t, s) = (at, 1.0 - at);
    let weights = [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
    let mut sum = Vec4::ZERO;
    for (row, across) in points.as_chunks::<4>().0.iter().zip(weights) {
        let first = row[0] * weights[0].x + row[1] * weights[1].x;
        sum += (first + (row[2] * weights[2].x + row[3] * weights[3].x)) * across.y;
    }
    Vec3A::from_vec4(sum)
}

/// The texture coordinates at the start of each part, if there are any. They lie on the deepest
/// pieces, which are slow to find.
pub(in crate::tessellate) fn corner_uvs(packed: &Packed) -> Vec<Vec2> {
    let tables = &packed.tables;
    let at_start = |part: &Part| {
        let texture = Face::new(packed, tables.textures.get(part.face as usize)?);
        Some(Sampler::new(texture).at(side_point(part.side, part.start)))
    };
    tables.parts.iter().map_while(at_start).collect()
}
