//! The options that displace a model.

use std::path::PathBuf;

use clap::Args;

use super::{Failure, Outcome, console};
use crate::formats;
use crate::scene::{DEFAULT_HEIGHT, SceneGraph, SceneObject};

#[derive(Args, Default)]
#[command(next_help_heading = "Displacement")]
pub(super) struct Displace {
    /// Move smooth surfaces along their normals by a map of heights: PNG, JPEG or EXR
    #[arg(long, value_name = "IMAGE")]
    displace: Option<PathBuf>,
    /// The height between the values 0 and 1 [default: 1% of the diagonal]
    #[arg(long, value_name = "H", value_parser = finite, allow_hyphen_values = true)]
    displace_scale: Option<f64>,
    /// The value that moves nothing [default: 0.5]
    #[arg(long, value_name = "M", value_parser = finite, allow_hyphen_values = true)]
    displace_midlevel: Option<f64>,
}

impl Displace {
    pub const OPTIONS: [&str; 3] = ["displace", "displace_scale", "displace_midlevel"];

    /// `smooth` says whether polygon meshes are taken as cages.
    pub fn apply(&self, model: &mut SceneGraph, smooth: bool) -> Outcome {
        if let Some(path) = &self.displace {
            let mut displacement = formats::read_displacement(path)?;
            displacement.scale = DEFAULT_HEIGHT * model.bounds().diagonal();
            for material in model
                .objects
                .iter_mut()
                .flat_map(|object| &mut object.materials)
            {
                material.displacement = Some(displacement.clone());
            }
        }
        let is_displaced = model.any(SceneObject::is_displaced);
        if self.displace_scale.or(self.displace_midlevel).is_some() && !is_displaced {
            return Err(Failure::usage(
                "the model has no map of heights; give one with --displace",
            ));
        }
        let stays_flat = |object: &SceneObject| {
            let mesh = object.shape.mesh();
            object.is_displaced() && mesh.is_some_and(|mesh| !mesh.is_smooth(smooth))
        };
        if model.objects.iter().any(stays_flat) {
            console::warn("only smooth surfaces are displaced; for a polygon mesh, add --smooth");
        }
        for displacement in model.displacements_mut() {
            displacement.scale = self.displace_scale.unwrap_or(displacement.scale);
            displacement.midlevel = self.displace_midlevel.unwrap_or(displacement.midlevel);
        }
        model.settle_displaced_instances();
        Ok(())
    }
}

fn finite(text: &str) -> Result<f64, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|number: &f64| number.abs() <= 1e12);
    number.ok_or("it must be a number, of at most 1e12 in size")
}
