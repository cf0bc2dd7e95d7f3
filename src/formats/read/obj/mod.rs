//! Wavefront OBJ: one pass over its statements.

mod freeform;
mod materials;
mod mtl;
mod normals;
mod tags;
mod trims;

use std::path::Path;

use glam::{DVec2, DVec3, DVec4, Vec3};

use self::freeform::FreeForm;
use self::materials::Materials;
use self::normals::SmoothingGroups;
use super::contents::{check_room, linear_colors};
use super::{Contents, Files, Result, text};
use crate::scene::Diagnostic;
use crate::spline::{Curve, Fit, Kind, Spacing};

/// Statements that change nothing about a shape.
fn is_ignored(keyword: &str) -> bool {
    matches!(
        keyword,
        "o" | "g"
            | "mg"
            | "stech"
            | "ctech"
            | "bevel"
            | "c_interp"
            | "d_interp"
            | "lod"
            | "maplib"
            | "usemap"
    )
}

pub(super) fn recognizes(word: &str) -> bool {
    [
        "v", "vp", "vt", "vn", "s", "f", "l", "t", "cstype", "deg", "mtllib", "usemtl",
    ]
    .contains(&word)
        || is_ignored(word)
}

/// What statements refer to, beside the positions.
#[derive(Default)]
struct Tables {
    /// A vertex's fourth number, which is not multiplied into its coordinates. The list ends with the last that has one.
    weights: Vec<f64>,
    /// The vertices that could not be read, in order. That is an error once one of them is used.
    damaged: Vec<(usize, Diagnostic)>,
    uvs: Vec<DVec2>,
    /// Zero where one could not be read.
    normals: Vec<Vec3>,
    /// Of the vertices, up to the last that has one.
    colors: Vec<Option<Vec3>>,
    material: u32,
}

/// The vertices that a statement names, with their texture coordinates and normals if all have valid ones.
#[derive(Default)]
struct Corners {
    vertices: Vec<u32>,
    uvs: Vec<DVec2>,
    normals: Vec<Vec3>,
}

/// One statement, without its keyword.
struct Statement<'a> {
    line: usize,
    words: text::Words<'a>,
}

impl Statement<'_> {
    fn error(&self, message: impl ToString) -> Diagnostic {
        Diagnostic::at(self.line, message)
    }

    fn number(&mut self, what: &str) -> Result<f64> {
        let word = self
            .words
            .next()
            .ok_or_else(|| self.error(format!("the line ends before {what}")))?;
        text::number(word, self.line)
    }

    fn numbers(&mut self) -> Result<Vec<f64>> {
        self.words
            .by_ref()
            .map(|word| text::number(word, self.line))
            .collect()
    }
}

impl Tables {
    fn add_vertex(&mut self, statement: &mut Statement, contents: &mut Contents) -> Result<()> {
        /// With more than this, the file is not worth reading on.
        const MAX_DAMAGED: usize = 1 << 16;
        let index = contents.geometry.polygons.positions.len();
        let mut read = || {
            let position = DVec3::new(
                statement.number("x")?,
                statement.number("y")?,
                statement.number("z")?,
            );
            let rest = statement
                .words
                .by_ref()
                .map(|word| text::any_number(word, statement.line));
            let rest = rest.collect::<Result<Vec<f64>>>()?;
            if let [weight] | [weight, _, _, _] = rest[..] {
                if !weight.is_finite() && rest.len() == 1 {
                    return Err(statement.error("the weight is not a finite number"));
                }
                self.weights.resize(index, 1.0);
                self.weights.push(weight);
            }
            // Four numbers are a colour and its alpha, unless they look like a weight and a colour.
            let color = match rest[..] {
                [1.0, red, green, blue] if blue != 1.0 => Some([red, green, blue]),
                [red, green, blue] | [red, green, blue, _] => Some([red, green, blue]),
                _ => None,
            };
            if let Some(color) = color {
                self.colors.resize(index, None);
                self.colors.push(Some(DVec3::from(color).as_vec3()));
            }
            contents
                .add_vertex(position)
                .map_err(|error| statement.error(error))
        };
        if let Err(error) = read() {
            contents.geometry.polygons.positions.push(DVec3::ZERO);
            self.damaged.push((index, error));
        }
        if self.damaged.len() > MAX_DAMAGED {
            Err(self.damaged.swap_remove(0).1)
        } else {
            Ok(())
        }
    }

