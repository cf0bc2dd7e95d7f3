//! Finds by position which open edges of a solid are one.
//!
//! It takes the closest first: each round is ten times as lenient, and has only what is left.

use glam::DVec3;

use super::{Edge, EdgeUse, Face, Solid, Stretch, reverse};
use crate::hashed::HashMap;
use crate::mesh::{Unions, Welder};
use crate::order::sort_by_number;
use crate::parallel;
use crate::spline::Bounds;

/// Relative to the solid's size.
const TOLERANCES: [f64; 3] = [1e-6, 1e-5, 1e-4];

/// The most edges or vertices that one edge is tried against. It keeps the time linear.
const MAX_CANDIDATES: usize = 64;

impl Solid {
    pub(super) fn sew(&mut self) {
        self.sew_within(&|size| TOLERANCES.map(|share| share * size).into());
    }

    /// Closes gaps of some microns too, which a small part's size would not allow. It must be in millimetres.
    /// Unless that closes most of what is open, the gaps are taken to be meant.
    pub(super) fn sew_small_part(&mut self) {
        const WIDEST: f64 = 0.02;
        self.sew();
        let open = self.open_edges();
        if open > 0 {
            let mut sewn = self.clone();
            sewn.sew_within(&|size| {
                let widest = WIDEST.min(2e-3 * size);
                Vec::from_iter(
                    [widest / 4.0, widest]
                        .into_iter()
                        .filter(|&own| own > TOLERANCES[2] * size),
                )
            });
            if 2 * sewn.open_edges() < open {
                *self = sewn;
            }
        }
    }

    /// `tolerances` gives those of the rounds, rising, from its size.
    fn sew_within(&mut self, tolerances: &dyn Fn(f64) -> Vec<f64>) {
        if self.open_edges() == 0 {
            return;
        }
        let Some(bounds) = Bounds::around(self.outline()).filter(|bounds| bounds.diagonal() > 0.0)
        else {
            return;
        };
        let tolerances = tolerances(bounds.diagonal());
        for &tolerance in &tolerances {
            self.weld(tolerance, bounds.center());
            self.pair(3.0 * tolerance);
            // A vertex near the end of an edge is left for a later round to weld.
            self.split(tolerance, tolerances[tolerances.len() - 1]);
            self.pair(3.0 * tolerance);
        }
        *self = std::mem::take(self).tidied();
    }

    /// The open edges, each with its face.
    fn loose(&self) -> Vec<(u32, usize)> {
        let counts = self.use_counts();
        let mut loose = Vec::new();
        for (number, face) in self.faces.iter().enumerate() {
            let open = face.uses().filter(|step| counts[step.edge as usize] == 1);
            loose.extend(open.map(|step| (step.edge, number)));
        }
        loose
    }

    fn edge(&self, edge: u32) -> &Edge {
        &self.edges[edge as usize]
    }

    /// Puts other steps in the place of some edges.
    pub(super) fn substitute(&mut self, substitutes: &HashMap<u32, Vec<EdgeUse>>) {
        if substitutes.is_empty() {
            return;
        }
        for face in &mut self.faces {
            for uses in &mut face.loops {
                for step in std::mem::take(uses) {
                    let first = uses.len();
                    match substitutes.get(&step.edge) {
                        None => uses.push(step),
                        Some(steps) => {
                            uses.extend(steps);
                            if !step.is_forward {
                                reverse(&mut uses[first..]);
                            }
                        }
                    }
                }
            }
            face.loops.retain(|uses| !uses.is_empty());
        }
    }

