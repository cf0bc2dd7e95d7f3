//! What a mesh depends on beside its surface and its options. A caller who asks for nothing more has the default.

use std::sync::Arc;

use crate::tessellate::cage::CagePose;
use crate::tessellate::streams::field::Field;
use crate::tessellate::{Detail, View};

/// Where a surface was in the last frame.
#[derive(Clone, Debug, Default)]
pub(super) enum Motion {
    #[default]
    Still,
    /// For faces with patch trees.
    Pose(Arc<CagePose>),
    /// For faces with pieces: the old positions of those that have moved.
    Field(Arc<Field>),
}

impl Motion {
    pub fn is_still(&self) -> bool {
        matches!(self, Self::Still)
    }

    pub fn field(&self) -> Option<&Arc<Field>> {
        match self {
            Self::Field(field) => Some(field),
            _ => None,
        }
    }

    pub fn pose(&self) -> Option<&Arc<CagePose>> {
        match self {
            Self::Pose(pose) => Some(pose),
            _ => None,
        }
    }
}

/// Two are equal if their fields and poses are one and the same.
#[derive(Clone, Debug, Default)]
pub(super) struct Extras {
    /// Beside that of the options, in the surface's own coordinates.
    pub views: Vec<View>,
    pub attributes: Option<Arc<Field>>,
    pub motion: Motion,
}

impl PartialEq for Extras {
    fn eq(&self, other: &Self) -> bool {
        let addresses = |own: &Self| {
            let fields = [own.attributes.as_ref(), own.motion.field()];
            let pose = own.motion.pose().map(Arc::as_ptr);
            (fields.map(|field| field.map(Arc::as_ptr)), pose)
        };
        self.views == other.views && addresses(self) == addresses(other)
    }
}

impl Extras {
    /// The view of `detail`, and the others.
    pub fn all_views(&self, detail: Detail) -> Vec<View> {
        let others = self.views.iter().copied();
        detail.view().into_iter().chain(others).collect()
    }
}

/// What a caller has said that a pixel error holds for, beside its own view.
#[derive(Debug, Default)]
pub(super) struct OtherViews {
    pub views: Vec<View>,
    pub is_unculled: bool,
}

impl OtherViews {
    pub fn are_any(&self) -> bool {
        self.is_unculled || !self.views.is_empty()
    }

    /// Those for a frame with this `detail`. To cull nothing, one of them sees all around.
    pub fn beside(&self, detail: Detail) -> Vec<View> {
        let Some(own) = detail.view() else {
            return Vec::new();
        };
        let around = self.is_unculled.then(|| own.all_around());
        self.views.iter().copied().chain(around).collect()
    }
}
