//! A list of points, typed by hand or saved from a spreadsheet.

use std::borrow::Cow;
use std::path::Path;

use glam::DVec3;

use super::table::{Table, fields};
use super::{Result, aerofoil, source, text};
use crate::patch::{Patch, check_point};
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
    /// What may have been misread.
    pub warnings: Vec<Diagnostic>,
}

/// Reads 2 or 3 numbers a line or, if `with_tangents`, perhaps as many again.
///
/// Lines of words above the numbers are passed over. If one of them names columns `x`, `y` and perhaps `z`,
/// those are the ones that are read, and the others may hold anything. An aerofoil in Selig's or
/// Lednicer's form is read once around.
///
/// # Errors
/// If the file cannot be read, or a line is not like the others.
pub fn read_points(path: impl AsRef<Path>, with_tangents: bool) -> Result<Points> {
    let path = path.as_ref();
    let bytes = source::read(path).map_err(|error| error.in_file(path))?;
    parse_points(&bytes, path, with_tangents)
}

/// Reads points from memory. `path` names it in messages.
pub(crate) fn parse_points(bytes: &[u8], path: &Path, with_tangents: bool) -> Result<Points> {
    let mut points = text::decode(bytes)
        .and_then(|text| parse(&text, with_tangents))
        .map_err(|error| error.in_file(path))?;
    let warnings = points.warnings.into_iter();
    points.warnings = warnings.map(|warning| warning.in_file(path)).collect();
    Ok(points)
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
    let is_in_range = |points: &Vec<DVec3>| points.iter().all(|&point| check_point(point).is_ok());
    if let Some(points) = aerofoil::parse(text).filter(is_in_range) {
        let heading = text::lines(text).next().unwrap_or_default().1;
        if Columns::named_in(&heading, with_tangents).is_none() {
            return Ok(Points {
                dimension: 2,
                points,
                tangents: None,
                warnings: Vec::new(),
            });
        }
    }
    let mut lines = text::lines(text)
        .filter(|(_, line)| fields(line, false).next().is_some())
        .peekable();
    let mut columns: Option<Columns> = None;
    while let Some((_, heading)) = lines.next_if(|(_, line)| is_heading(unwrapped(line))) {
        // A row of units below the names does not take their place.
        let found = Columns::named_in(&heading, with_tangents);
        columns = match (columns, found) {
            (Some(named), Some(found)) if named.is_by_name && !found.is_by_name => Some(named),
            (before, found) => found.or(before),
        };
    }
    let numbers = |(line, content): (usize, Cow<str>)| match &columns {
        Some(columns) => columns
            .select(&content)
            .map(|cells| (line, cells))
            .map_err(|message| Diagnostic::at(line, message)),
        None => Ok((line, unwrapped(&content).to_owned())),
    };
    let rows = lines.map(numbers).collect::<Result<Vec<_>>>()?;
    let table = Table::parse(&text::renumbered(rows)).map_err(|error| match error.line {
        Some(_) => error,
        None => Diagnostic::new("the file holds no points"),
    })?;

    let first = table.rows().next().expect("a table has a row");
    let width = first.numbers.len();
    let mut warnings = Vec::new();
    let mut skipped = 0;
    if columns.is_none() && counts_rows(&table) {
        let is_too_wide = width == 4 && !with_tangents || width == 5 || width == 7;
        skipped = usize::from(is_too_wide);
        let cause = match width {
            _ if is_too_wide => "the first column counts the rows, and is left out",
            _ => {
                "the first column may only count the rows, but is read as x; a heading such as `n,x,y` names the columns"
            }
        };
        warnings.extend((width > 2).then(|| Diagnostic::at(first.line, cause)));
    }
    let used = width - skipped;
    let dimension = if with_tangents && matches!(used, 4 | 6) {
        used / 2
    } else {
        used
    };
    if !matches!(dimension, 2 | 3) {
        return Err(Diagnostic::at(
            first.line,
            format!("a point has 2 or 3 coordinates, but this line has {width}"),
        ));
    }
    if let Some(row) = table.rows().find(|row| row.numbers.len() != width) {
        let [count, other] = [row.numbers.len(), first.line];
        let cause = format!("this line has {count} numbers, but line {other} has {width}");
        return Err(Diagnostic::at(row.line, cause));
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
        let z = if dimension == 3 { numbers[2] } else { 0.0 };
        DVec3::new(numbers[0], numbers[1], z)
    };
    let read = |offset: usize| {
        table
            .rows()
            .map(|row| point(&row.numbers[offset..]))
            .collect()
    };
    Ok(Points {
        dimension,
        points: read(skipped),
        tangents: (used > dimension).then(|| read(skipped + dimension)),
        warnings,
    })
}

