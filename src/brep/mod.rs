//! A model as CAD programs hold one: B-spline faces on shared edges, in shells and solids.
//!
//! A small sheet of plain quads goes out exact, a face for each patch. In any other, patches merge
//! into large faces that follow the surface to a tolerance.

mod approximate;
mod blocks;
mod bodies;
mod borders;
mod cuts;
mod edges;
mod exact;
mod hermite;
mod spline;
mod tile;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::surface::{Domain, Model};
use crate::tessellate::plan::{Tidy, tidy};
use crate::util::disjoint::DisjointSets;
use crate::util::groups::Groups;
use crate::{Error, Result, Tolerance};
use approximate::Approximation;
use blocks::Block;
use borders::Borders;
use cuts::Cuts;
use edges::{Network, Run};
use hermite::cuts_for;
use tile::{Sheet, Tile};

pub(crate) use bodies::Component;
pub(crate) use spline::{Curve, Knots, Surface};

/// The most patches in a sheet that goes out exact. Designs have fewer; fits have more, and are
/// far easier to work with as a few large faces.
const MOST_EXACT: usize = 256;

/// The share of each limit that samples are held to. The rest is for what lies between them.
const AIM: f64 = 0.8;

/// How often a tile is cut again if its face, which also follows its edges, is too far from it.
const MOST_TRIES: usize = 5;

/// The finest tolerance, as a share of the diagonal. Below it, most patches would take all the
/// 64 by 64 pieces that they can have.
const FINEST: f64 = 1e-7;

pub(crate) struct Brep {
    pub vertices: Vec<DVec3>,
    pub edges: Vec<Edge>,
    pub faces: Vec<Face>,
    pub components: Vec<Component>,
    pub accuracy: Accuracy,
}

pub(crate) struct Edge {
    pub ends: [usize; 2],
    pub curve: Curve,
    /// One for each of its one or two faces.
    pub traces: Vec<Trace>,
}

/// An edge in the parameters of a face: a straight line, evenly paced.
#[derive(Clone, Copy)]
pub(crate) struct Trace {
    pub face: usize,
    pub ends: [DVec2; 2],
}

pub(crate) struct Face {
    pub surface: Surface,
    /// Anticlockwise. A side that is collapsed to a point has no edge.
    pub edges: Vec<Use>,
}

#[derive(Clone, Copy)]
pub(crate) struct Use {
    pub edge: usize,
    pub is_forward: bool,
}

/// A solid if its shell is closed.
pub(crate) struct Body {
    pub outer: Shell,
    pub voids: Vec<Shell>,
}

pub(crate) struct Shell {
    pub faces: Vec<usize>,
    pub is_closed: bool,
    /// Whether its faces' fronts are toward what it encloses.
    pub faces_inward: bool,
}

/// What was asked of the faces, and what they measure.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Accuracy {
    pub tolerance: f64,
    pub exact_faces: usize,
    /// The largest distance from a face to the surface.
    pub distance: f64,
    /// The most, in degrees, that two faces add to the angle at which the surface meets itself.
    pub angle: f64,
}

impl Accuracy {
    /// CAD programs commonly take faces within this many degrees as tangent.
    pub const TANGENT: f64 = 0.5;

    pub fn is_met(&self) -> bool {
        self.distance <= self.tolerance && self.angle <= Self::TANGENT
    }
}

impl Brep {
    /// Far finer than a scan, and coarse enough that a regular patch is usually one piece.
    pub const TOLERANCE: Tolerance = Tolerance::Percent(0.01);

    pub fn new(model: &Model, tolerance: Tolerance) -> Result<Self> {
        let diagonal = model.sampled_bounds().diagonal();
        let tolerance = tolerance.distance(diagonal)?;
        check_tolerance(tolerance, diagonal)?;
        let Tidy { model, seams, .. } = tidy(model)?;
        let sheet = Sheet { model: &model, seams: &seams };
        let (shell_of, patches) = shells(sheet);
        let is_exact = Vec::from_iter(patches.iter().map(|own| can_be_exact(sheet, own)));
        let is_merged = Vec::from_iter(shell_of.iter().map(|&shell| !is_exact[shell as usize]));

        let mut blocks = blocks::merge(sheet, &is_merged);
        let (approximation, mut surfaces, mut accuracy) = approximate(sheet, &blocks, tolerance);
        for patch in (0..is_merged.len()).filter(|&patch| !is_merged[patch]) {
            let net = model.net(patch);
            let Domain::Quad(u, v) = net.shape.domain() else { continue };
            surfaces.push(exact::surface(&net, [u, v]));
            blocks.push(Block::single(patch as u32));
            accuracy.exact_faces += 1;
        }

        let Network { vertices, runs, loops } = Network::new(sheet, &blocks, &shell_of);
        let edge = |Run { edges, ends, traces }: Run| {
            let is_exact = traces[0].face >= blocks.len() - accuracy.exact_faces;
            let curve =
                if is_exact { exact_curve(sheet, edges[0]) } else { approximation.curve(&edges) };
            Edge { ends, curve, traces }
        };
        let edges: Vec<Edge> = runs.into_par_iter().map(edge).collect();
        let mut shells = Vec::from_iter(patches.iter().map(|_| Shell {
            faces: vec![],
            is_closed: true,
            faces_inward: false,
        }));
        for (face, (block, uses)) in blocks.iter().zip(&loops).enumerate() {
            let shell = &mut shells[shell_of[block.tile([0; 2]).patch as usize] as usize];
            shell.faces.push(face);
            shell.is_closed &= uses.iter().all(|used| edges[used.edge].traces.len() == 2);
        }
        let faces = surfaces.into_iter().zip(loops).map(|(surface, edges)| Face { surface, edges });
        let bodies =
            bodies::sort(&model, shells, &Vec::from_iter(patches.iter().map(Vec::as_slice)));
        let with_patches = |body: Body| {
            let patch = blocks[body.outer.faces[0]].tile([0; 2]).patch;
            (body, &patches[shell_of[patch as usize] as usize][..])
        };
        let components = bodies::gather(&model, bodies.into_iter().map(with_patches));
        Ok(Self { vertices, edges, faces: faces.collect(), components, accuracy })
    }
}

