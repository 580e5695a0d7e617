// Blended patches: the twin of src/surface/blend/, whose `packed.rs` lays out their records.
//
// The shader that includes this defines `fn record_texel(index: u32) -> vec4f` to read them. With
// `BLENDS_HAVE_EDGES` false, the code for sharp vertices, rims and poles is left out.
//
// At an irregular vertex itself the derivatives are those of its quadric, so they give its normal
// and its curvature. A pole has neither, as on a plain patch.

// f(u) · g(v).
fn outer(f: Jet, g: Jet) -> Partials {
    return Partials(vec3(f.x * g.x, f.y * g.x, f.x * g.y), vec3(f.z * g.x, f.y * g.y, f.x * g.z));
}

// A curve with its two derivatives, as a surface that is constant across it.
fn extruded(curve: mat3x3f, along_v: bool) -> Sample {
    let v = f32(along_v);
    let u = 1.0 - v;
    return Sample(
        mat3x3(curve[0], u * curve[1], v * curve[1]),
        mat3x3(u * curve[2], vec3(0.0), v * curve[2]),
    );
}

// One parameter as a corner sees it. Derivatives are by the patch's own parameter.
struct BlendAxis {
    t: Jet,
    // The corner's share of the surface.
    fade: Jet,
    // The weights of the three steps from the corner. The columns are as in `step_weights`.
    steps: mat3x3f,
}

fn blend_axis(both: vec2f, steps: mat3x4f, is_far: bool) -> BlendAxis {
    let t = select(both, both.yx, is_far);
    let sign = select(1.0, -1.0, is_far);
    let product = t.x * t.y;
    let fade = Jet(
        t.y * t.y * t.y * (1.0 + t.x * (3.0 + 6.0 * t.x)),
        -30.0 * sign * product * product,
        60.0 * product * (t.x - t.y),
    );
    return BlendAxis(Jet(t.x, sign, 0.0), fade, mat3x3(
        select(steps[0].yzw, 1.0 - steps[0].wzy, is_far),
        select(steps[1].yzw, -steps[1].wzy, is_far),
        select(steps[2].yzw, -steps[2].wzy, is_far),
    ));
}

fn either_axis(u: BlendAxis, v: BlendAxis, is_v: bool) -> BlendAxis {
    return BlendAxis(select(u.t, v.t, is_v), select(u.fade, v.fade, is_v), mat3x3(
        select(u.steps[0], v.steps[0], is_v),
        select(u.steps[1], v.steps[1], is_v),
        select(u.steps[2], v.steps[2], is_v),
    ));
}

// The twin of `Chart`: x, y and r.
struct ChartPoint {
    x: Partials,
    y: Partials,
    r: Partials,
}

fn fan_chart(weights: vec4f, a: Jet, b: Jet) -> ChartPoint {
    let square = a.x * a.x + b.x * b.x;
    let inverse = select(0.0, inverseSqrt(max(square, 1e-30)), square > 0.0);
    // At the vertex of two quads the sides span no plane, so the direction between them is taken.
    let at_vertex = select(0.0, 0.70710678, weights.w != 0.0);
    let unit = select(vec2(at_vertex), vec2(a.x, b.x) * inverse, square > 0.0);
    let product = unit.x * unit.y;
    let squares = unit.y * unit.y - unit.x * unit.x;
    // Each is r·f(θ), here with f, f′ and f + f″, plus a linear part.
    let x = weights.y * vec3(product, -squares, -3.0 * product);
    let y = weights.w * vec3(squares, 4.0 * product, -3.0 * squares);
    let signs = vec2(a.y, b.y);
    let polar = mat3x3(
        vec3(square * inverse, unit * signs),
        vec3(0.0, vec2(-unit.y, unit.x) * signs),
        inverse * vec3(unit.y * unit.y, -product * a.y * b.y, unit.x * unit.x),
    );
    let r = select(vec3(0.0, signs), polar[0], square > 0.0);
    return ChartPoint(
        Partials(x.x * polar[0] + x.y * polar[1] + weights.x * vec3(a.x + b.x, signs), x.z * polar[2]),
        Partials(y.x * polar[0] + y.y * polar[1] + weights.z * vec3(b.x - a.x, -a.y, b.y), y.z * polar[2]),
        Partials(r, polar[2]),
    );
}

fn polar_chart(weights: vec4f, a: Jet, b: Jet) -> ChartPoint {
    let s = b - 0.5 * ONE;
    let square = times(s, s);
    let x = weights.x * ONE + weights.y * square;
    let y = times(s, weights.z * ONE + weights.w * square);
    return ChartPoint(outer(a, x), outer(a, y), outer(a, ONE));
}

