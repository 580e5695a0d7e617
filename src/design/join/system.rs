//! The conditions of all joins on one list of control points, and whether they can hold.

use glam::DVec3;

use super::Continuity;
use super::projection::{Condition, project};
use crate::basis::Basis;
use crate::surface::Bounds;
use crate::util::disjoint::DisjointSets;
use crate::{Error, Result};

/// A segment, or a row of a patch's net, running away from a join.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub points: [u32; 4],
    pub basis: Basis,
}

/// Collects what the joins ask for.
pub(super) struct Demands {
    /// What errors call a join.
    noun: &'static str,
    same: DisjointSets,
    conditions: Vec<Condition>,
    crossings: Vec<Crossing>,
}

/// Two rows that continue each other smoothly.
#[derive(Clone, Copy, Debug)]
struct Crossing {
    join: usize,
    rows: [[u32; 4]; 2],
}

/// Conditions that are known to leave room for a surface.
pub(in crate::design) struct System {
    noun: &'static str,
    /// For each point, the first that must coincide with it. Everything below names only those.
    leaders: Vec<u32>,
    conditions: Vec<Condition>,
    crossings: Vec<Crossing>,
}

impl Demands {
    pub fn new(noun: &'static str, point_count: usize) -> Self {
        Self { noun, same: DisjointSets::new(point_count), conditions: vec![], crossings: vec![] }
    }

    pub fn coincide(&mut self, a: u32, b: u32) {
        self.same.unite(a, b);
    }

    pub fn vanish(&mut self, join: usize, terms: impl IntoIterator<Item = (u32, f64)>) {
        self.conditions.push(Condition::new(terms, join));
    }

    /// Makes `q` continue `p`. As `p` runs away from the join, its first derivative changes sign.
    pub fn continues(&mut self, join: usize, [p, q]: [Row; 2], how: Continuity) -> Result<()> {
        self.coincide(p.points[0], q.points[0]);
        if how.order() == 0 {
            return Ok(());
        }
        let (first, second) = (p.basis.evaluate(0.0), q.basis.evaluate(0.0));
        if first.d1[1] <= 0.0 || second.d1[1] <= 0.0 {
            return Err(Error::invalid(
                "with this shape parameter the speed at the end is not above 0, \
                 so there is no tangent to continue",
            ));
        }
        let (alpha, beta) = how.factors();
        let speed = first.d1.map(|d1| alpha * d1);
        let bend = std::array::from_fn(|i| beta * first.d1[i] - alpha * alpha * first.d2[i]);
        for (of_p, of_q) in [(speed, second.d1), (bend, second.d2)].into_iter().take(how.order()) {
            self.vanish(join, p.points.into_iter().zip(of_p).chain(q.points.into_iter().zip(of_q)));
        }
        self.crossings.push(Crossing { join, rows: [p.points, q.points] });
        Ok(())
    }

    /// Refuses conditions that only a degenerate surface can meet.
    pub fn finish(self) -> Result<System> {
        let Self { noun, same, mut conditions, mut crossings } = self;
        let leaders = same.into_names();
        let in_conditions = conditions.iter_mut().flat_map(|c| &mut c.terms).map(|t| &mut t.0);
        let in_crossings = crossings.iter_mut().flat_map(|c| c.rows.as_flattened_mut());
        in_conditions.chain(in_crossings).for_each(|point| *point = leaders[*point as usize]);
        let system = System { noun, leaders, conditions, crossings };
        system.check_leaves_room()?;
        Ok(system)
    }
}

