// A studio that moves with the camera. Colours are linear until `for_screen`, unless they are
// SAMPLED from a scan: those stay in sRGB throughout.

const KEY = vec3(-0.45, 0.62, 0.643);
const FILL = vec3(0.8, -0.1, 0.592);
const RIM = vec3(0.55, 0.55, -0.628);

fn decode(colour: vec3f) -> vec3f {
    return pow(colour, vec3(2.2));
}

fn encode(colour: vec3f) -> vec3f {
    return pow(saturate(colour), vec3(1.0 / 2.2));
}

fn for_screen(colour: vec3f) -> vec3f {
    if SAMPLED {
        return saturate(colour);
    }
    return encode(colour);
}

// An sRGB colour, as one that is not yet `for_screen`.
fn ink(colour: vec3f) -> vec3f {
    return select(decode(colour), colour, SAMPLED);
}

// The same for a share of the light.
fn dimmed(share: f32) -> f32 {
    return select(share, sqrt(share), SAMPLED);
}

fn own_light(albedo: vec3f, normal: vec3f, eye: vec3f) -> vec3f {
    if SAMPLED {
        // A photograph has its own light. This one is white, with no gloss, and leaves what faces
        // the eye as it is.
        let key = 0.5 * saturate(dot(normal, KEY));
        return albedo * dimmed(min(0.26 + 0.42 * saturate(dot(normal, eye)) + key, 1.0));
    }
    return lit(albedo, normal, eye);
}

fn lit(albedo: vec3f, normal: vec3f, eye: vec3f) -> vec3f {
    let sky = mix(vec3(0.09, 0.075, 0.07), vec3(0.17, 0.19, 0.23), 0.5 + 0.5 * normal.y);
    // The key light wraps a little past its terminator, as a large lamp does.
    let wrapped = saturate((dot(normal, KEY) + 0.25) / 1.25);
    let key = vec3(0.9, 0.86, 0.8) * wrapped * wrapped;
    let fill = vec3(0.15, 0.18, 0.23) * saturate(dot(normal, FILL));
    let rim = vec3(0.35, 0.37, 0.4) * saturate(dot(normal, RIM));
    let gloss = pow(saturate(dot(normal, normalize(KEY + eye))), 12.0);
    let sheen = 0.05 * gloss + 0.14 * pow(gloss, 8.0);
    return albedo * (sky + key + fill + rim) + sheen;
}

// Just enough light to show the form, for colours that are read against a legend.
fn softly_lit(albedo: vec3f, normal: vec3f) -> vec3f {
    return albedo * (0.55 + 0.3 * saturate(normal.z) + 0.22 * dot(normal, KEY));
}

// How much of a pixel a line covers, whose middle is `pixels` away.
fn line_cover(pixels: f32, width: f32) -> f32 {
    return saturate(0.5 * width * view.line_scale + 0.5 - pixels) * saturate(width * view.line_scale);
}

// The distance in pixels to where each of four interpolated coordinates is zero.
fn pixels_to_zero(coordinates: vec4f) -> vec4f {
    let dx = dpdx(coordinates);
    let dy = dpdy(coordinates);
    return abs(coordinates) * inverseSqrt(dx * dx + dy * dy + 1e-20);
}

// Darkens `colour` along the edges of a triangle.
fn with_wires(colour: vec3f, barycentric: vec3f) -> vec3f {
    let pixels = pixels_to_zero(vec4(barycentric, 1.0));
    return colour * dimmed(1.0 - 0.8 * line_cover(min(pixels.x, min(pixels.y, pixels.z)), 0.7));
}

// Darkens an inner wall, and outlines the section.
fn with_cut(colour: vec3f, seen: vec3f, is_inner: bool) -> vec3f {
    let kept = kept_by(seen);
    // A triangle that is seen edge on is within a pixel of any plane.
    let pixels = max(pixels_to_zero(vec4(kept)).x, kept / (6.0 * pixel_at(-seen.z)));
    let wall = select(colour, mix(colour, ink(INNER_WALL), 0.25) * dimmed(0.4), is_inner);
    return mix(wall, ink(CUT_LINE), line_cover(pixels, 4.0));
}

// Comes last in a shader, since derivatives need the pixels that it drops.
fn discard_if_cut(seen: vec3f) {
    if CUT {
        if kept_by(seen) < 0.0 {
            discard;
        }
    }
}

fn barycentric_of(vertex: u32) -> vec3f {
    return vec3f(vec3(vertex % 3u) == vec3(0u, 1u, 2u));
}
