//! PLY, as text or binary: a header that declares elements and their properties, and then their values.

mod header;

use std::path::Path;

use glam::{DVec2, DVec3, Vec3, Vec4};

use self::header::{Element, Scalar, header};
use super::builder::check_room;
use super::colors::{color_faces, linear_colors};
use super::{Files, Result, SceneBuilder, text};
use crate::scene::{Diagnostic, Material};

const END: &[u8] = b"end_header";

/// The header and the values of a file whose values are binary.
pub(super) fn split_binary(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let end = bytes
        .starts_with(b"ply")
        .then(|| memchr::memmem::find(bytes, END))??
        + END.len();
    let (header, rest) = bytes.split_at(end);
    let values = rest
        .strip_prefix(b"\r\n")
        .or(rest.get(1..))
        .unwrap_or_default();
    memchr::memmem::find(header, b"format binary_").map(|_| (header, values))
}

/// The numbers after the header.
struct Values<'a, I> {
    /// `None` for text.
    big_endian: Option<bool>,
    binary: &'a [u8],
    words: I,
    line: Option<usize>,
}

impl<'a, I: Iterator<Item = (usize, &'a str)>> Values<'a, I> {
    fn error(&self, message: String) -> Diagnostic {
        Diagnostic {
            line: self.line,
            ..Diagnostic::new(message)
        }
    }

    fn next(&mut self, scalar: Scalar) -> Option<Result<f64>> {
        let Some(big_endian) = self.big_endian else {
            let (line, word) = self.words.next()?;
            self.line = Some(line);
            return Some(text::any_number(word, line));
        };
        self.binary
            .split_off(..scalar.1)
            .map(|bytes| Ok(scalar.decode(bytes, big_endian)))
    }

    /// Fills `record` with the values of each property of element `index`.
    fn read(&mut self, element: &Element, index: usize, record: &mut [Vec<f64>]) -> Result<()> {
        let value = |values: &mut Self, scalar: Scalar| {
            values.next(scalar).unwrap_or_else(|| {
                let name = text::quote(&element.name);
                Err(values.error(format!(
                    "the file ends after {index} of its {} {name} elements",
                    element.count
                )))
            })
        };
        for (list, property) in record.iter_mut().zip(&element.properties) {
            list.clear();
            let length = property
                .length
                .map_or(Ok(1.0), |scalar| value(self, scalar))?;
            let length = text::whole(length)
                .ok_or_else(|| self.error(format!("a list cannot have {length} values")))?;
            check_room(length, "values in a list").map_err(|cause| self.error(cause))?;
            for _ in 0..length {
                list.push(value(self, property.value)?);
            }
        }
        Ok(())
    }
}

/// Which properties of an element mean something.
struct Columns {
    position: [Option<usize>; 3],
    uv: Option<(usize, usize)>,
    /// With what makes them run to 1, unless only their values can tell.
    color: Option<([usize; 3], f64)>,
    indices: Option<usize>,
    corner_uvs: Option<usize>,
    texture: Option<usize>,
}

impl Columns {
    fn of(element: &Element) -> Self {
        let channel = |name: &str| element.find(&[name, &name[..1], &format!("diffuse_{name}")]);
        let color = || {
            let channels = [channel("red")?, channel("green")?, channel("blue")?];
            let full = match element.properties[channels[0]].value {
                Scalar(b'f', _) => 1.0,
                Scalar(b'u', 2) => 65535.0,
                _ => 255.0,
            };
            Some((channels, full))
        };
        Self {
            position: [["x"], ["y"], ["z"]].map(|name| element.find(&name)),
            uv: element
                .find(&["s", "u", "texture_u", "texture_s"])
                .zip(element.find(&["t", "v", "texture_v", "texture_t"])),
            color: color(),
            indices: element.find(&["vertex_indices", "vertex_index"]),
            corner_uvs: element.find(&["texcoord"]),
            texture: element.find(&["texnumber"]),
        }
    }

    fn color(&self, record: &[Vec<f64>]) -> Option<Vec3> {
        let (channels, full) = self.color?;
        Some((DVec3::from(channels.map(|channel| first(record, channel))) / full).as_vec3())
    }
}

fn first(record: &[Vec<f64>], property: usize) -> f64 {
    record[property].first().copied().unwrap_or(0.0)
}

struct Reader {
    scene: SceneBuilder,
    /// Of each texture.
    materials: Vec<u32>,
    uvs: Vec<DVec2>,
    colors: Vec<Vec4>,
    face_colors: Vec<Option<Vec3>>,
}

