// One patch of the model, loaded and evaluated whatever its kind.

struct Patch {
    net: PackedNet,
    is_triangle: bool,
    // Where its record starts. For a plain patch, that is an empty one.
    record: u32,
}

fn record_texel(index: u32) -> vec4f {
    return bitcast<vec4f>(texel(record_table, index));
}

fn is_triangular(kind: u32) -> bool {
    return HAS_TRIANGLES && (!HAS_QUADS || kind == TRIANGLE);
}

fn load_patch(id: u32) -> Patch {
    let net = load_net(id);
    var record = 0u;
    if HAS_BLENDS || HAS_CORRECTIONS {
        record = word(record_table, 4u + id);
    }
    return Patch(net, is_triangular(net.kind), record);
}

// Without any correction, which moves no side. It is in the units of the net, so that
// no product of derivatives leaves the range of a float.
fn sample_patch(own: Patch, at: vec2f) -> Sample {
    let rows = rows_of(own.net);
    if HAS_TRIANGLES && own.is_triangle {
        return sample_triangle(rows, own.net.shape.xyz, at);
    } else if HAS_BLENDS {
        return sample_blended(rows, own.net.kind, own.net.shape, at, own.record);
    } else if HAS_QUADS {
        return sample_quad(rows, own.net.kind, own.net.shape, at);
    }
    return Sample();
}

fn in_scene(own: Patch, found: Sample) -> vec3f {
    return own.net.origin + own.net.size * found.first[0];
}
