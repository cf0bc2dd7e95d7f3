//! Inverse kinematics by damped least squares.
//!
//! Each step is Δθ = Jᵀ (J Jᵀ + λ I)⁻¹ e. The damping λ falls after a step that helps and rises after one that does not,
//! as in Levenberg and Marquardt's method, so the distance never grows and a singular pose does no harm.

use std::f64::consts::PI;

use glam::{DQuat, DVec3};

use super::{Pose, RigError, Skeleton, check_index};

/// The most steps in one descent, and the most descents: a straight chain or a limit can trap one.
const MAX_STEPS: usize = 100;
const MAX_DESCENTS: usize = 16;

/// One way in which a node may turn. A hinge has one, and a ball joint three.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Freedom {
    /// The node that turns.
    pub node: usize,
    /// In the node's coordinates, after its earlier freedoms.
    pub axis: DVec3,
    /// The least and the greatest angle in radians, from the pose that the solver was made with.
    pub limits: [f64; 2],
}

impl Freedom {
    /// A turn about `axis`, with no limits.
    pub fn new(node: usize, axis: DVec3) -> Self {
        Self {
            node,
            axis,
            limits: [f64::NEG_INFINITY, f64::INFINITY],
        }
    }

    /// Limits the turn to between `least` and `greatest` radians.
    #[must_use]
    pub fn limited(self, least: f64, greatest: f64) -> Self {
        Self {
            limits: [least, greatest],
            ..self
        }
    }

    fn clamp(&self, angle: f64) -> f64 {
        angle.clamp(self.limits[0], self.limits[1])
    }
}

/// How near [`Ik::solve`] came.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reach {
    /// Whether every target is within the tolerance.
    pub reached: bool,
    /// The largest distance that is left between a node and its target.
    pub distance: f64,
}

/// A solver. It keeps its angles, so that it follows a moving target smoothly.
#[derive(Clone, Debug)]
pub struct Ik<'a> {
    skeleton: &'a Skeleton,
    freedoms: Vec<Freedom>,
    /// By freedom: its node's rotation at angles of zero.
    origins: Vec<DQuat>,
    angles: Vec<f64>,
}

impl<'a> Ik<'a> {
    /// A solver that turns only `freedoms`, starting from `pose`.
    ///
    /// # Errors
    /// If a node does not exist, an axis is zero, or a pair of limits is not in order.
    pub fn new(
        skeleton: &'a Skeleton,
        pose: &Pose,
        mut freedoms: Vec<Freedom>,
    ) -> Result<Self, RigError> {
        for Freedom {
            node,
            axis,
            limits: [least, greatest],
        } in &mut freedoms
        {
            check_index("node", *node, skeleton.nodes().len().min(pose.locals.len()))?;
            *axis = axis
                .try_normalize()
                .ok_or(RigError::Invalid("an axis has no direction"))?;
            if !(least <= greatest && *least < f64::INFINITY && *greatest > f64::NEG_INFINITY) {
                return Err(RigError::Invalid(
                    "the limits of a freedom leave it no angle",
                ));
            }
        }
        let origins = freedoms
            .iter()
            .map(|freedom| pose.locals[freedom.node].rotation)
            .collect();
        let angles = freedoms.iter().map(|freedom| freedom.clamp(0.0)).collect();
        Ok(Self {
            skeleton,
            freedoms,
            origins,
            angles,
        })
    }

    /// A solver with a free ball joint at each of the `length` nodes above `tip`.
    ///
    /// # Errors
    /// If `tip` does not exist.
    pub fn chain(
        skeleton: &'a Skeleton,
        pose: &Pose,
        tip: usize,
        length: usize,
    ) -> Result<Self, RigError> {
        check_index("node", tip, skeleton.nodes().len())?;
        let nodes = skeleton.lineage(tip).skip(1).take(length);
        let freedoms = nodes.flat_map(|node| DVec3::AXES.map(|axis| Freedom::new(node, axis)));
        Self::new(skeleton, pose, freedoms.collect())
    }

