//! Unions and intersections of fills that may overlap and cross.

use kurbo::{Affine, BezPath, ParamCurve, PathEl, PathSeg, Rect, Shape};
use linesweeper::FillRule;
use linesweeper::topology::{BinaryWindingNumber, Contours, Topology};

use super::fill::Fill;
use super::prism::Region;
use super::{contours, crossings};
use crate::guard::guarded;
use crate::hashed::{HashMap, HashSet};

pub(super) const MAX_SEGMENTS: usize = 1 << 17;
/// Each becomes a corner, and there can be as many as pairs of segments.
const MAX_CROSSINGS: usize = 1 << 17;

/// What any of `fills` covers.
pub(super) fn unite(fills: &[Fill]) -> Result<Vec<Region>, String> {
    let mut sweep = Sweep::over(fills.iter())?;
    let union = sweep.union(fills)?;
    Ok(contours::regions(&union, sweep.from_world.inverse()))
}

/// Leaves of each of `fills` what lies in one of the fills of `window`.
pub(super) fn clip(fills: Vec<&mut Fill>, window: &[Fill]) -> Result<(), String> {
    if fills.is_empty() {
        return Ok(());
    }
    let mut sweep = Sweep::over(fills.iter().map(|fill| &**fill).chain(window))?;
    let window = joined(&sweep.union(window)?);
    for fill in fills {
        let path = sweep.placed(&fill.path);
        sweep.count_crossings(&[&path, &window])?;
        let is_in_both = |winding: &BinaryWindingNumber| {
            fill.rule.is_inside(winding.shape_a) && winding.shape_b != 0
        };
        let both = persistently(|turn, accuracy| {
            let topology =
                Topology::from_paths_binary(&(turn * &path), &(turn * &window), accuracy).ok()?;
            Some(topology.contours(is_in_both))
        })?;
        fill.path = sweep.from_world.inverse() * joined(&both);
    }
    Ok(())
}

pub(super) fn bounds<'a>(paths: impl Iterator<Item = &'a BezPath>) -> Rect {
    let boxes = paths.map(Shape::bounding_box);
    boxes
        .reduce(|all, next| all.union(next))
        .unwrap_or_default()
}

/// Runs a `sweep`, which gets a turn to give its paths and an accuracy. The crate panics on some curves that all
/// but coincide, so then it is tried from another direction, and with a coarser accuracy.
fn persistently(sweep: impl Fn(Affine, f64) -> Option<Contours>) -> Result<Vec<BezPath>, String> {
    for attempt in 0..9 {
        let turn = Affine::rotate(0.37 * f64::from(attempt));
        if let Ok(Some(found)) = guarded(|| sweep(turn, 1e-5 * 2f64.powi(attempt))) {
            return Ok(found
                .into_contours()
                .map(|own| turn.inverse() * own.path)
                .collect());
        }
    }
    Err("the outlines cannot be united; unite them in a drawing program".into())
}

fn joined(paths: &[BezPath]) -> BezPath {
    paths.iter().flatten().collect()
}

/// The path of `fill`, with only as many copies of each contour as can make a difference.
fn without_repeats(fill: &Fill) -> BezPath {
    let contours = fill
        .path
        .elements()
        .chunk_by(|_, next| !matches!(next, PathEl::MoveTo(_)));
    let contours: Vec<BezPath> = contours
        .map(|own| BezPath::from_vec(own.to_vec()))
        .collect();
    let clockwise = contours.iter().filter(|own| own.area() < 0.0).count();
    let mut counts: HashMap<String, usize> = HashMap::default();
    for contour in &contours {
        *counts.entry(contour.to_svg()).or_default() += 1;
    }
    let mut path = BezPath::new();
    for contour in &contours {
        let count = counts.remove(&contour.to_svg()).unwrap_or(0);
        let opposed = if contour.area() < 0.0 {
            contours.len() - clockwise
        } else {
            clockwise
        };
        let copies = match fill.rule {
            FillRule::EvenOdd => count % 2,
            FillRule::NonZero => count.min(opposed + 2),
        };
        for _ in 0..copies {
            path.extend(contour.iter());
        }
    }
    path
}

