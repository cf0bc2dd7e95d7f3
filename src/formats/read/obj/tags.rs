//! OpenSubdiv's tags: `t name integers/floats/strings`, followed by that many of each. Indices count from 0.

use super::{Contents, Result, Statement, text};
use crate::mesh::Boundary;

pub(super) fn read(statement: &mut Statement, contents: &mut Contents) -> Result<()> {
    let name = statement.words.next().unwrap_or_default();
    let counts = statement.words.next().unwrap_or_default();
    let counts: Vec<usize> = counts
        .split('/')
        .map_while(|count| count.parse().ok())
        .collect();
    let words: Vec<&str> = statement.words.by_ref().collect();
    let malformed = || {
        statement.error("a tag needs a name, counts such as 2/1/0, and that many whole numbers, numbers and words")
    };
    let (integers, rest) = words
        .split_at_checked(*counts.first().ok_or_else(malformed)?)
        .ok_or_else(malformed)?;
    let (floats, strings) = rest
        .split_at_checked(counts.get(1).copied().unwrap_or(0))
        .ok_or_else(malformed)?;
    let integers = integers
        .iter()
        .map(|word| {
            word.parse()
                .map_err(|_| text::unexpected(word, statement.line, "an index"))
        })
        .collect::<Result<Vec<u32>>>()?;
    let floats = floats
        .iter()
        .map(|word| text::number(word, statement.line))
        .collect::<Result<Vec<f64>>>()?;
    // One sharpness serves all, or there is one for each.
    let sharpness = |k: usize| {
        floats
            .get(k)
            .or(floats.first())
            .map_or(crate::mesh::INFINITELY_SHARP, |&sharpness| sharpness as f32)
    };

    let polygons = &mut contents.polygons;
    match (name, &integers[..], strings) {
        ("crease", ..) => polygons.creases.extend(
            integers
                .array_windows()
                .enumerate()
                .map(|(k, &ends)| (ends, sharpness(k))),
        ),
        ("corner", ..) => polygons.corners.extend(
            integers
                .iter()
                .enumerate()
                .map(|(k, &vertex)| (vertex, sharpness(k))),
        ),
        ("hole", ..) => polygons.holes.extend(&integers),
        ("interpolateboundary", [rule @ 0..=2], _) => {
            polygons.rules.boundary =
                [Boundary::None, Boundary::EdgesAndCorners, Boundary::Edges][*rule as usize];
        }
        ("creasemethod", _, [method @ ("normal" | "chaikin")]) => {
            polygons.rules.chaikin = *method == "chaikin";
        }
        ("smoothtriangles", _, [method @ ("catmark" | "smooth")]) => {
            polygons.rules.smooth_triangles = *method == "smooth";
        }
        ("facevaryinginterpolateboundary", [rule @ (4 | 5)], _) => {
            polygons.rules.linear_uvs = *rule == 5;
        }
        _ => contents.skip(
            &format!("t {name} {}", words.join(" ")),
            statement.error(""),
        ),
    }
    Ok(())
}
