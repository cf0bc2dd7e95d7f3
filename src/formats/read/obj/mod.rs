//! Wavefront OBJ: one pass over its statements.

mod freeform;

use glam::{DVec2, DVec3, DVec4};

use self::freeform::FreeForm;
use super::{Contents, Result, text};
use crate::patch::{Patch, PatchError};
use crate::scene::Diagnostic;
use crate::spline::{Curve, Fit, Kind, Spacing};

/// Statements that change nothing about a shape. Those for trimming curves do nothing without `trim` or `hole`.
const IGNORED: [&str; 16] = [
    "vn", "vp", "o", "g", "s", "mg", "mtllib", "usemtl", "stech", "ctech", "bevel", "c_interp", "d_interp", "lod",
    "maplib", "usemap",
];

pub(super) fn recognizes(word: &str) -> bool {
    IGNORED.contains(&word) || ["v", "vt", "f", "l", "cstype", "deg"].contains(&word)
}

/// The points that statements refer to.
#[derive(Default)]
struct Tables {
    /// With a plain weight, which is not multiplied into the coordinates.
    points: Vec<DVec4>,
    uvs: Vec<DVec2>,
}

/// One statement, without its keyword.
struct Statement<'a> {
    line: usize,
    words: std::str::SplitWhitespace<'a>,
}

impl Statement<'_> {
    fn error(&self, message: impl ToString) -> Diagnostic {
        Diagnostic::at(self.line, message)
    }

    fn number(&mut self, what: &str) -> Result<f64> {
        let word = self.words.next().ok_or_else(|| self.error(format!("the line ends before {what}")))?;
        text::number(word, self.line)
    }

    fn numbers(&mut self) -> Result<Vec<f64>> {
        self.words.by_ref().map(|word| text::number(word, self.line)).collect()
    }
}

impl Tables {
    fn add_point(&mut self, statement: &mut Statement) -> Result<()> {
        let point = DVec3::new(statement.number("x")?, statement.number("y")?, statement.number("z")?);
        if point.abs().max_element() > Patch::MAX_COORDINATE {
            return Err(statement.error(PatchError::Coordinate(point.abs().max_element())));
        }
        // Three more numbers are a colour.
        let weight = if let [weight] | [weight, _, _, _] = statement.numbers()?[..] { weight } else { 1.0 };
        self.points.push(point.extend(weight));
        Ok(())
    }

    /// The points that the rest of a statement names, and their texture coordinates if each has valid ones.
    fn references(
        &self,
        statement: &mut Statement,
        contents: &mut Contents,
    ) -> Result<(Vec<DVec4>, Option<Vec<DVec2>>)> {
        let (mut points, mut uvs) = (Vec::new(), Vec::new());
        for word in statement.words.by_ref() {
            let mut indices = word.split('/');
            let index = indices.next().unwrap_or_default();
            let index = resolve(index, self.points.len()).map_err(|message| Diagnostic::at(statement.line, message))?;
            points.push(self.points[index]);
            match indices.next().filter(|index| !index.is_empty()).map(|index| resolve(index, self.uvs.len())) {
                Some(Ok(index)) => uvs.push(self.uvs[index]),
                Some(Err(_)) => contents.warn(Diagnostic::at(
                    statement.line,
                    "a texture index is out of range, so its coordinates are left out",
                )),
                None => {}
            }
        }
        let complete = uvs.len() == points.len();
        Ok((points, complete.then_some(uvs)))
    }
}

/// An index counts from 1, or back from the newest of `count` items.
fn resolve(word: &str, count: usize) -> std::result::Result<usize, String> {
    let index: i64 = word.parse().map_err(|_| format!("expected an index, found {}", text::quote(word)))?;
    let place = if index < 0 { (count as i64).checked_add(index) } else { Some(index - 1) };
    let place = place.and_then(|place| usize::try_from(place).ok()).filter(|&place| place < count);
    place.ok_or_else(|| format!("index {index} is out of range: there are {count} vertices so far, numbered from 1"))
}

pub(super) fn read(text: &str) -> Result<Contents> {
    let (mut contents, mut tables, mut free_form) = (Contents::new("obj"), Tables::default(), FreeForm::default());
    for (line, content) in text::lines(text) {
        let mut statement = Statement { line, words: content.split_whitespace() };
        match statement.words.next().unwrap_or_default() {
            "v" => tables.add_point(&mut statement)?,
            "vt" => tables
                .uvs
                .push(DVec2::new(statement.number("u")?, statement.numbers()?.first().copied().unwrap_or(0.0))),
            "l" => {
                let points: Vec<DVec3> =
                    tables.references(&mut statement, &mut contents)?.0.iter().map(|point| point.truncate()).collect();
                contents.reserve(2 * points.len(), line)?;
                match Curve::fit(&points, Fit::new(Kind::Linear).spacing(Spacing::Uniform)) {
                    Ok(curve) => contents.curves.push(curve),
                    Err(_) => contents.warn(statement.error("a line has no length, and is skipped")),
                }
            }
            keyword @ ("cstype" | "deg" | "surf" | "curv" | "curv2" | "parm" | "end") => {
                free_form.take(keyword, &mut statement, &tables, &mut contents)?;
            }
            keyword @ ("trim" | "hole") => {
                contents
                    .warn(statement.error(format!("`{keyword}` loops are not applied, so the whole surface is kept")));
            }
            keyword if IGNORED.contains(&keyword) => {}
            keyword if keyword.starts_with(|first: char| first.is_ascii_alphabetic()) => {
                contents.skip(keyword, statement.error(""))
            }
            word => return Err(text::unexpected(word, line, "a statement")),
        }
    }
    free_form.finish(&mut contents)?;
    Ok(contents)
}
