//! `mesh --edge-length`.

use trigsurf::DVec3;

use crate::support::Scratch;

struct Even {
    report: serde_json::Value,
    triangles: Vec<[DVec3; 3]>,
    /// Each corner's position and normal.
    corners: Vec<[DVec3; 2]>,
}

fn even(scratch: &Scratch, model: &str, flags: &[&str]) -> Even {
    let report = scratch.json(&[&["mesh", model, "-o", "even.obj"], flags].concat());
    let models = tobj::load_obj(scratch.path("even.obj"), &Default::default()).unwrap().0;
    let mut corners = Vec::new();
    for tobj::Model { mesh, .. } in &models {
        let at = |list: &[f64], index: u32| DVec3::from_slice(&list[3 * index as usize..]);
        let pairs = mesh.indices.iter().zip(&mesh.normal_indices);
        corners.extend(pairs.map(|(&v, &n)| [at(&mesh.positions, v), at(&mesh.normals, n)]));
    }
    let triangles =
        corners.as_chunks::<3>().0.iter().map(|own| own.map(|corner| corner[0])).collect();
    Even { report, triangles, corners }
}

impl Even {
    fn sides(&self) -> impl Iterator<Item = [DVec3; 3]> {
        self.triangles.iter().flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]])
    }

    fn least_angle(&self) -> f64 {
        self.sides()
            .map(|[a, b, c]| (b - a).angle_between(c - a).to_degrees())
            .fold(180.0, f64::min)
    }

    fn mean_side(&self) -> f64 {
        self.sides().map(|[a, b, _]| a.distance(b)).sum::<f64>() / self.corners.len() as f64
    }
}

#[test]
fn a_sphere_with_poles_gets_even_triangles_on_its_true_surface() {
    let scratch = Scratch::new();
    let mesh = even(&scratch, "example:sphere", &["--edge-length", "0.2"]);
    assert_eq!(mesh.report["closed"], true);
    assert!(
        mesh.least_angle() > 25.0 && (mesh.mean_side() / 0.2 - 1.0).abs() < 0.15,
        "{}",
        mesh.report
    );
    for [position, normal] in &mesh.corners {
        assert!((position.length() - 1.0).abs() < 1e-6 && normal.distance(*position) < 1e-3);
    }
    let fine = even(&scratch, "example:sphere", &["--edge-length", "0.5", "--tolerance", "0.004"]);
    let depth = |&[a, b, c]: &[DVec3; 3]| {
        let points =
            (0..=8).flat_map(|i| (0..=8 - i).map(move |j| [i, j].map(|k| f64::from(k) / 8.0)));
        points.map(|[u, v]| 1.0 - (a + u * (b - a) + v * (c - a)).length()).fold(0.0, f64::max)
    };
    let deepest = fine.triangles.iter().map(depth).fold(0.0, f64::max);
    assert!((0.002..0.004).contains(&deepest) && fine.least_angle() >= 20.0, "{deepest}");
}

#[test]
fn creases_corners_and_boundaries_are_kept() {
    let scratch = Scratch::new();
    // A box with no lid, 4 by 3 by 2.
    let corners =
        (0..8).map(|k| format!("v {} {} {}\n", 4 * (k & 1), 3 * (k >> 1 & 1), 2 * (k >> 2)));
    let rest = "f 1 3 4 2\nf 1 2 6 5\nf 2 4 8 6\nf 4 3 7 8\nf 3 1 5 7\n\
        t crease 16/1/0 0 1 1 3 3 2 2 0 0 4 1 5 2 6 3 7 10\nt corner 8/1/0 0 1 2 3 4 5 6 7 10\n";
    scratch.write("box.obj", String::from_iter(corners) + rest);
    let mesh = even(&scratch, "box.obj", &["--edge-length", "0.45"]);
    let area: f64 =
        mesh.triangles.iter().map(|&[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum();
    assert!((area - 40.0).abs() < 1e-4 && mesh.least_angle() >= 20.0, "{area}: {}", mesh.report);
    assert!(mesh.corners.iter().all(|[_, normal]| normal.abs().max_element() > 1.0 - 1e-5));
    assert!((mesh.mean_side() / 0.45 - 1.0).abs() < 0.15);
}

#[test]
fn a_fit_keeps_its_parts_and_a_thin_ring_its_shape() {
    let scratch = Scratch::new();
    let mesh = even(&scratch, "example:pelvis", &["--edge-length", "2%"]);
    let [model, found] =
        ["example:pelvis", "even.obj"].map(|name| scratch.json(&["inspect", name]));
    assert!(mesh.least_angle() >= 20.0 && found["holes"] == 0, "{}", mesh.report);
    for (own, meshed) in [0, 1, 2].map(|k| (&model["parts"][k], &found["parts"][k])) {
        let share = meshed["volume"].as_f64().unwrap() / own["volume"].as_f64().unwrap();
        assert!(own["name"] == meshed["name"] && (0.85..1.02).contains(&share), "{share}");
    }
    even(&scratch, "example:torus", &["--edge-length", "30%"]);
    let ring = scratch.json(&["inspect", "even.obj"]);
    assert!(ring["crossings"] == 0 && ring["volume"].as_f64().unwrap() > 0.0, "{ring}");
    scratch.fails(&["mesh", "example:torus", "-o", "a.stl", "--edge-length", "1e-6"], &["limit"]);
}
