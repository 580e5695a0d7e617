//! Reading STEP files with OpenCASCADE's command interpreter. Without it, these tests fail.

use std::process::Command;

use crate::support::Scratch;

/// What OpenCASCADE makes of a shape. Lengths are in millimetres.
#[derive(Debug)]
pub struct Shape {
    pub is_valid: bool,
    pub solids: usize,
    pub shells: usize,
    pub faces: usize,
    pub volume: f64,
    pub area: f64,
    /// How wide it had to make any edge or vertex to close the gaps.
    pub widest_gap: f64,
}

fn run(scratch: &Scratch, script: &str) -> String {
    scratch.write("read.tcl", script);
    let mut draw = Command::new("occt-draw");
    let output = draw.args(["-b", "-f", "read.tcl"]).current_dir(scratch.path("")).output();
    String::from_utf8(output.expect("occt-draw runs").stdout).unwrap()
}

/// The name, the colour's name and the volume of each part of an assembly.
pub fn parts(scratch: &Scratch, name: &str) -> Vec<(String, String, f64)> {
    let script = format!(
        "pload MODELING OCAF XDE\nReadStep D {name}\n\
         foreach part [lrange [XGetTopLevelShapes D] 1 end] {{\n\
         XGetShape s D $part\nregexp {{Mass *: *(\\S+)}} [vprops s] all volume\n\
         puts \"part|[GetName D $part]|[XGetShapeColor D $part s]|$volume\"\n}}\nexit\n"
    );
    let part = |line: &str| match line.split('|').collect::<Vec<_>>()[..] {
        ["part", name, colour, volume] => Some((name.into(), colour.into(), volume.parse().ok()?)),
        _ => None,
    };
    run(scratch, &script).lines().filter_map(part).collect()
}

/// Reads `name` as the shape `s`, runs `commands`, and measures what `s` is then.
pub fn read(scratch: &Scratch, name: &str, commands: &str) -> Shape {
    let script = format!(
        "pload MODELING XSDRAW\nparam read.precision.mode 0\ntestreadstep {name} s\n{commands}\n\
         puts [checkshape s]\nputs [nbshapes s]\nputs [tolerance s]\n\
         puts \"volume [vprops s -full]\"\nputs \"area [sprops s -full]\"\nexit\n"
    );
    let text = run(scratch, &script);
    let number = |after: &[&str]| -> f64 {
        let rest = after.iter().try_fold(&text[..], |rest, word| Some(rest.split_once(word)?.1));
        let word = rest.and_then(|rest| rest.split([' ', '\t', '\n', ':']).find(|w| !w.is_empty()));
        word.and_then(|word| word.parse().ok()).unwrap_or_else(|| panic!("no {after:?} in {text}"))
    };
    Shape {
        is_valid: text.contains("This shape seems to be valid"),
        solids: number(&[" SOLID "]) as usize,
        shells: number(&[" SHELL "]) as usize,
        faces: number(&[" FACE "]) as usize,
        volume: number(&["volume", "Mass"]),
        area: number(&["area", "Mass"]),
        widest_gap: number(&["MAX="]),
    }
}
