// A scan as it is: flat triangles, or a disc for each point of a cloud.

@group(1) @binding(0) var<storage, read> coordinates: array<f32>;
@group(1) @binding(1) var<storage, read> indices: array<u32>;

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) seen: vec3f,
    // In a triangle, barycentric. On a disc, x and y from its centre, in radii.
    @location(1) local: vec3f,
}

@vertex
fn facet(@location(0) position: vec3f) -> Fragment {
    let seen = in_view(position);
    return Fragment(project(seen), seen, vec3(1.0));
}

// Follows the indices itself, so that each triangle has its own corners to draw wires from.
@vertex
fn wired(@builtin(vertex_index) index: u32) -> Fragment {
    let x = 3u * indices[index];
    let seen = in_view(vec3(coordinates[x], coordinates[x + 1u], coordinates[x + 2u]));
    return Fragment(project(seen), seen, barycentric_of(index));
}

// One triangle around each disc.
@vertex
fn disc(@builtin(vertex_index) index: u32, @location(0) position: vec3f) -> Fragment {
    let local = mat3x2(0.0, 2.0, -1.732, -1.0, 1.732, -1.0) * barycentric_of(index);
    let centre = in_view(position);
    let pixel = view.line_scale * pixel_at(-centre.z);
    let radius = select(clamp(view.point_radius, 0.7 * pixel, LARGEST_DOT * pixel), pixel, OVERLAY);
    let seen = centre + vec3(radius * local, 0.0);
    return Fragment(project(seen), seen, vec3(local, 0.0));
}

@fragment
fn shade(in: Fragment) -> @location(0) vec4f {
    let albedo = select(view.colour.rgb, decode(OVERLAY_COLOUR), OVERLAY);
    let alpha = select(1.0, 0.55, OVERLAY);
    if CLOUD {
        if dot(in.local, in.local) > 1.0 {
            discard;
        }
        return alpha * vec4(encode(albedo), 1.0);
    }
    let normal = normalize(cross(normalize(dpdy(in.seen)), normalize(dpdx(in.seen))));
    var colour = lit(albedo, normal, towards_eye(in.seen));
    if WIREFRAME {
        colour = with_wires(colour, in.local);
    }
    return alpha * vec4(encode(colour), 1.0);
}

@fragment
fn identify(in: Fragment) -> @location(0) vec4u {
    return vec4(bitcast<vec3u>(in.seen), FIRST_PATCH - 1u);
}
