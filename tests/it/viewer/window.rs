//! `trigsurf view`, with real mouse and key events.

use trigsurf::design::Design;
use trigsurf::io::model;
use trigsurf::surface::Shape;

use super::command::TETRAHEDRON;
use super::xvfb::{SIZE, Viewer, unlike, wait_for, wait_until};
use crate::support::Scratch;

/// The first shape slider's left and right parts.
const SLIDER: [[u32; 2]; 2] = [[70, 94], [128, 94]];

const NET_POINT: [u8; 3] = [240, 92, 48];

pub fn with_model(example: &str) -> Scratch {
    let scratch = Scratch::new();
    model::write(scratch.path("model.json"), &model::example(example).unwrap()).unwrap();
    scratch
}

pub fn saved(scratch: &Scratch, name: &str) -> Design {
    model::read(scratch.path(name)).unwrap()
}

#[test]
fn orbiting_and_the_slider_change_the_picture_and_a_saved_edit_reloads() {
    let scratch = with_model("pair-g2");
    let mut viewer = Viewer::start(&scratch, &["model.json"], 1);
    let first = viewer.first_scene();

    for gesture in ["mousedown 1 mousemove 520 310 mousemove 580 330 mouseup 1", "click 4 click 4"]
    {
        viewer.send(&format!("mousemove 480 300 {gesture}"));
        viewer.await_change(&first);
        // The wheel glides on for a moment, which may outlast one reset.
        wait_until("the first view", || {
            viewer.send("key Return");
            unlike(&viewer.scene(), &first) < 20
        });
    }

    viewer.drag(SLIDER[0], SLIDER[1]);
    viewer.await_title("model.json*");
    viewer.await_change(&first);
    viewer.send("key ctrl+z");
    viewer.await_title("model.json");
    wait_until("the first shape", || {
        viewer.send("key Return");
        unlike(&viewer.scene(), &first) < 20
    });
    viewer.send("key ctrl+shift+z");
    viewer.await_title("model.json*");

    // Quitting asks first. The answer is to stay.
    viewer.send("key ctrl+q Escape ctrl+s Return");
    viewer.await_title("model.json");
    assert!(viewer.is_running());
    let shape = saved(&scratch, "model.json").patches[0].shape();
    assert!(matches!(shape, Shape::Cubic([u, v]) if u == v && u > 0.6), "{shape:?}");

    let again = Viewer::start(&scratch, &["model.json"], 1);
    let reloaded = again.first_scene();
    assert!(unlike(&reloaded, &first) > 1000);
    viewer.await_scene(&reloaded);
    viewer.send("key ctrl+q");
    viewer.await_clean_exit();
}

#[test]
fn a_dragged_point_keeps_the_join_and_is_saved_on_the_way_out() {
    let scratch = with_model("pair-g2");
    let before = saved(&scratch, "model.json").build().unwrap();
    let viewer = Viewer::start(&scratch, &["model.json", "--net"], 1);
    let first = viewer.first_scene();
    let [x, y] = viewer.find(NET_POINT).unwrap();
    viewer.drag([x, y], [x + 90, y + 40]);
    viewer.await_title("model.json*");
    viewer.await_change(&first);

    viewer.send("key F12 ctrl+e Return");
    wait_until("the mesh", || scratch.path("model-mesh.obj").exists());
    viewer.send("key ctrl+q s");
    viewer.await_clean_exit();
    assert!(image::load_from_memory(&scratch.read("model-1.png")).unwrap().width() > 400);

    let after = saved(&scratch, "model.json").build().unwrap();
    assert_ne!(after.points(), before.points());
    let curvatures = [after.evaluate(0, 1.0, 0.3), after.evaluate(1, 0.0, 0.3)];
    assert!(curvatures[0].position.distance(curvatures[1].position) < 1e-9);
    assert!((curvatures[0].mean_curvature() - curvatures[1].mean_curvature()).abs() < 1e-7);
}

#[test]
fn a_click_picks_one_patch_for_the_sliders() {
    let scratch = with_model("pair-g2");
    let before = saved(&scratch, "model.json");
    let viewer = Viewer::start(&scratch, &["model.json", "--elevation", "90", "--azimuth", "0"], 1);
    let first = viewer.first_scene();
    viewer.send("mousemove 400 250 click 1");
    viewer.await_change(&first);
    viewer.drag(SLIDER[0], SLIDER[1]);
    viewer.send("key ctrl+q s");
    viewer.await_clean_exit();
    let after = saved(&scratch, "model.json");
    assert_ne!(after.patches[0].shape(), before.patches[0].shape());
    assert_eq!(after.patches[1].shape(), before.patches[1].shape());
}

