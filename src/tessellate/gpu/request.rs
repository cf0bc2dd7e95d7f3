//! One mesh that a chain is asked to make.

use std::sync::Arc;

use super::extras::Extras;
use super::roster::Source;
use crate::tessellate::Options;
use crate::tessellate::cage::CagePose;
use crate::tessellate::nets::Precision;

/// One mesh to make.
#[derive(Clone, Debug)]
pub(super) struct Request {
    pub source: Source,
    /// For a cage.
    pub pose: Option<Arc<CagePose>>,
    /// In the source's own coordinates, and with no budget.
    pub options: Options,
    pub extras: Extras,
    pub is_mirrored: bool,
    /// How many times it is drawn.
    pub instances: u32,
    /// From the error of the mesh to that of the frame.
    pub gain: f64,
    /// For patches: more than they are likely to take.
    pub expected_triangles: f64,
}

impl Request {
    pub(super) fn precision(&self) -> &Precision {
        (self.pose.as_ref()).map_or(&self.source.packed().precision, |pose| &pose.precision)
    }

    /// Whether it asks for the same mesh as `other`.
    pub(super) fn repeats(&self, other: &Self) -> bool {
        let terms = |own: &Self| {
            let pose = own.pose.as_ref().map(Arc::as_ptr);
            (pose, own.options, own.is_mirrored, own.instances, own.gain)
        };
        self.source == other.source && terms(self) == terms(other) && self.extras == other.extras
    }
}
