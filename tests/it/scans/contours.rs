//! Slice contours, from text, OBJ and DICOM.

use std::f64::consts::PI;

use trigsurf::DVec3;

use super::files::*;
use super::*;

fn solid(loops: &[Vec<DVec3>]) -> Mesh {
    surface("a.txt", contour_text(loops)).mesh
}

fn cylinder(radius: f64, levels: &[f64]) -> Vec<Vec<DVec3>> {
    levels.iter().map(|&z| circle(z * DVec3::Z, radius, 40)).collect()
}

#[test]
fn uneven_slices_in_any_order_winding_and_plane() {
    let slice = |z: f64| circle(z * DVec3::Z, (400.0 - z * z).sqrt(), 60);
    let mut loops = [3.0, -19.5, -17.0, 12.0, -15.0, -9.0, -7.5, -1.0, 9.0, 17.0, 19.5].map(slice);
    loops.iter_mut().step_by(3).for_each(|points| points.reverse());
    let offset = DVec3::new(5e5, 6e6, 0.0);
    for point in loops.iter_mut().flatten() {
        *point = point.rotate_x(1.0).rotate_z(0.5) + offset;
    }
    let mesh = solid(&loops);
    assert_eq!(topology(&mesh), BALL);
    assert_near(volume(&mesh), ball_volume(20.0), 0.01);
    assert!(largest(&mesh, |vertex| (vertex.distance(offset) - 20.0).abs()) < 0.6);
}

#[test]
fn branches_part_and_meet_again() {
    // A standing torus, whose slices are one contour, then two, then one.
    let slice = |z: f64| {
        let half_width = move |x: f64| (36.0 - (x.hypot(z) - 15.0).powi(2)).max(0.0).sqrt();
        let (inner, outer) = ((81.0 - z * z).max(0.0).sqrt(), (441.0 - z * z).sqrt());
        let ranges = if inner > 0.0 {
            vec![(inner, outer), (-outer, -inner)]
        } else {
            vec![(-outer, outer)]
        };
        ranges.into_iter().map(move |(from, to)| {
            let place = |p: DVec3| (from + (to - from) * (p.x + 1.0) / 2.0, p.y.signum());
            let points = circle(DVec3::ZERO, 1.0, 60).into_iter().map(place);
            points.map(|(x, side)| DVec3::new(x, side * half_width(x), z)).collect::<Vec<_>>()
        })
    };
    let mesh = solid(&(-10..=10).flat_map(|k| slice(2.0 * f64::from(k))).collect::<Vec<_>>());
    assert_eq!(topology(&mesh), RING);
    assert_near(volume(&mesh), 2.0 * PI * PI * 15.0 * 36.0, 0.02);
}

#[test]
fn a_hole_may_be_a_contour_or_a_keyhole() {
    let levels = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0];
    let (outer, inner) = (cylinder(10.0, &levels), cylinder(5.0, &levels));
    let nested = solid(&[outer.clone(), inner.clone()].concat());
    assert_eq!(topology(&nested), RING);
    // The ends are capped within half a slice.
    assert!(largest(&nested, |vertex| (vertex.z - 2.5).abs()) < 3.05);
    assert_near(volume(&nested), PI * 75.0 * 5.5, 0.05);

    let keyhole = |(a, b): (&Vec<DVec3>, &Vec<DVec3>)| [a, &a[..1], b, &b[..1]].concat();
    let keyholes = outer.iter().zip(&inner).map(keyhole).collect();
    let joined = surface("a.dcm", Dicom::PLAIN.rt_structures(&[("Tube", keyholes)])).mesh;
    assert_eq!(topology(&joined), RING);
    assert_near(volume(&joined), volume(&nested), 0.002);
}

#[test]
fn a_wide_gap_parts_two_objects() {
    let loops = cylinder(5.0, &[0.0, 1.0, 2.0, 3.0, 20.0, 21.0, 22.0]);
    let Surface { mesh, notes, .. } = surface("a.txt", contour_text(&loops));
    assert_eq!(topology(&mesh), Topology { pieces: 2, ..BALL });
    assert!(notes[0].contains("1 gaps"), "{notes:?}");
}

