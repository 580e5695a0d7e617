//! Networks of triangles to be corrected, and their seams measured from positions alone.

use std::collections::HashMap;

use trigsurf::design::Design;
use trigsurf::io::model::example;
use trigsurf::surface::{Model, Patch, Shape};
use trigsurf::{DVec2, DVec3};

pub const CORNERS: [DVec2; 3] = [DVec2::ZERO, DVec2::X, DVec2::Y];

/// A number from −1 to 1 that seems random.
fn scatter(seed: usize) -> f64 {
    (43758.5453 * (12.9898 * seed as f64 + 1.0).sin()).fract()
}

/// The icosahedron, sheared, with a shape parameter for each vertex and its middle points moved
/// by up to `roughness`. Every third patch faces the other way, if it `has_flips`.
pub fn lumpy(roughness: f64, has_flips: bool) -> Design {
    let mut design = example("icosahedron").unwrap();
    for (index, patch) in design.patches.iter_mut().enumerate() {
        let mut indices = patch.indices().to_vec();
        design.points[indices[9] as usize] +=
            roughness * DVec3::from([0, 1, 2].map(|axis| scatter(3 * index + axis)));
        if has_flips && index % 3 == 0 {
            indices[1..9].reverse();
        }
        let shape = [0, 3, 6].map(|place| scatter(100 + indices[place] as usize).abs());
        *patch = Patch::new(Shape::Triangle(shape), &indices).unwrap();
    }
    design.points.iter_mut().for_each(|p| *p = DVec3::new(1.4 * p.x + 0.3 * p.y, p.y, 0.8 * p.z));
    design
}

/// A rational quad with a triangle on each side, a crease at no seam's end, and kinks between.
pub fn star() -> Design {
    let mut design = Design::default();
    let height = |k: usize| if [5, 6, 9, 10].contains(&k) { 0.6 + 0.3 * scatter(k) } else { 0.0 };
    design.points.extend((0..16).map(|k| DVec3::new((k / 4) as f64, (k % 4) as f64, height(k))));
    let quad = Shape::Rational([0.2, 0.9, 0.5, 0.0]);
    design.patches.push(Patch::new(quad, &Vec::from_iter(0..16)).unwrap());
    let sides: [([u32; 4], [f64; 2]); 4] = [
        ([12, 8, 4, 0], [0.9, 0.2]),
        ([15, 14, 13, 12], [0.0, 0.5]),
        ([3, 7, 11, 15], [0.2, 0.9]),
        ([0, 1, 2, 3], [0.5, 0.0]),
    ];
    for (edge, [lambda, mu]) in sides {
        let [a, b] = [edge[0], edge[3]].map(|k| design.points[k as usize]);
        let apex = a.midpoint(b) + DVec3::Z.cross(b - a);
        let on = |from: DVec3, share: f64, rise: f64| from.lerp(apex, share) + rise * DVec3::Z;
        let first = design.points.len() as u32;
        design.points.extend([on(b, 0.3, 0.0), on(b, 0.7, 0.4), on(a, 1.0, 0.7), on(a, 0.7, 0.3)]);
        design.points.extend([on(a, 0.3, 0.0), on(a.midpoint(b), 0.33, 0.2)]);
        let indices = Vec::from_iter(edge.into_iter().chain(first..first + 6));
        design.patches.push(Patch::new(Shape::Triangle([lambda, mu, 0.3]), &indices).unwrap());
    }
    design.blend_triangles = true;
    design
}

pub fn plain(design: &Design) -> Model {
    let mut design = design.clone();
    design.blend_triangles = false;
    design.build().unwrap()
}

/// The largest angle in degrees along each seam, from differences of positions inside each patch.
/// Its two patches must share its control points by index.
pub fn seam_angles(model: &Model) -> Vec<f64> {
    const QUAD: [[usize; 4]; 4] = [[0, 4, 8, 12], [12, 13, 14, 15], [15, 11, 7, 3], [3, 2, 1, 0]];
    const TRIANGLE: [[usize; 4]; 3] = [[0, 1, 2, 3], [3, 4, 5, 6], [6, 7, 8, 0]];
    let mut edges = HashMap::<_, Vec<_>>::new();
    for (index, patch) in model.patches().iter().enumerate() {
        let (sides, corners) = match patch.shape() {
            Shape::Triangle(_) => (&TRIANGLE[..], &CORNERS[..]),
            _ => (&QUAD[..], &[DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y][..]),
        };
        for (k, places) in sides.iter().enumerate() {
            let [_, a, b, _] = places.map(|place| patch.indices()[place]);
            let ends = [corners[k], corners[(k + 1) % corners.len()]];
            let ends = if a < b { ends } else { [ends[1], ends[0]] };
            edges.entry([a.min(b), a.max(b)]).or_default().push((index, ends));
        }
    }
    // The unit vector into a patch, square to its side.
    let inward = |(patch, [from, to]): (usize, [DVec2; 2]), t: f64| {
        const STEP: f64 = 1e-5;
        let point = |at: DVec2| model.evaluate(patch, at.x, at.y).position;
        let slope = |at: DVec2, way: DVec2| {
            let [a, b, c] = [0.0, 1.0, 2.0].map(|k| point(at + k * STEP * way));
            4.0 * (b - a) - (c - a)
        };
        let at = from.lerp(to, t);
        slope(at, DVec2::splat(0.3) - at).reject_from(slope(at, to - from)).normalize()
    };
    let angle = |sides: &Vec<_>| {
        let angles = [0.01, 0.07, 0.2, 0.35, 0.5, 0.65, 0.8, 0.93, 0.99].map(|t| {
            let [a, b] = [inward(sides[0], t), -inward(sides[1], t)];
            a.cross(b).length().atan2(a.dot(b)).to_degrees()
        });
        assert!(angles.iter().all(|angle| angle.is_finite()), "{sides:?}");
        angles.into_iter().fold(0.0, f64::max)
    };
    edges.values().filter(|sides| sides.len() == 2).map(angle).collect()
}

pub fn largest_angle(model: &Model) -> f64 {
    seam_angles(model).into_iter().reduce(f64::max).expect("there is a seam")
}

#[track_caller]
pub fn assert_g1(name: &str, model: &Model) {
    let largest = largest_angle(model);
    assert!(largest < 0.01, "{name}: {largest}°");
}
