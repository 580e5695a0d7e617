//! NIfTI and NRRD, by label and by level.

use trigsurf::DVec3;

use super::files::*;
use super::*;
use crate::support::data;

const CENTRE: DVec3 = DVec3::new(15.3, 16.1, 14.8);

fn ball(radius: f64) -> Vec<u8> {
    voxels(32, |index| u8::from(index.distance(CENTRE) < radius))
}

fn options(labels: &[i64], iso: Option<f64>) -> ReadOptions {
    let mut options = ReadOptions::default();
    (options.labels, options.iso) = (labels.to_vec(), iso);
    options
}

fn labelled(labels: &[i64], label_of: impl Fn(DVec3) -> u8) -> Result<Surface> {
    read_with("a.nrrd", nrrd(32, "", &voxels(32, label_of)), &options(labels, None))?.surface()
}

/// Checks the ball of radius 10, given the map from the file's coordinates back to indices.
#[track_caller]
fn assert_placed(mesh: &Mesh, voxel_volume: f64, to_index: impl Fn(DVec3) -> DVec3) {
    assert_eq!(topology(mesh), BALL);
    assert_near(volume(mesh), voxel_volume * ball_volume(10.0), 0.02);
    let error = largest(mesh, |vertex| (to_index(vertex).distance(CENTRE) - 10.0).abs());
    assert!(error < 0.25, "{error}");
}

#[test]
fn a_mask_has_no_terraces() {
    let file = nrrd(32, "", &ball(12.0));
    for options in [options(&[], None), options(&[], Some(0.5))] {
        let mesh = read_with("a.nrrd", &file, &options).unwrap().surface().unwrap().mesh;
        let tilt =
            |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a).angle_between((a + b + c) / 3.0 - CENTRE);
        let mean = corners(&mesh).map(tilt).sum::<f64>() / mesh.triangles.len() as f64;
        // The voxels' own surface is about 20° off.
        assert!(mean.to_degrees() < 1.5, "{mean}");
    }
}

#[test]
fn nrrd_directions_are_respected_even_when_mirrored() {
    let fields = "space directions: (0, 2, 0) (0.5,0,0) (0,1,3)\nspace origin: (100,-50,7)\n";
    let to_index = |p: DVec3| {
        let k = (p.z - 7.0) / 3.0;
        DVec3::new((p.y + 50.0 - k) / 2.0, (p.x - 100.0) / 0.5, k)
    };
    assert_placed(&surface("a.nrrd", nrrd(32, fields, &gzip(&ball(10.0)))).mesh, 3.0, to_index);
    let mirrored = surface("a.nrrd", nrrd(32, "spacings: 1 -2 1\n", &ball(10.0))).mesh;
    assert_placed(&mirrored, 2.0, |p| p / DVec3::new(1.0, -2.0, 1.0));
}

#[test]
fn nrrd_data_may_be_text_or_beside_the_header() {
    let expected = surface("a.nrrd", nrrd(32, "", &ball(10.0))).mesh;
    let numbers: String = ball(10.0).iter().map(|value| format!("{value}\n")).collect();
    let text = String::from_utf8(nrrd(32, "", numbers.as_bytes())).unwrap().replace("raw", "ascii");
    assert_eq!(surface("a.nrrd", text.replace('\n', "\r\n")).mesh, expected);

    let scratch = Scratch::new();
    scratch.write("b.raw", [vec![7; 5], ball(10.0)].concat());
    let header = scratch.write("b.nhdr", nrrd(32, "data file: b.raw\nbyte skip: 5\n", &[]));
    assert_eq!(read(header, &ReadOptions::default()).unwrap().surface().unwrap().mesh, expected);
    assert_refused(scan("c.nhdr", nrrd(32, "data file: ../b.raw\n", &[])), &["line 2", "folder"]);
}

