//! DICOM images: finding a series, ordering and placing its slices, and decoding them.

use serde_json::json;

use super::files::{Dicom, circle};
use super::series_files::*;
use super::*;

/// Writes images under names that say nothing of their order.
pub(super) fn folder(images: impl IntoIterator<Item = Image>) -> Scratch {
    let scratch = Scratch::new();
    std::fs::create_dir_all(scratch.path("study/deep")).unwrap();
    scratch.write("study/notes.txt", "not DICOM");
    for (index, image) in images.into_iter().enumerate() {
        scratch.write(&format!("study/deep/IM{}", index * 7 % 23), image.bytes());
    }
    scratch
}

pub(super) fn at(z: f64) -> DVec3 {
    DVec3::new(10.0, 20.0, z)
}

pub(super) fn ramps(syntax: &'static str, heights: &[f64]) -> Vec<Image> {
    heights.iter().map(|&z| Image::new(syntax, at(z), &ramp())).collect()
}

fn level(scratch: &Scratch, iso: f64) -> Scan {
    let mut options = ReadOptions::default();
    options.iso = Some(iso);
    read(scratch.path("study"), &options).unwrap()
}

#[test]
fn every_codec_gives_the_same_volume_from_the_folder_or_any_file() {
    let heights = [4.0, 0.0, 6.0, 2.0];
    let expected = level(&folder(ramps(IMPLICIT, &heights)), 50.0).surface().unwrap().mesh;
    let unsigned = |image: Image| {
        let frames = vec![include_bytes!("../../data/jpeg2000/unsigned.jp2").to_vec()];
        Image { frames, ..image }
            .short(0x0028_0101, 12)
            .short(0x0028_0103, 0)
            .text(0x0028_1052, "-1024")
    };
    let mut all = [IMPLICIT, EXPLICIT, RUN_LENGTH, JPEG_LOSSLESS, JPEG_2000]
        .map(|syntax| ramps(syntax, &heights))
        .to_vec();
    all.push(ramps(JPEG_2000, &heights).into_iter().map(unsigned).collect());
    for images in all {
        let (syntax, scratch) = (images[0].syntax, folder(images));
        assert_eq!(level(&scratch, 50.0).surface().unwrap().mesh, expected, "{syntax}");
        let found = scratch.json(&["inspect", "study/deep/IM14"]);
        assert_eq!(found["values"], json!([-300.0, 575.0]), "{syntax}");
        assert_eq!([&found["space"], &found["units"], &found["up"]], ["LPS", "mm", "z"]);
        assert_bounds(&found, [[9.0, 18.5, -1.0], [25.0, 36.5, 7.0]], 1e-9);
    }
}

#[test]
fn slices_keep_their_places_through_gaps_and_tilt() {
    // Each voxel's value is its height, by a rescaling that differs from slice to slice.
    let stack = |heights: &[f64], lean: f64| {
        let image = |&z: &f64| {
            let position = at(z) + lean * z * DVec3::Y;
            Image::new(EXPLICIT, position, &[4; COLUMNS * ROWS])
                .text(0x0028_1053, &(z / 4.0).to_string())
        };
        folder(heights.iter().map(image))
    };
    let cases = [
        (&[2.0, 4.0, 8.0, 10.0, 12.0][..], 0.0, "1 slice missing"),
        (&[2.0, 3.0, 4.0, 5.0, 8.5, 12.0], 0.0, "unevenly"),
        (&[2.0, 4.0, 6.0, 8.0, 10.0, 12.0], 0.5, ""),
    ];
    for (heights, lean, note) in cases {
        let scan = level(&stack(heights, lean), 7.0);
        assert!(
            scan.notes().concat().contains(note) && scan.notes().is_empty() == note.is_empty(),
            "{:?}",
            scan.notes()
        );
        let mesh = scan.surface().unwrap().mesh;
        // Smoothing rounds the rim.
        let in_plan = |vertex: &DVec3| (*vertex - at(0.0) - lean * vertex.z * DVec3::Y).truncate();
        let middle =
            mesh.vertices.iter().filter(|vertex| in_plan(vertex).distance([7.0, 7.5].into()) < 3.0);
        let floor = middle.map(|vertex| vertex.z).fold(f64::MAX, f64::min);
        // It may also move a face by a quarter of the gap that it is in.
        let above = heights.partition_point(|&z| z < 7.0);
        assert!(
            (floor - 7.0).abs() < 0.25 * (heights[above] - heights[above - 1]),
            "{heights:?}: {floor}"
        );
        let [back, front] =
            [1.0, -1.0].map(|way| largest(&mesh, |vertex| way * in_plan(&vertex).y));
        assert_near((back - front) / 2.0, 7.5, 0.05);
    }
}

#[test]
fn one_of_several_series_is_chosen_by_name_or_number() {
    let overview =
        ramps(IMPLICIT, &[50.0, 60.0]).into_iter().map(|image| image.in_series(7, "overview"));
    let across = Image::new(IMPLICIT, at(99.0), &ramp()).text(0x0020_0037, "1\\0\\0\\0\\0\\1");
    let copy = ramps(IMPLICIT, &[1.0]);
    let scratch = folder(
        ramps(IMPLICIT, &[0.0, 1.0, 2.0]).into_iter().chain(overview).chain([across]).chain(copy),
    );
    assert_eq!(scratch.json(&["inspect", "study"])["series"][1]["name"], "overview");
    scratch.fails(
        &["fit", "study", "--iso", "0", "-o", "a.tsb"],
        &["--series", "\"bone\" (8 × 6 × 3)", "overview"],
    );
    for (choice, slices) in [("Bone", 3), ("7", 2), ("1.2.7", 2)] {
        assert_eq!(scratch.json(&["inspect", "study", "--series", choice])["size"][2], slices);
    }
    assert_eq!(scratch.json(&["inspect", "study/deep/IM21", "--iso", "0"])["size"][2], 2);
    scratch.fails(&["inspect", "study", "--series", "lung"], &["no series \"lung\"", "bone"]);
}

