//! Fits of noisy scans, against the surface that they were made from.

use trigsurf::fit::{Fit, Kind, Options, fit};
use trigsurf::mesh::Mesh;
use trigsurf::surface::Model;
use trigsurf::{DVec3, Tolerance};

use super::gauge::{rms, triangles};
use super::shapes::*;
use crate::support::Scratch;

/// The rms noise, which is a seventh of an edge.
const NOISE: f64 = 0.005;
const PIMPLES: [DVec3; 3] =
    [DVec3::new(0.6, 0.0, 0.8), DVec3::new(-0.8, 0.6, 0.0), DVec3::new(0.0, -0.6, -0.8)];
const PIMPLE_HEIGHT: f64 = 0.05;

/// The radius in a direction, of an egg with three pimples that are each a few edges wide.
fn radius(point: DVec3) -> f64 {
    let way = point.normalize();
    let pimple = |at: &DVec3| PIMPLE_HEIGHT * (-(way.distance(*at) / 0.1).powi(2)).exp();
    1.0 + 0.25 * way.x * way.y + 0.1 * way.z.powi(3) + PIMPLES.iter().map(pimple).sum::<f64>()
}

fn true_normal(point: DVec3) -> DVec3 {
    let height = |at: DVec3| at.length() - radius(at);
    let slope = |axis: DVec3| height(point + 1e-5 * axis) - height(point - 1e-5 * axis);
    DVec3::from(DVec3::AXES.map(slope)).normalize()
}

/// With an rms of 1, nearly normal, and the same for the same point.
fn error_at(point: DVec3) -> f64 {
    (0..12).map(|seed| scramble(point, f64::from(seed)).abs()).sum::<f64>() - 6.0
}

fn egg(noise: impl Fn(DVec3) -> f64) -> Mesh {
    moved(cube(44), |point| {
        let way = point.normalize();
        way * (radius(way) + noise(way) * error_at(point))
    })
}

struct Errors {
    degrees: f64,
    /// Of the normal's turn over a short step, as a share of the true turn.
    curvature: f64,
    pimples_lost: f64,
}

/// Over the places that `count`.
fn errors(model: &Model, counts: impl Fn(DVec3) -> bool) -> Errors {
    let (mut angles, mut wrong, mut right) = (Vec::new(), Vec::new(), Vec::new());
    for patch in 0..model.patches().len() {
        let middle = model.evaluate(patch, 0.33, 0.33);
        let weight = middle.du.cross(middle.dv).length().sqrt();
        for (u, v) in [(0.05, 0.1), (0.3, 0.35), (0.6, 0.2), (0.1, 0.7)] {
            let [(a, at_a), (b, at_b)] = [0.0, 0.1].map(|step| {
                (model.evaluate(patch, u + step, v).position, model.normal(patch, u + step, v))
            });
            if counts(a) {
                let turn = (true_normal(b) - true_normal(a)) / a.distance(b);
                angles.push((weight, at_a.angle_between(true_normal(a)).to_degrees()));
                wrong.push(weight * ((at_b - at_a) / a.distance(b)).distance(turn));
                right.push(weight * turn.length());
            }
        }
    }
    let (weights, angles): (Vec<_>, Vec<_>) = angles.into_iter().map(|(w, a)| (w, w * a)).unzip();
    let lost = PIMPLES.map(|tip| {
        let corners = (0..model.patches().len()).flat_map(|patch| {
            (0..36).map(move |n| (patch, f64::from(n / 6) / 6.0, f64::from(n % 6) / 6.0))
        });
        let inside = corners
            .filter(|&(patch, u, v)| u + v <= 1.0 || model.patches()[patch].indices().len() == 16);
        let points = inside.map(|(patch, u, v)| model.evaluate(patch, u, v).position);
        let nearest =
            points.max_by(|a, b| a.normalize().dot(tip).total_cmp(&b.normalize().dot(tip)));
        nearest.map(|point| radius(point) - point.length()).unwrap()
    });
    Errors {
        degrees: rms(&angles) / rms(&weights),
        curvature: rms(&wrong) / rms(&right),
        pimples_lost: lost.iter().sum::<f64>() / 3.0,
    }
}

fn with_noise(mut options: Options, noise: f64) -> Options {
    options.noise = Some(Tolerance::Absolute(noise));
    options
}

fn errors_of(fit: &Fit) -> Errors {
    errors(&fit.model, |_| true)
}

#[test]
fn the_surface_is_truer_than_its_scan_at_any_budget() {
    let scan = egg(|_| NOISE);
    let followed = errors_of(&fit(&scan, &with_noise(budget(2500), 0.0)).unwrap());
    assert!(followed.degrees > 4.0 && followed.curvature > 2.0, "the noise must matter");
    for options in [Options::default(), budget(1000), budget(2500)] {
        let fit = fit(&scan, &options).unwrap();
        assert_sound(&fit, [1, 0, 0]);
        assert!((fit.report.noise / NOISE - 1.0).abs() < 0.15, "{:?}", fit.report);
        assert!((fit.report.to_surface.rms / NOISE - 1.0).abs() < 0.15, "{:?}", fit.report);
        assert!(fit.model.patches().len() <= options.patches.unwrap_or(1000));
        let Errors { degrees, curvature, pimples_lost } = errors_of(&fit);
        assert!(degrees < 1.2 && curvature < 0.45, "{degrees}°, {curvature}: {options:?}");
        assert!(pimples_lost < 0.15 * PIMPLE_HEIGHT, "{pimples_lost}: {options:?}");
    }
}

