//! Curves and surfaces in `f64`: plain mathematics, with no GPU and no files.
//!
//! | To | Use |
//! |---|---|
//! | evaluate, split or raise one polynomial piece | [`Bezier`], [`BezierPatch`] |
//! | change between Hermite, Catmull-Rom, B-spline and Bézier form | [`CubicBasis`] |
//! | pass a curve through or near points | [`Curve::fit`] |
//! | work with knots and weights | [`Nurbs`], [`NurbsSurface`] |
//! | flatten a curve, measure it, or walk it at constant speed | [`Curve`], [`ArcLength`] |
//! | tell how smooth a join is | [`Join`] |
//!
//! ```
//! use teaset::glam::dvec2;
//! use teaset::spline::{Curve, Fit, Kind};
//!
//! let corners = [dvec2(1.0, 0.0), dvec2(0.0, 1.0), dvec2(-1.0, 0.0), dvec2(0.0, -1.0)];
//! let curve = Curve::fit(&corners, Fit::new(Kind::Natural).closed(true))?;
//! assert!((curve.arc_length().total() - std::f64::consts::TAU).abs() < 0.1);
//! let outline = curve.flatten(0.001)?;
//! assert_eq!(outline.first(), outline.last());
//! # Ok::<(), teaset::spline::SplineError>(())
//! ```

pub(crate) mod angles;
mod arc_length;
mod basis;
mod bezier;
mod bezier_patch;
mod blend;
mod bounds;
mod continuity;
mod curve;
mod error;
mod fit;
mod flatten;
mod knots;
mod linear;
mod nurbs;
mod nurbs_surface;
mod point;
mod tangents;
pub(crate) mod tensor;

pub use self::arc_length::ArcLength;
pub use self::basis::CubicBasis;
pub use self::bezier::Bezier;
pub use self::bezier_patch::{BezierPatch, Jet};
pub(crate) use self::blend::Tangents;
pub use self::bounds::Bounds;
pub use self::continuity::{Continuity, Join};
pub use self::curve::Curve;
pub use self::error::SplineError;
pub use self::fit::{Fit, Kind, Spacing};
pub use self::knots::Knots;
pub(crate) use self::knots::Span;
pub(crate) use self::linear::{normal_matrix, stretch};
pub use self::nurbs::Nurbs;
pub use self::nurbs_surface::NurbsSurface;
pub use self::point::{Euclidean, Point};
