//! The values of an entity, as slices of the file that are only parsed when they are asked for.

use super::super::cad::{MAX_NAME_LENGTH, Outcome};
use super::super::text;
use super::strings::unescape;
use crate::encoding;

/// A number, a string, a reference, an enumeration, a list, or a type's name and a list.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Value<'a>(pub &'a [u8]);

/// Without the white space and the comments at its start.
pub(super) fn skip_blanks(mut bytes: &[u8]) -> &[u8] {
    loop {
        bytes = bytes.trim_ascii_start();
        if !bytes.starts_with(b"/*") {
            return bytes;
        }
        bytes = &bytes[end_of_text(bytes, 0).unwrap_or(bytes.len())..];
    }
}

/// Just past the string or the comment that starts at `start`, or past any other byte.
/// A doubled quote is as good as two strings.
#[inline]
pub(super) fn end_of_text(bytes: &[u8], start: usize) -> Option<usize> {
    match bytes[start..] {
        [b'\'', ..] => end_of_string(bytes, start + 1),
        [b'/', b'*', ..] => Some(start + 4 + memchr::memmem::find(&bytes[start + 2..], b"*/")?),
        _ => Some(start + 1),
    }
}

/// Just past the quote that ends the string which goes on at `at`.
fn end_of_string(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += 1 + memchr::memchr(b'\'', &bytes[at..])?;
        if !bytes[..at].ends_with(br"\S\'") {
            return Some(at);
        }
        // The escape takes the quote as its character, which some writers double. A path may end so, too.
        match bytes[at..] {
            [b',' | b')', ..] => return Some(at),
            [b'\'', b',' | b')', ..] => return Some(at + 1),
            [b'\'', ..] => at += 1,
            _ => {}
        }
    }
}

/// The place of the first comma or closing bracket that is not within brackets.
fn end_of_item(bytes: &[u8]) -> usize {
    let mut depth = 0usize;
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b',' | b')' if depth == 0 => return at,
            b'(' => depth += 1,
            b')' => depth -= 1,
            b'\'' | b'/' => at = end_of_text(bytes, at).unwrap_or(bytes.len()) - 1,
            _ => {}
        }
        at += 1;
    }
    bytes.len()
}

/// The number that `bytes` start with, and the rest.
pub(super) fn digits(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let length = bytes
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count();
    let add = |sum: u64, digit: &u8| 10 * sum + u64::from(digit - b'0');
    (1..20)
        .contains(&length)
        .then(|| (bytes[..length].iter().fold(0, add), &bytes[length..]))
}

impl<'a> Value<'a> {
    fn unexpected<T>(self, expected: &str) -> Outcome<T> {
        let found = String::from_utf8_lossy(&self.0[..self.0.len().min(80)]);
        Err(format!(
            "expected {expected}, found {}",
            text::quote(&found)
        ))
    }

    /// The name of a type, which may be empty, and what follows that.
    pub fn typed(self) -> (&'a str, Self) {
        let is_letter = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
        let (name, rest) = self.0.split_at(self.0.iter().take_while(is_letter).count());
        (
            str::from_utf8(name).unwrap_or_default(),
            Self(skip_blanks(rest)),
        )
    }

    /// Those of a list. Anything else has none.
    pub fn items(self) -> impl Iterator<Item = Self> + Clone {
        let mut rest = self
            .0
            .strip_prefix(b"(")
            .filter(|rest| !skip_blanks(rest).starts_with(b")"));
        std::iter::from_fn(move || {
            let bytes = skip_blanks(rest?);
            let (item, after) = bytes.split_at(end_of_item(bytes));
            rest = after.strip_prefix(b",");
            Some(Self(item))
        })
    }

    /// The first items. Any that are missing are empty.
    pub fn first<const N: usize>(self) -> [Self; N] {
        let mut items = self.items();
        [(); N].map(|()| items.next().unwrap_or_default())
    }

    /// The names and the lists of a complex entity: `(A(...) B(...))`.
    pub fn parts(self) -> impl Iterator<Item = (&'a str, Self)> {
        let mut rest = self.0.strip_prefix(b"(");
        std::iter::from_fn(move || {
            let (name, list) = Self(skip_blanks(rest?)).typed();
            let mut tail = list.0.strip_prefix(b"(")?;
            loop {
                let (&mark, after) = tail[end_of_item(tail)..].split_first()?;
                tail = after;
                if mark == b')' {
                    rest = Some(tail);
                    return Some((name, list));
                }
            }
        })
    }

    pub fn id(self) -> Option<u64> {
        Some(digits(self.0.strip_prefix(b"#")?)?.0)
    }

    pub fn reference(self) -> Outcome<u64> {
        self.id().map_or_else(|| self.unexpected("a reference"), Ok)
    }

    /// It may be within the name of a measure.
    pub fn number(self) -> Outcome<f64> {
        let bytes = match self.0.first() {
            Some(b'A'..=b'Z') => self.typed().1.first::<1>()[0].0,
            _ => self.0,
        };
        let parsed = fast_float2::parse_partial::<f64, _>(bytes).ok();
        let number = parsed.and_then(|(number, length)| {
            (number.is_finite() && skip_blanks(&bytes[length..]).is_empty()).then_some(number)
        });
        number.map_or_else(|| self.unexpected("a number"), Ok)
    }

    pub fn count(self) -> Outcome<usize> {
        text::whole(self.number()?).map_or_else(|| self.unexpected("a whole number"), Ok)
    }

    /// Of an enumeration, without its dots.
    pub fn word(self) -> &'a str {
        Self(self.0.strip_prefix(b".").unwrap_or_default())
            .typed()
            .0
    }

    /// What is not false counts as true.
    pub fn is_true(self) -> bool {
        self.word() != "F"
    }

    /// A string with its escapes undone. Anything else is empty.
    pub fn text(self) -> String {
        /// Enough for the longest name, with every character escaped.
        const MAX_LENGTH: usize = 16 * MAX_NAME_LENGTH;
        let end = memchr::memrchr(b'\'', self.0).unwrap_or(0);
        let Some(bytes) = self.0[..end.min(MAX_LENGTH)].strip_prefix(b"'") else {
            return String::new();
        };
        let raw = encoding::decode_bytes(bytes);
        let text = unescape(&raw.replace(['\r', '\n'], "").replace("''", "'"));
        text.trim().chars().take(MAX_NAME_LENGTH).collect()
    }

    /// Like [`Self::text`], but empty for what writers put where there is no name.
    pub fn name(self) -> String {
        let name = self.text();
        let is_number = digits(name.trim_start_matches('#').as_bytes())
            .is_some_and(|(_, rest)| rest.is_empty());
        let is_filler = name.eq_ignore_ascii_case("none") || name.starts_with('#') && is_number;
        if is_filler { String::new() } else { name }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_in_strings_comments_and_lists_do_not_part_items() {
        let [name, list, measure, reference] =
            Value(b"( 'a,''b)' , (1.,/* ,) */ 2.E1),LENGTH_MEASURE(3.),#40)").first();
        assert_eq!(name.text(), "a,'b)");
        assert_eq!(list.first().map(Value::number), [Ok(1.0), Ok(20.0)]);
        assert_eq!(measure.number(), Ok(3.0));
        assert_eq!(reference.id(), Some(40));
    }

    #[test]
    fn a_quote_that_an_escape_takes_does_not_end_its_string() {
        let texts = Value(br"('\S\' 1','\S\'' 2','C:\S\','4')")
            .first::<4>()
            .map(Value::text);
        assert_eq!([&texts[0], &texts[1], &texts[3]], ["§ 1", "§ 2", "4"]);
    }
}
