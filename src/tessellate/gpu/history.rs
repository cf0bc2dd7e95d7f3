//! What a surface was in the last frame, for motion vectors. Only what has changed since is kept.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec3, Vec4};

use super::extras::Motion;
use crate::limit::LimitSurface;
use crate::tessellate::cage::CagePose;
use crate::tessellate::packed::Packed;
use crate::tessellate::streams::field::{Field, Nets};
use crate::tessellate::streams::patch_net::PatchNet;

/// Of an old pose that has no patch trees, as a share of its size: a hundredth of a pixel, if it fills a screen.
const ACCURACY: f64 = 1e-5;

/// What was there before some changes. The default is that there were none.
pub(super) trait Past: Default {
    /// Adds what was there before `later` changes. Where both have an entry, the earlier one holds.
    fn extend(&mut self, later: Self);
}

/// The past as it is since the last recording, and as it was for that.
#[derive(Debug, Default)]
pub(super) struct History<T> {
    pub past: T,
    recorded: T,
}

impl<T: Past> History<T> {
    pub fn starting_with(past: T) -> Self {
        Self {
            past,
            recorded: T::default(),
        }
    }

    /// Makes the present the last frame.
    pub fn end_frame(&mut self) {
        self.recorded = std::mem::take(&mut self.past);
    }

    /// Takes that back, because the frame was never submitted.
    pub fn undo_frame(&mut self) {
        let later = std::mem::replace(&mut self.past, std::mem::take(&mut self.recorded));
        self.past.extend(later);
    }
}

#[derive(Debug)]
pub(super) struct OldNet {
    degree: [usize; 2],
    points: Vec<DVec3>,
    weights: Vec<f32>,
}

#[derive(Debug, Default)]
pub(super) enum OldShape {
    #[default]
    Same,
    /// The last frame did not have it, so it counts as still.
    Absent,
    Pose(Arc<CagePose>),
    /// The vertices of a cage that has no patch trees.
    Cage(Vec<DVec3>),
    /// Those that have moved, by their numbers.
    Patches(BTreeMap<u32, OldNet>),
}

impl Past for OldShape {
    fn extend(&mut self, later: Self) {
        match (self, later) {
            (own @ Self::Same, later) | (own, later @ Self::Absent) => *own = later,
            (Self::Patches(nets), Self::Patches(later)) => {
                for (patch, net) in later {
                    nets.entry(patch).or_insert(net);
                }
            }
            _ => {}
        }
    }
}

impl OldShape {
    /// Those patches of `packed` that are about to be `changed`.
    pub fn of_patches(packed: &Packed, changed: &[usize]) -> Self {
        let old = |net: PatchNet| {
            let degree = net.info.degree();
            let old = OldNet {
                degree,
                points: net.points(packed.precision.origin),
                weights: net.weights_at_degree(degree),
            };
            (net.label.domain, old)
        };
        let exists = |patch: &&usize| **patch < packed.tables.patch_count;
        let changed = changed.iter().filter(exists);
        let nets: BTreeMap<u32, OldNet> = if packed.frames.is_empty() {
            let all = packed.patch_nets();
            changed.map(|&patch| old(all[patch])).collect()
        } else {
            let nets = changed.flat_map(|&patch| packed.patch_nets_of(patch));
            nets.map(old).collect()
        };
        if nets.is_empty() {
            Self::Same
        } else {
            Self::Patches(nets)
        }
    }

    /// For a surface that is now measured from `origin`. A cage comes with its `limit`.
    pub fn motion(&self, origin: DVec3, limit: Option<&LimitSurface>) -> Motion {
        let values = |points: &[DVec3]| -> Vec<Vec4> {
            let relative = points.iter().map(|&point| (point - origin).as_vec3());
            relative.map(|point| point.extend(0.0)).collect()
        };
        match (self, limit) {
            (Self::Pose(pose), _) => Motion::Pose(pose.clone()),
            (Self::Cage(positions), Some(limit)) => {
                let roots = Nets::of_roots(&limit.analysis, &values(positions), ACCURACY);
                let mut field = Field::new(1, roots.len());
                for (root, nets) in roots.iter().enumerate() {
                    field.set(0, root, nets);
                }
                Motion::Field(field.into())
            }
            (Self::Patches(nets), _) => {
                let domains = nets.keys().next_back().map_or(0, |&last| last as usize + 1);
                let mut field = Field::new(1, domains);
                for (&patch, old) in nets {
                    let nets = Nets::of_patch(old.degree, values(&old.points), old.weights.clone());
                    field.set(0, patch as usize, &nets);
                }
                Motion::Field(field.into())
            }
            _ => Motion::Still,
        }
    }
}
