//! DICOM as hospitals hold it: segmentations, dose grids, padding, repeats and several passes.

use serde_json::{Value, json};

use super::files::Dicom;
use super::series::{at, folder, ramps};
use super::series_files::*;
use super::*;
use crate::support::data;

#[track_caller]
fn inspect(name: &str, flags: &[&str]) -> Value {
    Scratch::new().json(&[&["inspect", &data(&format!("misread-2/{name}"))], flags].concat())
}

fn column(list: &Value, name: &str) -> Value {
    list.as_array().unwrap().iter().map(|entry| entry[name].clone()).collect()
}

#[test]
fn lossless_jpeg_with_restarts_any_predictor_and_a_point_transform() {
    let plain = inspect("jpeg-plain", &["--iso", "600"]);
    assert_eq!((&plain["values"], &plain["voxels"]), (&json!([24.0, 1200.0]), &json!(360)));
    assert_eq!(inspect("jpeg-restarts", &["--iso", "600"])["bounds"], plain["bounds"]);

    let pixels = Vec::from_iter(ramp().iter().map(|pixel| 4 * (pixel + 300)));
    let mesh = |frames: Option<Vec<u8>>| {
        let syntax = if frames.is_some() { JPEG_LOSSLESS } else { EXPLICIT };
        let mut image = Image::new(syntax, at(0.0), &pixels);
        frames.into_iter().for_each(|frame| image.frames = vec![frame]);
        let mut options = ReadOptions::default();
        options.iso = Some(1500.0);
        read_with("a.dcm", image.bytes(), &options).unwrap().surface().unwrap().mesh
    };
    for (predictor, rows, shift) in [(1, 1, 0), (4, 4, 0), (7, 2, 2), (1, 0, 2), (6, 0, 1)] {
        let coded = lossless_jpeg(&pixels, predictor, rows, shift);
        assert_eq!(mesh(Some(coded)), mesh(None), "{predictor}, {rows}, {shift}");
    }
}

#[test]
fn segmentations_are_named_parts_with_empty_slices_between() {
    let gap = inspect("seg-labelmap-gap", &["--label", "1"]);
    assert_eq!([&gap["size"][2], &gap["pieces"], &gap["voxels"]], [32, 2, 720]);
    let two = inspect("seg-two-segments", &[]);
    assert_eq!(column(&two["segments"], "name"), json!(["lesion 1", "lesion 2"]));
    assert_eq!(column(&two["segments"], "voxels"), json!([360, 360]));
    assert_eq!(inspect("seg-binary", &["--roi", "lesion 1"])["voxels"], 360);
}

/// One bit a pixel, 5 by 3, so that frames do not start on a byte. Each frame is a segment's
/// number, a height, and how many of its first pixels are set.
fn segmentation(frames: &[(u16, i32, usize)]) -> Image {
    let form = Dicom { explicit: true, delimited: false };
    let shorts = |tag, values: &[u16]| {
        let bytes = Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()));
        [form.header(tag, b"US", bytes.len() as u32), bytes].concat()
    };
    let item = |body: Vec<u8>| [form.header(0xFFFE_E000, b"", body.len() as u32), body].concat();
    // Red and blue: L* 53.24 and 32.30, a* 80.09 and 79.19, b* 67.20 and −107.86.
    let listed = [(1, "liver", [34891, 53479, 50166]), (2, "tumour", [21168, 53248, 5176])];
    let segment = |(number, name, lab): (u16, &str, [u16; 3])| {
        let label = form.text(0x0062_0005, b"LO", name);
        item([shorts(0x0062_0004, &[number]), label, shorts(0x0062_000D, &lab)].concat())
    };
    let group = |&(number, z, _): &(u16, i32, usize)| {
        let position = form.text(0x0020_0032, b"DS", &format!("10\\20\\{z}"));
        let own = form.sequence(0x0062_000A, vec![shorts(0x0062_000B, &[number])]);
        item([form.sequence(0x0020_9113, vec![position]), own].concat())
    };
    let bits = Vec::from_iter(frames.iter().flat_map(|frame| (0..15).map(move |at| at < frame.2)));
    let byte = |bits: &[bool]| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit));
    let mut bytes = Vec::from_iter(bits.chunks(8).map(byte));
    bytes.resize(bytes.len().next_multiple_of(2), 0);
    let image = Image { frames: vec![bytes], ..Image::new(EXPLICIT, at(0.0), &[]) };
    let format = [(0x10, 3), (0x11, 5), (0x100, 1), (0x101, 1), (0x102, 0), (0x103, 0)];
    format
        .into_iter()
        .fold(image, |image, (element, value)| image.short(0x0028_0000 + element, value))
        .in_series(9, "drawn")
        .text(0x0018_0088, "2")
        .text(0x0028_0008, &frames.len().to_string())
        .with(0x0062_0002, b"SQ", listed.map(segment).concat())
        .with(0x5200_9230, b"SQ", frames.iter().flat_map(group).collect())
}

