//! Seeded corruption of valid files, for every parser. `TRIGSURF_FUZZ_CASES=1000000` tries that
//! many for each file, and `TRIGSURF_FUZZ_SEED` tries others.

use std::io::{Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use trigsurf::io::model;

use super::damage::{counted_files, open_ended_files};
use super::files::las;
use super::survey_files::{e57, geotiff, laz};
use super::*;
use crate::support::data;

fn setting(name: &str, default: usize) -> usize {
    std::env::var(name).map_or(default, |value| value.parse().expect(name))
}

fn corrupt(bytes: &mut Vec<u8>, random: &mut Random) {
    const WORDS: [&[u8]; 14] = [
        b"\xFF\xFF\xFF\xFF",
        b"\xFF\xFF\xFF\x7F",
        b"\0\0\0\0",
        b"99999999999999999999",
        b"9223372036854775807",
        b"-",
        b"e29",
        b"e-300",
        b"nan",
        b"\n",
        b",",
        b"0",
        b"\"",
        "é".as_bytes(),
    ];
    let (at, word) = (random.below(bytes.len()), WORDS[random.below(WORDS.len())]);
    let span = at..(at + 1 + random.below(40)).min(bytes.len());
    match random.below(8) {
        0 => bytes[at] ^= 1 << random.below(8),
        1 => bytes[at] = random.below(256) as u8,
        2 | 3 => bytes[at..].iter_mut().zip(word).for_each(|(byte, new)| *byte = *new),
        4 => drop(bytes.splice(at..at, word.iter().copied())),
        5 => drop(bytes.splice(at..at, bytes[span].to_vec())),
        _ if span.len() == bytes.len() => {}
        6 => drop(bytes.drain(span)),
        _ => drop(bytes.remove(at)),
    }
}

/// Gives `read` corrupted copies of `valid`, each first passed through `wrap`, and whether to look
/// closely. It must not panic, and an error must name the file.
fn fuzz(
    name: &str,
    valid: &[u8],
    wrap: fn(&[u8]) -> Vec<u8>,
    read: impl Fn(&Path, bool) -> Result<()>,
) {
    let (scratch, mut random) = (Scratch::new(), Random(setting("TRIGSURF_FUZZ_SEED", 6) as u64));
    read(&scratch.write(name, wrap(valid)), false).unwrap();
    let (cases, mut refused) = (setting("TRIGSURF_FUZZ_CASES", 400), 0);
    for case in 0..cases {
        let mut bytes = valid.to_vec();
        (0..=random.below(3)).for_each(|_| corrupt(&mut bytes, &mut random));
        let path = scratch.write(name, wrap(&bytes));
        let result = catch_unwind(AssertUnwindSafe(|| read(&path, (case - refused) % 40 == 0)));
        if let Err(error) =
            result.unwrap_or_else(|_| panic!("{name}, case {case}: {}", bytes.escape_ascii()))
        {
            // A header may name another file, which is then the one at fault.
            assert!(error.to_string().contains(scratch.path("").to_str().unwrap()), "{error}");
            refused += 1;
        }
    }
    assert!(refused > cases / 20, "{name}: only {refused} refused");
}

fn read_scan(path: &Path, closely: bool) -> Result<()> {
    let scan = read(path, &ReadOptions::default())?;
    assert!(scan.bounds().diagonal().is_finite());
    if let Some(Ok(Surface { mesh, .. })) = closely.then(|| scan.surface()) {
        assert!(mesh.vertices.iter().all(|vertex| vertex.is_finite()));
        assert!(mesh.triangles.as_flattened().iter().all(|&v| (v as usize) < mesh.vertices.len()));
    }
    Ok(())
}

fn read_model(path: &Path, _: bool) -> Result<()> {
    let model = model::read(path)?.build();
    assert!(model.iter().flat_map(|model| model.points()).all(|point| point.is_finite()));
    Ok(())
}

#[test]
fn scans() {
    for (name, valid) in counted_files().into_iter().chain(open_ended_files()) {
        fuzz(name, &valid, <[u8]>::to_vec, read_scan);
    }
}

#[test]
fn scans_from_other_tools() {
    let names = "survey_ids_with_gap.csv pandas_default_header.csv two_structures.csv grass_grid.asc \
                 two_layers.seg.nrrd rt_japanese.dcm ball.mha skinned.glb gpu_instances.glb \
                 morph_weight.glb triangle.gltf";
    for name in names.split(' ') {
        fuzz(
            name,
            &std::fs::read(data(&format!("misread/{name}"))).unwrap(),
            <[u8]>::to_vec,
            read_scan,
        );
    }
}

#[test]
fn segmentations_doses_and_maps() {
    let names = "seg-binary/a.dcm seg-two-segments/a.dcm dose/a.dcm jpeg-restarts/05.dcm mask.tif \
                 sparse.tif alpha.tif band-in-feet.tif foot-of-length-1.las emissive.gltf cage_creased_ring.obj";
    for name in names.split(' ') {
        let valid = std::fs::read(data(&format!("misread-2/{name}"))).unwrap();
        fuzz(&name.replace('/', "-"), &valid, <[u8]>::to_vec, read_scan);
    }
}

#[test]
fn scans_that_other_crates_decode() {
    let points = super::files::circle(DVec3::Z, 9.0, 12);
    let files = [
        ("a.laz", laz(&las(2, &points, DVec3::ZERO))),
        ("a.e57", e57(&points, DVec3::X)),
        ("a.tif", geotiff([0.0; 2], 1.0, &[[1024, 1]])),
    ];
    files.iter().for_each(|(name, valid)| fuzz(name, valid, <[u8]>::to_vec, read_scan));
}

#[test]
fn models() {
    let file = |name: &str| std::fs::read(data(&format!("design/{name}"))).unwrap();
    fuzz("a.json", &file("version1.json"), <[u8]>::to_vec, read_model);
    fuzz("a.bpt", b"1\n1 1\n0 0 0\n1 0 0\n0 1 0\n1 1 1\n", <[u8]>::to_vec, read_model);
    let newell = format!("1\n{}\n2\n0 0 0\n1 2 3\n", ["1,2"; 8].join(","));
    fuzz("a.newell", newell.as_bytes(), <[u8]>::to_vec, read_model);

    // Inside the compression, whose checksum would otherwise catch nearly all.
    let mut stream = Vec::new();
    flate2::read::ZlibDecoder::new(&file("version1.tsb")[12..]).read_to_end(&mut stream).unwrap();
    let pack = |stream: &[u8]| {
        let mut zlib = flate2::write::ZlibEncoder::new(
            b"\x89TSB\r\n\x1a\n\x01\0\0\0".to_vec(),
            flate2::Compression::none(),
        );
        zlib.write_all(stream).unwrap();
        zlib.finish().unwrap()
    };
    fuzz("a.tsb", &stream, pack, read_model);
}
