//! `mesh`, `bench` and `completions`, as a user runs them.

use serde_json::json;

use crate::support::Scratch;

/// One flat, square patch; `more` are further patches on the same points.
fn square(offset: f64, more: &[serde_json::Value]) -> String {
    let points: Vec<_> =
        (0..16).map(|k| [offset + f64::from(k / 4), f64::from(k % 4), 0.0]).collect();
    let first = json!({ "basis": "cubic", "shape": [1, 1], "points": (0..16).collect::<Vec<_>>() });
    json!({ "format": "trigsurf", "version": 1, "points": points, "patches": ([&[first], more].concat()) }).to_string()
}

#[test]
fn mesh_reports_counts_and_names_its_adapter() {
    let scratch = Scratch::new();
    let on = |backend| {
        scratch.json(&[
            "mesh",
            "example:sphere",
            "-o",
            "s.obj",
            "--segments",
            "3",
            "--backend",
            backend,
        ])
    };
    let (auto, gpu) = (on("auto"), on("gpu"));
    assert_eq!((&auto["backend"], &gpu["backend"]), (&json!("cpu"), &json!("gpu")));
    assert!(!gpu["adapter"].as_str().unwrap().is_empty() && gpu["software"].is_boolean());
    let text = String::from_utf8(scratch.read("s.obj")).unwrap();
    let count = |keyword| text.lines().filter(|line| line.starts_with(keyword)).count();
    assert_eq!((&gpu["vertices"], &gpu["triangles"]), (&json!(count("v ")), &json!(count("f "))));
    assert_eq!(gpu["closed"], true);
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_adapter_only_the_gpu_back_end_fails() {
    let scratch = Scratch::new();
    let run = |backend| {
        let mut command =
            scratch.command(&["mesh", "example:torus", "-o", "t.ply", "--backend", backend]);
        command
            .env("VK_ICD_FILENAMES", "none.json")
            .env("VK_DRIVER_FILES", "none.json")
            .output()
            .unwrap()
    };
    let refused = run("gpu");
    assert_eq!((refused.status.code(), scratch.names().len()), (Some(1), 0));
    assert!(String::from_utf8_lossy(&refused.stderr).contains("mesa-vulkan-drivers"));
    assert!(run("auto").status.success());
}

#[test]
fn bad_requests_name_the_file_and_the_cause() {
    let scratch = Scratch::new();
    scratch.write("flat.json", square(0.0, &[]));
    scratch.fails(&["mesh", "flat.json", "-o", "m.3ds"], &["m.3ds", ".obj, .ply, .stl or .glb"]);
    scratch.fails(&["mesh", "flat.json", "-o", "no/m.obj"], &["no/m.obj", "cannot write"]);
    scratch.fails(
        &["mesh", "flat.json", "-o", "m.obj", "--segments", "99999999999"],
        &["flat.json", "limit"],
    );
    scratch.fails(
        &["mesh", "example:torus", "-o", "m.obj", "--segments", "9000"],
        &["vertices", "500000000"],
    );
    scratch
        .fails(&["mesh", "flat.json", "-o", "m.glb", "--segments", "10000"], &["m.glb", "4 GiB"]);
    for usage in
        [&["--segments", "0"][..], &["--tolerance", "-1"], &["--segments", "2", "--tolerance", "1"]]
    {
        assert_eq!(
            scratch.run(&[&["mesh", "flat.json", "-o", "m.obj"], usage].concat()).status.code(),
            Some(2)
        );
    }
    assert_eq!(scratch.names(), ["flat.json"]);
}

#[test]
fn stl_warns_that_it_rounds_far_coordinates() {
    let scratch = Scratch::new();
    let warnings = |offset| {
        scratch.write("flat.json", square(offset, &[]));
        String::from_utf8(scratch.run(&["mesh", "flat.json", "-o", "m.stl"]).stderr).unwrap()
    };
    assert!(warnings(6e6).contains("steps of 0.5"));
    assert_eq!(warnings(0.0), "");
}

#[test]
fn a_gap_over_the_tolerance_exits_3() {
    let scratch = Scratch::new();
    let points = [12, 13, 14, 15, 8, 9, 10, 11, 4, 5, 6, 7, 0, 1, 2, 3];
    scratch.write(
        "gap.json",
        square(0.0, &[json!({ "basis": "cubic", "shape": [-1, -1], "points": points })]),
    );
    let output = scratch.run(&["mesh", "gap.json", "-o", "m.obj", "--tolerance", "0.01"]);
    assert_eq!(output.status.code(), Some(3));
    assert!(String::from_utf8_lossy(&output.stderr).contains("over the tolerance"));
    assert!(!scratch.read("m.obj").is_empty());
}

#[cfg(unix)]
mod failures {
    use std::process::Command;

    use crate::support::Scratch;

    const HUGE: [&str; 6] = ["mesh", "example:torus", "-o", "old.obj", "--segments", "2000"];

    #[track_caller]
    fn assert_untouched(scratch: &Scratch) {
        assert_eq!(scratch.names(), ["old.obj"]);
        assert_eq!(scratch.read("old.obj"), b"old");
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn an_interrupt_or_a_kill_leaves_only_the_old_file() {
        for (signal, status) in [("INT", Some(130)), ("KILL", None)] {
            let scratch = Scratch::new();
            scratch.write("old.obj", "old");
            let mut child = scratch.command(&HUGE).spawn().unwrap();
            let open_files = format!("/proc/{}/fd", child.id());
            let is_begun = |file: std::fs::DirEntry| {
                file.path().read_link().is_ok_and(|path| path.starts_with(scratch.path("")))
                    && file.path().metadata().is_ok_and(|file| file.len() > 0)
            };
            while !std::fs::read_dir(&open_files).unwrap().flatten().any(is_begun) {
                assert_eq!(child.try_wait().unwrap(), None);
                std::thread::sleep(std::time::Duration::from_millis(5));
            }
            Command::new("sh")
                .args(["-c", &format!("kill -{signal} {}", child.id())])
                .status()
                .unwrap();
            assert_eq!(child.wait().unwrap().code(), status);
            assert_untouched(&scratch);
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_report_that_cannot_be_printed_is_a_failure() {
        for args in [&["inspect", "example:torus", "--json"][..], &["examples"], &["--help"]] {
            let full = std::fs::File::create("/dev/full").unwrap();
            let output = Scratch::new().command(args).stdout(full).output().unwrap();
            assert_eq!(output.status.code(), Some(1), "{args:?}");
            assert!(output.stderr.starts_with(b"error: cannot write to standard output"));
        }
    }

    #[test]
    fn an_output_that_cannot_be_written_is_refused_before_the_input_is_read() {
        let scratch = Scratch::new();
        scratch.write("file", "not a folder");
        scratch.fails(&["fit", "missing.ply", "-o", "file/a.tsb"], &["cannot write in file"]);
        scratch.fails(&["fit", "missing.ply", "-o", "."], &["is a folder"]);
    }

    #[test]
    fn running_out_of_room_leaves_only_the_old_file() {
        let scratch = Scratch::new();
        scratch.write("old.obj", "old");
        // A limit on the size of files makes a write fail midway, as a full disk does.
        let trap = if cfg!(target_os = "linux") { "" } else { "trap '' XFSZ;" };
        let script = &format!(r#"{trap} ulimit -f 1000; exec "$@""#);
        let mut command = Command::new("sh");
        command.args(["-c", script, "sh", env!("CARGO_BIN_EXE_trigsurf")]).args(HUGE);
        let output = command.current_dir(scratch.path("")).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(output.stderr.starts_with(b"error: old.obj: File too large"), "{output:?}");
        assert_untouched(&scratch);
    }

    #[test]
    fn a_link_and_permissions_survive_replacing_the_file() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let scratch = Scratch::new();
        let target = scratch.write("old.obj", "old");
        std::fs::set_permissions(&target, PermissionsExt::from_mode(0o640)).unwrap();
        symlink(&target, scratch.path("link.obj")).unwrap();
        scratch.json(&["mesh", "example:patch", "-o", "link.obj"]);
        assert!(
            scratch.path("link.obj").is_symlink()
                && scratch.read("old.obj").starts_with(b"# trigsurf")
        );
        assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }
}

#[test]
fn bench_compares_cpu_and_gpu() {
    let scratch = Scratch::new();
    let report = scratch.json(&[
        "bench",
        "example:sphere",
        "--segments",
        "5",
        "--baselines",
        "-o",
        "chart.png",
    ]);
    let results = report["results"].as_array().unwrap();
    for row in results {
        assert!(
            row["threads"].is_u64() && row["vertices_per_second"].as_f64().unwrap() > 0.0,
            "{row}"
        );
        assert!(row["error"].as_f64().unwrap() < 2e-6, "{row}");
        assert_eq!(
            row["adapter"].is_string() && row["software"].is_boolean(),
            row["backend"] == "gpu"
        );
    }
    assert_eq!(
        (&results[0]["backend"], &results[results.len() - 1]["backend"]),
        (&json!("cpu"), &json!("gpu"))
    );
    assert!(report["baselines"].as_array().unwrap().iter().any(|row| row["code"] == "plain"));
    assert!(scratch.read("chart.png").starts_with(b"\x89PNG"));
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = String::from_utf8(Scratch::new().run(&["completions", shell]).stdout).unwrap();
        assert!(script.contains("crease-angle"), "{shell}");
    }
}
