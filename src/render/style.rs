//! How a model is shown.

/// What colours the surface. The numbers match `frame.wgsl`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
pub(crate) enum Shading {
    /// The model's own colour
    #[default]
    Lit,
    /// A colour for each patch
    Patch,
    /// The size of triangles on screen, from red (1 pixel) to blue (4,096)
    Density,
    /// The normal's x, y and z as red, green and blue
    Normals,
    /// Reflected stripes, which break at a crease and kink where curvature jumps
    Zebra,
    /// Mean curvature: red where convex, blue where concave
    Curvature,
    /// A chequered texture, redder along u and bluer along v
    Checker,
    /// Seams: red if open, orange if creased (C0), green if smooth (G1 or better)
    Seams,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Style {
    pub shading: Shading,
    pub edges: bool,
    pub control_net: bool,
    pub skeleton: bool,
    pub grid: bool,
    pub axes: bool,
    /// Whether a polygon mesh is shown as its limit surface.
    pub smooth: bool,
    pub background: bool,
    /// Physical pixels to a logical one.
    pub pixel_scale: f32,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            shading: Shading::Lit,
            edges: false,
            control_net: false,
            skeleton: false,
            grid: false,
            axes: false,
            smooth: false,
            background: true,
            pixel_scale: 1.0,
        }
    }
}