    fn add_uv(&mut self, statement: &mut Statement) -> Result<()> {
        check_room(self.uvs.len(), "texture coordinates")
            .map_err(|cause| statement.error(cause))?;
        let mut uv = DVec2::ZERO;
        let mut count = 0;
        for word in statement.words.by_ref() {
            let number = text::any_number(word, statement.line)?;
            if count < 2 {
                uv[count] = number;
            }
            count += 1;
        }
        if count == 0 {
            return Err(statement.error("the line ends before u"));
        }
        self.uvs.push(if uv.is_finite() { uv } else { DVec2::ZERO });
        Ok(())
    }

    /// One that is damaged does no harm, because normals can be worked out.
    fn add_normal(&mut self, statement: &mut Statement) -> Result<()> {
        check_room(self.normals.len(), "normals").map_err(|cause| statement.error(cause))?;
        let mut coordinate = || {
            let word = statement.words.next().unwrap_or_default();
            word.parse()
                .unwrap_or_else(|_| text::any_number(word, 0).unwrap_or(f64::NAN) as f32)
        };
        let normal = Vec3::new(coordinate(), coordinate(), coordinate());
        self.normals.push(if normal.is_finite() {
            normal
        } else {
            Vec3::ZERO
        });
        Ok(())
    }

    fn corners(
        &self,
        statement: &mut Statement,
        contents: &mut Contents,
        corners: &mut Corners,
    ) -> Result<()> {
        corners.vertices.clear();
        corners.uvs.clear();
        corners.normals.clear();
        for word in statement.words.by_ref() {
            let (vertex, rest) = split_at_slash(word);
            let (uv, normal) = split_at_slash(rest);
            let index = resolve(vertex, contents.geometry.polygons.positions.len());
            let index = index.map_err(|message| Diagnostic::at(statement.line, message))?;
            if let Ok(place) = self
                .damaged
                .binary_search_by_key(&index, |(vertex, _)| *vertex)
            {
                return Err(self.damaged[place].1.clone());
            }
            check_room(corners.vertices.len(), "corners of faces")
                .map_err(|cause| Diagnostic::at(statement.line, cause))?;
            corners.vertices.push(index as u32);
            match (!uv.is_empty()).then(|| place(uv, self.uvs.len())) {
                Some(Some(index)) => corners.uvs.push(self.uvs[index]),
                Some(None) => contents.warn(Diagnostic::at(
                    statement.line,
                    "a texture index is out of range, so its coordinates are left out",
                )),
                None => {}
            }
            corners
                .normals
                .extend(place(normal, self.normals.len()).map(|index| self.normals[index]));
        }
        if corners.normals.len() != corners.vertices.len() {
            corners.normals.clear();
        }
        if corners.uvs.len() != corners.vertices.len() {
            corners.uvs.clear();
        }
        Ok(())
    }

    /// The points that the rest of a statement names, with their weights, and their texture coordinates if all have some.
    fn references(
        &self,
        statement: &mut Statement,
        contents: &mut Contents,
    ) -> Result<(Vec<DVec4>, Option<Vec<DVec2>>)> {
        let mut corners = Corners::default();
        self.corners(statement, contents, &mut corners)?;
        let point = |&vertex: &u32| {
            contents.geometry.polygons.positions[vertex as usize]
                .extend(self.weights.get(vertex as usize).copied().unwrap_or(1.0))
        };
        Ok((
            corners.vertices.iter().map(point).collect(),
            (!corners.uvs.is_empty()).then_some(corners.uvs),
        ))
    }
}

#[inline]
fn split_at_slash(word: &str) -> (&str, &str) {
    match word.bytes().position(|byte| byte == b'/') {
        Some(slash) => (&word[..slash], &word[slash + 1..]),
        None => (word, ""),
    }
}

