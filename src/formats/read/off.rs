//! OFF: a keyword, counts of vertices and faces, a row for each vertex, and a row for each face.

use glam::{DVec2, DVec3, Vec3};

use super::colors::{color_faces, linear_colors};
use super::{Result, SceneBuilder, text};
use crate::scene::Diagnostic;

/// What the keyword `[ST][C][N][4][n]OFF` says of each vertex.
#[derive(Clone, Copy, Default)]
pub(super) struct Keyword {
    has_uv: bool,
    has_color: bool,
    has_normal: bool,
    is_homogeneous: bool,
    /// Its number of coordinates comes before the counts.
    has_dimension: bool,
}

impl Keyword {
    /// Also returns what follows it, since some writers leave no space before the counts.
    fn parse(word: &str) -> Option<(Self, &str)> {
        let (prefix, rest) = word.split_once("OFF").or(word.split_once("off"))?;
        let keyword = Self {
            has_uv: prefix.contains("ST"),
            has_color: prefix.contains('C'),
            has_normal: prefix.contains('N'),
            is_homogeneous: prefix.contains('4'),
            has_dimension: prefix.contains('n'),
        };
        let is_known = prefix
            .replacen("ST", "", 1)
            .chars()
            .all(|letter| "CN4n".contains(letter));
        is_known.then_some((keyword, rest))
    }
}

pub(super) fn recognizes(word: &str) -> bool {
    Keyword::parse(word).is_some()
}

/// Whether a text of numbers starts with three counts, and has a row for each vertex and face.
pub(super) fn lacks_keyword(text: &str) -> bool {
    let mut lines = text::lines(text).map(|(_, line)| line);
    let first = lines.next().unwrap_or_default();
    let counts: Vec<Option<usize>> = first
        .split_whitespace()
        .take(4)
        .map(|word| word.parse().ok())
        .collect();
    let [Some(vertices @ 3..), Some(faces @ 1..), Some(_)] = counts[..] else {
        return false;
    };
    let is_face = |line: &str| {
        let mut words = line.split_whitespace();
        let corners = words.next().and_then(|word| word.parse::<usize>().ok());
        corners.is_some_and(|corners| corners >= 3 && words.count() >= corners)
    };
    let mut rest = lines.skip(vertices).peekable();
    rest.peek().is_some_and(|line| is_face(line)) && rest.count() == faces
}

/// The keyword and the values of a file whose first line ends in `BINARY`.
pub(super) fn split_binary(bytes: &[u8]) -> Option<(Keyword, &[u8])> {
    let end = bytes.iter().take(256).position(|&byte| byte == b'\n')?;
    let mut words = str::from_utf8(&bytes[..end]).ok()?.split_whitespace();
    let (keyword, _) = Keyword::parse(words.next()?)?;
    (words.next()? == "BINARY").then_some((keyword, &bytes[end + 1..]))
}

/// The rows of a file, in either form. Each function gives `None` at its end.
trait Rows {
    /// Of a vertex, at least `length` numbers.
    fn vertex(&mut self, length: usize) -> Option<Result<Vec<f64>>>;
    /// The number of corners, their indices, and perhaps a colour.
    fn face(&mut self) -> Option<Result<Vec<f64>>>;
    fn count(&mut self) -> Option<Result<f64>>;
    fn error(&self, message: String) -> Diagnostic;
}

struct Text<I> {
    lines: I,
    line: usize,
    /// What is left of the line that the counts are on, in reverse.
    counts: Vec<f64>,
}

impl<'a, I: Iterator<Item = (usize, std::borrow::Cow<'a, str>)>> Rows for Text<I> {
    fn vertex(&mut self, _: usize) -> Option<Result<Vec<f64>>> {
        self.face()
    }

    fn face(&mut self) -> Option<Result<Vec<f64>>> {
        let (line, content) = self.lines.next()?;
        self.line = line;
        let words = text::Words(&content);
        Some(words.map(|word| text::any_number(word, line)).collect())
    }

    fn count(&mut self) -> Option<Result<f64>> {
        if self.counts.is_empty() {
            match self.face()? {
                Ok(numbers) => self.counts.extend(numbers.into_iter().rev()),
                Err(error) => return Some(Err(error)),
            }
        }
        self.counts.pop().map(Ok)
    }

    fn error(&self, message: String) -> Diagnostic {
        Diagnostic::at(self.line, message)
    }
}

/// Big-endian words of 32 bits.
struct Binary<'a>(std::slice::Iter<'a, [u8; 4]>);

impl Binary<'_> {
    fn integer(&mut self) -> Option<f64> {
        self.0.next().map(|&word| i32::from_be_bytes(word).into())
    }

    fn floats(&mut self, count: usize) -> Option<Vec<f64>> {
        (0..count)
            .map(|_| self.0.next().map(|&word| f32::from_be_bytes(word).into()))
            .collect()
    }
}

impl Rows for Binary<'_> {
    fn vertex(&mut self, length: usize) -> Option<Result<Vec<f64>>> {
        self.floats(length).map(Ok)
    }

    fn face(&mut self) -> Option<Result<Vec<f64>>> {
        let mut numbers = vec![self.integer()?];
        for _ in 0..numbers[0] as usize {
            numbers.push(self.integer()?);
        }
        let channels = self.integer()? as usize;
        numbers.extend(self.floats(channels)?);
        Some(Ok(numbers))
    }

    fn count(&mut self) -> Option<Result<f64>> {
        self.integer().map(Ok)
    }

    fn error(&self, message: String) -> Diagnostic {
        Diagnostic::new(message)
    }
}

