//! From the attributes of a prim that is drawn to its shape at any time.

mod curves;
mod deformer;
mod geometry;
mod mesh;
mod nurbs;
mod primvar;
mod quadrics;
mod sample;

pub(super) use self::deformer::{Deformation, shape_of};
pub(super) use self::geometry::{Geometry, Kind, Slot};
pub(super) use self::primvar::{Interpolation, Primvar};
