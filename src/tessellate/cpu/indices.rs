//! Writes the triangles of a patch, in the same order as `indices.wgsl`, which draws them.

use crate::tessellate::pattern::{Pattern, Shape, VERTICES};
use crate::tessellate::ruler::{ONE, Stretch};
use crate::tessellate::tables::Tables;

pub(super) fn write(tables: &Tables, pattern: &Pattern, patch: usize, triangles: &mut [[u32; 3]]) {
    let shape = &pattern.shapes[patch];
    let base = pattern.offsets[patch][VERTICES];
    let (outer, inner) =
        triangles.split_at_mut(shape.ring_triangles(&tables.patches[patch]) as usize);
    ring(tables, pattern, patch, base, outer);
    if inner.is_empty() {
        return;
    }
    let width = shape.inner()[0];
    for (row, triangles) in (0..).zip(inner.chunks_exact_mut(2 * (width as usize - 1))) {
        for (low, cell) in (base + shape.border + row * width..).zip(triangles.as_chunks_mut().0) {
            *cell = [
                [low, low + 1, low + width + 1],
                [low, low + width + 1, low + width],
            ];
        }
    }
}

/// The inner vertices that one side is joined to: a side of the inner grid, or the opposite side of a ladder.
struct Rail {
    first: u32,
    step: i32,
    steps: u32,
}

impl Rail {
    fn new(shape: &Shape, side: usize) -> Self {
        if shape.ladder != Shape::NO_LADDER {
            return Self {
                first: shape.sides[..side + 3].iter().sum(),
                step: -1,
                steps: shape.sides[side + 2],
            };
        }
        let [width, height] = shape.inner();
        let first = shape.border + [0, width - 1, width * height - 1, width * (height - 1)][side];
        Self {
            first,
            step: [1, width as i32, -1, -(width as i32)][side],
            steps: shape.inner()[side % 2] - 1,
        }
    }

    fn vertex(&self, step: u32) -> u32 {
        self.first.wrapping_add_signed(self.step * step as i32)
    }
}

fn ring(tables: &Tables, pattern: &Pattern, patch: usize, base: u32, triangles: &mut [[u32; 3]]) {
    let shape = &pattern.shapes[patch];
    let info = &tables.patches[patch];
    let ladder = shape.ladder != Shape::NO_LADDER;
    // The border closes on its vertex 0.
    let outer = |vertex: u32| base + if vertex == shape.border { 0 } else { vertex };
    // The first triangle of a ladder beside a collapsed side has no area.
    let mut skip = shape.ladder == 1 && info.is_pole(0);
    let mut slots = triangles.iter_mut();
    let mut emit = |triangle: [u32; 3]| {
        if !std::mem::take(&mut skip) {
            *slots.next().expect("the pattern has counted this triangle") = triangle;
        }
    };
    let mut reached = 0;
    for piece in pattern
        .border(tables, patch)
        .filter(|piece| !ladder || piece.part.side == shape.ladder)
    {
        let side = piece.part.side as usize;
        let rail = Rail::new(shape, side);
        let side_end = shape.sides[..=side].iter().sum();
        let inner = |step: u32| {
            if ladder {
                outer(rail.vertex(step))
            } else {
                base + rail.vertex(step)
            }
        };
        let mut lines = Stretch {
            first: 0,
            count: rail.steps,
            start: 0,
            end: if ladder { ONE } else { 0 },
        };
        for segment in piece.stretch.segments() {
            let middle = middle_of(piece.stretch, segment, side);
            if !(lines.start..lines.end).contains(&middle) {
                lines = pattern
                    .grid(patch, side % 2)
                    .find(|lines| middle < lines.end)
                    .unwrap_or(lines);
            }
            let apex = match (ladder, nearest_line(lines, middle)) {
                (true, line) => line,
                (false, line) if side < 2 => line.clamp(1, rail.steps + 1) - 1,
                (false, line) => rail.steps + 1 - line.clamp(1, rail.steps + 1),
            };
            for step in reached..apex {
                emit([outer(segment), inner(step + 1), inner(step)]);
            }
            if !info.is_pole(side) {
                emit([outer(segment), outer(segment + 1), inner(apex)]);
            }
            reached = apex;
        }
        if piece.stretch.segments().end == side_end {
            for step in reached..rail.steps {
                emit([outer(side_end), inner(step + 1), inner(step)]);
            }
            reached = 0;
        }
    }
}

/// The position of the middle of a segment, measured along u or v, leaning the way of the inner cells' diagonals.
fn middle_of(stretch: Stretch, segment: u32, side: usize) -> u32 {
    let step = (stretch.end - stretch.start) / stretch.count;
    let lean = step - step / 2 - u32::from(side == 1 || side == 2);
    match side {
        0 | 1 => stretch.start + step * (segment - stretch.first) + lean,
        _ => ONE - stretch.end + step * (stretch.segments().end - 1 - segment) + lean,
    }
}

fn nearest_line(lines: Stretch, position: u32) -> u32 {
    let step = (lines.end - lines.start) / lines.count;
    lines.first + ((position - lines.start + step / 2) / step).min(lines.count)
}
