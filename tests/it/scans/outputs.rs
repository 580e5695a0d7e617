//! What may not be written over, under which names, and what a refusal says.

use serde_json::Value;

use super::files::*;
use super::*;

const CAGE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n";

#[test]
fn no_command_replaces_a_file_that_it_reads() {
    let scratch = Scratch::new();
    let files = [
        ("cage.obj", CAGE.into()),
        ("scan", text_ply().into_bytes()),
        ("a.nhdr", nrrd(2, "data file: voxels\n", &[])),
        ("voxels", vec![1; 8]),
    ];
    files.iter().for_each(|(name, contents)| drop(scratch.write(name, contents)));
    std::fs::create_dir(scratch.path("sub")).unwrap();
    for (file, link) in [("cage.obj", "hard.json"), ("scan", "scan.png"), ("voxels", "voxels.png")]
    {
        std::fs::hard_link(scratch.path(file), scratch.path(link)).unwrap();
    }
    let mut commands = vec![
        "mesh cage.obj -o cage.obj",
        "mesh cage.obj -o sub/../cage.obj",
        "convert cage.obj -o hard.json",
        "fit scan -o ./scan",
        "fit a.nhdr -o voxels",
        "render a.nhdr -o voxels.png",
        "render example:patch --scan scan -o scan.png",
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("cage.obj", scratch.path("soft.ply")).unwrap();
        commands.extend(["mesh cage.obj -o soft.ply", "mesh soft.ply -o cage.obj"]);
    }
    for command in commands {
        scratch.fails(&Vec::from_iter(command.split(' ')), &["replace the input"]);
    }
    files.iter().for_each(|(name, contents)| assert_eq!(&scratch.read(name), contents));
}

#[test]
fn a_model_may_be_rewritten_in_place_but_only_as_a_model() {
    let scratch = Scratch::new();
    scratch.json(&["convert", "example:patch", "-o", "a.json"]);
    scratch.json(&["convert", "a.json", "-o", "a.json", "--units", "mm"]);
    assert_eq!(scratch.json(&["inspect", "a.json"])["units"], "mm");
    std::fs::rename(scratch.path("a.json"), scratch.path("a.stl")).unwrap();
    scratch.fails(&["mesh", "a.stl", "-o", "a.stl"], &["replace the input"]);
}

#[test]
fn a_model_is_not_written_under_the_name_of_another_format() {
    let scratch = Scratch::new();
    for name in ["a.igs", "a.3DM", "a.fbx", "a.nii.gz", "a.csv"] {
        scratch.fails(&["convert", "example:patch", "-o", name], &[name, ".tsb"]);
    }
    assert!(scratch.names().is_empty());
    let unknown = scratch.run(&["convert", "example:patch", "-o", "a.v2"]);
    assert!(unknown.status.success() && String::from_utf8_lossy(&unknown.stderr).contains(".tsb"));
    // An earlier release wrote such files.
    std::fs::rename(scratch.path("a.v2"), scratch.path("a.igs")).unwrap();
    assert_eq!(scratch.json(&["inspect", "a.igs"])["patches"], 1);
}

#[test]
fn a_model_is_not_fitted() {
    let scratch = Scratch::new();
    scratch.json(&["convert", "example:patch", "-o", "a.tsb"]);
    for input in ["example:face", "a.tsb"] {
        scratch.fails(&["fit", input, "-o", "b.tsb"], &[input, "already a model"]);
    }
}

#[test]
fn bad_usage_is_json_too() {
    let output = Scratch::new().run(&["mesh", "example:patch", "--json"]);
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(report["error"].as_str().unwrap().contains("--output"), "{report}");
}

#[test]
fn the_library_names_options_and_the_program_flags() {
    let scratch = Scratch::new();
    let path = scratch.write("a.nrrd", nrrd(2, "", &[1, 2, 3, 4, 5, 6, 7, 8]));
    let message = read(path, &ReadOptions::default()).unwrap().surface().unwrap_err().to_string();
    assert!(message.contains("ReadOptions::iso") && !message.contains("--"), "{message}");
    scratch.fails(&["fit", "a.nrrd", "-o", "a.tsb"], &["with --label or --iso"]);
}
