//! Trimming curves as RIB and USD list them. A surface keeps what an odd number of its loops enclose.

use glam::{DVec2, DVec4};

use super::text;
use super::trimmed::TRIM_COST;
use crate::brep::domain::encloses;
use crate::brep::{Face, Stretch, TrimmedFace, rectangle};
use crate::patch::PatchError;
use crate::spline::{Knots, Nurbs};

/// Finding out which loop is within which takes time that grows with the square of this.
const MAX_LOOPS: usize = 4096;

#[derive(Default)]
pub(crate) struct Trims {
    loops: Vec<Loop>,
}

struct Loop {
    curves: Vec<Stretch>,
    /// How many others enclose it, and the innermost of those.
    depth: usize,
    parent: Option<usize>,
}

/// Each request makes trims of its own.
impl PartialEq for Trims {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || self.is_empty() && other.is_empty()
    }
}

/// The first has an entry for each loop. The knots and the points are end to end, and the rest is by curve.
pub(crate) struct TrimLists<'a> {
    pub curve_counts: &'a [f64],
    pub orders: &'a [f64],
    pub knots: &'a [f64],
    pub starts: &'a [f64],
    pub ends: &'a [f64],
    pub point_counts: &'a [f64],
    /// Homogeneous: u, v and w.
    pub points: [&'a [f64]; 3],
}

const MALFORMED: &str = "expected lists that agree: the curves of each loop, orders, knots, starts, ends, counts, u, v and w";

impl TrimLists<'_> {
    fn next_curve(&mut self) -> Result<Stretch, String> {
        fn take<'a>(list: &mut &'a [f64], count: usize) -> Result<&'a [f64], &'static str> {
            list.split_off(..count).ok_or(MALFORMED)
        }
        let order = text::whole(take(&mut self.orders, 1)?[0]).ok_or(MALFORMED)?;
        let count = text::whole(take(&mut self.point_counts, 1)?[0]).ok_or(MALFORMED)?;
        let knots = take(&mut self.knots, count.saturating_add(order))?
            .iter()
            .copied();
        let knots =
            Knots::new(order.saturating_sub(1), knots).map_err(|error| error.to_string())?;
        let [start, end] = knots.domain();
        let range = [take(&mut self.starts, 1)?[0], take(&mut self.ends, 1)?[0]]
            .map(|t| t.clamp(start, end));
        let [u, v, w] = self.points.each_mut().map(|list| take(list, count));
        let (u, v, w) = (u?, v?, w?);
        let points = (0..count).map(|k| DVec4::new(u[k], v[k], 0.0, w[k]));
        let curve = Nurbs::homogeneous(knots, points).map_err(|error| error.to_string())?;
        Ok(Stretch::from(curve).over(range))
    }
}

impl Trims {
    pub fn of_lists(mut lists: TrimLists) -> Result<Self, String> {
        if lists.curve_counts.len() > MAX_LOOPS {
            return Err(format!("it has more than the limit of {MAX_LOOPS} loops"));
        }
        let mut loops = Vec::new();
        for &count in lists.curve_counts {
            let mut curves = Vec::new();
            for _ in 0..text::whole(count).ok_or(MALFORMED)? {
                curves.push(lists.next_curve()?);
            }
            loops.extend((!curves.is_empty()).then_some(curves));
        }
        Ok(Self::nested(loops))
    }

    fn nested(loops: Vec<Vec<Stretch>>) -> Self {
        let outline = |curves: &Vec<Stretch>| -> Vec<DVec2> {
            let points = curves.iter().flat_map(Stretch::outline);
            points.map(|point| point.truncate()).collect()
        };
        let outlines: Vec<Vec<DVec2>> = loops.iter().map(outline).collect();
        let around = |inner: usize| {
            let outlines = &outlines;
            let probe = outlines[inner][outlines[inner].len() / 3];
            (0..outlines.len())
                .filter(move |&outer| outer != inner && encloses(&outlines[outer], probe))
        };
        let depths: Vec<usize> = (0..loops.len())
            .map(|inner| around(inner).count())
            .collect();
        let place = |(inner, curves): (usize, Vec<Stretch>)| Loop {
            curves,
            depth: depths[inner],
            parent: around(inner).max_by_key(|&outer| depths[outer]),
        };
        Self {
            loops: loops.into_iter().enumerate().map(place).collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.loops.is_empty()
    }

    /// In control points.
    pub fn cost(&self) -> usize {
        let curves = self.loops.iter().flat_map(|own| &own.curves);
        curves.map(|curve| TRIM_COST * curve.marks(1).len()).sum()
    }

    /// The regions of `face` that are kept. `ranges` are those of its parameters.
    pub fn faces(
        &self,
        face: &Face,
        ranges: [[f64; 2]; 2],
        keeps_outside: bool,
    ) -> Result<Vec<TrimmedFace>, PatchError> {
        let region = |outer: Vec<Stretch>, parent: Option<usize>| {
            let holes = self.loops.iter().filter(|inner| inner.parent == parent);
            TrimmedFace::with_loops(
                face.clone(),
                outer,
                holes.map(|hole| hole.curves.clone()).collect(),
            )
        };
        let mut faces = Vec::new();
        if keeps_outside {
            faces.push(region(rectangle(ranges), None)?);
        }
        for (number, own) in self.loops.iter().enumerate() {
            if own.depth % 2 == usize::from(keeps_outside) {
                faces.push(region(own.curves.clone(), Some(number))?);
            }
        }
        Ok(faces)
    }
}
