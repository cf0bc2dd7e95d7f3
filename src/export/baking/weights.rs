//! The skin weights of a smooth mesh.
//!
//! They start as the limit of the cage's weights. But an engine skins each point by itself, while the true
//! surface averages vertices that have been skinned, and the two part where a coarse cage bends. So the
//! weights are then moved, by least squares, toward those that follow the true surface through the clips.

use glam::{DAffine3, DVec3, Vec3};

use super::source::Source;
use crate::scene::Figure;
use crate::tessellate::Vertex;

/// The poses that are fitted, for each clip and in all.
const POSES_OF_CLIP: usize = 24;
const MAX_POSES: usize = 160;
/// How much it counts that a point slides along the surface, beside leaving it. Sliding shows in a texture.
const SLIDING: f64 = 0.3;
/// To move a whole weight counts like an error of this share of the diagonal. With less, joints get lumpy.
const STIFFNESS: f64 = 0.003;
const SWEEPS: usize = 24;

pub(super) struct Weigher {
    /// For each pose, the matrix of each joint.
    palettes: Vec<Vec<DAffine3>>,
    stiffness: f64,
    /// The influences of each vertex.
    count: usize,
}

/// What one joint does to a point of the true surface: `matrix * moment + translation * weight`.
#[derive(Clone, Copy)]
struct Share {
    joint: u32,
    /// The limits of the joint's weights, and of those times the positions of the cage.
    weight: f64,
    moment: DVec3,
}

impl Weigher {
    /// The figure is `diagonal` across.
    pub fn new(figure: &Figure, diagonal: f64) -> Self {
        let skin = figure.cage_skin();
        let clips = &figure.clips;
        let total = (POSES_OF_CLIP * clips.len()).min(MAX_POSES);
        let mut palettes = Vec::new();
        for index in 0..total {
            let place = (index as f64 + 0.5) / total as f64 * clips.len() as f64;
            let clip = &clips[place as usize];
            let mut pose = figure.skeleton.rest_pose();
            clip.sample(place.fract() * clip.duration(), &mut pose);
            figure.skeleton.update(&mut pose);
            let joints = skin.joints().iter();
            let matrices = joints.map(|joint| pose.worlds()[joint.node] * joint.inverse_bind);
            palettes.push(matrices.collect());
        }
        // Most engines read four influences, so a mesh gets more only if its cage has more.
        let counts = (0..skin.vertices().len()).map(|vertex| skin.influences(vertex).count());
        Self {
            palettes,
            stiffness: (STIFFNESS * diagonal).powi(2),
            count: counts.max().unwrap_or(1).next_multiple_of(4),
        }
    }

    /// The influences of the `vertices` of a root, which are in the bind pose. Each has as many, the heaviest first.
    pub fn of_root(
        &self,
        source: &Source,
        root: usize,
        vertices: &[Vertex],
    ) -> Vec<Vec<(u32, f32)>> {
        let weigh = |(mut shares, vertex): (Vec<Share>, &Vertex)| {
            shares.sort_by(|a, b| b.weight.total_cmp(&a.weight));
            let weights = self.fit(&shares, vertex);
            let pairs = shares.iter().zip(weights);
            let mut influences: Vec<(u32, f32)> = pairs
                .map(|(share, weight)| (share.joint, weight as f32))
                .collect();
            influences.sort_by(|a, b| b.1.total_cmp(&a.1));
            influences.resize(self.count, (shares[0].joint, 0.0));
            influences
        };
        shares(source, root)
            .into_iter()
            .zip(vertices)
            .map(weigh)
            .collect()
    }

