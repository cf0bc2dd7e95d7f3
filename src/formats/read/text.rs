//! From bytes to lines and numbers, for every text format.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Result;
use crate::scene::Diagnostic;

/// How files start that people mistake for models.
const IMPOSTORS: [(&[u8], &str); 9] = [
    (
        b"version https://git-lfs",
        "a Git LFS pointer, not the model itself; run `git lfs pull`",
    ),
    (b"\x89PNG", "a PNG image, not a model"),
    (b"\xff\xd8\xff", "a JPEG image, not a model"),
    (b"%PDF", "a PDF document, not a model"),
    (
        b"PK\x03\x04",
        "a ZIP archive or a spreadsheet; unpack it, or save it as text",
    ),
    (
        b"<!DOCTYPE",
        "a web page, not a model; download the raw file",
    ),
    (
        b"<!doctype",
        "a web page, not a model; download the raw file",
    ),
    (b"<html", "a web page, not a model; download the raw file"),
    (b"{\\rtf", "rich text; save it as plain text"),
];

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark. Anything else is taken as Latin-1.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    if let Some((_, what)) = IMPOSTORS
        .iter()
        .find(|(start, _)| bytes.trim_ascii_start().starts_with(start))
    {
        return Err(Diagnostic::new(format!("this is {what}")));
    }
    let unmarked = match bytes {
        [1..=127, 0, 1..=127, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=127, 0, 1..=127, ..] => Some((UTF_16BE, 0)),
        _ => None,
    };
    let text = match Encoding::for_bom(bytes).or(unmarked) {
        Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
        None => str::from_utf8(bytes).map_or_else(
            |_| WINDOWS_1252.decode_without_bom_handling(bytes).0,
            Cow::from,
        ),
    };
    if text.trim_end_matches('\0').contains('\0') {
        return Err(Diagnostic::new(
            "this is a binary file, in no format that teaset reads",
        ));
    }
    Ok(text)
}

/// Every line that holds something, with its number. Comments are cut off, and continued lines are joined.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    // DOS ends a file with Ctrl-Z, and some writers pad it with zeros.
    let mut rest = text.trim_end_matches(['\0', '\x1a']);
    let mut number = 0;
    let mut physical = move || {
        let end = rest
            .bytes()
            .position(|byte| matches!(byte, b'\n' | b'\r'))
            .or((!rest.is_empty()).then_some(rest.len()))?;
        let (line, after) = rest.split_at(end);
        rest = after
            .strip_prefix("\r\n")
            .or(after.get(1..))
            .unwrap_or_default();
        number += 1;
        let content = line.split_once('#').map_or(line, |(content, _)| content);
        Some((number, content.trim().trim_start_matches('\u{feff}')))
    };
    let logical = move || {
        let (number, line) = physical()?;
        let mut line = Cow::from(line);
        while line.ends_with('\\') {
            let joined = line.to_mut();
            joined.pop();
            joined.push(' ');
            joined.push_str(physical().map_or("", |(_, next)| next));
        }
        Some((number, line))
    };
    std::iter::from_fn(logical).filter(|(_, line)| !line.is_empty())
}

/// A finite number, in any spelling that C, Fortran, a word processor or a locale with decimal commas gives it.
pub(super) fn number(word: &str, line: usize) -> Result<f64> {
    let respelled = || {
        word.replace('\u{2212}', "-")
            .replace(['d', 'D'], "e")
            .replace(',', ".")
            .parse()
    };
    match word.parse::<f64>().or_else(|_| respelled()) {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err(Diagnostic::at(
            line,
            format!("{} is not a finite number", quote(word)),
        )),
        Err(_) => Err(unexpected(word, line, "a number")),
    }
}

/// Every word of `lines` as a number, with its line.
pub(super) fn numbers<'a>(
    lines: impl Iterator<Item = (usize, Cow<'a, str>)>,
) -> impl Iterator<Item = (usize, Result<f64>)> {
    lines.flat_map(|(line, content)| {
        let mut taken = 0;
        std::iter::from_fn(move || {
            let rest = content[taken..].trim_start();
            let word = rest.split_whitespace().next()?;
            taken = content.len() - rest.len() + word.len();
            Some((line, number(word, line)))
        })
    })
}

/// The error for finding `word` in place of `expected`.
pub(super) fn unexpected(word: &str, line: usize, expected: &str) -> Diagnostic {
    if ["<<<<<<<", "=======", ">>>>>>>"]
        .iter()
        .any(|marker| word.starts_with(marker))
    {
        return Diagnostic::at(
            line,
            "the file holds the markers of an unresolved merge conflict",
        );
    }
    Diagnostic::at(line, format!("expected {expected}, found {}", quote(word)))
}

/// `word` for a message, cut short if it is long.
pub(super) fn quote(word: &str) -> String {
    match word.char_indices().nth(40) {
        Some((end, _)) => format!("`{}…`", &word[..end]),
        None => format!("`{word}`"),
    }
}

/// `value` as a count or an index, if it is a whole number that is not negative.
pub(super) fn whole(value: f64) -> Option<usize> {
    (value >= 0.0 && value.fract() == 0.0).then_some(value as usize)
}

/// Gathers what is kept of some lines into a text in which each has its old number.
pub(super) fn renumbered(lines: impl IntoIterator<Item = (usize, String)>) -> String {
    let mut text = String::new();
    let mut current = 1;
    for (line, content) in lines {
        text.extend(std::iter::repeat_n(
            '\n',
            line - std::mem::replace(&mut current, line),
        ));
        text += &content;
    }
    text
}
