//! Aerofoil sections as the UIUC database has them: a title, and x and y for a chord from 0 to 1.

use glam::DVec3;

use super::text;

/// The points once around, if `text` is an aerofoil.
///
/// Selig's form runs from the tail over the top and back underneath. Lednicer's has two counts, and
/// then each side from the nose.
pub(super) fn parse(text: &str) -> Option<Vec<DVec3>> {
    let point = |line: &str| {
        let mut numbers = line
            .split_whitespace()
            .map(|word| text::number(word.trim_matches(['(', ')']), 0).ok());
        let point = DVec3::new(numbers.next()??, numbers.next()??, 0.0);
        numbers.next().is_none().then_some(point)
    };
    let mut lines = text::lines(text).map(|(_, line)| line);
    // One letter among numbers is a slip, not a title.
    let title = lines.next()?;
    let letters = title
        .chars()
        .filter(|character| character.is_alphabetic())
        .count();
    let is_title = point(&title).is_none() && (letters > 1 || !title.contains('.'));
    if !is_title {
        return None;
    }
    let mut points: Vec<DVec3> = lines.map(|line| point(&line)).collect::<Option<_>>()?;

    let counts = text::whole(points.first()?.x).zip(text::whole(points[0].y));
    if let Some((upper @ 2.., lower @ 2..)) = counts
        && upper.checked_add(lower) == Some(points.len() - 1)
    {
        points.remove(0);
        points[..upper].reverse();
        if points[upper - 1] == points[upper] {
            points.remove(upper);
        }
    }
    let chord = points[0].x;
    let nose = points.iter().map(|point| point.x).fold(chord, f64::min);
    let is_at = |x: f64, place: f64| (x - place).abs() <= 0.03 * chord;
    let comes_back = is_at(points[points.len() - 1].x, chord) && is_at(nose, 0.0);
    (chord > 0.0 && points.len() >= 5 && comes_back).then_some(points)
}