fn check_tolerance(tolerance: f64, diagonal: f64) -> Result<()> {
    let finest = FINEST * diagonal;
    if tolerance >= finest {
        return Ok(());
    }
    Err(Error::limit(format!(
        "tolerance {tolerance:e} is under the limit of {finest:.1e} for a model of this size"
    )))
}

/// The sets of patches that are joined by seams: the number of each patch's, and the patches of each.
fn shells(sheet: Sheet) -> (Vec<u32>, Vec<Vec<u32>>) {
    let count = sheet.model.patches().len();
    let mut sets = DisjointSets::new(count);
    let edges = (0..sheet.seams.edge_count()).filter(|&edge| !sheet.seams.is_collapsed(edge));
    for [a, b] in edges.filter_map(|edge| sheet.pair(edge)) {
        sets.unite(a.patch, b.patch);
    }
    let mut shell_of = sets.into_names();
    let by_name: Groups = Groups::new(count, shell_of.iter().map(|&name| name as usize).zip(0..));
    let patches = (0..count).map(|name| by_name.of(name).to_vec()).filter(|own| !own.is_empty());
    let patches: Vec<Vec<u32>> = patches.collect();
    for (shell, own) in (0..).zip(&patches) {
        own.iter().for_each(|&patch| shell_of[patch as usize] = shell);
    }
    (shell_of, patches)
}

/// Whether a shell is a few plain quads whose seams have one curve for both sides.
fn can_be_exact(sheet: Sheet, patches: &[u32]) -> bool {
    let is_plain = |&patch: &u32| {
        let mut edges = (0..4).filter_map(|side| sheet.edge(Tile { patch, turn: 0 }, side));
        matches!(sheet.model.patches()[patch as usize].shape().domain(), Domain::Quad(..))
            && sheet.model.blended(patch as usize).is_none()
            && edges.all(|(edge, _)| sheet.model.has_one_curve(sheet.seams.sides(edge)))
    };
    patches.len() <= MOST_EXACT && patches.iter().all(is_plain)
}

fn exact_curve(sheet: Sheet, (edge, is_backward): (usize, bool)) -> Curve {
    let owner = sheet.seams.sides(edge)[0];
    let mut basis =
        sheet.model.patches()[owner.patch as usize].shape().side_basis(owner.side.into());
    let mut points = sheet.seams.points(edge).map(|point| sheet.model.points()[point as usize]);
    if is_backward {
        points.reverse();
        basis = basis.reversed();
    }
    exact::curve(basis, points)
}

/// The faces of `blocks`, cut more finely until they measure up or no more tries are left.
fn approximate<'a>(
    sheet: Sheet<'a>,
    blocks: &[Block],
    tolerance: f64,
) -> (Approximation<'a>, Vec<Surface>, Accuracy) {
    let count = sheet.model.patches().len();
    let (mut of_tiles, mut aims) = (vec![[Cuts::WHOLE; 2]; count], vec![AIM * tolerance; count]);
    let tiles: Vec<Tile> = blocks.iter().flat_map(|b| b.places().map(|at| b.tile(at))).collect();
    let (angles, mut tries) = ([AIM, 1.0].map(|share| share * Accuracy::TANGENT.to_radians()), 0);
    let mut cut = tiles.clone();
    loop {
        let cuts = cut.par_iter().map(|&tile| {
            cuts_for(tile, &sheet.model.net(tile.patch as usize), aims[tile.patch as usize])
        });
        for (tile, cuts) in cut.iter().zip(cuts.collect::<Vec<_>>()) {
            of_tiles[tile.patch as usize] = cuts;
        }
        let borders = Borders::new(sheet, blocks, &of_tiles, angles);
        let approximation = Approximation { of_tiles, borders };
        let (surfaces, distances): (Vec<_>, Vec<_>) =
            blocks.par_iter().map(|b| approximation.surface(b)).unzip();
        let distances = distances.concat();
        let too_far =
            tiles.iter().zip(&distances).filter(|(_, distance)| **distance > AIM * tolerance);
        cut = too_far.map(|(&tile, _)| tile).collect();
        tries += 1;
        if cut.is_empty() || tries == MOST_TRIES {
            let distance = distances.into_iter().fold(0.0, f64::max);
            let angle = approximation.borders.angle.to_degrees();
            return (
                approximation,
                surfaces,
                Accuracy { tolerance, exact_faces: 0, distance, angle },
            );
        }
        cut.iter().for_each(|tile| aims[tile.patch as usize] /= 3.0);
        of_tiles = approximation.of_tiles;
    }
}
