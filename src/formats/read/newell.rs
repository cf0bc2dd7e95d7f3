//! Newell's format: a patch count, that many rows of 16 indices from 1, a point count, and that many points.

use glam::DVec3;

use super::table::{Row, Table};
use super::{Result, SceneBuilder, text};
use crate::patch::Patch;
use crate::scene::Diagnostic;

pub(super) fn recognizes(table: &Table) -> bool {
    let width = |index: usize| table.row(index).map_or(0, |row| row.numbers.len());
    width(0) == 1 && width(1) == 16
}

pub(super) fn read(table: &Table) -> Result<SceneBuilder> {
    let mut rows = table.rows();
    let index_rows = section(table, &mut rows, ["patch", "patches"], 16)?;
    let point_rows = section(table, &mut rows, ["point", "points"], 3)?;
    if let Some(row) = rows.next() {
        let count = point_rows.len();
        let cause = format!("there is more after the last of the {count} points");
        return Err(Diagnostic::at(row.line, cause));
    }
    let patch = |row: &Row| {
        let point = |&index: &f64| {
            let point = text::whole(index).and_then(|index| point_rows.get(index.checked_sub(1)?));
            let last = point_rows.len();
            let message =
                || format!("index {index} is out of range: points are numbered from 1 to {last}");
            point
                .map(|point| DVec3::from_slice(point.numbers))
                .ok_or_else(|| Diagnostic::at(row.line, message()))
        };
        let points: Vec<DVec3> = row.numbers.iter().map(point).collect::<Result<_>>()?;
        Patch::new([3, 3], points).map_err(|error| Diagnostic::at(row.line, error))
    };
    Ok(SceneBuilder::with_patches(
        "newell",
        index_rows.iter().map(patch).collect::<Result<_>>()?,
    ))
}

/// A count, and then that many rows of `width` numbers.
fn section<'a>(
    table: &Table,
    rows: &mut impl Iterator<Item = Row<'a>>,
    [one, many]: [&str; 2],
    width: usize,
) -> Result<Vec<Row<'a>>> {
    let ends = |place: String| Diagnostic::at(table.last_line(), format!("the file ends {place}"));
    let header = rows
        .next()
        .ok_or_else(|| ends(format!("before the number of {many}")))?;
    let count = text::whole(header.numbers[0]).filter(|_| header.numbers.len() == 1);
    let cause = || format!("expected the number of {many}, alone on its line");
    let count = count.ok_or_else(|| Diagnostic::at(header.line, cause()))?;
    let mut section = Vec::new();
    while section.len() < count {
        let row = rows
            .next()
            .ok_or_else(|| ends(format!("after {} of its {count} {many}", section.len())))?;
        if row.numbers.len() != width {
            let ordinal = section.len() + 1;
            let found = row.numbers.len();
            return Err(Diagnostic::at(
                row.line,
                format!("{one} {ordinal} of {count} needs {width} numbers, but has {found}"),
            ));
        }
        section.push(row);
    }
    Ok(section)
}
