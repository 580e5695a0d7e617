// Chooses each patch's corners and rates. One workgroup a cluster.
//
// A corner's stand-in depends on that corner alone, and a side's rate on that edge alone.
// Neighbours therefore agree without asking each other, and no crack can open.

@compute @workgroup_size(CLUSTER)
fn plan(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) member: u32) {
    let cluster = clusters.visible[group.x];
    place(cluster, member, planned_for(cluster, member));
}

fn planned_for(cluster: u32, member: u32) -> Planned {
    let slot = cluster * CLUSTER + member;
    if slot < view.first_slot || slot >= view.end_slot {
        return Planned();
    }
    let id = word(order_table, slot);
    if id >= HIDDEN {
        return Planned();
    }
    let summary = load_summary(id);
    let segments = tally.switches.segments;
    var job = Job(summary.corners, vec4(segments), vec2(segments), 0u, 0u, id, cluster);
    if segments == 0u {
        if !is_in_frustum(summary.sphere) {
            return Planned();
        }
        choose_rates(&job, summary);
        job.corners = stand_ins(summary.corners);
    }
    let is_flat = all(job.cells == vec2(1u));
    if is_flat && has_no_area(job.corners) {
        return Planned();
    }
    if tally.switches.shows_nets != 0u {
        mark_net(slot, summary.sphere);
    }
    if tally.switches.skips_backs != 0u && faces_away(summary, job.corners, is_flat) {
        return Planned();
    }
    let is_from_corners = is_flat && tally.switches.corners_suffice != 0u && (summary.flags & OWN_NORMALS) == 0u;
    // Most quads that merging leaves have lost a corner.
    let flat_form = select(FLAT_QUAD, FLAT_TRIANGLE, any(repeated(job.corners)));
    return Planned(job, select(GRID, flat_form, is_from_corners), summary.kind == TRIANGLE, true);
}

// An edge's error is its bend over the square of its rate.
fn rates_for(bends: vec4f, chords: vec4f, tolerances: vec4f) -> vec4u {
    let rates = ceil(max(sqrt(bends / tolerances), chords / (LONGEST * tolerances)));
    return vec4u(clamp(rates, vec4(1.0), vec4(f32(MOST_SEGMENTS))));
}

fn choose_rates(job: ptr<function, Job>, summary: Summary) {
    var chords: vec4f;
    var tolerances: vec4f;
    var nearest = 1e30;
    for (var side = 0u; side < 4u; side++) {
        // In the order of their indices, so that both neighbours round alike.
        let ends = vec2(summary.corners[side], summary.corners[(side + 1u) % 4u]);
        let a = load_corner(min(ends.x, ends.y)).position;
        let b = load_corner(max(ends.x, ends.y)).position;
        let depth = -max(in_view(a).z, in_view(b).z);
        chords[side] = distance(a, b);
        tolerances[side] = tolerance_at(depth - summary.side_bends[side]);
        nearest = min(nearest, depth);
    }
    let of_sides = rates_for(summary.side_bends, chords, tolerances);
    // A triangle's summary repeats its last corner, so its third side comes fourth.
    let rates = select(of_sides, of_sides.xyww, summary.kind == TRIANGLE);

    // The patch is within its sphere, and also within its bends of its corners.
    let by_corners = tolerance_at(nearest - summary.bends.x - summary.bends.y);
    let tolerance = max(by_corners, tolerance_near(summary.sphere.xyz, summary.sphere.w));
    let inside = rates_for(summary.bends.xyxy, vec4(0.0), vec4(tolerance)).xy;
    let cells = max(inside, max(rates.xy, rates.zw));
    (*job).rates = rates;
    (*job).cells = select(cells, vec2(max(cells.x, cells.y)), summary.kind == TRIANGLE);
}

// Climbs the hierarchy from each corner for as long as the tolerance allows.
fn stand_ins(corners: vec4u) -> vec4u {
    var reached = corners;
    loop {
        let next = vec4(climb(reached.x), climb(reached.y), climb(reached.z), climb(reached.w));
        if all(next == reached) {
            break;
        }
        reached = next;
    }
    return reached;
}

fn climb(index: u32) -> u32 {
    let corner = load_corner(index);
    return select(index, corner.parent, corner.slack <= merging_tolerance_near(corner.position, 0.0));
}

// The twin of the function in src/render/detail/hierarchy.rs.
fn has_no_area(c: vec4u) -> bool {
    return c.x == c.z || c.y == c.w || all(c.xz == c.yw) || all(c.xy == c.wz);
}
