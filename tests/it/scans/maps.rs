//! The units, gaps and classes of maps, as surveyors' programs state them.

use serde_json::Value;

use super::files::{esri, las};
use super::survey_files::{geotiff, with_record};
use super::*;
use crate::support::data;

fn file(name: &str) -> String {
    data(&format!("misread-2/{name}"))
}

#[track_caller]
fn inspect(name: &str, flags: &[&str]) -> Value {
    Scratch::new().json(&[&["inspect", &file(name)], flags].concat())
}

#[test]
fn heights_take_the_unit_of_the_plan_however_theirs_is_given() {
    for (name, units, lowest) in [
        ("vertical-feet.tif", "m", 30.480_06),
        ("band-in-feet.tif", "m", 30.48),
        ("plan-feet-vertical-metres.tif", "us-ft", 328.083_33),
        ("empty-wkt.las", "us-ft", 328.083_33),
        ("foot-of-length-1.las", "us-ft", 100.0),
        ("utm.tif", "m", 100.0),
    ] {
        let found = inspect(name, &[]);
        assert_eq!(found["units"], units, "{name}");
        assert_near(bounds(&found)[0][2], lowest, 1e-6);
    }
}

#[test]
fn units_come_from_any_epsg_code_and_an_unknown_one_is_said_to_be() {
    let read = |keys: &[[u16; 2]]| scan("a.tif", geotiff([5e5; 2], 10.0, keys)).unwrap();
    let width = |scan: &Scan| scan.bounds().max.x - scan.bounds().min.x;
    // Trinidad's grid is in Clarke's feet, and these heights are in feet.
    let trinidad = read(&[[1024, 1], [3072, 2314], [4096, 8228]]);
    assert_near(width(&trinidad), 20.0 * 0.304_797_265_4, 1e-9);
    assert_near(trinidad.bounds().max.z, 5.0 * 0.3048, 1e-9);
    assert!(read(&[[1024, 1], [3072, 2263]]).notes()[0].contains("no unit for the heights"));
    assert!(read(&[[1024, 1], [3072, 32767]]).notes()[0].contains("gives no units"));
    assert!(read(&[[1024, 1], [4099, 9002]]).notes()[0].contains("x and y is not known"));
    assert_eq!(read(&[[1024, 1], [3072, 27700]]).notes(), [""; 0]);
}

#[test]
fn well_known_text_in_each_dialect() {
    let plan = r#"PROJCS["a",GEOGCS["b",UNIT["Degree",0.0174532925199433]],UNIT["Meter",1.0]]"#;
    for (text, top) in [
        (format!(r#"{plan},VERTCS["c",VDATUM["d"],UNIT["Foot",0.3048]]"#), 3.048),
        (format!(r#"COMPD_CS["e",{plan},VERT_CS["NAVD88 - Geoid12B (Feet)"]]"#), 3.048),
        (format!(r#"COMPD_CS["e",{plan},VERT_CS["c",AUTHORITY["EPSG","8228"]]]"#), 3.048),
        (r#"PROJCRS["a, [b]",AXIS["x",east,LENGTHUNIT["m",1]],VERTCRS["c",LENGTHUNIT["cm",0.01]]]"#.into(), 0.1),
    ] {
        let points = las(4, &[DVec3::ZERO, DVec3::splat(10.0)], DVec3::ZERO);
        let found = scan("a.las", with_record(&points, "LASF_Projection", 2112, text.as_bytes()));
        assert_near(found.unwrap().bounds().max.z, top, 1e-9);
    }
}

#[test]
fn degrees_and_mercator_become_true_metres() {
    let found = bounds(&inspect("geodcrs.las", &[]));
    assert_near(found[1][0], 7478.0, 1e-4);
    assert_near(found[0][1], -10_558.0, 1e-4);
    assert_near(inspect("web-mercator.tif", &[])["spacing"][0].as_f64().unwrap(), 5.01, 1e-3);
    // On the ellipsoid, 60° north is at 8,362,699 m, where Mercator's scale is 1.99497.
    let world = scan("a.tif", geotiff([0.0, 8_362_709.0], 10.0, &[[1024, 1], [3072, 3395]]));
    let size = world.map(|scan| scan.bounds().max - scan.bounds().min).unwrap();
    assert_near(size.x, 20.0 / 1.994_97, 1e-5);
    assert_near(size.y, 10.0 / 1.994_97, 1e-5);
}

#[test]
fn gaps_are_not_heights() {
    for name in ["mask.tif", "aux-nodata.tif", "sparse.tif", "alpha.tif"] {
        let found = inspect(name, &[]);
        let [least, most] = bounds(&found).map(|corner| corner[2]);
        assert!(found["vertices"] == 1344 && least >= 100.0 && most < 200.0, "{name}: {found}");
    }
    for name in ["zstd.tif", "lerc.tif"] {
        Scratch::new().fails(&["inspect", &file(name)], &[name, "gdal_translate"]);
    }
}

#[test]
fn a_sidecar_speaks_for_any_grid() {
    let scratch = Scratch::new();
    scratch.write("a.asc", esri([3, 3], |x, y| Some((x + 3 * y) as f64)));
    scratch.write(
        "a.asc.aux.xml",
        r#"<PAMDataset><SRS>PROJCS["a",UNIT["metre",1]]</SRS>
        <PAMRasterBand band="1"><NoDataValue>8.0E+00</NoDataValue><Scale>10</Scale><UnitType>ft</UnitType></PAMRasterBand>
        <PAMRasterBand band="2"><NoDataValue>0</NoDataValue></PAMRasterBand></PAMDataset>"#,
    );
    assert_near(bounds(&scratch.json(&["inspect", "a.asc"]))[1][2], 70.0 * 0.3048, 1e-12);
    scratch.write("a.asc.aux.xml", "<PAMDataset>");
    scratch.fails(&["inspect", "a.asc"], &["a.asc.aux.xml"]);
}

#[test]
fn classes_are_chosen() {
    let (scratch, trees) = (Scratch::new(), file("survey_trees.las"));
    let fit = scratch.json(&["fit", &trees, "--class", "2", "--patches", "100", "-o", "a.tsb"]);
    assert_eq!(fit["topology"]["components"], 1);
    let count =
        |classes| inspect("survey_trees.las", &["--class", classes])["vertices"].as_u64().unwrap();
    assert_eq!(inspect("survey_trees.las", &[])["vertices"], count("2") + count("5"));
    assert_eq!(count("5,2"), count("2") + count("5"));
    scratch.fails(&["inspect", &trees, "--class", "6"], &["class 6", "2, 5"]);
    scratch.fails(&["inspect", &file("utm.tif"), "--class", "2"], &["--class", "LAS"]);
}

#[test]
fn step_warns_of_a_site_far_from_the_origin() {
    let scratch = Scratch::new();
    scratch.json(&["fit", &file("utm.tif"), "--patches", "16", "-o", "a.tsb"]);
    let warns = |model| {
        String::from_utf8_lossy(&scratch.run(&["convert", model, "-o", "a.step"]).stderr)
            .contains("±500 m")
    };
    assert!(warns("a.tsb") && !warns("example:torus"));
}

#[test]
fn lzw_tiles_that_the_edge_cuts_under_a_tiled_mask() {
    // Written by GDAL: 53 by 70 cells in tiles of 16, with the right half level and 1,054 masked.
    let found = Scratch::new().json(&["inspect", &data("misread/tiled_lzw.tif")]);
    assert_eq!(found["vertices"], 53 * 70 - 1054);
}
