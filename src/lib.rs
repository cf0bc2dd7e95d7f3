//! GPU tessellation for wgpu: Bézier patches, NURBS and subdivision cages become vertex buffers in compute shaders,
//! without cracks and within a stated error.
//!
//! Make a [`PatchSet`], which finds the seams. Then call [`tessellate()`] for a mesh in main memory, or hand the set to
//! a [`GpuTessellator`] and draw it with your own pipeline. A [`LimitSurface`] makes the set for a [`mesh::PolygonMesh`].
//!
//! ```
//! use teaset::glam::dvec3;
//! use teaset::{Options, Patch, PatchSet, tessellate};
//!
//! // The trough z = x², for x from −1 to 1: quadratic in u and straight in v.
//! let profile = [(-1.0, 1.0), (0.0, -1.0), (1.0, 1.0)];
//! let points = profile.into_iter().flat_map(|(x, z)| [dvec3(x, 0.0, z), dvec3(x, 5.0, z)]);
//! let patches = PatchSet::new([Patch::new([2, 1], points)?])?;
//!
//! let mesh = tessellate(&patches, &Options::tolerance(0.001))?;
//! assert!(mesh.statistics.error.is_some_and(|error| error <= 0.001));
//! assert!(mesh.triangles.len() < 100);
//! for vertex in &mesh.vertices {
//!     let [x, _, z] = vertex.position;
//!     assert!((z - x * x).abs() < 1e-6);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! On the GPU, with a device, a queue and an encoder of your own:
//!
//! ```no_run
//! # use teaset::{GpuTessellator, Options, PatchSet, View, glam::DMat4, wgpu};
//! # fn frame(device: wgpu::Device, queue: wgpu::Queue, mut encoder: wgpu::CommandEncoder, patches: PatchSet,
//! #     clip_from_model: DMat4, mut pass: wgpu::RenderPass) -> Result<(), teaset::TessellateError> {
//! let mut surface = GpuTessellator::new(&device, &queue)?.upload(&patches)?;
//!
//! // In each frame:
//! let view = View::new(clip_from_model, [1280, 720]);
//! surface.record(&mut encoder, &Options::pixel_error(0.5, view))?;
//! // ...and in a render pass whose pipeline takes `Vertex::LAYOUT`:
//! surface.draw(&mut pass);
//! # Ok(())
//! # }
//! ```
//!
//! # Features
//!
//! - `formats`: readers and writers for model files.
//! - `usd`: with it, `formats` also reads USD.
//! - `outline`: the filled shapes of SVG drawings and of text, as curves or solids.
//! - `render`: draws models with their materials, into an image or a texture of yours.
//! - `viewer`: the viewer without its window, as the program and the web page share it. It has no public interface.
//! - `cli` (default): the `teaset` program, with every native back end of wgpu.
//!
//! A library user wants `default-features = false`, and chooses back ends through their own dependency on wgpu.

#![forbid(unsafe_code)]
#![warn(missing_docs, missing_debug_implementations)]

// The layers, from the bottom up. Some have items that only an optional layer above them uses. Each
// of those names the feature that uses all of it, and from there on nothing in it may be dead.
#[cfg(any(feature = "formats", feature = "outline"))]
mod encoding;
#[cfg(any(feature = "usd", feature = "outline"))]
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
mod guard;
mod hashed;
mod order;
mod parallel;
mod simd;
#[cfg(feature = "render")]
mod time;
#[cfg_attr(not(feature = "viewer"), expect(dead_code))]
mod words;

#[cfg_attr(not(feature = "formats"), expect(dead_code))]
pub mod spline;

#[cfg_attr(not(feature = "formats"), expect(dead_code))]
pub mod mesh;
#[cfg_attr(not(feature = "formats"), expect(dead_code))]
pub mod rig;

#[cfg_attr(not(feature = "render"), expect(dead_code))]
mod patch;

#[cfg_attr(not(feature = "cli"), expect(dead_code))]
#[cfg_attr(not(feature = "viewer"), expect(unused_imports))]
mod brep;
#[cfg_attr(not(feature = "formats"), expect(dead_code))]
mod limit;

#[cfg_attr(not(feature = "cli"), expect(dead_code))]
mod tessellate;

#[cfg(feature = "formats")]
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
mod scene;

#[cfg(feature = "formats")]
#[cfg_attr(not(feature = "cli"), expect(dead_code, unused_imports))]
pub mod formats;
#[cfg(feature = "outline")]
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub mod outline;

#[cfg(feature = "usd")]
mod usd;
/// `formats` finds the layer above it here.
#[cfg(feature = "formats")]
const USD_READER: Option<formats::read::usd::Reader> = cfg_select! {
    feature = "usd" => Some(usd::READER),
    _ => None,
};

#[cfg(feature = "formats")]
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
mod export;
#[cfg(feature = "render")]
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub mod render;

#[cfg(feature = "viewer")]
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
mod viewer;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

/// What the crates in `web/` bind to JavaScript. Like `cli`, it is no part of the library's interface.
#[doc(hidden)]
pub mod web {
    #[cfg(feature = "formats")]
    pub mod package;
    #[cfg(feature = "viewer")]
    pub mod page;
}

#[cfg(test)]
mod wgsl;

pub use brep::{EdgeUse, Solid, TrimmedFace};
pub use limit::LimitSurface;
pub use patch::{Patch, PatchError, PatchSet, construct};
#[cfg(feature = "formats")]
pub use scene::{
    AddedObject, Assembly, Axis, Diagnostic, Figure, Instance, Material, Object, Scene, Texture,
};
pub use tessellate::{
    Attribute, Batch, Detail, Displacement, Draw, GpuScene, GpuSurface, GpuTessellator, InstanceId,
    ObjectId, Options, Placement, Statistics, Streams, TessellateError, TriangleMesh, Tuning,
    Vertex, View, tessellate,
};
pub use {glam, wgpu};

/// Property tests draw the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1975),
        failure_persistence: None,
        ..Config::default()
    }
}
