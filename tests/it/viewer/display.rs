//! An X server with no screen, driven by xdotool and watched through its frame buffer.
//!
//! The benchmark of the window uses this too.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::process::{Child, Command, Stdio};

use image::{Rgb, RgbImage};
use tempfile::TempDir;

/// A child process that does not outlive its owner.
pub struct Process(pub Child);

impl Process {
    /// Sends SIGTERM.
    pub fn ask_to_end(&self) {
        let _ = Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).status();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Asked rather than killed, so that Xvfb takes its socket with it.
        if matches!(self.0.try_wait(), Ok(None)) {
            self.ask_to_end();
            let _ = self.0.wait();
        }
    }
}

pub struct Display {
    _server: Process,
    name: String,
    folder: TempDir,
}

impl Display {
    pub fn start([width, height]: [u32; 2]) -> Self {
        let folder = TempDir::new().unwrap();
        let flags =
            format!("-displayfd 1 -nolisten tcp -noreset -nocursor -screen 0 {width}x{height}x24");
        let mut server = Command::new("Xvfb");
        server.args(flags.split(' ')).arg("-fbdir").arg(folder.path());
        server.stdout(Stdio::piped()).stderr(Stdio::null());
        let mut server = Process(server.spawn().expect("Xvfb is needed"));
        let mut number = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
        let name = format!(":{}", number.trim().parse::<u32>().expect("Xvfb did not start"));
        Self { _server: server, name, folder }
    }

    /// Starts `program` with its windows here. Unless it says otherwise, it stays away from the
    /// user's recent files and from the desktop's dialogs.
    pub fn spawn(&self, program: &mut Command) -> std::io::Result<Process> {
        let state = self.folder.path().as_os_str();
        for (name, value) in [("XDG_STATE_HOME", state), ("TRIGSURF_DIALOGS", "built-in".as_ref())]
        {
            if program.get_envs().all(|(given, _)| given != name) {
                program.env(name, value);
            }
        }
        program
            .env("DISPLAY", &self.name)
            .env_remove("WAYLAND_DISPLAY")
            .env_remove("WAYLAND_SOCKET");
        program.spawn().map(Process)
    }

    /// Runs xdotool's commands, and returns what they print.
    pub fn xdotool(&self, script: &str) -> String {
        let mut command = Command::new("xdotool");
        command.args(script.split(' ')).env("DISPLAY", &self.name);
        let output = command.output().expect("xdotool is needed");
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    }

    /// Some rows of the display, from the XWD file that Xvfb draws in.
    pub fn rows(&self, rows: Range<u32>) -> RgbImage {
        let mut file = File::open(self.folder.path().join("Xvfb_screen0")).unwrap();
        let mut fields = [[0; 4]; 20];
        file.read_exact(fields.as_flattened_mut()).unwrap();
        let [header, width, stride, colors] = [0, 4, 12, 19].map(|k| u32::from_be_bytes(fields[k]));
        let mut bytes = vec![0; stride as usize * rows.len()];
        file.seek(SeekFrom::Start((header + 12 * colors + rows.start * stride).into())).unwrap();
        file.read_exact(&mut bytes).unwrap();
        RgbImage::from_fn(width, rows.len() as u32, |x, y| {
            let pixel = &bytes[(y * stride + 4 * x) as usize..];
            Rgb([pixel[2], pixel[1], pixel[0]])
        })
    }
}
