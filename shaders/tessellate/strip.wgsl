// The triangles between two chains of vertices: the twin of `Strip::fill`, in closed form.
//
// Segment k of the lower chain comes before segment j of the upper if
// (2k + 1)·span ≤ (2j + 1 + inset)·lower.segments. How many segments of the other chain come
// before a segment gives both its apex and its place in the output.

struct Chain {
    first: u32,
    last: u32,
    segments: u32,
    origin: i32,
    stride: i32,
    bend: i32,
}

struct Strip {
    lower: Chain,
    upper: Chain,
    inset: u32,
    first: u32,
}

@group(0) @binding(1) var<storage, read_write> indices: array<u32>;
@group(0) @binding(2) var<storage> jobs: array<Strip>;

fn at(chain: Chain, k: u32) -> u32 {
    let inner = chain.origin + i32(k) * chain.stride + chain.bend * i32(k * (k - 1u) / 2u);
    return select(select(u32(inner), chain.last, k == chain.segments), chain.first, k == 0u);
}

fn store(triangle: u32, a: u32, b: u32, c: u32) {
    let word = batch.offset + 3u * triangle;
    indices[word] = a;
    indices[word + 1u] = b;
    indices[word + 2u] = c;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn strips(@builtin(global_invocation_id) id: vec3u) {
    let task = task(id);
    if task.job >= batch.job_count {
        return;
    }
    let strip = jobs[task.job];
    let lower = strip.lower;
    let upper = strip.upper;
    let span = upper.segments + strip.inset;
    for (var k = task.lane; k < lower.segments; k += LANES) {
        let reach = ((2u * k + 1u) * span + lower.segments - 1u) / lower.segments;
        let j = min((max(reach, strip.inset) - strip.inset) / 2u, upper.segments);
        store(strip.first + k + j, at(lower, k), at(lower, k + 1u), at(upper, j));
    }
    for (var j = task.lane; j < upper.segments; j += LANES) {
        let reach = (2u * j + 1u + strip.inset) * lower.segments / span;
        let k = min((reach + 1u) / 2u, lower.segments);
        store(strip.first + k + j, at(upper, j + 1u), at(upper, j), at(lower, k));
    }
}
