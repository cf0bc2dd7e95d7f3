//! Faces whose loops are curves in the parameters of their surface.

use glam::{DVec2, DVec3};

use super::loops::{close, lifted, rectangle, signed_area};
use super::{Builder, Face, Solid, Stretch, Surface};
use crate::patch::{Patch, PatchError};
use crate::spline::{Knots, Nurbs, NurbsSurface, SplineError, angles};

/// A region of a NURBS surface. [`Solid::sewn`] joins such faces.
#[derive(Clone, Debug)]
pub struct TrimmedFace {
    pub(crate) face: Face,
    /// In space.
    loops: Vec<Vec<Stretch>>,
}

impl TrimmedFace {
    /// What is inside the loop `outer`, and outside the `holes`. A loop is a list of curves in the
    /// parameters (u, v), and may run either way round. An empty `outer` is the surface's border.
    ///
    /// # Errors
    /// If a curve or the surface passes through infinity, or a curve is far outside the surface.
    pub fn new(
        surface: NurbsSurface,
        outer: &[Nurbs<DVec2>],
        holes: &[Vec<Nurbs<DVec2>>],
    ) -> Result<Self, PatchError> {
        let flat = |curves: &[Nurbs<DVec2>]| -> Result<Vec<Stretch>, SplineError> {
            curves.iter().map(Stretch::flat).collect()
        };
        let holes = holes
            .iter()
            .map(|hole| flat(hole))
            .collect::<Result<_, _>>()?;
        Self::with_loops(Face::on(surface.into()), flat(outer)?, holes)
    }

    /// [`TrimmedFace::new`] for loops in the plane z = 0.
    pub(crate) fn with_loops(
        face: Face,
        outer: Vec<Stretch>,
        holes: Vec<Vec<Stretch>>,
    ) -> Result<Self, PatchError> {
        Self::with_mapped_loops(face, outer, holes, |uv| uv)
    }

    /// For a surface with circular arcs, if the loops' parameters grow evenly with the
    /// angle on those. Rhino writes the trims of spheres and cylinders so.
    pub(crate) fn with_loops_by_angle(
        face: Face,
        outer: Vec<Stretch>,
        holes: Vec<Vec<Stretch>>,
    ) -> Option<Self> {
        let Surface::Nurbs(nurbs) = &face.surface else {
            return None;
        };
        let arcs = [0, 1].map(|axis| {
            Some((
                nurbs.half_angles(axis)?,
                nurbs.surface.knots()[axis].breaks(),
            ))
        });
        if arcs.iter().all(Option::is_none) {
            return None;
        }
        let along = |t: f64, axis: usize| {
            let Some((half_angles, breaks)) = &arcs[axis] else {
                return t;
            };
            let span = breaks[1..breaks.len() - 1].partition_point(|&start| start <= t);
            let middle = breaks[span].midpoint(breaks[span + 1]);
            let half = middle - breaks[span];
            let quarter = half_angles[span] / 2.0;
            middle + half * angles::tan(quarter * (t - middle) / half) / angles::tan(quarter)
        };
        Self::with_mapped_loops(face, outer, holes, |uv| {
            DVec2::new(along(uv.x, 0), along(uv.y, 1))
        })
        .ok()
    }

    fn with_mapped_loops(
        face: Face,
        mut outer: Vec<Stretch>,
        holes: Vec<Vec<Stretch>>,
        map: impl Fn(DVec2) -> DVec2,
    ) -> Result<Self, PatchError> {
        if let Some(domain) = face.surface.domain().filter(|_| outer.is_empty()) {
            outer = rectangle(domain);
        }
        let mut loops = Vec::new();
        for (k, mut curves) in std::iter::once(outer).chain(holes).enumerate() {
            check_reach(&face.surface, &curves)?;
            close(&mut curves);
            let is_left = (signed_area(&curves) > 0.0) == (k == 0);
            if is_left == face.is_reversed {
                curves = curves.iter().rev().map(Stretch::reversed).collect();
            }
            loops.push(lifted(&curves, |uv| face.surface.at(map(uv)))?);
        }
        let face = Face {
            is_oriented: true,
            ..face
        };
        // Any fault that building a solid could find is found here.
        let trimmed = Self { face, loops };
        trimmed.add_to(&mut Builder::default())?;
        Ok(trimmed)
    }

    /// All of a patch.
    pub(crate) fn of_patch(patch: &Patch) -> Result<Self, PatchError> {
        Self::with_loops(Face::of_patch(patch)?, Vec::new(), Vec::new())
    }

    fn add_to(&self, builder: &mut Builder) -> Result<(), PatchError> {
        let loops = self
            .loops
            .iter()
            .map(|curves| builder.add_loose_loop(curves));
        let loops = loops.collect();
        builder.add_face(Face {
            loops,
            ..self.face.clone()
        })
    }
}

/// A loop may reach a little past its surface, or go round a closed one a few times. One that is far
/// outside would be lifted into thousands of meaningless pieces.
fn check_reach(surface: &Surface, curves: &[Stretch]) -> Result<(), PatchError> {
    const MAX_WIDTHS: f64 = 100.0;
    let Some(domain) = surface.domain() else {
        return Ok(());
    };
    for point in curves.iter().flat_map(Stretch::outline) {
        for (axis, [start, end]) in domain.into_iter().enumerate() {
            if (point[axis] - start).abs() > MAX_WIDTHS * (end - start) {
                return Err(PatchError::Trim(point[axis]));
            }
        }
    }
    Ok(())
}

impl Solid {
    /// Finds by position which edges of `faces` are one. They may be up to a ten-thousandth of the
    /// whole size apart. The faces of a closed solid are turned outward.
    pub fn sewn(faces: impl IntoIterator<Item = TrimmedFace>) -> Self {
        let mut builder = Builder::default();
        for face in faces {
            face.add_to(&mut builder)
                .expect("it was tried when it was made");
        }
        builder.finish()
    }
}

impl Face {
    /// It has no loops yet.
    pub(super) fn of_patch(patch: &Patch) -> Result<Self, SplineError> {
        let [u, v] = patch
            .degree()
            .map(|degree| Knots::clamped(degree, &[0.0, 1.0]));
        let points = (0..patch.points().len()).map(|k| patch.homogeneous_point(k, DVec3::ZERO));
        Ok(Self {
            uvs: Some(patch.uvs()),
            ..Self::on(NurbsSurface::homogeneous([u?, v?], points)?.into())
        })
    }
}

impl Stretch {
    /// A curve of parameters, in the plane z = 0.
    pub(crate) fn flat(curve: &Nurbs<DVec2>) -> Result<Self, SplineError> {
        let points = curve
            .points()
            .iter()
            .map(|point| point.with_z(0.0).extend(point.z));
        Nurbs::homogeneous(curve.knots().clone(), points).map(Self::from)
    }
}
