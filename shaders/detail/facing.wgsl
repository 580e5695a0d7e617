// Whether a patch is on the far side of a solid, where the near side hides it.

// `corners` are the stand-ins of the patch's own, and a flat patch is drawn as their polygon.
fn faces_away(summary: Summary, corners: vec4u, is_flat: bool) -> bool {
    let outward = f32((summary.flags & FRONT_IS_OUTSIDE) != 0u) - f32((summary.flags & BACK_IS_OUTSIDE) != 0u);
    // An edit may have pushed one side through the other.
    if outward == 0.0 || is_edited(summary.sphere) {
        return false;
    }
    if is_flat {
        return all(outward * windings(corners) <= vec4(0.0));
    }
    let centre = in_view(summary.sphere.xyz);
    let axis = outward * (view.to_view * vec4(summary.cone.xyz, 0.0)).xyz;
    let parallax = select(0.0, summary.sphere.w / length(centre), is_perspective());
    if summary.cone.w >= 1.0 || -dot(axis, towards_eye(centre)) <= summary.cone.w + parallax {
        return false;
    }
    // A corner that slid stretches the patch to where it now is.
    let facings = vec4(facing(corners.x), facing(corners.y), facing(corners.z), facing(corners.w));
    return all((corners == summary.corners) | (outward * facings < vec4(0.0)));
}

// Positive if the front of the surface is seen at a corner.
fn facing(index: u32) -> f32 {
    let corner = load_corner(index);
    let normal = (view.to_view * vec4(unpack_normal(corner.normal), 0.0)).xyz;
    return dot(normal, towards_eye(in_view(corner.position)));
}

// For the triangle at each corner of a polygon, a number that is positive if its front is seen.
fn windings(corners: vec4u) -> vec4f {
    let a = in_view(load_corner(corners.x).position);
    let b = in_view(load_corner(corners.y).position);
    let c = in_view(load_corner(corners.z).position);
    let d = in_view(load_corner(corners.w).position);
    let all_four = vec4(winding(d, a, b), winding(a, b, c), winding(b, c, d), winding(c, d, a));
    // A fused multiply-add need not give 0 for a triangle with no area.
    let has_area = (corners != corners.yzwx) & (corners != corners.wxyz);
    return select(vec4(0.0), all_four, has_area);
}

fn winding(a: vec3f, b: vec3f, c: vec3f) -> f32 {
    return dot(cross(b - a, c - a), select(vec3(0.0, 0.0, 1.0), -a, is_perspective()));
}
