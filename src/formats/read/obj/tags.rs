//! OpenSubdiv's tags: `t name integers/floats/strings`, followed by that many of each. Indices count from 0.

use super::{Result, SceneBuilder, Statement, text};
use crate::formats::read::tags;

pub(super) fn read(statement: &mut Statement, scene: &mut SceneBuilder) -> Result<()> {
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
    let index = |word: &&str| {
        word.parse()
            .map_err(|_| text::unexpected(word, statement.line, "an index"))
    };
    let integers: Vec<u32> = integers.iter().map(index).collect::<Result<_>>()?;
    let floats = floats
        .iter()
        .map(|word| text::number(word, statement.line))
        .collect::<Result<Vec<f64>>>()?;
    if !tags::apply(name, &integers, &floats, strings, &mut scene.shape.polygons) {
        scene.skip(
            &format!("t {name} {}", words.join(" ")),
            statement.error(""),
        );
    }
    Ok(())
}
