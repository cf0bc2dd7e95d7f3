//! The sections of an IGES file: its settings, its directory, and each entity's parameters.

use glam::DVec3;

use super::super::cad::{Effort, MAX_NAME_LENGTH, Outcome};
use super::super::{Result, text};
use crate::encoding;
use crate::scene::Diagnostic;

/// Each line has this many columns of content, and then the letter of its section.
const WIDTH: usize = 72;

/// Those of a line of parameters, before the number of its entity.
const PARAMETER_WIDTH: usize = 64;

pub(super) struct File<'a> {
    pub entries: Vec<Entry>,
    parameters: Vec<&'a [u8]>,
    /// What ends a parameter, and a record.
    delimiters: [u8; 2],
    /// The size of its unit of length, and what that stands for in the real world.
    pub unit: f64,
    pub millimetres: f64,
    /// Whether it has any name property.
    pub has_names: bool,
    pub effort: Effort,
}

/// What the directory says of an entity.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    /// Its first line in the directory, by which others refer to it.
    pub number: u64,
    pub kind: i64,
    pub form: i64,
    pub matrix: i64,
    pub color: i64,
    pub is_blanked: bool,
    /// Whether it exists only as a part of another, and whether it depends on another in any way.
    pub is_physically_dependent: bool,
    pub is_dependent: bool,
    /// It is not if it is an annotation, a curve in parameters, or for construction.
    pub is_geometry: bool,
    pub first_line: i64,
    pub line_count: i64,
}

/// The parameters of an entity, to be taken in order.
pub(super) struct Record {
    bytes: Vec<u8>,
    at: usize,
    delimiters: [u8; 2],
    /// Which entity it is, for messages.
    number: u64,
}

pub(in crate::formats::read) fn recognizes(bytes: &[u8]) -> bool {
    let first = lines(&bytes[..bytes.len().min(1024)])
        .next()
        .filter(|line| line.len() >= 80);
    first.is_some_and(|line| {
        section(line).is_some_and(|letter| b"SGCB".contains(&letter))
            && integer(&line[line.len() - 7..]) == Some(1)
    })
}

fn is_continuation(byte: u8) -> bool {
    byte >> 6 == 0b10
}

/// Those that are not blank. Each has 80 bytes at most, or else 80 characters of UTF-8.
fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let lines = std::iter::from_fn(move || {
        let ahead = Some(&rest[..rest.len().min(4 * 80)]).filter(|ahead| !ahead.is_empty())?;
        let line = &ahead[..memchr::memchr2(b'\r', b'\n', ahead).unwrap_or(ahead.len())];
        let characters = || line.iter().filter(|&&byte| !is_continuation(byte)).count();
        // Some files have no line ends.
        let is_whole = line.len() <= 80 || characters() == 80;
        let line = if is_whole { line } else { &line[..80] };
        rest = rest
            .get(line.len() + usize::from(is_whole)..)
            .unwrap_or_default();
        Some(line)
    });
    lines.filter(|line| !line.trim_ascii().is_empty())
}

/// The letter in column 73.
fn section(line: &[u8]) -> Option<u8> {
    line.get(WIDTH + line.len().saturating_sub(80)).copied()
}

/// A blank field is 0.
fn integer(field: &[u8]) -> Option<i64> {
    match field.trim_ascii() {
        [] => Some(0),
        digits => str::from_utf8(digits).ok()?.parse().ok(),
    }
}