#[test]
fn segments_may_overlap_and_keep_their_colours() {
    let drawn = segmentation(&[(2, 2, 4), (1, 8, 7), (1, 0, 15), (1, 2, 10), (2, 0, 3)]);
    let scratch = folder(ramps(IMPLICIT, &[0.0, 2.0, 4.0]).into_iter().chain([drawn]));
    let tumour = scratch.json(&["inspect", "study", "--roi", "tumour"]);
    assert_eq!(column(&tumour["segments"], "voxels"), json!([32, 7]));
    assert_eq!((&tumour["size"], &tumour["voxels"]), (&json!([5, 3, 5]), &json!(7)));
    let fit =
        ["fit", "study", "--roi", "liver", "--roi", "tumour", "--tolerance", "5%", "-o", "a.tsb"];
    assert_eq!(column(&scratch.json(&fit)["parts"], "colour"), json!(["#ff0000", "#0000ff"]));
    assert_refused(scan("a.dcm", segmentation(&[(1, 0, 1), (3, 2, 1)]).bytes()), &["frame 2"]);
}

#[test]
fn padding_is_no_data() {
    assert_eq!(inspect("padding", &[])["values"], json!([-1060.0, 100.0]));
    let range = |slope: &str, z| {
        let image = Image::new(EXPLICIT, at(z), &ramp()).text(0x0028_1053, slope);
        image.short(0x0028_0120, -100_i16 as usize).short(0x0028_0121, -300_i16 as usize)
    };
    for (second, values) in [("1", [-93.0, 575.0]), ("2", [-186.0, 1150.0])] {
        let found = folder([range("1", 0.0), range(second, 1.0)]).json(&["inspect", "study"]);
        assert_eq!(found["values"], json!(values));
    }
}

#[test]
fn acquisitions_and_echoes_are_series_of_their_own() {
    for name in ["two-phases", "two-echoes", "two-echoes/a.dcm"] {
        let found = inspect(name, &["--iso", "600"]);
        assert_eq!(column(&found["series"], "size"), json!([[24, 24, 12], [24, 24, 12]]), "{name}");
        assert_eq!([&found["pieces"], &found["voxels"]], [1, 360], "{name}");
    }
    let echoes = data("misread-2/two-echoes/a.dcm");
    Scratch::new().fails(&["fit", &echoes, "--iso", "600", "-o", "a.tsb"], &["--series", "echo"]);
}

#[test]
fn passes_are_told_apart_by_several_facts_or_by_order_alone() {
    let pass = |number: i16, facts: &[(u32, String)]| {
        let image = |z: f64| {
            let image =
                Image::new(IMPLICIT, at(z), &[number; COLUMNS * ROWS]).text(0x0008_0018, "");
            facts.iter().fold(image, |image, (tag, value)| image.text(*tag, value))
        };
        [0.0, 1.0, 2.0].map(image)
    };
    let by_facts =
        |n: i16| pass(n, &[(0x0018_0086, (n / 2).to_string()), (0x0020_0100, (n % 2).to_string())]);
    let by_order = |n: i16| pass(n, &[(0x0020_0013, (8 + n).to_string())]);
    for (images, name) in [
        ([3, 0, 2, 1].map(by_facts), "bone (echo 1) (phase 0)"),
        ([3, 0, 2, 1].map(by_order), "bone (pass 3)"),
    ] {
        let found = folder(images.concat()).json(&["inspect", "study", "--series", name]);
        assert_eq!((&found["size"][2], &found["values"]), (&json!(3), &json!([2.0, 2.0])));
    }
}

#[test]
fn odd_and_even_slices_that_were_acquired_in_turn_are_one_volume() {
    let image = |z: i32| {
        let image = Image::new(IMPLICIT, at(z.into()), &ramp()).text(0x0018_0050, "1");
        image.text(0x0020_0012, &(z % 2).to_string())
    };
    assert_eq!(folder((0..8).map(image)).json(&["inspect", "study"])["size"][2], 8);
}

#[test]
fn a_repeated_slice_and_trailing_zeros_change_nothing() {
    for name in ["one-slice-twice", "zeros-at-end"] {
        let found = inspect(name, &["--iso", "600"]);
        assert_eq!([&found["size"][2], &found["voxels"]], [12, 360], "{name}");
    }
}

#[test]
fn a_dose_grid_is_placed_by_its_offsets_and_scaled() {
    let found = inspect("dose", &[]);
    assert_eq!(found["size"][2], 12);
    assert_near(found["values"][0].as_f64().unwrap(), 1.2, 1e-12);
    assert_near(found["values"][1].as_f64().unwrap(), 60.0, 1e-12);
    for offsets in ["0\\-2\\-4", "30\\28\\26"] {
        let mut image = Image::new(EXPLICIT, at(30.0), &ramp()).text(0x0028_0008, "3");
        image.frames = vec![image.frames[0].clone(); 3];
        let found = folder([image.text(0x3004_000C, offsets)]).json(&["inspect", "study"]);
        assert_bounds(&found, [[9.0, 18.5, 25.0], [25.0, 36.5, 31.0]], 1e-9);
    }
}
