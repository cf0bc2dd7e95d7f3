//! Why a face cannot be meshed.

use crate::words::grouped;

/// The most corners in one face.
pub(super) const MAX_FACE_CORNERS: usize = 1 << 21;

/// The most corners in all triangulations of a solid.
pub(super) const MAX_SOLID_CORNERS: usize = 1 << 23;

/// Why a face has no triangles.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Flaw {
    #[error("its points are not finite")]
    NotFinite,
    #[error("it has no loop, and its surface has no end")]
    NoLoops,
    #[error("its loops do not enclose a region")]
    Direction,
    #[error("its loops go round its surface in a way that encloses nothing")]
    Winding,
    #[error("its loops cross each other")]
    Tangled,
    #[error("its edges are far from its surface")]
    OffSurface,
    #[error(
        "it takes more than the limit of {} vertices",
        grouped(MAX_FACE_CORNERS)
    )]
    FaceTooLarge,
    #[error(
        "its solid takes more than the limit of {} vertices",
        grouped(MAX_SOLID_CORNERS)
    )]
    SolidTooLarge,
}
