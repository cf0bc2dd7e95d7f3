//! What a PLY file declares: elements, and their properties.

use crate::formats::read::{Result, text};
use crate::scene::Diagnostic;

/// The kind of a number (`i`, `u` or `f`), and its size in bytes.
#[derive(Clone, Copy)]
pub(super) struct Scalar(pub u8, pub usize);

pub(super) struct Property {
    pub name: String,
    /// The type of a list's length.
    pub length: Option<Scalar>,
    pub value: Scalar,
}

pub(super) struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

impl Element {
    pub fn find(&self, names: &[&str]) -> Option<usize> {
        self.properties
            .iter()
            .position(|property| names.contains(&property.name.as_str()))
    }
}

#[derive(Default)]
pub(super) struct Header {
    /// Whether it is big-endian, or `None` for text.
    pub big_endian: Option<bool>,
    pub elements: Vec<Element>,
    pub textures: Vec<String>,
}

pub(super) fn header<'a>(lines: &mut impl Iterator<Item = (usize, &'a str)>) -> Result<Header> {
    let mut header = Header::default();
    for (line, content) in lines {
        let mut words: Vec<&str> = content.split_whitespace().collect();
        // Only the name of a texture can hold this mark.
        if words.first() != Some(&"comment") {
            let comment = words.iter().position(|word| word.starts_with('#'));
            words.truncate(comment.unwrap_or(words.len()));
        }
        let scalar = |name: &str| {
            Scalar::named(name)
                .ok_or_else(|| text::unexpected(name, line, "the type of a property"))
        };
        let (length, value, name) = match words[..] {
            ["end_header"] => return Ok(header),
            ["property", "list", length, value, name] => {
                (Some(scalar(length)?), scalar(value)?, name)
            }
            ["property", value, name] => (None, scalar(value)?, name),
            ["element", name, count] => {
                let count = count
                    .parse()
                    .map_err(|_| text::unexpected(count, line, "a count"))?;
                header.elements.push(Element {
                    name: name.into(),
                    count,
                    properties: Vec::new(),
                });
                continue;
            }
            ["format", format, ..] => {
                header.big_endian = format.starts_with("binary").then(|| format.contains("big"));
                continue;
            }
            ["comment", keyword, ref name @ ..] if keyword.eq_ignore_ascii_case("TextureFile") => {
                let before_remark = name.iter().copied().take_while(|&word| word != "#");
                header
                    .textures
                    .push(before_remark.collect::<Vec<&str>>().join(" "));
                continue;
            }
            ["property" | "element", ..] => {
                return Err(text::unexpected(content, line, "a whole declaration"));
            }
            _ => continue,
        };
        let element = header
            .elements
            .last_mut()
            .ok_or_else(|| Diagnostic::at(line, "a property must follow an element"))?;
        element.properties.push(Property {
            name: name.into(),
            length,
            value,
        });
    }
    Err(Diagnostic::new("the file ends inside its header"))
}

impl Scalar {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self(b'i', 1),
            "uchar" | "uint8" => Self(b'u', 1),
            "short" | "int16" => Self(b'i', 2),
            "ushort" | "uint16" => Self(b'u', 2),
            "int" | "int32" => Self(b'i', 4),
            "uint" | "uint32" => Self(b'u', 4),
            "int64" => Self(b'i', 8),
            "uint64" => Self(b'u', 8),
            "float" | "float32" => Self(b'f', 4),
            "double" | "float64" => Self(b'f', 8),
            _ => return None,
        })
    }

    pub fn decode(self, bytes: &[u8], big_endian: bool) -> f64 {
        let push = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = if big_endian {
            bytes.iter().fold(0, push)
        } else {
            bytes.iter().rfold(0, push)
        };
        match self {
            Self(b'f', 4) => f32::from_bits(bits as u32).into(),
            Self(b'f', _) => f64::from_bits(bits),
            Self(b'i', size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            _ => bits as f64,
        }
    }
}
