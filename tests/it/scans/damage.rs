//! Files that are cut, or claim too much.

use serde_json::json;
use trigsurf::{DVec3, ErrorKind, Place};

use super::files::*;
use super::series_files::{self, Image};
use super::*;

fn blob() -> Vec<u8> {
    voxels(5, |index| u8::from(index.distance(DVec3::splat(2.0)) < 2.0))
}

fn blob_nifti() -> Vec<u8> {
    nifti(&blob().into_iter().map(i16::from).collect::<Vec<_>>(), false, &[], &[])
}

fn tube() -> Vec<Vec<DVec3>> {
    (0..3).map(|z| circle(DVec3::Z * f64::from(z), 9.0, 6)).collect()
}

/// Formats that state their own length, so that every cut must be refused.
pub(super) fn counted_files() -> Vec<(&'static str, Vec<u8>)> {
    let points = tube().concat();
    let structures = [("Tube", tube())];
    let image = |syntax| Image::new(syntax, DVec3::ZERO, &series_files::ramp()).bytes();
    vec![
        ("little.ply", binary_ply(false)),
        ("big.ply", binary_ply(true)),
        ("text.ply", text_ply().trim_end().into()),
        ("a.off", off().trim_end().into()),
        ("binary.stl", binary_stl()),
        ("a.glb", glb(|_| {})),
        ("old.las", las(2, &points, DVec3::ZERO)),
        ("new.las", las(4, &points, DVec3::ZERO)),
        ("a.pts", "3\n1 2 3\n4 5 6\n7 8 9".into()),
        ("a.asc", esri([3, 3], |x, y| Some((x + y) as f64)).trim_end().into()),
        ("a.nii", blob_nifti()),
        ("a.nii.gz", gzip(&blob_nifti())),
        ("raw.nrrd", nrrd(5, "space directions: (1,0,0) (0,1,0) (0,0,2)\n", &blob())),
        ("gzip.nrrd", nrrd(5, "spacings: 1 1 2\n", &gzip(&blob()))),
        ("implicit.dcm", Dicom::PLAIN.rt_structures(&structures)),
        ("explicit.dcm", Dicom { explicit: true, delimited: true }.rt_structures(&structures)),
        ("plain.dcm", image(series_files::IMPLICIT)),
        ("rle.dcm", image(series_files::RUN_LENGTH)),
        ("jpeg.dcm", image(series_files::JPEG_LOSSLESS)),
        ("jpeg2000.dcm", image(series_files::JPEG_2000)),
        ("a.obj.gz", gzip(OBJ.as_bytes())),
    ]
}

/// Formats in which a cut between rows leaves a valid file.
pub(super) fn open_ended_files() -> Vec<(&'static str, Vec<u8>)> {
    let mut random = Random(1);
    let cloud: Vec<DVec3> = (0..80).map(|_| (100.0 * random.direction()).round()).collect();
    vec![
        ("a.obj", OBJ.into()),
        (
            "lines.obj",
            "v 0 0 0\nv 9 0 0\nv 0 9 0\nv 0 0 1\nv 9 0 1\nv 0 9 1\nl 1 2 3 1\nl 4 5\nl 5 6 4"
                .into(),
        ),
        ("text.stl", text_stl().into()),
        ("a.xyz", xyz(&cloud).into()),
        ("a.csv", format!("x y z\n{}", contour_text(&tube())).replace(' ', ",").into()),
        ("wide.obj", saved_forms(OBJ).swap_remove(4)),
    ]
}

#[test]
fn every_cut_is_refused_or_leaves_a_valid_file() {
    let reads = |name, bytes: &[u8]| scan(name, bytes).is_ok();
    for (name, bytes) in counted_files() {
        assert!(reads(name, &bytes), "{name}");
        let accepted = (0..bytes.len()).find(|&length| reads(name, &bytes[..length]));
        assert_eq!(accepted, None, "{name} of {} bytes", bytes.len());
    }
    for (name, bytes) in open_ended_files() {
        assert!(reads(name, &bytes), "{name}");
        assert!((1..bytes.len()).filter(|&length| !reads(name, &bytes[..length])).count() > 0);
    }
}