/// The sweep line works best on numbers of a usual size, so it has coordinates of its own, a thousand across.
struct Sweep {
    from_world: Affine,
    crossings: usize,
}

impl Sweep {
    fn over<'a>(fills: impl Iterator<Item = &'a Fill> + Clone) -> Result<Self, String> {
        let mut paths = fills.map(|fill| &fill.path);
        let segments: usize = paths.clone().map(|path| path.elements().len()).sum();
        if segments > MAX_SEGMENTS {
            return Err(format!(
                "the outlines have more than the limit of {MAX_SEGMENTS} segments"
            ));
        }
        let bounds = bounds(paths.clone());
        let reach = [bounds.x0, bounds.x1, bounds.y0, bounds.y1].map(f64::abs);
        if !paths.all(BezPath::is_finite) || reach.iter().any(|&reach| reach > 1e12) {
            return Err("a coordinate of the outlines is out of range".into());
        }
        let size = bounds.size().max_side().max(1e-30);
        Ok(Self {
            from_world: Affine::scale(1e3 / size) * Affine::translate(-bounds.center().to_vec2()),
            crossings: 0,
        })
    }

    /// The sweep takes a segment that ends where it starts for a point, so such a one is halved.
    fn placed(&self, path: &BezPath) -> BezPath {
        let mut placed = BezPath::new();
        for element in path.iter().map(|element| self.from_world * element) {
            match (placed.current_position(), element) {
                (Some(start), PathEl::CurveTo(first, second, end))
                    if start.distance(end) < 1e-2 =>
                {
                    let cubic = kurbo::CubicBez::new(start, first, second, end);
                    let halves: [_; 2] = cubic.subdivide().into();
                    placed.extend(halves.map(|half| PathSeg::Cubic(half).as_path_el()));
                }
                _ => placed.push(element),
            }
        }
        placed
    }

    fn count_crossings(&mut self, paths: &[&BezPath]) -> Result<(), String> {
        self.crossings += crossings::count(paths, MAX_CROSSINGS);
        if self.crossings > MAX_CROSSINGS {
            return Err(format!(
                "the outlines cross more than the limit of {MAX_CROSSINGS} times"
            ));
        }
        Ok(())
    }

    /// Together they wind once round what `path` fills.
    fn contours(&mut self, path: &BezPath, rule: FillRule) -> Result<Vec<BezPath>, String> {
        self.count_crossings(&[path])?;
        persistently(|turn, accuracy| {
            let topology = Topology::<i32>::from_path(&(turn * path), accuracy).ok()?;
            Some(topology.contours(|&winding| rule.is_inside(winding)))
        })
    }

    /// One sweep over a heap of shapes would meet every pair of them. So they are united a few at a time, and what
    /// is covered drops out early.
    fn union(&mut self, fills: &[Fill]) -> Result<Vec<BezPath>, String> {
        const AT_A_TIME: usize = 8;
        let mut paths = Vec::new();
        let mut seen = HashSet::default();
        let likeness = |fill: &Fill| (fill.rule == FillRule::EvenOdd, fill.path.to_svg());
        for fill in fills.iter().filter(|fill| seen.insert(likeness(fill))) {
            paths.push(joined(
                &self.contours(&self.placed(&without_repeats(fill)), fill.rule)?,
            ));
        }
        while paths.len() > AT_A_TIME {
            let mut unions = Vec::new();
            for few in paths.chunks(AT_A_TIME) {
                unions.push(if is_heap(few) {
                    joined(&self.contours(&joined(few), FillRule::NonZero)?)
                } else {
                    joined(few)
                });
            }
            paths = unions;
        }
        self.contours(&joined(&paths), FillRule::NonZero)
    }
}

/// Whether the boxes of `paths` lie on each other more than side by side.
fn is_heap(paths: &[BezPath]) -> bool {
    let areas = paths.iter().map(|path| path.bounding_box().area());
    areas.sum::<f64>() > 1.5 * bounds(paths.iter()).area()
}
