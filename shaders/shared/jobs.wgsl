// Hands out the work. Job k of a face is its strip k and its run k, if it has them. A job of a seam is a run.

struct Job {
    // The face or seam, and which of its jobs.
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

// A job in the current page, with offsets measured from the start of the page. All pages share
// the marks.
fn find_face_job(number: u32) -> Job {
    let job = find_job(page.first_face, page.end_face, page.base[JOBS], page.size[JOBS], number);
    return Job(job.id, job.index, job.offsets - vec4u(page.base.xyz, 0u));
}

// The border vertices of run `index`, from x up to y.
fn run_of(pattern: FacePattern, index: u32) -> vec2u {
    return min(vec2u(index, index + 1u) * RUN_LENGTH, vec2u(pattern.border));
}

// Columns and rows are the lines of the grid, so the inner ones start at 1.
struct Strip {
    first: vec2u,
    end: vec2u,
}

fn strip_of(pattern: FacePattern, index: u32) -> Strip {
    let counts = strip_counts(pattern);
    if index >= counts.x * counts.y {
        return Strip();
    }
    let inner = pattern.cells - 1u;
    let band = index / counts.x;
    let cell = vec2u(index - band * counts.x, band);
    // Equal shares, so that no invocation waits for another.
    return Strip(1u + cell * inner / counts, 1u + (cell + 1u) * inner / counts);
}

// From a vertex of the inner grid to the next in u, and to the next in v.
fn inner_steps(pattern: FacePattern) -> vec2u {
    return select(vec2u(1u, pattern.cells.x - 1u), vec2u(pattern.cells.y - 1u, 1u), BY_COLUMNS);
}

fn inner_vertex(pattern: FacePattern, column: u32, row: u32) -> u32 {
    return pattern.border + dot(vec2u(column, row) - 1u, inner_steps(pattern));
}

// The lines of a face's grid in u (axis 0) or v.
fn grid_marks(job: Job, pattern: FacePattern, axis: u32) -> Marks {
    return marks_from(job.offsets[MARKS] + axis * (pattern.cells.x - 1u), pattern.cells[axis]);
}

// The (u, v) of the inner grid's vertex `index`.
fn inner_point(job: Job, pattern: FacePattern, index: u32) -> vec2u {
    let width = max(select(pattern.cells.x, pattern.cells.y, BY_COLUMNS), 2u) - 1u;
    let line = index / width;
    let place = vec2u(index - line * width, line);
    let cell = 1u + select(place, place.yx, BY_COLUMNS);
    return vec2u(inner_mark(grid_marks(job, pattern, 0u), cell.x), inner_mark(grid_marks(job, pattern, 1u), cell.y));
}

fn seam_marks(seam: u32) -> Marks {
    let first = offsets[settings.face_count + seam][MARKS];
    return marks_from(first, offsets[settings.face_count + seam + 1u][MARKS] - first + 1u);
}

// A walk around the border of a face, which only goes forward.
struct Walk {
    part_id: u32,
    part: Part,
    // Of the part's ruler, which may run the other way.
    marks: Marks,
    // The border vertex at which the part starts.
    first: u32,
    // The index among the seam points of the one that the seam would start with.
    seam_start: u32,
}

fn start_walk(info: FaceInfo) -> Walk {
    return Walk(info.first_part - 1u, Part(), Marks(), 0u, 0u);
}

// The border vertex that starts the next part.
fn walk_end(walk: Walk) -> u32 {
    return walk.first + walk.marks.segments;
}

// Walks on to the part on which border vertex `vertex` starts a segment.
fn walk_to(walk: ptr<function, Walk>, job: Job, pattern: FacePattern, vertex: u32) {
    while vertex >= walk_end(*walk) {
        let part_id = (*walk).part_id + 1u;
        let part = part_at(part_id);
        let seam = select(part.seam, 0u, part.seam == NONE);
        let start = offsets[settings.face_count + seam];
        // A collapsed side has no seam, and takes the ruler of its face.
        let on_face = vec2u(grid_marks(job, pattern, part.side & 1u).first, pattern.sides[part.side]);
        let on_seam = vec2u(start[MARKS], offsets[settings.face_count + seam + 1u][MARKS] - start[MARKS] + 1u);
        let ruler = select(on_seam, on_face, part.seam == NONE);
        let seam_start = settings.corner_count + start[VERTICES] - page.seam_point_base - 1u;
        *walk = Walk(part_id, part, marks_from(ruler.x, ruler.y), walk_end(*walk), seam_start);
        if vertex < walk_end(*walk) { break; }
    }
}

// How far along its side a border vertex of the walk's part is.
fn along_side(walk: Walk, vertex: u32) -> u32 {
    let on_part = mark_toward(walk.marks, walk.part.reversed != 0u, vertex - walk.first);
    return walk.part.start + multiply_fixed(on_part, walk.part.end - walk.part.start);
}

// The index among the seam points of a border vertex of the walk's part.
fn seam_point_of(walk: Walk, vertex: u32) -> u32 {
    let index = vertex - walk.first;
    let on_seam = walk.seam_start + select(index, walk.marks.segments - index, walk.part.reversed != 0u);
    return select(on_seam, walk.part.corner, index == 0u || walk.part.seam == NONE);
}

// A corner, or some of the points inside a seam.
struct SeamRun {
    // The part that gives them their shape, and its marks.
    part: Part,
    marks: Marks,
    // From x up to y. A corner is mark 0 of its part.
    points: vec2u,
    // Point k goes to `first_slot + k`. A seam's point 0 is a corner, and has no place among its own.
    first_slot: u32,
}

// The first jobs take a corner each, and the rest a run of a seam.
fn find_seam_run(number: u32) -> SeamRun {
    var entry = settings.seam_count + number;
    var run = SeamRun(Part(), Marks(0u, 1u, 0u), vec2u(0u, 1u), number);
    if number >= settings.corner_count {
        let first = settings.face_count;
        let job = find_job(first, first + settings.seam_count, page.seam_job_base, page.seam_jobs, number - settings.corner_count);
        entry = job.id - first;
        run.first_slot = settings.corner_count + job.offsets[VERTICES] - page.seam_point_base - 1u;
        run.marks = seam_marks(entry);
        run.points = min(1u + vec2u(job.index, job.index + 1u) * RUN_LENGTH, vec2u(run.marks.segments));
    }
    run.part = part_at(parts_on(entry).x);
    return run;
}
