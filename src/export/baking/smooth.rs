//! The smooth mesh of a figure, with its skin.

use glam::{Vec2, Vec3, Vec4};

use super::morphs;
use super::sampling::{Sample, samples};
use super::source::Source;
use crate::rig::{RigError, Skin, SkinVertex};
use crate::tessellate::{TriangleMesh, Vertex};

pub(super) struct Baked {
    /// In the bind pose, with a patch for each submesh.
    pub mesh: TriangleMesh,
    pub colors: Vec<Vec4>,
    pub skin: Skin,
}

pub(super) fn bake(source: &Source) -> Result<Baked, RigError> {
    let Source { figure, mesh, .. } = source;
    let samples = samples(source);
    // Twins take their weights from the first of them, so that no pose opens a crack.
    let points = firsts_alike(&mesh.position_ids, |_, _| true);
    // An engine skins each vertex, so faces share those that they can.
    let normal = |vertex: usize| Vec3::from(samples[vertex].vertex.normal);
    let shaded = firsts_alike(&points, |a, b| normal(a).abs_diff_eq(normal(b), 0.02));
    let kept = firsts_alike(&shaded, |a, b| {
        let [a, b] = [&samples[a], &samples[b]];
        let is_on_seam = !Vec2::from(a.vertex.uv).abs_diff_eq(b.vertex.uv.into(), 1e-4);
        a.submesh == b.submesh && !is_on_seam && a.color.abs_diff_eq(b.color, 2e-3)
    });
    let (triangles, order) = by_submesh(source, &samples, &kept);

    let each = |&vertex: &u32| samples[points[vertex as usize] as usize].influences.clone();
    let influences: Vec<(u32, f32)> = order.iter().flat_map(each).collect();
    let at_rest = |vertex: &Vertex| SkinVertex {
        position: vertex.position.into(),
        normal: vertex.normal.into(),
    };
    let vertices: Vec<SkinVertex> = triangles.vertices.iter().map(at_rest).collect();
    let skin = Skin::new(figure.skin().joints().to_vec(), &vertices, &influences)?;
    let morphs = morphs::of_limit(source, &samples, &points, &shaded, &order);
    let mut colors = Vec::new();
    if !figure.colors.is_empty() {
        colors.extend(order.iter().map(|&vertex| samples[vertex as usize].color));
    }
    Ok(Baked {
        mesh: triangles,
        colors,
        skin: skin.with_morphs(morphs)?,
    })
}

/// A mesh of the vertices that are `kept` in the place of each, and which of the `samples` those are.
fn by_submesh(source: &Source, samples: &[Sample], kept: &[u32]) -> (TriangleMesh, Vec<u32>) {
    let submeshes = &source.figure.submeshes;
    let mut lists = vec![Vec::new(); submeshes.len()];
    for &[a, b, c] in &source.mesh.triangles {
        let submesh = samples[a as usize].submesh;
        // The cage was wound for the rest pose, and is inside out before a node mirrors it.
        let is_mirrored = submeshes[submesh].mirrored;
        lists[submesh].push(if is_mirrored { [a, c, b] } else { [a, b, c] });
    }
    let mut mesh = TriangleMesh {
        statistics: source.mesh.statistics,
        patch_starts: vec![0],
        ..TriangleMesh::default()
    };
    let mut order = Vec::new();
    let mut numbers = vec![None; samples.len()];
    for list in lists {
        let mut number = |vertex: u32| {
            let vertex = kept[vertex as usize];
            *numbers[vertex as usize].get_or_insert_with(|| {
                order.push(vertex);
                order.len() as u32 - 1
            })
        };
        let triangles = list.into_iter().map(|triangle| triangle.map(&mut number));
        mesh.triangles.extend(triangles);
        mesh.patch_starts.push(order.len() as u32);
    }
    let vertex = |&sample: &u32| samples[sample as usize].vertex;
    mesh.vertices = order.iter().map(vertex).collect();
    mesh.position_ids = (0..order.len() as u32).collect();
    (mesh, order)
}

/// For each vertex, the first that is in its group and `is_alike`. `groups` has a number below
/// their count for each vertex.
fn firsts_alike(groups: &[u32], is_alike: impl Fn(usize, usize) -> bool) -> Vec<u32> {
    let mut known: Vec<Vec<u32>> = vec![Vec::new(); groups.len()];
    let mut firsts = Vec::with_capacity(groups.len());
    for (vertex, &group) in groups.iter().enumerate() {
        let others = &mut known[group as usize];
        let found = others
            .iter()
            .find(|&&other| is_alike(other as usize, vertex));
        firsts.push(found.copied().unwrap_or_else(|| {
            others.push(vertex as u32);
            vertex as u32
        }));
    }
    firsts
}
