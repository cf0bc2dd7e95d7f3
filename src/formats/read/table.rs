//! A text of nothing but numbers, in rows.

use glam::DVec3;

use super::{Result, text};
use crate::scene::Diagnostic;

/// Enough for a million bicubic patches.
const MAX_NUMBERS: usize = 52 << 20;

/// The numbers of a file, and where its lines break.
#[derive(Default)]
pub(super) struct Table {
    pub numbers: Vec<f64>,
    /// For each line that has numbers: the index of its first, and the line's number.
    rows: Vec<(u32, u32)>,
}

/// One line of a table.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub line: usize,
    pub numbers: &'a [f64],
}

impl Table {
    /// Numbers are set apart by spaces, commas or semicolons. Decimal commas are read where nothing else makes sense.
    pub fn parse(text: &str) -> Result<Self> {
        let decimal_commas = text.contains(',') && has_decimal_commas(text)?;
        let mut table = Self::default();
        for (line, content) in text::lines(text) {
            let first = table.numbers.len();
            for field in fields(&content, decimal_commas) {
                // Only quotes bring a comma here from a file in which commas set numbers apart.
                if !decimal_commas && field.split_once(',').is_some_and(could_be_thousands) {
                    return Err(ambiguous(line, field));
                }
                if table.numbers.len() == MAX_NUMBERS {
                    return Err(Diagnostic::at(
                        line,
                        format!("the file has more than the limit of {MAX_NUMBERS} numbers"),
                    ));
                }
                table.numbers.push(text::number(field, line)?);
            }
            if table.numbers.len() > first {
                table.rows.push((first as u32, line as u32));
            }
        }
        if table.numbers.is_empty() {
            return Err(Diagnostic::new(if text.trim().is_empty() {
                "the file is empty"
            } else {
                "the file holds no data"
            }));
        }
        Ok(table)
    }

    pub fn row(&self, index: usize) -> Option<Row<'_>> {
        let &(first, line) = self.rows.get(index)?;
        let end = self
            .rows
            .get(index + 1)
            .map_or(self.numbers.len(), |next| next.0 as usize);
        Some(Row {
            line: line as usize,
            numbers: &self.numbers[first as usize..end],
        })
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        (0..).map_while(|index| self.row(index))
    }

    /// The line of number `index`, or the last line if there is no such number.
    pub fn line_of(&self, index: usize) -> usize {
        let after = self.rows.partition_point(|row| row.0 as usize <= index);
        self.rows[after - 1].1 as usize
    }

    pub fn last_line(&self) -> usize {
        self.line_of(usize::MAX)
    }

    /// The error for a last patch that is cut short.
    pub fn ends_inside(&self, ordinal: usize, found: usize, needed: usize) -> Diagnostic {
        Diagnostic::at(
            self.last_line(),
            format!("the file ends inside patch {ordinal}: found {found} of its {needed} numbers"),
        )
    }
}

pub(super) fn points(numbers: &[f64]) -> impl Iterator<Item = DVec3> + '_ {
    numbers.chunks_exact(3).map(DVec3::from_slice)
}

/// Splits a line at its separators. Quotes, as a spreadsheet writes them, protect a comma.
pub(super) fn fields(line: &str, decimal_commas: bool) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    let separates = move |character: char| {
        quoted ^= character == '"';
        character == '"'
            || !quoted
                && (character.is_whitespace()
                    || character == ';'
                    || character == ',' && !decimal_commas)
    };
    line.split(separates)
        .map(|field| field.trim().trim_end_matches(','))
        .filter(|field| !field.is_empty())
}

fn could_be_thousands((whole, fraction): (&str, &str)) -> bool {
    fraction.len() == 3 && !whole.trim_start_matches('-').starts_with('0')
}

fn ambiguous(line: usize, word: &str) -> Diagnostic {
    let word = text::quote(word);
    Diagnostic::at(
        line,
        format!(
            "the comma in {word} could mark decimals or thousands; write the numbers with decimal points"
        ),
    )
}

/// Whether commas are decimal marks: something else sets the numbers apart, and there is no decimal point.
fn has_decimal_commas(text: &str) -> Result<bool> {
    let mut doubt = None;
    let mut set_apart = false;
    let mut all_thousands = true;
    for (line, content) in text::lines(text) {
        let semicolons = content.contains(';');
        let words = || fields(&content, true);
        if !semicolons
            && (content.contains('"')
                || words().any(|word| word.contains('.') || word.matches(',').count() > 1))
        {
            return Ok(false);
        }
        for (word, halves) in words().filter_map(|word| Some((word, word.split_once(',')?))) {
            doubt.get_or_insert_with(|| ambiguous(line, word));
            set_apart |= semicolons || words().nth(1).is_some();
            all_thousands &= !semicolons && could_be_thousands(halves);
        }
    }
    doubt
        .filter(|_| set_apart && all_thousands)
        .map_or(Ok(set_apart), Err)
}
