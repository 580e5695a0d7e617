//! Blended cages of every sort, for the tests of several parts.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use proptest::prelude::*;
use trigsurf::design::{Cage, Design};
use trigsurf::surface::{Model, Shape};
use trigsurf::{DVec2, DVec3};

pub const QUIET: Shape = Shape::Cubic([0.2; 2]);

pub fn design_of(cage: Cage) -> Design {
    let mut design = Design::default();
    design.cages.push(cage);
    design
}

pub fn surface(cage: &Cage) -> Model {
    design_of(cage.clone()).build().unwrap()
}

pub fn blended(vertices: Vec<DVec3>, quads: Vec<[u32; 4]>) -> Cage {
    let mut cage = Cage::new(vertices, quads, QUIET);
    cage.blend = true;
    cage
}

pub fn cube() -> Cage {
    let corner = |k: u32| DVec3::from([k & 1, k >> 1 & 1, k >> 2].map(f64::from)) * 2.0 - 1.0;
    let quads =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [1, 3, 7, 5], [3, 2, 6, 7], [2, 0, 4, 6]];
    blended((0..8).map(corner).collect(), quads.to_vec())
}

/// `count` blocks of 2 by 2 quads round vertex 0, on a wavy sheet. They fill the share `turn` of a
/// whole turn, and close up if that is 1.
pub fn fan(count: u32, turn: f64) -> Cage {
    let spokes = count + u32::from(turn < 1.0);
    let number = |block: u32, i: u32, j: u32| match (i, j) {
        (0, 0) => 0,
        (0, j) => 1 + (block + 1) % spokes * 6 + (j - 1) * 3,
        (i, j) => 1 + block * 6 + (i - 1) * 3 + j,
    };
    let (mut vertices, mut quads) = (vec![DVec3::ZERO; 1 + 6 * spokes as usize], vec![]);
    for (block, i, j) in (0..6 * spokes).map(|k| (k / 6, 1 + k % 6 / 3, k % 3)) {
        let radius = f64::from(i).hypot(j.into());
        let share = f64::from(block) + f64::from(j).atan2(i.into()) / (TAU / 4.0);
        let at = radius * DVec2::from_angle(share * turn * TAU / f64::from(count));
        let height = 0.1 * at.x * (at.x + 1.0) - 0.3 * at.y.sin();
        vertices[number(block, i, j) as usize] = at.extend(height);
        if j < 2 && block < count {
            let corners = [(i - 1, j), (i, j), (i, j + 1), (i - 1, j + 1)];
            quads.push(corners.map(|(i, j)| number(block, i, j)));
        }
    }
    blended(vertices, quads)
}

/// A ball of `meridians` by `rings` vertices and two poles, with collapsed quads round those.
pub fn globe(meridians: u32, rings: u32) -> Cage {
    let vertex = |k: u32| {
        let down =
            DVec2::from_angle(f64::from(k / meridians + 1) / f64::from(rings + 1) * TAU / 2.0);
        let round = DVec2::from_angle(f64::from(k % meridians) / f64::from(meridians) * TAU);
        (down.y * round).extend(down.x)
    };
    let count = meridians * rings;
    let at = |ring: u32, k: u32| ring * meridians + k % meridians;
    let mut quads = Vec::new();
    for k in 0..meridians {
        quads.push([count, at(0, k), at(0, k + 1), count]);
        quads.extend((1..rings).map(|r| [at(r - 1, k), at(r, k), at(r, k + 1), at(r - 1, k + 1)]));
        quads.push([count + 1, at(rings - 1, k + 1), at(rings - 1, k), count + 1]);
    }
    blended((0..count).map(vertex).chain([DVec3::Z, -DVec3::Z]).collect(), quads)
}

