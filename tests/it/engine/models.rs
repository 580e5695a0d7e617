//! Small models with awkward topology, built point by point.

use std::f64::consts::TAU;
use std::hash::{DefaultHasher, Hash, Hasher};

use proptest::prelude::*;
use trigsurf::DVec3;
use trigsurf::surface::{Model, Patch, Shape};

pub const CIRCULAR: Shape = Shape::Cubic([0.0; 2]);

/// Every patch gets points of its own, so seams must be found by position.
pub fn from_nets(nets: impl IntoIterator<Item = (Shape, Vec<DVec3>)>) -> Model {
    let (mut points, mut patches) = (Vec::new(), Vec::new());
    for (shape, net) in nets {
        let indices: Vec<u32> = (points.len() as u32..).take(net.len()).collect();
        patches.push(Patch::new(shape, &indices).unwrap());
        points.extend(net);
    }
    Model::new(points, patches).unwrap()
}

pub fn quad_net(point: impl Fn(usize, usize) -> DVec3) -> Vec<DVec3> {
    (0..16).map(|place| point(place / 4, place % 4)).collect()
}

/// The flat net on three or four corners, which run anticlockwise.
pub fn flat_net(corners: &[DVec3]) -> Vec<DVec3> {
    match *corners {
        [a, b, c] => [300, 210, 120, 30, 21, 12, 3, 102, 201, 111]
            .map(|n| (a * (n / 100) as f64 + b * (n / 10 % 10) as f64 + c * (n % 10) as f64) / 3.0)
            .to_vec(),
        [a, b, c, d] => quad_net(|i, j| {
            a.lerp(b, i as f64 / 3.0).lerp(d.lerp(c, i as f64 / 3.0), j as f64 / 3.0)
        }),
        _ => panic!("not a triangle or a quad"),
    }
}

pub fn polyhedron(
    corners: &[DVec3],
    faces: &[&[usize]],
    quad: impl Fn(usize) -> Shape,
    lambda: f64,
) -> Model {
    from_nets(faces.iter().enumerate().map(|(index, face)| {
        let shape = if face.len() == 3 { Shape::Triangle([lambda; 3]) } else { quad(index) };
        (shape, flat_net(&face.iter().map(|&k| corners[k]).collect::<Vec<_>>()))
    }))
}

pub const CUBE_FACES: [&[usize]; 6] =
    [&[0, 2, 3, 1], &[4, 5, 7, 6], &[0, 1, 5, 4], &[2, 6, 7, 3], &[0, 4, 6, 2], &[1, 3, 7, 5]];

pub fn cube_corners() -> Vec<DVec3> {
    (0..8).map(|k| DVec3::new((k & 1).into(), (k >> 1 & 1).into(), (k >> 2).into())).collect()
}

/// The unit cube.
pub fn cube(shape: impl Fn(usize) -> Shape) -> Model {
    polyhedron(&cube_corners(), &CUBE_FACES, shape, 0.0)
}

/// A cube with a pyramid for a roof: quads beside triangles.
pub fn house(lambda: f64) -> Model {
    let corners = [cube_corners(), vec![DVec3::new(0.5, 0.5, 1.7)]].concat();
    let mut faces = CUBE_FACES.to_vec();
    faces.splice(1..2, [&[4, 5, 8][..], &[5, 7, 8], &[7, 6, 8], &[6, 4, 8]]);
    polyhedron(&corners, &faces, |_| Shape::Rational([lambda; 4]), lambda)
}

/// Two patches with all their edges in common.
pub fn pillow(sides: usize) -> Model {
    let outline = &[DVec3::ZERO, DVec3::X, DVec3::new(1.0, 1.0, 0.0), DVec3::Y][..sides];
    let shape = if sides == 3 { Shape::Triangle([0.3; 3]) } else { Shape::Bezier };
    let inner: &[usize] = if sides == 3 { &[9] } else { &[5, 6, 9, 10] };
    from_nets([0.5, -0.5].map(|height| {
        let mut corners = outline.to_vec();
        if height < 0.0 {
            corners.reverse();
        }
        let mut net = flat_net(&corners);
        inner.iter().for_each(|&place| net[place].z = height);
        (shape, net)
    }))
}

