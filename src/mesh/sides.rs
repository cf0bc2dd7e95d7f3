//! The general way from tables to a mesh: finding each side's twin by sorting, whatever is wrong with the faces.

use glam::DVec3;

use super::{DirectedEdge, Faces, Gluing, Orientation, Repairs, VertexId, WingedEdge};
use crate::hashed::{HashMap, HashSet};
use crate::order::sort_by_number;
use crate::spline::Bounds;

/// The sides of all faces, with their twins.
pub(super) struct Sides {
    pub gluing: Gluing,
    /// By side: the vertex at its start and at its end, and the corner of the tables that it starts at.
    pub vertices: Vec<u32>,
    ends: Vec<u32>,
    pub origins: Vec<u32>,
    pub repairs: Repairs,
}

impl Sides {
    pub fn new(faces: &Faces, merged: &[u32]) -> Self {
        let count = faces.corners().len();
        let gluing = Gluing {
            face_starts: Vec::with_capacity(faces.len() + 1),
            twins: Vec::new(),
        };
        let mut sides = Self {
            gluing,
            vertices: Vec::with_capacity(count),
            ends: Vec::with_capacity(count),
            origins: Vec::with_capacity(count),
            repairs: Repairs::default(),
        };
        sides.gluing.face_starts.push(0);
        for face in 0..faces.len() {
            let range = faces.range(face);
            let first = sides.origins.len();
            let vertex = |corner: usize| merged[faces.corners()[corner] as usize];
            let after = |corner: usize| {
                if corner + 1 == range.end {
                    range.start
                } else {
                    corner + 1
                }
            };
            let is_kept = |&corner: &usize| vertex(corner) != vertex(after(corner));
            let kept = range.clone().filter(is_kept);
            sides.origins.extend(kept.map(|corner| corner as u32));
            let detached = sides.origins.len() - first < 3;
            if detached {
                sides
                    .origins
                    .splice(first.., range.clone().map(|corner| corner as u32));
            }
            sides.repairs.detached_faces += usize::from(detached);
            sides.repairs.shortened_faces += usize::from(sides.origins.len() - first < range.len());
            for &corner in &sides.origins[first..] {
                sides.vertices.push(vertex(corner as usize));
                // A side that ends where it starts gets no twin.
                sides.ends.push(vertex(if detached {
                    corner as usize
                } else {
                    after(corner as usize)
                }));
            }
            sides.gluing.face_starts.push(sides.origins.len() as u32);
        }
        sides.find_twins(merged.len());
        sides
    }

    /// Sorts the sides by their lower vertex, by counting, and then the few of each by their higher.
    fn find_twins(&mut self, vertex_count: usize) {
        let ends = |side: usize| {
            let [start, end] = [self.vertices[side], self.ends[side]];
            (start.min(end), start.max(end))
        };
        let mut buckets = Buckets::new(
            vertex_count,
            (0..self.vertices.len()).map(|side| ends(side).0),
        );
        let mut sorted = vec![(0, 0); self.vertices.len()];
        for side in 0..sorted.len() {
            sorted[buckets.take(ends(side).0)] = (ends(side).1, side as u32);
        }
        self.gluing.twins = vec![None; sorted.len()];
        let mut start = 0;
        for (low, &end) in (0..).zip(&buckets.next) {
            let bucket = &mut sorted[std::mem::replace(&mut start, end as usize)..end as usize];
            bucket.sort_unstable();
            for edge in bucket
                .chunk_by(|a, b| a.0 == b.0)
                .filter(|edge| edge[0].0 != low)
            {
                if let [(_, a), (_, b)] = *edge {
                    self.gluing
                        .join(a, b, self.vertices[a as usize] != self.vertices[b as usize]);
                }
                self.repairs.branching_edges += usize::from(edge.len() > 2);
            }
        }
    }

    /// Sends each vertex on an open side to the first such vertex at its position. Returns how many move.
    pub fn weld_open_ends(&self, positions: &[DVec3], merged: &mut [u32]) -> usize {
        let mut open = vec![false; positions.len()];
        for side in (0..self.vertices.len()).filter(|&side| self.gluing.twins[side].is_none()) {
            open[self.vertices[side] as usize] = true;
            open[self.ends[side] as usize] = true;
        }
        let mut first: HashMap<[u64; 3], u32> = HashMap::default();
        let moves = |&vertex: &usize| {
            merged[vertex] = *first
                .entry(bits(positions[vertex]))
                .or_insert(vertex as u32);
            merged[vertex] as usize != vertex
        };
        (0..positions.len())
            .filter(|&vertex| open[vertex])
            .filter(moves)
            .count()
    }