/// Each form of irregular vertex by itself.
pub fn one_of_each() -> Vec<(String, Cage)> {
    let with = |mut cage: Cage, creases: &[[u32; 2]], corners: &[u32]| {
        (cage.creases, cage.corners) = (creases.to_vec(), corners.to_vec());
        cage
    };
    let mut all = vec![
        ("cube".to_owned(), cube()),
        ("globe".to_owned(), globe(9, 3)),
        ("crease that ends".to_owned(), with(fan(5, 1.0), &[[0, 1], [1, 4]], &[])),
        ("crease through".to_owned(), with(fan(7, 1.0), &[[0, 1], [0, 19], [1, 4], [19, 22]], &[])),
        ("tip".to_owned(), with(fan(4, 1.0), &[], &[0])),
        ("convex corner".to_owned(), with(fan(2, 0.25), &[], &[0])),
        ("concave corner".to_owned(), with(fan(3, 0.75), &[], &[0])),
    ];
    all.extend([2, 3, 5, 6, 12, 40].map(|n| (format!("valence {n}"), fan(n, 1.0))));
    all.extend([3, 4, 7].map(|k| (format!("{k} on a boundary"), fan(k, 0.5))));
    all
}

/// A bumpy sheet of random topology, with holes, creases and corners.
pub fn any_cage() -> impl Strategy<Value = Cage> {
    let shape = prop_oneof![
        (0.0..0.9).prop_map(|m| Shape::Cubic([m; 2])),
        (0.0..0.5).prop_map(|lambda| Shape::Rational([lambda; 4])),
        Just(Shape::Quadratic([0.0; 2])),
        Just(Shape::Bezier),
    ];
    (prop::collection::vec(0.0..1.0, 400), shape).prop_map(|(numbers, shape)| {
        let mut numbers = numbers.into_iter().cycle();
        let mut cage = sheet(&mut || numbers.next().unwrap());
        cage.shape = shape;
        cage
    })
}

/// A 3 by 3 grid whose cells are left out, kept, or cut along a diagonal; then each polygon is cut
/// into quads at its centre.
fn sheet(random: &mut impl FnMut() -> f64) -> Cage {
    let mut polygons = vec![vec![0, 4, 5, 1]];
    for a in [1, 2, 4, 5, 6, 8, 9, 10] {
        let [b, c, d] = [a + 4, a + 5, a + 1];
        match (8.0 * random()) as u32 {
            0 => {}
            1 | 2 => polygons.extend([vec![a, b, c], vec![a, c, d]]),
            3 | 4 => polygons.extend([vec![a, b, d], vec![b, c, d]]),
            _ => polygons.push(vec![a, b, c, d]),
        }
    }
    let mut places: Vec<_> = (0..16).map(|k| DVec2::new((k / 4).into(), (k % 4).into())).collect();
    let mut vertex = |corners: &[u32]| {
        let sum: DVec2 = corners.iter().map(|&k| places[k as usize]).sum();
        let place = sum / corners.len() as f64;
        places.iter().position(|&known| known == place).unwrap_or_else(|| {
            places.push(place);
            places.len() - 1
        }) as u32
    };
    let mut quads = Vec::new();
    for polygon in polygons {
        let (n, centre) = (polygon.len(), vertex(&polygon));
        for k in 0..n {
            let [next, last] =
                [1, n - 1].map(|step| vertex(&[polygon[k], polygon[(k + step) % n]]));
            let mut quad = [polygon[k], next, centre, last];
            quad.rotate_left((4.0 * random()) as usize);
            quads.push(quad);
        }
    }
    let mut bump = |at: DVec2| {
        let shaken = DVec3::new(random(), random(), 3.0 * random()) * 0.06;
        at.extend(0.3 * at.x.sin() * at.y.cos()) + shaken
    };
    let mut cage = blended(places.into_iter().map(&mut bump).collect(), quads.clone());
    let edges: BTreeSet<_> = quads.iter().flat_map(sides).collect();
    cage.creases = edges.into_iter().filter(|_| random() < 0.12).collect();
    cage.corners = (0..cage.vertices.len() as u32).filter(|_| random() < 0.05).collect();
    cage
}

/// The ends of a quad's sides, each with the lesser first.
pub fn sides(quad: &[u32; 4]) -> [[u32; 2]; 4] {
    [0, 1, 2, 3].map(|k| [quad[k], quad[(k + 1) % 4]]).map(|[a, b]| [a.min(b), a.max(b)])
}
