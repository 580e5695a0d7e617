// The model as src/render/detail/ stores it: arrays of 16-byte texels, wrapped into textures.

@group(1) @binding(0) var patch_table: texture_2d<u32>;
@group(1) @binding(1) var net_table: texture_2d<u32>;
@group(1) @binding(2) var record_table: texture_2d<u32>;
@group(1) @binding(3) var corner_table: texture_2d<u32>;
@group(1) @binding(4) var order_table: texture_2d<u32>;
@group(1) @binding(5) var cluster_table: texture_2d<u32>;
@group(1) @binding(6) var tint_table: texture_2d<u32>;
@group(1) @binding(7) var look_table: texture_2d<u32>;
@group(1) @binding(8) var cage_table: texture_2d<u32>;
@group(1) @binding(9) var distance_table: texture_2d<u32>;
@group(1) @binding(10) var seam_table: texture_2d<u32>;

fn texel(table: texture_2d<u32>, index: u32) -> vec4u {
    return textureLoad(table, vec2(index % TABLE_WIDTH, index / TABLE_WIDTH), 0);
}

fn word(table: texture_2d<u32>, index: u32) -> u32 {
    return texel(table, index / 4u)[index % 4u];
}

// The twin of `Summary`. The compiler drops the loads of fields that go unused.
struct Summary {
    corners: vec4u,
    side_bends: vec4f,
    sphere: vec4f,
    bends: vec2f,
    kind: u32,
    flags: u32,
    cone: vec4f,
    owners: vec4u,
}

fn summary_floats(id: u32, field: u32) -> vec4f {
    return bitcast<vec4f>(texel(patch_table, id * SUMMARY_TEXELS + field));
}

fn load_summary(id: u32) -> Summary {
    let first = id * SUMMARY_TEXELS;
    let inside = texel(patch_table, first + 3u);
    return Summary(
        texel(patch_table, first),
        summary_floats(id, 1u),
        summary_floats(id, 2u),
        bitcast<vec2f>(inside.xy),
        inside.z & 0xffffu,
        inside.z >> 16u,
        unpack4x8snorm(inside.w),
        texel(patch_table, first + 4u),
    );
}

fn net_floats(id: u32, field: u32) -> vec4f {
    return bitcast<vec4f>(texel(net_table, id * NET_TEXELS + field));
}

fn net_axis(id: u32, x: u32) -> mat4x4f {
    return mat4x4(net_floats(id, x), net_floats(id, x + 1u), net_floats(id, x + 2u), net_floats(id, x + 3u));
}

// Its origin and its size are in scene space.
fn load_net(id: u32) -> PackedNet {
    let place = net_floats(id, 12u);
    let kind = texel(net_table, id * NET_TEXELS + 13u).w;
    return PackedNet(net_axis(id, 0u), net_axis(id, 4u), net_axis(id, 8u), place.xyz, place.w, vec3(0.0), kind, net_floats(id, 14u));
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
