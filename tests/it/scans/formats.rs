//! LAZ, E57, GeoTIFF, MetaImage and glTF as JSON, and the formats that are refused by name.

use std::io::Write;

use serde_json::{Value, json};
use trigsurf::Units;

use super::files::*;
use super::survey_files::*;
use super::*;

#[track_caller]
fn inspect(files: &[(&str, &[u8])]) -> Value {
    let scratch = Scratch::new();
    files.iter().for_each(|(name, contents)| drop(scratch.write(name, contents)));
    scratch.json(&["inspect", files[0].0])
}

#[test]
fn laz_holds_what_las_does_less_its_noise() {
    let points = circle(DVec3::Z, 9.0, 23);
    // The last point is withheld, and the one before it is noise.
    for (minor, size, withheld, noise) in [(2, 28, (15, 0x80), (15, 7)), (4, 30, (15, 4), (16, 18))]
    {
        let mut plain = las(minor, &points, DVec3::splat(1e6));
        let end = plain.len();
        (plain[end - size + withheld.0], plain[end - 2 * size + noise.0]) = (withheld.1, noise.1);
        let expected = inspect(&[("a.las", &plain)]);
        assert_eq!(expected["vertices"], 21);
        assert_eq!(inspect(&[("a.laz", &laz(&plain))]), expected);
    }
}

#[test]
fn a_reference_system_gives_one_unit_to_all_axes() {
    let plain = las(4, &[DVec3::ZERO, DVec3::new(0.002, 0.002, 12.0)], DVec3::ZERO);
    let with = |text: &str| {
        scan("a.las", with_record(&plain, "LASF_Projection", 2112, text.as_bytes())).unwrap()
    };
    let degrees = r#"GEOGCS["a",UNIT["degree",0.0174532925199433]]"#;
    let mixed = with(&format!(
        r#"COMPD_CS["a",PROJCS["b",{degrees},UNIT["US survey foot",0.3048006096012192]],VERT_CS["c",UNIT["metre",1]]]"#
    ));
    assert_eq!(mixed.frame().units, Some(Units::SurveyFeet));
    assert_near(mixed.bounds().max.z, 39.37, 1e-9);
    // A degree of the equator is 111,319.5 m.
    assert_near(with(degrees).bounds().max.x, 111.3195, 1e-6);
}

#[test]
fn e57_scans_are_placed_by_their_poses() {
    let found = inspect(&[(
        "a.e57",
        &e57(&[DVec3::ZERO, DVec3::new(1.0, 2.0, 3.0)], DVec3::new(-5.0, 0.0, 1.0)),
    )]);
    assert_eq!([&found["vertices"], &found["units"]], [&json!(4), &json!("m")]);
    assert_bounds(&found, [[-6.0, -2.0, 0.0], [1.0, 2.0, 4.0]], 1e-12);
}

