//! Uses each public item of the release, with the types that it had. Compiling is the test.
#![allow(dead_code, clippy::all)]

mod formats_items;
mod mesh_items;
mod patch_items;
mod rig_items;
mod scene_items;
mod spline_items;
mod tessellate_items;

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use teaset::construct::*;
use teaset::formats::*;
use teaset::glam::{DAffine3, DMat4, DQuat, DVec2, DVec3, DVec4, Vec3};
use teaset::mesh::*;
use teaset::rig::*;
use teaset::spline::*;
use teaset::*;

fn main() {}
