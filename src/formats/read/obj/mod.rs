//! Wavefront OBJ: one pass over its statements.

mod freeform;
mod materials;
mod tags;

use std::path::Path;

use glam::{DVec2, DVec3, DVec4};

use self::freeform::FreeForm;
use self::materials::Materials;
use super::contents::check_room;
use super::{Contents, Result, text};
use crate::scene::Diagnostic;
use crate::spline::{Curve, Fit, Kind, Spacing};

/// Statements that change nothing about a shape. Those for trimming curves do nothing without `trim` or `hole`.
fn is_ignored(keyword: &str) -> bool {
    matches!(
        keyword,
        "vn" | "vp"
            | "o"
            | "g"
            | "s"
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
        "v", "vt", "f", "l", "t", "cstype", "deg", "mtllib", "usemtl",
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
    material: u32,
}

/// The vertices that a statement names, with the texture coordinates of those that have valid ones.
#[derive(Default)]
struct Corners {
    vertices: Vec<u32>,
    uvs: Vec<DVec2>,
}

/// One statement, without its keyword.
struct Statement<'a> {
    line: usize,
    words: std::str::SplitWhitespace<'a>,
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
        let index = contents.polygons.positions.len();
        let mut read = || {
            let position = DVec3::new(
                statement.number("x")?,
                statement.number("y")?,
                statement.number("z")?,
            );
            // Three more numbers are a colour.
            if let [weight] | [weight, _, _, _] = statement.numbers()?[..] {
                self.weights.resize(index, 1.0);
                self.weights.push(weight);
            }
            contents
                .add_vertex(position)
                .map_err(|error| statement.error(error))
        };
        if let Err(error) = read() {
            contents.polygons.positions.push(DVec3::ZERO);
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
        let u = statement.number("u")?;
        let mut rest = statement
            .words
            .by_ref()
            .map(|word| text::number(word, statement.line));
        self.uvs
            .push(DVec2::new(u, rest.next().transpose()?.unwrap_or(0.0)));
        for number in rest {
            number?;
        }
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
        for word in statement.words.by_ref() {
            let mut indices = word.split('/');
            let index = resolve(
                indices.next().unwrap_or_default(),
                contents.polygons.positions.len(),
            );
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
            match indices
                .next()
                .filter(|index| !index.is_empty())
                .map(|index| resolve(index, self.uvs.len()))
            {
                Some(Ok(index)) => corners.uvs.push(self.uvs[index]),
                Some(Err(_)) => contents.warn(Diagnostic::at(
                    statement.line,
                    "a texture index is out of range, so its coordinates are left out",
                )),
                None => {}
            }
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
            contents.polygons.positions[vertex as usize]
                .extend(self.weights.get(vertex as usize).copied().unwrap_or(1.0))
        };
        Ok((
            corners.vertices.iter().map(point).collect(),
            (!corners.uvs.is_empty()).then_some(corners.uvs),
        ))
    }
}

/// An index counts from 1, or back from the newest of `count` items.
fn resolve(word: &str, count: usize) -> std::result::Result<usize, String> {
    let index: i64 = word
        .parse()
        .map_err(|_| format!("expected an index, found {}", text::quote(word)))?;
    let place = if index < 0 {
        (count as i64).checked_add(index)
    } else {
        Some(index - 1)
    };
    let place = place
        .and_then(|place| usize::try_from(place).ok())
        .filter(|&place| place < count);
    place.ok_or_else(|| {
        format!("index {index} is out of range: there are {count} vertices so far, numbered from 1")
    })
}

pub(super) fn read(text: &str, path: &Path) -> Result<Contents> {
    let mut materials = Materials::default();
    let mut corners = Corners::default();
    let mut contents = Contents::new("obj");
    let mut tables = Tables::default();
    let mut free_form = FreeForm::default();
    for (line, content) in text::lines(text) {
        let mut statement = Statement {
            line,
            words: content.split_whitespace(),
        };
        match statement.words.next().unwrap_or_default() {
            "v" => tables.add_vertex(&mut statement, &mut contents)?,
            "f" => {
                tables.corners(&mut statement, &mut contents, &mut corners)?;
                if contents.add_face(corners.vertices.iter().copied(), line)? {
                    contents.set_face_uvs(corners.uvs.iter().copied());
                    contents.polygons.materials.push(tables.material);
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
            "l" => {
                let points: Vec<DVec3> = tables
                    .references(&mut statement, &mut contents)?
                    .0
                    .iter()
                    .map(|point| point.truncate())
                    .collect();
                contents.reserve(2 * points.len(), line)?;
                match Curve::fit(&points, Fit::new(Kind::Linear).spacing(Spacing::Uniform)) {
                    Ok(curve) => contents.curves.push(curve),
                    Err(_) => {
                        contents.warn(statement.error("a line has no length, and is skipped"));
                    }
                }
            }
            keyword @ ("cstype" | "deg" | "surf" | "curv" | "curv2" | "parm" | "end") => {
                free_form.take(keyword, &mut statement, &tables, &mut contents)?;
            }
            keyword @ ("trim" | "hole") => {
                contents.warn(statement.error(format!(
                    "`{keyword}` loops are not applied, so the whole surface is kept"
                )));
            }
            keyword if is_ignored(keyword) => {}
            keyword if keyword.starts_with(|first: char| first.is_ascii_alphabetic()) => {
                contents.skip(keyword, statement.error(""));
            }
            word => return Err(text::unexpected(word, line, "a statement")),
        }
    }
    free_form.finish(&mut contents)?;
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
