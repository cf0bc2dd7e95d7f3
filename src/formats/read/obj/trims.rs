//! OBJ's trimming loops: `vp` is a point of parameters, `curv2` a curve of those, `trim` starts a
//! region of a surface, and `hole` is cut out of the newest region.

use glam::{DVec3, DVec4};

use super::{Result, Statement, place, text};
use crate::brep::{Face, Stretch, TrimmedFace};
use crate::formats::read::builder::check_room;
use crate::patch::PatchError;
use crate::scene::{Diagnostic, ShapeBuilder};

/// What trims refer to. A flaw in it matters only once it is used.
#[derive(Default)]
pub(super) struct Trims {
    /// u, v and a weight.
    points: Vec<Result<DVec3>>,
    pub curves: Vec<Result<Stretch>>,
}

/// An empty `outer` is the border of the surface.
#[derive(Default)]
pub(super) struct Region {
    outer: Vec<Stretch>,
    holes: Vec<Vec<Stretch>>,
}

impl Trims {
    pub fn add_point(&mut self, statement: &mut Statement) -> Result<()> {
        check_room(self.points.len(), "points of parameters")
            .map_err(|cause| statement.error(cause))?;
        let point = statement.numbers().map(|numbers| {
            let number =
                |place: usize, default: f64| numbers.get(place).copied().unwrap_or(default);
            DVec3::new(number(0, 0.0), number(1, 0.0), number(2, 1.0))
        });
        self.points.push(point);
        Ok(())
    }

    /// Those that the rest of a statement names, in the plane z = 0, with plain weights.
    pub fn points(&self, statement: &mut Statement) -> Result<Vec<DVec4>> {
        let line = statement.line;
        let point = |word: &str| Ok(item(&self.points, word, line, "`vp`")?.extend(0.0));
        let with_weight = |point: DVec4| DVec4::new(point.x, point.y, 0.0, point.z);
        let words = statement.words.by_ref();
        words.map(|word| point(word).map(with_weight)).collect()
    }

    /// Reads a `trim` or a `hole`. Returns how many spans its curves have.
    pub fn add_loop(
        &self,
        is_hole: bool,
        statement: &mut Statement,
        regions: &mut Vec<Region>,
    ) -> Result<usize> {
        let mut curves = Vec::new();
        while statement.words.clone().next().is_some() {
            let range = [statement.number("a range")?, statement.number("a range")?];
            let word = statement.words.next().unwrap_or_default();
            let whole = item(&self.curves, word, statement.line, "`curv2`")?;
            let [start, end] = whole.range;
            curves.push(whole.over(range.map(|t| t.clamp(start, end))));
        }
        let spans = curves.iter().map(|curve| curve.marks(1).len()).sum();
        if !is_hole || regions.is_empty() {
            regions.push(Region::default());
        }
        match regions.last_mut() {
            Some(region) if is_hole => region.holes.push(curves),
            Some(region) => region.outer = curves,
            None => {}
        }
        Ok(spans)
    }
}

fn item<T: Clone>(list: &[Result<T>], word: &str, line: usize, what: &str) -> Result<T> {
    let missing = || {
        let count = list.len();
        let word = text::quote(word);
        let cause = format!("{word} is not the index of a {what}: there are {count} so far");
        Diagnostic::at(line, cause)
    };
    list[place(word, list.len()).ok_or_else(missing)?].clone()
}

impl Region {
    /// Whether it leaves out nothing of these ranges of u and v.
    pub fn is_all_of(&self, [u, v]: [[f64; 2]; 2]) -> bool {
        let is_on_border = |point: DVec3| {
            let is_at_end =
                |t: f64, [start, end]: [f64; 2]| (t - start).min(end - t) <= 1e-9 * (end - start);
            is_at_end(point.x, u) || is_at_end(point.y, v)
        };
        let mut middles = self
            .outer
            .iter()
            .flat_map(|curve| [0.3, 0.5].map(|share| curve.point(share)));
        let mut outer = self.outer.iter().flat_map(Stretch::outline);
        self.holes.is_empty() && middles.all(is_on_border) && outer.all(is_on_border)
    }
    /// `border` is that of the surface's range.
    pub fn add_to(
        self,
        shape: &mut ShapeBuilder,
        face: &Face,
        border: &[Stretch],
    ) -> std::result::Result<(), PatchError> {
        let outer = if self.outer.is_empty() {
            border.to_vec()
        } else {
            self.outer
        };
        shape.trimmed.push(TrimmedFace::with_loops(
            face.clone(),
            outer.clone(),
            self.holes.clone(),
        )?);
        let other = TrimmedFace::with_loops_by_angle(face.clone(), outer, self.holes);
        shape
            .retrimmed
            .extend(other.map(|other| (shape.trimmed.len() - 1, other)));
        Ok(())
    }
}