#[test]
fn triangles_take_the_same_noise_off() {
    let mut options = budget(800);
    options.kind = Kind::Triangle;
    let fit = fit(&egg(|_| NOISE), &options).unwrap();
    assert!((fit.report.noise / NOISE - 1.0).abs() < 0.15, "{:?}", fit.report);
    assert!(errors_of(&fit).degrees < 2.0, "{}", errors_of(&fit).degrees);
}

#[test]
fn more_patches_do_not_copy_the_facets() {
    let [few, many] =
        [700, 3000].map(|count| errors_of(&fit(&egg(|_| 0.0), &budget(count)).unwrap()));
    assert!(many.degrees < few.degrees, "{} against {}", many.degrees, few.degrees);
    assert!(many.curvature < few.curvature, "{} against {}", many.curvature, few.curvature);
}

#[test]
fn a_clean_half_is_not_smoothed_for_a_noisy_one() {
    let [half, none] = [NOISE, 0.0].map(|noise| {
        let fit = fit(&egg(|way| if way.x < 0.0 { noise } else { 0.0 }), &budget(2000)).unwrap();
        [-1.0, 1.0].map(|side| errors(&fit.model, |at| side * at.x > 0.35).degrees)
    });
    assert!(half[0] < 1.2 && half[1] < 1.5 * none[1], "{half:?} against {none:?}");
}

#[test]
fn more_noise_gives_a_fairer_surface_that_has_not_shrunk() {
    let (scan, truth) = (egg(|_| NOISE), egg(|_| 0.0));
    let truth: f64 = triangles(&truth).map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
    let unfairness = [0.1, 1.0, 8.0].map(|factor| {
        let fit = fit(&scan, &with_noise(budget(1500), factor * NOISE)).unwrap();
        assert_eq!(fit.report.noise, factor * NOISE);
        let volume = inspect(&fit)["volume"].as_f64().unwrap();
        assert!((volume / truth - 1.0).abs() < 0.003, "{volume} against {truth}");
        // The median change of mean curvature across a patch. The pimples would rule a mean.
        let change = |patch: usize| {
            let [a, b] = [0.2, 0.8].map(|t| fit.model.evaluate(patch, t, t).mean_curvature());
            (a - b).abs()
        };
        let mut changes = Vec::from_iter((0..fit.model.patches().len()).map(change));
        changes.sort_by(f64::total_cmp);
        changes[changes.len() / 2]
    });
    assert!(unfairness.is_sorted_by(|a, b| a > b), "{unfairness:?}");
}

#[test]
fn a_tolerance_is_to_the_scan_with_its_noise() {
    let scan = egg(|_| NOISE);
    let fit_within = |distance: f64| {
        let mut options = within(distance);
        options.patches = Some(3000);
        fit(&scan, &options).unwrap()
    };
    let loose = fit_within(5.0 * NOISE);
    assert!(loose.report.meets_tolerance() && loose.report.largest_distance() > 3.0 * NOISE);
    assert!(loose.report.notes.is_empty() && errors_of(&loose).degrees < 1.8, "{:?}", loose.report);
    let notes = fit_within(NOISE).report.notes;
    assert!(notes.iter().any(|note| note.contains("must follow the noise")), "{notes:?}");
}

#[test]
fn flat_faces_and_sharp_edges_are_no_noise() {
    for cells in [1, 6, 40] {
        let mut options = budget(600);
        options.sharp_angle = Some(40.0);
        let report = fit(&cube(cells), &options).unwrap().report;
        assert!(report.noise < 1e-6 && report.largest_distance() < 1e-3, "{cells}: {report:?}");
    }
}

#[test]
fn the_program_takes_and_gives_the_noise() {
    let scratch = Scratch::new();
    scratch.write("egg.obj", to_obj(&egg(|_| NOISE)));
    let fit = ["fit", "egg.obj", "-o", "egg.tsb", "--patches", "100", "--noise"];
    let stated = scratch.json(&[&fit[..], &["1%"]].concat());
    let share = stated["noise"].as_f64().unwrap() / stated["diagonal"].as_f64().unwrap();
    assert!((share - 0.01).abs() < 1e-12, "{stated}");
    assert_eq!(scratch.json(&[&fit[..], &["0"]].concat())["noise"], 0.0);
    assert_eq!(scratch.run(&[&fit[..], &["-1"]].concat()).status.code(), Some(2));
    let error = trigsurf::fit::fit(&sphere(), &with_noise(budget(100), f64::NAN)).unwrap_err();
    assert!(error.to_string().contains("noise"), "{error}");
}
