//! The options that change a model before it is drawn or written: its pose, and the refinement of its polygons.

use clap::{ArgGroup, Args};

use super::values::{self, positive};
use super::{Failure, Outcome, console};
use crate::mesh::{MeshError, PolygonMesh, Scheme};
use crate::render::Moment;
use crate::scene::mesh::{Mesh, Smoothing};
use crate::scene::{Concern, SceneGraph, SceneObject};
use crate::viewer::state::Playback;

#[derive(Args, Default)]
#[command(next_help_heading = "Polygon meshes")]
#[command(group = ArgGroup::new("refined").args(["subdivide", "smooth"]).multiple(true))]
pub(super) struct Refinement {
    /// Refine a polygon mesh N times
    #[arg(long, value_name = "N")]
    subdivide: Option<u32>,
    /// The rules of --subdivide and --smooth [default: the file's, or else catmull-clark]
    #[arg(long, value_parser = values::scheme(), requires = "refined")]
    scheme: Option<Scheme>,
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
    /// The names of all its options.
    pub const OPTIONS: [&str; 7] = [
        "subdivide",
        "scheme",
        "smooth",
        "crease_angle",
        "keep_triangles",
        "animation",
        "time",
    ];

    /// `--smooth`, and with `is_playing` also `--animation 0`.
    pub fn smooth(is_playing: bool) -> Self {
        Self {
            smooth: true,
            animation: is_playing.then(|| "0".into()),
            ..Self::default()
        }
    }

    /// Which warnings matter, to a command that otherwise has this `concern`.
    pub fn concern(&self, concern: Concern) -> Concern {
        if self.smooth || self.subdivide.is_some() {
            Concern::Cage
        } else {
            concern
        }
    }

    pub fn apply(&self, mut model: SceneGraph) -> Outcome<SceneGraph> {
        let Playback { moment, clips, .. } = self.playback(&model)?;
        if clips.is_empty() && self.animation.is_some() {
            return Err(Failure::new("the model has no animations"));
        } else if clips.is_empty() && self.time.is_some() {
            console::warn("the model has no animations, so --time does nothing");
        }
        let is_refined = self.smooth || self.subdivide.is_some() || self.crease_angle.is_some();
        if is_refined && !model.has_meshes() {
            console::warn("the model has no polygon mesh to refine");
        }
        for object in &mut model.objects {
            self.adjust(object);
        }
        model.set_moment(moment).map_err(Failure::new)?;
        if model.any(|object| object.rig.is_some()) && model.bounds().diagonal() == 0.0 {
            return Err(Failure::new(
                "in this pose the model shrinks to a point; give a --time at which it has a size",
            ));
        }
        if let Some(steps @ 1..) = self.subdivide {
            subdivide(&mut model, steps)?;
        }
        Ok(model)
    }

    fn adjust(&self, object: &mut SceneObject) {
        if let Some(mesh) = object.shape.mesh_mut() {
            mesh.scheme = self.scheme.unwrap_or(mesh.scheme);
            mesh.pairs_triangles &= !self.keep_triangles && mesh.scheme != Scheme::Loop;
            if let Some(degrees) = self.crease_angle {
                mesh.polygons_mut().crease_by_angle(degrees.to_radians());
                mesh.polygons_mut().normals = Vec::new();
                mesh.shading_angle = degrees.min(180.0).to_radians();
            }
        }
        if self.subdivide.unwrap_or(0) == 0 {
            object.settle_cage();
        }
    }

    /// A clip that is named with no time is to be played.
    pub fn playback(&self, model: &SceneGraph) -> Outcome<Playback> {
        let clips = Playback::of(model).clips;
        if clips.is_empty() {
            return Ok(Playback::default());
        }
        let find = |wanted: &String| {
            let by_name = model.clips().iter().position(|clip| clip.name == wanted);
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
        let named = self.animation.as_ref().map(find).transpose()?;
        let clip = named.or(self.time.map(|_| 0));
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

fn subdivide(model: &mut SceneGraph, steps: u32) -> Outcome {
    let first_faces = |mesh: &Mesh| mesh.polygons.faces_after_one_step(mesh.scheme);
    let as_option = |error: MeshError| match error {
        MeshError::TooManySteps { steps, faces, most } => Failure::new(format!(
            "{steps} subdivision steps would make {faces:.1e} faces; the most that fits is --subdivide {most}"
        )),
        _ => Failure::new(error),
    };
    let meshes = model
        .objects
        .iter()
        .filter_map(|object| object.shape.mesh());
    PolygonMesh::check_steps(meshes.map(first_faces).sum(), steps).map_err(as_option)?;
    for object in &mut model.objects {
        if let Some(mesh) = object.shape.mesh_mut() {
            let refined = mesh.polygons.subdivided(mesh.scheme, steps);
            mesh.polygons = refined.map_err(as_option)?.into();
            mesh.shading_angle = std::f64::consts::PI;
            mesh.smoothing = Smoothing::OnRequest;
            object.freeze();
        }
    }
    Ok(())
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|time: &f64| time.is_finite() && *time >= 0.0)
        .ok_or("it must be a number, 0 or more")
}