#[test]
fn the_slider_of_a_patch_in_a_cage_changes_the_cage() {
    let scratch = with_model("cross");
    let viewer = Viewer::start(&scratch, &["model.json"], 1);
    let first = viewer.first_scene();
    viewer.send("mousemove 500 250 click 1");
    wait_until("the outline", || unlike(&viewer.scene(), &first) > 100);
    viewer.drag(SLIDER[0], SLIDER[1]);
    viewer.await_title("model.json*");
    viewer.send("key ctrl+q s");
    viewer.await_clean_exit();
    let shape = saved(&scratch, "model.json").cages[0].shape;
    assert!(matches!(shape, Shape::Cubic([u, v]) if u == v && u > 0.6), "{shape:?}");
}

#[test]
fn a_slider_goes_back_when_its_value_is_refused() {
    // Every patch of this example has a seam with another basis, which holds its parameters at 0.
    let scratch = with_model("mixed");
    let viewer = Viewer::start(&scratch, &["model.json"], 1);
    let first = viewer.first_scene();
    viewer.send("mousemove 500 150 click 1");
    wait_until("the outline", || unlike(&viewer.scene(), &first) > 100);
    let slider = || image::imageops::crop_imm(&viewer.screenshot(), 0, 84, 200, 20).to_image();
    let before = slider();
    viewer.drag(SLIDER[0], SLIDER[1]);
    viewer.await_warning(true);
    viewer.send("mousemove 500 150");
    wait_until("the old value", || unlike(&slider(), &before) < 5);
}

#[test]
fn a_file_in_place_of_a_command_is_viewed_and_a_mistyped_command_is_not() {
    let scratch = with_model("torus");
    Viewer::of(&mut scratch.command(&["model.json"]), 1).await_title("model.json");
    scratch.fails(&["missing.ply"], &["missing.ply"]);
    let output = scratch.run(&["inspcet", "model.json"]);
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && stderr.contains("'inspect'"), "{stderr}");
    // A command wins over a file of its name.
    scratch.write("examples", "");
    assert!(scratch.run(&["examples"]).status.success());
}

#[test]
fn a_changed_file_reloads_and_a_broken_one_leaves_the_model() {
    let scratch = with_model("torus");
    let viewer = Viewer::start(&scratch, &["model.json"], 1);
    let (torus, contents) = (viewer.first_scene(), scratch.read("model.json"));
    scratch.write("model.json", &contents[..contents.len() / 2]);
    viewer.await_warning(true);
    viewer.await_scene(&torus);

    model::write(scratch.path("model.json"), &model::example("sphere").unwrap()).unwrap();
    viewer.await_change(&torus);
    scratch.write("model.json", contents);
    viewer.await_scene(&torus);

    // Each step is let draw before the next.
    for script in
        ["windowsize --sync WINDOW 1 1", "windowunmap --sync WINDOW", "windowmap --sync WINDOW"]
    {
        viewer.send(&format!("{script} sleep 0.3"));
    }
    viewer.send(&format!(
        "windowsize --sync WINDOW {} {} windowfocus --sync WINDOW",
        SIZE[0], SIZE[1]
    ));
    viewer.await_scene(&torus);
    viewer.send("key ctrl+q");
    viewer.await_clean_exit();
}

#[test]
fn a_scan_is_fitted_in_the_background_and_saved_as_a_model() {
    let scratch = Scratch::new();
    scratch.json(&["mesh", "example:torus", "-o", "scan.ply", "--segments", "6"]);
    let viewer = Viewer::start(&scratch, &["scan.ply"], 1);
    viewer.first_scene();
    // The first is cancelled.
    viewer.send("key ctrl+f Escape ctrl+f");
    viewer.await_title("scan.ply*");
    viewer.send("key ctrl+s Return");
    viewer.await_title("scan.tsb");
    let point = saved(&scratch, "scan.tsb").build().unwrap().evaluate(0, 0.5, 0.5).position;
    assert!(((point.truncate().length() - 2.0).hypot(point.z) - 0.75).abs() < 0.05, "{point}");
}

