//! Parses the values of options. The words for the library's enums live here,
//! so that clap stays out of the library's public interface.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use glam::{DVec3, Vec3};

use crate::mesh::Scheme;
use crate::render::{Plane, Shading, Style};
use crate::scene::Axis;
use crate::spline::{Kind, Spacing};
use crate::tessellate::Detail;

pub(super) fn axis() -> impl TypedValueParser<Value = Axis> {
    one_of(
        [("x", Axis::X), ("y", Axis::Y), ("z", Axis::Z)]
            .map(|(name, axis)| (PossibleValue::new(name), axis)),
    )
}

/// In millimetres.
pub(super) fn unit() -> impl TypedValueParser<Value = f64> {
    one_of(
        [("mm", 1.0), ("cm", 10.0), ("m", 1e3), ("in", 25.4)]
            .map(|(name, size)| (PossibleValue::new(name), size)),
    )
}

pub(super) fn shading() -> impl TypedValueParser<Value = Shading> {
    one_of(Shading::ALL.map(|shading| (word(shading.name(), shading.legend()), shading)))
}

pub(super) fn scheme() -> impl TypedValueParser<Value = Scheme> {
    one_of([
        (
            word(
                "catmull-clark",
                "Each face becomes a quad for each of its corners",
            ),
            Scheme::CatmullClark,
        ),
        (
            word(
                "loop",
                "Each triangle becomes four. Other polygons are triangulated first",
            ),
            Scheme::Loop,
        ),
    ])
}

pub(super) fn kind() -> impl TypedValueParser<Value = Kind> {
    one_of([
        (
            word("linear", "Straight lines from point to point"),
            Kind::Linear,
        ),
        (
            word(
                "bezier",
                "One Bézier curve, with the points as its control points (at most 128)",
            ),
            Kind::Bezier,
        ),
        (
            word(
                "hermite",
                "Cubics through the points that overshoot them in no coordinate",
            ),
            Kind::Hermite,
        ),
        (
            word(
                "catmull-rom",
                "Cubics through the points, each tangent set by the two neighbours",
            ),
            Kind::CatmullRom,
        ),
        (
            word(
                "natural",
                "Cubics through the points, with continuous curvature",
            ),
            Kind::Natural,
        ),
        (
            word(
                "bspline",
                "A cubic B-spline, with the points as its control points",
            )
            .alias("b-spline"),
            Kind::BSpline,
        ),
        (
            word("lagrange", "One polynomial through the points (at most 24)"),
            Kind::Lagrange,
        ),
    ])
}

pub(super) fn spacing() -> impl TypedValueParser<Value = Spacing> {
    one_of([
        (word("uniform", "One unit"), Spacing::Uniform),
        (
            word(
                "centripetal",
                "The square root of their distance, which keeps segments from looping",
            ),
            Spacing::Centripetal,
        ),
        (word("chord", "Their distance"), Spacing::Chord),
    ])
}

fn word(name: &'static str, help: &'static str) -> PossibleValue {
    PossibleValue::new(name).help(help)
}

fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [(PossibleValue, T); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.clone().map(|(word, _)| word)).try_map(move |typed| {
        let chosen = choices.iter().find(|(word, _)| word.matches(&typed, true));
        chosen.map(|&(_, value)| value).ok_or("no such choice")
    })
}

pub(super) fn level(text: &str) -> Result<u32, String> {
    let level = text
        .parse()
        .ok()
        .filter(|level| (1..=Detail::MAX_LEVEL).contains(level));
    let most = Detail::MAX_LEVEL;
    level.ok_or_else(|| format!("the level must be a whole number from 1 to {most}"))
}

pub(super) fn angle(text: &str) -> Result<f64, &'static str> {
    let degrees = text
        .parse()
        .ok()
        .filter(|degrees| (1.0..=180.0).contains(degrees));
    degrees.ok_or("it must be a number from 1 to 180")
}

pub(super) fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value > 0.0)
        .ok_or("it must be a positive number")
}

pub(super) fn vector(text: &str) -> Result<DVec3, &'static str> {
    let is_in_range = |x: &f64| x.abs() <= crate::Patch::MAX_COORDINATE;
    let coordinate = |part: &str| part.trim().parse().ok().filter(is_in_range);
    let parts: Option<Vec<f64>> = text.split(',').map(coordinate).collect();
    parts
        .and_then(|parts| <[f64; 3]>::try_from(parts).ok())
        .map(DVec3::from)
        .ok_or("it must be three numbers, such as 4,-6,2.5")
}

pub(super) fn color(text: &str) -> Result<Vec3, &'static str> {
    let is_in_range = |color: &DVec3| color.min_element() >= 0.0 && color.max_element() <= 1.0;
    let color = vector(text).ok().filter(is_in_range);
    color
        .map(|color| color.as_vec3())
        .ok_or("it must be three numbers from 0 to 1, such as 1,1,0.9")
}

pub(super) fn stops(text: &str) -> Result<f32, String> {
    let most = Style::MAX_EXPOSURE;
    let stops = text.parse().ok().filter(|stops: &f32| stops.abs() <= most);
    stops.ok_or_else(|| format!("it must be a number from -{most} to {most}"))
}

pub(super) fn plane(text: &str) -> Result<Plane, String> {
    let numbers: Result<Vec<f64>, _> = text.split(',').map(|word| word.trim().parse()).collect();
    let plane = match numbers.as_deref() {
        Ok(&[a, b, c, d]) => Plane::new(DVec3::new(a, b, c), d),
        _ => None,
    };
    plane.ok_or(
        "expected four finite numbers with commas between, of which the first three are not all 0"
            .into(),
    )
}
