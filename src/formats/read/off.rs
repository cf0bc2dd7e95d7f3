//! OFF: a keyword, counts of vertices and faces, a line for each vertex, and a line for each face.

use glam::DVec3;

use super::{Contents, Result, text};
use crate::scene::Diagnostic;

/// The prefixes add texture coordinates, colours and normals after each position.
pub(super) fn recognizes(word: &str) -> bool {
    word.trim_start_matches("ST")
        .trim_start_matches('C')
        .trim_start_matches('N')
        .starts_with("OFF")
}

pub(super) fn read(text: &str) -> Result<Contents> {
    let mut lines = text::lines(text);
    let mut last_line = 1;
    let mut row = |missing: &dyn Fn() -> String| loop {
        let (line, content) = lines
            .next()
            .ok_or_else(|| Diagnostic::at(last_line, format!("the file ends {}", missing())))?;
        last_line = line;
        // The counts may follow the keyword on its line.
        let content = content
            .split_once("OFF")
            .map_or(&*content, |(_, rest)| rest);
        let numbers = content
            .split_whitespace()
            .map(|word| text::number(word, line))
            .collect::<Result<Vec<f64>>>()?;
        if !numbers.is_empty() {
            return Result::Ok((line, numbers));
        }
    };
    let (line, counts) = row(&|| "before its counts".into())?;
    let [Some(vertices), Some(faces)] =
        [0, 1].map(|k| counts.get(k).copied().and_then(text::whole))
    else {
        return Err(Diagnostic::at(
            line,
            "expected the numbers of vertices and faces",
        ));
    };
    let mut contents = Contents::new("off");
    for index in 0..vertices {
        let (line, numbers) = row(&|| format!("after {index} of its {vertices} vertices"))?;
        let position = numbers
            .first_chunk()
            .ok_or_else(|| Diagnostic::at(line, "a vertex has three coordinates"))?;
        contents
            .add_vertex(DVec3::from(*position))
            .map_err(|error| Diagnostic::at(line, error))?;
    }
    for index in 0..faces {
        let (line, numbers) = row(&|| format!("after {index} of its {faces} faces"))?;
        let corners = text::whole(numbers[0]).and_then(|count| numbers[1..].get(..count));
        let corners = corners.ok_or_else(|| {
            Diagnostic::at(
                line,
                format!("a face of {} corners needs that many indices", numbers[0]),
            )
        })?;
        contents
            .check_corners(corners)
            .map_err(|cause| Diagnostic::at(line, cause))?;
        contents.add_face(corners.iter().map(|&corner| corner as u32), line)?;
    }
    if let Some((line, _)) = lines.next() {
        contents.warn(Diagnostic::at(
            line,
            format!("there is more after the last of the {faces} faces; it is left out"),
        ));
    }
    Ok(contents)
}
