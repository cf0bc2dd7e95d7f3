//! `.bpt`: a patch count, then for each patch its two degrees and its points. Some copies lack the count, give point
//! counts for degrees, or leave the degrees out, which makes them Berkeley's `.bez`: bicubic patches to the end.

use super::table::{Table, points};
use super::{Result, SceneBuilder, text};
use crate::patch::Patch;
use crate::scene::Diagnostic;

pub(super) fn read(table: &Table) -> Result<SceneBuilder> {
    let width = |index: usize| table.row(index).map_or(0, |row| row.numbers.len());
    match (width(0), width(1)) {
        (1, second) if second > 0 && second % 3 == 0 => bicubics(table),
        (2, _) => with_sizes(table, false),
        (1, 2) | (_, 0) => with_sizes(table, true),
        // The lines say nothing about the layout, so accept whichever reading uses up the file.
        (first, _) => with_sizes(table, true).or_else(|error| match first {
            1 => bicubics(table).map_err(|_| error),
            _ => Err(Diagnostic::at(
                table.line_of(0),
                format!("expected the number of patches or a format's keyword, found a row of {first} numbers"),
            )),
        }),
    }
}

fn patch_count(table: &Table) -> Result<usize> {
    let count = table.numbers[0];
    let cause = || format!("expected the number of patches, found {count}");
    text::whole(count).ok_or_else(|| Diagnostic::at(table.line_of(0), cause()))
}

/// Each patch starts with two sizes, which are degrees or else point counts.
fn with_sizes(table: &Table, counted: bool) -> Result<SceneBuilder> {
    let count = counted.then(|| patch_count(table)).transpose()?;
    let mut patches = Vec::new();
    let mut other = Vec::new();
    if let Err(error) = sized_patches(table, count, 0, &mut patches) {
        let other_reading = sized_patches(table, count, 1, &mut other);
        // If neither reading works, the one that got further has the cause.
        if other_reading.is_err() && other.len() <= patches.len() {
            return Err(misshapen_row(table)
                .filter(|row| row.line < error.line)
                .unwrap_or(error));
        }
        other_reading?;
        patches = other;
    }
    Ok(SceneBuilder::with_patches("bpt", patches))
}

/// Reads patches whose sizes exceed their degrees by `excess`.
fn sized_patches(
    table: &Table,
    count: Option<usize>,
    excess: usize,
    patches: &mut Vec<Patch>,
) -> Result<()> {
    let mut next = usize::from(count.is_some());
    while next < table.numbers.len() {
        let line = table.line_of(next);
        let ordinal = patches.len() + 1;
        if count.is_some_and(|count| ordinal > count) {
            let last = ordinal - 1;
            let cause = format!("there is more after the last of the {last} patches");
            return Err(Diagnostic::at(line, cause));
        }
        let degree = |index: usize| {
            let size = *table
                .numbers
                .get(index)
                .ok_or_else(|| table.ends_inside(ordinal, 1, 2))?;
            let degree = text::whole(size).map(|size| size.saturating_sub(excess));
            degree.filter(|degree| (1..=Patch::MAX_DEGREE).contains(degree)).ok_or_else(|| {
                let most = Patch::MAX_DEGREE;
                Diagnostic::at(
                    line,
                    format!("patch {ordinal} must start with two degrees from 1 to {most}, not {size}"),
                )
            })
        };
        let degree = [degree(next)?, degree(next + 1)?];
        patches.push(patch(table, next + 2, degree, ordinal)?);
        next += 2 + 3 * (degree[0] + 1) * (degree[1] + 1);
    }
    match count.filter(|&count| count > patches.len()) {
        Some(count) => Err(Diagnostic::at(
            table.last_line(),
            format!(
                "the file ends after {} of its {count} patches",
                patches.len()
            ),
        )),
        None => Ok(()),
    }
}

fn bicubics(table: &Table) -> Result<SceneBuilder> {
    let count = patch_count(table)?;
    let has_points_by_row = table.row(1).is_some_and(|row| row.numbers.len() % 3 == 0);
    let odd_row = table
        .rows()
        .skip(1)
        .find(|row| row.numbers.len() % 3 != 0 && row.line != table.last_line());
    if let Some(row) = odd_row.filter(|_| has_points_by_row) {
        return Err(not_points(row.line, row.numbers.len()));
    }
    let starts = (1..table.numbers.len()).step_by(48).zip(1..);
    let patches = starts
        .map(|(first, ordinal)| patch(table, first, [3, 3], ordinal))
        .collect::<Result<Vec<Patch>>>()?;
    let held = patches.len();
    let message =
        (held != count).then(|| format!("the file announces {count} patches, but holds {held}"));
    let mut scene = SceneBuilder::with_patches("berkeley", patches);
    if let Some(message) = message {
        scene.warn(Diagnostic::at(table.line_of(0), message));
    }
    Ok(scene)
}

fn patch(table: &Table, first: usize, degree: [usize; 2], ordinal: usize) -> Result<Patch> {
    let rest = &table.numbers[first..];
    let needed = 3 * (degree[0] + 1) * (degree[1] + 1);
    let numbers = rest
        .get(..needed)
        .ok_or_else(|| table.ends_inside(ordinal, rest.len(), needed))?;
    Patch::new(degree, points(numbers)).map_err(|error| {
        let invalid = numbers
            .iter()
            .position(|number| number.abs() > Patch::MAX_COORDINATE);
        Diagnostic::at(table.line_of(first + invalid.unwrap_or(0)), error)
    })
}

/// The first line that is neither two sizes nor whole points. A number lost there only shows further on.
fn misshapen_row(table: &Table) -> Option<Diagnostic> {
    let is_size = |&size: &f64| size >= 1.0 && size.fract() == 0.0;
    let is_sizes = |numbers: &[f64]| numbers.len() == 2 && numbers.iter().all(is_size);
    let row = table
        .rows()
        .skip(1)
        .find(|row| row.numbers.len() % 3 != 0 && !is_sizes(row.numbers))?;
    let has_points_by_row = table.rows().take(3).any(|row| row.numbers.len() % 3 == 0);
    has_points_by_row.then(|| not_points(row.line, row.numbers.len()))
}

fn not_points(line: usize, found: usize) -> Diagnostic {
    Diagnostic::at(
        line,
        format!("expected points of 3 coordinates each, but the line has {found} numbers"),
    )
}
