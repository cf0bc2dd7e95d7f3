//! From bytes to lines and numbers, for every text format.

use std::borrow::Cow;

use super::Result;
use crate::encoding;
use crate::scene::Diagnostic;

/// How files start that people mistake for models.
const IMPOSTORS: [(&[u8], &str); 8] = [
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
        b"<!DOCTYPE html",
        "a web page, not a model; download the raw file",
    ),
    (b"<html", "a web page, not a model; download the raw file"),
    (b"{\\rtf", "rich text; save it as plain text"),
];

/// The text of a file, in any usual encoding.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let starts_with = |start: &[u8]| {
        let own = bytes.trim_ascii_start().get(..start.len());
        own.is_some_and(|own| own.eq_ignore_ascii_case(start))
    };
    if let Some((_, what)) = IMPOSTORS.iter().find(|(start, _)| starts_with(start)) {
        return Err(Diagnostic::new(format!("this is {what}")));
    }
    let text = encoding::decode(bytes);
    if text.trim_end_matches('\0').contains('\0') {
        return Err(Diagnostic::new(
            "this is a binary file, in no format that teaset reads",
        ));
    }
    Ok(text)
}

/// Every line as it is, but for the space around it, with its number.
pub(super) fn raw_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    // DOS ends a file with Ctrl-Z, and some writers pad it with zeros.
    let mut rest = text.trim_end_matches(['\0', '\x1a']);
    let mut number = 0;
    std::iter::from_fn(move || {
        let end = memchr::memchr2(b'\n', b'\r', rest.as_bytes())
            .or((!rest.is_empty()).then_some(rest.len()))?;
        let (line, after) = rest.split_at(end);
        rest = after
            .strip_prefix("\r\n")
            .or(after.get(1..))
            .unwrap_or_default();
        number += 1;
        Some((number, line.trim().trim_start_matches('\u{feff}')))
    })
}

/// Every line that holds something, with its number. Comments are cut off, and continued lines are joined.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    lines_with_names(text, |_| false)
}

/// [`lines`] for a format in which the lines that `has_name` picks end in a name. That may hold `#`,
/// so there a comment must have a space on both sides of its mark.
pub(super) fn lines_with_names(
    text: &str,
    has_name: impl Fn(&str) -> bool,
) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    let mut physical = raw_lines(text).map(move |(number, line)| {
        let starts_comment = |&mark: &usize| {
            let (before, after) = (&line[..mark], &line[mark + 1..]);
            if has_name(line) {
                before.ends_with(char::is_whitespace)
                    && after.chars().next().is_none_or(char::is_whitespace)
            } else {
                !is_inside_windows_nan(before, after)
            }
        };
        match memchr::memchr_iter(b'#', line.as_bytes()).find(starts_comment) {
            Some(mark) => (number, line[..mark].trim_end()),
            None => (number, line),
        }
    });
    let logical = move || {
        let (number, line) = physical.next()?;
        let mut line = Cow::from(line);
        while line.ends_with('\\') {
            let joined = line.to_mut();
            joined.pop();
            joined.push(' ');
            joined.push_str(physical.next().map_or("", |(_, next)| next));
        }
        Some((number, line))
    };
    std::iter::from_fn(logical).filter(|(_, line)| !line.is_empty())
}

/// Microsoft's older C library prints `1.#INF`, `-1.#IND` and `1.#QNAN`, and with few digits rounds
/// those to `1.#IO`, `1.#J`, `1.#QO`, `1.#R` and the like.
fn is_inside_windows_nan(before: &str, after: &str) -> bool {
    (before.ends_with("1.") || before.ends_with("1,"))
        && after.starts_with(['I', 'J', 'Q', 'R', 'S'])
}

/// The words of a line. It is quicker than `split_whitespace` on plain ASCII.
#[derive(Clone)]
pub(super) struct Words<'a>(pub &'a str);

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    #[inline]
    fn next(&mut self) -> Option<&'a str> {
        let bytes = self.0.as_bytes();
        let start = bytes.iter().position(|&byte| byte != b' ')?;
        let length = bytes[start..]
            .iter()
            .position(|byte| !byte.is_ascii_graphic());
        let mut range = start..length.map_or(bytes.len(), |length| start + length);
        if bytes.get(range.end).is_some_and(|&byte| byte != b' ') {
            range.start = self.0.find(|character: char| !character.is_whitespace())?;
            let length = self.0[range.start..].find(char::is_whitespace);
            range.end = length.map_or(bytes.len(), |length| range.start + length);
        }
        let word = &self.0[range.clone()];
        self.0 = &self.0[range.end..];
        Some(word)
    }
}

/// A finite number. See [`any_number`].
#[inline]
pub(super) fn number(word: &str, line: usize) -> Result<f64> {
    match any_number(word, line)? {
        value if value.is_finite() => Ok(value),
        _ => Err(Diagnostic::at(
            line,
            format!("{} is not a finite number", quote(word)),
        )),
    }
}

/// A number, infinity or NaN, in any spelling that C, Fortran, a word processor or a locale with
/// decimal commas gives it.
#[inline]
pub(super) fn any_number(word: &str, line: usize) -> Result<f64> {
    word.parse()
        .or_else(|_| respelled(word).ok_or_else(|| unexpected(word, line, "a number")))
}

fn respelled(word: &str) -> Option<f64> {
    let unsigned = word.trim_start_matches(['-', '+']).to_ascii_lowercase();
    let is_nan = ["nan(", "nanq", "nans", "qnan", "snan"]
        .iter()
        .any(|start| unsigned.starts_with(start));
    if is_nan
        || word
            .split_once('#')
            .is_some_and(|(before, after)| is_inside_windows_nan(before, after))
    {
        return Some(f64::NAN);
    }
    let plain = word.replace('\u{2212}', "-").replace(['d', 'D'], "e");
    plain.replace(',', ".").parse().ok()
}

/// Every word of `lines`, with its line.
pub(super) fn words<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
) -> impl Iterator<Item = (usize, &'a str)> {
    lines.flat_map(|(line, content)| {
        let before_comment = Words(content).take_while(|word| !word.starts_with('#'));
        before_comment
            .filter(|&word| word != "\\")
            .map(move |word| (line, word))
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
pub(crate) fn quote(word: &str) -> String {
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
