use glam::{DAffine3, DVec2, DVec3, DVec4};

use super::{PatchError, error};
use crate::spline::{BezierPatch, Euclidean};

/// One Bézier patch, rational or not, of degree 1 to 15 in each direction.
///
/// The control net is a list of `du + 1` rows of `dv + 1` points: u picks the row, and v runs along it.
/// Evaluation here is de Casteljau's algorithm in `f64`: the slow reference for the tessellators.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    degree: [u8; 2],
    points: Box<[DVec3]>,
    weights: Option<Box<[f64]>>,
    uvs: [DVec2; 4],
}

impl Patch {
    /// The highest degree in each direction: 15.
    pub const MAX_DEGREE: usize = error::MAX_DEGREE;
    /// The largest coordinate: 10¹⁵, so that squared lengths fit in `f32`.
    pub const MAX_COORDINATE: f64 = error::MAX_COORDINATE;
    /// The most that one weight of a patch may exceed another by: a million times.
    pub const MAX_WEIGHT_RATIO: f64 = error::MAX_WEIGHT_RATIO;

    const UNIT_SQUARE: [DVec2; 4] = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];

    /// A polynomial patch with these degrees in u and v.
    ///
    /// # Errors
    /// If a degree or a coordinate is out of range, or the number of points does not fit the degrees.
    pub fn new(
        degree: [usize; 2],
        points: impl IntoIterator<Item = DVec3>,
    ) -> Result<Self, PatchError> {
        if let Some(&degree) = degree
            .iter()
            .find(|degree| !(1..=Self::MAX_DEGREE).contains(degree))
        {
            return Err(PatchError::Degree(degree));
        }
        let points: Box<[DVec3]> = points.into_iter().collect();
        check_count((degree[0] + 1) * (degree[1] + 1), points.len())?;
        for &point in &points {
            check_point(point)?;
        }
        Ok(Self {
            degree: degree.map(|degree| degree as u8),
            points,
            weights: None,
            uvs: Self::UNIT_SQUARE,
        })
    }

    /// Gives each control point a weight. The points stay where they are: they are not multiplied by it.
    ///
    /// # Errors
    /// If there is not one weight for each point, one is not positive, or they differ too much.
    pub fn with_weights(
        mut self,
        weights: impl IntoIterator<Item = f64>,
    ) -> Result<Self, PatchError> {
        let weights: Box<[f64]> = weights.into_iter().collect();
        check_count(self.points.len(), weights.len())?;
        if let Some(&weight) = weights
            .iter()
            .find(|weight| !(weight.is_normal() && **weight > 0.0))
        {
            return Err(PatchError::Weight(weight));
        }
        let ratio = weights.iter().copied().fold(0.0, f64::max)
            / weights.iter().copied().fold(f64::MAX, f64::min);
        if ratio > Self::MAX_WEIGHT_RATIO {
            return Err(PatchError::WeightRatio(ratio));
        }
        self.weights = (ratio > 1.0).then_some(weights);
        Ok(self)
    }

    /// Sets the texture coordinates at (0, 0), (1, 0), (1, 1) and (0, 1). Without this they are (u, v) itself.
    #[must_use]
    pub fn with_uvs(mut self, uvs: [DVec2; 4]) -> Self {
        self.uvs = uvs;
        self
    }

    /// The degrees in u and v.
    pub fn degree(&self) -> [usize; 2] {
        self.degree.map(usize::from)
    }

    /// The control points, row after row.
    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    /// The weights, or `None` if they are all equal, which makes the patch polynomial.
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// The texture coordinates at the corners, in the order of [`Patch::with_uvs`].
    pub fn uvs(&self) -> [DVec2; 4] {
        self.uvs
    }

    /// The point at `(u, v)`.
    pub fn position(&self, u: f64, v: f64) -> DVec3 {
        DVec3::project(self.homogeneous(self.points[0]).at(u, v)) + self.points[0]
    }

    /// The unit normal at `(u, v)`, along ∂u × ∂v. Where that vanishes, as on a collapsed side, it is the
    /// limit from inside the patch. A patch with no area has no normal, and gives zero.
    pub fn normal(&self, u: f64, v: f64) -> DVec3 {
        const STEP: f64 = 1e-6;
        let net = self.homogeneous(self.points[0]);
        let cross = |at: DVec2| {
            let jet = net.jet(at.x, at.y).project();
            jet.u.cross(jet.v)
        };
        let at = DVec2::new(u, v);
        let area = self
            .points
            .iter()
            .map(|point| point.distance_squared(self.points[0]))
            .fold(0.0, f64::max);
        let exact = cross(at);
        if exact.length() > 1e-9 * area {
            return exact.normalize();
        }
        let inward = (0.5 - at).signum() * STEP;
        let [near, far] = [1.0, 2.0].map(|steps| cross(at + inward * steps).normalize_or_zero());
        (2.0 * near - far).normalize_or_zero()
    }

    /// The piece over `u[0]..u[1]` and `v[0]..v[1]` as a patch of its own. A falling range reverses it.
    ///
    /// # Errors
    /// If a range reaches so far outside `0..=1` that a weight or a coordinate goes out of range.
    pub fn segment(&self, u: [f64; 2], v: [f64; 2]) -> Result<Self, PatchError> {
        let [a, b, c, d] = self.uvs;
        let uvs = [(0, 0), (1, 0), (1, 1), (0, 1)]
            .map(|(i, j)| a.lerp(b, u[i]).lerp(d.lerp(c, u[i]), v[j]));
        let net = self.homogeneous(DVec3::ZERO).segment(u, v);
        let patch = Self::new(
            self.degree(),
            net.points().iter().copied().map(DVec3::project),
        )?
        .with_uvs(uvs);
        match self.weights {
            Some(_) => patch.with_weights(net.points().iter().map(|point| point.w)),
            None => Ok(patch),
        }
    }

    /// The patch as `transform` places it. If that mirrors, u is reversed, so that it still faces
    /// outward.
    pub(crate) fn placed(&self, transform: &DAffine3) -> Result<Self, PatchError> {
        let mut placed = self.clone();
        for point in &mut placed.points {
            *point = transform.transform_point3(*point);
            check_point(*point)?;
        }
        if transform.matrix3.determinant() < 0.0 {
            placed.reverse_u();
        }
        Ok(placed)
    }

    /// Turns it over. Every point keeps its texture coordinates.
    pub(crate) fn reverse_u(&mut self) {
        fn reverse_rows<T>(values: &mut [T], length: usize) {
            values.reverse();
            for row in values.chunks_exact_mut(length) {
                row.reverse();
            }
        }
        let length = self.degree()[1] + 1;
        reverse_rows(&mut self.points, length);
        reverse_rows(self.weights.as_deref_mut().unwrap_or_default(), length);
        self.uvs = Self::with_u_reversed(self.uvs);
    }

    /// What the corners have, once u is reversed.
    pub(crate) fn with_u_reversed<T>([a, b, c, d]: [T; 4]) -> [T; 4] {
        [b, a, d, c]
    }

    /// Whether its weights differ so much that its derivatives are hard to bound.
    pub(crate) fn has_uneven_weights(&self) -> bool {
        let weights = self.weights().unwrap_or_default();
        let heaviest = weights.iter().copied().fold(0.0, f64::max);
        weights.iter().any(|&weight| weight < 0.3 * heaviest)
    }

    /// Whether its texture coordinates are other than (u, v).
    pub(crate) fn is_textured(&self) -> bool {
        self.uvs != Self::UNIT_SQUARE
    }

    /// Control point `index` as (w·x, w·y, w·z, w), measured from `origin`.
    pub(crate) fn homogeneous_point(&self, index: usize, origin: DVec3) -> DVec4 {
        let weight = self
            .weights
            .as_ref()
            .map_or(1.0, |weights| weights[index] / weights[0]);
        (self.points[index] - origin).extend(1.0) * weight
    }

    /// The control net in homogeneous coordinates, measured from `origin`.
    pub(crate) fn homogeneous(&self, origin: DVec3) -> BezierPatch<DVec4> {
        let row = self.degree()[1] + 1;
        BezierPatch::from_fn(self.degree(), |i, j| {
            self.homogeneous_point(i * row + j, origin)
        })
    }

    pub(super) fn points_mut(&mut self) -> &mut [DVec3] {
        &mut self.points
    }
}

pub(crate) fn check_point(point: DVec3) -> Result<(), PatchError> {
    let error_bound = point
        .to_array()
        .into_iter()
        .find(|x| x.is_nan() || x.abs() > Patch::MAX_COORDINATE);
    error_bound.map_or(Ok(()), |x| Err(PatchError::Coordinate(x)))
}

pub(crate) fn check_transform(transform: &DAffine3) -> Result<(), PatchError> {
    for column in transform.to_cols_array_2d() {
        check_point(column.into())?;
    }
    Ok(())
}

fn check_count(expected: usize, found: usize) -> Result<(), PatchError> {
    if expected == found {
        Ok(())
    } else {
        Err(PatchError::Count { expected, found })
    }
}
