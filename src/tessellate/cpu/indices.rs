//! Writes the triangles of a face, in the same order as `indices.wgsl`, which draws them.

use crate::patch::layout::ONE;
use crate::tessellate::pattern::{FacePattern, Pattern, VERTICES};
use crate::tessellate::tables::Tables;

pub(super) fn write(tables: &Tables, pattern: &Pattern, face: usize, triangles: &mut [[u32; 3]]) {
    let face_pattern = &pattern.faces[face];
    let base = pattern.offsets[face][VERTICES];
    if face_pattern.border == 4
        && face_pattern.ribbon != FacePattern::NO_RIBBON
        && tables.faces[face].poles == 0
    {
        // A ribbon with no cross edge, as most faces of a large cage are.
        let halves = [[[0, 2, 3], [0, 1, 2]], [[1, 2, 0], [2, 3, 0]]][face_pattern.ribbon as usize];
        return triangles.copy_from_slice(&halves.map(|half| half.map(|corner| base + corner)));
    }
    let (outer, inner) =
        triangles.split_at_mut(face_pattern.ring_triangles(&tables.faces[face]) as usize);
    let mut ring = Ring {
        tables,
        pattern,
        face,
        face_pattern,
        base,
        slots: outer.iter_mut(),
    };
    if face_pattern.ribbon == FacePattern::NO_RIBBON {
        ring.write_around_grid();
    } else {
        ring.write_ribbon();
    }
    if inner.is_empty() {
        return;
    }
    let width = face_pattern.inner()[0];
    let row_length = 2 * (width as usize - 1);
    for (low, cell) in (base + face_pattern.border..).zip(inner[..row_length].as_chunks_mut().0) {
        *cell = [
            [low, low + 1, low + width + 1],
            [low, low + width + 1, low + width],
        ];
    }
    // The other rows differ from the first by a constant, which the compiler adds in SIMD.
    let (first, others) = inner.as_flattened_mut().split_at_mut(3 * row_length);
    for (row, indices) in (1..).zip(others.chunks_exact_mut(first.len())) {
        for (index, &above) in indices.iter_mut().zip(&*first) {
            *index = above + row * width;
        }
    }
}

/// The vertices that one side is joined to: a side of the inner grid, or the far side of a ribbon.
struct Rail<V, P> {
    steps: u32,
    /// The vertex after so many steps, and how far along the side it is.
    vertex: V,
    position: P,
}

struct Ring<'a> {
    tables: &'a Tables,
    pattern: &'a Pattern,
    face: usize,
    face_pattern: &'a FacePattern,
    base: u32,
    slots: std::slice::IterMut<'a, [u32; 3]>,
}

