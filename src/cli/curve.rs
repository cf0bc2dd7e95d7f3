//! `teaset curve`

use std::path::{Path, PathBuf};

use clap::Args;
use glam::{DVec3, Vec3Swizzles};
use serde_json::json;

use super::arguments::{Picture, positive, vector};
use super::desktop::Desktop;
use super::input::Strictness;
use super::output::{Draft, Target};
use super::plot::Plot;
use super::{Failure, Outcome, choices, console, export, meshing, view};
use crate::construct::{self, Ends};
use crate::formats::{self, Points};
use crate::patch::PatchSet;
use crate::scene::{Assembly, Axis, Diagnostic, Scene};
use crate::spline::{self, Fit, Kind, Spacing};
use crate::viewer::Source;

#[derive(Args)]
pub(super) struct Curve {
    /// A text or CSV file with 2 or 3 numbers a line
    #[arg(value_name = "POINTS")]
    file: PathBuf,
    /// A plot (.svg), a curve (.obj), or a surface (.obj, .ply, .stl, .glb) [default: open the viewer]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write a surface as patches (.obj or .bpt) instead of triangles
    #[arg(long, requires_all = ["output", "surface"], conflicts_with_all = ["level", "tolerance"])]
    patches: bool,
    /// Print the result as one JSON object
    #[arg(long, requires = "output")]
    json: bool,
    #[command(flatten)]
    strictness: Strictness,

    /// What sort of curve. For hermite, a line may give a tangent after its point
    #[arg(long, value_parser = choices::kind(), default_value = "catmull-rom", help_heading = "Curve")]
    kind: Kind,
    /// Return to the first point
    #[arg(long, help_heading = "Curve")]
    closed: bool,
    /// How much parameter lies between two points
    #[arg(long, value_parser = choices::spacing(), default_value = "centripetal", help_heading = "Curve")]
    parameter: Spacing,

    /// Turn the curve about an axis. About z, two numbers a line are the radius and the height
    #[arg(long, value_parser = choices::axis(), ignore_case = true, group = "surface", help_heading = "Surface")]
    revolve: Option<Axis>,
    /// Slide the curve along a vector
    #[arg(long, value_name = "X,Y,Z", value_parser = vector, allow_hyphen_values = true, group = "surface", help_heading = "Surface")]
    extrude: Option<DVec3>,
    /// Put a tube around the curve
    #[arg(long, value_name = "RADIUS", value_parser = positive, allow_hyphen_values = true, group = "surface", help_heading = "Surface")]
    tube: Option<f64>,
    /// Leave the ends of the surface open
    #[arg(long, requires = "surface", help_heading = "Surface")]
    no_caps: bool,

    #[command(flatten)]
    picture: Picture,
}

impl Curve {
    pub fn run(self) -> Outcome {
        let mut input = formats::read_points(&self.file, self.kind == Kind::Hermite)?;
        self.strictness.admit(&input.warnings)?;
        if input.dimension == 2 && self.revolve == Some(Axis::Z) {
            for point in input
                .points
                .iter_mut()
                .chain(input.tangents.iter_mut().flatten())
            {
                *point = point.xzy();
            }
        }
        if self.revolve.is_some_and(|axis| {
            crosses_axis(&input.points, self.closed, DVec3::AXES[axis as usize])
        }) {
            return Err(self.failure(
                "the profile crosses the axis, so the surface would pass through itself; keep its points on one side",
            ));
        }
        let curve = self.fit(&input).map_err(|error| self.failure(error))?;
        let surface = self.surface(&curve).map_err(|error| self.failure(error))?;
        let name = Source::File(self.file.clone()).name();
        let up = self
            .revolve
            .unwrap_or(if input.dimension == 2 && surface.is_none() {
                Axis::Y
            } else {
                Axis::Z
            });
        match (&self.output, surface) {
            (None, patches) => {
                let scene = self.picture.prepare(
                    Scene {
                        patches,
                        curves: vec![curve],
                        ..Scene::empty("points", up)
                    }
                    .into(),
                    self.strictness,
                )?;
                let desktop = Desktop {
                    sources: Vec::new(),
                    picture: self.picture,
                    reading: super::input::Reading {
                        strictness: self.strictness,
                        unit: None,
                    },
                };
                view::show(|_| Ok(scene), name, desktop, Default::default(), false)
            }
            (Some(output), Some(patches)) => {
                let mut model = Assembly::from(Scene {
                    patches: Some(patches),
                    ..Scene::empty("points", up)
                });
                model.set_up(self.picture.viewpoint.up);
                let detail = &self.picture.tessellation;
                export::summarize(
                    output,
                    meshing::write(
                        model,
                        false,
                        Target::new(output, self.patches)?,
                        detail,
                        self.strictness,
                    )?,
                    detail,
                    self.json,
                )
            }
            (Some(output), None) => self.write_curve(&curve, &input, &name, output),
        }
    }

