// Hands out the work. Job k of a patch is its strip k and its run k, if it has them. A job of a seam is a run.

struct Job {
    // The patch or seam, and which of its jobs.
    id: u32,
    index: u32,
    offsets: vec4u,
}

// The entry among `first..end` that holds job `number`, by bisection. They have `count` jobs, from `base` on.
fn find_job(first: u32, end: u32, base: u32, count: u32, number: u32) -> Job {
    // Where every entry has as many jobs, as at a uniform level, this first guess is right.
    let guess = first + min(number / max(count / (end - first), 1u), end - first - 1u);
    let early = offsets[guess][JOBS] > base + number;
    let late = offsets[guess + 1u][JOBS] <= base + number;
    var low = select(guess + u32(late), first, early);
    var high = select(guess + u32(!early), end, late);
    while high - low > 1u {
        let middle = (low + high) / 2u;
        let before = offsets[middle][JOBS] <= base + number;
        low = select(low, middle, before);
        high = select(middle, high, before);
    }
    let found = offsets[low];
    return Job(low, base + number - found[JOBS], found);
}

// A job in the current page, with offsets measured from the start of the page.
fn find_patch_job(number: u32) -> Job {
    let job = find_job(page.first_patch, page.end_patch, page.base[JOBS], page.size[JOBS], number);
    return Job(job.id, job.index, job.offsets - page.base);
}

// The border vertices of run `index`, from x up to y.
fn run_of(shape: Shape, index: u32) -> vec2u {
    return min(vec2u(index, index + 1u) * RUN_LENGTH, vec2u(shape.border));
}

// Columns and rows are the lines of the grid, so the inner ones start at 1.
struct Strip {
    first: vec2u,
    end: vec2u,
}

fn strip_of(shape: Shape, index: u32) -> Strip {
    let counts = strip_counts(shape);
    if index >= counts.x * counts.y {
        return Strip();
    }
    let inner = shape.cells - 1u;
    let band = index / counts.x;
    let cell = vec2u(index - band * counts.x, band);
    // Equal shares, so that no invocation waits for another.
    return Strip(1u + cell * inner / counts, 1u + (cell + 1u) * inner / counts);
}

// From a vertex of the inner grid to the next in u, and to the next in v.
fn inner_steps(shape: Shape) -> vec2u {
    return select(vec2u(1u, shape.cells.x - 1u), vec2u(shape.cells.y - 1u, 1u), BY_COLUMNS);
}

fn inner_vertex(shape: Shape, column: u32, row: u32) -> u32 {
    return shape.border + dot(vec2u(column, row) - 1u, inner_steps(shape));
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
        (*walk).part = part_at((*walk).part_id);
        (*walk).last = last_stretch(part_ruler((*walk).part));
    }
    let part = (*walk).part;
    let total = segments((*walk).last);
    var stretch = (*walk).last;
    if HAS_VIEW && stretch.start != 0u {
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
