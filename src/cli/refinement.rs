//! The options that change a model before it is drawn or written: its pose, and the refinement of its polygons.

use std::borrow::Cow;

use clap::{ArgGroup, Args};

use super::arguments::positive;
use super::{Failure, Outcome, choices, console};
use crate::mesh::{MeshError, Scheme};
use crate::render::Moment;
use crate::scene::Scene;
use crate::viewer::Playback;

#[derive(Args, Default)]
#[command(next_help_heading = "Polygon meshes")]
#[command(group = ArgGroup::new("refined").args(["subdivide", "smooth"]).multiple(true))]
pub(super) struct Refinement {
    /// Refine a polygon mesh N times
    #[arg(long, value_name = "N")]
    subdivide: Option<u32>,
    /// The rules of --subdivide and --smooth
    #[arg(long, value_parser = choices::scheme(), default_value = "catmull-clark", requires = "refined")]
    scheme: Scheme,
    /// Take a polygon mesh's limit surface
    #[arg(short, long)]
    pub smooth: bool,
    /// Make the edges sharp whose faces meet at more than this
    #[arg(long, value_name = "DEGREES", value_parser = positive)]
    crease_angle: Option<f64>,
    /// Do not join triangles into quads for --smooth
    #[arg(long)]
    keep_triangles: bool,

    /// The clip to take the pose from [default: the rest pose, or with --time the first clip]
    #[arg(long, value_name = "NAME|INDEX", help_heading = "Animation")]
    animation: Option<String>,
    /// The time in that clip [default: 0]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_hyphen_values = true, help_heading = "Animation")]
    time: Option<f64>,
}

impl Refinement {
    pub fn apply(&self, mut scene: Scene) -> Outcome<Scene> {
        let Playback { moment, clips, .. } = self.playback(&scene)?;
        if clips.is_empty() && self.animation.is_some() {
            return Err(Failure::new("the model has no animations"));
        } else if clips.is_empty() && self.time.is_some() {
            console::warn("the model has no animations, so --time does nothing");
        }
        scene.scheme = self.scheme;
        scene.pairs_triangles &= !self.keep_triangles && self.scheme != Scheme::Loop;
        if scene.mesh.is_none()
            && (self.smooth || self.subdivide.is_some() || self.crease_angle.is_some())
        {
            console::warn("the model has no polygon mesh to refine");
        }
        if let (Some(mesh), Some(degrees)) = (&mut scene.mesh, self.crease_angle) {
            mesh.crease_by_angle(degrees.to_radians());
            scene.shading_angle = degrees.min(180.0).to_radians();
        }
        let steps = self.subdivide.unwrap_or(0);
        if scene.figure.is_some() && steps == 0 {
            // Creases and quads are chosen at rest, so that every pose has the same.
            scene.mesh = scene.cage().map(Cow::into_owned);
            scene.pairs_triangles = false;
        }
        scene
            .set_time(moment.clip, moment.time)
            .map_err(Failure::new)?;
        if scene.figure.is_some() && scene.bounds().diagonal() == 0.0 {
            return Err(Failure::new(
                "in this pose the model shrinks to a point; give a --time at which it has a size",
            ));
        }
        if let (Some(mesh), 1..) = (&mut scene.mesh, steps) {
            let as_option = |error: MeshError| match error {
                MeshError::TooManySteps { steps, faces, most } => Failure::new(format!(
                    "{steps} subdivision steps would make {faces:.1e} faces; the most that fits is --subdivide {most}"
                )),
                _ => Failure::new(error),
            };
            *mesh = mesh.subdivided(self.scheme, steps).map_err(as_option)?;
            scene.shading_angle = std::f64::consts::PI;
            scene.figure = None;
        }
        Ok(scene)
    }

    /// A clip that is named with no time is to be played.
    pub fn playback(&self, scene: &Scene) -> Outcome<Playback> {
        let clips = Playback::of(scene).clips;
        let Some(figure) = scene.figure.as_ref().filter(|_| !clips.is_empty()) else {
            return Ok(Playback::default());
        };
        let find = |wanted: &String| {
            let by_name = figure.clips.iter().position(|clip| clip.name == *wanted);
            by_name
                .or(wanted.parse().ok().filter(|&index| index < clips.len()))
                .ok_or_else(|| {
                    let known: Vec<String> = clips
                        .iter()
                        .enumerate()
                        .map(|(k, (name, _))| format!("{k} `{name}`"))
                        .collect();
                    Failure::new(format!(
                        "there is no animation `{wanted}`; the model has {}",
                        known.join(", ")
                    ))
                })
        };
        let clip = self
            .animation
            .as_ref()
            .map(find)
            .transpose()?
            .or(self.time.map(|_| 0));
        let moment = Moment {
            clip,
            time: self.time.unwrap_or(0.0),
        };
        Ok(Playback {
            clips,
            moment,
            playing: clip.is_some() && self.time.is_none(),
        })
    }
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|time: &f64| time.is_finite() && *time >= 0.0)
        .ok_or("it must be a number, 0 or more")
}
