// The bases in single precision: the twin of src/basis/. `Shader::with_bases` adds this file
// and its constants. Compilers drop the derivatives that a caller does not read.
//
// A parameter comes as (t, 1 − t), so that a caller who can give both exactly gets exact ends.

// A function's value and first two derivatives.
alias Jet = vec3f;

const ONE = Jet(1.0, 0.0, 0.0);
const QUARTER_TURN = 1.5707963267948966;

fn times(f: Jet, g: Jet) -> Jet {
    return Jet(f.x * g.x, f.y * g.x + f.x * g.y, f.z * g.x + 2.0 * f.y * g.y + f.x * g.z);
}

// sin(πt/2) on [0, 1], exact at both ends and within 4e-9 between before rounding.
// WGSL's own sine may err by 2⁻¹¹.
fn quarter_sine(t: vec2f) -> vec2f {
    let square = t * t;
    let tail = (-0.000150646931 * square + 0.00452123287) * square - 0.0751670185;
    return t + t * (1.0 - square) * (tail * square + 0.570796287);
}

// A function of s, and its first two derivatives by s, for two values of s.
struct Ends {
    value: vec2f,
    slope: vec2f,
    bend: vec2f,
}

// The first function of every trigonometric basis is (1 − s)(1 − ps)(1 − qs) / (1 + λs).
fn end_functions(kind: u32, shape: vec2f, s: vec2f) -> Ends {
    let p = select(vec2(1.0), 1.0 - shape, kind == QUADRATIC);
    let q = select(shape, vec2(0.0), kind == QUADRATIC);
    let lambda = select(vec2(0.0), shape, kind == RATIONAL);
    let a = 1.0 - s;
    let b = 1.0 - p * s;
    let c = 1.0 - q * s;
    let reciprocal = 1.0 / (1.0 + lambda * s);
    let value = a * b * c * reciprocal;
    let slope = -(b * c + a * (p * c + q * b) + lambda * value) * reciprocal;
    return Ends(value, slope, 2.0 * (p * c + q * b + p * q * a - lambda * slope) * reciprocal);
}

// The weights of a row's first point and of its three steps: 1, 1 − b0, b2 + b3 and b3. The
// columns are their values and two derivatives. `shape` holds the parameters of the two ends.
fn step_weights(kind: u32, shape: vec2f, t: vec2f) -> mat3x4f {
    if kind == BEZIER {
        let square = t * t;
        return mat3x4(
            vec4(1.0, 1.0 - square.y * t.y, square.x * (1.0 + 2.0 * t.y), square.x * t.x),
            3.0 * vec4(0.0, square.y, 2.0 * t.x * t.y, square.x),
            6.0 * vec4(0.0, -t.y, t.y - t.x, t.x),
        );
    }
    // The last function is the first with the cosine for the sine, so both are worked out at once.
    let s = quarter_sine(t);
    let ends = end_functions(kind, shape, s);
    let slope = -ends.slope * s.yx;
    let bend = ends.bend * s.yx * s.yx - ends.slope * s;
    return mat3x4(
        vec4(1.0, 1.0 - ends.value.x, s.x * s.x, ends.value.y),
        QUARTER_TURN * vec4(0.0, slope.x, 2.0 * s.x * s.y, slope.y),
        QUARTER_TURN * QUARTER_TURN * vec4(0.0, -bend.x, 2.0 * (s.y * s.y - s.x * s.x), bend.y),
    );
}

// The twin of its namesake in src/surface/packed.rs. Entry 4i + j of a net is in column i, row j.
struct PackedNet {
    x: mat4x4f,
    y: mat4x4f,
    z: mat4x4f,
    origin: vec3f,
    size: f32,
    fallback: vec3f,
    kind: u32,
    shape: vec4f,
}

// The same sixteen entries, four to a matrix. A triangle uses the first ten.
alias Net = array<mat4x3f, 4>;

fn rows_of(net: PackedNet) -> Net {
    return Net(row_of(net, 0u), row_of(net, 1u), row_of(net, 2u), row_of(net, 3u));
}

fn row_of(net: PackedNet, column: u32) -> mat4x3f {
    return transpose(mat3x4(net.x[column], net.y[column], net.z[column]));
}

struct Sample {
    // The position, ∂/∂u and ∂/∂v.
    first: mat3x3f,
    // ∂²/∂u², ∂²/∂u∂v and ∂²/∂v².
    second: mat3x3f,
}

// A function of (u, v), with derivatives in the order of a `Sample`'s.
struct Partials {
    first: vec3f,
    second: vec3f,
}