#[test]
fn passes_over_one_place_are_series_of_their_own() {
    let pass = |number: &'static str| {
        let own = move |image: Image| image.text(0x0008_0018, "").text(0x0020_0012, number);
        ramps(IMPLICIT, &[0.0, 1.0, 2.0]).into_iter().map(own)
    };
    let scratch = folder(pass("1").chain(pass("2")));
    assert_eq!(
        scratch.json(&["inspect", "study", "--series", "bone (acquisition 2)"])["size"][2],
        3
    );
    let other = pass("1").map(|image| image.text(0x0028_1052, "5"));
    folder(pass("1").chain(other)).fails(&["inspect", "study"], &["at one place"]);
}

#[test]
fn one_file_may_hold_every_slice() {
    let form = Dicom { explicit: true, delimited: false };
    let item = |body: Vec<u8>| [form.header(0xFFFE_E000, b"", body.len() as u32), body].concat();
    let group =
        |z: i32| {
            item(form.sequence(
                0x0020_9113,
                vec![form.text(0x0020_0032, b"DS", &format!("10\\20\\{z}"))],
            ))
        };
    for syntax in [EXPLICIT, JPEG_LOSSLESS] {
        let mut image = Image::new(syntax, DVec3::ZERO, &ramp()).text(0x0028_0008, "3").with(
            0x5200_9230,
            b"SQ",
            [5, 0, 10].map(group).concat(),
        );
        image.frames = vec![image.frames[0].clone(); 3];
        assert_bounds(
            &folder([image]).json(&["inspect", "study"]),
            [[9.0, 18.5, -2.5], [25.0, 36.5, 12.5]],
            1e-9,
        );
    }
}

#[test]
fn only_the_stored_bits_count() {
    let image = Image::new(IMPLICIT, at(0.0), &[0x7FFE; COLUMNS * ROWS])
        .short(0x0028_0101, 12)
        .short(0x0028_0102, 11);
    assert_eq!(folder([image]).json(&["inspect", "study"])["values"], json!([-2.0, -2.0]));
}

#[test]
fn what_cannot_be_read_is_named_and_no_slice_is_replaced() {
    folder([]).fails(&["inspect", "study"], &["study", "no DICOM images"]);
    folder(ramps("1.2.840.10008.1.2.4.80", &[0.0]))
        .fails(&["inspect", "study"], &["IM0", "JPEG-LS"]);
    folder([Image::new(IMPLICIT, at(0.0), &ramp()).short(0x0028_0002, 3)])
        .fails(&["inspect", "study"], &["colour"]);

    let scratch = folder(ramps(IMPLICIT, &[0.0, 1.0, 2.0]));
    let whole = scratch.read("study/deep/IM7");
    scratch.fails(&["fit", "study", "--iso", "0", "-o", "study/deep/IM7"], &["replace the input"]);
    scratch.write("study/deep/IM7", &whole[..whole.len() - 2]);
    scratch.fails(&["inspect", "study"], &["IM7", "cut short"]);
    scratch.write("study/deep/IM7", &whole[..171]);
    let notes = level(&scratch, 0.0).notes().concat();
    assert!(notes.contains("left out 1 file") && notes.contains("IM7"), "{notes}");
}

#[test]
fn a_structure_set_is_found_beside_its_images() {
    let scratch = folder(ramps(IMPLICIT, &[0.0, 1.0]));
    let loops = vec![circle(DVec3::ZERO, 5.0, 8), circle(DVec3::Z, 5.0, 8)];
    scratch.write("study/RS", Dicom::PLAIN.rt_structures(&[("Heart", loops)]));
    assert_eq!(scratch.json(&["inspect", "study"])["kind"], "volume");
    assert_eq!(scratch.json(&["inspect", "study", "--roi", "Heart"])["kind"], "contours");
}

#[test]
fn names_are_read_in_every_character_set() {
    let cases: [(&str, &[u8], &str); 8] = [
        ("ISO_IR 100", b"H\xFCfte", "Hüfte"),
        ("ISO_IR 144", b"\xC2\xD0\xD7", "Таз"),
        ("ISO_IR 166", b"\xA1\xA2", "กข"),
        ("ISO_IR 192", "骨盆".as_bytes(), "骨盆"),
        ("GB18030", b"\xCD\xF5", "王"),
        ("\\ISO 2022 IR 149", b"a\x1B$)C\xC8\xAB", "a홍"),
        ("ISO 2022 IR 13\\ISO 2022 IR 87", b"\xD4\xCF\x1B$B;3ED\x1B(Jb", "ﾔﾏ山田b"),
        ("ISO 2022 IR 100\\ISO 2022 IR 126", b"\xE9\x1B-F\xE1", "éα"),
    ];
    for (set, bytes, name) in cases {
        let image = Image::new(IMPLICIT, at(0.0), &ramp()).text(0x0008_0005, set).with(
            0x0008_103E,
            b"LO",
            bytes.into(),
        );
        assert_eq!(folder([image]).json(&["inspect", "study"])["series"][0]["name"], name);
    }
}
