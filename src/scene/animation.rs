//! What moves a model as time passes: the clips of its rigs, and timelines, which place its instances
//! and deform its shapes.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use glam::DAffine3;

use super::shape::Shape;
use crate::rig::RigError;

/// Timelines play as a clip of this name, and so do the rigs that belong to them.
pub(crate) const TIMELINE_CLIP: &str = "timeline";

/// A file's own rules for where its instances are. Each *mover* is a frame that some of them follow.
pub(crate) trait Timeline: Debug + Send + Sync + RefUnwindSafe {
    /// In seconds.
    fn duration(&self) -> f64;
    fn frames_per_second(&self) -> f64;
    /// By mover. It may be empty, if only shapes and rigs change.
    fn movers_at(&self, seconds: f64) -> Vec<Whereabouts>;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Whereabouts {
    pub transform: DAffine3,
    pub is_visible: bool,
}

/// How an instance follows a mover. Its transform is `outer * mover * inner`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Carrier {
    /// Among those of the graph.
    pub timeline: usize,
    pub mover: usize,
    pub outer: DAffine3,
    pub inner: DAffine3,
}

impl Carrier {
    /// `movers` are those of each timeline.
    pub fn whereabouts(&self, movers: &[Vec<Whereabouts>]) -> Whereabouts {
        let mover = movers[self.timeline][self.mover];
        Whereabouts {
            transform: self.outer * mover.transform * self.inner,
            ..mover
        }
    }
}

/// A file's own rules for a shape that changes along its timeline.
pub(crate) trait Deformer: Debug + Send + Sync + RefUnwindSafe {
    /// Makes `shape`, which it gave for some other time, the one for this time.
    fn deform(&self, seconds: f64, shape: &mut Shape) -> Result<Change, RigError>;
}

/// What a new pose has done to a shape.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Change {
    /// Only the vertices of its mesh are elsewhere.
    Moved,
    Replaced,
}

/// A time in one of a model's clips, or with no clip the rest pose.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Moment {
    pub clip: Option<usize>,
    pub time: f64,
}

/// A moment as one object knows it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cue {
    /// Among the clips of its own rig.
    pub moment: Moment,
    /// On its timeline, which is at rest at 0.
    pub seconds: f64,
}
