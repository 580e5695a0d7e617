//! Frames a second that reach the screen under a drag, against F3D's on the same scan.
//!
//! Run with `cargo bench --bench window -- [SCAN [FIT [LARGE_FIT]]]`. It needs Xvfb, xdotool and
//! f3d. SCAN may also be given as `TRIGSURF_SCAN`, and is otherwise a generated ring. The fits have
//! 4,000 and 100,000 patches, and are made of SCAN unless they are given.

#[path = "../tests/it/viewer/display.rs"]
mod display;
#[path = "support/ring.rs"]
mod ring;
#[path = "support/scan.rs"]
mod scan;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use display::Display;
use image::RgbImage;
use ring::ring;
use scan::{make, trigsurf};
use trigsurf::io;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SIZE: [u32; 2] = [1280, 800];

/// The row that is watched. One row changes once a frame, however the frame is copied.
const ROW: u32 = 410;
/// The first column that is right of the viewer's panel.
const COLUMN: u32 = 300;

/// The drag's first seconds are left out, since both programs compile shaders then.
const WARM_UP: f64 = 1.5;
const COUNTED: f64 = 5.0;

/// Each program is measured this often, in turn with the others, and the median counts.
const ROUNDS: usize = 3;

#[derive(Clone, Copy)]
struct Drag {
    frames_a_second: f64,
    /// From the end of the drag to the last change of the picture.
    seconds_to_settle: f64,
}

/// The scan and its two fits.
fn inputs(folder: &Path) -> Result<[PathBuf; 3]> {
    let mut given =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).map(PathBuf::from);
    let write_ring = |name: &str, around, across| -> Result<PathBuf> {
        io::model::write(folder.join(name), &ring(around, across)?)?;
        Ok(folder.join(name))
    };
    let (scan, large) = match given.next().or(scan::chosen()) {
        Some(scan) => (scan, None),
        None => {
            let large = write_ring("large.tsb", 500, 200)?;
            (make("mesh --segments 1", &large, folder.join("scan.ply"))?, Some(large))
        }
    };
    let fit =
        |patches, given: Option<_>| given.map_or_else(|| scan::fit(&scan, patches, folder), Ok);
    let fits = (fit(4000, given.next())?, fit(100_000, given.next().or(large))?);
    Ok([scan, fits.0, fits.1])
}

fn watched(display: &Display) -> RgbImage {
    let row = display.rows(ROW..ROW + 1);
    image::imageops::crop_imm(&row, COLUMN, 0, SIZE[0] - COLUMN, 1).to_image()
}

/// When the picture changed, until `is_over`.
fn changes(display: &Display, mut is_over: impl FnMut(&[Instant]) -> bool) -> Vec<Instant> {
    let (mut times, mut last) = (Vec::new(), watched(display));
    while !is_over(&times) {
        sleep(Duration::from_millis(3));
        let now = watched(display);
        if now != last {
            times.push(Instant::now());
            last = now;
        }
    }
    times
}

/// Waits until the picture has been still for two seconds, and returns when it last changed.
fn settled(display: &Display) -> Instant {
    let start = Instant::now();
    let last = |times: &[Instant]| times.last().copied().unwrap_or(start);
    last(&changes(display, |times| last(times).elapsed().as_secs() >= 2))
}

fn drag(program: &mut Command) -> Result<Drag> {
    let (display, name) = (Display::start(SIZE), program.get_program().display().to_string());
    program.env("WINIT_X11_SCALE_FACTOR", "1").stdout(Stdio::null());
    let mut window = display.spawn(program).map_err(|error| format!("{name}: {error}"))?;
    // A shaded surface has many more colours along a row than a background has.
    let start = Instant::now();
    while watched(&display).as_chunks::<3>().0.chunk_by(|a, b| a == b).count() < 60 {
        if window.0.try_wait()?.is_some() || start.elapsed().as_secs() > 120 {
            return Err(format!("{name} showed nothing across the middle of its window").into());
        }
        sleep(Duration::from_millis(100));
    }
    settled(&display);

    // A pixel every 10 ms, there and back: more moves than either program can show.
    let steps = (100.0 * (WARM_UP + COUNTED)) as u32;
    let step = |k: u32| format!(" mousemove {} 400 sleep 0.01", 650 + k.abs_diff(steps / 2));
    let moves: String = (0..steps).map(step).collect();
    display.xdotool(&format!("mousemove {} 400 sleep 0.2 mousedown 1", 650 + steps / 2));
    let start = Instant::now();
    let frames = scope(|scope| {
        let mouse = scope.spawn(|| display.xdotool(&format!("{} mouseup 1", moves.trim())));
        changes(&display, |_| mouse.is_finished())
    });
    let end = Instant::now();
    let counted = frames.iter().filter(|&&time| (time - start).as_secs_f64() > WARM_UP).count();
    Ok(Drag {
        frames_a_second: counted as f64 / ((end - start).as_secs_f64() - WARM_UP),
        seconds_to_settle: (settled(&display) - end).as_secs_f64(),
    })
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let [scan, fit, large] = inputs(folder.path())?;
    let mut f3d = Command::new("f3d");
    f3d.arg(format!("--resolution={},{}", SIZE[0], SIZE[1])).arg(&scan);
    let view = |input: &Path| {
        let mut command = trigsurf();
        command.args(["view", "--size", &format!("{}x{}", SIZE[0], SIZE[1])]).arg(input);
        command
    };
    let of_fit = |path: &Path| -> Result<_> {
        let patches = io::model::read(path)?.build()?.patches().len();
        Ok((format!("trigsurf, {patches} patches"), view(path)))
    };
    let mut programs = [
        ("F3D, the scan".into(), f3d),
        ("trigsurf, the scan".into(), view(&scan)),
        of_fit(&fit)?,
        of_fit(&large)?,
    ];

    let mut drags = [const { Vec::new() }; 4];
    for _ in 0..ROUNDS {
        for ((_, program), drags) in programs.iter_mut().zip(&mut drags) {
            drags.push(drag(program)?);
        }
    }
    drags
        .iter_mut()
        .for_each(|d| d.sort_by(|a, b| a.frames_a_second.total_cmp(&b.frames_a_second)));
    let peer = drags[0][ROUNDS / 2].frames_a_second;
    println!("{}, in a window of {}x{}", scan.display(), SIZE[0], SIZE[1]);
    println!("{:26} frames a second (least, most)  against F3D  seconds to settle, at most", "");
    for ((name, _), drags) in programs.iter().zip(drags) {
        let [least, median, most] = [0, ROUNDS / 2, ROUNDS - 1].map(|k| drags[k].frames_a_second);
        let settling = drags.iter().map(|drag| drag.seconds_to_settle).fold(0.0, f64::max);
        let ratio = median / peer;
        println!("{name:26} {median:15.1} ({least:5.1},{most:5.1}) {ratio:11.2}x {settling:18.2}");
    }
    Ok(())
}
