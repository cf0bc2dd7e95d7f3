// Points, derivatives and normals of the loaded net, for either kind of net.

// A point of the surface and its derivatives, in the net's own units.
struct Jet {
    position: vec3f,
    u: vec3f,
    v: vec3f,
    uu: vec3f,
    uv: vec3f,
    vv: vec3f,
    weight: f32,
}

// The jet at `v` on the current column.
fn jet_at(v: f32) -> Jet {
    let h = column_at(v);
    let x = Jet(h[0].value.xyz, h[1].value.xyz, h[0].first.xyz, h[2].value.xyz, h[1].first.xyz, h[0].second.xyz, 1.0);
    if KERNEL == CUBIC {
        return x;
    }
    // The quotient rule, from x = w · s.
    let inverse = 1.0 / h[0].value.w;
    let wu = h[1].value.w;
    let wv = h[0].first.w;
    let s = x.position * inverse;
    let su = (x.u - wu * s) * inverse;
    let sv = (x.v - wv * s) * inverse;
    return Jet(
        s,
        su,
        sv,
        (x.uu - 2.0 * wu * su - h[2].value.w * s) * inverse,
        (x.uv - wu * sv - wv * su - h[1].first.w * s) * inverse,
        (x.vv - 2.0 * wv * sv - h[0].second.w * s) * inverse,
        h[0].value.w,
    );
}

// Where a net lies in the model and in the texture.
struct Placement {
    anchor: vec3f,
    scale: f32,
    // The texture coordinates at u = 0 and at u = 1, each for v = 0 and v = 1.
    left: vec4f,
    right: vec4f,
}

fn placement_of(info: FaceInfo) -> Placement {
    let anchor = from_nets(info.net);
    return Placement(anchor.xyz, anchor.w, from_nets(info.net + 1u), from_nets(info.net + 2u));
}

fn place(placement: Placement, position: vec3f) -> vec3f {
    return placement.anchor + placement.scale * position;
}

// The texture coordinates at v = 0, and their change up to v = 1.
fn texture_column(placement: Placement, u: f32) -> vec4f {
    let ends = placement.left + (placement.right - placement.left) * u;
    return vec4f(ends.xy, ends.zw - ends.xy);
}

fn texture_at(placement: Placement, at: vec2f) -> vec2f {
    let column = texture_column(placement, at.x);
    return column.xy + column.zw * at.y;
}

fn point_at(info: FaceInfo, i: u32, j: u32) -> vec4f {
    return from_nets(info.net + NET_HEADER + j * (info.degree_u + 1u) + i);
}

fn euclidean(point: vec4f) -> vec3f {
    return point.xyz / point.w;
}