#[test]
fn a_header_that_claims_too_much_is_refused() {
    let with_count = |mut bytes: Vec<u8>, at: usize, count: u32| {
        bytes[at..at + 4].copy_from_slice(&count.to_le_bytes());
        bytes
    };
    for (side, kind) in [(400_u32, ErrorKind::Invalid), (1500, ErrorKind::Limit)] {
        let count = side.pow(3);
        let huge_nifti = nifti(&[0], false, &[42, 44, 46].map(|at| (at, side as i16)), &[]);
        let grid = esri([1, 1], |_, _| None).replace("ncols 1", &format!("ncols {count}"));
        let files: [(&str, Vec<u8>); 11] = [
            ("a.ply", text_ply().replace("vertex 4", &format!("vertex {count}")).into()),
            ("a.off", off().replace("4 4 6", &format!("4 {count} 6")).into()),
            ("a.stl", with_count(binary_stl(), 80, count)),
            ("a.glb", glb(|document| document["accessors"][0]["count"] = json!(count))),
            ("a.las", with_count(las(2, &[DVec3::X], DVec3::ZERO), 107, count)),
            ("a.pts", format!("{count}\n1 2 3\n").into()),
            ("a.asc", grid.into()),
            ("a.nii.gz", gzip(&huge_nifti)),
            ("a.nii", huge_nifti),
            ("raw.nrrd", nrrd(side as usize, "", &blob())),
            ("gzip.nrrd", nrrd(side as usize, "", &gzip(&blob()))),
        ];
        for (name, bytes) in files {
            let error = scan(name, bytes).unwrap_err();
            assert_eq!(error.kind(), kind, "{error}");
            assert!(error.to_string().contains(&count.to_string()), "{error}");
        }
    }
}

#[test]
fn compressed_data_may_not_expand_past_its_header() {
    let bomb = gzip(&vec![0; 1 << 20]).repeat(50);
    assert_refused(scan("a.nrrd", nrrd(5, "", &bomb)), &["expands past", "125 voxels"]);
    assert_refused(scan("a.nii.gz", [gzip(&blob_nifti()), bomb].concat()), &["expands past"]);
}

#[test]
fn deep_nesting_does_not_overflow_the_stack() {
    let level = b"\x06\x30\x20\0\xFF\xFF\xFF\xFF\xFE\xFF\0\xE0\xFF\xFF\xFF\xFF";
    assert_refused(scan("a.dcm", level.repeat(100_000)), &["nest"]);
}

#[test]
fn a_claim_is_refused_before_the_file_is_read() {
    let scratch = Scratch::new();
    let mut stl = binary_stl();
    stl[80..84].copy_from_slice(&200_000_000_u32.to_le_bytes());
    for (name, start) in
        [("a.ply", text_ply().replace("vertex 4", "vertex 200000000").into()), ("a.stl", stl)]
    {
        // Sparse, and so long that a whole read would be refused for that instead.
        let file = std::fs::File::options().append(true).open(scratch.write(name, start));
        file.unwrap().set_len(5 << 30).unwrap();
        assert_refused(read(scratch.path(name), &ReadOptions::default()), &["200000000", "limit"]);
    }
}

#[test]
fn an_error_gives_its_file_its_places_and_its_source() {
    let scratch = Scratch::new();
    let path = scratch.write("a.csv", "x,y,z\n1,2,3\n4,5,6\n7,oops,9\n");
    let error = read(&path, &ReadOptions::default()).unwrap_err();
    assert_eq!(error.file(), Some(&*path));
    assert_eq!(error.places(), [Place::Line(4), Place::Item("column", 2)]);
    let error = read(scratch.path("b.csv"), &ReadOptions::default()).unwrap_err();
    let source = std::error::Error::source(&error).unwrap().downcast_ref::<std::io::Error>();
    assert_eq!(source.unwrap().kind(), std::io::ErrorKind::NotFound);
}
