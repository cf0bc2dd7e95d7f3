//! From a model to triangles or patches, and from those to the bytes of a file. Nothing here knows
//! where the bytes go, so the command line, the viewer and the npm package all export alike.

pub(crate) mod baking;
mod budget;
mod error;
mod exporter;
pub(crate) mod file;
mod fineness;
pub(crate) mod mesher;
mod placing;
pub(crate) mod save;
mod sidecar;
mod surfaces;
pub(crate) mod usda;

pub(crate) use self::error::ExportError;
use self::error::Result;
pub(crate) use self::exporter::{Exporter, Format};
pub(crate) use self::fineness::Fineness;
pub(crate) use self::mesher::Mesher;
pub(crate) use self::sidecar::Sidecars;
