// Evaluates one row of a patch's grid, and writes the triangles between it and the next.
//
// LANES neighbouring invocations share a row, so that their stores coalesce. The dispatch has a
// second dimension of LANES, since the first alone could pass the limit on workgroups.

@compute @workgroup_size(WORKGROUP)
fn evaluate(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) member: u32) {
    let row = group.x * WORKGROUP + (group.y * WORKGROUP + member) / LANES;
    if row >= tally.row_count {
        return;
    }
    let job = jobs[rows[row] / ROW_STRIDE];
    let i = rows[row] % ROW_STRIDE;
    let own = load_patch(job.id);
    let is_triangle = own.is_triangle;
    var correction: Correction;
    if HAS_CORRECTIONS {
        correction = load_correction(own.record);
    }
    let has_pole = (load_summary(job.id).flags & HAS_POLE) != 0u;

    let start = row_start(job.cells, is_triangle, i);
    let count = row_start(job.cells, is_triangle, i + 1u).x - start.x;
    let first_index = clusters.meshes[job.cluster].first_index + job.first_index;
    for (var j = member % LANES; j < count; j += LANES) {
        let vertex = job.first_vertex + start.x + j;
        let at = parameters(job, is_triangle, vec2(i, j));
        vertices[vertex] = vertex_at(job.id, own, correction, has_pole, at);

        let index = first_index + 3u * (start.y + 2u * j);
        if i < job.cells.x && j + 1u < count {
            write_triangle(index, vertex + vec3(0u, count, 1u));
            if !is_triangle || j + 2u < count {
                write_triangle(index + 3u, vertex + vec3(1u, count, count + 1u));
            }
        }
    }
}

// A node of the grid. One on the border moves to the nearest sample of its side.
fn parameters(job: Job, is_triangle: bool, node: vec2u) -> vec2f {
    let cells = job.cells;
    let last_rate = select(job.rates.w, job.rates.z, is_triangle);
    var at = vec2f(node) / vec2f(cells);
    if node.y == 0u {
        at.x = snapped(node.x, cells.x, job.rates.x);
    } else if node.x == 0u {
        at.y = 1.0 - snapped(cells.y - node.y, cells.y, last_rate);
    } else if node.x + select(0u, node.y, is_triangle) == cells.x {
        at.y = snapped(node.y, cells.y, job.rates.y);
        at.x = select(1.0, 1.0 - at.y, is_triangle);
    } else if node.y == cells.y {
        at.x = 1.0 - snapped(cells.x - node.x, cells.x, job.rates.z);
    }
    return at;
}

fn snapped(k: u32, steps: u32, rate: u32) -> f32 {
    return f32(snap(k, steps, rate)) / f32(rate);
}

fn vertex_at(id: u32, own: Patch, correction: Correction, has_pole: bool, at: vec2f) -> Vertex {
    let inside = select(at, off_border(at, own.is_triangle), has_pole);
    var found = sample_patch(own, inside);
    if HAS_CORRECTIONS && own.is_triangle {
        found = corrected(found, correction, vec3(max(1.0 - inside.x - inside.y, 0.0), inside));
    }
    let size = own.net.size;
    let du = found.first[1];
    let dv = found.first[2];
    let area = max(length(cross(du, dv)), 1e-18);
    let normal = cross(du, dv) / area;

    var value = 0.0;
    let bending = normal * found.second;
    if MEAN_CURVATURE {
        let metric = vec3(dot(dv, dv), -2.0 * dot(du, dv), dot(du, du));
        value = dot(bending, metric) / (2.0 * area * area) / size;
    } else if GAUSSIAN_CURVATURE {
        value = (bending.x * bending.z - bending.y * bending.y) / (area * area) / (size * size);
    } else if DISTANCE {
        value = distance_at(id, at);
    }
    return Vertex(in_scene(own, found), bitcast<u32>(value), pack_normal(normal), pack2x16unorm(at), tag_of(id, own.is_triangle));
}

// A pole has no tangent plane of its own, so take the one just inside. Only border vertices move,
// and `stitch` replaces their positions. Curvature needs more room than a normal.
fn off_border(at: vec2f, is_triangle: bool) -> vec2f {
    let inset = select(1e-3, 2e-2, MEAN_CURVATURE || GAUSSIAN_CURVATURE);
    let centre = vec2(select(0.5, 1.0 / 3.0, is_triangle));
    let to_far_side = 1.0 - select(max(at.x, at.y), at.x + at.y, is_triangle);
    return select(at, mix(at, centre, inset), min(min(at.x, at.y), to_far_side) < 1e-6);
}

// Interpolates the grid of distances that the host measured on this patch.
fn distance_at(id: u32, at: vec2f) -> f32 {
    let cells = view.distance_cells;
    let cell = min(vec2u(at * f32(cells)), vec2(cells - 1u));
    let share = at * f32(cells) - vec2f(cell);
    let low = (id * (cells + 1u) + cell.x) * (cells + 1u) + cell.y;
    let high = low + cells + 1u;
    let near = bitcast<vec2f>(vec2(word(distance_table, low), word(distance_table, low + 1u)));
    let far = bitcast<vec2f>(vec2(word(distance_table, high), word(distance_table, high + 1u)));
    let across = mix(near, far, share.x);
    return mix(across.x, across.y, share.y);
}
