// The model as src/render/detail/ stores it: arrays of 16-byte texels, wrapped into textures.

@group(1) @binding(0) var patch_table: texture_2d<u32>;
@group(1) @binding(1) var corner_table: texture_2d<u32>;
@group(1) @binding(2) var order_table: texture_2d<u32>;
@group(1) @binding(3) var cluster_table: texture_2d<u32>;
@group(1) @binding(4) var blend_table: texture_2d<u32>;
@group(1) @binding(5) var tint_table: texture_2d<u32>;
@group(1) @binding(6) var look_table: texture_2d<u32>;
@group(1) @binding(7) var cage_table: texture_2d<u32>;
@group(1) @binding(8) var distance_table: texture_2d<u32>;
@group(1) @binding(9) var seam_table: texture_2d<u32>;

fn texel(table: texture_2d<u32>, index: u32) -> vec4u {
    return textureLoad(table, vec2(index % TABLE_WIDTH, index / TABLE_WIDTH), 0);
}

fn word(table: texture_2d<u32>, index: u32) -> u32 {
    return texel(table, index / 4u)[index % 4u];
}

// The twin of `Record`. The compiler drops the loads of fields that go unused.
struct Record {
    corners: vec4u,
    side_bends: vec4f,
    sphere: vec4f,
    bends: vec2f,
    kind: u32,
    flags: u32,
    cone: vec4f,
    owners: vec4u,
    shape: vec4f,
}

fn record_floats(id: u32, field: u32) -> vec4f {
    return bitcast<vec4f>(texel(patch_table, id * RECORD_TEXELS + field));
}

fn load_record(id: u32) -> Record {
    let first = id * RECORD_TEXELS;
    let inside = texel(patch_table, first + 3u);
    return Record(
        texel(patch_table, first),
        record_floats(id, 1u),
        record_floats(id, 2u),
        bitcast<vec2f>(inside.xy),
        inside.z & 0xffffu,
        inside.z >> 16u,
        unpack4x8snorm(inside.w),
        texel(patch_table, first + 4u),
        record_floats(id, 5u),
    );
}

// Four control points, as the columns, relative to the centre of the patch's sphere.
fn load_row(id: u32, row: u32) -> mat4x3f {
    let x = 6u + 3u * row;
    let axes = mat3x4(record_floats(id, x), record_floats(id, x + 1u), record_floats(id, x + 2u));
    return transpose(axes);
}

fn load_control_point(id: u32, place: u32) -> vec3f {
    let x = 6u + 3u * (place / 4u);
    let k = place % 4u;
    return vec3(record_floats(id, x)[k], record_floats(id, x + 1u)[k], record_floats(id, x + 2u)[k]);
}

// The twin of `Corner`.
struct Corner {
    position: vec3f,
    slack: f32,
    normal: vec2u,
    parent: u32,
    tints: u32,
}

fn load_corner(corner: u32) -> Corner {
    let place = bitcast<vec4f>(texel(corner_table, 2u * corner));
    let rest = texel(corner_table, 2u * corner + 1u);
    return Corner(place.xyz, place.w, rest.xy, rest.z, rest.w);
}
