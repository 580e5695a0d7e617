// The buffers that the passes share, and the rules on which all of them must agree.

// The twins of `Switches` and `Tally` in src/render/detail/passes.rs.
struct Switches {
    segments: u32,
    corners_suffice: u32,
    skips_backs: u32,
    shows_nets: u32,
}

struct Tally {
    switches: Switches,
    coarsening: f32,
    attempt: u32,
    is_accepted: u32,
    overflowed: atomic<u32>,
    patches: atomic<u32>,
    vertices: atomic<u32>,
    indices: atomic<u32>,
    jobs: atomic<u32>,
    rows: atomic<u32>,
    // `jobs` and `rows` of the plan that was accepted. On Direct3D an atomic load is a write.
    job_count: u32,
    row_count: u32,
}

const NET_WORDS = CLUSTER / 32u;

// Where a cluster's patches are in the buffers.
struct ClusterMesh {
    // How many quads and triangles are drawn from their corners alone, and their first vertex.
    flats: vec2u,
    first_vertex: u32,
    // Those of its jobs included.
    index_count: u32,
    first_index: u32,
}

struct Clusters {
    meshes: array<ClusterMesh, MOST_CLUSTERS>,
    visible: array<u32, MOST_CLUSTERS>,
    // A bit for each slot, set if its patch is large enough on screen for its net to be drawn.
    has_net: array<atomic<u32>, NET_WORDS * MOST_CLUSTERS>,
}

// A patch to evaluate on a grid of `cells`, whose border is snapped to the `rates` of its sides.
struct Job {
    corners: vec4u,
    rates: vec4u,
    cells: vec2u,
    first_vertex: u32,
    // Counted from the first of its cluster.
    first_index: u32,
    id: u32,
    cluster: u32,
}

// The twin of the offsets in `Launch`, in the same file.
struct Launches {
    clusters: atomic<u32>,
    rest_of_plan: array<u32, 2>,
    flats: array<u32, 3>,
    evaluate: array<u32, 3>,
    stitch: array<u32, 3>,
    surface: array<u32, 5>,
    wireframe: array<u32, 4>,
    nets: array<u32, 4>,
}

@group(2) @binding(0) var<storage, read_write> tally: Tally;
@group(2) @binding(1) var<storage, read_write> clusters: Clusters;
@group(2) @binding(2) var<storage, read_write> jobs: array<Job>;
// A job's index times ROW_STRIDE, plus a row of its grid.
@group(2) @binding(3) var<storage, read_write> rows: array<u32>;
@group(2) @binding(4) var<storage, read_write> vertices: array<Vertex>;
@group(2) @binding(5) var<storage, read_write> indices: array<u32>;
// The patches whose control nets are drawn.
@group(2) @binding(6) var<storage, read_write> nets: array<u32>;
@group(3) @binding(0) var<storage, read_write> launches: Launches;

const ROW_STRIDE = 2u * MOST_SEGMENTS;

// The distance that the mesh may deviate from the surface, at this depth and beyond.
fn tolerance_at(depth: f32) -> f32 {
    return view.pixel_error * tally.coarsening * pixel_at(depth);
}

// The same, anywhere within `reach` of `position`.
fn tolerance_near(position: vec3f, reach: f32) -> f32 {
    return tolerance_at(-in_view(position).z - reach);
}

// The tolerance for the hierarchy. It falls to nothing at the edited patches, and so steeply
// that no corner outside them can slide to one among them.
fn merging_tolerance_near(position: vec3f, reach: f32) -> f32 {
    let clearance = distance(position, view.edited.xyz) - view.edited.w - reach;
    return min(tolerance_near(position, reach), clearance / SLIDE);
}

// Whether a sphere reaches the edited patches.
fn is_edited(sphere: vec4f) -> bool {
    return distance(sphere.xyz, view.edited.xyz) <= sphere.w + view.edited.w;
}

// Whether any of a sphere can be seen, after its corners have slid.
fn is_in_frustum(sphere: vec4f) -> bool {
    let reach = sphere.w + 2.0 * SLIDE * tolerance_near(sphere.xyz, -sphere.w);
    let centre = in_view(sphere.xyz);
    return all(vec4(centre, 1.0) * view.sides > vec4(-reach)) && kept_by(centre) > -reach;
}

// Where row `i` of a grid starts, among its vertices and among its triangles.
fn row_start(cells: vec2u, is_triangle: bool, i: u32) -> vec2u {
    let full = vec2(i * (cells.y + 1u), 2u * i * cells.y);
    return full - select(vec2(0u), vec2((i * i - i) / 2u, i * i), is_triangle);
}

// The sample of a side with `rate` segments that is nearest to step `k` of `steps` along it.
// A side has no more segments than the grid, so every sample is the nearest to some step.
fn snap(k: u32, steps: u32, rate: u32) -> u32 {
    return (2u * k * rate + steps) / (2u * steps);
}

fn write_triangle(first: u32, corners: vec3u) {
    indices[first] = corners.x;
    indices[first + 1u] = corners.y;
    indices[first + 2u] = corners.z;
}