impl<'a> File<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        if lines(bytes)
            .next()
            .and_then(section)
            .is_some_and(|letter| b"CB".contains(&letter))
        {
            return Err(Diagnostic::new(
                "this is the compressed or binary form of IGES, which teaset does not read",
            ));
        }
        let mut global = Vec::new();
        let mut directory = Vec::new();
        let mut parameters = Vec::new();
        let mut has_end = false;
        for (line, number) in lines(bytes).zip(1..) {
            // The characters of several bytes are all in the first columns.
            let excess = line.len().saturating_sub(80);
            match section(line) {
                Some(b'G') => global.extend(&line[..WIDTH + excess]),
                Some(b'D') => directory.push((line, number)),
                Some(b'P') => parameters.push(&line[..PARAMETER_WIDTH + excess]),
                Some(b'T') => {
                    has_end = true;
                    break;
                }
                _ if directory.is_empty() => {}
                None if line.len() < 8 => {}
                None => break,
                _ => {
                    return Err(Diagnostic::at(
                        number,
                        "the file is damaged: column 73 names no section",
                    ));
                }
            }
        }
        if !has_end {
            return Err(Diagnostic::new(
                "the file is cut short: it ends before its terminate section",
            ));
        }
        let entry = |(k, [(first, number), (second, _)]): (usize, &[(&[u8], usize); 2])| {
            let cause = "the file is damaged: a field of the directory is not a number";
            Entry::new(2 * k as u64 + 1, first, second)
                .ok_or_else(|| Diagnostic::at(*number, cause))
        };
        let pairs = directory.as_chunks().0.iter();
        let entries: Vec<Entry> = pairs.enumerate().map(entry).collect::<Result<_>>()?;
        let Settings {
            delimiters,
            unit,
            scale,
        } = Settings::of(global);
        Ok(Self {
            has_names: entries.iter().any(Entry::is_name),
            entries,
            parameters,
            delimiters,
            unit,
            millimetres: unit / scale,
            effort: Effort::for_size(bytes.len()),
        })
    }

    pub fn entry(&self, pointer: i64) -> Outcome<Entry> {
        let found = self
            .entries
            .get(pointer.unsigned_abs() as usize / 2)
            .filter(|_| pointer % 2 != 0);
        found
            .copied()
            .ok_or_else(|| format!("entity {pointer} is missing"))
    }

    pub fn record(&self, entry: Entry) -> Outcome<Record> {
        let first = usize::try_from(entry.first_line - 1).ok();
        let lines = first.and_then(|first| {
            self.parameters
                .get(first..)?
                .get(..entry.line_count.max(1) as usize)
        });
        let lines = lines
            .ok_or_else(|| format!("the parameters of entity {} are missing", entry.number))?;
        self.effort.spend(256 + PARAMETER_WIDTH * lines.len())?;
        let mut record = Record {
            bytes: lines.concat(),
            at: 0,
            delimiters: self.delimiters,
            number: entry.number,
        };
        if record.integer()? != entry.kind {
            return Err(format!(
                "the parameters of entity {} are those of another",
                entry.number
            ));
        }
        Ok(record)
    }
}

impl Entry {
    fn new(number: u64, first: &[u8], second: &[u8]) -> Option<Self> {
        let field = |line: &[u8], place: usize| integer(&line[8 * place..][..8]);
        let status = |place: usize| integer(&first[64 + 2 * place..][..2]).unwrap_or(0);
        Some(Self {
            number,
            kind: field(first, 0)?,
            first_line: field(first, 1)?,
            matrix: field(first, 6)?,
            is_blanked: status(0) == 1,
            is_physically_dependent: status(1) % 2 == 1,
            is_dependent: status(1) != 0,
            is_geometry: !matches!(status(2), 1 | 5 | 6),
            color: field(second, 2)?,
            line_count: field(second, 3)?,
            form: field(second, 4)?,
        })
    }

    /// Its place among the file's entries.
    pub fn index(&self) -> usize {
        self.number as usize / 2
    }

    pub fn is_group(&self) -> bool {
        self.kind == 402 && matches!(self.form, 1 | 7 | 14 | 15)
    }

    /// Whether it is a group or the definition of a subfigure.
    pub fn holds_members(&self) -> bool {
        self.is_group() || matches!(self.kind, 308 | 320)
    }

    pub fn is_name(&self) -> bool {
        (self.kind, self.form) == (406, 15)
    }

    pub fn unsupported<T>(&self, what: &str) -> Outcome<T> {
        Err(format!(
            "entity {} is of type {}, which is not {what} that teaset reads",
            self.number, self.kind
        ))
    }
}

/// What the global section says.
struct Settings {
    delimiters: [u8; 2],
    /// In millimetres.
    unit: f64,
    /// A length in the model, over that in the real world.
    scale: f64,
}

impl Settings {
    fn of(global: Vec<u8>) -> Self {
        let mut delimiters = *b",;";
        let mut rest = &global[..];
        for delimiter in &mut delimiters {
            rest = rest.trim_ascii_start();
            if let [b'1', b'H', own, tail @ ..] = rest {
                *delimiter = *own;
                rest = tail.trim_ascii_start();
            }
            rest = rest.get(1..).unwrap_or_default();
        }
        let mut record = Record {
            at: global.len() - rest.len(),
            bytes: global,
            delimiters,
            number: 0,
        };
        record.skip(10);
        let scale = record.number().ok().filter(|&scale| scale > 0.0);
        let flag = record.integer().unwrap_or(0);
        let name = record.text().to_ascii_uppercase();
        const UNITS: [(i64, &str, f64); 10] = [
            (1, "IN", 25.4),
            (2, "MM", 1.0),
            (4, "FT", 304.8),
            (5, "MI", 1_609_344.0),
            (6, "M", 1e3),
            (7, "KM", 1e6),
            (8, "MIL", 0.0254),
            (9, "UM", 1e-3),
            (10, "CM", 10.0),
            (11, "UIN", 2.54e-5),
        ];
        let unit = UNITS
            .iter()
            .find(|unit| unit.0 == flag)
            .or(UNITS.iter().find(|unit| unit.1 == name));
        Self {
            delimiters,
            unit: unit.unwrap_or(&UNITS[0]).2,
            scale: scale.unwrap_or(1.0),
        }
    }
}

