//! The dialogs for a file's name, the exports that they lead to, and the recent files.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::window::with_model;
use super::xvfb::{Viewer, wait_until};
use crate::support::Scratch;

/// In the dialog of an export.
const CAGE_BUTTON: [u32; 2] = [485, 123];
/// In an empty window.
const FIRST_RECENT: [u32; 2] = [185, 158];

#[test]
fn exports_are_what_the_commands_write() {
    let scratch = with_model("cross");
    let viewer = Viewer::start(&scratch, &["model.json"], 1);
    viewer.first_scene();
    let export = |name: &str, command: &str| {
        wait_until(name, || scratch.path(name).exists());
        let written = scratch.read(name);
        scratch.json(&[command, "model.json", "-o", name]);
        // A STEP file's header has the time.
        let data = |file: &[u8]| file.windows(5).position(|word| word == b"DATA;").unwrap_or(0);
        let expected = scratch.read(name);
        assert!(written[data(&written)..] == expected[data(&expected)..], "{name}");
    };
    for (name, command) in [("a.ply", "mesh"), ("a.glb", "mesh"), ("a.step", "convert")] {
        viewer.send("key ctrl+e");
        viewer.enter_name(name);
        export(name, command);
    }
    let scene = viewer.first_scene();
    viewer.send("key ctrl+e");
    viewer.await_change(&scene);
    viewer.click(CAGE_BUTTON);
    viewer.send("key Return");
    export("model-cage.obj", "convert");
}

#[test]
fn no_dialog_replaces_a_file_that_was_read() {
    let (scratch, cage) = (Scratch::new(), "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n");
    // The name that the dialog offers is the cage's own file.
    fs::hard_link(scratch.write("cage.obj", cage), scratch.path("cage-mesh.obj")).unwrap();
    let viewer = Viewer::start(&scratch, &["cage.obj", "--cage"], 1);
    viewer.first_scene();
    // It is spared also once the model has been saved under another name.
    viewer.send("key ctrl+s Return");
    viewer.await_title("cage.json");
    viewer.send("key ctrl+e Return Return");
    viewer.await_warning(true);

    // Any other file is replaced, but only when asked twice.
    scratch.write("other.obj", "old");
    viewer.enter_name("other.obj");
    viewer.await_warning(false);
    assert_eq!(scratch.read("other.obj"), b"old");
    viewer.send("key Return");
    wait_until("the mesh", || scratch.read("other.obj") != b"old");
    assert_eq!(scratch.read("cage-mesh.obj"), cage.as_bytes());
}

#[test]
fn a_tilde_is_the_home_folder_and_an_opened_file_is_offered_next_time() {
    let (scratch, home) = (Scratch::new(), with_model("torus"));
    let start = || {
        let mut command = scratch.command(&["view"]);
        Viewer::of(
            command.env("HOME", home.path("")).env("XDG_STATE_HOME", scratch.path("state")),
            1,
        )
    };
    let viewer = start();
    viewer.send("key ctrl+o");
    viewer.enter_name("~/model.json");
    viewer.await_title("model.json");
    viewer.send("key ctrl+q");
    viewer.await_clean_exit();

    let viewer = start();
    wait_until("the welcome", || !viewer.lit().is_empty());
    viewer.click(FIRST_RECENT);
    viewer.await_title("model.json");
}

/// A window on a desktop with no portal, whose zenity is this shell script.
fn with_zenity(scratch: &Scratch, script: &str) -> Viewer {
    let zenity = scratch.write("zenity", format!("#!/bin/sh\nPATH=/usr/bin:/bin\n{script}\n"));
    fs::set_permissions(zenity, fs::Permissions::from_mode(0o755)).unwrap();
    let mut command = scratch.command(&["view", "example:sphere"]);
    command.env("PATH", scratch.path("")).env("TRIGSURF_DIALOGS", "");
    command
        .env("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={}", scratch.path("no-bus").display()));
    let viewer = Viewer::of(&mut command, 1);
    viewer.first_scene();
    viewer
}

#[test]
fn the_window_lives_while_the_systems_dialog_is_open_and_takes_its_answer() {
    let scratch = with_model("torus");
    let viewer = with_zenity(
        &scratch,
        "for _ in $(seq 1200); do [ -s answer ] && break; sleep 0.1; done; cat answer",
    );
    let sphere = viewer.scene();
    viewer.send("key ctrl+o");
    viewer.await_change(&sphere);
    scratch.write("answer", scratch.path("model.json").to_str().unwrap());
    viewer.await_title("model.json");

    // Its answer is held to the same rule as a typed name.
    let before = scratch.read("model.json");
    fs::hard_link(scratch.path("model.json"), scratch.path("link.stl")).unwrap();
    scratch.write("answer", scratch.path("link.stl").to_str().unwrap());
    viewer.send("key ctrl+e Tab Return");
    viewer.await_warning(true);
    assert_eq!(scratch.read("link.stl"), before);
}

#[test]
fn the_built_in_dialog_takes_over_from_one_that_fails() {
    let scratch = with_model("torus");
    let viewer = with_zenity(&scratch, "exit 1");
    // On a busy machine a failure may take long enough to pass for a cancellation.
    wait_until("the model", || {
        viewer.send("key Escape ctrl+o sleep 0.5");
        viewer.enter_name("model.json");
        viewer.send("sleep 0.5");
        viewer.title() == "model.json - trigsurf"
    });
}
