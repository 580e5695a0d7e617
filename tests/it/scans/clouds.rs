//! Point clouds.

use std::f64::consts::{PI, TAU};

use trigsurf::DVec3;

use super::*;

fn reconstruct(points: Vec<DVec3>) -> Surface {
    Scan::from_points(points, Vec::new()).surface().unwrap()
}

fn sphere(random: &mut Random, count: usize, noise: f64) -> Vec<DVec3> {
    (0..count).map(|_| 10.0 * random.direction() + noise * random.vector()).collect()
}

fn off_sphere(mesh: &Mesh) -> f64 {
    largest(mesh, |vertex| (vertex.length() - 10.0).abs())
}

#[test]
fn noise_and_strays_leave_one_closed_surface() {
    let random = &mut Random(1);
    for (count, noise, allowed) in [(4000, 0.1, 0.15), (60_000, 0.5, 0.25)] {
        let mut points = sphere(random, count, noise);
        points.extend((0..count / 10).map(|_| 18.0 * random.vector()));
        points.push(DVec3::splat(1e9));
        let Surface { mesh, notes, .. } = reconstruct(points);
        assert_eq!(topology(&mesh), BALL);
        assert_near(volume(&mesh), ball_volume(10.0), 0.01);
        assert!(off_sphere(&mesh) < allowed, "{}", off_sphere(&mesh));
        assert!(notes.iter().any(|note| note.contains("stray")), "{notes:?}");
    }
}

#[test]
fn an_open_scan_stays_open_and_ends_at_its_points() {
    let mut points = sphere(&mut Random(2), 16_000, 0.03);
    points.retain(|point| (0.0..9.0).contains(&point.z));
    let mesh = reconstruct(points).mesh;
    assert_eq!(topology(&mesh), Topology { borders: 2, ..BALL });
    assert_near(area(&mesh), 2.0 * PI * 10.0 * 9.0, 0.03);
    assert!(largest(&mesh, |vertex| (vertex.z - 4.5).abs()) < 4.5 + 0.4);
    assert!(corners(&mesh).all(|[a, b, c]| (b - a).cross(c - a).dot(a) > 0.0));
}

#[test]
fn sparse_parts_are_not_taken_for_strays() {
    let random = &mut Random(3);
    let mut points = sphere(random, 20_000, 0.0);
    points.retain(|point| random.next() < (0.16 * (point.z - 10.0)).exp());
    let mesh = reconstruct(points.repeat(3)).mesh;
    assert_eq!(topology(&mesh), BALL);
    // A tenth of the spacing where it is widest.
    assert!(off_sphere(&mesh) < 0.125, "{}", off_sphere(&mesh));
}

#[test]
fn scan_lines_far_from_the_origin_make_a_sheet_that_faces_up() {
    let offset = DVec3::new(5e5, 6e6, 100.0);
    let height = |x: f64, y: f64| 3.0 * (x / 8.0).sin() * (y / 10.0).cos();
    let point = |k: u32| (f64::from(k % 500) / 10.0, f64::from(k / 500) * 1.5);
    let points: Vec<_> =
        (0..15_000).map(point).map(|(x, y)| offset + DVec3::new(x, y, height(x, y))).collect();
    // Blank lines between open rows do not make them contours.
    let mesh =
        surface("a.xyz", points.chunks(500).map(files::xyz).collect::<Vec<_>>().join("\n")).mesh;
    assert_eq!(topology(&mesh), Topology { borders: 1, ..BALL });
    assert!(corners(&mesh).all(|[a, b, c]| (b - a).cross(c - a).z > 0.0));
    let error = largest(&mesh, |v| (v.z - offset.z - height(v.x - offset.x, v.y - offset.y)).abs());
    assert!(error < 0.1, "{error}");
}

#[test]
fn a_thin_body_keeps_both_its_sides() {
    let radii = DVec3::new(10.0, 10.0, 1.0);
    let mut random = Random(4);
    let mesh = reconstruct((0..8000).map(|_| random.direction() * radii).collect()).mesh;
    assert_eq!(topology(&mesh), BALL);
    assert_near(volume(&mesh), ball_volume(1.0) * 100.0, 0.02);
}