    /// The angle of each freedom.
    pub fn angles(&self) -> &[f64] {
        &self.angles
    }

    /// Turns each freedom to its angle, or as far as its limits allow, and updates `pose`.
    pub fn set_angles(&mut self, angles: &[f64], pose: &mut Pose) {
        for ((own, freedom), &angle) in self.angles.iter_mut().zip(&self.freedoms).zip(angles) {
            if angle.is_finite() {
                *own = freedom.clamp(angle);
            }
        }
        pose.locals
            .resize(self.skeleton.nodes().len(), super::Transform::IDENTITY);
        for (freedom, &origin) in self.freedoms.iter().zip(&self.origins) {
            pose.locals[freedom.node].rotation = origin;
        }
        for (freedom, &angle) in self.freedoms.iter().zip(&self.angles) {
            pose.locals[freedom.node].rotation *= DQuat::from_axis_angle(freedom.axis, angle);
        }
        self.skeleton.update(pose);
    }

    /// The derivative of the position of `tip` by each angle, in the `pose` that those angles gave.
    ///
    /// # Panics
    /// If the pose has no such node.
    pub fn jacobian(&self, pose: &Pose, tip: usize) -> Vec<DVec3> {
        // The tip is carried up the hierarchy, so that no matrix is inverted and any scale will do.
        let mut arms = vec![None; pose.locals.len()];
        let mut point = DVec3::ZERO;
        for node in self.skeleton.lineage(tip) {
            let local = pose.locals[node];
            let arm = local.rotation * (local.scale * point);
            point = self.skeleton.nodes()[node]
                .frame
                .transform_point3(local.translation + arm);
            arms[node] = Some((arm, None));
        }
        let column = |(k, freedom): (usize, &Freedom)| {
            let Some((arm, turned)) = &mut arms[freedom.node] else {
                return DVec3::ZERO;
            };
            let before: DQuat = turned.unwrap_or(self.origins[k]);
            *turned = Some(before * DQuat::from_axis_angle(freedom.axis, self.angles[k]));
            self.skeleton.base(freedom.node, pose).matrix3 * (before * freedom.axis).cross(*arm)
        };
        self.freedoms.iter().enumerate().map(column).collect()
    }

    /// Moves `pose` so that each node of `targets` comes within `tolerance` of its position, or as near as they can.
    ///
    /// # Errors
    /// If a node does not exist, or a position is not finite.
    pub fn solve(
        &mut self,
        pose: &mut Pose,
        targets: &[(usize, DVec3)],
        tolerance: f64,
    ) -> Result<Reach, RigError> {
        for &(node, _) in targets {
            check_index("node", node, self.skeleton.nodes().len())?;
        }
        if !targets.iter().all(|(_, position)| position.is_finite()) {
            return Err(RigError::Invalid("a target is not a finite position"));
        }
        let start = self.angles.clone();
        let mut best = start.clone();
        let mut least = f64::INFINITY;
        for descent in 0..MAX_DESCENTS {
            let cost = self.descend(self.scattered(&start, descent), pose, targets, tolerance);
            // Another pose that is hardly better would only make the figure jump.
            if cost < 0.98 * least || farthest(pose, targets) <= tolerance {
                best = self.angles.clone();
                least = cost;
            }
            if farthest(pose, targets) <= tolerance {
                break;
            }
        }
        self.set_angles(&best, pose);
        let distance = farthest(pose, targets);
        Ok(Reach {
            reached: distance <= tolerance,
            distance,
        })
    }

    /// Where a descent starts: at `start` for the first, and then ever farther from it.
    fn scattered(&self, start: &[f64], descent: usize) -> Vec<f64> {
        let share = (descent as f64 / 4.0).powi(2).min(1.0);
        let scatter = |(k, (freedom, &angle)): (usize, (&Freedom, &f64))| {
            let [least, greatest] = [-PI, PI].map(|turn| freedom.clamp(angle + 2.0 * turn));
            let random =
                ((descent * start.len() + k).pow(2) as f64 * std::f64::consts::SQRT_2).fract();
            angle + share * (least + random * (greatest - least) - angle)
        };
        let starts = self.freedoms.iter().zip(start);
        starts.enumerate().map(scatter).collect()
    }