// The weights of 1, x and y, and of x², xy and y².
fn quadric(linear: mat3x3f, square: mat3x3f, chart: ChartPoint) -> Sample {
    let x = chart.x.first;
    let y = chart.y.first;
    let half_x = linear[1] + square[0] * x.x + square[1] * y.x;
    let half_y = linear[2] + square[2] * y.x;
    let dx = half_x + square[0] * x.x;
    let dy = half_y + square[2] * y.x + square[1] * x.x;
    let xx = chart.x.second;
    let yy = chart.y.second;
    return Sample(
        mat3x3(linear[0] + half_x * x.x + half_y * y.x, dx * x.y + dy * y.y, dx * x.z + dy * y.z),
        mat3x3(
            dx * xx.x + dy * yy.x + square * (2.0 * vec3(x.y * x.y, x.y * y.y, y.y * y.y)),
            dx * xx.y + dy * yy.y + square * vec3(2.0 * x.y * x.z, x.y * y.z + x.z * y.y, 2.0 * y.y * y.z),
            dx * xx.z + dy * yy.z + square * (2.0 * vec3(x.z * x.z, x.z * y.z, y.z * y.z)),
        ),
    );
}

fn three_vectors(first: u32) -> mat3x3f {
    return mat3x3(record_texel(first).xyz, record_texel(first + 1u).xyz, record_texel(first + 2u).xyz);
}

// The blended patch whose record starts at texel `record`, from its plain patch. `u` and `v` are
// the parameters, each with its complement, and the steps are their `step_weights`.
fn blended(plain: Sample, record: u32, u: vec2f, u_steps: mat3x4f, v: vec2f, v_steps: mat3x4f) -> Sample {
    let counts = vec2u(record_texel(record).xy);
    var sum = plain;
    var next = record + 1u;
    for (var fan = 0u; fan < counts.x; fan++) {
        let q = array(
            record_texel(next), record_texel(next + 1u), record_texel(next + 2u),
            record_texel(next + 3u), record_texel(next + 4u), record_texel(next + 5u),
        );
        next += 6u;
        let flags = u32(q[0].w);
        let a = blend_axis(u, u_steps, (flags & BLEND_FAR_U) != 0u);
        let b = blend_axis(v, v_steps, (flags & BLEND_FAR_V) != 0u);
        let weights = vec4(q[1].w, q[2].w, q[3].w, q[4].w);
        var chart = fan_chart(weights, a.t, b.t);
        if BLENDS_HAVE_EDGES && (flags & BLEND_POLAR) != 0u {
            chart = polar_chart(weights, a.t, b.t);
        }
        var own = quadric(mat3x3(q[0].xyz, q[1].xyz, q[2].xyz), mat3x3(q[3].xyz, q[4].xyz, q[5].xyz), chart);
        if BLENDS_HAVE_EDGES && (flags & BLEND_SHARP) != 0u {
            own = add_product(own, chart.r, quadric(three_vectors(next), mat3x3f(), chart));
            next += 3u;
        }
        if BLENDS_HAVE_EDGES && (flags & BLEND_RIM) != 0u {
            let along_v = (flags & BLEND_ALONG_V) != 0u;
            let along = either_axis(a, b, along_v);
            let powers = transpose(mat2x3(along.t, times(along.t, along.t)));
            let replaced = mat2x3(record_texel(next + 3u).xyz, record_texel(next + 4u).xyz) * powers;
            let rim = extruded(three_vectors(next) * along.steps - replaced, along_v);
            own = Sample(own.first + rim.first, own.second + rim.second);
            next += 5u;
        }
        sum = add_product(sum, outer(a.fade, b.fade), Sample(own.first - plain.first, own.second - plain.second));
    }
    for (var shift = 0u; shift < counts.y; shift++) {
        let first = record_texel(next);
        let second = record_texel(next + 1u).xyz;
        next += 2u;
        let flags = u32(first.w);
        let along_v = (flags & BLEND_ALONG_V) != 0u;
        let a = blend_axis(u, u_steps, (flags & BLEND_FAR_U) != 0u);
        let b = blend_axis(v, v_steps, (flags & BLEND_FAR_V) != 0u);
        // The last row along the side, and the moves of its two middle points as three steps.
        let last = transpose(either_axis(a, b, along_v).steps)[2];
        let moves = mat3x3(first.xyz, second - first.xyz, -second) * either_axis(b, a, along_v).steps;
        let share = outer(times(a.fade, select(last, ONE, along_v)), times(b.fade, select(ONE, last, along_v)));
        sum = add_product(sum, share, extruded(moves, !along_v));
    }
    return sum;
}

// As `sample_quad`, for a blended patch.
fn sample_blended(net: Net, kind: u32, shape: vec4f, at: vec2f, record: u32) -> Sample {
    let u = vec2(at.x, 1.0 - at.x);
    let v = vec2(at.y, 1.0 - at.y);
    let u_steps = step_weights(kind, shape.xy, u);
    let v_steps = step_weights(kind, shape.zw, v);
    let plain = tensor_product(net, u_steps, v_steps);
    return blended(plain, record, u, u_steps, v, v_steps);
}
