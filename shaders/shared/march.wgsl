// Divides a ruler into the fewest segments that its faces allow.

// Counting keeps the first marks that it finds, so that marks.wgsl seldom has to march again. Each
// ruler has two lists: one at the full error, and one for the last tightening that was tried.
@group(0) @binding(36) var<storage, read_write> kept_marks: array<u32>;

fn first_kept(ruler: u32, tightening: f32) -> u32 {
    return (2u * ruler + u32(tightening < 1.0)) * settings.kept_count;
}

// The walkers of one ruler: one for each face that has a say.
struct March {
    ruler: u32,
    first: Walker,
    second: Walker,
    // The error that each face has if it keeps to the plan.
    errors: vec2f,
    least_rate: u32,
    // Whether steps are evened out as it goes, which may cost a segment but no second march.
    is_dense: bool,
}

fn march_of_face(ruler: u32, plan: Plan) -> March {
    return March(ruler, walker_of(plan), Walker(), vec2f(plan.error, 0.0), plan.least_rate, plan.is_dense != 0u);
}

// Its least rate is 0 if both faces are culled.
fn march_of_seam(seam: u32) -> March {
    let ids = parts_on(seam);
    let first_part = part_at(ids.x);
    let second_part = part_at(select(ids.y, ids.x, ids.y == NONE));
    let first = plans[2u * first_part.face + (first_part.side & 1u)];
    var second = Plan();
    if ids.y != NONE {
        second = plans[2u * second_part.face + (second_part.side & 1u)];
    }
    return March(
        seam_ruler(seam),
        walker_on_seam(first, first_part),
        walker_on_seam(second, second_part),
        vec2f(first.error, second.error),
        max(first.least_rate, second.least_rate),
        (first.is_dense | second.is_dense) != 0u,
    );
}

// The mark after `position` as its end, and how much of a full step that is.
fn next_mark(march: ptr<function, March>, position: u32, tightening: f32) -> Reach {
    var first = (*march).first;
    var second = (*march).second;
    let a = reach(&first, position, tightening);
    let b = reach(&second, position, tightening);
    (*march).first = first;
    (*march).second = second;

    let least_rate = (*march).least_rate;
    let farthest = min(ONE, position + divide_up(ONE, least_rate));
    let own_share = to_unit(farthest - position) * f32(least_rate) * f32(least_rate > 1u);
    var stop = min(a.stop, b.stop);
    stop = select(stop, ONE, stop + SAME_PLACE >= ONE);
    let room = max(stop, position + 1u) - position;
    var step = min(max(min(farthest, min(a.end, b.end)), position + 1u) - position, room);
    if (*march).is_dense {
        step = divide_up(room, divide_up(room, step));
    }
    return Reach(position + step, stop, max(own_share, max(a.share, b.share)));
}

// What a march has found.
struct Count {
    segments: u32,
    // The number of segments, of which the last counts only as a fraction.
    exact: f32,
    // The marks next to the ends.
    inner: vec2u,
    tightening: f32,
}

fn count_segments(start: March, tightening: f32) -> Count {
    var march = start;
    var count = Count(0u, 0.0, vec2u(ONE, 0u), tightening);
    var position = 0u;
    while position < ONE && count.segments < MAX_RATE {
        let next = next_mark(&march, position, tightening);
        if count.segments < settings.kept_count {
            kept_marks[first_kept(start.ruler, tightening) + count.segments] = next.end;
        }
        count.inner = vec2u(min(count.inner.x, next.end), position);
        count.exact = f32(count.segments) + next.share;
        count.segments++;
        position = next.end;
    }
    return count;
}

// The fewest segments. The last would be a sliver, so the error is tightened as far as leaves their
// number as it is.
fn even_count(march: March) -> Count {
    var best = Count();
    var tightening = 1.0;
    var is_done = march.least_rate == 0u;
    for (var round = 0u; round < 3u && !is_done; round++) {
        let count = count_segments(march, tightening);
        if round == 0u {
            best = count;
            let share = count.exact / f32(count.segments);
            tightening = 1.02 * share * share;
        } else if count.segments == best.segments {
            best = count;
            is_done = true;
        } else {
            tightening = sqrt(tightening);
        }
        is_done = is_done || march.is_dense || best.segments == 1u || tightening > 0.95;
    }
    return best;
}

fn ruler_of(march: March, count: Count) -> Ruler {
    return Ruler(count.segments | (march.least_rate << LEAST_SHIFT), count.tightening);
}
