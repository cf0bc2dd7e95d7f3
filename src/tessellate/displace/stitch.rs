//! Cuts a cell into triangles. The twin of `displace/stitch.wgsl`.
//!
//! A finer neighbour leaves *hanging* vertices on a side. Each lies where that side or a half of it
//! would be halved, so they are found by looking those places up. Each of the cell's two triangles is then
//! filled as a ladder, from the corner between its outer sides:
//!
//! ```text
//!   +-------+        +-------+
//!   |     / |        |     / |
//!   |   /   o   →    |   / _ o
//!   | /     |        | /_- / |
//!   +---o---+        +---o---+
//! ```

use glam::UVec2;

use super::border::Location;
use super::halving::middle;
use super::tree::Leaf;
use crate::tessellate::tables::Tables;

/// The vertices of one face, in the order of their keys.
pub(super) struct FaceVertices<'a> {
    pub tables: &'a Tables,
    pub face: u32,
    pub locations: &'a [Location],
    /// The number of the first.
    pub first: u32,
}

/// A vertex on a side of a cell.
#[derive(Clone, Copy)]
struct Stop {
    vertex: u32,
    /// About how far along the side it is, from 0 to 1.
    progress: f32,
}

impl FaceVertices<'_> {
    fn find(&self, at: UVec2) -> Option<u32> {
        let wanted = Location {
            face: self.face,
            at,
        };
        let found = (self.locations).binary_search_by_key(&wanted.key(), Location::key);
        found.ok().map(|index| self.first + index as u32)
    }

    /// Adds the hanging vertices between two points, which are at these shares of their side.
    fn add_between(&self, [a, b]: [UVec2; 2], [start, end]: [f32; 2], stops: &mut Vec<Stop>) {
        let at = middle(self.tables, self.face, a, b);
        if let Some(vertex) = self.find(at).filter(|_| at != a && at != b) {
            let progress = start.midpoint(end);
            self.add_between([a, at], [start, progress], stops);
            stops.push(Stop { vertex, progress });
            self.add_between([at, b], [progress, end], stops);
        }
    }

    /// Adds the triangles of `leaf`. `sides` is only room to work in.
    pub fn stitch(&self, leaf: &Leaf, sides: &mut Sides, triangles: &mut Vec<[u32; 3]>) {
        let corner = |k: usize| leaf.cell.corners[(k + usize::from(leaf.diagonal)) % 4];
        let vertices = [0, 1, 2, 3].map(|k| self.find(corner(k)).expect("a corner is a vertex"));
        let walk = |from: usize, to: usize, stops: &mut Vec<Stop>| {
            stops.clear();
            self.add_between([corner(from), corner(to)], [0.0, 1.0], stops);
            stops.push(Stop {
                vertex: vertices[to],
                progress: 1.0,
            });
        };
        let Sides { right, left, base } = sides;
        if leaf.cell.pole(self.tables).is_some() {
            walk(1, 2, right);
            walk(0, 3, left);
            walk(2, 3, base);
            return fill(vertices[0], right, left, base, triangles);
        }
        for (tip, next, last) in [(1, 2, 0), (3, 0, 2)] {
            walk(tip, next, right);
            walk(tip, last, left);
            fill(
                vertices[tip],
                right,
                left,
                &left[left.len() - 1..],
                triangles,
            );
        }
    }
}

/// The vertices on the sides of a triangle, each but for the one that it starts at.
#[derive(Default)]
pub(super) struct Sides {
    /// These two run from its tip.
    right: Vec<Stop>,
    left: Vec<Stop>,
    /// From the end of the right side to the end of the left.
    base: Vec<Stop>,
}

fn fill(mut tip: u32, right: &[Stop], left: &[Stop], base: &[Stop], triangles: &mut Vec<[u32; 3]>) {
    let (mut i, mut j) = (0, 0);
    while right[i].progress.min(left[j].progress) < 1.0 {
        triangles.push([tip, right[i].vertex, left[j].vertex]);
        if right[i].progress <= left[j].progress {
            tip = right[i].vertex;
            i += 1;
        } else {
            tip = left[j].vertex;
            j += 1;
        }
    }
    let mut last = right[i].vertex;
    for stop in base {
        triangles.push([tip, last, stop.vertex]);
        last = stop.vertex;
    }
}
