//! What `teaset curve` and `teaset text` make of their curves: a surface, a file or a window.

use std::path::{Path, PathBuf};

use clap::Args;
use glam::{DAffine3, DVec3};
use serde_json::json;

use super::desktop::Desktop;
use super::input::{Reading, Strictness};
use super::meshing::Job;
use super::output::{Draft, Target};
use super::picture::Picture;
use super::plot::Plot;
use super::values::{self, positive, vector};
use super::{Failure, Outcome, console, export, view};
use crate::construct::{self, Ends};
use crate::formats;
use crate::outline::Outline;
use crate::patch::{PatchError, PatchSet};
use crate::scene::patches::Patches;
use crate::scene::{Axis, Diagnostic, SceneGraph, SceneObject, Shape, Trimmed, Unit};
use crate::spline::{Bounds, Curve};

#[derive(Args)]
pub(super) struct Shaping {
    /// A plot (.svg), a curve (.obj), or a surface (.obj, .ply, .stl, .glb) [default: open the viewer]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Write a surface as patches (.obj or .bpt) instead of triangles
    #[arg(long, requires_all = ["output", "surface"], conflicts_with_all = ["level", "tolerance"])]
    patches: bool,
    /// Print the result as one JSON object
    #[arg(long, requires = "output")]
    json: bool,
    #[command(flatten)]
    pub strictness: Strictness,

    /// Turn the curve about an axis. About z, two numbers a line are the radius and the height
    #[arg(long, value_parser = values::axis(), ignore_case = true, group = "surface", help_heading = "Surface")]
    pub revolve: Option<Axis>,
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

impl Shaping {
    pub fn check_profile(&self, points: &[DVec3], closed: bool) -> Result<(), &'static str> {
        if self
            .revolve
            .is_some_and(|axis| crosses_axis(points, closed, DVec3::AXES[axis as usize]))
        {
            return Err(
                "the profile crosses the axis, so the surface would pass through itself; keep its points on one side",
            );
        }
        Ok(())
    }

    fn ends(&self) -> Ends {
        if self.no_caps {
            Ends::Open
        } else {
            Ends::Capped
        }
    }

    pub fn tolerance(&self) -> Option<f64> {
        self.picture.tessellation.fineness().tolerance
    }

    /// Revolved, those of `curves` that are `holes` become cavities.
    pub fn surface(
        &self,
        curves: &[Curve<DVec3>],
        holes: &[bool],
    ) -> Result<Option<Shape>, PatchError> {
        let mut patches = Vec::new();
        let mut faces_inward = Vec::new();
        for (curve, &is_hole) in curves.iter().zip(holes) {
            patches.extend(match (self.revolve, self.extrude, self.tube) {
                (Some(axis), ..) => {
                    construct::revolve(curve, DVec3::AXES[axis as usize], self.ends())?
                }
                (_, Some(offset), _) => construct::extrude(curve, offset, self.ends())?,
                (.., Some(radius)) => construct::tube(curve, radius, self.ends())?,
                _ => return Ok(None),
            });
            faces_inward.resize(patches.len(), is_hole && self.revolve.is_some());
        }
        let set = PatchSet::with_cavities(patches, &faces_inward)?;
        Ok(Some(Shape::Patches(Patches::plain(set))))
    }

    /// Reports the warnings of an outline that comes from `file`.
    pub fn admit_warnings(&self, outline: &Outline, file: &Path) -> Outcome {
        let in_file = |warning: &String| Diagnostic::new(warning).in_file(file);
        let warnings: Vec<Diagnostic> = outline.warnings().iter().map(in_file).collect();
        self.strictness.admit(&warnings)
    }

    /// An extruded outline becomes a solid. Any other surface is made of each contour by itself.
    /// If the outline has a real size, 1 is `unit` millimetres.
    pub fn finish_outline(self, outline: &Outline, name: String, unit: Option<f64>) -> Outcome {
        let shape = if let Some(offset) = self.extrude {
            if offset.z == 0.0 {
                return Err(Failure::usage(
                    "outlines lie in the plane z = 0, so --extrude needs a z, as in 0,0,1",
                ));
            }
            let solid = outline.extrude(offset, self.ends()).map_err(Failure::new)?;
            Shape::Trimmed(Trimmed::new(solid))
        } else {
            let curves = self.profiles(outline)?;
            let surface = self
                .surface(&curves, &outline.holes())
                .map_err(Failure::new)?;
            match (surface, &self.output) {
                (None, Some(output)) => return self.write_curves(&curves, &[], &[], &name, output),
                (surface, _) => surface.unwrap_or(Shape::Curves(curves)),
            }
        };
        let object = SceneObject {
            name: name.clone(),
            ..SceneObject::new("outlines", shape)
        };
        let mut model = SceneGraph::of_object(object, self.revolve.unwrap_or(Axis::Y));
        model.unit = unit.map(Unit::kept);
        self.finish(model, name)
    }