/// An index counts from 1, or back from the newest of `count` items.
#[inline]
fn place(word: &str, count: usize) -> Option<usize> {
    let index: i64 = word.parse().ok()?;
    let place = if index < 0 {
        (count as i64).checked_add(index)?
    } else {
        index - 1
    };
    usize::try_from(place).ok().filter(|&place| place < count)
}

/// The same for a vertex, with the cause of a failure.
#[inline]
fn resolve(word: &str, count: usize) -> std::result::Result<usize, String> {
    place(word, count).ok_or_else(|| match word.parse::<i64>() {
        Ok(index) => format!(
            "index {index} is out of range: there are {count} vertices so far, numbered from 1"
        ),
        Err(_) => format!("expected an index, found {}", text::quote(word)),
    })
}

pub(super) fn read(text: &str, files: &Files, path: &Path) -> Result<Contents> {
    let mut materials = Materials::default();
    let mut corners = Corners::default();
    let mut contents = Contents::among(files, "obj");
    let mut tables = Tables::default();
    let mut free_form = FreeForm::default();
    let mut groups = SmoothingGroups::default();
    let has_name = |line: &str| line.starts_with("usemtl") || line.starts_with("mtllib");
    for (line, content) in text::lines_with_names(text, has_name) {
        let mut statement = Statement {
            line,
            words: text::Words(&content),
        };
        match statement.words.next().unwrap_or_default() {
            "v" => tables.add_vertex(&mut statement, &mut contents)?,
            "f" => {
                tables.corners(&mut statement, &mut contents, &mut corners)?;
                if contents.add_face(corners.vertices.iter().copied(), line)? {
                    let geometry = &mut contents.geometry;
                    geometry.set_face_uvs(corners.uvs.iter().copied());
                    geometry.set_face_normals(corners.normals.iter().copied());
                    geometry.set_face_material(tables.material);
                }
            }
            "t" => tags::read(&mut statement, &mut contents)?,
            keyword @ "mtllib" => {
                materials.load(content[keyword.len()..].trim(), line, path, &mut contents);
            }
            keyword @ "usemtl" => {
                tables.material = materials.number(content[keyword.len()..].trim(), &mut contents);
            }
            "vt" => tables.add_uv(&mut statement)?,
            "vn" => tables.add_normal(&mut statement)?,
            "s" => groups.start(
                statement.words.next().unwrap_or_default(),
                contents.geometry.polygons.faces.len(),
            ),
            "l" => {
                let points: Vec<DVec3> = tables
                    .references(&mut statement, &mut contents)?
                    .0
                    .iter()
                    .map(|point| point.truncate())
                    .collect();
                contents.reserve(2 * points.len(), line)?;
                match Curve::fit(&points, Fit::new(Kind::Linear).spacing(Spacing::Uniform)) {
                    Ok(curve) => contents.geometry.curves.push(curve),
                    Err(_) => {
                        contents.warn(statement.error("a line has no length, and is skipped"));
                    }
                }
            }
            keyword @ ("cstype" | "deg" | "surf" | "curv" | "curv2" | "parm" | "end" | "vp"
            | "trim" | "hole") => {
                free_form.take(keyword, &mut statement, &tables, &mut contents)?;
            }

            keyword if is_ignored(keyword) => {}
            keyword if keyword.starts_with(|first: char| first.is_ascii_alphabetic()) => {
                contents.skip(keyword, statement.error(""));
            }
            word => return Err(text::unexpected(word, line, "a statement")),
        }
    }
    free_form.finish(&mut contents)?;
    materials.finish(&mut contents);
    let polygons = &mut contents.geometry.polygons;
    groups.apply(polygons);
    if !tables.colors.is_empty() {
        tables.colors.resize(polygons.positions.len(), None);
        let colors = linear_colors(&tables.colors);
        polygons.colors = polygons
            .faces
            .corners()
            .iter()
            .map(|&vertex| colors[vertex as usize])
            .collect();
    }
    if let Some((_, first)) = tables.damaged.first() {
        let message = format!(
            "{}; vertices like this are skipped, because nothing uses them: {}",
            first.message,
            tables.damaged.len()
        );
        contents.warn(Diagnostic {
            message,
            ..first.clone()
        });
    }
    Ok(contents)
}
