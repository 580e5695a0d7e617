// One patch of the model, loaded and evaluated whatever its kind.

struct Patch {
    record: Record,
    net: Net,
    is_triangle: bool,
    // Where its blend starts. For a plain patch, that is an empty one.
    blend: u32,
}

fn blend_texel(index: u32) -> vec4f {
    return bitcast<vec4f>(texel(blend_table, index));
}

fn is_triangular(record: Record) -> bool {
    return HAS_TRIANGLES && (!HAS_QUADS || record.kind == TRIANGLE);
}

fn load_patch(id: u32) -> Patch {
    let record = load_record(id);
    let net = Net(load_row(id, 0u), load_row(id, 1u), load_row(id, 2u), load_row(id, 3u));
    var blend = 0u;
    if HAS_BLENDS {
        blend = word(blend_table, 4u + id);
    }
    return Patch(record, net, is_triangular(record), blend);
}

// The position is from the centre of the patch's sphere.
fn sample_patch(own: Patch, at: vec2f) -> Sample {
    if HAS_TRIANGLES && own.is_triangle {
        return sample_triangle(own.net, own.record.shape.xyz, at);
    } else if HAS_BLENDS {
        return sample_blended(own.net, own.record.kind, own.record.shape, at, own.blend);
    } else if HAS_QUADS {
        return sample_quad(own.net, own.record.kind, own.record.shape, at);
    }
    return Sample();
}
