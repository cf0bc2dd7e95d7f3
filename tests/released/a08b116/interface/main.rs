//! Uses each public item that this release added, with the types that it had. Those of the release
//! before are in its own folder. Compiling is the test, but for `scenes`, which also runs.
#![allow(dead_code, clippy::all)]

mod geometry_items;
mod render_items;
mod scene_items;
mod scenes;
mod tessellate_items;

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use teaset::formats::*;
use teaset::glam::{DAffine3, DVec2, DVec3, Vec3, Vec4};
use teaset::mesh::*;
use teaset::render::*;
use teaset::rig::*;
use teaset::spline::*;
use teaset::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    scenes::run()
}
