// Corrected triangles: the twin of src/surface/correction/, which has the equations and lays out
// their records. The shader that includes this defines `record_texel`.

// Keeps a quotient finite at a corner, where its numerator is zero too.
const TINY = 1e-12;

fn product(f: Partials, g: Partials) -> Partials {
    let first = vec3(f.first.x * g.first.x, f.first.x * g.first.yz + g.first.x * f.first.yz);
    let crossed = f.first.yyz * g.first.yzz + f.first.yzz * g.first.yyz;
    return Partials(first, f.first.x * g.second + g.first.x * f.second + crossed);
}

// Zero where `f` is, so that a corner has the plain patch's derivatives.
fn reciprocal_of(f: Partials) -> Partials {
    let r = select(0.0, 1.0 / max(f.first.x, TINY), f.first.x > TINY);
    let slopes = f.first.yz * r;
    return Partials(r * vec3(1.0, -slopes), r * (2.0 * slopes.xxy * slopes.xyy - r * f.second));
}

// One side's weights of the powers of x, five to an array, and the texels of its tail. They are
// loaded once and indexed only by constants, since a software adapter gathers anything else.
struct Side {
    lower: array<vec3f, 5>,
    upper: array<vec3f, 5>,
    tail: vec2u,
}

alias Correction = array<Side, 3>;

const_assert POWERS == 10u;

fn five_vectors(first: u32) -> array<vec3f, 5> {
    return array(
        record_texel(first).xyz, record_texel(first + 1u).xyz, record_texel(first + 2u).xyz,
        record_texel(first + 3u).xyz, record_texel(first + 4u).xyz,
    );
}

fn load_side(first: u32, tail: u32) -> Side {
    return Side(five_vectors(first), five_vectors(first + 5u), vec2(tail, tail + u32(record_texel(first).w)));
}

fn load_correction(record: u32) -> Correction {
    let first = load_side(record, record + 3u * POWERS);
    let second = load_side(record + POWERS, first.tail.y);
    return Correction(first, second, load_side(record + 2u * POWERS, second.tail.y));
}

// One step of Horner's rule, for a vector and its two derivatives by x.
fn horner(sum: mat3x3f, x: f32, term: vec3f) -> mat3x3f {
    return mat3x3(sum[0] * x + term, sum[1] * x + sum[0], sum[2] * x + 2.0 * sum[1]);
}

fn five_steps(sum: mat3x3f, x: f32, terms: array<vec3f, 5>) -> mat3x3f {
    let three = horner(horner(horner(sum, x, terms[4]), x, terms[3]), x, terms[2]);
    return horner(horner(three, x, terms[1]), x, terms[0]);
}

// −C and its two derivatives by x.
fn series(side: Side, x: f32) -> mat3x3f {
    var sum = five_steps(five_steps(mat3x3f(), x, side.upper), x, side.lower);
    if HAS_TAILS {
        var before = Jet(x, 1.0, 0.0);
        var now = ONE;
        for (var k = side.tail.x - POWERS; k < side.tail.y; k++) {
            let term = select(vec3(0.0), record_texel(k).xyz, k >= side.tail.x);
            sum += mat3x3(now.x * term, now.y * term, now.z * term);
            let next = 2.0 * times(Jet(x, 1.0, 0.0), now) - before;
            before = now;
            now = next;
        }
    }
    return sum;
}

// Adds the term of the side between two barycentric coordinates, whose weight is their product
// times `factor`.
fn add_side(sum: Sample, side: Side, start: Partials, end: Partials, factor: Partials) -> Sample {
    let inverse = reciprocal_of(Partials(start.first + end.first, vec3(0.0)));
    let x = product(Partials(end.first - start.first, vec3(0.0)), inverse);
    let c = series(side, x.first.x);
    let term = Sample(
        mat3x3(c[0], x.first.y * c[1], x.first.z * c[1]),
        mat2x3(c[1], c[2]) * transpose(mat2x3(x.second, x.first.yyz * x.first.yzz)),
    );
    return add_product(sum, product(product(start, end), factor), term);
}

// The corrected triangle, from its plain patch at the barycentric coordinates `b`.
fn corrected(plain: Sample, correction: Correction, b: vec3f) -> Sample {
    let w = Partials(vec3(b.x, -1.0, -1.0), vec3(0.0));
    let x = Partials(vec3(b.y, 1.0, 0.0), vec3(0.0));
    let y = Partials(vec3(b.z, 0.0, 1.0), vec3(0.0));
    let pairs = array(product(w, x), product(x, y), product(y, w));
    let each = array(product(pairs[0], pairs[0]), product(pairs[1], pairs[1]), product(pairs[2], pairs[2]));
    let squares = Partials(each[0].first + each[1].first + each[2].first, each[0].second + each[1].second + each[2].second);
    let factor = product(product(pairs[1], w), reciprocal_of(squares));

    let with_one = add_side(plain, correction[0], w, x, factor);
    return add_side(add_side(with_one, correction[1], x, y, factor), correction[2], y, w, factor);
}