    /// Unites the ends of open edges, and drops the open edges that this leaves no length.
    fn weld(&mut self, tolerance: f64, near: DVec3) {
        let loose = self.loose();
        let mut welder = Welder::new(tolerance, near);
        let mut firsts: Vec<u32> = Vec::new();
        let mut unions = Unions::new(self.vertices.len());
        for vertex in loose.iter().flat_map(|&(edge, _)| self.edge(edge).vertices) {
            match firsts.get(welder.weld(self.vertices[vertex as usize]) as usize) {
                Some(&first) => unions.unite(first, vertex),
                None => firsts.push(vertex),
            }
        }
        for edge in &mut self.edges {
            edge.vertices = edge.vertices.map(|vertex| unions.first(vertex));
        }
        let is_point = |&edge: &u32| {
            let Edge { stretch, vertices } = self.edge(edge);
            let is_near = |point: DVec3| {
                point.distance(self.vertices[vertices[0] as usize]) <= 3.0 * tolerance
            };
            vertices[0] == vertices[1] && stretch.outline().all(is_near)
        };
        let points = loose.iter().map(|&(edge, _)| edge).filter(is_point);
        self.substitute(&points.map(|edge| (edge, Vec::new())).collect());
    }

    /// Makes one of each two open edges that have the same ends and the same course. Where solids
    /// touch there are more than two. Each face then joins the nearest before it in the file that is still open.
    fn pair(&mut self, tolerance: f64) {
        let mut by_ends: HashMap<[u32; 2], Vec<(u32, usize)>> = HashMap::default();
        let mut candidates = Vec::new();
        for (edge, face) in self.loose() {
            let [a, b] = self.edge(edge).vertices;
            let others = by_ends.entry([a.min(b), a.max(b)]).or_default();
            let recent = others.iter().rev().take(MAX_CANDIDATES);
            candidates.extend(recent.map(|&(other, before)| (face, face - before, other, edge)));
            others.push((edge, face));
        }
        crate::order::sort_few_by_key(&mut candidates, |&candidate| candidate);
        let compare = |&(_, _, kept, gone): &(usize, usize, u32, u32)| {
            let is_forward = direction(self.edge(kept), self.edge(gone), tolerance)?;
            Some((
                gone,
                EdgeUse {
                    edge: kept,
                    is_forward,
                },
            ))
        };
        let matches: Vec<(u32, EdgeUse)> = parallel::filter_map(&candidates, compare);
        let mut is_taken = vec![false; self.edges.len()];
        let mut substitutes = HashMap::default();
        for (gone, kept) in matches {
            if !is_taken[gone as usize] && !is_taken[kept.edge as usize] {
                is_taken[gone as usize] = true;
                is_taken[kept.edge as usize] = true;
                substitutes.insert(gone, vec![kept]);
            }
        }
        self.substitute(&substitutes);
    }

    /// Splits each open edge where others end on it, unless that leaves a piece under the `shortest`.
    fn split(&mut self, tolerance: f64, shortest: f64) {
        /// No wall of a part is square to this.
        const SWEEP: DVec3 = DVec3::new(0.64, 0.48, 0.6);
        let loose = self.loose();
        let ends = loose.iter().flat_map(|&(edge, _)| self.edge(edge).vertices);
        let mut ends: Vec<u32> = ends.collect();
        ends.sort_unstable();
        ends.dedup();
        let swept = |vertex: u32| (SWEEP.dot(self.vertices[vertex as usize]), vertex);
        let mut ends: Vec<(f64, u32)> = ends.into_iter().map(swept).collect();
        sort_by_number(&mut ends, |end| end.0);

        let find = |&(number, _): &(u32, usize)| {
            let Edge { stretch, vertices } = self.edge(number);
            let bounds = Bounds::around(stretch.outline())?;
            let bulge = if stretch.is_line() { 0.0 } else { 0.05 };
            let margin = tolerance + bulge * bounds.diagonal();
            let low = bounds.min - margin;
            let high = bounds.max + margin;
            let first = ends.partition_point(|end| end.0 < SWEEP.dot(low));
            let mut cuts: Vec<(f64, u32)> = Vec::new();
            for &(_, vertex) in ends[first..]
                .iter()
                .take_while(|end| end.0 <= SWEEP.dot(high))
            {
                let point = self.vertices[vertex as usize];
                if point.clamp(low, high) != point || vertices.contains(&vertex) {
                    continue;
                }
                let t = stretch.nearest(point);
                let foot = stretch.path.at(t);
                let is_inner = stretch
                    .ends()
                    .iter()
                    .all(|end| end.distance(foot) > shortest);
                if is_inner && foot.distance(point) <= tolerance {
                    cuts.push((t, vertex));
                }
            }
            let along = |t: f64| (t - stretch.range[0]).abs();
            sort_by_number(&mut cuts, |cut| along(cut.0));
            cuts.dedup_by(|a, b| stretch.path.at(a.0).distance(stretch.path.at(b.0)) <= tolerance);
            (!cuts.is_empty()).then_some((number, cuts))
        };
        let found: Vec<(u32, Vec<(f64, u32)>)> = parallel::filter_map(&loose, find);

        let mut substitutes = HashMap::default();
        for (number, mut cuts) in found {
            let Edge { stretch, vertices } = self.edge(number).clone();
            cuts.insert(0, (stretch.range[0], vertices[0]));
            cuts.push((stretch.range[1], vertices[1]));
            substitutes.insert(number, self.add_pieces(&stretch, &cuts));
        }
        self.substitute(&substitutes);
    }

