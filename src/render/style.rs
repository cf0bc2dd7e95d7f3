//! How a model is shown.

use glam::Vec3;

/// What colours the surface. The numbers match `frame.wgsl`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Shading {
    #[default]
    Lit,
    Patch,
    Density,
    Normals,
    Zebra,
    Curvature,
    Checker,
    Seams,
}

impl Shading {
    pub const ALL: [Self; 8] = [
        Self::Lit,
        Self::Patch,
        Self::Density,
        Self::Normals,
        Self::Zebra,
        Self::Curvature,
        Self::Checker,
        Self::Seams,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lit => "lit",
            Self::Patch => "patch",
            Self::Density => "density",
            Self::Normals => "normals",
            Self::Zebra => "zebra",
            Self::Curvature => "curvature",
            Self::Checker => "checker",
            Self::Seams => "seams",
        }
    }

    /// What its colours mean.
    pub fn legend(self) -> &'static str {
        match self {
            Self::Lit => "The model's own colour",
            Self::Patch => "A colour for each patch, or face of patches",
            Self::Density => "The size of triangles on screen, from red (1 pixel) to blue (4,096)",
            Self::Normals => "The normal's x, y and z as red, green and blue",
            Self::Zebra => {
                "Reflected stripes, which break at a crease and kink where curvature jumps"
            }
            Self::Curvature => "Mean curvature: red where convex, blue where concave",
            Self::Checker => "A chequered texture, redder along u and bluer along v",
            Self::Seams => {
                "Seams: red if open, orange if creased (C0), green if smooth (G1 or better)"
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Style {
    pub shading: Shading,
    pub edges: bool,
    /// Those of trimmed faces. By default they are shown for CAD files.
    pub face_edges: Option<bool>,
    pub control_net: bool,
    pub skeleton: bool,
    pub grid: bool,
    pub axes: bool,
    /// Whether a polygon mesh is shown as its limit surface.
    pub smooth: bool,
    pub background: bool,
    /// In sRGB.
    pub background_color: Vec3,
    /// In stops.
    pub exposure: f32,
    pub occlusion: bool,
    pub shadow: bool,
    pub section: Option<super::section::Plane>,
    /// The box around what is selected.
    pub selection: Option<crate::spline::Bounds>,
    /// Physical pixels to a logical one.
    pub pixel_scale: f32,
}

impl Style {
    /// Either way, in stops.
    pub const MAX_EXPOSURE: f32 = 32.0;

    /// The shadings for inspection have no occlusion and no shadow, so that their colours keep their meaning.
    pub fn has_occlusion(&self) -> bool {
        self.occlusion && self.shading == Shading::Lit
    }

    pub fn has_shadow(&self) -> bool {
        self.shadow && self.background && self.shading == Shading::Lit
    }
}

impl Default for Style {
    fn default() -> Self {
        Self {
            shading: Shading::Lit,
            edges: false,
            face_edges: None,
            control_net: false,
            skeleton: false,
            grid: false,
            axes: false,
            smooth: false,
            background: true,
            // Dark enough for white parts, and light enough for black ones and for a shadow.
            background_color: Vec3::new(0.3, 0.315, 0.345),
            exposure: 0.0,
            occlusion: true,
            shadow: true,
            section: None,
            selection: None,
            pixel_scale: 1.0,
        }
    }
}
