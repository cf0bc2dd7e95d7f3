// Hands out the work. An invocation takes a strip of an inner grid, or a run of a border or a seam.

struct Job {
    // The patch or seam, and which of its strips or runs.
    id: u32,
    index: u32,
    offsets: vec4u,
}

// The entry among `first..end` that holds job `number`, by bisection. Lane `lane` of the offsets counts `count` jobs.
fn find_job(first: u32, end: u32, lane: u32, base: u32, count: u32, number: u32) -> Job {
    // Where every entry has as many jobs, as at a uniform level, this first guess is right.
    var probe = first + min(number / max(count / (end - first), 1u), end - first - 1u);
    var range = vec2u(first, end);
    var found: vec4u;
    loop {
        found = offsets[probe];
        if found[lane] > base + number {
            range.y = probe;
        } else if offsets[probe + 1u][lane] <= base + number {
            range.x = probe + 1u;
        } else {
            break;
        }
        probe = (range.x + range.y) / 2u;
    }
    return Job(probe, base + number - found[lane], found);
}

// A job in the current page, with offsets measured from the start of the page.
fn find_patch_job(lane: u32, number: u32) -> Job {
    let job = find_job(page.first_patch, page.end_patch, lane, page.base[lane], page.size[lane], number);
    return Job(job.id, job.index, job.offsets - page.base);
}

// Columns and rows are the lines of the grid, so the inner ones start at 1.
struct Strip {
    first_column: u32,
    column_step: u32,
    first_row: u32,
    end_row: u32,
}

fn strip_of(shape: Shape, index: u32) -> Strip {
    let lanes = strip_lanes(shape);
    let band = index / lanes;
    let first_row = 1u + band * STRIP_ROWS;
    return Strip(1u + index - band * lanes, lanes, first_row, min(first_row + STRIP_ROWS, shape.cells.y));
}

fn inner_vertex(shape: Shape, column: u32, row: u32) -> u32 {
    return shape.border + (row - 1u) * (shape.cells.x - 1u) + column - 1u;
}

// The stretch of a patch's u or v ruler that holds `segment` or `position`.
fn grid_stretch(id: u32, axis: u32, cells: u32, segment: u32, position: u32) -> Stretch {
    var stretch = find_stretch(patch_ruler(id, axis), segment, position);
    // A ring needs two cells, even where the ruler asks for one.
    stretch.count = select(stretch.count, cells, stretch.end - stretch.start == ONE);
    return stretch;
}

// a · b, for fixed-point numbers up to ONE.
fn multiply_fixed(a: u32, b: u32) -> u32 {
    let high = vec2u(a, b) >> vec2u(15u);
    let low = vec2u(a, b) & vec2u(0x7fffu);
    return high.x * high.y + ((high.x * low.y + low.x * high.y) >> 15u);
}

// A walk around the border of a patch, which only goes forward.
struct Walk {
    part_id: u32,
    part: Part,
    // The last stretch of the part's ruler, and the border vertex at which the part starts.
    last: Stretch,
    first: u32,
}

fn start_walk(first_part: u32) -> Walk {
    return Walk(first_part - 1u, Part(), Stretch(), 0u);
}

// Walks on to border vertex `vertex`, and returns the stretch that it starts a segment of: numbered around the border,
// and measured along the side.
fn walk_to(walk: ptr<function, Walk>, vertex: u32) -> Stretch {
    while vertex >= (*walk).first + segments((*walk).last) {
        (*walk).first += segments((*walk).last);
        (*walk).part_id++;
        (*walk).part = parts[(*walk).part_id];
        (*walk).last = last_stretch(part_ruler((*walk).part));
    }
    let part = (*walk).part;
    let total = segments((*walk).last);
    var stretch = (*walk).last;
    if stretch.start != 0u {
        let segment = vertex - (*walk).first;
        stretch = find_stretch(part_ruler(part), select(segment, total - 1u - segment, part.reversed != 0u), NONE);
    }
    if part.reversed != 0u {
        stretch = mirrored(stretch, total);
    }
    let extent = part.end - part.start;
    return Stretch(
        (*walk).first + stretch.first,
        stretch.count,
        part.start + multiply_fixed(stretch.start, extent),
        part.start + multiply_fixed(stretch.end, extent),
    );
}

// The (u, v) at `t` along a side.
fn side_point(side: u32, t: f32) -> vec2f {
    let point = select(vec2f(t, 0.0), vec2f(1.0, t), (side & 1u) != 0u);
    return select(point, 1.0 - point, side >= 2u);
}
