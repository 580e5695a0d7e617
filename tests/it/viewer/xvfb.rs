//! The real window on a display of its own.

use std::io::Read;
use std::process::{Command, ExitStatus, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use image::{Rgb, RgbImage};

use super::display::{Display, Process};
use crate::support::Scratch;

pub const SIZE: [u32; 2] = [720, 480];

/// The scene's part of the window at a scale of 1, without the read-out, whose times vary.
const SCENE: [u32; 4] = [278, 100, 437, 349];

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Viewer {
    pub program: Process,
    display: Display,
    height: u32,
    window: String,
}

#[track_caller]
pub fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        match look() {
            Some(found) => return found,
            None => assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}"),
        }
        sleep(Duration::from_millis(50));
    }
}

#[track_caller]
pub fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    wait_for(what, || is_so().then_some(()));
}

impl Viewer {
    /// Runs `trigsurf view` in `scratch`, on a display with `scale` pixels to a point.
    pub fn start(scratch: &Scratch, arguments: &[&str], scale: u32) -> Self {
        Self::of(scratch.command(&["view"]).args(arguments), scale)
    }

    /// Runs a command that opens the window.
    pub fn of(program: &mut Command, scale: u32) -> Self {
        let display = Display::start(SIZE.map(|side| scale * side));
        program.args(["--budget", "16", "--size", &format!("{}x{}", SIZE[0], SIZE[1])]);
        program.env("WINIT_X11_SCALE_FACTOR", scale.to_string());
        let program = display.spawn(program.stderr(Stdio::piped())).unwrap();
        let mut viewer = Self { program, display, height: scale * SIZE[1], window: String::new() };
        viewer.window = wait_for("the window", || {
            assert!(viewer.is_running(), "{:?}", viewer.exit());
            viewer.xdotool("search --onlyvisible --name trigsurf").lines().next().map(String::from)
        });
        // There is no window manager to do it.
        viewer.send("windowfocus --sync WINDOW");
        viewer
    }

    fn xdotool(&self, script: &str) -> String {
        self.display.xdotool(&script.replace("WINDOW", &self.window))
    }

    /// Runs xdotool commands, in which WINDOW stands for the window.
    pub fn send(&self, script: &str) {
        self.xdotool(script);
    }

    pub fn drag(&self, [x, y]: [u32; 2], [to_x, to_y]: [u32; 2]) {
        let (half_x, half_y) = (x.midpoint(to_x), y.midpoint(to_y));
        self.send(&format!("mousemove {x} {y} mousedown 1 mousemove {half_x} {half_y} mousemove {to_x} {to_y} mouseup 1"));
    }

    pub fn click(&self, [x, y]: [u32; 2]) {
        self.send(&format!("mousemove {x} {y} click 1"));
    }

    /// Answers the built-in dialog for a file's name.
    pub fn enter_name(&self, name: &str) {
        self.send("key ctrl+a");
        self.send(&format!("type {name}"));
        self.send("key Return");
    }

    /// Waits until red text is shown, in the status line or in a dialog, or until none is.
    #[track_caller]
    pub fn await_warning(&self, is_shown: bool) {
        let is_of_warning =
            |&&Rgb([r, g, b]): &&Rgb<u8>| r > 220 && g.abs_diff(118) < 10 && b.abs_diff(102) < 10;
        wait_until("the warning to come or go", || {
            (self.screenshot().pixels().filter(is_of_warning).count() > 10) == is_shown
        });
    }

    #[track_caller]
    pub fn await_title(&self, name: &str) {
        let title = format!("{name} - trigsurf");
        wait_until(&title, || self.title() == title);
    }

    pub fn title(&self) -> String {
        self.xdotool("getwindowname WINDOW")
    }

    /// The whole display.
    pub fn screenshot(&self) -> RgbImage {
        self.display.rows(0..self.height)
    }

    pub fn scene(&self) -> RgbImage {
        let [x, y, width, height] = SCENE;
        image::imageops::crop_imm(&self.screenshot(), x, y, width, height).to_image()
    }

    /// The scene, once a surface is in it and it is no longer being copied to the display.
    pub fn first_scene(&self) -> RgbImage {
        let mut last = RgbImage::default();
        wait_for("the first frame", || {
            let now = self.scene();
            let is_drawn = now.pixels().filter(|pixel| is_lit(pixel)).count() > 3000;
            (std::mem::replace(&mut last, now.clone()) == now && is_drawn).then_some(now)
        })
    }

    /// Where in the window the scene has a lit pixel, row by row.
    pub fn lit(&self) -> Vec<[u32; 2]> {
        let scene = self.scene();
        let lit = scene.enumerate_pixels().filter(|(.., pixel)| is_lit(pixel));
        lit.map(|(x, y, _)| [SCENE[0] + x, SCENE[1] + y]).collect()
    }

    #[track_caller]
    pub fn await_scene(&self, expected: &RgbImage) {
        wait_until("the same picture", || unlike(&self.scene(), expected) < 20);
    }

    #[track_caller]
    pub fn await_change(&self, from: &RgbImage) {
        wait_until("another picture", || unlike(&self.scene(), from) > 1000);
    }

    /// The first place where the display has this colour.
    pub fn find(&self, color: [u8; 3]) -> Option<[u32; 2]> {
        self.screenshot()
            .enumerate_pixels()
            .find(|(.., pixel)| pixel.0 == color)
            .map(|(x, y, _)| [x, y])
    }

    pub fn is_running(&mut self) -> bool {
        self.program.0.try_wait().unwrap().is_none()
    }

    /// Waits for the program to end, and returns how, with its standard error.
    pub fn exit(&mut self) -> (ExitStatus, String) {
        let status = wait_for("the program to end", || self.program.0.try_wait().unwrap());
        let mut stderr = String::new();
        self.program.0.stderr.as_mut().unwrap().read_to_string(&mut stderr).unwrap();
        (status, stderr)
    }

    #[track_caller]
    pub fn await_clean_exit(mut self) {
        let (status, stderr) = self.exit();
        assert!(status.success() && stderr.is_empty(), "{status}: {stderr}");
    }
}

/// Whether a pixel is brighter than the background and the plates on it.
pub fn is_lit(pixel: &Rgb<u8>) -> bool {
    pixel.0.iter().any(|&channel| channel > 70)
}

/// The number of pixels that clearly differ.
pub fn unlike(a: &RgbImage, b: &RgbImage) -> usize {
    a.pixels().zip(b.pixels()).filter(|(a, b)| a[1].abs_diff(b[1]) > 8).count()
}
