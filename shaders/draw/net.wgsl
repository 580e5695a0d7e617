// A patch's control net, straight from its record: 24 lines, then 16 dots. One instance a patch.

@vertex
fn net(@builtin(vertex_index) index: u32, @location(0) id: u32) -> Fragment {
    let record = load_record(id);
    let part = index / 6u;
    let places = select(quad_part(part), triangle_part(part), record.kind == TRIANGLE);
    let start = in_view(record.sphere.xyz + load_control_point(id, places.x));
    let end = in_view(record.sphere.xyz + load_control_point(id, places.y));

    // Thinner, then fainter, as the patch shrinks to where its net is no longer listed.
    let radius = record.sphere.w / (view.line_scale * pixel_at(-in_view(record.sphere.xyz).z));
    let opacity = smoothstep(SMALLEST_NET, 2.0 * SMALLEST_NET, radius);
    let width = clamp(radius / 40.0, 0.4, 1.0) * select(1.4, 7.0, part >= 24u);
    let colour = select(NET_LINE, NET_POINT, part >= 24u);
    return stroke(index % 6u, start, end, width, vec4(colour, opacity));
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