/// The bytes of a string of `length` at the start of `rest`. Some writers count the characters of UTF-8.
fn length_of_string(rest: &[u8], length: usize, delimiters: [u8; 2]) -> usize {
    let is_end = |at: usize| {
        let next = rest
            .get(at..)
            .and_then(|tail| tail.trim_ascii_start().first());
        next.is_some_and(|next| delimiters.contains(next))
    };
    let mut starts = (0..rest.len()).filter(|&at| !is_continuation(rest[at]));
    let by_characters = starts
        .nth(length)
        .filter(|&at| !is_end(length) && is_end(at));
    by_characters.unwrap_or(length.min(rest.len()))
}

impl Record {
    /// `None` after the last.
    fn next(&mut self) -> Option<&[u8]> {
        let rest = self.bytes.get(self.at..)?.trim_ascii_start();
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        // A string is its length, an H, and any characters.
        let string = (digits > 0 && rest.get(digits) == Some(&b'H')).then(|| {
            let length = integer(&rest[..digits]).unwrap_or(0) as usize;
            digits + 1..digits + 1 + length_of_string(&rest[digits + 1..], length, self.delimiters)
        });
        let from = string.as_ref().map_or(0, |string| string.end);
        let end = memchr::memchr2(self.delimiters[0], self.delimiters[1], &rest[from..]);
        let end = end.map_or(rest.len(), |end| from + end);
        let goes_on = rest.get(end) == Some(&self.delimiters[0]);
        self.at = if goes_on {
            self.bytes.len() - rest.len() + end + 1
        } else {
            usize::MAX
        };
        Some(&rest[string.unwrap_or(0..end)])
    }

    pub fn skip(&mut self, count: usize) {
        for _ in 0..count.min(self.bytes.len()) {
            self.next();
        }
    }

    pub fn text(&mut self) -> String {
        let bytes = self.next().unwrap_or_default();
        let text = encoding::decode_bytes(bytes);
        text.trim().chars().take(MAX_NAME_LENGTH).collect()
    }

    /// One that is blank, or past the last, is `default`.
    pub fn number_or(&mut self, default: f64) -> Outcome<f64> {
        let entity = self.number;
        let field = self.next().unwrap_or_default().trim_ascii();
        if field.is_empty() {
            return Ok(default);
        }
        let respelled = || {
            let letters = field.iter().filter(|&&byte| byte != b' ');
            let bytes: Vec<u8> = letters
                .map(|&byte| if b"Dd".contains(&byte) { b'E' } else { byte })
                .collect();
            fast_float2::parse(bytes)
        };
        let number = fast_float2::parse::<f64, _>(field).or_else(|_| respelled());
        let found = || text::quote(&String::from_utf8_lossy(field));
        let finite = number.ok().filter(|number| number.is_finite());
        finite.ok_or_else(|| format!("entity {entity} has {} for a number", found()))
    }

    pub fn number(&mut self) -> Outcome<f64> {
        self.number_or(0.0)
    }

    pub fn integer(&mut self) -> Outcome<i64> {
        Ok((self.number()? as i64).clamp(-1 << 40, 1 << 40))
    }

    /// Of things that follow.
    pub fn count(&mut self) -> Outcome<usize> {
        let count = usize::try_from(self.integer()?).unwrap_or(usize::MAX);
        self.check_room(count).map(|()| count)
    }

    fn check_room(&self, count: usize) -> Outcome<()> {
        if count > self.bytes.len() {
            return Err(format!(
                "entity {} counts more values than it has",
                self.number
            ));
        }
        Ok(())
    }

    pub fn numbers(&mut self, count: usize) -> Outcome<Vec<f64>> {
        self.check_room(count)?;
        let mut numbers = Vec::with_capacity(count);
        for _ in 0..count {
            if self.at == usize::MAX {
                return Err(format!(
                    "entity {} counts more values than it has",
                    self.number
                ));
            }
            numbers.push(self.number()?);
        }
        Ok(numbers)
    }

    pub fn array<const N: usize>(&mut self) -> Outcome<[f64; N]> {
        let mut array = [0.0; N];
        for number in &mut array {
            *number = self.number()?;
        }
        Ok(array)
    }

    pub fn point(&mut self) -> Outcome<DVec3> {
        self.array().map(DVec3::from)
    }

    pub fn pointers(&mut self, count: usize) -> Outcome<Vec<i64>> {
        (0..count).map(|_| self.integer()).collect()
    }

    /// A count, and then so many pointers.
    pub fn list(&mut self) -> Outcome<Vec<i64>> {
        let count = self.count()?;
        self.pointers(count)
    }
}
