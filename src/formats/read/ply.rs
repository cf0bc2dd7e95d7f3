//! PLY, as text or binary: a header that declares elements and their properties, and then their values.

use std::path::Path;

use glam::{DVec2, DVec3};

use super::contents::check_room;
use super::{Contents, Result, text};
use crate::scene::{Diagnostic, Material};

/// The kind of a number (`i`, `u` or `f`), and its size in bytes.
#[derive(Clone, Copy)]
struct Scalar(u8, usize);

struct Property {
    name: String,
    /// The type of a list's length.
    length: Option<Scalar>,
    value: Scalar,
}

struct Element {
    name: String,
    count: usize,
    properties: Vec<Property>,
}

impl Element {
    fn find(&self, names: &[&str]) -> Option<usize> {
        self.properties
            .iter()
            .position(|property| names.contains(&property.name.as_str()))
    }
}

#[derive(Default)]
struct Header {
    /// Whether it is big-endian, or `None` for text.
    big_endian: Option<bool>,
    elements: Vec<Element>,
    texture: Option<String>,
}

const END: &[u8] = b"end_header";

/// The header and the values of a file whose values are binary.
pub(super) fn split_binary(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let end = bytes
        .starts_with(b"ply")
        .then(|| bytes.windows(END.len()).position(|window| window == END))??
        + END.len();
    let (header, rest) = bytes.split_at(end);
    let values = rest
        .strip_prefix(b"\r\n")
        .or(rest.get(1..))
        .unwrap_or_default();
    header
        .windows(14)
        .any(|window| window == b"format binary_")
        .then_some((header, values))
}

/// `text` is the whole file, or its header if the values are `binary`.
pub(super) fn read(text: &str, mut binary: &[u8], path: &Path) -> Result<Contents> {
    let mut lines = text::lines(text);
    let header = header(&mut lines)?;
    let mut numbers = text::numbers(lines);
    let line = std::cell::Cell::new(None);
    let mut next = |scalar: Scalar| match header.big_endian {
        None => numbers
            .next()
            .map(|(at, number)| (line.set(Some(at)), number).1),
        Some(big_endian) => binary
            .split_off(..scalar.1)
            .map(|bytes| Ok(scalar.decode(bytes, big_endian))),
    };
    let error = |message: String| Diagnostic {
        line: line.get(),
        ..Diagnostic::new(message)
    };

    let mut contents = Contents::new("ply");
    let mut vertex_uvs = Vec::new();
    for element in header
        .elements
        .iter()
        .filter(|element| !element.properties.is_empty())
    {
        let position = [["x"], ["y"], ["z"]].map(|name| element.find(&name));
        let uv = element
            .find(&["s", "u", "texture_u", "texture_s"])
            .zip(element.find(&["t", "v", "texture_v", "texture_t"]));
        let indices = element.find(&["vertex_indices", "vertex_index"]);
        let corner_uvs = element.find(&["texcoord"]);
        let mut record: Vec<Vec<f64>> = vec![Vec::new(); element.properties.len()];
        for index in 0..element.count {
            let mut value = |scalar: Scalar| {
                next(scalar).unwrap_or_else(|| {
                    Err(error(format!(
                        "the file ends after {index} of its {} {} elements",
                        element.count,
                        text::quote(&element.name)
                    )))
                })
            };
            for (values, property) in record.iter_mut().zip(&element.properties) {
                values.clear();
                let length = property.length.map_or(Ok(1.0), &mut value)? as usize;
                check_room(length, "values in a list").map_err(error)?;
                for _ in 0..length {
                    values.push(value(property.value)?);
                }
            }
            let scalar = |property: usize| record[property].first().copied().unwrap_or(0.0);
            if element.name == "vertex" {
                contents
                    .add_vertex(DVec3::from(
                        position.map(|property| property.map_or(0.0, scalar)),
                    ))
                    .map_err(|cause| error(format!("vertex {index}: {cause}")))?;
                vertex_uvs.extend(uv.map(|(u, v)| DVec2::new(scalar(u), scalar(v))));
            } else if let (Some(indices), "face") = (indices, element.name.as_str()) {
                let corners = &record[indices];
                contents
                    .check_corners(corners)
                    .map_err(|cause| error(format!("face {index}: {cause}")))?;
                let own = corner_uvs
                    .map(|property| &record[property])
                    .filter(|uvs| uvs.len() == 2 * corners.len());
                let uv_of = |k: usize| {
                    own.map(|uvs| DVec2::from_slice(&uvs[2 * k..]))
                        .or_else(|| vertex_uvs.get(corners[k] as usize).copied())
                };
                if contents.add_face(
                    corners.iter().map(|&corner| corner as u32),
                    line.get().unwrap_or(1),
                )? {
                    contents.set_face_uvs((0..corners.len()).filter_map(uv_of));
                }
            }
        }
    }
    let surplus = match header.big_endian {
        None => numbers.next().map(|(line, _)| Some(line)),
        Some(_) => (!binary.trim_ascii().is_empty()).then_some(None),
    };
    if let Some(line) = surplus {
        contents.warn(Diagnostic {
            line,
            ..Diagnostic::new("there are more values than the header declares; they are left out")
        });
    }
    if let Some(texture) = header
        .texture
        .and_then(|name| contents.texture(path, &name))
    {
        contents.polygons.materials = vec![
            contents.add_material(Material {
                color: None,
                texture: Some(texture)
            });
            contents.polygons.faces.len()
        ];
    }
    Ok(contents)
}

fn header<'a>(
    lines: &mut impl Iterator<Item = (usize, std::borrow::Cow<'a, str>)>,
) -> Result<Header> {
    let mut header = Header::default();
    for (line, content) in lines {
        let scalar = |name: &str| {
            Scalar::named(name)
                .ok_or_else(|| text::unexpected(name, line, "the type of a property"))
        };
        let (length, value, name) = match content.split_whitespace().collect::<Vec<&str>>()[..] {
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
            ["comment", "TextureFile", ref name @ ..] => {
                header.texture = Some(name.join(" "));
                continue;
            }
            ["property" | "element", ..] => {
                return Err(text::unexpected(&content, line, "a whole declaration"));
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
            "float" | "float32" => Self(b'f', 4),
            "double" | "float64" => Self(b'f', 8),
            _ => return None,
        })
    }

    fn decode(self, bytes: &[u8], big_endian: bool) -> f64 {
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
