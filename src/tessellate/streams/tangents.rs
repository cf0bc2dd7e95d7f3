//! Tangents for a mesh in main memory, from its triangles.

use glam::{IVec2, IVec3, Vec2, Vec3, Vec4};

use crate::hashed::HashMap;
use crate::tessellate::Vertex;

/// What vertices must have in common to share a tangent. Twins round their normals and their
/// texture coordinates differently, so those are rounded further.
#[derive(PartialEq, Eq, Hash)]
struct Likeness {
    position: [u32; 3],
    normal: IVec3,
    uv: IVec2,
    is_mirrored: bool,
}

/// A tangent for each vertex, as [`Streams::with_tangents`](crate::Streams::with_tangents) defines it. As in
/// MikkTSpace, it is the mean of those of its triangles, each weighted by its angle there.
pub(crate) fn tangents(vertices: &[Vertex], triangles: &[[u32; 3]]) -> Vec<Vec4> {
    // For each vertex: the sums over its triangles that do not mirror the texture, and over those that do.
    let mut sums = vec![[Vec3::ZERO; 2]; vertices.len()];
    for triangle in triangles {
        let corners = triangle.map(|vertex| vertices[vertex as usize]);
        let points = corners.map(|corner| Vec3::from(corner.position).as_dvec3());
        let uvs = corners.map(|corner| Vec2::from(corner.uv).as_dvec2());
        let [first, second] = [1, 2].map(|k| uvs[k] - uvs[0]);
        let area = first.perp_dot(second);
        let along_u =
            ((points[1] - points[0]) * second.y - (points[2] - points[0]) * first.y) / area;
        for k in 0..3 {
            let normal = Vec3::from(corners[k].normal).as_dvec3();
            let [ahead, behind] = [1, 2].map(|step| points[(k + step) % 3] - points[k]);
            let facing = ahead.cross(behind);
            let angle = facing.length().atan2(ahead.dot(behind));
            let tangent = along_u.reject_from_normalized(normal).normalize_or_zero();
            let is_mirrored = area * facing.dot(normal) < 0.0;
            sums[triangle[k] as usize][usize::from(is_mirrored)] += (angle * tangent).as_vec3();
        }
    }

    let likeness = |vertex: &Vertex, [plain, mirrored]: [Vec3; 2]| Likeness {
        position: vertex.position.map(f32::to_bits),
        normal: (50.0 * Vec3::from(vertex.normal) + 0.3).floor().as_ivec3(),
        uv: (2e3 * Vec2::from(vertex.uv) + 0.3).floor().as_ivec2(),
        is_mirrored: mirrored.length_squared() > plain.length_squared(),
    };
    let mut shared: HashMap<Likeness, Vec3> = HashMap::default();
    for (vertex, &sums) in vertices.iter().zip(&sums) {
        let key = likeness(vertex, sums);
        let own = sums[usize::from(key.is_mirrored)];
        *shared.entry(key).or_default() += own;
    }
    let tangent = |(vertex, &sums): (&Vertex, &[Vec3; 2])| {
        let key = likeness(vertex, sums);
        let normal = Vec3::from(vertex.normal).normalize_or(Vec3::Z);
        let direction = shared[&key].reject_from_normalized(normal).try_normalize();
        // Texture coordinates that are all alike have no direction.
        let direction = direction.unwrap_or_else(|| normal.any_orthonormal_vector());
        direction.extend(if key.is_mirrored { -1.0 } else { 1.0 })
    };
    vertices.iter().zip(&sums).map(tangent).collect()
}