#[test]
fn nifti_is_placed_by_its_affine_or_its_quaternion() {
    let data: Vec<i16> = ball(10.0).into_iter().map(i16::from).collect();
    let affine: &[f32] = &[-2.0, 0.0, 0.0, 9.0, 0.0, 1.0, 0.0, 8.0, 0.0, 0.0, 3.0, 7.0];
    let by_affine = nifti(&data, false, &[(252, 1), (254, 1)], &[(280, affine)]);
    let to_index = |p| (p - DVec3::new(9.0, 8.0, 7.0)) / DVec3::new(-2.0, 1.0, 3.0);
    assert_placed(&surface("a.NII.GZ", gzip(&by_affine)).mesh, 6.0, to_index);

    // A quarter turn about z, with the third axis reversed.
    let quaternion: &[f32] = &[0.0, 0.0, 0.5_f32.sqrt(), 9.0, 8.0, 7.0];
    let turned =
        nifti(&data, true, &[(252, 1)], &[(76, &[-1.0, 2.0, 1.0, 3.0]), (256, quaternion)]);
    let to_index = |p: DVec3| DVec3::new((p.y - 8.0) / 2.0, 9.0 - p.x, (7.0 - p.z) / 3.0);
    assert_placed(&surface("a.nii", turned).mesh, 6.0, to_index);
}

#[test]
fn nifti_data_may_be_beside_the_header() {
    let data: Vec<i16> = ball(10.0).into_iter().map(i16::from).collect();
    let file = nifti(&data, false, &[], &[(108, &[0.0])]);
    let scratch = Scratch::new();
    scratch.write("a.img", &file[352..]);
    let scan =
        read(scratch.write("a.hdr", [&file[..344], b"ni1\0"].concat()), &options(&[1], None));
    assert_placed(&scan.unwrap().surface().unwrap().mesh, 1.0, |p| p);
}

#[test]
fn a_level_is_found_between_voxels_after_rescaling() {
    let data = voxels(32, |index| (100.0 * index.distance(CENTRE)) as i16);
    let file = nifti(&data, false, &[], &[(112, &[-0.5, 200.0])]);
    let scan = read_with("a.nii", &file, &options(&[], Some(-300.0))).unwrap();
    let error = largest(&scan.surface().unwrap().mesh, |v| (v.distance(CENTRE) - 10.0).abs());
    assert!(error < 0.04, "{error}");
    assert_refused(read_with("a.nii", &file, &options(&[], Some(999.0))), &["999", "run from"]);
}

#[test]
fn an_object_is_closed_where_the_volume_ends() {
    let centre = CENTRE.with_z(-0.5);
    let mesh = labelled(&[1], |index| u8::from(index.distance(centre) < 12.0)).unwrap().mesh;
    assert_eq!(topology(&mesh), BALL);
    assert_near(volume(&mesh), ball_volume(12.0) / 2.0, 0.02);
}

#[test]
fn labels_are_one_object_only_if_they_adjoin_widely() {
    let halves = |i: DVec3| if i.distance(CENTRE) < 10.0 { 1 + u8::from(i.x < 15.0) } else { 9 };
    assert_placed(&labelled(&[2, 1], halves).unwrap().mesh, 1.0, |p| p);
    let near = |i: DVec3, by: f64| i.distance(CENTRE + by * DVec3::X) < 7.0;
    let touching = |i| if near(i, -6.6) { 1 } else { 2 * u8::from(near(i, 6.6)) };
    assert_eq!(
        topology(&labelled(&[1, 2], touching).unwrap().mesh),
        Topology { pieces: 2, ..BALL }
    );
    assert_refused(labelled(&[1, 3], halves), &["label 3", "1, 2, 9"]);
    assert_refused(labelled(&[], halves), &["ReadOptions::labels", "1, 2, 9"]);
}

#[test]
fn a_thin_wall_keeps_its_holes_but_not_its_pinholes() {
    let wall = |i: DVec3| {
        let is_hole =
            i.with_z(0.0).distance(DVec3::new(20.0, 20.0, 0.0)) < 4.0 || (i.x, i.y) == (8.0, 8.0);
        u8::from(i.z == 9.0 && !is_hole)
    };
    let Surface { mesh, notes, .. } = labelled(&[1], wall).unwrap();
    assert_eq!(topology(&mesh), RING);
    assert!(notes[0].contains("1 pinhole or thread "), "{notes:?}");
    assert_near(volume(&mesh), 32.0 * 32.0 - 45.0, 0.15);
}

#[test]
fn noise_still_gives_a_closed_manifold() {
    let mut random = Random(3);
    let noise: Vec<u8> = (0..14_usize.pow(3)).map(|_| random.below(256) as u8).collect();
    for level in [60.0, 128.0, 200.0] {
        let scan = read_with("a.nrrd", nrrd(14, "", &noise), &options(&[], Some(level))).unwrap();
        assert_eq!(topology(&scan.surface().unwrap().mesh).borders, 0);
    }
}

