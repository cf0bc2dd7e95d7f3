// The colours that show something about a surface.

// Steps of the golden angle around the colour wheel keep neighbouring numbers apart.
fn patch_color(id: u32) -> vec3f {
    let hue = f32((id * 40503u) & 0xffffu) / 65536.0;
    let color = 0.62 + 0.33 * cos(6.2832 * (hue + vec3f(0.0, 0.333, 0.667)));
    return color * color;
}

// From red for triangles of a pixel, through yellow and green, to blue for 4,096 pixels.
fn density_color(pixels: f32) -> vec3f {
    let t = saturate(log2(pixels) / 12.0) * 3.0;
    let warm = mix(vec3f(0.85, 0.06, 0.04), vec3f(0.90, 0.72, 0.08), saturate(t));
    return mix(mix(warm, vec3f(0.10, 0.60, 0.25), saturate(t - 1.0)), vec3f(0.06, 0.16, 0.80), saturate(t - 2.0));
}

// From blue at -1, through white, to red at 1.
fn curvature_color(value: f32) -> vec3f {
    let near = select(vec3f(0.45, 0.72, 0.90), vec3f(0.98, 0.66, 0.36), value > 0.0);
    let far = select(vec3f(0.10, 0.20, 0.62), vec3f(0.68, 0.04, 0.13), value > 0.0);
    let t = 2.0 * abs(value);
    return from_srgb(mix(mix(vec3f(0.94), near, saturate(t)), far, saturate(t - 1.0)));
}

// -1 and 1 by turns, with a period of 2, averaged over the pixel.
fn square_wave(x: vec2f) -> vec2f {
    let width = fwidth(x) + 1e-5;
    return 2.0 * (abs(fract((x - 0.5 * width) / 2.0) - 0.5) - abs(fract((x + 0.5 * width) / 2.0) - 0.5)) / width;
}

// The reflection of level bands of light around the viewer.
fn zebra_color(point: Facing) -> vec3f {
    let latitude = asin(clamp(reflect(-point.to_eye, point.normal).y, -1.0, 1.0));
    return vec3f(mix(0.012, 0.9, 0.5 + 0.5 * square_wave(vec2f(latitude * 7.0 + 0.5)).x));
}

fn checker_color(uv: vec2f, squares: f32) -> vec3f {
    let waves = square_wave(uv * squares);
    // Just inside, so that a border at exactly 1 does not wrap.
    let place = fract(uv * 0.998 + 0.001);
    let tint = vec3f(0.25 + 0.7 * place.x, 0.55, 0.25 + 0.7 * place.y);
    return tint * (0.62 + 0.38 * waves.x * waves.y);
}
