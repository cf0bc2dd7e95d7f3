//! The values of an entity, as slices of the file that are only parsed when they are asked for.

use super::super::cad::Outcome;
use super::super::{encoding, text};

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
        [b'\'', ..] => Some(start + 2 + memchr::memchr(b'\'', &bytes[start + 1..])?),
        [b'/', b'*', ..] => Some(start + 4 + memchr::memmem::find(&bytes[start + 2..], b"*/")?),
        _ => Some(start + 1),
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
        let parse = |bytes: &[u8]| {
            let (number, length) = fast_float2::parse_partial::<f64, _>(bytes).ok()?;
            (number.is_finite() && skip_blanks(&bytes[length..]).is_empty()).then_some(number)
        };
        // A line may end in the middle of it.
        let is_no_break = |byte: &u8| !b"\r\n".contains(byte);
        let unbroken = || Vec::from_iter(bytes.iter().copied().filter(is_no_break));
        let number = parse(bytes).or_else(|| parse(&unbroken()));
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
        /// Each instance has a copy of its name.
        const MAX_LENGTH: usize = 512;
        let end = memchr::memrchr(b'\'', self.0).unwrap_or(0);
        let Some(bytes) = self.0[..end.min(MAX_LENGTH)].strip_prefix(b"'") else {
            return String::new();
        };
        let raw = encoding::decode_bytes(bytes);
        unescape(&raw.replace(['\r', '\n'], "").replace("''", "'"))
            .trim()
            .to_owned()
    }
}

fn unescape(mut rest: &str) -> String {
    let codes = |hex: &str, width: usize| -> Vec<u32> {
        let parse = |digits: &[u8]| u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
        hex.as_bytes().chunks(width).filter_map(parse).collect()
    };
    let mut text = String::new();
    while let Some((before, escape)) = rest.split_once('\\') {
        text += before;
        let run = |mark: &str| escape.strip_prefix(mark)?.split_once("\\X0\\");
        let after = |mark: &str, length: usize| escape.strip_prefix(mark)?.split_at_checked(length);
        if let Some((hex, tail)) = run("X2\\") {
            let units: Vec<u16> = codes(hex, 4).into_iter().map(|code| code as u16).collect();
            text += &String::from_utf16_lossy(&units);
            rest = tail;
        } else if let Some((hex, tail)) = run("X4\\").or(after("X\\", 2)) {
            text.extend(codes(hex, 8).into_iter().filter_map(char::from_u32));
            rest = tail;
        } else if let Some((letter, tail)) = after("S\\", 1) {
            text.extend(letter.bytes().map(|byte| char::from(byte | 0x80)));
            rest = tail;
        } else {
            text.push('\\');
            rest = escape.strip_prefix('\\').unwrap_or(escape);
        }
    }
    text + rest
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
    fn the_escapes_of_iso_10303_21_are_undone() {
        let text = Value(br"'\X\E9 \X2\03B103B2\X0\ \S\D \\ \X4\0001F375\X0\'").text();
        assert_eq!(text, "é αβ Ä \\ 🍵");
    }
}
