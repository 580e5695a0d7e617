//! Faces, edges and shells as the entities of ISO 10303-42.

use std::fmt::Display;
use std::io::{Result, Write};

use glam::DVec3;

use super::syntax::{Entities, Id, Real, Text, list, logical};
use crate::brep::{Body, Brep, Curve, Edge, Knots, Shell, Surface, Trace};

/// Writes a model's edges and surfaces, and then its bodies as they are asked for.
pub(super) struct Geometry<'a, W> {
    file: &'a mut Entities<W>,
    brep: &'a Brep,
    /// A power of ten to whose reciprocal coordinates are rounded, if they are.
    scale: Option<f64>,
    surfaces: Vec<Id>,
    edges: Vec<Id>,
}

impl<'a, W: Write> Geometry<'a, W> {
    pub fn new(file: &'a mut Entities<W>, brep: &'a Brep, uncertainty: f64) -> Result<Self> {
        // Faces that are not exact need no more digits, and make up most of a file.
        let scale = 10_f64.powf(1.0 - uncertainty.log10().floor());
        let scale = (brep.accuracy.exact_faces == 0).then_some(scale);
        let plane = file.add("(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('',''))")?;
        let mut geometry = Self { file, brep, scale, surfaces: Vec::new(), edges: Vec::new() };
        let points = geometry.in_space(&brep.vertices)?;
        let vertex = |point| geometry.file.add(format_args!("VERTEX_POINT('',{point})"));
        let vertices: Vec<Id> = points.into_iter().map(vertex).collect::<Result<_>>()?;
        geometry.surfaces =
            brep.faces.iter().map(|face| geometry.surface(&face.surface)).collect::<Result<_>>()?;
        geometry.edges = brep
            .edges
            .iter()
            .map(|edge| geometry.edge(edge, &vertices, plane))
            .collect::<Result<_>>()?;
        Ok(geometry)
    }

    pub fn body(&mut self, Body { outer, voids }: &Body, name: &str) -> Result<Id> {
        let (shell, name) = (self.shell(outer)?, Text(name));
        let void = |void: &Shell| {
            let shell = self.shell(void)?;
            self.file.add(format_args!("ORIENTED_CLOSED_SHELL('',*,{shell},.F.)"))
        };
        let voids: Vec<Id> = voids.iter().map(void).collect::<Result<_>>()?;
        self.file.add(match (outer.is_closed, voids.is_empty()) {
            (false, _) => format!("SHELL_BASED_SURFACE_MODEL({name},({shell}))"),
            (true, true) => format!("MANIFOLD_SOLID_BREP({name},{shell})"),
            (true, false) => format!("BREP_WITH_VOIDS({name},{shell},{})", list(&voids)),
        })
    }

    /// A closed shell must face away from what it encloses, even round a void.
    fn shell(&mut self, shell: &Shell) -> Result<Id> {
        let (sense, mut faces) = (logical(!shell.faces_inward), Vec::new());
        for &face in &shell.faces {
            let uses = self.brep.faces[face].edges.iter().map(|used| {
                let (edge, sense) = (self.edges[used.edge], logical(used.is_forward));
                self.file.add(format_args!("ORIENTED_EDGE('',*,*,{edge},{sense})"))
            });
            let uses: Vec<Id> = uses.collect::<Result<_>>()?;
            let round = self.file.add(format_args!("EDGE_LOOP('',{})", list(&uses)))?;
            let bound = self.file.add(format_args!("FACE_OUTER_BOUND('',{round},{sense})"))?;
            let surface = self.surfaces[face];
            faces.push(
                self.file.add(format_args!("ADVANCED_FACE('',({bound}),{surface},{sense})"))?,
            );
        }
        let kind = if shell.is_closed { "CLOSED_SHELL" } else { "OPEN_SHELL" };
        self.file.add(format_args!("{kind}('',{})", list(&faces)))
    }

