//! Checks a binary layer, a "crate file", before `openusd` reads it. That library allocates whatever a
//! count asks for and follows any offset, and neither a failed allocation nor a full stack can be caught.

use std::io::Cursor;

use openusd::usdc::CrateFile;

use super::nesting::{MAX_DEPTH, check_expression, too_deep};
use crate::hashed::HashMap;

pub(super) const MAGIC: &[u8] = b"PXR-USDC";

/// All packed lists together may have so many entries for each byte of the file, beyond the first few million.
const ENTRIES_PER_BYTE: usize = 64;
const FREE_ENTRIES: usize = 1 << 22;

/// What one value may come to. Its time samples can all point to the same bytes.
const MAX_VALUE_SIZE: usize = 1 << 30;

type Result<T> = std::result::Result<T, String>;

fn damaged(cause: &str) -> String {
    format!("the file is damaged: {cause}")
}

/// It also rewrites what the library misreads in files before version 0.7.
pub(super) fn check(bytes: &mut [u8]) -> Result<()> {
    let mut file = Checker {
        room: FREE_ENTRIES + ENTRIES_PER_BYTE.saturating_mul(bytes.len()),
        minor_version: 0,
        sizes: HashMap::default(),
        bytes,
    };
    let [major, minor, patch] = file.take(&mut MAGIC.len())?;
    if major > 0 || !(4..=12).contains(&minor) {
        return Err(format!(
            "this is version {major}.{minor}.{patch} of binary USD, and teaset reads 0.4 to 0.12; convert it to text with usdcat"
        ));
    }
    file.minor_version = minor;
    file.check_sections()?;
    let tables = CrateFile::open(Cursor::new(&*file.bytes));
    let tables = tables.map_err(|error| damaged(&format!("{error:#}")))?;
    tables
        .tokens
        .iter()
        .try_for_each(|token| check_expression(token))?;
    for field in tables.fields {
        file.value(Rep(field.value_rep.0), 0)?;
    }
    Ok(())
}

/// A value's type, with the value itself or its place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Rep(u64);

/// The numbers of the types that need more than a size.
mod kind {
    pub const STRING: u8 = 10;
    pub const ASSET: u8 = 12;
    pub const DICTIONARY: u8 = 31;
    pub const REFERENCE_LIST_OP: u8 = 35;
    pub const TIME_SAMPLES: u8 = 46;
    pub const DOUBLE_VECTOR: u8 = 48;
    pub const PAYLOAD_LIST_OP: u8 = 55;
    pub const PATH_EXPRESSION: u8 = 57;
}

impl Rep {
    fn kind(self) -> u8 {
        (self.0 >> 48) as u8
    }

    fn place(self) -> usize {
        to_size(self.0 & ((1 << 48) - 1))
    }

    fn is_array(self) -> bool {
        self.0 >> 63 == 1
    }

    fn is_inlined(self) -> bool {
        self.0 >> 62 & 1 == 1
    }

    fn is_compressed(self) -> bool {
        self.0 >> 61 & 1 == 1
    }

    /// The bytes of an element, if it is an array or a vector.
    fn element_size(self) -> usize {
        match self.kind() {
            1 | 2 => 1,
            7 => 2,
            25 => 6,
            5 | 6 | 9 | 18 | 20 | 22 | 29 | 37 | 39 | 45 | 48 | 56 | 58 => 8,
            24 | 26 => 12,
            17 | 19 | 28 | 30 | 49 => 16,
            23 => 24,
            13 | 16 | 27 => 32,
            14 => 72,
            15 => 128,
            _ => 4,
        }
    }
}

fn to_size(number: u64) -> usize {
    usize::try_from(number).unwrap_or(usize::MAX)
}

/// Methods take the place `at` which they read, and move it on.
struct Checker<'a> {
    bytes: &'a mut [u8],
    minor_version: u8,
    /// The entries that may still be unpacked.
    room: usize,
    /// The bytes that each value comes to.
    sizes: HashMap<Rep, usize>,
}

