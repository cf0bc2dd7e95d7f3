//! Surfaces that a height moves along their normals. docs/displacement.md has the method.
//!
//! ```text
//! measure → halve, and measure again → stitch → vertices
//! ```
//!
//! The faces, their seams and their evaluators are those of any other mesh. Most files here have twins
//! of the same names in `shaders/displace/`, which `gpu/displace/` drives.

mod border;
mod cell;
pub(in crate::tessellate) mod demand;
mod displacement;
mod forecast;
mod halving;
mod map;
mod measure;
mod mesh;
mod meshing;
mod roughness;
mod stitch;
mod surface;
mod table;
mod tree;

pub(crate) use self::border::Location;
pub use self::displacement::Displacement;
pub(crate) use self::displacement::Source;
pub(crate) use self::forecast::Forecast;
pub(crate) use self::halving::roundings;
pub(crate) use self::map::unusable;
pub(crate) use self::mesh::DisplacedMesh;
pub(crate) use self::surface::DisplacedSurface;
pub(crate) use self::table::DisplacementTable;
pub(crate) use self::tree::Tree;
pub(crate) use super::cpu::sample::BaseSurface;