    /// With its line in the parameters of each face, so that no reader has to search for that.
    fn edge(
        &mut self,
        Edge { ends, curve, traces }: &Edge,
        vertices: &[Id],
        plane: Id,
    ) -> Result<Id> {
        let (in_space, mut lines) = (self.curve(curve)?, Vec::new());
        let range = vec![0.0, curve.knots.values[curve.knots.values.len() - 1]];
        for Trace { face, ends } in traces {
            let points = self.points(ends.map(|end| end.to_array()))?;
            let line = self.spline_curve(&Knots::joined(1, range.clone()), &points)?;
            let line =
                self.file.add(format_args!("DEFINITIONAL_REPRESENTATION('',({line}),{plane})"))?;
            lines.push(self.file.add(format_args!("PCURVE('',{},{line})", self.surfaces[*face]))?);
        }
        let kind = match traces[..] {
            [a, b] if a.face == b.face => "SEAM_CURVE",
            _ => "SURFACE_CURVE",
        };
        let curve =
            self.file.add(format_args!("{kind}('',{in_space},{},.CURVE_3D.)", list(&lines)))?;
        let [start, end] = ends.map(|end| vertices[end]);
        self.file.add(format_args!("EDGE_CURVE('',{start},{end},{curve},.T.)"))
    }

    fn curve(&mut self, Curve { knots, points }: &Curve) -> Result<Id> {
        let points = self.in_space(points)?;
        self.spline_curve(knots, &points)
    }

    fn spline_curve(&mut self, knots: &Knots, points: &[Id]) -> Result<Id> {
        let net = format!("{},{},.UNSPECIFIED.,.F.,.F.", knots.degree, list(points));
        let steps =
            format!("{},{},.UNSPECIFIED.", list(&knots.multiplicities), reals(&knots.values));
        self.file.add(match &knots.weights {
            None => format!("B_SPLINE_CURVE_WITH_KNOTS('',{net},{steps})"),
            Some(weights) => format!(
                "(BOUNDED_CURVE()B_SPLINE_CURVE({net})\nB_SPLINE_CURVE_WITH_KNOTS({steps})CURVE()\
                 GEOMETRIC_REPRESENTATION_ITEM()\nRATIONAL_B_SPLINE_CURVE({})REPRESENTATION_ITEM(''))",
                reals(weights)
            ),
        })
    }

    fn surface(&mut self, Surface { knots: [u, v], points }: &Surface) -> Result<Id> {
        let points = self.in_space(points)?;
        let rows = list(points.chunks(v.point_count()).map(|row| format!("\n{}", list(row))));
        let net = format!("{},{},{rows},.UNSPECIFIED.,.F.,.F.,.F.", u.degree, v.degree);
        let [counts_u, counts_v] = [u, v].map(|knots| list(&knots.multiplicities));
        let steps = format!(
            "{counts_u},{counts_v},\n{},{},.UNSPECIFIED.",
            reals(&u.values),
            reals(&v.values)
        );
        if u.weights.is_none() && v.weights.is_none() {
            return self.file.add(format_args!("B_SPLINE_SURFACE_WITH_KNOTS('',{net},\n{steps})"));
        }
        let [along_u, along_v] =
            [u, v].map(|k| k.weights.clone().unwrap_or(vec![1.0; k.point_count()]));
        let row = |a: &f64| format!("\n{}", list(along_v.iter().map(|b| Real(a * b))));
        self.file.add(format_args!(
            "(BOUNDED_SURFACE()B_SPLINE_SURFACE({net})\nB_SPLINE_SURFACE_WITH_KNOTS({steps})\n\
             GEOMETRIC_REPRESENTATION_ITEM()RATIONAL_B_SPLINE_SURFACE({})REPRESENTATION_ITEM('')SURFACE())",
            list(along_u.iter().map(row))
        ))
    }

    fn in_space(&mut self, points: &[DVec3]) -> Result<Vec<Id>> {
        let scale = self.scale;
        self.points(points.iter().map(|&p| scale.map_or(p, |by| (p * by).round() / by).to_array()))
    }

    fn points<const N: usize>(
        &mut self,
        points: impl IntoIterator<Item = [f64; N]>,
    ) -> Result<Vec<Id>> {
        let point =
            |point: [f64; N]| self.file.add(format_args!("CARTESIAN_POINT('',{})", reals(&point)));
        points.into_iter().map(point).collect()
    }
}

fn reals(values: &[f64]) -> impl Display {
    list(values.iter().map(|&value| Real(value)))
}
