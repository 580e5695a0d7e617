//! From a volume to a finished model in the window: labels, thresholds, series and parts.

use trigsurf::DVec3;
use trigsurf::surface::Model;

use super::window::saved;
use super::xvfb::{Viewer, unlike, wait_for, wait_until};
use crate::scans::files::{nrrd, voxels};
use crate::scans::series_files::{EXPLICIT, Image};
use crate::support::Scratch;

/// The check box of the second label.
const SECOND_BOX: [u32; 2] = [36, 140];
/// The ends of the histogram, and a height inside it.
const HISTOGRAM: ([u32; 2], u32) = ([13, 249], 85);
const LARGEST_BOX: [u32; 2] = [15, 317];
const SECOND_SERIES: [u32; 2] = [15, 92];

const ON_THE_CONE: [u32; 2] = [390, 350];

const PATIENT: &str = "space: left-posterior-superior\nspace directions: (1,0,0) (0,1,0) (0,0,1)\n";

/// Label 1 is a cone that stands on its base, and label 2 a ball beside it.
fn with_labels() -> Scratch {
    let label = |at: DVec3| match at {
        _ if at.z > 3.5 && (at.x - 9.5).hypot(at.y - 17.5) < (32.5 - at.z) / 4.0 => 1,
        _ if at.distance(DVec3::new(26.5, 17.5, 17.5)) < 6.0 => 2,
        _ => 0,
    };
    let scratch = Scratch::new();
    scratch.write("labels.nrrd", nrrd(36, PATIENT, &voxels(36, label)));
    scratch
}

/// Opens `input`, with no axes or read-out over it.
fn open(scratch: &Scratch, input: &str) -> Viewer {
    let viewer = Viewer::start(scratch, &[input], 1);
    let first = viewer.first_scene();
    viewer.send("key x z");
    wait_until("the axes to go", || unlike(&viewer.scene(), &first) > 50);
    viewer.first_scene();
    viewer
}

/// Fits what is shown, and saves it under the name that is offered.
fn fit(viewer: &Viewer, scratch: &Scratch, [scan, model]: [&str; 2]) -> Model {
    viewer.send("key ctrl+f");
    viewer.await_title(&format!("{scan}*"));
    viewer.send("key ctrl+s Return");
    viewer.await_title(model);
    saved(scratch, model).build().unwrap()
}

fn size_of(model: &Model) -> DVec3 {
    let bounds = model.control_bounds();
    bounds.max - bounds.min
}

fn names(model: &Model) -> Vec<&str> {
    model.parts().iter().map(|part| part.name.as_str()).collect()
}

#[test]
fn a_label_is_picked_fitted_and_exported_and_its_model_reopens_upright() {
    let scratch = with_labels();
    let viewer = open(&scratch, "labels.nrrd");
    let both = viewer.scene();
    viewer.click(ON_THE_CONE);
    viewer.send("key l");
    viewer.await_change(&both);

    let model = fit(&viewer, &scratch, ["labels.nrrd", "labels.tsb"]);
    assert_eq!(names(&model), ["label 1"]);
    assert!(size_of(&model).z > 24.0 && size_of(&model).x < 18.0, "{}", size_of(&model));

    viewer.send("key ctrl+e");
    viewer.enter_name("cone.stl");
    wait_until("the mesh", || scratch.path("cone.stl").exists());
    let mesh = scratch.json(&["inspect", "cone.stl"]);
    assert_eq!([&mesh["pieces"], &mesh["holes"]], [1, 0]);
    assert_eq!(mesh["up"], "z");

    // Another model in between, so that nothing is left of the volume's camera.
    viewer.send("key ctrl+o");
    viewer.enter_name("example:sphere");
    viewer.await_title("example:sphere");
    viewer.send("key u ctrl+o");
    viewer.enter_name("labels.tsb");
    viewer.await_title("labels.tsb");
    wait_until("a cone on its base", || {
        let lit = viewer.lit();
        let Some((top, bottom)) = lit.first().zip(lit.last()) else { return false };
        let width_at = |y: u32| lit.iter().filter(|pixel| pixel[1] == y).count() as u32;
        let height = bottom[1] - top[1];
        let [narrow, wide] = [top[1] + height / 10, bottom[1] - height / 6].map(width_at);
        height > 280 && height > wide && wide > 3 * narrow / 2 && narrow > 0
    });
}

