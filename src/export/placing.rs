//! What an object's instances do to the error of its mesh.

use glam::{DAffine3, DVec3};

use crate::scene::SceneGraph;
use crate::tessellate::origin_for;

const ROUNDING: f64 = f32::EPSILON as f64 / 2.0;

/// At the worst instance, the error is multiplied by `stretch`, and then grows by `rounding`.
#[derive(Clone, Copy)]
pub(super) struct Placing {
    pub stretch: f64,
    pub rounding: f64,
}

/// One for each object. STL rounds more than other formats, because it has no origin of its own.
pub(super) fn placings(model: &SceneGraph, is_stl: bool) -> Vec<Placing> {
    let boxes = model.boxes();
    let mut placings: Vec<Placing> = model
        .stretches()
        .into_iter()
        .map(|stretch| Placing {
            stretch,
            rounding: 0.0,
        })
        .collect();
    for instance in &model.instances {
        let bounds = boxes[instance.object].placed(&instance.transform);
        let origin = origin_for(bounds);
        let reach = |origin: DVec3| {
            let farthest = (bounds.min - origin).abs().max((bounds.max - origin).abs());
            farthest.length()
        };
        let mut rounding = 0.0;
        if instance.transform != DAffine3::IDENTITY {
            rounding += ROUNDING * reach(origin);
        }
        if is_stl && origin != DVec3::ZERO {
            rounding += ROUNDING * reach(DVec3::ZERO);
        }
        let most = &mut placings[instance.object].rounding;
        *most = most.max(rounding);
    }
    placings
}
