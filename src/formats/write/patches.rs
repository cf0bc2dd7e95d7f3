//! Patches and curves as they are, with no triangles.

use std::io::{self, Write};
use std::path::Path;

use glam::DVec3;

use super::obj::push_line;
use crate::patch::Patch;
use crate::spline::{Curve, Euclidean};

/// A format that patches can be written in. Numbers read back exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PatchFormat {
    /// `.bpt`, which has no room for weights or texture coordinates.
    Bpt,
    /// Free-form Wavefront OBJ.
    Obj,
}

impl PatchFormat {
    /// The format that the extension of `path` names, in any case.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        match super::extension(path.as_ref())?.as_str() {
            "bpt" => Some(Self::Bpt),
            "obj" => Some(Self::Obj),
            _ => None,
        }
    }

    /// Writes `patches`.
    ///
    /// # Errors
    /// If `output` fails, or a patch is rational and the format cannot hold that. Nothing is written then.
    pub fn write(self, patches: &[Patch], mut output: impl Write) -> io::Result<()> {
        if self == Self::Bpt && patches.iter().any(|patch| patch.weights().is_some()) {
            return Err(io::Error::other(
                "the model has rational patches, and .bpt has no weights; write .obj",
            ));
        }
        let mut text = if self == Self::Bpt {
            format!("{}\n", patches.len())
        } else {
            "# Written by teaset\n".into()
        };
        for patches in patches.chunks(1024) {
            for patch in patches {
                if self == Self::Bpt {
                    push_bpt(&mut text, patch);
                } else {
                    push_surface(&mut text, patch);
                }
            }
            output.write_all(std::mem::take(&mut text).as_bytes())?;
        }
        output.write_all(text.as_bytes())
    }
}

fn push_bpt(text: &mut String, patch: &Patch) {
    push_line(text, "", patch.degree().map(|degree| degree as f64));
    for point in patch.points() {
        push_line(text, "", point.to_array());
    }
}

pub(super) fn push_surface(text: &mut String, patch: &Patch) {
    let [m, n] = patch.degree();
    let [a, b, c, d] = patch.uvs();
    let textured = patch.is_textured();
    for (i, j) in (0..=n).flat_map(|j| (0..=m).map(move |i| (i, j))) {
        let k = i * (n + 1) + j;
        let u = i as f64 / m as f64;
        let v = j as f64 / n as f64;
        let position = patch.points()[k].to_array().into_iter();
        let weight = patch.weights().map(|weights| weights[k]);
        push_line(text, "v", position.chain(weight));
        if textured {
            push_line(text, "vt", a.lerp(b, u).lerp(d.lerp(c, u), v).to_array());
        }
    }
    let rational = if patch.weights().is_some() {
        "rat "
    } else {
        ""
    };
    let references = newest(patch.points().len(), textured);
    *text += &format!(
        "cstype {rational}bezier\ndeg {m} {n}\nsurf 0 1 0 1{references}\nparm u 0 1\nparm v 0 1\nend\n"
    );
}

/// References to the last `count` vertices, which hold wherever in a file they stand.
fn newest(count: usize, textured: bool) -> String {
    let reference = |back: usize| match textured {
        true => format!(" -{back}/-{back}"),
        false => format!(" -{back}"),
    };
    (1..=count).rev().map(reference).collect()
}

/// Writes `curve` exactly, as a free-form B-spline in OBJ. It can follow other OBJ text in the same file.
///
/// # Errors
/// If `output` fails.
pub fn write_curve(curve: &Curve<DVec3>, mut output: impl Write) -> io::Result<()> {
    let degrees = curve.segments().iter().map(|segment| segment.degree());
    let degree = degrees.max().unwrap_or(1);
    let mut points = Vec::new();
    let mut knots = Vec::new();
    for (segment, &start) in curve.segments().iter().zip(curve.breaks()) {
        let segment = segment.elevated_to(degree);
        // Segments that meet share a control point, and their knot repeats once less.
        let shared = usize::from(points.last() == segment.points().first());
        points.extend_from_slice(&segment.points()[shared..]);
        knots.extend(std::iter::repeat_n(start, degree + 1 - shared));
    }
    knots.extend(std::iter::repeat_n(curve.domain()[1], degree + 1));

    let rational = points.iter().any(|point| (point.w - 1.0).abs() > 1e-13);
    let mut text = String::new();
    for &point in &points {
        let position = DVec3::project(point).to_array().into_iter();
        push_line(&mut text, "v", position.chain(rational.then_some(point.w)));
    }
    let [start, end] = curve.domain();
    let rational = if rational { "rat " } else { "" };
    text += &format!(
        "cstype {rational}bspline\ndeg {degree}\ncurv {start} {end}{}\n",
        newest(points.len(), false)
    );
    push_line(&mut text, "parm u", knots);
    output.write_all((text + "end\n").as_bytes())
}

/// Writes `points` as a polyline in OBJ. It can follow other OBJ text in the same file.
///
/// # Errors
/// If `output` fails.
pub fn write_polyline(points: &[DVec3], mut output: impl Write) -> io::Result<()> {
    let mut text = String::new();
    for point in points {
        push_line(&mut text, "v", point.to_array());
    }
    output.write_all(format!("{text}l{}\n", newest(points.len(), false)).as_bytes())
}
