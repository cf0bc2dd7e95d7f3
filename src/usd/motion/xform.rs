//! A prim's own transform and visibility.

use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3};

use crate::formats::read::text;
use crate::usd::compose::Prim;
use crate::usd::notes::Notes;
use crate::usd::track::Track;

#[derive(Debug, Default)]
pub(in crate::usd) struct Xform {
    /// The last is applied first.
    operations: Vec<Operation>,
    /// Whether the transforms of its ancestors are left out.
    pub resets: bool,
    visibility: Option<Arc<Track>>,
}

#[derive(Debug)]
struct Operation {
    kind: Kind,
    value: Arc<Track>,
    is_inverted: bool,
}

#[derive(Debug)]
enum Kind {
    /// These have one axis, or else all three.
    Translate(Option<usize>),
    Scale(Option<usize>),
    /// About each axis in turn.
    Rotate(Vec<usize>),
    Orient,
    Matrix,
}

impl Kind {
    fn of(name: &str) -> Option<Self> {
        let word = name.strip_prefix("xformOp:")?.split(':').next()?;
        let stem = word.trim_end_matches(['X', 'Y', 'Z']);
        let axes: Vec<usize> = word[stem.len()..]
            .bytes()
            .map(|axis| usize::from(axis - b'X'))
            .collect();
        Some(match (stem, axes.len()) {
            ("translate", 0 | 1) => Self::Translate(axes.first().copied()),
            ("scale", 0 | 1) => Self::Scale(axes.first().copied()),
            ("rotate", 1 | 3) => Self::Rotate(axes),
            ("orient", 0) => Self::Orient,
            ("transform", 0) => Self::Matrix,
            _ => return None,
        })
    }
}

impl Xform {
    pub fn of(prim: &Prim, notes: &Notes) -> Self {
        let mut xform = Self::default();
        // OpenUSD takes no notice of these on a prim with no type, nor of a scope's transform.
        if prim.kind.is_empty() {
            return xform;
        }
        xform.visibility = prim.track("visibility");
        let order = prim.tokens("xformOpOrder").filter(|_| prim.kind != "Scope");
        for entry in order.unwrap_or_default() {
            if entry == "!resetXformStack!" {
                xform.operations.clear();
                xform.resets = true;
                continue;
            }
            let name = entry.strip_prefix("!invert!").unwrap_or(&entry);
            match (Kind::of(name), prim.track(name)) {
                (Some(kind), Some(value)) => xform.operations.push(Operation {
                    kind,
                    value,
                    is_inverted: name != entry,
                }),
                (Some(_), None) => {}
                (None, _) => notes.add(
                    prim.path(),
                    format!("{} is no transform, and is skipped", text::quote(name)),
                ),
            }
        }
        xform
    }

    #[must_use]
    pub fn always_visible(self) -> Self {
        Self {
            visibility: None,
            ..self
        }
    }

    pub fn is_animated(&self) -> bool {
        let values = self.operations.iter().map(|own| &own.value);
        values
            .chain(&self.visibility)
            .any(|track| track.is_animated())
    }

    pub fn is_visible(&self, time: f64) -> bool {
        (self.visibility.as_ref()).is_none_or(|track| track.text(time) != Some("invisible"))
    }

    pub fn is_never_visible(&self) -> bool {
        (self.visibility.as_ref())
            .is_some_and(|track| !track.is_animated() && !self.is_visible(0.0))
    }

    pub fn at(&self, time: f64) -> DAffine3 {
        let matrices = self.operations.iter().filter_map(|own| own.at(time));
        matrices.fold(DAffine3::IDENTITY, |outer, inner| outer * inner)
    }
}

impl Operation {
    /// `None` if it has no value of the right type.
    fn at(&self, time: f64) -> Option<DAffine3> {
        let vector = |axis: Option<usize>, mut blank: DVec3| match axis {
            Some(axis) => {
                blank[axis] = self.value.number(time)?;
                Some(blank)
            }
            None => self.value.vectors(time).first().copied(),
        };
        let matrix = match &self.kind {
            Kind::Translate(axis) => DAffine3::from_translation(vector(*axis, DVec3::ZERO)?),
            Kind::Scale(axis) => DAffine3::from_scale(vector(*axis, DVec3::ONE)?),
            Kind::Rotate(axes) => {
                let degrees = vector((axes.len() == 1).then_some(axes[0]), DVec3::ZERO)?;
                let turn = |&axis: &usize| {
                    DQuat::from_axis_angle(DVec3::AXES[axis], degrees[axis].to_radians())
                };
                DAffine3::from_quat(axes.iter().rev().map(turn).product())
            }
            Kind::Orient => DAffine3::from_quat(*self.value.rotations(time).first()?),
            Kind::Matrix => *self.value.matrices(time).first()?,
        };
        match self.is_inverted {
            true => (matrix.matrix3.determinant() != 0.0).then(|| matrix.inverse()),
            false => Some(matrix),
        }
    }
}