#[test]
fn a_dense_display_gets_the_same_picture_in_more_pixels() {
    let scratch = Scratch::new();
    scratch.write("scan.obj", TETRAHEDRON);
    let [plain, dense] =
        [1, 2].map(|scale| Viewer::start(&scratch, &["scan.obj", "--color", "ff0000"], scale));
    let area = |viewer: &Viewer| {
        viewer
            .screenshot()
            .pixels()
            .filter(|pixel| pixel[0] / 2 > pixel[1] && pixel[0] > 60)
            .count() as f64
    };
    wait_for("four times the pixels", || {
        (area(&plain) > 5000.0 && (area(&dense) / area(&plain) - 4.0).abs() < 0.15).then_some(())
    });
}

#[test]
fn edits_outlive_a_destroyed_window_and_a_signal() {
    for is_signal in [false, true] {
        let scratch = with_model("pair-g2");
        let mut viewer = Viewer::start(&scratch, &["model.json"], 1);
        viewer.first_scene();
        viewer.drag(SLIDER[0], SLIDER[1]);
        viewer.await_title("model.json*");
        if is_signal {
            viewer.program.ask_to_end();
        } else {
            viewer.send("sleep 1 windowclose WINDOW");
        }
        let (status, stderr) = viewer.exit();
        let expected = if is_signal { 130 } else { 1 };
        assert!(
            status.code() == Some(expected) && stderr.contains("model-recovered-1.tsb"),
            "{status}: {stderr}"
        );
        assert_ne!(
            saved(&scratch, "model-recovered-1.tsb").patches,
            saved(&scratch, "model.json").patches
        );
    }
}

#[test]
fn a_held_drag_comes_to_rest_on_the_full_picture() {
    let scratch = Scratch::new();
    let viewer = Viewer::start(&scratch, &["example:torus", "--shading", "zebra"], 1);
    let first = viewer.first_scene();
    viewer.send("mousemove 480 300 mousedown 1 mousemove 520 300 mousemove 580 320");
    viewer.await_change(&first);
    // Back where it began, with the button still down. A draft's stripes would differ all along.
    viewer.send("mousemove 480 300");
    viewer.await_scene(&first);
}

#[test]
fn edits_of_a_large_model_are_made_in_order_behind_the_window() {
    let scratch = with_model("face");
    let viewer = Viewer::start(&scratch, &["model.json", "--shading", "zebra"], 1);
    let first = viewer.first_scene();
    let m = || match saved(&scratch, "model.json").build().unwrap().patches()[0].shape() {
        Shape::Cubic([m, _]) => m,
        other => panic!("{other:?}"),
    };
    let before = m();
    // Two gestures, an undo and a save, all sent before the first can have been built.
    viewer.drag(SLIDER[0], SLIDER[1]);
    viewer.drag(SLIDER[1], [20, SLIDER[0][1]]);
    viewer.send("key ctrl+z ctrl+s");
    wait_until("the saved edit", || m() != before);
    assert!(m() > 0.6, "{}", m());
    viewer.await_change(&first);
    viewer.send("key ctrl+z");
    viewer.await_scene(&first);
    viewer.send("key ctrl+q s");
    viewer.await_clean_exit();
    assert_eq!(m(), before);
}

#[test]
fn the_window_is_open_while_its_file_is_read() {
    let scratch = Scratch::new();
    // Reading a pipe takes for as long as nothing is written to it.
    let made = std::process::Command::new("mkfifo").arg(scratch.path("slow.json")).status();
    assert!(made.unwrap().success());
    let mut viewer = Viewer::start(&scratch, &["slow.json"], 1);
    let waiting = viewer.scene();
    viewer.send("key h");
    viewer.await_change(&waiting);
    scratch.write("slow.json", "{");
    let (status, stderr) = viewer.exit();
    assert!(status.code() == Some(1) && stderr.contains("slow.json"), "{status}: {stderr}");
}

#[test]
fn no_display_and_a_bad_file_are_errors() {
    let scratch = Scratch::new();
    let mut command = scratch.command(&["view", "example:patch"]);
    let output = command
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY")
        .env_remove("WAYLAND_SOCKET")
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("no display"));
    scratch.write("broken.json", "{");
    scratch.fails(&["view", "broken.json"], &["broken.json"]);
}
