// A model's own colours, as src/render/scene/atlas/ and src/render/detail/tints.rs store them. All sRGB.

@group(2) @binding(0) var atlas: texture_2d<f32>;
@group(2) @binding(1) var filtering: sampler;

// The colour of a patch that has no tile.
fn flat_colour(look: u32) -> vec3f {
    return select(unpack4x8unorm(look).rgb, encode(view.colour.rgb), look == 0u);
}

// The mean colour of what a corner stands in for at `depth`, multiplied by the share of the paint
// that it replaces, and that share. `start` is where the corner is in the table.
fn merged_tint(start: u32, depth: f32) -> vec4f {
    let tolerance = view.pixel_error * view.coarsening * pixel_at(depth);
    let header = word(tint_table, start);
    let since = floor(log2(tolerance / view.first_tolerance) / log2(GROWTH)) - f32(header & 0xffffu);
    let entry = u32(clamp(since + 1.0, 0.0, f32(header >> 16u)));
    let tint = unpack4x8unorm(select(word(tint_table, start + entry), 0u, entry == 0u));
    return vec4(tint.rgb * tint.a, tint.a);
}

// Blends the two levels of a tile whose cells are nearest to a pixel in size.
fn paint_at(tile: u32, at: vec2f) -> vec3f {
    let dx = dpdx(at);
    let dy = dpdy(at);
    // A pixel's area in the patch. Where that is long and thin, it is blurred along half its length.
    let area = max(abs(dx.x * dy.y - dx.y * dy.x), 0.25 * max(dot(dx, dx), dot(dy, dy)));
    let finest = (tile >> 26u) & 15u;
    let level = clamp(-0.5 * log2(area + 1e-20), 0.0, f32(finest));
    let origin = vec2f(vec2(tile, tile >> 13u) & vec2(0x1fffu)) + 0.5;
    // A pixel's centre may be outside its triangle.
    let within = saturate(at) / select(1.0, max(saturate(at.x) + saturate(at.y), 1.0), (tile & IS_TRIANGLE) != 0u);
    let coarse = level_at(origin, u32(level), within);
    let fine = level_at(origin, min(u32(level) + 1u, finest), within);
    return mix(coarse, fine, fract(level));
}

// A bit that a tile leaves free.
const IS_TRIANGLE = 1u << 30u;

fn level_at(origin: vec2f, level: u32, at: vec2f) -> vec3f {
    let cells = 1u << level;
    let place = origin + vec2(f32(cells - 1u + level), 0.0) + f32(cells) * at;
    return textureSampleLevel(atlas, filtering, place / vec2f(textureDimensions(atlas)), 0.0).rgb;
}
