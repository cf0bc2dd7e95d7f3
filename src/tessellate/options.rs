use glam::DMat4;

/// How finely to tessellate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Detail {
    /// This many segments along every edge, from 1 to [`Detail::MAX_LEVEL`]. It promises no error.
    Level(u32),
    /// No point of the mesh is farther than this from the surface, nor the other way round, in model units.
    /// [`LimitSurface::tessellate`](crate::LimitSurface::tessellate) says when that is an estimate.
    Tolerance(f64),
    /// A tolerance in pixels, for what the view shows. Patches outside the view are left out.
    PixelError(f64, View),
}

impl Detail {
    /// The highest [`Detail::Level`].
    pub const MAX_LEVEL: u32 = 512;

    pub(crate) fn view(self) -> Option<View> {
        match self {
            Self::PixelError(_, view) => Some(view),
            _ => None,
        }
    }
}

/// A camera, as far as tessellation needs to know it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub(super) clip_from_model: DMat4,
    pub(super) size: [u32; 2],
    /// Whether it culls nothing, and takes each point as if the camera had turned toward it.
    pub(super) sees_all_around: bool,
}

impl View {
    /// A view of `size` pixels. The matrix takes the patches' own coordinates to wgpu's clip space.
    /// It may be perspective or orthographic, with reversed or infinite depth.
    pub fn new(clip_from_model: DMat4, size: [u32; 2]) -> Self {
        Self {
            clip_from_model,
            size,
            sees_all_around: false,
        }
    }
}

/// What to ask of a tessellator.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How finely to tessellate.
    pub detail: Detail,
    /// The budget for a tolerance or a pixel error. A mesh that would be larger is made coarser all over,
    /// and its [`Statistics`](super::Statistics) give the error that it achieves.
    ///
    /// Without a budget, a function that returns a mesh meets a tolerance or fails. A frame takes
    /// at most two million triangles, and eight more for each face of each instance.
    pub max_triangles: Option<u32>,
    /// Whether a tolerance or a pixel error also keeps the normals, as triangles blend them, within a
    /// few degrees of the surface's. That holds wherever a feature is over twice as wide as the
    /// error. It starts out set only for a pixel error.
    pub true_normals: bool,
    /// For a cage: about the most that the normal turns along an edge of a triangle, in radians.
    pub(crate) angle: Option<f64>,
}

impl Options {
    /// See [`Detail::Level`].
    pub fn level(level: u32) -> Self {
        Detail::Level(level).into()
    }

    /// See [`Detail::Tolerance`].
    pub fn tolerance(distance: f64) -> Self {
        Detail::Tolerance(distance).into()
    }

    /// See [`Detail::PixelError`].
    pub fn pixel_error(pixels: f64, view: View) -> Self {
        Detail::PixelError(pixels, view).into()
    }

    /// Sets [`Options::max_triangles`].
    #[must_use]
    pub fn with_max_triangles(self, max_triangles: u32) -> Self {
        Self {
            max_triangles: Some(max_triangles),
            ..self
        }
    }

    /// Sets [`Options::true_normals`].
    #[must_use]
    pub fn with_true_normals(self, true_normals: bool) -> Self {
        Self {
            true_normals,
            ..self
        }
    }

    /// Asks the same of the normals at another `detail`, with no budget.
    #[must_use]
    pub(crate) fn at(self, detail: Detail) -> Self {
        Self {
            detail,
            max_triangles: None,
            ..self
        }
    }

    /// For one part of a frame, whose budget is that of the whole.
    #[must_use]
    pub(crate) fn without_budget(self) -> Self {
        self.at(self.detail)
    }

    /// The budget for drawing so many `faces`, if none is given.
    pub(crate) fn default_budget(faces: usize) -> u32 {
        u32::try_from(Self::budget_for(faces as u64)).unwrap_or(u32::MAX)
    }

    /// The default budget for a scene, which may draw more than a mesh can hold.
    pub(crate) fn budget_for(faces: u64) -> u64 {
        2_000_000 + 8 * faces
    }
}

impl From<Detail> for Options {
    fn from(detail: Detail) -> Self {
        Self {
            detail,
            max_triangles: None,
            true_normals: detail.view().is_some(),
            angle: None,
        }
    }
}