impl Reader {
    /// `record` is that of the face, or of the strip that it is in.
    fn add_face(
        &mut self,
        corners: &[f64],
        columns: &Columns,
        record: &[Vec<f64>],
        line: usize,
    ) -> Result<()> {
        if !self
            .scene
            .add_face(corners.iter().map(|&corner| corner as u32), line)?
        {
            return Ok(());
        }
        let shape = &mut self.scene.shape;
        let vertices = || corners.iter().map(|&corner| corner as usize);
        match columns.corner_uvs.map(|property| &record[property]) {
            Some(own) if own.len() == 2 * corners.len() => {
                shape.set_face_uvs(own.chunks_exact(2).map(DVec2::from_slice));
            }
            _ => shape.set_face_uvs(vertices().filter_map(|vertex| self.uvs.get(vertex).copied())),
        }
        shape.set_face_colors(vertices().filter_map(|vertex| self.colors.get(vertex).copied()));
        let texture = text::whole(
            columns
                .texture
                .map_or(0.0, |property| first(record, property)),
        );
        shape.set_face_material(
            *texture
                .and_then(|texture| self.materials.get(texture))
                .unwrap_or(&0),
        );
        if let Some(color) = columns.color(record) {
            self.face_colors
                .resize(shape.polygons.faces.len() - 1, None);
            self.face_colors.push(Some(color));
        }
        Ok(())
    }
}

/// The triangles of strips that a negative index parts. A repeated index only joins two strips.
fn strip_triangles(indices: &[f64]) -> impl Iterator<Item = [f64; 3]> {
    let strips = indices.split(|&index| index < 0.0 || index == f64::from(u32::MAX));
    let triangles = strips.flat_map(|strip| strip.array_windows().enumerate());
    triangles
        .map(|(k, &[a, b, c])| if k % 2 == 0 { [a, b, c] } else { [b, a, c] })
        .filter(|[a, b, c]| a != b && b != c && c != a)
}

/// `text` is the whole file, or its header if the values are `binary`.
pub(super) fn read(text: &str, binary: &[u8], files: &Files, path: &Path) -> Result<SceneBuilder> {
    let mut lines = text::raw_lines(text);
    let header = header(&mut lines)?;
    let mut values = Values {
        big_endian: header.big_endian,
        binary,
        words: text::words(lines),
        line: None,
    };
    let mut reader = Reader {
        scene: SceneBuilder::among(files, "ply"),
        materials: Vec::new(),
        uvs: Vec::new(),
        colors: Vec::new(),
        face_colors: Vec::new(),
    };
    for name in &header.textures {
        let material = reader.scene.texture(path, name).map(Material::textured);
        reader
            .materials
            .push(material.map_or(0, |material| reader.scene.add_material(material)));
    }

    for element in header
        .elements
        .iter()
        .filter(|element| !element.properties.is_empty())
    {
        let columns = Columns::of(element);
        let mut record: Vec<Vec<f64>> = vec![Vec::new(); element.properties.len()];
        let mut colors = Vec::new();
        for index in 0..element.count {
            values.read(element, index, &mut record)?;
            let error = |cause: String| values.error(format!("{} {index}: {cause}", element.name));
            let line = values.line.unwrap_or(1);
            let scalar = |property: usize| first(&record, property);
            match (element.name.as_str(), columns.indices) {
                ("vertex", _) => {
                    let position = columns
                        .position
                        .map(|property| property.map_or(0.0, scalar));
                    reader.scene.add_vertex(position.into()).map_err(error)?;
                    reader
                        .uvs
                        .extend(columns.uv.map(|(u, v)| DVec2::new(scalar(u), scalar(v))));
                    colors.extend(columns.color(&record).map(Some));
                }
                ("face", Some(indices)) => {
                    reader
                        .scene
                        .check_corners(&record[indices])
                        .map_err(error)?;
                    reader.add_face(&record[indices], &columns, &record, line)?;
                }
                ("tristrips", Some(indices)) => {
                    for triangle in strip_triangles(&record[indices]) {
                        reader.scene.check_corners(&triangle).map_err(error)?;
                        reader.add_face(&triangle, &columns, &record, line)?;
                    }
                }
                _ => {}
            }
        }
        reader.colors.extend(linear_colors(&colors));
    }

    let mut scene = reader.scene;
    color_faces(&mut scene.shape.polygons, &reader.face_colors);
    let surplus = match header.big_endian {
        None => values.words.next().map(|(line, _)| Some(line)),
        Some(_) => (!values.binary.trim_ascii().is_empty()).then_some(None),
    };
    if let Some(line) = surplus {
        let cause = "there are more values than the header declares; they are left out";
        scene.warn(Diagnostic {
            line,
            ..Diagnostic::new(cause)
        });
    }
    Ok(scene)
}