    /// For each face, whether an earlier one has the same edges. Empty if none has.
    pub fn repeats(&self) -> Vec<bool> {
        let mut seen = HashSet::default();
        let mut repeats = Vec::new();
        for face in 0..self.gluing.face_starts.len() - 1 {
            let sides = self.gluing.sides_of(face);
            let edge = |side: usize| {
                let [start, end] = [self.vertices[side], self.ends[side]];
                [start.min(end), start.max(end)]
            };
            let mut edges: Vec<[u32; 2]> = sides.map(edge).collect();
            crate::order::sort_few_by_key(&mut edges, |&edge| edge);
            repeats.push(!seen.insert(edges));
        }
        if repeats.contains(&true) {
            repeats
        } else {
            Vec::new()
        }
    }

    /// A piece that was wound alike stays as it was. Any other is wound like most of its faces,
    /// unless it is closed and cannot be a cavity. Then it faces outward.
    pub fn keep_winding(&self, orientation: &mut Orientation, position: impl Fn(u32) -> DVec3) {
        /// A cavity is looked for only in so many of the largest closed pieces.
        const MAX_HOSTS: usize = 256;
        if !orientation.flipped.contains(&true) {
            return;
        }
        let components = self.components(orientation, position);
        let mut hosts: Vec<&Component> = components
            .iter()
            .filter(|component| !component.is_open)
            .collect();
        sort_by_number(&mut hosts, |host| -host.volume.abs());
        hosts.truncate(MAX_HOSTS);

        let is_wrong = |component: &Component| {
            if component.is_open || component.turned == 0 {
                component.turned > component.kept
            } else if !hosts.iter().any(|host| host.encloses(component)) {
                component.volume < 0.0
            } else if component.turned == component.kept {
                component.volume > 0.0
            } else {
                component.turned > component.kept
            }
        };
        let wrong: Vec<bool> = components.iter().map(is_wrong).collect();
        for (flipped, &component) in orientation.flipped.iter_mut().zip(&orientation.components) {
            *flipped ^= wrong[component as usize];
        }
    }

    fn components(
        &self,
        orientation: &Orientation,
        position: impl Fn(u32) -> DVec3,
    ) -> Vec<Component> {
        let mut components = vec![Component::default(); orientation.piece_count];
        let point = |vertex: u32| position(vertex) - position(self.vertices[0]);
        for (face, &flipped) in orientation.flipped.iter().enumerate() {
            let component = &mut components[orientation.components[face] as usize];
            let sides = self.gluing.sides_of(face);
            let first = point(self.vertices[sides.start]);
            for side in sides.clone() {
                let start = point(self.vertices[side]);
                let volume = first.dot(start.cross(point(self.ends[side])));
                component.volume += if flipped { -volume } else { volume };
                let own = Bounds {
                    min: start,
                    max: start,
                };
                component.bounds = Some(component.bounds.map_or(own, |bounds| bounds.union(own)));
            }
            component.turned += usize::from(flipped);
            component.kept += usize::from(!flipped);
            component.is_open |= self.gluing.twins[sides].contains(&None);
        }
        components
    }
}

/// Faces that hang together, once they are wound alike.
#[derive(Clone, Default)]
struct Component {
    kept: usize,
    turned: usize,
    volume: f64,
    bounds: Option<Bounds>,
    is_open: bool,
}

impl Component {
    /// Whether its box does.
    fn encloses(&self, other: &Self) -> bool {
        self.bounds.zip(other.bounds).is_some_and(|(outer, inner)| {
            outer.min.cmplt(inner.min).all() && inner.max.cmplt(outer.max).all()
        })
    }
}

/// A key that is the same for equal positions. Adding zero turns -0 into 0.
pub(super) fn bits(position: DVec3) -> [u64; 3] {
    (position + 0.0).to_array().map(f64::to_bits)
}

/// The places of a counting sort.
struct Buckets {
    /// For each key, where its next item goes. Once all are placed, that is where its items end.
    next: Vec<u32>,
}

impl Buckets {
    fn new(key_count: usize, keys: impl Iterator<Item = u32>) -> Self {
        let mut next = vec![0; key_count];
        let mut total = 0;
        for key in keys {
            next[key as usize] += 1;
        }
        for count in &mut next {
            (*count, total) = (total, total + *count);
        }
        Self { next }
    }

    fn take(&mut self, key: u32) -> usize {
        self.next[key as usize] += 1;
        self.next[key as usize] as usize - 1
    }
}

impl WingedEdge {
    /// Numbers the vertices in the order of their `keys`, and returns the keys in that order.
    pub(super) fn sort_vertices(&mut self, keys: &[u32], key_count: usize) -> Vec<u32> {
        let mut buckets = Buckets::new(key_count, keys.iter().copied());
        let places: Vec<VertexId> = keys
            .iter()
            .map(|&key| VertexId::new(buckets.take(key)))
            .collect();
        let mut sorted = vec![0; keys.len()];
        let mut leaving = vec![DirectedEdge::NONE; keys.len()];
        for (old, place) in places.iter().enumerate() {
            sorted[place.index()] = keys[old];
            leaving[place.index()] = self.vertices[old];
        }
        for edge in &mut self.edges {
            edge.vertices = edge.vertices.map(|vertex| places[vertex.index()]);
        }
        self.vertices = leaving;
        sorted
    }
}
