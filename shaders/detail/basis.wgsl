// The bases in single precision: the twin of src/basis/.

// A function's value and first two derivatives.
alias Jet = vec3f;

const ONE = Jet(1.0, 0.0, 0.0);
const QUARTER_TURN = 1.5707963267948966;

fn times(f: Jet, g: Jet) -> Jet {
    return Jet(f.x * g.x, f.y * g.x + f.x * g.y, f.z * g.x + 2.0 * f.y * g.y + f.x * g.z);
}

fn over(f: Jet, g: Jet) -> Jet {
    let inverse = 1.0 / g.x;
    let value = f.x * inverse;
    let slope = (f.y - value * g.y) * inverse;
    return Jet(value, slope, (f.z - 2.0 * slope * g.y - value * g.z) * inverse);
}

// sin(πu/2) on [0, 1] to 1e-7, by its series. WGSL's own `sin` may be off by 5e-4.
fn quarter_sine(u: f32) -> f32 {
    let x = QUARTER_TURN * u;
    let q = x * x;
    let tail = 1.0 / 5040.0 - q * (1.0 / 362880.0 - q * (1.0 / 39916800.0));
    return x * (1.0 - q * (1.0 / 6.0 - q * (1.0 / 120.0 - q * tail)));
}

struct Angle {
    sine: Jet,
    cosine: Jet,
}

fn angle(u: f32) -> Angle {
    let s = quarter_sine(u);
    let c = quarter_sine(1.0 - u);
    let chain = Jet(1.0, QUARTER_TURN, QUARTER_TURN * QUARTER_TURN);
    return Angle(Jet(s, c, -s) * chain, Jet(c, -s, -c) * chain);
}

// Every trigonometric b0 is (1 − s)(1 − as)(1 − bs) / (1 + cs) for some a, b and c.
fn end_function(s: Jet, kind: u32, shape: f32) -> Jet {
    let a = select(1.0, 1.0 - shape, kind == QUADRATIC);
    let b = select(shape, 0.0, kind == QUADRATIC);
    let c = select(0.0, shape, kind >= RATIONAL);
    return over(times(ONE - s, times(ONE - a * s, ONE - b * s)), ONE + c * s);
}

// The four functions as the rows; the columns are their values and two derivatives.
fn curve_weights(kind: u32, shape: vec2f, u: f32) -> mat3x4f {
    if kind == BEZIER {
        let v = 1.0 - u;
        return mat3x4(
            vec4(v * v * v, 3.0 * u * v * v, 3.0 * u * u * v, u * u * u),
            3.0 * vec4(-v * v, v * (v - 2.0 * u), u * (2.0 * v - u), u * u),
            6.0 * vec4(v, u - 2.0 * v, v - 2.0 * u, u),
        );
    }
    let at = angle(u);
    let first = end_function(at.sine, kind, shape.x);
    let last = end_function(at.cosine, kind, shape.y);
    let second = times(at.cosine, at.cosine) - first;
    return transpose(mat4x3(first, second, times(at.sine, at.sine) - last, last));
}

// Sixteen control points, four to a matrix. A triangle uses the first ten.
alias Net = array<mat4x3f, 4>;

struct Sample {
    // The position, ∂/∂u and ∂/∂v.
    first: mat3x3f,
    // ∂²/∂u², ∂²/∂u∂v and ∂²/∂v².
    second: mat3x3f,
}

fn sample_quad(net: Net, kind: u32, shape: vec4f, at: vec2f) -> Sample {
    let u = curve_weights(kind, shape.xy, at.x);
    let v = curve_weights(kind, shape.zw, at.y);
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

fn factors(coordinate: f32, shape: f32) -> Factors {
    let at = angle(coordinate);
    let near = over(2.0 * (1.0 + shape) * (ONE - at.cosine), ONE + shape * at.cosine);
    return Factors(at.sine, at.cosine, end_function(at.cosine, TRIANGLE, shape), near);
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
