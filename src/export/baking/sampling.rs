//! Gives the mesh of a limit surface the weights, the texture coordinates and the colours of its cage.

use std::ops::Range;

use glam::{DVec3, UVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::bind_pose::Scales;
use super::morphs;
use super::twins::firsts_alike;
use crate::limit::{LimitSurface, RootValues};
use crate::patch::layout::ONE;
use crate::rig::{RigError, Skin, SkinVertex};
use crate::scene::{Colors, Figure, Gradient, MaterialTable};
use crate::tessellate::{TriangleMesh, Vertex};

pub(super) struct Baked {
    /// In the bind pose, with a patch for each submesh.
    pub mesh: TriangleMesh,
    pub colors: Vec<Vec4>,
    pub skin: Skin,
}

/// A figure's limit surface, with a mesh that has a patch for each root, and their (u, v) as its texture coordinates.
pub(super) struct Source<'a> {
    pub figure: &'a Figure,
    pub limit: &'a LimitSurface,
    pub mesh: &'a TriangleMesh,
}

/// One vertex of that mesh.
pub(super) struct Sample {
    /// In the bind pose.
    pub vertex: Vertex,
    color: Vec4,
    /// The heaviest first.
    influences: Vec<(u32, f32)>,
    pub submesh: usize,
}

/// See [`Source`] for the arguments.
pub(super) fn bake(
    figure: &Figure,
    limit: &LimitSurface,
    mesh: &TriangleMesh,
) -> Result<Baked, RigError> {
    let source = Source {
        figure,
        limit,
        mesh,
    };
    let samples = source.samples();
    // Twins take their weights from the first of them, so that no pose opens a crack.
    let points = firsts_alike(&mesh.position_ids, |_, _| true);
    let normal = |vertex: usize| Vec3::from(samples[vertex].vertex.normal);
    let shaded = firsts_alike(&points, |a, b| normal(a).abs_diff_eq(normal(b), 0.02));
    let kept = firsts_alike(&shaded, |a, b| {
        let [a, b] = [&samples[a], &samples[b]];
        let is_on_seam = !Vec2::from(a.vertex.uv).abs_diff_eq(b.vertex.uv.into(), 1e-4);
        a.submesh == b.submesh && !is_on_seam && a.color.abs_diff_eq(b.color, 2e-3)
    });
    let (triangles, order) = by_submesh(&source, &samples, &kept);

    let each = |&vertex: &u32| samples[points[vertex as usize] as usize].influences.clone();
    let influences: Vec<(u32, f32)> = order.iter().flat_map(each).collect();
    let at_rest = |vertex: &Vertex| SkinVertex {
        position: vertex.position.into(),
        normal: vertex.normal.into(),
    };
    let vertices: Vec<SkinVertex> = triangles.vertices.iter().map(at_rest).collect();
    let skin = Skin::new(figure.skin().joints().to_vec(), &vertices, &influences)?;
    let morphs = morphs::of_limit(&source, &samples, &points, &shaded, &order);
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

impl Source<'_> {
    pub fn vertices_of(&self, root: usize) -> Range<usize> {
        self.mesh.patch_starts[root] as usize..self.mesh.patch_starts[root + 1] as usize
    }

    /// The (u, v) of a vertex in its root.
    pub fn place(&self, vertex: usize) -> UVec2 {
        let at = Vec2::from(self.mesh.vertices[vertex].uv).clamp(Vec2::ZERO, Vec2::ONE);
        (at * ONE as f32).as_uvec2()
    }

    /// The limit over `root` of a `value` at each vertex of the cage.
    pub fn values(&self, root: usize, value: impl Fn(usize) -> DVec3) -> RootValues<'_> {
        RootValues::new(&self.limit.analysis, &self.limit.unfolded, root, value)
    }

    /// One for each vertex.
    fn samples(&self) -> Vec<Sample> {
        let scales = Scales::of(self.figure);
        let texture = self.limit.texture();
        let colors = MaterialTable::of_limit(self.limit).colors;
        // Most engines read four influences, so a mesh gets more only if its cage has more.
        let skin = self.figure.cage_skin();
        let counts = (0..skin.vertices().len()).map(|vertex| skin.influences(vertex).count());
        let most = counts.max().unwrap_or(1).next_multiple_of(4);

        let of_root = |(root, submesh): (usize, usize)| {
            let uv = texture.map(|texture| texture.sampler(root));
            let gradient = match &colors {
                Colors::ByFace(gradients) => Some(Gradient {
                    uvs: [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y],
                    ..gradients[root]
                }),
                _ => None,
            };
            let is_mirrored = self.figure.submeshes[submesh].mirrored;
            let sample = |(vertex, influences): (usize, Vec<(u32, f32)>)| {
                let own = self.mesh.vertices[vertex];
                let position = self.mesh.position(vertex as u32) / scales.0[submesh];
                let normal = Vec3::from(own.normal);
                let uv = uv.as_ref().map(|uv| uv(self.place(vertex)).as_vec2());
                Sample {
                    vertex: Vertex {
                        position: position.as_vec3().into(),
                        normal: if is_mirrored { -normal } else { normal }.into(),
                        uv: uv.unwrap_or_default().into(),
                    },
                    color: gradient.map_or(Vec4::ONE, |gradient| gradient.at(own.uv.into())),
                    influences,
                    submesh,
                }
            };
            let vertices = self.vertices_of(root).zip(self.influences(root, most));
            vertices.map(sample).collect::<Vec<Sample>>()
        };
        let roots = self.submeshes_of_roots().into_par_iter().enumerate();
        roots.flat_map_iter(of_root).collect()
    }

    /// For each vertex of a root, the `most` joints that weigh most in the limit of the cage's weights.
    fn influences(&self, root: usize, most: usize) -> Vec<Vec<(u32, f32)>> {
        let skin = self.figure.cage_skin();
        let supports = self.limit.analysis.roots[root].supports.iter();
        let influences = supports.flat_map(|&vertex| skin.influences(vertex as usize));
        let mut joints: Vec<u32> = influences.map(|(joint, _)| joint).collect();
        joints.sort_unstable();
        joints.dedup();

        let mut lists = vec![Vec::new(); self.vertices_of(root).len()];
        // Three joints take the place of x, y and z.
        for three in joints.chunks(3) {
            let weights = self.values(root, |vertex| {
                let mut weights = DVec3::ZERO;
                for (joint, weight) in skin.influences(vertex) {
                    if let Some(axis) = three.iter().position(|&other| other == joint) {
                        weights[axis] += f64::from(weight);
                    }
                }
                weights
            });
            for (list, vertex) in lists.iter_mut().zip(self.vertices_of(root)) {
                let own = weights.at(self.place(vertex)).as_vec3().to_array();
                // What is left of a weight of 0 is rounding.
                let pairs = three.iter().copied().zip(own);
                list.extend(pairs.filter(|&(_, weight)| weight > 1e-6));
            }
        }
        for list in &mut lists {
            list.sort_by(|a, b| b.1.total_cmp(&a.1));
            list.resize(most, (joints[0], 0.0));
        }
        lists
    }

    /// Welding has forgotten where each polygon came from. It is the submesh of its material that has the most of its corners.
    fn submeshes_of_roots(&self) -> Vec<usize> {
        let figure = self.figure;
        let position_ids = figure.position_ids();
        let mut owners: Vec<Vec<usize>> = vec![Vec::new(); position_ids.len()];
        for (number, submesh) in figure.submeshes.iter().enumerate() {
            for &id in &position_ids[submesh.vertices.clone()] {
                if owners[id as usize].last() != Some(&number) {
                    owners[id as usize].push(number);
                }
            }
        }
        let cage = self.limit.rest_cage();
        let mut submeshes = Vec::new();
        for root in &self.limit.analysis.roots {
            let mut votes = Vec::new();
            for corner in cage.topology().face_vertices(root.polygon) {
                let source = figure.cage_sources[corner.index()];
                votes.extend(&owners[position_ids[source as usize] as usize]);
            }
            votes.sort_unstable();
            let fit = |same: &&[usize]| {
                let material = figure.submeshes[same[0]].material;
                (material == cage.material(root.polygon), same.len())
            };
            let best = votes.chunk_by(PartialEq::eq).max_by_key(fit);
            submeshes.push(best.map_or(0, |same| same[0]));
        }
        submeshes
    }
}
