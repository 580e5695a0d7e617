// A scan as it is: flat triangles, or a disc for each point of a cloud.
//
// Its own colours have entry points of their own, since whatever is interpolated costs time.

@group(1) @binding(0) var picture: texture_2d<f32>;
@group(1) @binding(1) var filtering: sampler;
@group(2) @binding(0) var<storage, read> coordinates: array<f32>;
@group(2) @binding(1) var<storage, read> indices: array<u32>;
// Three words a vertex: the twin of `Look` in src/render/scene/scan/soup.rs.
@group(2) @binding(2) var<storage, read> looks: array<u32>;

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) seen: vec3f,
    // In a triangle, barycentric. On a disc, x and y from its centre, in radii.
    @location(1) local: vec3f,
}

struct Coloured {
    @builtin(position) clip: vec4f,
    // The fourth numbers of these two are the place in the picture.
    @location(0) seen: vec4f,
    @location(1) local: vec4f,
    // Linear if it is lit by the studio, and otherwise sRGB.
    @location(2) colour: vec3f,
}

struct Numbered {
    @builtin(position) clip: vec4f,
    @location(0) seen: vec3f,
    @location(1) @interpolate(flat) part: u32,
}

@vertex
fn facet(@location(0) position: vec3f) -> Fragment {
    return corner(position, vec3(1.0));
}

// Follows the indices itself, so that each triangle has its own corners to draw wires from.
@vertex
fn wired(@builtin(vertex_index) index: u32) -> Fragment {
    return indexed_corner(index);
}

@vertex
fn disc(@builtin(vertex_index) index: u32, @location(0) position: vec3f) -> Fragment {
    return around_disc(index, position);
}

@vertex
fn coloured_facet(@location(0) position: vec3f, @location(1) look: vec3u) -> Coloured {
    return coloured(corner(position, vec3(1.0)), look);
}

@vertex
fn coloured_wired(@builtin(vertex_index) index: u32) -> Coloured {
    let k = 3u * indices[index];
    return coloured(indexed_corner(index), vec3(looks[k], looks[k + 1u], looks[k + 2u]));
}

@vertex
fn coloured_disc(
    @builtin(vertex_index) index: u32,
    @location(0) position: vec3f,
    @location(1) look: vec3u,
) -> Coloured {
    return coloured(around_disc(index, position), look);
}

// Each part is drawn as the instance of its number.
@vertex
fn numbered_facet(@builtin(instance_index) part: u32, @location(0) position: vec3f) -> Numbered {
    let seen = in_view(position);
    return Numbered(project(seen), seen, part);
}

@vertex
fn numbered_disc(@builtin(vertex_index) index: u32, @location(0) position: vec3f) -> Numbered {
    let around = around_disc(index, position);
    return Numbered(around.clip, around.seen, 0u);
}

fn corner(position: vec3f, local: vec3f) -> Fragment {
    let seen = in_view(position);
    return Fragment(project(seen), seen, local);
}

fn indexed_corner(index: u32) -> Fragment {
    let x = 3u * indices[index];
    return corner(vec3(coordinates[x], coordinates[x + 1u], coordinates[x + 2u]), barycentric_of(index));
}

// One triangle around each disc.
fn around_disc(index: u32, position: vec3f) -> Fragment {
    let local = mat3x2(0.0, 2.0, -1.732, -1.0, 1.732, -1.0) * barycentric_of(index);
    let centre = in_view(position);
    let pixel = view.line_scale * pixel_at(-centre.z);
    let radius = select(clamp(view.point_radius, 0.7 * pixel, LARGEST_DOT * pixel), pixel, OVERLAY);
    let seen = centre + vec3(select(radius, 0.0, CUT && kept_by(centre) < 0.0) * local, 0.0);
    return Fragment(project(seen), seen, vec3(local, 0.0));
}

fn coloured(plain: Fragment, look: vec3u) -> Coloured {
    let own = unpack4x8unorm(look.x);
    let at = bitcast<vec2f>(look.yz);
    var colour = select(encode(view.colour.rgb), own.rgb, own.a > 0.5);
    if !SAMPLED {
        colour = decode(colour);
    }
    return Coloured(plain.clip, vec4(plain.seen, at.x), vec4(plain.local, at.y), colour);
}

@fragment
fn shade(in: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let albedo = select(view.colour.rgb, decode(OVERLAY_COLOUR), OVERLAY);
    return select(1.0, 0.55, OVERLAY) * finished(albedo, in.seen, in.local, is_front);
}

@fragment
fn shade_coloured(in: Coloured, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    var albedo = in.colour;
    if SAMPLED && !CLOUD {
        albedo *= textureSample(picture, filtering, vec2(in.seen.w, in.local.w)).rgb;
    }
    return finished(albedo, in.seen.xyz, in.local.xyz, is_front);
}

fn finished(albedo: vec3f, seen: vec3f, local: vec3f, is_front: bool) -> vec4f {
    var colour = albedo;
    if !CLOUD {
        let normal = normalize(cross(normalize(dpdy(seen)), normalize(dpdx(seen))));
        colour = own_light(albedo, normal, towards_eye(seen));
    }
    if WIREFRAME {
        colour = with_wires(colour, local);
    }
    if CUT && !CLOUD && !OVERLAY {
        colour = with_cut(colour, seen, !is_front);
    }
    if CLOUD {
        if dot(local, local) > 1.0 {
            discard;
        }
    } else {
        discard_if_cut(seen);
    }
    return vec4(for_screen(colour), 1.0);
}

@fragment
fn identify(in: Numbered) -> @location(0) vec4u {
    if !CLOUD {
        discard_if_cut(in.seen);
    }
    return vec4(bitcast<vec3u>(in.seen), 1u + in.part);
}
