// Shades the triangles that the compute passes wrote.

@group(3) @binding(0) var<storage, read> vertices: array<Vertex>;
@group(3) @binding(1) var<storage, read> indices: array<u32>;

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) seen: vec3f,
    @location(1) @interpolate(perspective, centroid) normal: vec3f,
    // What a scale shows; or a colour; or one to lay over the paint, multiplied by its opacity.
    @location(2) @interpolate(perspective, centroid) value: vec4f,
    @location(3) parameters: vec2f,
    @location(4) barycentric: vec3f,
    // The vertex's tag, and the patch's tile.
    @location(5) @interpolate(flat) tag: vec2u,
}

struct SetBack {
    @builtin(position) clip: vec4f,
    @location(0) seen: vec3f,
}

@vertex
fn indexed(@location(0) place: vec4u, @location(1) rest: vec4u) -> Fragment {
    return transform(Vertex(bitcast<vec3f>(place.xyz), place.w, rest.xy, rest.z, rest.w), vec3(1.0));
}

// Follows the indices itself, so that each triangle has its own corners to draw wires from.
@vertex
fn wired(@builtin(vertex_index) index: u32) -> Fragment {
    return transform(vertices[indices[index]], barycentric_of(index));
}

// Rounding at an outline, or a corner that slid, can turn a triangle over. Set back by more than
// either moves it, it stays behind its neighbours, while a back seen through a hole still shows.
@vertex
fn set_back(@location(0) place: vec4u) -> SetBack {
    let seen = in_view(bitcast<vec3f>(place.xyz));
    return SetBack(project_behind(seen, 2.0 + 0.5 * SLIDE * view.pixel_error * view.coarsening), seen);
}

fn transform(vertex: Vertex, barycentric: vec3f) -> Fragment {
    let seen = in_view(vertex.position);
    let normal = (view.to_view * vec4(unpack_normal(vertex.normal), 0.0)).xyz;
    let parameters = unpack2x16unorm(vertex.parameters);
    var value = vec4(0.0);
    var tile = 0u;
    if HAS_SCALE {
        value.x = bitcast<f32>(vertex.value);
    } else if COLOURED {
        let look = word(look_table, vertex.tag >> 1u);
        value = vec4(ink(flat_colour(look)), 1.0);
        if SAMPLED && look >= HAS_TILE {
            value = merged_tint(vertex.value, -seen.z);
            tile = look | ((vertex.tag & 1u) * IS_TRIANGLE);
        }
    }
    return Fragment(project(seen), seen, normal, value, parameters, barycentric, vec2(vertex.tag, tile));
}

@fragment
fn shade(in: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let eye = towards_eye(in.seen);
    let front = in.normal * inverseSqrt(dot(in.normal, in.normal) + 1e-20);
    let is_back = !is_front && dot(front, eye) < 0.0;
    let normal = select(front, -front, is_back);

    var colour: vec3f;
    if ZEBRA {
        colour = zebra(normal, eye);
    } else if NORMALS {
        colour = decode(0.5 + 0.5 * (vec4(front, 0.0) * view.to_view).xyz);
    } else if HAS_SCALE {
        colour = softly_lit(on_scale(in.value.x), normal);
    } else if PATCHES {
        colour = lit(patch_colour(in.tag.x >> 1u), normal, eye);
    } else if SAMPLED {
        colour = own_light(paint_at(in.tag.y, in.parameters) * (1.0 - in.value.a) + in.value.rgb, normal, eye);
    } else if COLOURED {
        colour = lit(in.value.rgb, normal, eye);
    } else {
        colour = lit(view.colour.rgb, normal, eye);
    }
    if WIREFRAME {
        colour = with_wires(colour, in.barycentric);
    }
    if SEAMS {
        colour = with_seams(colour, in.parameters, in.tag.x);
    }
    if CUT {
        colour = with_cut(colour, in.seen, is_back);
    }
    discard_if_cut(in.seen);
    return vec4(for_screen(colour), 1.0);
}

@fragment
fn mark(in: SetBack) -> @location(0) vec4f {
    discard_if_cut(in.seen);
    return vec4(BACK_FACE, 1.0);
}

@fragment
fn identify(in: Fragment) -> @location(0) vec4u {
    discard_if_cut(in.seen);
    return vec4(bitcast<vec3u>(in.seen), 1u + (in.tag.x >> 1u));
}

// The reflection of a tunnel of lamps. A stripe breaks at a crease, and kinks where curvature jumps.
fn zebra(normal: vec3f, eye: vec3f) -> vec3f {
    let phase = 3.2 * asin(clamp(reflect(-eye, normal).y, -1.0, 1.0));
    let wave = abs(fract(phase) - 0.5) - 0.25;
    let blur = length(vec2(dpdx(phase), dpdy(phase))) + 1e-6;
    // Stripes finer than the pixels fade to grey.
    let stripe = mix(saturate(0.5 + wave / blur), 0.5, smoothstep(0.25, 0.6, blur));
    return softly_lit(mix(vec3(0.008, 0.01, 0.016), vec3(0.85), stripe), normal);
}

fn on_scale(value: f32) -> vec3f {
    var stops = SCALE;
    let place = saturate((value - view.range.x) / (view.range.y - view.range.x)) * f32(STOPS - 1u);
    let below = min(u32(place), STOPS - 2u);
    return decode(mix(stops[below], stops[below + 1u], place - f32(below)));
}

// Steps of the golden ratio keep the hues of nearby indices apart.
fn patch_colour(id: u32) -> vec3f {
    let random = vec2f((vec2(id) * vec2(2654435769u, 3242174889u)) >> vec2(8u)) / 16777216.0;
    let hue = cos(6.2831853 * (random.x + vec3(0.0, 0.33, 0.67)));
    return decode(0.66 + 0.12 * random.y + 0.21 * hue);
}

fn with_seams(colour: vec3f, at: vec2f, tag: u32) -> vec3f {
    let quad = vec4(at.y, 1.0 - at.x, 1.0 - at.y, at.x);
    let coordinates = select(quad, vec4(at.y, 1.0 - at.x - at.y, at.x, 1.0), (tag & 1u) == 1u);
    let pixels = pixels_to_zero(coordinates);
    let nearest = min(min(pixels.x, pixels.y), min(pixels.z, pixels.w));
    let side = firstTrailingBit(dot(vec4u(pixels == vec4(nearest)), vec4(1u, 2u, 4u, 8u)) | 8u);
    var inks = SEAM_COLOURS;
    let marked = ink(inks[(word(seam_table, tag >> 1u) >> (8u * side)) & 0xffu]);
    // Thinner on small patches, which the lines would otherwise hide.
    let patch_width = 1.0 / (length(fwidth(at)) * view.line_scale + 1e-6);
    return mix(colour, marked, line_cover(nearest, clamp(0.15 * patch_width, 0.9, 2.5)));
}
