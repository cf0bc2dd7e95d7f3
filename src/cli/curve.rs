//! `teaset curve`

use std::path::PathBuf;

use clap::Args;
use glam::{DVec3, Vec3Swizzles};

use super::shaping::Shaping;
use super::{Failure, Outcome, values};
use crate::encoding;
use crate::formats::read::points::parse_points;
use crate::formats::read::source;
use crate::formats::{Files, Points};
use crate::outline::{Outline, SvgOptions};
use crate::scene::{Axis, Diagnostic, SceneGraph, SceneObject, Shape};
use crate::spline::{self, Fit, Kind, Spacing};
use crate::viewer::Source;

#[derive(Args)]
pub(super) struct Curve {
    /// A text or CSV file with 2 or 3 numbers a line, or an SVG drawing
    #[arg(value_name = "POINTS")]
    file: PathBuf,
    /// What sort of curve. For hermite, a line may give a tangent after its point
    #[arg(long, value_parser = values::kind(), default_value = "catmull-rom", help_heading = "Curve")]
    kind: Kind,
    /// Return to the first point
    #[arg(long, help_heading = "Curve")]
    closed: bool,
    /// How much parameter lies between two points
    #[arg(long, value_parser = values::spacing(), default_value = "centripetal", help_heading = "Curve")]
    parameter: Spacing,
    /// Give a drawing its real size, in this unit [default: its user units]
    #[arg(long, value_parser = values::unit(), ignore_case = true, help_heading = "Curve")]
    unit: Option<f64>,

    #[command(flatten)]
    shaping: Shaping,
}

impl Curve {
    pub fn run(self) -> Outcome {
        let bytes = Files::Disk
            .read(&self.file)
            .map_err(|error| error.in_file(&self.file))?;
        let bytes = source::unpack(&bytes).map_err(|error| error.in_file(&self.file))?;
        if encoding::decode(&bytes).trim_start().starts_with('<') {
            return self.drawing(&bytes);
        }
        if self.unit.is_some() {
            return Err(Failure::usage(
                "--unit is for drawings; a table of points states no size",
            ));
        }
        let mut input = parse_points(&bytes, &self.file, self.kind == Kind::Hermite)?;
        self.shaping.strictness.admit(&input.warnings)?;
        if input.dimension == 2 && self.shaping.revolve == Some(Axis::Z) {
            for point in input
                .points
                .iter_mut()
                .chain(input.tangents.iter_mut().flatten())
            {
                *point = point.xzy();
            }
        }
        self.shaping
            .check_profile(&input.points, self.closed)
            .map_err(|cause| self.failure(cause))?;
        let curve = self.fit(&input).map_err(|error| self.failure(error))?;
        let surface = self
            .shaping
            .surface(std::slice::from_ref(&curve), &[false])
            .map_err(|error| self.failure(error))?;
        let name = Source::File(self.file.clone()).name();
        let is_flat = input.dimension == 2 && surface.is_none();
        let usual = if is_flat { Axis::Y } else { Axis::Z };
        let up = self.shaping.revolve.unwrap_or(usual);
        let Some(output) = self.shaping.output.as_ref().filter(|_| surface.is_none()) else {
            // The viewer also shows the curve that the surface was made of.
            let curves = Vec::from_iter(self.shaping.output.is_none().then_some(curve));
            let object = SceneObject::new("points", Shape::of(surface, None, curves));
            return self.shaping.finish(SceneGraph::of_object(object, up), name);
        };
        // The points are the control polygon of a B-spline. Any other curve shows that of its Bézier form.
        let control_polygon = match self.kind {
            Kind::BSpline => {
                [&input.points[..], &input.points[..usize::from(self.closed)]].concat()
            }
            _ => curve.control_polygon(),
        };
        self.shaping
            .write_curves(&[curve], &input.points, &control_polygon, &name, output)
    }

    fn drawing(self, bytes: &[u8]) -> Outcome {
        let options = SvgOptions {
            unit: self.unit,
            tolerance: self.shaping.tolerance(),
        };
        let outline =
            Outline::from_svg_with(bytes, options).map_err(|cause| self.failure(cause))?;
        self.shaping.admit_warnings(&outline, &self.file)?;
        if outline.is_empty() {
            return Err(self.failure("the drawing has no filled shape"));
        }
        self.shaping
            .finish_outline(&outline, Source::File(self.file).name(), self.unit)
    }

    fn failure(&self, cause: impl ToString) -> Failure {
        Diagnostic::new(cause).in_file(&self.file).into()
    }

    fn fit(&self, input: &Points) -> Result<spline::Curve<DVec3>, spline::SplineError> {
        let Some(tangents) = &input.tangents else {
            let fit = Fit::new(self.kind).spacing(self.parameter);
            return spline::Curve::fit(&input.points, fit.closed(self.closed));
        };
        let again = usize::from(self.closed && input.points.first() != input.points.last());
        let [points, tangents] =
            [&input.points, tangents].map(|list| [&list[..], &list[..again]].concat());
        spline::Curve::hermite(&points, &tangents)
    }
}
