//! Binds the points of a prim to a skeleton and to its blend shapes.

use std::rc::Rc;
use std::sync::Arc;

use glam::DAffine3;

use super::blend_shapes::{self, Morphing};
use super::clock::Clock;
use super::skeleton::Armature;
use crate::hashed::HashMap;
use crate::rig::skin::Method;
use crate::rig::{Channel, Clip, Joint, Node, Skeleton, Transform};
use crate::scene::animation::TIMELINE_CLIP;
use crate::scene::rigging::Rigging;
use crate::usd::compose::{Prim, Survey};
use crate::usd::shapes::{Interpolation, Primvar};
use crate::usd::track::Track;

/// What a prim has, or inherits, of UsdSkel.
pub(in crate::usd) struct Skinning {
    pub armature: Rc<Armature>,
    /// The joints and the weights of its points, unless only blend shapes move it.
    pub influences: Option<[Primvar; 2]>,
    /// The joints that those refer to, if they are not the skeleton's own list.
    pub joints: Option<Arc<Track>>,
    /// From the prim to the world, when it was bound.
    pub bind: Option<Arc<Track>>,
    pub is_dual_quaternion: bool,
}

impl Skinning {
    /// For a `prim` with so many `points`.
    pub fn rigging(
        &self,
        prim: &Prim,
        points: usize,
        clock: Clock,
        survey: &Survey,
    ) -> Result<Rigging, String> {
        let armature = &self.armature;
        let morphing = blend_shapes::read(prim, points, armature, clock, survey)?;
        let Some(influences) = &self.influences else {
            return Ok(morphing.rigging(points));
        };
        if armature.binds.is_empty() {
            return Err("its skeleton lacks a bind transform for each joint".into());
        }
        let bind = self
            .bind
            .as_ref()
            .and_then(|own| own.matrices(clock.start).pop());
        let joint = |(node, bound): (usize, &DAffine3)| Joint {
            node,
            inverse_bind: bound.inverse() * bind.unwrap_or_default(),
        };
        let skeleton = Skeleton::new(armature.nodes.clone()).map_err(|error| error.to_string())?;
        let mut rigging = morphing.rigging_on(skeleton, &armature.channels);
        rigging.skeleton_name = Some(armature.name.clone());
        rigging.joints = armature.binds.iter().enumerate().map(joint).collect();
        survey
            .stage
            .reserve(points.saturating_mul(16 + 4 * influences[0].element_size))?;
        rigging.influences = self.influences_of_points(influences, points, clock.start)?;
        if self.is_dual_quaternion {
            rigging.method = Method::DualQuaternion;
        }
        Ok(rigging)
    }

    fn influences_of_points(
        &self,
        [joints, weights]: &[Primvar; 2],
        points: usize,
        time: f64,
    ) -> Result<Vec<Vec<(u32, f32)>>, String> {
        let all = &self.armature.joints;
        let numbers: HashMap<&String, u32> = all.iter().zip(0..).collect();
        let listed = self.joints.as_ref().and_then(|own| own.texts(time));
        let nodes: Vec<Option<u32>> = (listed.as_ref().unwrap_or(all).iter())
            .map(|path| numbers.get(path).copied())
            .collect();

        let each = joints.element_size;
        let is_rigid = joints.interpolation == Interpolation::Constant;
        let count = each.saturating_mul(if is_rigid { 1 } else { points });
        let [Some(joints), Some(weights)] = [joints, weights]
            .map(|own| own.flattened(time).filter(|own| own.values.len() == count))
        else {
            return Err(format!(
                "it needs {count} joint indices and weights, {each} for each point"
            ));
        };
        let mut influences = Vec::new();
        for (joints, weights) in joints.values.chunks(each).zip(weights.values.chunks(each)) {
            let mut own = Vec::new();
            // Exporters leave any number beside a weight of zero.
            for (&joint, &weight) in joints
                .iter()
                .zip(weights)
                .filter(|(_, weight)| **weight > 0.0)
            {
                let node = nodes
                    .get(joint as usize)
                    .copied()
                    .flatten()
                    .filter(|_| joint >= 0.0);
                own.push((
                    node.ok_or_else(|| format!("its skeleton has no joint {joint}"))?,
                    weight as f32,
                ));
            }
            own.sort_by(|a, b| b.1.total_cmp(&a.1));
            own.extend(own.is_empty().then_some((0, 1.0)));
            influences.push(own);
        }
        if is_rigid {
            influences = vec![influences.remove(0); points];
        }
        Ok(influences)
    }
}

impl Morphing {
    /// For so many `points`, which nothing else moves.
    pub fn rigging(self, points: usize) -> Rigging {
        let skeleton = Skeleton::new(vec![Node::new(None, Transform::IDENTITY)])
            .expect("one node makes no cycle");
        Rigging {
            joints: vec![Joint {
                node: 0,
                inverse_bind: DAffine3::IDENTITY,
            }],
            influences: vec![vec![(0, 1.0)]; points],
            ..self.rigging_on(skeleton, &[])
        }
    }

    /// With no joints or influences yet. The `skeleton` has these `channels`.
    fn rigging_on(self, skeleton: Skeleton, channels: &[Channel]) -> Rigging {
        let at_rest = self.channels.iter().map(|own| own.values[0].x).collect();
        let mut channels = channels.to_vec();
        if (self.channels.iter()).any(|own| own.values.iter().any(|value| *value != own.values[0]))
        {
            channels.extend(self.channels);
        }
        let clip = (!channels.is_empty()).then(|| Clip::new(TIMELINE_CLIP, channels));
        Rigging {
            skeleton: skeleton.with_morph_weights(at_rest),
            clips: Vec::from_iter(clip),
            skeleton_name: None,
            joints: Vec::new(),
            method: Method::Linear,
            influences: Vec::new(),
            targets: self.targets,
        }
    }
}
