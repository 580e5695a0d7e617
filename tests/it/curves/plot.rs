//! Plots, and the example curves.

use trigsurf::io::model;

use super::{assert_near, words};
use crate::support::Scratch;

fn text(scratch: &Scratch, name: &str) -> String {
    String::from_utf8(scratch.read(name)).unwrap()
}

#[test]
fn the_examples_have_no_gaps_and_plot_their_polygons() {
    let scratch = Scratch::new();
    for name in ["flower", "star", "heart", "letter", "vase-profile"] {
        let curves = model::example(name).unwrap().curves;
        for curve in &curves {
            for join in 1..curve.segments().len() + usize::from(curve.is_closed()) {
                let end = curve.segments()[join - 1].point(1.0);
                assert_near(end, curve.evaluate(join as f64).position, 1e-14);
            }
        }
        scratch.json(&words(&format!("plot example:{name} --polygon --comb -o out.svg")));
        let (svg, points) = (
            text(&scratch, "out.svg"),
            curves.iter().map(|c| c.points().len() + usize::from(c.is_closed())),
        );
        assert_eq!(svg.matches("<circle").count(), points.sum::<usize>());
        assert!(!svg.contains("NaN") && !svg.contains("inf"));
    }
}

#[test]
fn each_value_gets_a_panel_and_changes_the_curve() {
    let scratch = Scratch::new();
    let report = scratch.json(&words("plot example:star --values -2,0,1 -o out.svg"));
    let length = |index: usize| report["curves"][index]["length"].as_f64().unwrap();
    assert!(report["panels"] == 3 && length(0) < length(1) && length(1) < length(2));
    assert!(text(&scratch, "out.svg").contains(">β1 = β2 = -2<"));
    let line = "plot example:flower --curve petals --values 0,1 --overlay -o out.svg";
    assert_eq!(scratch.json(&words(line))["panels"], 1);
    assert!(text(&scratch, "out.svg").contains(">v = 1<"));
}

#[test]
fn a_png_has_the_curves_colours_and_text() {
    let scratch = Scratch::new();
    scratch.json(&words("plot --functions three-cubic --values 0.5 -o out.png"));
    let picture = image::load_from_memory(&scratch.read("out.png")).unwrap().into_rgb8();
    let count = |colour: [u8; 3]| picture.pixels().filter(|pixel| pixel.0 == colour).count();
    let drawn = [[0, 0x72, 0xb2], [0xd5, 0x5e, 0], [0, 0x9e, 0x73], [0xcc, 0x79, 0xa7]];
    assert_eq!(drawn.map(|colour| count(colour) > 1000), [true, true, true, false]);
    let title = picture.enumerate_pixels().filter(|(_, y, pixel)| *y < 40 && pixel[0] < 128);
    assert!(title.count() > 50);
}

#[test]
fn a_name_is_escaped_and_a_point_can_be_plotted() {
    let scratch = Scratch::new();
    let curve = r#"{"scheme": "three-quadratic", "shape": [0], "points": [[1,1], [1,1], [1,1]]}"#;
    let file =
        format!(r#"{{"format": "trigsurf", "version": 1, "name": "a<b&", "curves": [{curve}]}}"#);
    scratch.write("dot.json", file);
    scratch.json(&words("plot dot.json --comb --polygon -o out.png"));
    scratch.json(&words("plot dot.json --comb --polygon -o out.svg"));
    let svg = text(&scratch, "out.svg");
    assert!(svg.contains(">a&lt;b&amp;<") && !svg.contains("NaN"));
}

#[test]
fn what_cannot_be_plotted_is_explained() {
    let scratch = Scratch::new();
    scratch.fails(&words("plot example:patch -o out.svg"), &["no curves"]);
    scratch.fails(&words("plot example:flower --curve stem -o out.svg"), &["stem", "petals"]);
    scratch.fails(&words("plot example:star --values 2 -o out.svg"), &["β = 2", "[-2, 1]"]);
    scratch.fails(&words("plot example:star -o out.pdf"), &["out.pdf", ".svg"]);
}
