//! Displacement on the GPU: the driver of `shaders/displace/`.
//!
//! ```text
//! judge → prune → sweep → rounds of split → settle → enlist → adopt → lift → weld → stitch → publish
//! ```
//!
//! A surface that moves starts with `follow` or `lift` and with `weld` for its old vertices, and has `review` after `judge`.

mod cells;
mod download;
mod function;
mod kept;
mod maps;
mod mesher;
mod record;
mod records;
mod request;
mod rounds;
mod shape;
mod sizing;
mod stages;

pub(super) use self::mesher::DisplacedMesher;
pub(super) use self::request::DisplacedRequest;
pub(super) use self::shape::Displaced;

#[cfg(test)]
mod tests;
