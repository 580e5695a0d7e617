//! `trigsurf render`, as a user runs it.

use image::RgbaImage;

use crate::support::Scratch;

pub const TETRAHEDRON: &str =
    "v 0 0 0\nv 2 0 0\nv 0 3 0\nv 0 0 4\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

pub fn render(scratch: &Scratch, arguments: &str) -> RgbaImage {
    let common = "render -o out.png --size 240x160 --budget 16 --background transparent";
    scratch.json(&common.split(' ').chain(arguments.split(' ')).collect::<Vec<_>>());
    image::load_from_memory(&scratch.read("out.png")).unwrap().into_rgba8()
}

pub fn count(image: &RgbaImage, is: impl Fn([u8; 4]) -> bool) -> usize {
    image.pixels().filter(|pixel| is(pixel.0)).count()
}

#[test]
fn every_mode_and_layer_gives_a_picture_of_its_own() {
    let scratch = Scratch::new();
    scratch.write("scan.obj", TETRAHEDRON);
    let shadings = [
        "smooth",
        "zebra",
        "curvature",
        "gaussian",
        "patches",
        "normals",
        "distance --scan scan.obj",
    ];
    let others = [
        "--wireframe",
        "--net",
        "--seams",
        "--scan scan.obj",
        "--orthographic",
        "--up -x",
        "--m 1",
    ];
    let mut pictures = Vec::new();
    for flags in
        shadings.map(|mode| format!("--shading {mode}")).into_iter().chain(others.map(String::from))
    {
        let picture = render(&scratch, &format!("example:pair-g1 {flags}"));
        assert!(count(&picture, |pixel| pixel[3] == 255) > 1000, "{flags}");
        assert!(!pictures.contains(&picture), "{flags}");
        pictures.push(picture);
    }
}

#[test]
fn whatever_is_drawn_is_framed() {
    let scratch = Scratch::new();
    scratch.write("mesh.obj", TETRAHEDRON);
    scratch.write(
        "cloud.xyz",
        (0..900)
            .map(|k| format!("{} {} {}\n", 6_000_000 + k / 30, k % 30, k % 7))
            .collect::<String>(),
    );
    for input in ["example:torus", "example:patch --net", "example:flower", "mesh.obj", "cloud.xyz"]
    {
        let picture = render(&scratch, input);
        let drawn = || picture.enumerate_pixels().filter(|(.., pixel)| pixel[3] > 0);
        let margins = [
            drawn().map(|(x, ..)| x.min(239 - x)).min(),
            drawn().map(|(_, y, _)| y.min(159 - y)).min(),
        ];
        let least = margins.into_iter().min().flatten();
        assert!(least.is_some_and(|margin| (2..16).contains(&margin)), "{input}: {margins:?}");
    }
}

#[test]
fn seams_take_the_colours_of_their_classes() {
    let scratch = Scratch::new();
    let is_blue = |[red, _, blue, alpha]: [u8; 4]| alpha == 255 && blue.saturating_sub(red) > 90;
    let is_orange =
        |[red, green, blue, alpha]: [u8; 4]| alpha == 255 && red > 200 && green < 170 && blue < 90;
    let [c2, g1] = ["c2", "g1"].map(|class| {
        let picture = render(&scratch, &format!("example:pair-{class} --seams --elevation 80"));
        image::imageops::crop_imm(&picture, 0, 0, 170, 160).to_image()
    });
    assert!(count(&c2, is_blue) > 10 && count(&c2, is_orange) == 0);
    assert!(count(&g1, is_orange) > 10 && count(&g1, is_blue) == 0);
}

#[test]
fn the_report_names_the_adapter_and_the_scale() {
    let report = Scratch::new().json(&[
        "render",
        "example:sphere",
        "-o",
        "a.png",
        "--size",
        "64x48",
        "--shading",
        "curvature",
        "--segments",
        "5",
    ]);
    assert!(report["adapter"].is_string() && report["software"].is_boolean());
    assert_eq!(report["triangles"], report["patches"].as_u64().unwrap() * 50);
    assert_eq!(report["range"], serde_json::json!([-1.0, 1.0]));
}

#[test]
fn a_bad_request_is_refused_and_leaves_the_old_picture() {
    let scratch = Scratch::new();
    scratch.write("old.png", "old");
    let refusals = [
        ("--fov 180", "angle of view"),
        ("--zoom 0", "zoom"),
        ("--segments 0", "segments"),
        ("--range 2,1", "range"),
        ("--pixel-error NaN", "pixel error"),
        ("--azimuth inf", "finite"),
        ("--scan missing.ply", "missing.ply"),
    ];
    for (flags, word) in refusals {
        let arguments: Vec<_> =
            "render example:patch -o old.png".split(' ').chain(flags.split(' ')).collect();
        scratch.fails(&arguments, &[word]);
    }
    scratch.fails(&["render", "example:patch", "-o", "a.jpg"], &["a.jpg", ".png"]);
    for flags in [
        ["--size", "0x10"],
        ["--size", "9000x10"],
        ["--shading", "distance"],
        ["--background", "12345"],
    ] {
        let output = scratch
            .command(&["render", "example:patch", "-o", "old.png"])
            .args(flags)
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2), "{flags:?}");
    }
    assert_eq!(scratch.read("old.png"), b"old");
}

#[test]
fn with_no_adapter_it_says_what_to_install() {
    // This build of wgpu has no OpenGL back end, so asking for it leaves no adapter.
    let output = Scratch::new()
        .command(&["render", "example:patch", "-o", "a.png"])
        .env("WGPU_BACKEND", "gl")
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("install"));
}

#[test]
fn a_picture_is_the_same_in_whatever_order_the_adapter_works() {
    let scratch = Scratch::new();
    // Translucent nets, grids, merged patches, a plan that is over its budget, and batches.
    for arguments in [
        "example:face --net --zoom 2 --size 480x480 --budget 32",
        "example:face --shading zebra --size 448x430 --budget 32",
        "example:pelvis --shading patches --pixel-error 2 --size 200x200 --budget 32",
        "example:pelvis --pixel-error 0.05 --size 448x430 --budget 1",
        "example:face --shading normals --segments 3 --size 448x430 --budget 2",
    ] {
        let [first, later @ ..] = [1, 8, 8, 8].map(|threads| {
            let mut command = scratch.command(&["render", "-o", "out.png"]);
            command.args(arguments.split(' ')).args(["--background", "transparent"]);
            // Mesa's software adapter runs this many workgroups at once, in no fixed order.
            command.env("LP_NUM_THREADS", threads.to_string());
            assert!(command.output().unwrap().status.success());
            image::load_from_memory(&scratch.read("out.png")).unwrap().into_rgba8()
        });
        assert!(count(&first, |[.., alpha]| alpha == 255) > 5000, "{arguments}");
        if arguments.contains("--net") {
            assert!(count(&first, |[red, green, ..]| red / 2 > green) > 5000);
        }
        assert!(later.iter().all(|picture| *picture == first), "{arguments}");
    }
}