    /// Adds an edge between each two `cuts` of `stretch`. Those are parameters, with their vertices.
    pub(super) fn add_pieces(&mut self, stretch: &Stretch, cuts: &[(f64, u32)]) -> Vec<EdgeUse> {
        let mut steps = Vec::new();
        for [from, to] in cuts.array_windows() {
            steps.push(EdgeUse {
                edge: self.edges.len() as u32,
                is_forward: true,
            });
            self.edges.push(Edge {
                stretch: stretch.over([from.0, to.0]),
                vertices: [from.1, to.1],
            });
        }
        steps
    }

    /// The numbers of the faces in each set that edges connect.
    pub(crate) fn components(&self) -> Vec<Vec<usize>> {
        let mut unions = Unions::new(self.faces.len());
        let mut owners = vec![None; self.edges.len()];
        for (number, face) in (0..).zip(&self.faces) {
            for step in Face::uses(face) {
                unions.unite(number, *owners[step.edge as usize].get_or_insert(number));
            }
        }
        let mut components = vec![Vec::new(); self.faces.len()];
        for face in 0..self.faces.len() {
            components[unions.first(face as u32) as usize].push(face);
        }
        components.retain(|faces| !faces.is_empty());
        components
    }

    /// Each closed component by itself, and then all that are open.
    pub(crate) fn separated(self) -> Vec<Self> {
        let counts = self.use_counts();
        let is_closed = |faces: &Vec<usize>| {
            let mut uses = faces.iter().flat_map(|&face| self.faces[face].uses());
            uses.all(|step| counts[step.edge as usize] > 1)
        };
        let (mut parts, open): (Vec<_>, Vec<_>) =
            self.components().into_iter().partition(is_closed);
        parts.extend((!open.is_empty()).then(|| open.concat()));
        if parts.len() == 1 {
            return vec![self];
        }
        parts.iter().map(|faces| self.part(faces)).collect()
    }
}

/// Whether two edges with the same ends run the same way, if they are within `tolerance` of each other.
pub(super) fn direction(kept: &Edge, other: &Edge, tolerance: f64) -> Option<bool> {
    let place = |on: &Stretch, point: DVec3| {
        let t = on.nearest(point);
        (on.path.at(t).distance(point) <= tolerance).then_some((t - on.range[0]).abs())
    };
    let early = place(&kept.stretch, other.stretch.point(0.3))?;
    let late = place(&kept.stretch, other.stretch.point(0.7))?;
    place(&other.stretch, kept.stretch.point(0.5))?;
    let is_ring = kept.vertices[0] == kept.vertices[1];
    Some(if is_ring {
        early < late
    } else {
        kept.vertices == other.vertices
    })
}