/// Whether the first column of several rows counts up from 0 or 1.
fn counts_rows(table: &Table) -> bool {
    let start = table.numbers[0];
    let is_counted = table
        .rows()
        .zip(0..)
        .all(|(row, k)| row.numbers[0] == start + f64::from(k));
    (start == 0.0 || start == 1.0) && table.row(3).is_some() && is_counted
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

/// The name of a column in lower case, without a unit or a word such as "position" beside it.
fn bare_name(cell: &str) -> String {
    const FILLERS: [&str; 6] = ["coord", "coordinate", "pos", "position", "axis", "value"];
    const UNITS: [&str; 7] = ["mm", "cm", "m", "in", "inch", "ft", "c"];
    let without_unit = cell.split(['(', '[']).next().unwrap_or_default();
    let name = without_unit.to_lowercase();
    let mut words: Vec<&str> = name
        .split(|character: char| !character.is_alphanumeric())
        .collect();
    words.retain(|word| !word.is_empty() && !FILLERS.contains(word));
    while words.len() > 1 && words.pop_if(|word| UNITS.contains(word)).is_some() {}
    words.join(" ")
}

/// The columns that a heading names as coordinates.
struct Columns {
    /// `None` for any run of spaces.
    separator: Option<char>,
    count: usize,
    wanted: Vec<usize>,
    /// Whether the coordinates are named, and not only taken to follow a column that counts the rows.
    is_by_name: bool,
}

impl Columns {
    fn named_in(heading: &str, with_tangents: bool) -> Option<Self> {
        let mut columns = Self {
            separator: [';', '\t', ',']
                .into_iter()
                .find(|&mark| heading.contains(mark)),
            count: 0,
            wanted: Vec::new(),
            is_by_name: false,
        };
        let mut names: Vec<String> = Vec::new();
        for cell in columns.cells(heading) {
            // Where spaces part the cells, a unit in brackets belongs to the name before it.
            if columns.separator.is_some() || !cell.starts_with(['(', '[']) {
                names.push(bare_name(cell));
            }
        }
        let column_of = |wanted: &&str| names.iter().position(|name| name == wanted);
        let find = |wanted: &[&str]| wanted.iter().map(column_of).collect::<Option<Vec<usize>>>();
        let known = [&["x", "y", "z"][..], &["x", "y"], &["radius", "height"]]
            .into_iter()
            .find_map(find);
        let is_counter = |name: &String| {
            [
                "", "no", "nr", "n", "i", "id", "index", "point", "pt", "number", "name",
            ]
            .contains(&name.as_str())
        };
        let after_counter = ((3..=4).contains(&names.len()) && is_counter(&names[0]))
            .then(|| (1..names.len()).collect());
        columns.is_by_name = known.is_some();
        columns.wanted = known.or(after_counter)?;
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
        let is_filled = |cell: &&str| !cell.trim_matches(['"', ' ']).is_empty();
        let cell = |&column: &usize| {
            let filled = cells.get(column).copied().filter(is_filled);
            filled.ok_or_else(|| format!("cell {} is empty", column + 1))
        };
        let wanted: std::result::Result<Vec<&str>, String> = self.wanted.iter().map(cell).collect();
        Ok(wanted?.join(&self.separator.unwrap_or(' ').to_string()))
    }
}
