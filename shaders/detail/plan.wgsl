// Chooses each patch's corners and rates, and allocates its mesh. One workgroup a cluster.
//
// A corner's stand-in depends on that corner alone, and a side's rate on that edge alone.
// Neighbours therefore agree without asking each other, and no crack can open.

@compute @workgroup_size(CLUSTER)
fn plan(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) member: u32) {
    let slot = clusters.visible[group.x] * CLUSTER + member;
    if slot < view.first_slot || slot >= view.end_slot {
        return;
    }
    let id = word(order_table, slot);
    if id >= HIDDEN {
        return;
    }
    let record = load_record(id);
    var job = Job(record.corners, vec4(tally.switches.segments), vec2(tally.switches.segments), 0u, 0u, id);
    if tally.switches.segments == 0u {
        if !is_in_frustum(record.sphere) {
            return;
        }
        choose_rates(&job, record);
        job.corners = stand_ins(record.corners);
    }
    let is_flat = all(job.cells == vec2(1u));
    if is_flat && has_no_area(job.corners) {
        return;
    }
    if tally.switches.shows_nets != 0u {
        mark_net(slot, record.sphere);
    }
    if tally.switches.skips_backs != 0u && faces_away(record, job.corners, is_flat) {
        return;
    }
    let is_triangle = record.kind == TRIANGLE;
    let is_from_corners = is_flat && tally.switches.corners_suffice != 0u && (record.flags & OWN_NORMALS) == 0u;
    // Most quads that merging leaves have lost a corner.
    let has_three_sides = is_triangle || (is_from_corners && any(job.corners == job.corners.yzwx));
    let size = vec2(
        row_start(job.cells, has_three_sides, job.cells.x + 1u).x,
        3u * row_start(job.cells, has_three_sides, job.cells.x).y,
    );
    atomicAdd(&tally.patches, 1u);
    job.first_vertex = atomicAdd(&tally.vertices, size.x);
    job.first_index = atomicAdd(&tally.indices, size.y);
    if !fits(job.first_vertex, size.x, arrayLength(&vertices))
        || !fits(job.first_index, size.y, arrayLength(&indices)) {
        return;
    }
    if is_from_corners {
        write_flat(job, is_triangle);
    } else {
        enqueue(job);
    }
}

// An edge's error is its bend over the square of its rate.
fn rates_for(bends: vec4f, chords: vec4f, tolerances: vec4f) -> vec4u {
    let rates = ceil(max(sqrt(bends / tolerances), chords / (LONGEST * tolerances)));
    return vec4u(clamp(rates, vec4(1.0), vec4(f32(MOST_SEGMENTS))));
}

fn choose_rates(job: ptr<function, Job>, record: Record) {
    var chords: vec4f;
    var tolerances: vec4f;
    var nearest = 1e30;
    for (var side = 0u; side < 4u; side++) {
        // In the order of their indices, so that both neighbours round alike.
        let ends = vec2(record.corners[side], record.corners[(side + 1u) % 4u]);
        let a = load_corner(min(ends.x, ends.y)).position;
        let b = load_corner(max(ends.x, ends.y)).position;
        let depth = -max(in_view(a).z, in_view(b).z);
        chords[side] = distance(a, b);
        tolerances[side] = tolerance_at(depth - record.side_bends[side]);
        nearest = min(nearest, depth);
    }
    let of_sides = rates_for(record.side_bends, chords, tolerances);
    // A triangle's record repeats its last corner, so its third side comes fourth.
    let rates = select(of_sides, of_sides.xyww, record.kind == TRIANGLE);

    // The patch is within its sphere, and also within its bends of its corners.
    let by_corners = tolerance_at(nearest - record.bends.x - record.bends.y);
    let tolerance = max(by_corners, tolerance_near(record.sphere.xyz, record.sphere.w));
    let inside = rates_for(record.bends.xyxy, vec4(0.0), vec4(tolerance)).xy;
    let cells = max(inside, max(rates.xy, rates.zw));
    (*job).rates = rates;
    (*job).cells = select(cells, vec2(max(cells.x, cells.y)), record.kind == TRIANGLE);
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

fn fits(first: u32, count: u32, capacity: u32) -> bool {
    let has_room = first <= capacity && count <= capacity - first;
    if !has_room {
        atomicStore(&tally.overflowed, 1u);
    }
    return has_room;
}

// Most patches of a large model end here, and their nets are never read.
fn write_flat(job: Job, is_triangle: bool) {
    let first = job.first_vertex;
    let tag = tag_of(job.id, is_triangle);
    // Starts after a corner that is the same as the next, if there is one, and leaves that out.
    let repeats = job.corners == job.corners.yzwx;
    let start = select(select(select(0u, 1u, repeats.x), 2u, repeats.y), 3u, repeats.z);
    vertices[first] = corner_vertex(job.corners, start, tag);
    vertices[first + 1u] = corner_vertex(job.corners, (start + 1u) % 4u, tag);
    vertices[first + 2u] = corner_vertex(job.corners, (start + 2u) % 4u, tag);
    write_triangle(job.first_index, first + vec3(0u, 1u, 2u));
    if !any(repeats) {
        vertices[first + 3u] = corner_vertex(job.corners, 3u, tag);
        write_triangle(job.first_index + 3u, first + vec3(0u, 2u, 3u));
    }
}

fn corner_vertex(corners: vec4u, k: u32, tag: u32) -> Vertex {
    let corner = load_corner(corners[k]);
    let parameters = vec2(f32(k == 1u || k == 2u), f32(k >= 2u));
    return Vertex(corner.position, corner.tints, corner.normal, pack2x16unorm(parameters), tag);
}

fn enqueue(job: Job) {
    let row_count = job.cells.x + 1u;
    let place = atomicAdd(&tally.jobs, 1u);
    let first_row = atomicAdd(&tally.rows, row_count);
    if fits(place, 1u, arrayLength(&jobs)) && fits(first_row, row_count, arrayLength(&rows)) {
        jobs[place] = job;
        for (var row = 0u; row < row_count; row++) {
            rows[first_row + row] = place * ROW_STRIDE + row;
        }
    }
}