impl Checker<'_> {
    fn skip(&self, at: &mut usize, count: usize, size: usize) -> Result<&[u8]> {
        let start = *at;
        *at = start.saturating_add(count.saturating_mul(size));
        let bytes = self.bytes.get(start..*at);
        bytes.ok_or_else(|| damaged("a count or an offset points past its end"))
    }

    fn take<const N: usize>(&self, at: &mut usize) -> Result<[u8; N]> {
        let bytes = self.skip(at, N, 1)?;
        Ok(std::array::from_fn(|index| bytes[index]))
    }

    fn count(&self, at: &mut usize) -> Result<usize> {
        Ok(to_size(u64::from_le_bytes(self.take(at)?)))
    }

    fn short_count(&self, at: &mut usize) -> Result<usize> {
        Ok(u32::from_le_bytes(self.take(at)?) as usize)
    }

    fn spend(&mut self, entries: usize) -> Result<()> {
        self.room = self.room.checked_sub(entries).ok_or_else(|| {
            format!("the file is damaged, or unpacks to more than the limit of {ENTRIES_PER_BYTE} values for each byte")
        })?;
        Ok(())
    }

    /// A compressed list of so many `entries`.
    fn block(&mut self, at: &mut usize, entries: usize) -> Result<&[u8]> {
        self.spend(entries)?;
        let size = self.count(at)?;
        match self.skip(at, size, 1)? {
            [0, packed @ ..] => Ok(packed),
            _ => Err(damaged("a compressed list is not in one piece")),
        }
    }

    fn check_sections(&mut self) -> Result<()> {
        /// An entry of the table of paths takes far more memory than a number.
        const PATH_COST: usize = 16;
        let contents = &mut self.count(&mut 16)?;
        for _ in 0..self.count(contents)? {
            let name = self.take::<16>(contents)?;
            let at = &mut self.count(contents)?;
            self.count(contents)?;
            let count = self.count(at)?;
            match name.split(|&byte| byte == 0).next().unwrap_or_default() {
                b"TOKENS" => {
                    let size = self.count(at)?;
                    self.block(at, size)?;
                }
                b"STRINGS" => drop(self.skip(at, count, 4)?),
                b"FIELDS" => (0..2).try_for_each(|_| self.block(at, count).map(drop))?,
                b"FIELDSETS" => drop(self.block(at, count)?),
                b"SPECS" => (0..3).try_for_each(|_| self.block(at, count).map(drop))?,
                b"PATHS" => {
                    self.spend(count.saturating_mul(PATH_COST))?;
                    let count = self.count(at)?;
                    (0..2).try_for_each(|_| self.block(at, count).map(drop))?;
                    let jumps = integers(self.block(at, count)?, count);
                    check_tree(&jumps.ok_or_else(|| damaged("its paths cannot be unpacked"))?)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Returns about the bytes that it comes to.
    fn value(&mut self, rep: Rep, depth: usize) -> Result<usize> {
        const MAX_NESTING: usize = 32;
        if let Some(&size) = self.sizes.get(&rep) {
            return Ok(size);
        }
        if depth > MAX_NESTING {
            return Err(damaged("a value holds itself"));
        }
        let at = &mut rep.place();
        let size = match rep.kind() {
            kind::DICTIONARY if rep.is_inlined() => 0,
            kind::DICTIONARY => self.dictionary(at, depth)?,
            32..=39 | 54 | kind::PAYLOAD_LIST_OP => self.list_op(rep, depth)?,
            40 | 41 | 45 | 49 | 50 | 58 => self.vector(at, rep.element_size())?,
            kind::TIME_SAMPLES => self.time_samples(at, depth)?,
            kind::DOUBLE_VECTOR => self.array(rep)?,
            _ if rep.is_array() => self.array(rep)?,
            _ => 0,
        };
        let size = size.saturating_add(size_of::<openusd::sdf::Value>());
        if size > MAX_VALUE_SIZE {
            return Err(
                "the time samples of an attribute come to more than the limit of 1 GiB".into(),
            );
        }
        self.sizes.insert(rep, size);
        Ok(size)
    }

    fn vector(&mut self, at: &mut usize, element_size: usize) -> Result<usize> {
        let count = self.count(at)?;
        Ok(self.skip(at, count, element_size)?.len())
    }

    fn array(&mut self, rep: Rep) -> Result<usize> {
        let at = &mut rep.place();
        if *at == 0 {
            return Ok(0);
        }
        let version = self.minor_version;
        if version < 7 && [kind::STRING, kind::ASSET, kind::PATH_EXPRESSION].contains(&rep.kind()) {
            // The library would misread its count. Nothing that is drawn depends on such a list.
            self.count(at)?;
            self.bytes[rep.place()..*at].fill(0);
            return Ok(0);
        }
        *at += if version < 5 { 4 } else { 0 };
        let count = match version {
            ..7 => self.short_count(at)?,
            _ => self.count(at)?,
        };
        match (rep.is_compressed() && count >= 4, rep.kind(), version) {
            (true, 3..=6, 5..) => drop(self.block(at, count)?),
            (true, 7..=9 | kind::DOUBLE_VECTOR | 56, 6..) => {
                if self.take(at)? == *b"t" {
                    let table = self.short_count(at)?;
                    self.skip(at, table, rep.element_size())?;
                }
                self.block(at, count)?;
            }
            _ => drop(self.skip(at, count, rep.element_size())?),
        }
        Ok(count * rep.element_size())
    }

    /// Follows an offset that counts from its own place.
    fn jump(&self, at: &mut usize) -> Result<()> {
        let from = *at as i64;
        let to = from.saturating_add(i64::from_le_bytes(self.take(at)?));
        *at = usize::try_from(to).unwrap_or(usize::MAX);
        Ok(())
    }

    fn nested_value(&mut self, at: &mut usize, depth: usize) -> Result<usize> {
        self.spend(1)?;
        let rep = Rep(u64::from_le_bytes(self.take(at)?));
        self.value(rep, depth + 1)
    }

    fn dictionary(&mut self, at: &mut usize, depth: usize) -> Result<usize> {
        let mut size: usize = 0;
        for _ in 0..self.count(at)? {
            self.short_count(at)?;
            self.jump(at)?;
            size = size.saturating_add(self.nested_value(at, depth)?);
        }
        Ok(size)
    }

    fn list_op(&mut self, rep: Rep, depth: usize) -> Result<usize> {
        let at = &mut rep.place();
        // The lowest bit is a flag, and each of the next six announces a list.
        let [header] = self.take(at)?;
        let mut size: usize = 0;
        for _ in 0..(header & 0b111_1110).count_ones() {
            if rep.kind() == kind::REFERENCE_LIST_OP {
                for _ in 0..self.count(at)? {
                    self.spend(1)?;
                    self.skip(at, 24, 1)?;
                    size = size.saturating_add(self.dictionary(at, depth + 1)?);
                }
            } else {
                let element_size = match (rep.kind(), self.minor_version) {
                    (kind::PAYLOAD_LIST_OP, ..8) => 8,
                    (kind::PAYLOAD_LIST_OP, _) => 24,
                    _ => rep.element_size(),
                };
                size = size.saturating_add(self.vector(at, element_size)?);
            }
        }
        Ok(size)
    }

    fn time_samples(&mut self, at: &mut usize, depth: usize) -> Result<usize> {
        self.jump(at)?;
        if self.minor_version < 7 {
            self.mend_old_times(*at)?;
        }
        let mut size = self.nested_value(at, depth)?;
        self.jump(at)?;
        for _ in 0..self.count(at)? {
            size = size.saturating_add(self.nested_value(at, depth)?);
        }
        Ok(size)
    }

    /// Times have a count of 8 bytes in every version, but the library reads them as it reads an old
    /// array. This puts the count where it looks.
    fn mend_old_times(&mut self, at: usize) -> Result<()> {
        let rep = Rep(u64::from_le_bytes(self.take(&mut { at })?));
        if rep.kind() == kind::DOUBLE_VECTOR {
            let start = rep.place();
            self.count(&mut { start })?;
            self.bytes.copy_within(start..start + 4, start + 4);
            let shift = if self.minor_version < 5 { 0 } else { 4 };
            self.bytes[at..at + 8].copy_from_slice(&(rep.0 + shift).to_le_bytes());
        }
        Ok(())
    }
}

/// Unpacks `count` integers. Each is stored as its difference from the one before, in a width that two bits give.
fn integers(packed: &[u8], count: usize) -> Option<Vec<i32>> {
    let code_bytes = count.div_ceil(4);
    let mut bytes = vec![0; 4 + code_bytes + 4 * count];
    let length = lz4_flex::decompress_into(packed, &mut bytes).ok()?;
    let (common, rest) = bytes[..length].split_first_chunk()?;
    let (codes, mut rest) = rest.split_at_checked(code_bytes)?;
    let mut integers = Vec::with_capacity(count);
    let mut last: i32 = 0;
    for index in 0..count {
        let width = [0, 1, 2, 4][usize::from(codes[index / 4] >> (2 * (index % 4)) & 3)];
        let difference = match *rest.split_off(..width)? {
            [a] => i8::from_le_bytes([a]).into(),
            [a, b] => i16::from_le_bytes([a, b]).into(),
            [a, b, c, d] => i32::from_le_bytes([a, b, c, d]),
            _ => i32::from_le_bytes(*common),
        };
        last = last.wrapping_add(difference);
        integers.push(last);
    }
    Some(integers)
}

/// Paths are listed depth first. A jump of −1 says that a path has a child, 0 that it has a sibling,
/// and more that it has both, and how far on the sibling is.
fn check_tree(jumps: &[i32]) -> Result<()> {
    let mut is_met = vec![false; jumps.len()];
    let mut ahead = vec![(0, 0)];
    while let Some((index, depth)) = ahead.pop() {
        if is_met.get(index) != Some(&false) {
            return Err(damaged("its paths are no tree"));
        }
        if depth > MAX_DEPTH {
            return Err(too_deep());
        }
        is_met[index] = true;
        match jumps[index] {
            -1 => ahead.push((index + 1, depth + 1)),
            0 => ahead.push((index + 1, depth)),
            jump @ 1.. => ahead.extend([(index + jump as usize, depth), (index + 1, depth + 1)]),
            _ => {}
        }
    }
    Ok(())
}
