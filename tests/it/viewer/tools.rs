//! The section plane, the ruler, and what is written over the scene.

use super::xvfb::{Viewer, is_lit, unlike, wait_until};
use crate::support::Scratch;

const ACCENT: [u8; 3] = [255, 196, 64];

/// The middle of the scene.
const CENTRE: [u32; 2] = [496, 240];

#[test]
fn a_section_cuts_away_the_near_half_until_escape() {
    let scratch = Scratch::new();
    // From the side, only what is nearer than the axis hides the torus's hole.
    let arguments = ["example:torus", "--azimuth", "0", "--elevation", "0", "--orthographic"];
    let mut viewer = Viewer::start(&scratch, &arguments, 1);
    let whole = viewer.first_scene();
    viewer.send("key c");
    viewer.await_change(&whole);
    viewer.send("key Escape");
    viewer.await_scene(&whole);
    // With nothing left to close, it does nothing.
    viewer.send("key Escape Escape c");
    viewer.await_change(&whole);
    assert!(viewer.is_running());
}

#[test]
fn the_ruler_joins_two_points_that_stay_on_the_surface() {
    let scratch = Scratch::new();
    let viewer = Viewer::start(&scratch, &["example:sphere", "--orthographic"], 1);
    let first = viewer.first_scene();
    let length = || {
        let picture = viewer.screenshot();
        (300..700).filter(|&x| picture.get_pixel(x, CENTRE[1]).0 == ACCENT).count()
    };
    viewer.send("key r");
    // A click beside the sphere marks nothing.
    [[700, 60], [CENTRE[0] - 100, CENTRE[1]], [CENTRE[0] + 100, CENTRE[1]]]
        .into_iter()
        .for_each(|at| viewer.click(at));
    wait_until("the line", || (195..215).contains(&length()));
    // Turned by 60°, it is half as long.
    viewer.drag([400, 400], [550, 400]);
    wait_until("the line to turn", || {
        let picture = viewer.screenshot();
        let marked =
            picture.enumerate_pixels().filter(|(x, _, pixel)| *x > 280 && pixel.0 == ACCENT);
        let xs = Vec::from_iter(marked.map(|(x, ..)| x));
        xs.iter()
            .max()
            .zip(xs.iter().min())
            .is_some_and(|(max, min)| (95..135).contains(&(max - min)))
    });
    viewer.send("key Escape Return");
    viewer.await_scene(&first);
}

#[test]
fn the_read_out_the_legend_and_the_axes_can_be_read_over_white() {
    let scratch = Scratch::new();
    let arguments = ["example:torus", "--background", "white", "--shading", "curvature"];
    let viewer = Viewer::start(&scratch, &arguments, 1);
    viewer.first_scene();
    for (what, [x, y]) in [("read-out", [286, 40]), ("legend", [590, 40]), ("axes", [298, 384])] {
        wait_until(what, || {
            let picture = viewer.screenshot();
            let corner = image::imageops::crop_imm(&picture, x, y, 44, 44).to_image();
            let bright = corner.pixels().filter(|pixel| pixel.0.iter().any(|&c| c > 150)).count();
            let dark = corner
                .pixels()
                .filter(|pixel| !is_lit(&image::Rgb(pixel.0.map(|c| c - c / 4))))
                .count();
            bright > 30 && dark > 900
        });
    }
}

#[test]
fn escape_takes_a_warning_away_and_leaves_the_window() {
    let scratch = Scratch::new();
    scratch.write("broken.json", "{");
    let viewer = Viewer::start(&scratch, &["example:torus"], 1);
    let first = viewer.first_scene();
    viewer.send("key ctrl+o");
    viewer.enter_name("broken.json");
    viewer.await_warning(true);
    viewer.send("key Escape");
    viewer.await_warning(false);
    assert!(unlike(&viewer.scene(), &first) < 20);
    viewer.send("key ctrl+q");
    viewer.await_clean_exit();
}
