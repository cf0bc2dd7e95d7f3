//! OBJ's lists of vertices, texture coordinates and normals, and the statements that index them.

use glam::{DVec2, DVec3, DVec4, Vec3};

use crate::formats::read::builder::check_room;
use crate::formats::read::{Result, SceneBuilder, text};
use crate::scene::Diagnostic;

/// What statements refer to, beside the positions.
#[derive(Default)]
pub(super) struct Tables {
    /// A vertex's fourth number, which is not multiplied into its coordinates. The list ends with the last that has one.
    weights: Vec<f64>,
    /// The vertices that could not be read, in order. That is an error once one of them is used.
    pub damaged: Vec<(usize, Diagnostic)>,
    uvs: Vec<DVec2>,
    /// Zero where one could not be read.
    normals: Vec<Vec3>,
    /// Of the vertices, up to the last that has one.
    pub colors: Vec<Option<Vec3>>,
    pub material: u32,
}

/// The vertices that a statement names, with their texture coordinates and normals if all have valid ones.
#[derive(Default)]
pub(super) struct Corners {
    pub vertices: Vec<u32>,
    pub uvs: Vec<DVec2>,
    pub normals: Vec<Vec3>,
}

/// One statement, without its keyword.
pub(super) struct Statement<'a> {
    pub line: usize,
    pub words: text::Words<'a>,
}

impl Statement<'_> {
    pub(super) fn error(&self, message: impl ToString) -> Diagnostic {
        Diagnostic::at(self.line, message)
    }

    pub(super) fn number(&mut self, what: &str) -> Result<f64> {
        let word = self
            .words
            .next()
            .ok_or_else(|| self.error(format!("the line ends before {what}")))?;
        text::number(word, self.line)
    }

    pub(super) fn numbers(&mut self) -> Result<Vec<f64>> {
        self.words
            .by_ref()
            .map(|word| text::number(word, self.line))
            .collect()
    }
}

impl Tables {
    pub(super) fn add_vertex(
        &mut self,
        statement: &mut Statement,
        scene: &mut SceneBuilder,
    ) -> Result<()> {
        /// With more than this, the file is not worth reading on.
        const MAX_DAMAGED: usize = 1 << 16;
        let index = scene.shape.polygons.positions.len();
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
            scene
                .add_vertex(position)
                .map_err(|error| statement.error(error))
        };
        if let Err(error) = read() {
            scene.shape.polygons.positions.push(DVec3::ZERO);
            self.damaged.push((index, error));
        }
        if self.damaged.len() > MAX_DAMAGED {
            Err(self.damaged.swap_remove(0).1)
        } else {
            Ok(())
        }
    }

    pub(super) fn add_uv(&mut self, statement: &mut Statement) -> Result<()> {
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
    pub(super) fn add_normal(&mut self, statement: &mut Statement) -> Result<()> {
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

    pub(super) fn corners(
        &self,
        statement: &mut Statement,
        scene: &mut SceneBuilder,
        corners: &mut Corners,
    ) -> Result<()> {
        corners.vertices.clear();
        corners.uvs.clear();
        corners.normals.clear();
        for word in statement.words.by_ref() {
            let (vertex, rest) = split_at_slash(word);
            let (uv, normal) = split_at_slash(rest);
            let index = resolve(vertex, scene.shape.polygons.positions.len());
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
                Some(None) => scene.warn(Diagnostic::at(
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
    pub(super) fn references(
        &self,
        statement: &mut Statement,
        scene: &mut SceneBuilder,
    ) -> Result<(Vec<DVec4>, Option<Vec<DVec2>>)> {
        let mut corners = Corners::default();
        self.corners(statement, scene, &mut corners)?;
        let point = |&vertex: &u32| {
            scene.shape.polygons.positions[vertex as usize]
                .extend(self.weights.get(vertex as usize).copied().unwrap_or(1.0))
        };
        Ok((
            corners.vertices.iter().map(point).collect(),
            (!corners.uvs.is_empty()).then_some(corners.uvs),
        ))
    }
}

#[inline]
pub(super) fn split_at_slash(word: &str) -> (&str, &str) {
    match word.bytes().position(|byte| byte == b'/') {
        Some(slash) => (&word[..slash], &word[slash + 1..]),
        None => (word, ""),
    }
}

/// An index counts from 1, or back from the newest of `count` items.
#[inline]
pub(super) fn place(word: &str, count: usize) -> Option<usize> {
    let index: i64 = word.parse().ok()?;
    let place = if index < 0 {
        (count as i64).checked_add(index)?
    } else {
        index - 1
    };
    usize::try_from(place).ok().filter(|&place| place < count)
}

/// The [`place`] of a vertex, or else why there is none.
#[inline]
pub(super) fn resolve(word: &str, count: usize) -> std::result::Result<usize, String> {
    place(word, count).ok_or_else(|| match word.parse::<i64>() {
        Ok(index) => format!(
            "index {index} is out of range: there are {count} vertices so far, numbered from 1"
        ),
        Err(_) => format!("expected an index, found {}", text::quote(word)),
    })
}