fn shape(name: &str) -> Mesh {
    read(data(&format!("shapes/{name}.nrrd")), &ReadOptions::default())
        .unwrap()
        .surface()
        .unwrap()
        .mesh
}

fn centre(mesh: &Mesh) -> DVec3 {
    let weighted = corners(mesh).map(|[a, b, c]| (a + b + c) * a.dot(b.cross(c)));
    weighted.sum::<DVec3>() / (24.0 * volume(mesh))
}

/// The median angle, in degrees, between a ball's normals and the true ones.
fn tilt(mesh: &Mesh) -> f64 {
    let middle = centre(mesh);
    let tilt =
        |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a).angle_between((a + b + c) / 3.0 - middle);
    let mut tilts: Vec<f64> = corners(mesh).map(tilt).collect();
    tilts.sort_by(f64::total_cmp);
    tilts[tilts.len() / 2].to_degrees()
}

#[test]
fn thick_slices_leave_no_ledges_along_any_axis() {
    let across_x =
        voxels(48, |i| u8::from(((i - 23.3) * DVec3::new(4.0, 1.0, 1.0)).length() < 20.0));
    for mesh in
        [shape("thick_slices"), surface("a.nrrd", nrrd(48, "spacings: 4 1 1\n", &across_x)).mesh]
    {
        assert_eq!(topology(&mesh), BALL);
        assert_near(volume(&mesh), ball_volume(20.0), 0.02);
        assert!(tilt(&mesh) < 3.0, "{}", tilt(&mesh));
    }
}

#[test]
fn one_slice_is_as_thick_as_its_voxels_and_holds_their_centres() {
    let mesh = shape("one_slice");
    assert_eq!(topology(&mesh), BALL);
    assert_near(2.0 * largest(&mesh, |vertex| (vertex.z - 2.5).abs()), 5.0, 0.1);
    let on_slice = mesh.vertices.iter().filter(|vertex| (vertex.z - 2.5).abs() < 0.3);
    let rim: Vec<_> = on_slice.map(|vertex| vertex.truncate()).collect();
    assert!(rim.iter().all(|point| (point.length() - 10.0).abs() < 0.35));
    let centres = (0..70 * 70)
        .map(|at| 0.7 * trigsurf::DVec2::new(f64::from(at % 70), f64::from(at / 70)) - 24.15);
    for centre in centres.filter(|centre| (9.0..10.0).contains(&centre.length())) {
        let beside = rim.iter().min_by(|a, b| a.distance(centre).total_cmp(&b.distance(centre)));
        assert!(beside.unwrap().length() > centre.length(), "{centre}");
    }
}

#[test]
fn a_few_voxels_make_a_smooth_surface_of_their_volume() {
    let mesh = shape("lesion");
    assert_eq!(topology(&mesh), BALL);
    assert_near(volume(&mesh), 27.0 * 3.4 * 3.4 * 3.3, 0.01);
    assert!(mesh.triangles.len() > 1000 && tilt(&mesh) < 15.0, "{}", tilt(&mesh));
}

#[test]
fn voxels_that_touch_at_corners_are_one_tube() {
    assert_eq!(topology(&shape("vessel_diagonal")), BALL);
    for way in [[1.0, 1.0, -1.0], [1.0, -1.0, 1.0], [-1.0, 1.0, 1.0]].map(DVec3::from) {
        let on_line = |i: DVec3| ((i - 15.5) * way).cross(DVec3::ONE) == DVec3::ZERO;
        let mesh = labelled(&[1], |i| u8::from(on_line(i))).unwrap().mesh;
        assert_eq!(topology(&mesh), BALL);
        assert_near(volume(&mesh), 32.0, 0.1);
    }
}

#[test]
fn the_dark_side_of_a_level_may_be_the_object() {
    let mut options = options(&[], Some(0.0));
    options.below = true;
    let mesh = read(data("shapes/distance.nrrd"), &options).unwrap().surface().unwrap().mesh;
    assert_eq!(topology(&mesh), BALL);
    assert_near(volume(&mesh), ball_volume(8.0), 0.015);
}