#[test]
fn check_boxes_choose_labels_and_the_parts_of_their_fit() {
    let scratch = with_labels();
    let viewer = open(&scratch, "labels.nrrd");
    let both = viewer.scene();
    viewer.click(SECOND_BOX);
    viewer.await_change(&both);
    viewer.click(SECOND_BOX);
    viewer.await_scene(&both);
    assert_eq!(
        names(&fit(&viewer, &scratch, ["labels.nrrd", "labels.tsb"])),
        ["label 1", "label 2"]
    );

    // The parts have their labels' colours, until those are turned off.
    let (coloured, lit) = (viewer.first_scene(), viewer.lit());
    viewer.send("key t");
    viewer.await_change(&coloured);
    viewer.send("key t");
    viewer.await_scene(&coloured);
    // The scan comes back as it was.
    viewer.send("key v");
    viewer.await_scene(&both);
    viewer.send("key v");
    viewer.await_scene(&coloured);

    // The ball reaches farthest to the right. Hidden, it is left out of a mesh.
    let [x, y] = *lit.iter().max().unwrap();
    viewer.click([x - 20, y]);
    viewer.send("key Delete");
    wait_until("the ball to go", || viewer.lit().len() < lit.len() - 3000);
    viewer.send("key ctrl+e Return");
    wait_until("the mesh", || scratch.path("labels-mesh.obj").exists());
    assert_eq!(scratch.json(&["inspect", "labels-mesh.obj"])["pieces"], 1);
    viewer.send("key a");
    viewer.await_scene(&coloured);
}

#[test]
fn the_fit_takes_the_threshold_and_the_pieces_that_are_shown() {
    // Values fall from 255 to 0 over 16 voxels from the centre, and a bright speck lies apart.
    let value = |at: DVec3| match at.distance(DVec3::new(17.3, 17.1, 17.45)) {
        _ if at.distance(DVec3::new(30.0, 17.0, 30.0)) < 2.5 => 255,
        radius => (255.0 * (1.0 - radius / 16.0)) as u8,
    };
    let scratch = Scratch::new();
    scratch.write("ct.nrrd", nrrd(36, PATIENT, &voxels(36, value)));
    let viewer = open(&scratch, "ct.nrrd");
    let first = viewer.lit().len();

    let ([left, right], y) = HISTOGRAM;
    viewer.drag([left + 60, y], [left + (right - left) * 5 / 8, y]);
    let smaller =
        wait_for("a smaller ball", || Some(viewer.lit().len()).filter(|&n| n < first / 2));
    viewer.click(LARGEST_BOX);
    wait_until("the speck to go", || viewer.lit().len() < smaller - 100);

    // Five eighths of the way along, the ball's radius is 6.
    let size = size_of(&fit(&viewer, &scratch, ["ct.nrrd", "ct.tsb"]));
    assert!((size - 12.0).abs().max_element() < 1.2, "{size}");
}

#[test]
fn a_dicom_folder_opens_and_its_series_can_be_chosen() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("study")).unwrap();
    for (number, name, slices) in [(1, "long", 12), (2, "short", 5)] {
        for slice in 0..slices {
            let is_inside = |at: i32| (2..6).contains(&(at % 8)) && (1..5).contains(&(at / 8));
            let pixels = Vec::from_iter((0..48).map(|at| 500 * i16::from(is_inside(at))));
            let image = Image::new(EXPLICIT, DVec3::Z * f64::from(3 * slice), &pixels);
            scratch.write(&format!("study/{name}{slice}"), image.in_series(number, name).bytes());
        }
    }
    let viewer = open(&scratch, "example:sphere");
    viewer.send("key ctrl+d");
    viewer.enter_name("study");
    viewer.await_title("study");
    let long = viewer.first_scene();
    viewer.click(SECOND_SERIES);
    viewer.await_change(&long);
    viewer.first_scene();
    let height = size_of(&fit(&viewer, &scratch, ["study", "study.tsb"])).z;
    assert!((12.0..18.0).contains(&height), "{height}");
}