/// A torus of as few as one patch, whose edges are then loops.
pub fn torus(columns: usize, rows: usize) -> Model {
    from_nets((0..columns * rows).map(|patch| {
        let net = quad_net(|i, j| {
            let u = TAU * (3 * (patch / rows) + i) as f64 / (3 * columns) as f64;
            let v = TAU * (3 * (patch % rows) + j) as f64 / (3 * rows) as f64;
            DVec3::new((3.0 + v.cos()) * u.cos(), (3.0 + v.cos()) * u.sin(), v.sin())
        });
        (Shape::Cubic([0.2; 2]), net)
    }))
}

/// Profiles of (radius, height), running upwards, turned about the z axis.
pub fn revolved(profiles: &[[[f64; 2]; 4]]) -> Model {
    let quarter = [[1.0, 0.0], [1.0, 0.5], [0.5, 1.0], [0.0, 1.0]];
    from_nets(profiles.iter().flat_map(|profile| {
        (0..4).map(move |turns| {
            let net = quad_net(|i, j| {
                let [x, y] = (0..turns).fold(quarter[i], |[x, y], _| [-y, x]);
                DVec3::new(profile[j][0] * x, profile[j][0] * y, profile[j][1])
            });
            (CIRCULAR, net)
        })
    }))
}

/// The unit sphere, exactly, with a pole at each end.
pub fn sphere() -> Model {
    revolved(&[
        [[0.0, -1.0], [0.5, -1.0], [1.0, -0.5], [1.0, 0.0]],
        [[1.0, 0.0], [1.0, 0.5], [0.5, 1.0], [0.0, 1.0]],
    ])
}

/// A cone of radius and height 1, on a flat base.
pub fn cone() -> Model {
    revolved(&[
        [[0.0, 0.0], [0.25, 0.0], [0.75, 0.0], [1.0, 0.0]],
        [[1.0, 0.0], [0.75, 0.25], [0.25, 0.75], [0.0, 1.0]],
    ])
}

/// Closed models, each with its name and its Euler number.
pub fn closed() -> Vec<(&'static str, Model, i64)> {
    let same_functions = [CIRCULAR, Shape::Quadratic([0.0; 2]), Shape::Rational([0.0; 4])];
    vec![
        ("cube", cube(|face| same_functions[face % 3]), 2),
        ("house", house(0.4), 2),
        ("sphere", sphere(), 2),
        ("cone", cone(), 2),
        ("quad pillow", pillow(4), 2),
        ("triangle pillow", pillow(3), 2),
        ("torus 1x1", torus(1, 1), 0),
        ("torus 2x1", torus(2, 1), 0),
        ("torus 2x2", torus(2, 2), 0),
        ("torus 3x2", torus(3, 2), 0),
        ("torus 4x3", torus(4, 3), 0),
    ]
}

pub fn moved(model: &Model, to: impl Fn(DVec3) -> DVec3) -> Model {
    Model::new(model.points().iter().copied().map(to).collect(), model.patches().to_vec()).unwrap()
}

/// Moves each point by a random amount that depends on its position, so that seams stay closed.
/// Few move far, which makes neighbouring patches need unlike rates.
pub fn dented(model: &Model, seed: u64, depth: f64) -> Model {
    moved(model, |point| {
        let random = |axis: u8| {
            let mut hasher = DefaultHasher::new();
            (seed, axis, (point * 1e6).round().as_i64vec3()).hash(&mut hasher);
            hasher.finish() as f64 / u64::MAX as f64
        };
        point + depth * random(3).powi(8) * (DVec3::from([0, 1, 2].map(random)) - 0.5)
    })
}

pub fn any_shape() -> impl Strategy<Value = Shape> {
    let unit = || prop_oneof![Just(0.0), Just(1.0), 0.0..1.0];
    prop_oneof![
        [-1.99..=1.0, -1.99..=1.0].prop_map(Shape::Cubic),
        [unit(), unit()].prop_map(Shape::Quadratic),
        [unit(), unit(), unit(), unit()].prop_map(Shape::Rational),
        Just(Shape::Bezier),
        [unit(), unit(), unit()].prop_map(Shape::Triangle),
    ]
}

pub fn any_point() -> impl Strategy<Value = DVec3> {
    [-1.0..1.0, -1.0..1.0, -1.0..1.0].prop_map(DVec3::from)
}

/// One patch of any shape on any net.
pub fn any_patch() -> impl Strategy<Value = Model> {
    (any_shape(), prop::collection::vec(any_point(), 16)).prop_map(|(shape, mut net)| {
        net.truncate(if matches!(shape, Shape::Triangle(_)) { 10 } else { 16 });
        from_nets([(shape, net)])
    })
}
