//! A list of points, typed by hand or saved from a spreadsheet.

use std::path::Path;

use glam::DVec3;

use super::table::{Table, fields};
use super::{Result, source, text};
use crate::patch::Patch;
use crate::scene::Diagnostic;

/// The contents of a file of points.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Points {
    /// 2 or 3.
    pub dimension: usize,
    /// With z = 0 if the file has two coordinates.
    pub points: Vec<DVec3>,
    /// One for each point, if they were asked for and the file has them.
    pub tangents: Option<Vec<DVec3>>,
}

/// Reads 2 or 3 numbers a line or, if `with_tangents`, perhaps as many again.
///
/// Lines of words above the numbers are passed over. If the last of them names columns `x`, `y` and perhaps `z`,
/// those are the ones that are read.
///
/// # Errors
/// If the file cannot be read, or a line is not like the others.
pub fn read_points(path: impl AsRef<Path>, with_tangents: bool) -> Result<Points> {
    let path = path.as_ref();
    source::read(path)
        .and_then(|bytes| parse(&text::decode(&bytes)?, with_tangents))
        .map_err(|error| error.in_file(path))
}

fn parse(text: &str, with_tangents: bool) -> Result<Points> {
    let text = text.replace(['(', ')', '[', ']'], " ");
    let is_heading = |line: &str| {
        let looks_numeric = |field: &&str| {
            field.starts_with(|first: char| first.is_ascii_digit() || "+-.\u{2212}".contains(first))
                || field.parse::<f64>().is_ok()
        };
        let fields: Vec<&str> = fields(line, false).collect();
        fields.first().is_none_or(|first| {
            !looks_numeric(first)
                && (2 * fields.iter().copied().filter(looks_numeric).count() < fields.len()
                    || fields.len() == 2 && first.chars().all(char::is_alphabetic))
        })
    };
    let heading = text::lines(&text)
        .take_while(|(_, line)| is_heading(line))
        .filter(|(_, line)| fields(line, false).next().is_some())
        .last();
    let table = Table::parse_after(&text, heading.as_ref().map_or(0, |(line, _)| *line))?;

    let first = table.rows().next().expect("a table has a row");
    let width = first.numbers.len();
    if let Some(row) = table.rows().find(|row| row.numbers.len() != width) {
        return Err(Diagnostic::at(
            row.line,
            format!("this line has {} numbers, but line {} has {width}", row.numbers.len(), first.line),
        ));
    }
    if let Some(index) = table.numbers.iter().position(|number| number.abs() > Patch::MAX_COORDINATE) {
        return Err(Diagnostic::at(table.line_of(index), crate::PatchError::Coordinate(table.numbers[index])));
    }
    let has_tangents = with_tangents && matches!(width, 4 | 6);
    let named = heading.and_then(|(_, line)| named_columns(&line, width));
    let columns = match named {
        Some(columns) => columns,
        None if has_tangents => (0..width / 2).collect(),
        None if matches!(width, 2 | 3) => (0..width).collect(),
        None => {
            return Err(Diagnostic::at(
                first.line,
                format!("a point has 2 or 3 coordinates, but this line has {width} numbers"),
            ));
        }
    };
    let read = |offset: usize| {
        let coordinate =
            |numbers: &[f64], axis: usize| columns.get(axis).map_or(0.0, |column| numbers[column + offset]);
        table.rows().map(|row| DVec3::from([0, 1, 2].map(|axis| coordinate(row.numbers, axis)))).collect()
    };
    let has_tangents = has_tangents && columns.iter().copied().eq(0..width / 2);
    Ok(Points { dimension: columns.len(), points: read(0), tangents: has_tangents.then(|| read(width / 2)) })
}

/// Where x, y and perhaps z are, if `heading` has a name for each of `width` columns.
fn named_columns(heading: &str, width: usize) -> Option<Vec<usize>> {
    let names: Vec<&str> = fields(heading, false).collect();
    let column = |name: &str| names.iter().position(|other| other.eq_ignore_ascii_case(name));
    (names.len() == width).then_some([column("x")?, column("y")?].into_iter().chain(column("z")).collect())
}