#[test]
fn every_way_of_writing_contours_gives_one_solid() {
    let loops = cylinder(8.0, &[0.0, 2.0, 4.0, 6.0]);
    let expected = volume(&solid(&loops));
    let rows = |row: &dyn Fn(usize, DVec3) -> String| -> String {
        (0..4).flat_map(|k| loops[k].iter().map(move |&point| row(k, point) + "\n")).collect()
    };
    let vertices = rows(&|_, p| format!("v {} {} {}", p.x, p.y, p.z));
    let polyline =
        |k: usize| (0..=40).map(|i| format!(" {}", 40 * k + i % 40 + 1)).collect::<String>();
    let segment = |i: usize| format!("l {} {}\n", i / 40 * 40 + (i + 1) % 40 + 1, i + 1);
    let mut files = vec![
        (
            "a.csv",
            "Contour;X;Y;Z\n".to_owned()
                + &rows(&|k, p| format!("{k};{};{};{}", p.x, p.y, p.z)).replace('.', ","),
        ),
        (
            "a.csv",
            "z,y,x,ring\n".to_owned() + &rows(&|k, p| format!("{},{},{},r{k}", p.z, p.y, p.x)),
        ),
        (
            "a.csv",
            "x,y,z,contour\n".to_owned() + &rows(&|_, p| format!("{},{},{},1", p.x, p.y, p.z)),
        ),
        ("a.txt", rows(&|k, p| format!("{k} {} {} {}", p.x, p.y, p.z))),
        ("a.txt", contour_text(&[&loops[..], &loops[1..2]].concat())),
        (
            "a.obj",
            vertices.clone() + &(0..4).map(|k| format!("l{}\n", polyline(k))).collect::<String>(),
        ),
        ("a.obj", vertices + &(0..160).map(|i| segment(i * 7 % 160)).collect::<String>()),
    ]
    .into_iter()
    .map(|(name, text)| (name, text.into_bytes()))
    .collect::<Vec<_>>();
    for (explicit, delimited) in [(false, true), (true, false), (true, true)] {
        files.push((
            "RS.1.2.3",
            Dicom { explicit, delimited }.rt_structures(&[("A", loops.clone())]),
        ));
    }
    for (name, contents) in files {
        assert_near(volume(&surface(name, contents).mesh), expected, 1e-3);
    }
}

#[test]
fn a_structure_is_chosen_by_name() {
    let levels = [0.0, 2.0, 4.0];
    let structures =
        [("Heart", cylinder(4.0, &levels)), ("Lt Lung", cylinder(9.0, &levels)), ("Scar", vec![])];
    let choose = |name: Option<&str>| {
        let mut options = ReadOptions::default();
        options.roi = name.map(str::to_owned);
        read_with("a.dcm", Dicom::PLAIN.rt_structures(&structures), &options)
    };
    assert_eq!(choose(Some("Heart")).unwrap().bounds().max.x, 4.0);
    assert_eq!(choose(Some("lt lung")).unwrap().bounds().max.x, 9.0);
    let names = "\"Heart\", \"Lt Lung\", \"Scar\" (empty)";
    assert_refused(choose(None).unwrap().surface(), &["ReadOptions::roi", names]);
    assert_refused(choose(Some("Liver")), &["Liver", names]);
    assert_refused(choose(Some("Scar")), &["no closed contours"]);
}

#[test]
fn contours_that_outline_no_solid_are_refused() {
    let refused = |loops: Vec<Vec<DVec3>>, words| {
        let file = Dicom::PLAIN.rt_structures(&[("A", loops)]);
        assert_refused(scan("a.dcm", file).unwrap().surface(), words);
    };
    refused(cylinder(5.0, &[1.0]), &["one slice"]);
    let mut warped = cylinder(5.0, &[0.0, 1.0, 2.0]);
    warped[1][7].z += 3.0;
    refused(warped, &["contour 2", "not flat"]);
}
