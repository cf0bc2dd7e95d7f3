//! A list of points, typed by hand or saved from a spreadsheet.

use std::borrow::Cow;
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
/// those are the ones that are read, and the others may hold anything.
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
    // A spreadsheet's error would otherwise pass for a comment.
    let is_spoiled = |line: &&str| {
        [
            "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!",
        ]
        .iter()
        .any(|error| line.contains(error))
    };
    if let Some((_, line)) = text.lines().zip(1..).find(|(line, _)| is_spoiled(line)) {
        return Err(Diagnostic::at(
            line,
            "a cell holds a spreadsheet's error instead of a number",
        ));
    }
    let mut lines = text::lines(text)
        .filter(|(_, line)| fields(line, false).next().is_some())
        .peekable();
    let heading =
        std::iter::from_fn(|| lines.next_if(|(_, line)| is_heading(unwrapped(line)))).last();
    let columns = heading.and_then(|(_, heading)| Columns::named_in(&heading, with_tangents));
    let numbers = |(line, content): (usize, Cow<str>)| match &columns {
        Some(columns) => columns
            .select(&content)
            .map(|cells| (line, cells))
            .map_err(|message| Diagnostic::at(line, message)),
        None => Ok((line, unwrapped(&content).to_owned())),
    };
    let table = Table::parse(&text::renumbered(
        lines.map(numbers).collect::<Result<Vec<_>>>()?,
    ))
    .map_err(|error| {
        if error.line.is_some() {
            error
        } else {
            Diagnostic::new("the file holds no points")
        }
    })?;

    let first = table.rows().next().expect("a table has a row");
    let width = first.numbers.len();
    let dimension = if with_tangents && matches!(width, 4 | 6) {
        width / 2
    } else {
        width
    };
    if !matches!(dimension, 2 | 3) {
        return Err(Diagnostic::at(
            first.line,
            format!("a point has 2 or 3 coordinates, but this line has {width}"),
        ));
    }
    if let Some(row) = table.rows().find(|row| row.numbers.len() != width) {
        return Err(Diagnostic::at(
            row.line,
            format!(
                "this line has {} numbers, but line {} has {width}",
                row.numbers.len(),
                first.line
            ),
        ));
    }
    if let Some(index) = table
        .numbers
        .iter()
        .position(|number| number.abs() > Patch::MAX_COORDINATE)
    {
        return Err(Diagnostic::at(
            table.line_of(index),
            crate::PatchError::Coordinate(table.numbers[index]),
        ));
    }
    let point = |numbers: &[f64]| {
        DVec3::new(
            numbers[0],
            numbers[1],
            if dimension == 3 { numbers[2] } else { 0.0 },
        )
    };
    let read = |offset: usize| {
        table
            .rows()
            .map(|row| point(&row.numbers[offset..]))
            .collect()
    };
    Ok(Points {
        dimension,
        points: read(0),
        tangents: (width > dimension).then(|| read(dimension)),
    })
}

/// The inside of a point that is written as `(1, 2)` or `[1, 2],`. Brackets around one number can mean a minus sign.
fn unwrapped(line: &str) -> &str {
    let inside = line
        .trim_end_matches([',', ';'])
        .strip_prefix(['(', '['])
        .and_then(|rest| rest.strip_suffix([')', ']']));
    inside.unwrap_or(line)
}

/// Whether a line is words rather than a point with a slip in it.
fn is_heading(line: &str) -> bool {
    let looks_numeric = |field: &str| {
        field.contains(|character: char| character.is_ascii_digit()) || field.parse::<f64>().is_ok()
    };
    let first = fields(line, false).next().unwrap_or_default();
    let numeric = fields(line, false)
        .filter(|field| field.parse::<f64>().is_ok())
        .count();
    numeric == 0 && !first.starts_with(|first: char| first.is_ascii_digit())
        || numeric == 1 && !looks_numeric(first) && first.len() > 3 && line.contains(' ')
}

/// The columns that a heading names as coordinates.
struct Columns {
    /// `None` for any run of spaces.
    separator: Option<char>,
    count: usize,
    wanted: Vec<usize>,
}

impl Columns {
    fn named_in(heading: &str, with_tangents: bool) -> Option<Self> {
        let mut columns = Self {
            separator: [';', '\t', ',']
                .into_iter()
                .find(|&mark| heading.contains(mark)),
            count: 0,
            wanted: Vec::new(),
        };
        let names: Vec<String> = columns
            .cells(heading)
            .map(|name| name.trim_matches(['"', ' ']).to_lowercase())
            .collect();
        let find = |wanted: &[&str]| {
            wanted
                .iter()
                .map(|wanted| names.iter().position(|name| name == wanted))
                .collect::<Option<Vec<usize>>>()
        };
        columns.wanted = [&["x", "y", "z"][..], &["x", "y"], &["radius", "height"]]
            .into_iter()
            .find_map(find)?;
        columns.count = names.len();
        // Tangents have no agreed names, so they go by their place.
        (!(with_tangents && columns.count == 2 * columns.wanted.len())).then_some(columns)
    }

    fn cells<'a>(&self, line: &'a str) -> impl Iterator<Item = &'a str> {
        let separator = self.separator;
        let mut quoted = false;
        let separates = move |character: char| {
            quoted ^= character == '"';
            !quoted
                && separator.map_or(character.is_whitespace(), |separator| {
                    character == separator
                })
        };
        line.split(separates)
            .filter(move |cell| separator.is_some() || !cell.is_empty())
    }

    /// The wanted cells of `line`, in order.
    fn select(&self, line: &str) -> std::result::Result<String, String> {
        let cells: Vec<&str> = self.cells(unwrapped(line)).collect();
        if cells
            .iter()
            .skip(self.count)
            .any(|cell| !cell.trim().is_empty())
        {
            return Err(format!(
                "this line has {} cells, but the heading has {}",
                cells.len(),
                self.count
            ));
        }
        let cell = |&column: &usize| {
            cells
                .get(column)
                .copied()
                .filter(|cell| !cell.trim_matches(['"', ' ']).is_empty())
                .ok_or_else(|| format!("cell {} is empty", column + 1))
        };
        Ok(self
            .wanted
            .iter()
            .map(cell)
            .collect::<std::result::Result<Vec<&str>, String>>()?
            .join(&self.separator.unwrap_or(' ').to_string()))
    }
}
