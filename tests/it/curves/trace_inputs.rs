//! What `trigsurf trace` reads: pictures of every kind, fonts and lists of points.

use std::f64::consts::PI;

use image::{DynamicImage, Rgba, RgbaImage};
use kurbo::{Point, Shape};
use trigsurf::io::model;

use super::trace::{distance, svg_path};
use super::{grid, words};
use crate::support::Scratch;

/// An antialiased ring about (50, 40), from radius 15 to 30.
fn ring(ink: [u8; 4], paper: [u8; 4]) -> DynamicImage {
    let pixel = |x: u32, y: u32| {
        let radius = (f64::from(x) - 49.5).hypot(f64::from(y) - 39.5);
        let cover = (8.0 - (radius - 22.5).abs()).clamp(0.0, 1.0);
        let mix = |i: usize| cover * f64::from(ink[i]) + (1.0 - cover) * f64::from(paper[i]);
        Rgba(std::array::from_fn(|i| mix(i).round() as u8))
    };
    RgbaImage::from_fn(100, 80, pixel).into()
}

const BLACK: [u8; 4] = [0, 0, 0, 255];
const WHITE: [u8; 4] = [255; 4];

/// The largest distance from the true ring to what `line` traces.
fn ring_error(scratch: &Scratch, line: &str) -> f64 {
    assert_eq!(scratch.json(&words(&format!("trace {line} -o out.svg")))["contours"], 2, "{line}");
    let path = svg_path(scratch, "out.svg");
    assert!((path.area() / (675.0 * PI) - 1.0).abs() < 0.02, "{line}");
    let on_ring = |radius: f64, share: f64| {
        Point::new(50.0, 40.0) + radius * kurbo::Vec2::from_angle(2.0 * PI * share)
    };
    let points = grid(100).flat_map(|share| [15.0, 30.0].map(|radius| on_ring(radius, share)));
    points.map(|point| distance(&path, point)).fold(0.0, f64::max)
}

#[test]
fn grey_colour_and_transparent_pictures_give_the_same_ring() {
    let scratch = Scratch::new();
    let pictures = [
        ("grey.png", ring(BLACK, WHITE).into_luma16().into()),
        ("light.bmp", ring(WHITE, BLACK).into_rgb8().into()),
        ("faint.jpg", ring([170, 170, 170, 255], [220, 220, 220, 255]).into_rgb8().into()),
        ("same_luma.png", ring([255, 0, 0, 255], [0, 76, 0, 255])),
        ("white_cut_out.png", ring(WHITE, [255, 255, 255, 0])),
        ("black_cut_out.png", ring(BLACK, [0; 4])),
    ];
    for (name, picture) in pictures {
        DynamicImage::save(&picture, scratch.path(name)).unwrap();
        assert!(ring_error(&scratch, name) < 0.7, "{name}");
    }
    assert!(ring_error(&scratch, "grey.png --subpixel --tolerance 0.15") < 0.15);
    assert!(ring_error(&scratch, "light.bmp --threshold 128 --invert") < 0.7);
}

#[test]
fn specks_are_kept_unless_asked_and_ink_may_touch_the_border() {
    let scratch = Scratch::new();
    let is_ink = |x, y| x < 25 || (x, y) == (30, 10);
    let pixel = |x, y| Rgba(if is_ink(x, y) { BLACK } else { WHITE });
    RgbaImage::from_fn(40, 20, pixel).save(scratch.path("in.png")).unwrap();
    assert_eq!(scratch.json(&words("trace in.png -o out.svg"))["contours"], 2);
    assert_eq!(scratch.json(&words("trace in.png -o out.svg --despeckle 1"))["segments"], 4);
    let bounds = svg_path(&scratch, "out.svg").bounding_box();
    assert!(
        bounds.x0.abs() + (bounds.x1 - 25.0).abs() + (bounds.y1 - 20.0).abs() < 0.3,
        "{bounds}"
    );
}

#[test]
fn a_glyph_stands_upright_on_its_baseline() {
    let scratch = Scratch::new();
    scratch.write("font.ttf", epaint_default_fonts::HACK_REGULAR);
    let report = scratch.json(&words("trace font.ttf --glyph A --size 500 -o out.json"));
    assert!(report["contours"] == 2 && report["segments"] == 11 && report["corners"] == 11);
    let curves = model::read(scratch.path("out.json")).unwrap().curves;
    let [low, high] = curves[0].bounds();
    assert!(low.y.abs() < 0.1 && (high.y - 364.5).abs() < 0.5, "{low} {high}");
    scratch.fails(&words("trace font.ttf -o out.svg"), &["font.ttf", "--glyph"]);
    scratch.fails(&words("trace font.ttf --glyph 漢 -o out.svg"), &["no outline for '漢'"]);
}

