//! The options that say how a model is shown, in a window or in a file.

use clap::Args;
use glam::Vec3;

use super::arguments::{Device, Tessellation};
use super::displace::Displace;
use super::input::Strictness;
use super::refinement::Refinement;
use super::values::{self, positive};
use super::viewpoint::Viewpoint;
use super::{Outcome, console};
use crate::formats::Files;
use crate::render::{Environment, Plane, Processor, SceneState, Shading, Style};
use crate::scene::{Material, SceneGraph};
use crate::viewer::{Controls, Mode};

/// How a model is shown, in a window or in an image.
#[derive(Args)]
pub(super) struct Picture {
    #[command(flatten)]
    pub tessellation: Tessellation,
    /// No point farther than PX pixels from the true surface [default: 0.5]
    #[arg(long, value_name = "PX", value_parser = positive, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["level", "tolerance"], help_heading = "Tessellation")]
    pixel_error: Option<f64>,
    /// The budget of the adaptive modes [default: 2 million, and 8 for each face]
    #[arg(long, value_name = "N", help_heading = "Tessellation")]
    max_triangles: Option<u32>,

    /// Leave alpha 0 around the model
    #[arg(long, help_heading = "Picture")]
    no_background: bool,
    /// The colour behind the model, in sRGB from 0 to 1
    #[arg(long, value_name = "R,G,B", value_parser = values::color, allow_hyphen_values = true, help_heading = "Light")]
    background: Option<Vec3>,
    /// Light the model with an equirectangular .hdr or .exr image, whose top is the up axis [default: a studio]
    #[arg(long, value_name = "IMAGE", help_heading = "Light")]
    environment: Option<std::path::PathBuf>,
    /// Brighten the model by so many stops, or darken it
    #[arg(long, value_name = "STOPS", value_parser = values::stops, default_value = "0", allow_hyphen_values = true, help_heading = "Light")]
    exposure: f32,
    /// Leave out the ambient occlusion, which darkens hollows
    #[arg(long, help_heading = "Light")]
    no_occlusion: bool,
    /// Leave out the shadow on the ground
    #[arg(long, help_heading = "Light")]
    no_shadow: bool,
    /// Show the edges of the triangles
    #[arg(short = 'e', long, help_heading = "Picture")]
    wireframe: bool,
    /// Show the edges of trimmed faces [default: for STEP and IGES]
    #[arg(long, overrides_with = "no_face_edges", help_heading = "Picture")]
    face_edges: bool,
    /// Leave the edges of faces out
    #[arg(long, help_heading = "Picture")]
    no_face_edges: bool,
    /// Leave out all that has Ax + By + Cz > D, and cap what is closed
    #[arg(long, value_name = "A,B,C,D", value_parser = values::plane, allow_hyphen_values = true, help_heading = "Picture")]
    section: Option<Plane>,
    /// Show the control points
    #[arg(short, long, help_heading = "Picture")]
    control_net: bool,
    /// Show the joints and bones of a rig
    #[arg(short = 'k', long, help_heading = "Picture")]
    skeleton: bool,
    /// Show a grid on the ground [default: only in the viewer]
    #[arg(short, long, overrides_with = "no_grid", help_heading = "Picture")]
    grid: bool,
    /// Leave the grid out
    #[arg(long, help_heading = "Picture")]
    no_grid: bool,
    /// Show which way x, y and z point [default: only in the viewer]
    #[arg(long, overrides_with = "no_axes", help_heading = "Picture")]
    axes: bool,
    /// Leave the axes out
    #[arg(long, help_heading = "Picture")]
    no_axes: bool,
    /// A PNG, JPEG or WebP image to put on the whole model
    #[arg(long, value_name = "IMAGE", help_heading = "Picture")]
    texture: Option<std::path::PathBuf>,
    /// What colours the surface
    #[arg(
        short = 'm', long, value_parser = values::shading(), default_value = "lit",
        help_heading = "Picture"
    )]
    shading: Shading,

    #[command(flatten)]
    pub viewpoint: Viewpoint,
    #[command(flatten)]
    pub refinement: Refinement,
    #[command(flatten)]
    pub displace: Displace,
}

impl Picture {
    /// The model as the options want it shown.
    pub fn prepare(&self, mut model: SceneGraph, strictness: Strictness) -> Outcome<SceneGraph> {
        let fineness = self.tessellation.fineness();
        // Otherwise a frame fits patches only to the solids that need them.
        let is_for_gpu = self.tessellation.device == Device::Gpu && fineness.tolerance.is_some();
        if is_for_gpu || fineness.angle.is_some() {
            strictness.admit(&fineness.fit(&mut model, fineness.tolerance)?)?;
        }
        if let Some(path) = &self.texture {
            let material = Material::textured(crate::formats::read_texture(path)?.into());
            for object in &mut model.objects {
                for own in &mut object.materials {
                    *own = Material {
                        displacement: own.displacement.take(),
                        ..material.clone()
                    };
                }
            }
        }
        self.displace.apply(&mut model, self.refinement.smooth)?;
        let mut model = self.refinement.apply(model)?;
        for object in &mut model.objects {
            if !object.is_displaced()
                && let Some(mesh) = object.shape.mesh_mut()
                && mesh.is_smooth(self.refinement.smooth)
                && mesh.snap_if_too_dense()
            {
                object.freeze();
                let name = &object.name;
                console::report(&format!(
                    "note: {name} has too many faces to tessellate, so they are drawn flat, with their corners on the limit surface"
                ));
            }
        }
        Ok(model)
    }

    /// A prepared model, ready to draw.
    pub fn scene(&self, model: SceneGraph, strictness: Strictness) -> Outcome<SceneState> {
        let known = model.warnings.len();
        let scene = SceneState::new(model, self.refinement.smooth, self.tessellation.tolerance)?;
        strictness.admit(&scene.graph().warnings[known..])?;
        Ok(scene)
    }

    pub fn controls(&self, scene: &mut SceneState, in_window: bool) -> Outcome<Controls> {
        let level = self.tessellation.level.map(Mode::Level);
        let tolerance = self.tessellation.tolerance.map(Mode::Tolerance);
        let mode = level
            .or(tolerance)
            .or(self.pixel_error.map(Mode::PixelError))
            .unwrap_or(Mode::DEFAULT);
        let style = Style {
            shading: self.shading,
            edges: self.wireframe,
            face_edges: (self.face_edges || self.no_face_edges).then_some(self.face_edges),
            control_net: self.control_net,
            skeleton: self.skeleton,
            grid: self.grid || in_window && !self.no_grid,
            axes: self.axes || in_window && !self.no_axes,
            smooth: self.refinement.smooth,
            section: self.section,
            background: !self.no_background,
            background_color: self.background.unwrap_or(Style::default().background_color),
            exposure: self.exposure,
            occlusion: !self.no_occlusion,
            shadow: !self.no_shadow,
            ..Style::default()
        };
        let mut controls =
            Controls::new(self.viewpoint.camera(scene, scene.bounds())?, style, mode);
        if self.viewpoint.is_free() {
            controls.frame(scene.whole_outline(&style));
        }
        if let Some(path) = &self.environment {
            controls.environment = Environment::read(&Files::Disk, path)?;
        }
        controls.max_triangles = self.max_triangles;
        controls.angle = self.tessellation.angle.map(f64::to_radians);
        controls.processor = self.tessellation.device.or(Processor::Auto);
        controls.playback = self.refinement.playback(scene.graph())?;
        Ok(controls)
    }
}
