// A team is some invocations of one workgroup that share the work on one piece or face. All of a
// workgroup must reach these functions together, so a stage that uses them never returns early.

// The team of this invocation among all, and its place in that.
var<private> team: u32;
var<private> rank: u32;

var<workgroup> offers: array<vec4f, WORKGROUP>;

fn join_team(id: vec3u) {
    team = invocation(id) / TEAM;
    rank = invocation(id) % TEAM;
}

// The largest of what the team's invocations have, lane by lane.
fn team_max(own: vec4f) -> vec4f {
    let lane = (team * TEAM + rank) % WORKGROUP;
    var most = own;
    if TEAM > 1u {
        for (var reach = 1u; reach < TEAM; reach *= 2u) {
            offers[lane] = most;
            workgroupBarrier();
            most = max(most, offers[lane ^ reach]);
            workgroupBarrier();
        }
    }
    return most;
}