#[test]
fn lists_of_points_may_hold_open_and_closed_outlines() {
    let scratch = Scratch::new();
    let wave = grid(200).map(|x| format!("{x},{}\n", 0.1 * (9.0 * x).sin()));
    scratch.write("in.csv", format!("x,y\n0,1\n1,1\n1,2\n0,2\n\n{}", wave.collect::<String>()));
    let report = scratch.json(&words("trace in.csv -o out.json"));
    assert!((report["tolerance"].as_f64().unwrap() - 1e-3 * 2.1_f64.hypot(1.0)).abs() < 1e-6);
    let [square, wave] = &model::read(scratch.path("out.json")).unwrap().curves[..] else {
        panic!("two outlines");
    };
    assert!(square.is_closed() && (square.length() - 4.0).abs() < 1e-3);
    assert!(!wave.is_closed() && wave.segments().len() <= 4);
    assert_eq!(wave.evaluate(f64::MAX).position.x, 1.0);
    scratch.json(&words("trace in.csv --open -o out.svg"));
    assert!(
        (svg_path(&scratch, "out.svg").segments().next().unwrap().perimeter(1e-6) - 1.0).abs()
            < 1e-3
    );
    assert!(!String::from_utf8(scratch.read("out.svg")).unwrap().contains('Z'));
}

#[test]
fn a_contour_column_parts_outlines_and_stray_blank_rows_do_not() {
    let scratch = Scratch::new();
    scratch.write("spaced.csv", "0,0\n\n4,0\n4,3\n0,3\n");
    let report = scratch.json(&words("trace spaced.csv -o out.svg"));
    assert!(report["contours"] == 1 && report["segments"] == 4);
    scratch.write("named.csv", "contour,x,y\na,0,0\na,4,0\na,4,3\nb,7,0\nb,7,3\n");
    let report = scratch.json(&words("trace named.csv -o out.svg"));
    assert!(report["contours"] == 2 && report["segments"] == 4);
}

#[test]
fn what_cannot_be_traced_is_explained() {
    let scratch = Scratch::new();
    ring(WHITE, WHITE).save(scratch.path("blank.png")).unwrap();
    ring(BLACK, WHITE).save(scratch.path("ring.png")).unwrap();
    scratch.write("cut.png", &scratch.read("ring.png")[..200]);
    scratch.write("text.png", "not a picture");
    scratch.write("cut.ttf", &epaint_default_fonts::HACK_REGULAR[..2000]);
    scratch.write("dot.csv", "x,y\n1,1\n1,1\n");
    let cases = [
        ("blank.png", &["blank.png", "one colour"][..]),
        ("cut.png", &["cut.png", "cannot read"]),
        ("text.png", &["text.png", "PNG, JPEG or BMP"]),
        ("cut.ttf --glyph A", &["cut.ttf"]),
        ("dot.csv", &["dot.csv", "line 2", "2 different points"]),
        ("ring.png --glyph A", &["--glyph", "fonts"]),
        ("ring.png --threshold 0", &["no outline"]),
        ("ring.png --m 2", &["--m 2", "(-2, 1]"]),
        ("ring.png --corner-angle 0", &["corner angle"]),
    ];
    for (line, cause) in cases {
        scratch.fails(&words(&format!("trace {line} -o out.svg")), cause);
    }
    assert!(!scratch.path("out.svg").exists());
}

/// Traces a picture from the tests' data, and gives the report and the outlines.
fn traced(name: &str) -> (serde_json::Value, kurbo::BezPath) {
    let (scratch, file) = (Scratch::new(), crate::support::data(&format!("shapes/{name}.png")));
    (scratch.json(&["trace", &file, "-o", "out.svg"]), svg_path(&scratch, "out.svg"))
}

#[test]
fn an_antialiased_oval_has_no_corners_and_a_small_letter_all_of_its_own() {
    assert_eq!(traced("edge").0["corners"], 0);
    assert_eq!(traced("small_letter").0["corners"], 10);
}

#[test]
fn a_hairline_is_of_even_width() {
    let path = traced("hairlines").1;
    // Up to its ends, the slanting line has one pixel in each column.
    for x in [13.0, 20.0, 60.0, 100.0, 150.0, 188.0] {
        let rows = (0..1000)
            .map(|k| kurbo::Point::new(x, 10.0 + (x - 10.0) / 3.0 + f64::from(k - 500) / 100.0));
        let height = rows.filter(|&point| path.contains(point)).count() as f64 / 100.0;
        assert!((height - 1.0).abs() < 0.2, "{height} at {x}");
    }
}

#[test]
fn white_inside_a_dark_logo_on_nothing_is_no_ink() {
    let area = traced("badge").1.area();
    assert!((area / 6324.0 - 1.0).abs() < 0.005, "{area}");
}