impl Ring<'_> {
    #[inline(always)]
    fn push(&mut self, triangle: [u32; 3]) {
        *self
            .slots
            .next()
            .expect("the pattern has counted this triangle") = [
            self.base + triangle[0],
            self.base + triangle[1],
            self.base + triangle[2],
        ];
    }

    fn write_around_grid(&mut self) {
        let [width, height] = self.face_pattern.inner();
        for side in 0..4 {
            let first = self.face_pattern.border
                + [0, width - 1, width * height - 1, width * (height - 1)][side];
            let stride = [1, width as i32, -1, -(width as i32)][side];
            let lines = self.pattern.grid(self.face, side % 2);
            let rail = Rail {
                steps: lines.segments - 2,
                vertex: |step: u32| first.wrapping_add_signed(stride * step as i32),
                position: |step: u32| lines.toward(side >= 2, step + 1),
            };
            join(
                self.tables,
                self.pattern,
                self.face,
                side,
                rail,
                |triangle| self.push(triangle),
            );
        }
    }

    fn write_ribbon(&mut self) {
        let Self {
            tables,
            pattern,
            face,
            face_pattern,
            ..
        } = *self;
        let side = face_pattern.ribbon as usize;
        let [before, after, far] = [(side + 3) % 4, side + 1, side + 2];
        let far_end = face_pattern.first_on(far + 1);
        let position = |step: u32| {
            if step == 0 || step == face_pattern.sides[far] {
                return step.min(1) * ONE;
            }
            let vertex = far_end - step;
            let stretch = pattern
                .border(tables, face)
                .find(|stretch| stretch.vertices().contains(&(vertex as usize)));
            stretch.map_or(0, |stretch| ONE - stretch.along(vertex - stretch.first))
        };
        let rail = Rail {
            steps: face_pattern.sides[far],
            vertex: |step: u32| wrapped(far_end - step, face_pattern.border),
            position,
        };

        // An end with more than one segment becomes a fan, and a collapsed one has no area.
        let info = &tables.faces[face];
        let last = face_pattern.sides[far]
            + if info.is_pole(side) {
                0
            } else {
                face_pattern.sides[side]
            }
            - 1;
        let mut tips = [0; 2];
        let mut index = 0;
        join(tables, pattern, face, side, rail, |triangle @ [a, b, c]| {
            if index == 0 {
                tips[0] = b;
            }
            if index == last {
                tips[1] = if a < face_pattern.first_on(after) {
                    a
                } else {
                    c
                };
            }
            let is_replaced = index == 0
                && (face_pattern.sides[before] > 1 || info.is_pole(before))
                || index == last && face_pattern.sides[after] > 1;
            if !is_replaced {
                self.push(triangle);
            }
            index += 1;
        });
        for (end, tip) in [before, after].into_iter().zip(tips) {
            if face_pattern.sides[end] > 1 {
                for segment in face_pattern.first_on(end)..face_pattern.first_on(end + 1) {
                    self.push([segment, wrapped(segment + 1, face_pattern.border), tip]);
                }
            }
        }
    }
}

/// A border of so many `vertices` closes on its vertex 0.
#[inline(always)]
fn wrapped(vertex: u32, vertices: u32) -> u32 {
    if vertex == vertices { 0 } else { vertex }
}

/// Joins one side of a face to its `rail`. Each segment takes the vertex nearest to its middle.
#[inline(always)]
fn join(
    tables: &Tables,
    pattern: &Pattern,
    face: usize,
    side: usize,
    rail: Rail<impl Fn(u32) -> u32, impl Fn(u32) -> u32>,
    mut push: impl FnMut([u32; 3]),
) {
    let Rail {
        steps,
        vertex,
        position,
    } = rail;
    let border = pattern.faces[face].border;
    let outer = |vertex: u32| wrapped(vertex, border);
    let is_collapsed = tables.faces[face].is_pole(side);
    // Both sides of a ribbon may leave one pole. Then only the first cross edge is joined to it.
    let leaves_pole = pattern.faces[face].ribbon == 1 && tables.faces[face].is_pole(0);
    let first_segment = pattern.faces[face].first_on(side);
    let mut apex = 0;
    // Where the rail's step from the apex starts and ends.
    let mut step = [position(0), position(steps.min(1))];
    let mut segment = 0;
    for stretch in pattern.border(tables, face) {
        if stretch.part.side as usize != side {
            continue;
        }
        segment = stretch.first;
        let mut start = stretch.along(0);
        for index in 0..stretch.marks.segments {
            let end = stretch.along(index + 1);
            let middle = twice_middle([start, end], side, pattern.marks.is_none());
            while apex < steps
                && if leaves_pole && apex == 0 {
                    segment > first_segment
                } else {
                    middle >= step[0] + step[1]
                }
            {
                push([segment, vertex(apex + 1), vertex(apex)]);
                apex += 1;
                step = [step[1], position(steps.min(apex + 1))];
            }
            if !is_collapsed {
                push([segment, outer(segment + 1), vertex(apex)]);
            }
            segment += 1;
            start = end;
        }
    }
    for step in apex..steps {
        push([outer(segment), vertex(step + 1), vertex(step)]);
    }
}

/// Where a seam has the marks of its face, the middle is halfway between two lines of the grid. There it leans to the
/// one that gives the diagonal of the inner cells. Under a bound on the error it leans only past the rounding.
fn twice_middle([start, end]: [u32; 2], side: usize, is_even: bool) -> u32 {
    let lean = (end - start) >> if is_even { 6 } else { 16 };
    if side.is_multiple_of(2) {
        start + end + lean
    } else {
        start + end - lean
    }
}
