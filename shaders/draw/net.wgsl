// A patch's control net, straight from its packed form: 24 lines, then 16 dots. One instance a patch.
// A patch of a cage has its quad of the cage instead, which takes the first four of each.

@vertex
fn net(@builtin(vertex_index) index: u32, @location(0) id: u32) -> Fragment {
    let summary = load_summary(id);
    let part = index / 6u;
    let places = select(quad_part(part), triangle_part(part), summary.kind == TRIANGLE);
    let packed = load_net(id);
    var start = vec4(in_view(control_point(packed, places.x)), 0.0);
    var end = vec4(in_view(control_point(packed, places.y)), 0.0);
    let caged = texel(cage_table, 0u).xy;
    let is_caged = id - caged.x < caged.y;
    if is_caged {
        if part % 24u >= 4u {
            return Fragment(vec4(2.0, 2.0, 2.0, 1.0), vec2(0.0), vec2(0.0), vec4(0.0));
        }
        start = cage_vertex(id - caged.x, summary, part % 4u);
        end = cage_vertex(id - caged.x, summary, (part + u32(part < 24u)) % 4u);
    }

    // Thinner, then fainter, as the patch shrinks to where its net is no longer listed.
    let radius = summary.sphere.w / (view.line_scale * pixel_at(-in_view(summary.sphere.xyz).z));
    let opacity = smoothstep(SMALLEST_NET, 2.0 * SMALLEST_NET, radius);
    let width = clamp(radius / select(40.0, 25.0, is_caged), 0.4, 1.0) * select(1.4, 7.0, part >= 24u);
    let colour = select(NET_LINE, NET_POINT, part >= 24u);
    return stroke(index % 6u, start, end, width, vec4(colour, opacity));
}

// A quad's is the sum of the differences up to it.
fn control_point(packed: PackedNet, place: u32) -> vec3f {
    let all_four = vec4(0u, 1u, 2u, 3u);
    let is_quad = vec4(packed.kind != TRIANGLE);
    let u = vec4f((all_four == vec4(place / 4u)) | (is_quad & (all_four < vec4(place / 4u))));
    let v = vec4f((all_four == vec4(place % 4u)) | (is_quad & (all_four < vec4(place % 4u))));
    return packed.origin + packed.size * (u * mat3x4(v * packed.x, v * packed.y, v * packed.z));
}

// In a hollow a cage lies under its surface. A vertex shows wherever the patch's corner does.
fn cage_vertex(quad: u32, summary: Summary, k: u32) -> vec4f {
    let x = 1u + 3u * quad;
    let position = bitcast<vec3f>(vec3(texel(cage_table, x)[k], texel(cage_table, x + 1u)[k], texel(cage_table, x + 2u)[k]));
    return vec4(in_view(position), 2.0 * distance(position, load_corner(summary.corners[k]).position));
}

fn quad_part(part: u32) -> vec2u {
    let along_u = vec2(part, part + 4u);
    let along_v = vec2(0u, 1u) + (part - 12u) + (part - 12u) / 3u;
    return select(select(along_u, along_v, part >= 12u), vec2(part - 24u), part >= 24u);
}

// A triangle has 18 lines and 10 dots; the parts left over are dots that others cover.
fn triangle_part(part: u32) -> vec2u {
    if part < 9u {
        // Around the border.
        return vec2(part, (part + 1u) % 9u);
    } else if part < 15u {
        // To the middle point.
        var from_sides = array(1u, 2u, 4u, 5u, 7u, 8u);
        return vec2(from_sides[part - 9u], 9u);
    } else if part < 18u {
        // Across a corner.
        return (vec2(8u, 1u) + 3u * (part - 15u)) % 9u;
    }
    return vec2(select(0u, (part - 24u) % 10u, part >= 24u));
}