    /// Weights for the first of the `shares`, which are the heaviest.
    fn fit(&self, shares: &[Share], vertex: &Vertex) -> Vec<f64> {
        // The last joint fades out before another takes its place, so that the weights have no steps.
        let left_out = shares.get(self.count).map_or(0.0, |share| share.weight);
        let kept = &shares[..shares.len().min(self.count)];
        let lowered = |share: &Share| (share.weight - left_out).max(1e-9);
        let sum: f64 = kept.iter().map(lowered).sum();
        let start: Vec<f64> = kept.iter().map(|share| lowered(share) / sum).collect();
        if kept.len() == 1 || self.palettes.is_empty() {
            return start;
        }
        let form = self.error_form(shares, kept.len(), vertex);

        // Weight is passed between two joints at a time, which keeps the sum at 1 and each over 0.
        let mut weights = start.clone();
        let stiffness = |k: usize| self.stiffness / start[k];
        for _ in 0..SWEEPS {
            for (a, b) in (0..kept.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let slope = |k: usize| {
                    let row = form[k].iter().zip(&weights);
                    let error: f64 = row.map(|(entry, weight)| entry * weight).sum();
                    error + stiffness(k) * (weights[k] - start[k])
                };
                let bend = form[a][a] + form[b][b] - 2.0 * form[a][b] + stiffness(a) + stiffness(b);
                let step = ((slope(b) - slope(a)) / bend).clamp(-weights[a], weights[b]);
                if step.is_finite() {
                    weights[a] += step;
                    weights[b] -= step;
                }
            }
        }
        weights
    }

    /// The matrix Q for which wᵀQw is the mean squared error, with weights w on the first `count` of the `shares`.
    fn error_form(&self, shares: &[Share], count: usize, vertex: &Vertex) -> Vec<Vec<f64>> {
        let position = Vec3::from(vertex.position).as_dvec3();
        let normal = Vec3::from(vertex.normal).as_dvec3();
        let total: f64 = shares.iter().map(|share| share.weight).sum();
        let mut form = vec![vec![0.0; count]; count];
        let mut misses = vec![DVec3::ZERO; count];
        for palette in &self.palettes {
            let mut on_surface = DVec3::ZERO;
            let mut facing = DVec3::ZERO;
            for share in shares {
                let matrix = &palette[share.joint as usize];
                on_surface += matrix.matrix3 * share.moment + matrix.translation * share.weight;
                facing += matrix.matrix3 * normal * share.weight;
            }
            let facing = facing.normalize_or_zero();
            for (miss, share) in misses.iter_mut().zip(shares) {
                *miss =
                    palette[share.joint as usize].transform_point3(position) - on_surface / total;
            }
            for (row, a) in form.iter_mut().zip(&misses) {
                for (entry, b) in row.iter_mut().zip(&misses) {
                    let product = a.dot(facing) * b.dot(facing) + SLIDING * a.dot(*b);
                    *entry += product / self.palettes.len() as f64;
                }
            }
        }
        form
    }
}

/// For each vertex of a root, those of the joints that move it.
fn shares(source: &Source, root: usize) -> Vec<Vec<Share>> {
    let skin = source.figure.cage_skin();
    let supports = source.limit.analysis.roots[root].supports.iter();
    let influences = supports.flat_map(|&vertex| skin.influences(vertex as usize));
    let mut joints: Vec<u32> = influences.map(|(joint, _)| joint).collect();
    joints.sort_unstable();
    joints.dedup();

    let mut lists = vec![Vec::new(); source.vertices_of(root).len()];
    for joint in joints {
        let weight = |vertex: usize| {
            let own = skin.influences(vertex).filter(|&(other, _)| other == joint);
            own.map(|(_, weight)| f64::from(weight)).sum::<f64>()
        };
        let position = |vertex: usize| skin.vertex(vertex).position.as_dvec3();
        let weights = source.values(root, |vertex| DVec3::splat(weight(vertex)));
        let moments = source.values(root, |vertex| weight(vertex) * position(vertex));
        for (list, vertex) in lists.iter_mut().zip(source.vertices_of(root)) {
            let place = source.place(vertex);
            let weight = weights.at(place).x;
            // What is left of a weight of 0 is rounding.
            if weight > 1e-9 {
                list.push(Share {
                    joint,
                    weight,
                    moment: moments.at(place),
                });
            }
        }
    }
    lists
}
