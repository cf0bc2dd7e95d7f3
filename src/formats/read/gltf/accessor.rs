//! The one way from bytes to numbers. It checks every type, span and index.

use super::document::Document;
use super::json::Json;
use super::{Result, text};

/// Rows of equally many numbers.
pub(super) struct Rows {
    pub numbers: Vec<f64>,
    pub width: usize,
}

impl Rows {
    pub fn len(&self) -> usize {
        self.numbers.len() / self.width
    }

    /// The first `N` numbers of a row, or all of them and then zeros.
    pub fn row<const N: usize>(&self, index: usize) -> [f64; N] {
        let row = &self.numbers[index * self.width..][..self.width];
        std::array::from_fn(|k| row.get(k).copied().unwrap_or(0.0))
    }
}

#[derive(Clone, Copy)]
struct Component {
    size: usize,
    /// What stands for 1 if it is normalized.
    unit: f64,
    decode: fn(&[u8]) -> f64,
}

impl Component {
    fn of(owner: &Json) -> Result<Self> {
        macro_rules! component {
            ($type:ty, $unit:expr) => {{
                let decode = |bytes: &[u8]| {
                    bytes
                        .first_chunk()
                        .map_or(0.0, |bytes| <$type>::from_le_bytes(*bytes).into())
                };
                Ok(Self {
                    size: size_of::<$type>(),
                    unit: $unit.into(),
                    decode,
                })
            }};
        }
        let code = owner.get("componentType");
        match code.whole()? {
            5120 => component!(i8, i8::MAX),
            5121 => component!(u8, u8::MAX),
            5122 => component!(i16, i16::MAX),
            5123 => component!(u16, u16::MAX),
            5125 => component!(u32, u32::MAX),
            5126 => component!(f32, 1.0),
            other => Err(code.error(format_args!("{other} is no component type"))),
        }
    }
}

impl Document<'_> {
    /// The accessor that `index` refers to, which must have one of `widths`.
    pub fn rows(&self, index: &Json, widths: &[usize]) -> Result<Rows> {
        self.rows_from(index, widths, |accessor, component, width| {
            let count = accessor.get("count").whole()?;
            let mut numbers = match accessor.find("bufferView") {
                Some(_) => self.numbers(accessor, component, [count, width])?,
                None => self
                    .reserve(count.saturating_mul(width), accessor)
                    .map(|()| vec![0.0; count * width])?,
            };
            if let Some(sparse) = accessor.find("sparse") {
                let changed = sparse.get("count").whole()?;
                let indices = sparse.get("indices");
                let values = self.numbers(&sparse.get("values"), component, [changed, width])?;
                let places = self.numbers(&indices, Component::of(&indices)?, [changed, 1])?;
                for (&place, value) in places.iter().zip(values.chunks_exact(width)) {
                    numbers[checked_index(place, count, &indices)? * width..][..width]
                        .copy_from_slice(value);
                }
            }
            Ok(numbers)
        })
    }

    /// The rows of an accessor whose numbers `decode` gets from elsewhere, given their width.
    pub fn decoded_rows(
        &self,
        index: &Json,
        widths: &[usize],
        decode: impl FnOnce(usize) -> Result<Vec<f64>>,
    ) -> Result<Rows> {
        self.rows_from(index, widths, |_, _, width| decode(width))
    }

    fn rows_from(
        &self,
        index: &Json,
        widths: &[usize],
        numbers: impl FnOnce(&Json, Component, usize) -> Result<Vec<f64>>,
    ) -> Result<Rows> {
        const TYPES: [(&str, usize); 5] = [
            ("SCALAR", 1),
            ("VEC2", 2),
            ("VEC3", 3),
            ("VEC4", 4),
            ("MAT4", 16),
        ];
        let (_, accessor) = self.entry("accessors", index)?;
        let component = Component::of(&accessor)?;
        let name = accessor.get("type").text()?;
        let allowed = || {
            TYPES
                .into_iter()
                .filter(|(_, width)| widths.contains(width))
        };
        let Some((_, width)) = allowed().find(|&(other, _)| other == name) else {
            let names: Vec<&str> = allowed().map(|(name, _)| name).collect();
            return Err(index.error(format_args!(
                "its accessor must be of type {}",
                names.join(" or ")
            )));
        };
        let mut numbers = numbers(&accessor, component, width)?;
        if !numbers.iter().all(|number| number.is_finite()) {
            return Err(accessor.error("it holds a number that is not finite"));
        }
        if accessor.get("normalized").is_true() && component.unit > 1.0 {
            for number in &mut numbers {
                *number = (*number / component.unit).max(-1.0);
            }
        }
        Ok(Rows { numbers, width })
    }

    /// What `owner` finds at its `byteOffset` in its `bufferView`.
    fn numbers(
        &self,
        owner: &Json,
        component: Component,
        [count, width]: [usize; 2],
    ) -> Result<Vec<f64>> {
        let (bytes, stride) = self.view(&owner.get("bufferView"))?;
        let size = width * component.size;
        let start = owner.whole_or("byteOffset", 0)?;
        let stride = if stride == 0 { size } else { stride };
        let end = count
            .saturating_sub(1)
            .saturating_mul(stride)
            .saturating_add(start)
            .saturating_add(size);
        if count > 0 && end > bytes.len() {
            return Err(owner.error(format_args!(
                "it needs {end} bytes, but its buffer view has {}",
                bytes.len()
            )));
        }
        self.reserve(count * width, owner)?;
        let row = |row: usize| bytes[start + row * stride..][..size].chunks_exact(component.size);
        Ok((0..count).flat_map(row).map(component.decode).collect())
    }
}

/// `number`, which `owner` holds, as an index below `count`.
pub(super) fn checked_index(number: f64, count: usize, owner: &Json) -> Result<usize> {
    text::whole(number)
        .filter(|&index| index < count)
        .ok_or_else(|| owner.error(format!("index {number} is out of range: there are {count}")))
}
