//! The conditions that joins put on the control points of curves.

use super::Continuity;
use super::system::{Demands, Row};
use crate::curve::{Curve, Scheme};
use crate::design::check_index;
use crate::{Error, Result};

/// Where segments of a design's curves meet. The curves must be [`Scheme::Chain`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Joint {
    /// Wherever two segments of this curve meet.
    Every(usize),
    /// Where a segment continues the one before it.
    Before {
        /// The index of the curve.
        curve: usize,
        /// The index of the segment. Only in a closed curve can it be 0.
        segment: usize,
    },
    /// Where the end of the first open curve meets the start of the second.
    Between([usize; 2]),
}

/// How smoothly segments of curves meet.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurveJoin {
    /// Where they meet.
    pub joint: Joint,
    /// How smoothly.
    pub continuity: Continuity,
}

impl CurveJoin {
    /// A join with this continuity at `joint`.
    pub fn new(joint: Joint, continuity: Continuity) -> Self {
        Self { joint, continuity }
    }
}

/// The curves nearest to `curves` on which `joins` hold. `fixed` lists [curve, point] pairs.
pub(in crate::design) fn join_curves(
    curves: &[Curve],
    joins: &[CurveJoin],
    fixed: &[[usize; 2]],
) -> Result<Vec<Curve>> {
    let chains = Chains::new(curves);
    let fixed = fixed.iter().map(|&[curve, point]| chains.number(curve, point));
    let fixed = fixed.collect::<Result<Vec<_>>>().map_err(|e| e.at("fixed points of curves"))?;
    if joins.is_empty() {
        return Ok(curves.to_vec());
    }
    let points: Vec<_> = curves.iter().flat_map(Curve::points).copied().collect();
    let mut demands = Demands::new("curve join", points.len());
    for (index, join) in joins.iter().enumerate() {
        let mut demand = || {
            join.continuity.check()?;
            let mut meetings = chains.meetings(join.joint)?.into_iter();
            meetings.try_for_each(|rows| demands.continues(index, rows, join.continuity))
        };
        demand().map_err(|error| error.at_item("curve join", index))?;
    }
    let solved = demands.finish()?.solve(&points, &fixed)?;
    let spans = chains.starts.windows(2).map(|span| solved[span[0]..span[1]].to_vec());
    curves.iter().zip(spans).map(|(curve, points)| curve.with_points(points)).collect()
}

/// Curves whose control points are numbered as one list.
struct Chains<'a> {
    curves: &'a [Curve],
    starts: Vec<usize>,
}

impl<'a> Chains<'a> {
    fn new(curves: &'a [Curve]) -> Self {
        let mut starts = vec![0];
        for (index, curve) in curves.iter().enumerate() {
            starts.push(starts[index] + curve.points().len());
        }
        Self { curves, starts }
    }

    fn number(&self, curve: usize, point: usize) -> Result<u32> {
        check_index(curve, self.curves.len(), "curves")?;
        check_index(point, self.curves[curve].points().len(), "points in that curve")?;
        Ok((self.starts[curve] + point) as u32)
    }

    fn chain(&self, index: usize) -> Result<&Curve> {
        check_index(index, self.curves.len(), "curves")?;
        match self.curves[index].scheme() {
            Scheme::Chain(_) => Ok(&self.curves[index]),
            _ => Err(Error::invalid(format!(
                "curve {index} is not a chain: its scheme decides how its segments meet"
            ))),
        }
    }

    /// The pairs of segments that `joint` names.
    fn meetings(&self, joint: Joint) -> Result<Vec<[Row; 2]>> {
        let before = |curve: usize, segment: usize| {
            let count = self.curves[curve].segments().len();
            [self.row(curve, (segment + count - 1) % count).reversed(), self.row(curve, segment)]
        };
        match joint {
            Joint::Every(curve) => {
                let chain = self.chain(curve)?;
                let segments = usize::from(!chain.is_closed())..chain.segments().len();
                Ok(segments.map(|segment| before(curve, segment)).collect())
            }
            Joint::Before { curve, segment } => {
                let chain = self.chain(curve)?;
                check_index(segment, chain.segments().len(), "segments")?;
                if segment == 0 && !chain.is_closed() {
                    return Err(Error::invalid("nothing comes before segment 0 of an open curve"));
                }
                Ok(vec![before(curve, segment)])
            }
            Joint::Between([first, second]) => {
                if self.chain(first)?.is_closed() | self.chain(second)?.is_closed() {
                    return Err(Error::invalid("a closed curve has no end to join"));
                }
                let last = self.curves[first].segments().len() - 1;
                Ok(vec![[self.row(first, last).reversed(), self.row(second, 0)]])
            }
        }
    }

    fn row(&self, curve: usize, segment: usize) -> Row {
        let (chain, start) = (&self.curves[curve], self.starts[curve]);
        let number = |k| (start + (3 * segment + k) % chain.points().len()) as u32;
        let basis = chain.segments()[segment].basis().expect("a chain's segments have one basis");
        Row { points: std::array::from_fn(number), basis }
    }
}

impl Row {
    fn reversed(self) -> Self {
        let [a, b, c, d] = self.points;
        Self { points: [d, c, b, a], basis: self.basis.reversed() }
    }
}