impl System {
    /// The points nearest to `wanted` that meet every condition, with the `fixed` ones unmoved.
    pub fn solve(&self, wanted: &[DVec3], fixed: &[u32]) -> Result<Vec<DVec3>> {
        let bounds = Bounds::of(wanted.iter().copied());
        let rounding = 4.0 * f64::EPSILON * bounds.min.abs().max(bounds.max.abs()).max_element();
        let allowed = 1e-10 * bounds.diagonal() + 4.0 * rounding;

        let (mut points, mut mobility) = self.merge(wanted);
        for &point in fixed {
            let leader = self.leaders[point as usize] as usize;
            (points[leader], mobility[leader]) = (wanted[point as usize], 0.0);
        }
        let is_moved = |&&point: &&u32| {
            points[self.leaders[point as usize] as usize].distance(wanted[point as usize]) > allowed
        };
        if let Some(point) = fixed.iter().find(is_moved) {
            let cause = format!(
                "two fixed points must coincide, but one is at {}",
                wanted[*point as usize]
            );
            return Err(Error::invalid(cause).at(format_args!("{}s", self.noun)));
        }

        project(&self.conditions, &mobility, &mut points, rounding)?;
        let holds = |condition: &&Condition| condition.residual(&points).length() <= allowed;
        if let Some(broken) = self.conditions.iter().find(|condition| !holds(condition)) {
            return Err(self.refuse(broken.join, "it cannot hold unless a fixed point moves"));
        }
        Ok(self.leaders.iter().map(|&leader| points[leader as usize]).collect())
    }

    /// For each join that shares a row with `join`, as the next along a grid line does: its
    /// index, and whether its two sides are in the other order.
    pub fn in_line_with(&self, join: usize) -> impl Iterator<Item = (usize, bool)> {
        let tangent = |crossing: &Crossing| crossing.rows.map(|[end, next, ..]| [end, next]);
        let own = self.crossings.iter().filter(move |crossing| crossing.join == join);
        own.map(tangent).filter(|[p, q]| p != q).flat_map(move |[p, q]| {
            let others = self.crossings.iter().filter(move |other| other.join != join);
            let shared = others.filter(move |other| [[p, q], [q, p]].contains(&tangent(other)));
            shared.map(move |other| (other.join, tangent(other)[0] == q))
        })
    }

    /// Each leader at the mean of the points it stands for, and as hard to move as all of them.
    fn merge(&self, wanted: &[DVec3]) -> (Vec<DVec3>, Vec<f64>) {
        let (mut means, mut counts) = (wanted.to_vec(), vec![0.0; wanted.len()]);
        for (&point, &leader) in wanted.iter().zip(&self.leaders) {
            let (mean, count) = (&mut means[leader as usize], &mut counts[leader as usize]);
            *count += 1.0;
            *mean += (point - *mean) / *count;
        }
        (means, counts.into_iter().map(|count: f64| count.max(1.0).recip()).collect())
    }

    /// Projects scattered points. What then collapses does so for every net, so it is the
    /// conditions' doing, and not a straight row that the designer meant.
    fn check_leaves_room(&self) -> Result<()> {
        let mut points: Vec<DVec3> = (0..self.leaders.len()).map(scattered).collect();
        project(&self.conditions, &vec![1.0; points.len()], &mut points, 1e-14)?;
        let collapses = |crossing: &&Crossing| crossing.rows.iter().any(|r| collapsed(r, &points));
        let Some(&Crossing { join, rows: [p, q] }) = self.crossings.iter().find(collapses) else {
            return Ok(());
        };
        let cause = if p[3] == q[3] || p[3] == p[0] {
            "these joins flatten the ring: C² or G² all round needs three pieces or more, \
             and C¹ or G¹ needs two"
        } else {
            "with the joins next to it, it leaves no tangent: joins along one line of a grid need \
             the same α and β, and a smooth inner corner needs four patches"
        };
        Err(self.refuse(join, cause))
    }

    fn refuse(&self, join: usize, cause: &str) -> Error {
        Error::invalid(cause).at(format_args!("{} {join}", self.noun))
    }
}

/// Whether a row has lost its end tangent or lies on a line, other than by repeating points.
fn collapsed(&[a, b, c, d]: &[u32; 4], points: &[DVec3]) -> bool {
    const NOTHING: f64 = 1e-8;
    let [to_b, to_c, to_d] = [b, c, d].map(|point| points[point as usize] - points[a as usize]);
    let breadth = (to_b.cross(to_c).length() + to_b.cross(to_d).length()) / to_b.length();
    a != b && (to_b.length() < NOTHING || (c != a && c != b && breadth < NOTHING))
}

/// A point of the unit cube with no linear relation to any others.
fn scattered(index: usize) -> DVec3 {
    let seeds = DVec3::new(1.0, 2.0, 3.0) + 3.0 * index as f64;
    seeds.map(|seed| (1e4 * seed.sin()).rem_euclid(1.0))
}