#[test]
fn normals_in_the_file_are_used_if_they_agree() {
    let points = sphere(&mut Random(5), 2000, 0.0);
    let volume_with = |sign: &dyn Fn(usize) -> f64| {
        let row = |(k, &p): (usize, &DVec3)| {
            let n = p * sign(k) / 10.0;
            format!("{} {} {} 200 10 10 {} {} {}\n", p.x, p.y, p.z, n.x, n.y, n.z)
        };
        volume(&surface("a.xyz", points.iter().enumerate().map(row).collect::<String>()).mesh)
    };
    assert_near(volume_with(&|_| -1.0), -ball_volume(10.0), 0.01);
    assert_near(volume_with(&|k| if k % 2 == 0 { 1.0 } else { -1.0 }), ball_volume(10.0), 0.01);
}

#[test]
fn the_surface_is_the_same_on_any_number_of_threads() {
    let points = sphere(&mut Random(6), 6000, 0.1);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| reconstruct(points.clone()).mesh)
    };
    assert!(on(1) == on(3));
}

#[test]
fn points_that_show_no_surface_are_refused() {
    let refused =
        |points, words| assert_refused(Scan::from_points(points, Vec::new()).surface(), words);
    let mut random = Random(7);
    refused(vec![DVec3::ONE; 500], &["at least 50"]);
    refused((0..500).map(|k| DVec3::X * f64::from(k)).collect(), &["not lie on a surface"]);
    refused((0..5000).map(|_| random.vector()).collect(), &["not lie on a surface"]);
    refused(vec![DVec3::NAN; 500], &["point 0"]);
}

#[test]
fn a_sudden_fall_in_density_leaves_no_slit() {
    for seed in 10..12 {
        let random = &mut Random(seed);
        let mut points = sphere(random, 15_000, 0.0);
        points.retain(|point| point.z > 0.0 || random.next() < 0.05);
        let mesh = reconstruct(points.clone()).mesh;
        assert_eq!(topology(&mesh), BALL, "{seed}");
        assert_near(area(&mesh), 400.0 * PI, 0.01);
        // Nor does one start from the edge of an open scan.
        points.retain(|point| point.x > 0.0);
        let mesh = reconstruct(points).mesh;
        assert_eq!(topology(&mesh), Topology { borders: 1, ..BALL }, "{seed}");
        assert_near(area(&mesh), 200.0 * PI, 0.08);
    }
}

#[test]
fn profiles_far_apart_make_a_tube() {
    let random = &mut Random(15);
    for rings in [10, 20] {
        let point = |_| {
            let (sin, cos) = (TAU * random.next()).sin_cos();
            DVec3::new(10.0 * cos, 10.0 * sin, 15.0 * random.below(rings) as f64)
                + 0.004 * random.vector()
        };
        let mesh = reconstruct((0..16_000).map(point).collect()).mesh;
        assert_eq!(topology(&mesh), Topology { borders: 2, ..BALL });
        assert_near(area(&mesh), TAU * 150.0 * (rings - 1) as f64, 0.02);
        assert!(largest(&mesh, |vertex| (vertex.truncate().length() - 10.0).abs()) < 0.1);
    }
}

#[test]
fn a_flat_scan_stays_in_its_plane() {
    let random = &mut Random(16);
    let points = (0..12_000).map(|_| 50.0 * random.vector().with_z(0.0));
    let mesh =
        reconstruct(points.filter(|point| (20.0..50.0).contains(&point.length())).collect()).mesh;
    assert_eq!(topology(&mesh), Topology { borders: 2, ..BALL });
    assert!(largest(&mesh, |vertex| vertex.z.abs()) < 1e-6);
}

#[test]
fn a_handle_a_few_spacings_thick_is_kept() {
    let random = &mut Random(17);
    // About 1 apart, on a tube that is 3, 4 or 5 thick.
    for radius in [1.5, 2.0, 2.5] {
        let point = |_| {
            let (turn, (sin, cos)) = (TAU * random.next(), (TAU * random.next()).sin_cos());
            let reach = 20.0 + radius * cos;
            DVec3::new(reach * turn.cos(), reach * turn.sin(), radius * sin)
        };
        let count = (TAU * 20.0 * TAU * radius) as usize;
        assert_eq!(topology(&reconstruct((0..count).map(point).collect()).mesh), RING, "{radius}");
    }
}