// `sum` + w · s.
fn add_product(sum: Sample, w: Partials, s: Sample) -> Sample {
    let p = s.first[0];
    let du = s.first[1];
    let dv = s.first[2];
    let first = mat3x3(vec3(0.0), w.first.y * p, w.first.z * p);
    let second = mat3x3(
        w.second.x * p + 2.0 * w.first.y * du,
        w.second.y * p + w.first.y * dv + w.first.z * du,
        w.second.z * p + 2.0 * w.first.z * dv,
    );
    return Sample(sum.first + w.first.x * s.first + first, sum.second + w.first.x * s.second + second);
}

fn sample_quad(net: Net, kind: u32, shape: vec4f, at: vec2f) -> Sample {
    let u = step_weights(kind, shape.xy, vec2(at.x, 1.0 - at.x));
    let v = step_weights(kind, shape.zw, vec2(at.y, 1.0 - at.y));
    return tensor_product(net, u, v);
}

fn tensor_product(net: Net, u: mat3x4f, v: mat3x4f) -> Sample {
    let r = array(net[0] * v, net[1] * v, net[2] * v, net[3] * v);
    let value = mat4x3(r[0][0], r[1][0], r[2][0], r[3][0]) * u;
    let dv = mat4x3(r[0][1], r[1][1], r[2][1], r[3][1]) * u;
    let dvv = mat4x3(r[0][2], r[1][2], r[2][2], r[3][2]) * u[0];
    return Sample(mat3x3(value[0], value[1], dv[0]), mat3x3(value[2], dv[1], dvv));
}

// The factors of the triangle's functions that depend on one barycentric coordinate.
struct Factors {
    sine: Jet,
    cosine: Jet,
    corner: Jet,
    near: Jet,
}

fn factors(t: f32, shape: f32) -> Factors {
    let s = quarter_sine(vec2(t, 1.0 - t));
    let chain = Jet(1.0, QUARTER_TURN, QUARTER_TURN * QUARTER_TURN);
    let cosine = Jet(s.y, -s.x, -s.y) * chain;
    let corner = end_functions(RATIONAL, vec2(shape), s);
    let reciprocal = 1.0 / (1.0 + shape * s.y);
    let gain = 2.0 * (1.0 + shape) * reciprocal;
    let slope = -gain * (1.0 + shape) * reciprocal;
    return Factors(
        Jet(s.x, s.y, -s.x) * chain,
        cosine,
        composed(Jet(corner.value.y, corner.slope.y, corner.bend.y), cosine),
        composed(Jet(gain * (1.0 - s.y), slope, -2.0 * shape * slope * reciprocal), cosine),
    );
}

// f(g), where `f` has its derivatives by g.
fn composed(f: Jet, g: Jet) -> Jet {
    return Jet(f.x, f.y * g.y, f.z * g.y * g.y + f.y * g.z);
}

// Adds `p` times a(1 − x − y) · b(x) · c(y).
fn add_term(sum: ptr<function, Sample>, p: vec3f, a: Jet, b: Jet, c: Jet) {
    let along_x = times(Jet(a.x, -a.y, a.z), b) * c.x;
    let along_y = times(Jet(a.x, -a.y, a.z), c) * b.x;
    let mixed = (a.z * b.x - a.y * b.y) * c.x + (a.x * b.y - a.y * b.x) * c.y;
    (*sum).first += mat3x3(along_x.x * p, along_x.y * p, along_y.y * p);
    (*sum).second += mat3x3(along_x.z * p, mixed * p, along_y.z * p);
}

fn sample_triangle(net: Net, shape: vec3f, at: vec2f) -> Sample {
    let u = factors(1.0 - at.x - at.y, shape.x);
    let v = factors(at.x, shape.y);
    let w = factors(at.y, shape.z);
    var sum = Sample();
    add_term(&sum, net[0][0], u.corner, ONE, ONE);
    add_term(&sum, net[0][1], u.near, v.sine, w.cosine);
    add_term(&sum, net[0][2], u.sine, v.near, w.cosine);
    add_term(&sum, net[0][3], ONE, v.corner, ONE);
    add_term(&sum, net[1][0], u.cosine, v.near, w.sine);
    add_term(&sum, net[1][1], u.cosine, v.sine, w.near);
    add_term(&sum, net[1][2], ONE, ONE, w.corner);
    add_term(&sum, net[1][3], u.sine, v.cosine, w.near);
    add_term(&sum, net[2][0], u.near, v.cosine, w.sine);
    add_term(&sum, net[2][1], 2.0 * u.sine, v.sine, w.sine);
    return sum;
}
