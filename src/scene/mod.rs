//! What a file becomes: a [`SceneGraph`], whose instances place shared objects. Each object has one
//! [`Shape`], and [`SceneObject::surfaces`] says how that is drawn or exported.
//!
//! [`Scene`] and [`Assembly`] are the public views of these. Nothing else in the library works on them.

mod added;
pub(crate) mod animation;
mod assembly;
mod attachment;
mod axis;
mod builder;
mod diagnostic;
mod displacing;
mod figure;
mod flat_scene;
mod flatten;
mod graph;
mod material;
mod material_table;
pub(crate) mod mesh;
mod named_faces;
mod object;
pub(crate) mod patches;
mod playing;
mod prepare;
pub(crate) mod rigging;
mod shape;
mod shells;
pub(crate) mod srgb;
mod surface;
pub(crate) mod tessellable;
mod tree;
pub(crate) mod trimmed;
mod twists;
mod unit;

#[cfg(test)]
mod tests;

pub use self::added::AddedObject;
pub use self::assembly::{Assembly, Object};
pub(crate) use self::attachment::{Attachment, NamedMesh, NamedSkin};
pub use self::axis::Axis;
pub(crate) use self::builder::ShapeBuilder;
pub(crate) use self::diagnostic::Concern;
pub use self::diagnostic::Diagnostic;
pub(crate) use self::displacing::DEFAULT_HEIGHT;
pub use self::figure::Figure;
pub(crate) use self::figure::{Body, Submesh};
pub use self::flat_scene::Scene;
pub use self::graph::Instance;
pub(crate) use self::graph::{LeftOut, NamedFaces, SceneGraph};
pub(crate) use self::material::{Alpha, Filter, Finish, Levels, Map, Sampler, Wrap};
pub(crate) use self::material::{ClearCoat, Extension, Factor};
pub use self::material::{Material, Texture};
pub(crate) use self::material_table::{Colors, Gradient, MaterialTable};
pub(crate) use self::object::SceneObject;
pub(crate) use self::shape::Shape;
pub(crate) use self::surface::{Base, Surface};
pub(crate) use self::tree::{Item, Tree};
pub(crate) use self::trimmed::{Trimmed, describe_failure};
pub(crate) use self::twists::Twist;
pub(crate) use self::unit::Unit;
