//! Writing the model for another program, and telling beforehand how large that will be.

use std::path::Path;

use super::shown;
use crate::brep::Brep;
use crate::design::Editor;
use crate::io::export::{self, Format};
use crate::io::{self, cage_obj, step};
use crate::surface::Model;
use crate::tessellate::{Options, Plan, Tessellator};
use crate::viewer::figures::{self, grouped};
use crate::{Error, Result, Tolerance};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FileType {
    Mesh(Format),
    Step,
    Cage,
}

/// Each kind, its name, the ending of the name that is offered for it, and what it is good for.
pub(crate) const FILE_TYPES: [(FileType, &str, &str, &str); 6] = [
    (
        FileType::Mesh(Format::Obj),
        "OBJ",
        "-mesh.obj",
        "A mesh with its parts, and a colour at each vertex.",
    ),
    (
        FileType::Mesh(Format::Ply),
        "PLY",
        "-mesh.ply",
        "A compact mesh with a colour at each vertex.",
    ),
    (FileType::Mesh(Format::Stl), "STL", "-mesh.stl", "Triangles alone, for 3D printing."),
    (
        FileType::Mesh(Format::Glb),
        "GLB",
        "-mesh.glb",
        "A mesh with its parts and a texture, for the web and games.",
    ),
    (FileType::Step, "STEP", ".step", "Curved solids, for CAD programs."),
    (
        FileType::Cage,
        "Cage",
        "-cage.obj",
        "The control cage as quads in an OBJ file, for modellers.",
    ),
];

impl Default for FileType {
    fn default() -> Self {
        Self::Mesh(Format::Obj)
    }
}

impl FileType {
    /// Whether the design can be written as this. A cage must be all that it has.
    pub fn suits(self, editor: &Editor) -> bool {
        let design = editor.design();
        self != Self::Cage || (design.patches.is_empty() && design.sweeps.is_empty())
    }

    fn row(self) -> (Self, &'static str, &'static str, &'static str) {
        FILE_TYPES.into_iter().find(|row| row.0 == self).unwrap_or(FILE_TYPES[0])
    }

    pub fn ending(self) -> &'static str {
        self.row().2
    }

    pub fn description(self) -> &'static str {
        self.row().3
    }

    pub fn extension(self) -> &'static str {
        self.ending().rsplit('.').next().unwrap_or_default()
    }

    /// The kind that the extension of `path` names. An OBJ file is a cage only if this is one.
    pub fn named_by(self, path: &Path) -> Result<Self> {
        match io::extension(path).as_str() {
            "step" | "stp" => Ok(Self::Step),
            "obj" if self == Self::Cage => Ok(self),
            _ => Format::of(path).map(Self::Mesh).map_err(|_| {
                Error::invalid("the name must end in .obj, .ply, .stl, .glb or .step").in_file(path)
            }),
        }
    }

    /// A name that was meant for `old`, as it should be for this kind.
    pub fn renamed(self, name: &str, old: Self) -> String {
        match name.strip_suffix(old.ending()) {
            Some(stem) => format!("{stem}{}", self.ending()),
            None => Path::new(name).with_extension(self.extension()).to_string_lossy().into(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct ExportSettings {
    pub kind: FileType,
    pub mesh_tolerance: Tolerance,
    pub step_tolerance: Tolerance,
    /// Whether a mesh leaves out the parts that are hidden.
    pub only_shown: bool,
}

impl Default for ExportSettings {
    /// As `trigsurf mesh` and `trigsurf convert` have them.
    fn default() -> Self {
        Self {
            kind: FileType::default(),
            mesh_tolerance: Options::TOLERANCE,
            step_tolerance: Brep::TOLERANCE,
            only_shown: true,
        }
    }
}

/// What an export has to tell.
pub(crate) struct Exported {
    pub summary: String,
    pub has_fault: bool,
}

impl ExportSettings {
    /// What the file will hold, and its size. `hidden` says of each part whether it is hidden.
    pub fn forecast(&self, editor: &Editor, hidden: &[bool]) -> Result<String> {
        let design = editor.design();
        let (count, noun, bytes) = match self.kind {
            FileType::Mesh(format) => {
                let plan = self.plan(editor, hidden, format)?;
                (plan.triangle_count(), "triangles", format.expected_bytes(&plan))
            }
            FileType::Step => {
                let (faces, bytes) = step::measure(design, model_of(editor)?, self.step_tolerance)?;
                (faces, "faces", bytes)
            }
            FileType::Cage => {
                let (quads, bytes) = cage_obj::measure(design)?;
                (quads, "quads", bytes)
            }
        };
        Ok(format!("{} {noun}, about {}", grouped(count), figures::bytes(bytes)))
    }

    pub fn write(&self, editor: &Editor, hidden: &[bool], path: &Path) -> Result<Exported> {
        let (design, mut remark, mut has_fault) = (editor.design(), "", false);
        let (count, noun) = match self.kind {
            FileType::Mesh(format) => {
                let plan = self.plan(editor, hidden, format)?;
                export::write_in_frame(path, &plan, &Tessellator::cpu(), design.frame)?;
                (plan.triangle_count(), "triangles")
            }
            FileType::Step => {
                let written = step::write(path, design, self.step_tolerance)?;
                has_fault = !written.accuracy.is_met();
                if has_fault {
                    remark = " They miss the tolerance, as they can at a fold or a sharp point.";
                } else if design.frame.units.is_none() {
                    remark = " The model's units are not known, so the file says millimetres.";
                }
                (written.faces, "faces")
            }
            FileType::Cage => (cage_obj::write(path, design)?, "quads"),
        };
        let size = figures::bytes(path.metadata().map_or(0, |file| file.len()));
        let summary =
            format!("Wrote {} {noun} to {} ({size}).{remark}", grouped(count), path.display());
        Ok(Exported { summary, has_fault })
    }

    fn plan(&self, editor: &Editor, hidden: &[bool], format: Format) -> Result<Plan> {
        let model = model_of(editor)?;
        let shown = shown::patches(model, if self.only_shown { hidden } else { &[] });
        if shown.patches().is_empty() {
            return Err(Error::invalid("every part is hidden"));
        }
        Plan::new(
            &shown,
            &Options::tolerance(self.mesh_tolerance).crease_angle(format.crease_angle()),
        )
    }
}

fn model_of(editor: &Editor) -> Result<&Model> {
    editor.model().ok_or_else(|| Error::invalid("there is no surface to export"))
}
