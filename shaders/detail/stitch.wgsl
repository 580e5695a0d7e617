// Puts a side's vertices on the curve of the side that owns the edge. One invocation a side.
//
// Every side on an edge runs this code on the owner's numbers, so all get the same bits.

@compute @workgroup_size(WORKGROUP)
fn stitch(@builtin(global_invocation_id) invocation: vec3u) {
    let side = invocation.x % 4u;
    if invocation.x / 4u >= tally.job_count {
        return;
    }
    let job = jobs[invocation.x / 4u];
    let summary = load_summary(job.id);
    let is_triangle = is_triangular(summary.kind);
    if is_triangle && side == 3u {
        return;
    }
    let owner = summary.owners[side];
    let owning = load_patch(owner >> 3u);
    let next = (side + 1u) % select(4u, 3u, is_triangle);
    let start = load_corner(job.corners[side]);
    let end = load_corner(job.corners[next]);
    let steps = job.cells[side % 2u];
    let rate = job.rates[side];
    for (var k = 0u; k < steps; k++) {
        let own = snap(k, steps, rate);
        let u = f32(select(own, rate - own, (owner & 1u) == 1u)) / f32(rate);
        var position = select(start.position, end.position, own == rate);
        if own != 0u && own != rate {
            let at = on_side(owning.is_triangle, (owner >> 1u) & 3u, u);
            position = in_scene(owning, sample_patch(owning, at));
        }
        let node = border_node(job.cells, is_triangle, side, k);
        let vertex = job.first_vertex + row_start(job.cells, is_triangle, node.x).x + node.y;
        vertices[vertex].position = position;
        if HAS_TINTS {
            vertices[vertex].value = select(select(0u, end.tints, own == rate), start.tints, own == 0u);
        }
        // A corner that slid takes the normal of where it is, as its neighbours there do.
        if own == 0u && job.corners[side] != summary.corners[side] {
            vertices[vertex].normal = start.normal;
        } else if own == rate && job.corners[next] != summary.corners[next] {
            vertices[vertex].normal = end.normal;
        }
    }
}

// The parameters a share `t` of the way along `side`.
fn on_side(is_triangle: bool, side: u32, t: f32) -> vec2f {
    var places = array(vec2(t, 0.0), vec2(1.0, t), vec2(1.0 - t, 1.0), vec2(0.0, 1.0 - t));
    if is_triangle {
        places[1].x -= t;
        places[2] = places[3];
    }
    return places[side];
}

// The node of the grid that is `k` steps along `side`.
fn border_node(cells: vec2u, is_triangle: bool, side: u32, k: u32) -> vec2u {
    let last = vec2(0u, cells.y - k);
    var nodes = array(vec2(k, 0u), vec2(cells.x, k), vec2(cells.x - k, cells.y), last);
    if is_triangle {
        nodes[1].x -= k;
        nodes[2] = last;
    }
    return nodes[side];
}