#[test]
fn geotiff_is_placed_by_its_tags_or_its_world_file() {
    let (corner, utm) = ([500_000.0, 4_000_020.0], [[1024, 1], [3072, 32610]]);
    let by_area = inspect(&[("a.tif", &geotiff(corner, 10.0, &utm))]);
    assert_bounds(&by_area, [[500_005.0, 4_000_005.0, 1.0], [500_025.0, 4_000_015.0, 5.0]], 0.0);
    assert_eq!([&by_area["vertices"], &by_area["units"]], [&json!(5), &json!("m")]);
    let mesh = surface("a.tif", geotiff(corner, 10.0, &[[1024, 1], [1025, 2]])).mesh;
    assert!(mesh.vertices.contains(&DVec3::new(500_020.0, 4_000_020.0, 3.0)), "{mesh:?}");

    let beside = [
        ("a.tif", &geotiff(corner, 0.0, &[])[..]),
        ("a.tfw", b"10\n0\n0\n-10\n500005\n4000015\n"),
        ("a.prj", br#"PROJCS["a",UNIT["Meter",1.0]]"#),
    ];
    assert_eq!(inspect(&beside), by_area);
    let in_degrees = inspect(&[("a.tif", &geotiff([7.0, 0.001], 0.001, &[[1024, 2]]))]);
    assert_near(in_degrees["spacing"][0].as_f64().unwrap(), 111.3195, 1e-6);
}

#[test]
fn a_grid_that_may_be_in_degrees_is_not_guessed_at() {
    let scratch = Scratch::new();
    scratch
        .write("a.asc", "ncols 2\nnrows 2\nxllcorner 7\nyllcorner 46\ncellsize 0.001\n1 2\n3 40\n");
    scratch.fails(&["inspect", "a.asc"], &["degrees", ".prj", "--units"]);
    assert_eq!(scratch.json(&["inspect", "a.asc", "--units", "mm"])["spacing"][0], 0.001);
    scratch.write("a.prj", r#"GEOGCS["WGS 84"]"#);
    assert_near(scratch.json(&["inspect", "a.asc"])["spacing"][1].as_f64().unwrap(), 111.151, 1e-4);
}

#[test]
fn metaimage_data_may_be_compressed_text_or_in_many_files() {
    let header = |fields: &str| {
        format!(
            "NDims = 3\nTransformMatrix = 0 1 0 0 0 1 1 0 0\nOffset = 10 20 30\nElementSpacing = 1 2 4\n\
             DimSize = 3 1 2\nElementType = MET_SHORT\nElementByteOrderMSB = True\n{fields}\n"
        )
        .into_bytes()
    };
    let data = [-300_i16, 0, 0, 0, 0, 500].map(i16::to_be_bytes).concat();
    let mut zlib = flate2::write::ZlibEncoder::new(
        header("CompressedData = True\nElementDataFile = LOCAL"),
        Default::default(),
    );
    zlib.write_all(&data).unwrap();
    let expected = inspect(&[("a.mha", &zlib.finish().unwrap())]);
    assert_bounds(&expected, [[8.0, 19.5, 29.0], [16.0, 22.5, 31.0]], 0.0);
    assert_eq!([&expected["values"], &expected["space"]], [&json!([-300.0, 500.0]), &json!("LPS")]);
    let forms = [
        "BinaryData = False\nElementDataFile = LOCAL\n-300 0 0 0 0 500",
        "HeaderSize = -1\nElementDataFile = all of it.raw",
        "ElementDataFile = s%02d 9 10 1",
        "ElementDataFile = LIST\ns09\ns10",
    ];
    let padded = [b"head", &data[..]].concat();
    for form in forms {
        let files = [
            ("a.mhd", &header(form)[..]),
            ("all of it.raw", &padded),
            ("s09", &data[..6]),
            ("s10", &data[6..]),
        ];
        assert_eq!(inspect(&files), expected, "{form}");
    }
    assert_refused(scan("a.mhd", header("ElementDataFile = ../a.raw")), &["line 8", "folder"]);
}

#[test]
fn a_gltf_buffer_may_be_a_file_beside_it() {
    let mut document = Value::Null;
    let binary = glb(|own| document = own.clone());
    let mut named = |uri: &str| {
        document["buffers"][0]["uri"] = json!(uri);
        document.to_string().into_bytes()
    };
    let found = inspect(&[
        ("a.gltf", &named("the%20data.bin")),
        ("the data.bin", &binary[binary.len() - 60..]),
    ]);
    assert_eq!(found, inspect(&[("a.glb", &binary)]));
    assert_refused(scan("a.gltf", named("../a.bin")), &["buffer 0", "folder"]);
}

#[test]
fn a_format_that_is_not_read_is_named_by_every_command() {
    let scratch = Scratch::new();
    let rows = "0 0 0\n1 1 0\n2 0 1\n";
    let files = [
        ("a.vtu", "", "VTK"),
        ("a.txt", "# vtk DataFile\n", "VTK"),
        ("a.PCD", "", "PCD"),
        ("a.3mf", "PK", "3MF"),
    ];
    for (name, start, format) in files {
        scratch.write(name, [start, rows].concat());
        let writers = [
            ("fit", "a.tsb"),
            ("convert", "a.tsb"),
            ("mesh", "a.obj"),
            ("render", "a.png"),
            ("plot", "a.svg"),
            ("trace", "a.svg"),
            ("interpolate", "a.csv"),
        ];
        writers.iter().for_each(|(command, output)| {
            scratch.fails(&[command, name, "-o", output], &[name, format])
        });
        ["inspect", "bench"]
            .iter()
            .for_each(|command| scratch.fails(&[command, name], &[name, format]));
    }
}

#[test]
fn a_mesh_is_told_by_its_pieces_holes_and_non_manifold_edges() {
    let counts = |text: &str| {
        let found = inspect(&[("a.obj", text.as_bytes())]);
        ["pieces", "holes", "non_manifold_edges"].map(|key| found[key].clone())
    };
    assert_eq!(counts(OBJ), [1, 0, 0]);
    assert_eq!(counts(&OBJ.replace("f 1 4 3", "v 0 0 0\nf 5 4 3")), [1, 0, 0]);
    assert_eq!(
        counts(&format!("{OBJ}v 9 9 9\nv 9 8 9\nv 8 9 9\nf 5 6 7").replace("f 1 4 3", "")),
        [2, 2, 0]
    );
    assert_eq!(counts(&format!("{OBJ}v 9 9 9\nf 1 2 5")), [1, 0, 1]);
}

#[test]
fn a_metaimage_header_may_have_any_line_ends() {
    let header = "DimSize = 2 1 1\nElementType = MET_UCHAR\nElementDataFile = LOCAL\n";
    for end in ["\n", "\r\n", "\r"] {
        let scratch = Scratch::new();
        scratch.write("a.mha", header.replace('\n', end) + "\n\r");
        assert_eq!(scratch.json(&["inspect", "a.mha"])["values"], serde_json::json!([10.0, 13.0]));
    }
}
