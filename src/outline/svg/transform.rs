//! Transforms as CSS writes them: with units, and with more functions than SVG's attribute has.

use std::collections::BTreeMap;

use kurbo::Affine;
use svgtypes::Angle;

use super::page::{Viewport, length};

/// Removes the transforms from an element's `attributes`, and returns them as one that SVG 1.1 can read.
/// The error is a warning.
pub(super) fn take(
    attributes: &mut BTreeMap<&str, &str>,
    viewport: Viewport,
) -> Result<Option<String>, &'static str> {
    const UNREADABLE: &str = "a transform cannot be read, and is left out";
    let mut whole = Affine::IDENTITY;
    let mut has_percentage = false;
    // This is the order in which CSS composes them.
    for name in ["translate", "rotate", "scale", "transform"] {
        let value = attributes.remove(name).map(str::trim);
        let Some(value) = value.filter(|&value| value != "none") else {
            continue;
        };
        has_percentage |= value.contains('%');
        let own = match name {
            "transform" => list(value, viewport),
            _ => function(name, value, viewport),
        };
        whole *= own.ok_or(UNREADABLE)?;
    }
    if whole == Affine::IDENTITY {
        return Ok(None);
    }
    let [a, b, c, d, e, f] = whole.as_coeffs();
    let reference = attributes.get("transform-box");
    let is_about_own_box = reference.is_some_and(|own| own.trim() != "view-box");
    if is_about_own_box && (has_percentage || [a, b, c, d] != [1.0, 0.0, 0.0, 1.0]) {
        return Err("a transform about a shape's own box (`transform-box`) is left out");
    }
    Ok(Some(format!("matrix({a:e} {b:e} {c:e} {d:e} {e:e} {f:e})")))
}

fn list(text: &str, viewport: Viewport) -> Option<Affine> {
    if let Ok(own) = text.parse::<svgtypes::Transform>() {
        return Some(Affine::new([own.a, own.b, own.c, own.d, own.e, own.f]));
    }
    let mut whole = Affine::IDENTITY;
    for call in text.split_terminator(')') {
        let (name, arguments) = call.split_once('(')?;
        whole *= function(&name.trim().to_ascii_lowercase(), arguments, viewport)?;
    }
    Some(whole)
}

/// What lies along z does not show in a drawing.
fn function(name: &str, arguments: &str, viewport: Viewport) -> Option<Affine> {
    let mut arguments: Vec<&str> = arguments.split([',', ' ', '\t', '\n']).collect();
    arguments.retain(|argument| !argument.is_empty());
    let across = |text: &str| length(text, viewport.width);
    let down = |text: &str| length(text, viewport.height);
    let factor = |text: &str| length(text, 1.0);
    let angle = |text: &str| Some(text.parse::<Angle>().ok()?.to_degrees().to_radians());
    Some(match (name, &arguments[..]) {
        ("translate" | "translatex", [x]) => Affine::translate((across(x)?, 0.0)),
        ("translatey", [y]) => Affine::translate((0.0, down(y)?)),
        ("translatez", [_]) => Affine::IDENTITY,
        ("translate" | "translate3d", [x, y, ..]) => Affine::translate((across(x)?, down(y)?)),
        ("scale", [both]) => Affine::scale(factor(both)?),
        ("scalex", [x]) => Affine::scale_non_uniform(factor(x)?, 1.0),
        ("scaley", [y]) => Affine::scale_non_uniform(1.0, factor(y)?),
        ("scale" | "scale3d", [x, y, ..]) => Affine::scale_non_uniform(factor(x)?, factor(y)?),
        ("rotate" | "rotatez", [turn]) => Affine::rotate(angle(turn)?),
        ("skew" | "skewx", [x]) => Affine::skew(angle(x)?.tan(), 0.0),
        ("skewy", [y]) => Affine::skew(0.0, angle(y)?.tan()),
        ("skew", [x, y]) => Affine::skew(angle(x)?.tan(), angle(y)?.tan()),
        ("matrix", numbers) => {
            let numbers: Option<Vec<f64>> = numbers.iter().map(|own| own.parse().ok()).collect();
            Affine::new(numbers?.try_into().ok()?)
        }
        _ => return None,
    })
}
