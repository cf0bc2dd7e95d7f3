//! Where heights come from, and how they are scaled.

use std::sync::Arc;

use glam::{Affine2, BVec2, Vec2, Vec4};

use super::map::{HeightMap, unusable};
use crate::tessellate::TessellateError;

/// A sharp corner moves up to so many times its height.
pub(super) const MAX_MITER: f32 = 3.0;

/// Moves each point of a surface along its normal by `scale × (value − midlevel)`, where the value
/// depends on the point's texture coordinates.
///
/// ```
/// use teaset::glam::dvec3;
/// use teaset::{Displacement, Options, Patch, PatchSet};
///
/// let corners = [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)].map(|(x, y)| dvec3(x, y, 0.0));
/// let square = PatchSet::new([Patch::new([1, 1], corners)?])?;
/// let mut bump = Displacement::map([2, 2], vec![0.5, 0.5, 0.5, 1.0])?;
/// bump.scale = 0.2;
///
/// let mesh = square.displaced(&bump, &Options::tolerance(0.001))?;
/// let top = mesh.vertices.iter().map(|vertex| vertex.position[2]).fold(0.0, f32::max);
/// assert!((top - 0.1).abs() < 0.001);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Displacement {
    pub(crate) source: Arc<Source>,
    /// In the model's units. It starts as 1.
    pub scale: f64,
    /// The value that moves nothing. It starts as 0.5 for a map, and as 0 for a function.
    pub midlevel: f64,
    /// For a function: a time, say.
    pub parameters: Vec4,
    /// It is applied to the texture coordinates first.
    pub(crate) transform: Affine2,
}

#[derive(Debug)]
pub(crate) enum Source {
    Map(HeightMap),
    Function {
        wgsl: String,
        height: f32,
        curvature: f32,
    },
}

/// Clones of one displacement are equal while their numbers are.
impl PartialEq for Displacement {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source)
            && (self.scale, self.midlevel) == (other.scale, other.midlevel)
            && (self.parameters, self.transform) == (other.parameters, other.transform)
    }
}

impl Displacement {
    /// A map of `[width, height]` values, row by row from the top. It is filtered bilinearly, has
    /// v = 0 at its bottom, and repeats beyond the texture coordinates 0 to 1.
    ///
    /// # Errors
    /// If there is not one finite value for each texel, or a side is 0 or over 32,768.
    pub fn map(size: [u32; 2], values: Vec<f32>) -> Result<Self, TessellateError> {
        Self::wrapped_map(size, values, BVec2::FALSE)
    }

    /// A map whose last texels go on beyond its sides, along the axes where it `is_clamped`.
    pub(crate) fn wrapped_map(
        size: [u32; 2],
        values: Vec<f32>,
        is_clamped: BVec2,
    ) -> Result<Self, TessellateError> {
        let map = HeightMap::new(size, values, is_clamped)?;
        Ok(Self::of(Source::Map(map), 0.5))
    }

    /// A function of your own, which only a GPU can run. `wgsl` defines
    /// `fn height(uv: vec2f, parameters: vec4f) -> f32`.
    ///
    /// Its values must be within `height` of 0, and its second derivative in any direction of the
    /// texture coordinates within `curvature`. Culling and the error rely on those.
    ///
    /// # Errors
    /// If a bound is negative or not finite. The code is checked when it is added to a scene.
    pub fn function(
        wgsl: impl Into<String>,
        height: f32,
        curvature: f32,
    ) -> Result<Self, TessellateError> {
        if ![height, curvature]
            .iter()
            .all(|bound| (0.0..f32::INFINITY).contains(bound))
        {
            return Err(unusable("its bounds must be finite, and not negative"));
        }
        let wgsl = wgsl.into();
        Ok(Self::of(
            Source::Function {
                wgsl,
                height,
                curvature,
            },
            0.0,
        ))
    }

    fn of(source: Source, midlevel: f64) -> Self {
        Self {
            source: source.into(),
            scale: 1.0,
            midlevel,
            parameters: Vec4::ZERO,
            transform: Affine2::IDENTITY,
        }
    }

    /// At the texture coordinates that its transform gives. The CPU cannot run a function, and takes
    /// it as 0 when it counts triangles.
    pub(super) fn value(&self, uv: Vec2) -> f32 {
        match &*self.source {
            Source::Map(map) => map.levels[0].value(map.levels[0].place(uv)),
            Source::Function { .. } => 0.0,
        }
    }

    /// The height that `value` stands for.
    pub(super) fn height(&self, value: f32) -> f32 {
        self.scale as f32 * (value - self.midlevel as f32)
    }

    /// The most that it moves any point, even at a sharp corner.
    pub(crate) fn greatest_step(&self) -> f64 {
        f64::from(MAX_MITER) * self.reach()
    }

    /// The most that it moves a point of a flat face.
    pub(crate) fn reach(&self) -> f64 {
        let extremes = match &*self.source {
            Source::Map(map) => map.extremes,
            Source::Function { height, .. } => [-height, *height],
        };
        let [low, high] = extremes.map(|value| (f64::from(value) - self.midlevel).abs());
        self.scale.abs() * low.max(high)
    }

    pub(super) fn check(&self) -> Result<(), TessellateError> {
        let is_usable = self.midlevel.is_finite() && self.reach() <= crate::Patch::MAX_COORDINATE;
        if is_usable {
            Ok(())
        } else {
            Err(unusable("its scale or its midlevel is out of range"))
        }
    }
}