    fn failure(&self, cause: impl ToString) -> Failure {
        Diagnostic::new(cause).in_file(&self.file).into()
    }

    fn fit(&self, input: &Points) -> Result<spline::Curve<DVec3>, spline::SplineError> {
        let Some(tangents) = &input.tangents else {
            return spline::Curve::fit(
                &input.points,
                Fit::new(self.kind)
                    .spacing(self.parameter)
                    .closed(self.closed),
            );
        };
        let again = usize::from(self.closed && input.points.first() != input.points.last());
        let [points, tangents] =
            [&input.points, tangents].map(|list| [&list[..], &list[..again]].concat());
        spline::Curve::hermite(&points, &tangents)
    }

    fn surface(&self, curve: &spline::Curve<DVec3>) -> Result<Option<PatchSet>, crate::PatchError> {
        let ends = if self.no_caps {
            Ends::Open
        } else {
            Ends::Capped
        };
        let patches = match (self.revolve, self.extrude, self.tube) {
            (Some(axis), ..) => construct::revolve(curve, DVec3::AXES[axis as usize], ends),
            (_, Some(offset), _) => construct::extrude(curve, offset, ends),
            (.., Some(radius)) => construct::tube(curve, radius, ends),
            _ => return Ok(None),
        };
        PatchSet::new(patches?).map(Some)
    }

    fn write_curve(
        &self,
        curve: &spline::Curve<DVec3>,
        input: &Points,
        name: &str,
        output: &Path,
    ) -> Outcome {
        let is_plot = match output
            .extension()
            .map(|extension| extension.to_ascii_lowercase())
        {
            Some(extension) if extension == "svg" || extension == "obj" => extension == "svg",
            _ => {
                return Err(Failure::usage(format!(
                    "{}: a curve is written as .svg or .obj; for a mesh, add --revolve, --extrude or --tube",
                    output.display()
                )));
            }
        };
        let draft = Draft::new(output)?;
        let detail = &self.picture.tessellation;
        if is_plot {
            let polyline = meshing::flatten(curve, detail, 5e-5 * curve.hull().diagonal())?;
            // The points are the control polygon of a B-spline. Any other curve shows that of its Bézier form.
            let own = [&input.points[..], &input.points[..usize::from(self.closed)]].concat();
            let control_polygon = if self.kind == Kind::BSpline {
                own
            } else {
                curve.control_polygon()
            };
            let plot = Plot {
                title: name,
                curve: &polyline,
                control_polygon: &control_polygon,
                points: &input.points,
            };
            draft.commit(|file| plot.write(file))?;
        } else if detail.level.is_some() || detail.tolerance.is_some() {
            let polyline = meshing::flatten(curve, detail, 0.0)?;
            draft.commit(|file| formats::write_polyline(&polyline, file))?;
        } else {
            draft.commit(|file| formats::write_curve(curve, file))?;
        }
        let points = input.points.len();
        let segments = curve.segments().len();
        let length = curve.arc_length().total();
        if self.json {
            console::print(
                json!({"output": output.to_string_lossy(), "points": points, "segments": segments, "length": length}),
            )
        } else {
            console::print(format_args!(
                "wrote {}: {points} points, {segments} segments, length {}",
                output.display(),
                length as f32
            ))
        }
    }
}

/// Whether the lines between `points` pass through the axis to its other side.
fn crosses_axis(points: &[DVec3], closed: bool, axis: DVec3) -> bool {
    let mut radii: Vec<DVec3> = points
        .iter()
        .map(|point| point.reject_from_normalized(axis))
        .collect();
    let slack = 1e-3
        * radii
            .iter()
            .map(|radius| radius.length())
            .fold(0.0, f64::max);
    radii.retain(|radius| radius.length() > slack);
    radii.extend(radii.first().copied().filter(|_| closed));
    // Twice the area over the base is how far the line between two passes from the axis.
    radii
        .array_windows()
        .any(|&[a, b]| a.dot(b) < 0.0 && a.cross(b).length() <= slack * a.distance(b))
}