pub(super) fn read(text: &str) -> Result<SceneBuilder> {
    let mut lines = text::lines(text).peekable();
    let mut keyword = Keyword::default();
    let mut counts = Vec::new();
    let mut line = 1;
    let has_keyword = |(_, first): &(usize, std::borrow::Cow<str>)| recognizes(first);
    if let Some((number, first)) = lines.next_if(has_keyword)
        && let Some((found, rest)) = Keyword::parse(&first)
    {
        keyword = found;
        line = number;
        for word in rest.split_whitespace().rev() {
            counts.push(text::number(word, line)?);
        }
    }
    let mut rows = Text {
        lines,
        line,
        counts,
    };
    let (shape, faces) = read_counts(keyword, &mut rows)?;
    let mut scene = read_rows(shape, faces, &mut rows)?;
    if let Some((line, _)) = rows.lines.next() {
        let cause = format!("there is more after the last of the {faces} faces; it is left out");
        scene.warn(Diagnostic::at(line, cause));
    }
    Ok(scene)
}

pub(super) fn read_binary(keyword: Keyword, values: &[u8]) -> Result<SceneBuilder> {
    let mut rows = Binary(values.as_chunks().0.iter());
    let (shape, faces) = read_counts(keyword, &mut rows)?;
    // The number of edges is not used.
    rows.integer();
    read_rows(shape, faces, &mut rows)
}

/// How many vertices there are, and what each has.
#[derive(Clone, Copy)]
struct Vertices {
    keyword: Keyword,
    dimension: usize,
    count: usize,
}

/// The vertices, and the number of faces.
fn read_counts(keyword: Keyword, rows: &mut impl Rows) -> Result<(Vertices, usize)> {
    let mut count = || match rows.count().transpose()?.map(text::whole) {
        Some(Some(count)) => Ok(count),
        Some(None) => Err(rows.error("expected the numbers of vertices and faces".into())),
        None => Err(rows.error("the file ends before its counts".into())),
    };
    let dimension = if keyword.has_dimension { count()? } else { 3 };
    let vertices = Vertices {
        keyword,
        dimension,
        count: count()?,
    };
    let faces = count()?;
    if !(2..=3).contains(&dimension) {
        return Err(rows.error(format!(
            "the vertices have {dimension} dimensions, but only 2 or 3 can be drawn"
        )));
    }
    Ok((vertices, faces))
}

fn read_rows(vertices: Vertices, faces: usize, rows: &mut impl Rows) -> Result<SceneBuilder> {
    let Vertices {
        keyword,
        dimension,
        count,
    } = vertices;
    let coordinates = dimension + usize::from(keyword.is_homogeneous);
    let before_color = coordinates + 3 * usize::from(keyword.has_normal);
    let length =
        before_color + 4 * usize::from(keyword.has_color) + 2 * usize::from(keyword.has_uv);
    let color_of = |numbers: &[f64]| {
        numbers
            .first_chunk()
            .map(|&color| DVec3::from(color).as_vec3())
    };

    let mut scene = SceneBuilder::new("off");
    let mut vertex_colors: Vec<Option<Vec3>> = Vec::new();
    let mut normals: Vec<Vec3> = Vec::new();
    let mut uvs: Vec<DVec2> = Vec::new();
    for index in 0..count {
        let row = rows.vertex(length);
        let mut numbers = row.ok_or_else(|| {
            rows.error(format!(
                "the file ends after {index} of its {count} vertices"
            ))
        })??;
        if numbers.len() < coordinates {
            return Err(rows.error(format!("a vertex has {coordinates} coordinates")));
        }
        let weight = if keyword.is_homogeneous {
            numbers[dimension]
        } else {
            1.0
        };
        let z = if dimension == 3 { numbers[2] } else { 0.0 };
        let position = DVec3::new(numbers[0], numbers[1], z) / weight;
        scene
            .add_vertex(position)
            .map_err(|cause| rows.error(cause))?;
        if keyword.has_uv {
            let uv = numbers.split_off(numbers.len().saturating_sub(2).max(coordinates));
            uvs.push(uv.first_chunk().map_or(DVec2::ZERO, |&uv| uv.into()));
        }
        if keyword.has_normal {
            normals.push(
                color_of(&numbers[coordinates..])
                    .unwrap_or_default()
                    .normalize_or_zero(),
            );
        }
        if keyword.has_color {
            vertex_colors.push(color_of(numbers.get(before_color..).unwrap_or_default()));
        }
    }

    let vertex_colors = linear_colors(&vertex_colors);
    let mut face_colors: Vec<Option<Vec3>> = Vec::new();
    for index in 0..faces {
        let row = rows.face();
        let numbers = row.ok_or_else(|| {
            rows.error(format!("the file ends after {index} of its {faces} faces"))
        })??;
        let halves = text::whole(numbers[0]).and_then(|count| numbers[1..].split_at_checked(count));
        let cause = || format!("a face of {} corners needs that many indices", numbers[0]);
        let (corners, color) = halves.ok_or_else(|| rows.error(cause()))?;
        scene
            .check_corners(corners)
            .map_err(|cause| rows.error(cause))?;
        let line = rows.error(String::new()).line.unwrap_or(1);
        if scene.add_face(corners.iter().map(|&corner| corner as u32), line)? {
            let corners = || corners.iter().map(|&corner| corner as usize);
            let shape = &mut scene.shape;
            shape.set_face_uvs(corners().filter_map(|corner| uvs.get(corner).copied()));
            shape.set_face_normals(corners().filter_map(|corner| normals.get(corner).copied()));
            shape
                .set_face_colors(corners().filter_map(|corner| vertex_colors.get(corner).copied()));
            face_colors.push(color_of(color));
        }
    }
    color_faces(&mut scene.shape.polygons, &face_colors);
    Ok(scene)
}
