//! A file's own tangents, each kept as its *twist* against the tangent that the texture coordinates imply.
//!
//! A pose turns both alike, so a twist needs no skinning, and holds in a mirrored instance too.

use glam::{Vec3, Vec4};

use crate::tessellate::Vertex;
use crate::tessellate::streams::tangents::tangents;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Twist {
    /// Of the angle from the implied tangent toward the implied bitangent.
    pub cosine: f32,
    pub sine: f32,
    /// −1 if the file's bitangent is on the other side, and otherwise 1.
    pub handedness: f32,
}

impl Twist {
    pub const NONE: Self = Self {
        cosine: 1.0,
        sine: 0.0,
        handedness: 1.0,
    };

    /// For each of `vertices`, whose tangents are `given`.
    pub fn of_mesh(
        vertices: &[Vertex],
        triangles: &[[u32; 3]],
        given: impl Iterator<Item = Vec4>,
    ) -> Vec<Self> {
        let implied = tangents(vertices, triangles);
        let twist = |((vertex, implied), given): ((&Vertex, Vec4), Vec4)| {
            let [tangent, bitangent] = frame(vertex, implied);
            let turn = glam::Vec2::new(
                given.truncate().dot(tangent),
                given.truncate().dot(bitangent),
            );
            let turn = turn.normalize_or(glam::Vec2::X);
            Self {
                cosine: turn.x,
                sine: turn.y,
                handedness: if given.w * implied.w < 0.0 { -1.0 } else { 1.0 },
            }
        };
        vertices.iter().zip(implied).zip(given).map(twist).collect()
    }

    /// The file's tangent at a `vertex` that has this `implied` one now.
    pub fn apply(self, vertex: &Vertex, implied: Vec4) -> Vec4 {
        let [tangent, bitangent] = frame(vertex, implied);
        (self.cosine * tangent + self.sine * bitangent).extend(self.handedness * implied.w)
    }
}

fn frame(vertex: &Vertex, tangent: Vec4) -> [Vec3; 2] {
    let normal = Vec3::from(vertex.normal).normalize_or(Vec3::Z);
    [
        tangent.truncate(),
        tangent.w * normal.cross(tangent.truncate()),
    ]
}