    /// Goes downhill from `angles`, and returns the sum of squared distances where it ends.
    fn descend(
        &mut self,
        mut angles: Vec<f64>,
        pose: &mut Pose,
        targets: &[(usize, DVec3)],
        tolerance: f64,
    ) -> f64 {
        let cost = |pose: &Pose| {
            misses(pose, targets)
                .map(DVec3::length_squared)
                .sum::<f64>()
        };
        self.set_angles(&angles, pose);
        let mut least = cost(pose);
        let mut damping = 1.0;
        for _ in 0..MAX_STEPS {
            if farthest(pose, targets) <= tolerance || damping > 1e8 {
                break;
            }
            angles.clone_from(&self.angles);
            // The damping is relative to the cost, so it needs no units, and fades as the targets come near.
            let step = self.step(pose, targets, damping * least);
            let stepped = angles.iter().zip(step).map(|(angle, step)| angle + step);
            self.set_angles(&stepped.collect::<Vec<f64>>(), pose);
            match cost(pose) {
                lower if lower < least => (least, damping) = (lower, damping / 2.0),
                _ => {
                    self.set_angles(&angles, pose);
                    damping *= 8.0;
                }
            }
        }
        least
    }

    fn step(&self, pose: &Pose, targets: &[(usize, DVec3)], damping: f64) -> Vec<f64> {
        let errors: Vec<f64> = misses(pose, targets)
            .flat_map(|miss| miss.to_array())
            .collect();
        let blocks: Vec<Vec<DVec3>> = targets
            .iter()
            .map(|&(node, _)| self.jacobian(pose, node))
            .collect();
        let column = |k: usize| {
            let mut column: Vec<f64> = blocks
                .iter()
                .flat_map(|block| block[k].to_array())
                .collect();
            // A freedom that is pressed against a limit is left out, so that the others make up for it.
            if self.angles[k] == self.freedoms[k].limits[usize::from(dot(&column, &errors) > 0.0)] {
                column.fill(0.0);
            }
            column
        };
        let columns: Vec<Vec<f64>> = (0..self.freedoms.len()).map(column).collect();
        let entry = |i: usize, j: usize| {
            let product: f64 = columns.iter().map(|column| column[i] * column[j]).sum();
            product + if i == j { damping } else { 0.0 }
        };
        let pulls = solve_positive_definite(entry, errors);
        columns.iter().map(|column| dot(column, &pulls)).collect()
    }
}

fn misses(pose: &Pose, targets: &[(usize, DVec3)]) -> impl Iterator<Item = DVec3> {
    targets
        .iter()
        .map(|&(node, target)| target - pose.position(node))
}

fn farthest(pose: &Pose, targets: &[(usize, DVec3)]) -> f64 {
    misses(pose, targets)
        .map(DVec3::length)
        .max_by(f64::total_cmp)
        .unwrap_or(0.0)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Solves A x = `right` by Cholesky's A = L Lᵀ.
fn solve_positive_definite(entry: impl Fn(usize, usize) -> f64, mut right: Vec<f64>) -> Vec<f64> {
    let mut lower: Vec<Vec<f64>> = Vec::with_capacity(right.len());
    for i in 0..right.len() {
        let mut row = Vec::with_capacity(i + 1);
        for (j, above) in lower.iter().enumerate() {
            row.push((entry(i, j) - dot(&row, above)) / above[j]);
        }
        let pivot = (entry(i, i) - dot(&row, &row)).sqrt();
        right[i] = (right[i] - dot(&row, &right)) / pivot;
        row.push(pivot);
        lower.push(row);
    }
    for (i, row) in lower.iter().enumerate().rev() {
        right[i] /= row[i];
        for j in 0..i {
            right[j] -= row[j] * right[i];
        }
    }
    right
}
