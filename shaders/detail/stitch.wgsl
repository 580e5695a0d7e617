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
    let record = load_record(job.id);
    let is_triangle = record.kind == TRIANGLE;
    if is_triangle && side == 3u {
        return;
    }
    let owner = record.owners[side];
    let edge = load_edge(owner >> 3u, (owner >> 1u) & 3u);
    let start = load_corner(job.corners[side]).position;
    let end = load_corner(job.corners[(side + 1u) % select(4u, 3u, is_triangle)]).position;
    let steps = job.cells[side % 2u];
    let rate = job.rates[side];
    for (var k = 0u; k < steps; k++) {
        let own = snap(k, steps, rate);
        let u = f32(select(own, rate - own, (owner & 1u) == 1u)) / f32(rate);
        let on_curve = edge.origin + edge.points * curve_weights(edge.kind, edge.shape, u)[0];
        let node = border_node(job.cells, is_triangle, side, k);
        let vertex = job.first_vertex + row_start(job.cells, is_triangle, node.x).x + node.y;
        vertices[vertex].position = select(select(on_curve, start, own == 0u), end, own == rate);
    }
}

struct Edge {
    origin: vec3f,
    points: mat4x3f,
    kind: u32,
    shape: vec2f,
}

fn load_edge(id: u32, side: u32) -> Edge {
    let record = load_record(id);
    let p = record.shape;
    var quad_places = QUAD_SIDES;
    var triangle_places = TRIANGLE_SIDES;
    var places = quad_places[side];
    var shapes = array(p.xy, p.zw, p.yx, p.wz);
    if record.kind == TRIANGLE {
        places = triangle_places[side];
        shapes = array(p.xy, p.yz, p.zx, p.zx);
    }
    let points = mat4x3(
        load_control_point(id, places[0]),
        load_control_point(id, places[1]),
        load_control_point(id, places[2]),
        load_control_point(id, places[3]),
    );
    return Edge(record.sphere.xyz, points, record.kind, shapes[side]);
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