    /// The contours of `outline`. To turn about z, they stand up: x is the radius, and y the height.
    fn profiles(&self, outline: &Outline) -> Outcome<Vec<Curve<DVec3>>> {
        let mut curves = outline.curves().map_err(Failure::new)?;
        if self.revolve == Some(Axis::Z) {
            let upright = DAffine3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y, DVec3::ZERO);
            curves = curves.iter().map(|curve| curve.placed(&upright)).collect();
        }
        // Shapes on both sides of the axis would be turned through each other.
        let mut all = Vec::new();
        for curve in &curves {
            let points = curve.flatten_in_steps(4);
            self.check_profile(&points, true).map_err(Failure::new)?;
            all.extend(points);
        }
        if self.check_profile(&all, false).is_err() {
            self.strictness
                .admit(&["shapes lie on both sides of the axis, so their solids may overlap"])?;
        }
        Ok(curves)
    }

    /// Writes a surface, or opens the viewer.
    pub fn finish(self, mut model: SceneGraph, name: String) -> Outcome {
        let Some(output) = &self.output else {
            let model = self.picture.prepare(model, self.strictness)?;
            let desktop = Desktop {
                sources: Vec::new(),
                picture: self.picture,
                reading: Reading {
                    strictness: self.strictness,
                    ..Reading::default()
                },
            };
            return view::show(|_| Ok(model), name, desktop, Default::default(), false);
        };
        model.set_up(self.picture.viewpoint.up);
        self.picture.displace.apply(&mut model, false)?;
        let detail = &self.picture.tessellation;
        let target = Target::new(output, self.patches)?;
        let written = Job::new(detail, self.strictness).write(model, target)?;
        export::summarize(self.summary(output), written, detail)
    }

    fn summary<'a>(&self, path: &'a Path) -> console::Summary<'a> {
        console::Summary {
            path,
            json: self.json,
            is_built_in: false,
        }
    }

    /// A plot also shows the `points` that were given, and a `control_polygon`.
    pub fn write_curves(
        &self,
        curves: &[Curve<DVec3>],
        points: &[DVec3],
        control_polygon: &[DVec3],
        title: &str,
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
        let diagonal = curves
            .iter()
            .map(Curve::hull)
            .reduce(Bounds::union)
            .map_or(0.0, |hull| hull.diagonal());
        let flatten = |curve: &Curve<DVec3>| detail.fineness().flatten(curve, 5e-5 * diagonal);
        let polylines = || curves.iter().map(flatten).collect::<Result<Vec<_>, _>>();
        if is_plot {
            let plot = Plot {
                title,
                curves: &polylines()?,
                control_polygon,
                points,
            };
            draft.commit(|file| plot.write(file))?;
        } else if detail.level.is_some() || detail.tolerance.is_some() {
            let polylines = polylines()?;
            draft.commit(|file| {
                polylines
                    .iter()
                    .try_for_each(|polyline| formats::write_polyline(polyline, file))
            })?;
        } else {
            draft.commit(|file| {
                curves
                    .iter()
                    .try_for_each(|curve| formats::write_curve(curve, file))
            })?;
        }
        let segments: usize = curves.iter().map(|curve| curve.segments().len()).sum();
        let points = if points.is_empty() {
            segments
        } else {
            points.len()
        };
        let length: f64 = curves.iter().map(|curve| curve.arc_length().total()).sum();
        self.summary(output).print(
            json!({"points": points, "segments": segments, "length": length}),
            format_args!(
                "{points} points, {segments} segments, length {}",
                length as f32
            ),
        )
    }
}

/// Whether the lines between `points` pass through the axis to its other side.
fn crosses_axis(points: &[DVec3], closed: bool, axis: DVec3) -> bool {
    let mut radii: Vec<DVec3> = points
        .iter()
        .map(|point| point.reject_from_normalized(axis))
        .collect();
    let lengths = radii.iter().map(|radius| radius.length());
    let slack = 1e-3 * lengths.fold(0.0, f64::max);
    radii.retain(|radius| radius.length() > slack);
    radii.extend(radii.first().copied().filter(|_| closed));
    // Twice the area over the base is how far the line between two passes from the axis.
    radii
        .array_windows()
        .any(|&[a, b]| a.dot(b) < 0.0 && a.cross(b).length() <= slack * a.distance(b))
}
