// What the compute passes hand to the draw.

struct Vertex {
    position: vec3f,
    // The bits of a curvature or a distance, when one is shown. Otherwise, at a patch's corner,
    // where that is in the table of tints.
    value: u32,
    normal: vec2u,
    parameters: u32,
    // The patch's index, shifted left, and whether it is a triangle.
    tag: u32,
}

fn pack_normal(normal: vec3f) -> vec2u {
    return vec2(pack2x16snorm(normal.xy), pack2x16snorm(vec2(normal.z, 0.0)));
}

fn unpack_normal(packed: vec2u) -> vec3f {
    return vec3(unpack2x16snorm(packed.x), unpack2x16snorm(packed.y).x);
}

fn tag_of(id: u32, is_triangle: bool) -> u32 {
    return (id << 1u) | u32(is_triangle);
}
