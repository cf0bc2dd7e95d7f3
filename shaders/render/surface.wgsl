// Draws the triangles in one of three ways. *Plain* is for the default material, and *with material* for
// any other. *Pulled* takes one triangle at a time, which lets each know its edges.

const CLAY = vec3f(0.42, 0.43, 0.45);

struct Plain {
    @builtin(position) clip: vec4f,
    // Both in view space.
    @location(0) normal: vec3f,
    @location(1) in_view: vec3f,
    @location(2) @interpolate(flat, either) tag: u32,
    // How far it is beyond the section. At a pixel's centre, a triangle that is seen edge on could have any value.
    @location(3) @interpolate(perspective, centroid) beyond: f32,
}

// Placements are measured from the eye.
fn placed(position: vec3f, normal: vec3f, placement: Placement) -> Plain {
    let relative = vec4f(place(placement, position), 1.0);
    let turned = frame.view_from_relative * vec4f(place_normal(placement, normal), 0.0);
    let in_view = (frame.view_from_relative * relative).xyz;
    let beyond = select(0.0, beyond_section(in_view), IS_CUT);
    return Plain(frame.clip_from_relative * relative, turned.xyz, in_view, placement.tag, beyond);
}

@vertex
fn plain_vertex(@location(0) position: vec3f, @location(1) normal: vec3f, placement: Placement) -> Plain {
    return placed(position, normal, placement);
}

@fragment
fn plain_fragment(point: Plain, @builtin(front_facing) winding: bool) -> @location(0) vec4f {
    if IS_CUT && point.beyond > 0.0 {
        discard;
    }
    let seen = facing(point.normal, toward_eye(point.in_view), is_front(winding));
    let light = shade_finish(glazed(instance_color(point.tag, PORCELAIN), seen.front), seen).rgb;
    return for_target(vec4f(tone_mapped(light), 1.0));
}

struct WithMaterial {
    @builtin(position) clip: vec4f,
    @location(0) normal: vec3f,
    @location(1) in_view: vec3f,
    @location(2) uv: vec2f,
    // Or what the shading makes a colour of.
    @location(3) color: vec4f,
    @location(4) barycentric: vec2f,
    // The material's emission and finish.
    @location(5) @interpolate(flat, either) material: vec2u,
    @location(6) @interpolate(perspective, centroid) beyond: f32,
    @location(7) twist: vec3f,
}

fn with_material(vertex: u32, position: vec3f, normal: vec3f, uv: vec2f, placement: Placement) -> WithMaterial {
    let plain = placed(position, normal, placement);
    var point = WithMaterial(plain.clip, plain.normal, plain.in_view, uv, vec4f(PORCELAIN, 1.0), vec2f(), vec2u(), plain.beyond, vec3f());
    if SHADING == LIT {
        var on = OnFace();
        if header().material_stride != 0u || header().colored == COLORED_BY_FACE {
            on = face_of(vertex);
        }
        let material = material_of(on.face);
        point.color = base_color(material, on, vertex, placement.tag);
        point.material = vec2u(material.emission, material.finish);
        if has_map(NORMAL_MAP) {
            point.twist = twist_of(vertex);
        }
        // Another draw call has the faces of other bind groups.
        point.clip = select(vec4f(2.0, 2.0, 2.0, 1.0), point.clip, material.group == group.id);
    } else if SHADING == BY_PATCH {
        point.color = vec4f(patch_color(face_of(vertex).face), 1.0);
    } else if SHADING == CURVATURE {
        let pairs = vec4f(bitcast<vec4i>(gpu_table[vertex / 2u]));
        let sums = select(pairs.xy, pairs.zw, vertex % 2u == 1u);
        point.color = vec4f(sums.x / max(sums.y, 1.0));
    } else if SHADING == NORMALS {
        point.color = vec4f(place_normal(placement, normal), 1.0);
    } else if SHADING == SEAMS {
        point.color = vec4f(CLAY, 1.0);
    } else if SHADING == CHECKER {
        point.color = vec4f(f32(header().squares));
    }
    return point;
}

@vertex
fn material_vertex(
    @builtin(vertex_index) vertex: u32,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    placement: Placement,
) -> WithMaterial {
    return with_material(vertex, position, normal, uv, placement);
}

// Two for each vertex.
@group(1) @binding(0) var<storage> vertices: array<vec4f>;
@group(1) @binding(1) var<storage> indices: array<u32>;

// Drawn without an index buffer, so that each corner knows its place in its triangle.
// That gives edges on any device, with no line mode and no second pass to fight the first for depth.
@vertex
fn pulled_vertex(@builtin(vertex_index) corner: u32, placement: Placement) -> WithMaterial {
    let vertex = indices[corner];
    let front = vertices[2u * vertex];
    let back = vertices[2u * vertex + 1u];
    var point = with_material(vertex, front.xyz, vec3f(front.w, back.xy), back.zw, placement);
    point.barycentric = vec2f(vec2u(corner % 3u) == vec2u(0u, 1u));
    return point;
}

@fragment
fn material_fragment(point: WithMaterial, @builtin(front_facing) winding: bool) -> @location(0) vec4f {
    let weights = vec3f(point.barycentric, 1.0 - point.barycentric.x - point.barycentric.y);
    let across = dpdx(weights);
    let down = dpdy(weights);
    let seen = facing(point.normal, toward_eye(point.in_view), is_front(winding));
    var color = vec4f(1.0);
    if SHADING == LIT {
        let material = Material(0u, point.material.x, point.material.y, 0u);
        color = light_material(material, Texturing(point.color, point.uv, point.twist), point.normal, point.in_view, seen.front);
    } else if SHADING == NORMALS {
        color = vec4f(from_srgb(0.5 + 0.5 * normalize(point.color.xyz)), 1.0);
    } else if SHADING == ZEBRA {
        color = vec4f(shade_softly(zebra_color(seen), seen), 1.0);
    } else if SHADING == CURVATURE {
        color = vec4f(shade_softly(curvature_color(point.color.x), seen), 1.0);
    } else if SHADING == CHECKER {
        color = vec4f(shade(checker_color(point.uv, point.color.x), seen), 1.0);
    } else if SHADING == BY_DENSITY {
        let pixels = 0.5 / max(abs(across.x * down.y - across.y * down.x), 1e-12);
        color = vec4f(shade(density_color(pixels), seen), 1.0);
    } else {
        color = vec4f(shade(point.color.rgb, seen), 1.0);
    }
    if (SHADING == LIT && color.a < 0.0) || (IS_CUT && point.beyond > 0.0) {
        discard;
    }

    let distances = weights * inverseSqrt(max(across * across + down * down, vec3f(1e-20)));
    let to_edge = min(min(distances.x, distances.y), distances.z) / frame.pixel_scale;
    let edge = f32(frame.edges) * saturate(1.0 - to_edge);
    return for_target(mix(color, vec4f(0.01, 0.015, 0.03, 1.0), 0.85 * edge));
}
