//! The two classic text files of Bézier patches.
//!
//! Newell's has a count of patches, 16 indices a line counted from 1, a count of points, and the
//! points. A `.bpt` file has a count of patches, then each one's two degrees and its points.
//! In both, u runs fastest, which is what puts the teapot's front outside.

use std::io::Write;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::write_numbers;
use crate::design::Design;
use crate::io::text::{self, Line};
use crate::message::{Setting, message};
use crate::surface::{Model, Outline, Patch, Shape};
use crate::{Error, Result};

pub(super) fn read_newell(text: &str) -> Result<Design> {
    let mut file = Reader(text::lines(text));
    let patch_count = file.count("the number of patches")?;
    let nets = (0..patch_count).map(|_| file.row::<_, 16>("a patch's 16 indices", text::integer));
    let nets: Vec<_> = nets.collect::<Result<_>>()?;
    let point_count = file.count("the number of points")?;
    let points = (0..point_count).map(|_| file.point()).collect::<Result<_>>()?;
    file.finish()?;

    let patch = |(line, net): (Line, [i64; 16])| {
        if let Some(index) = net.iter().find(|index| !(1..=point_count.into()).contains(*index)) {
            return Err(line.invalid(format!(
                "index {index} is out of range: there are {point_count} points, counted from 1"
            )));
        }
        Ok(Patch::new(Shape::Bezier, &net.map(|index| index as u32 - 1))?.flipped())
    };
    let patches = nets.into_iter().map(patch).collect::<Result<_>>()?;
    Ok(Design { points, patches, ..Design::default() })
}

pub(super) fn read_bpt(text: &str) -> Result<Design> {
    let mut file = Reader(text::lines(text));
    let (mut design, mut known) = (Design::default(), FxHashMap::default());
    for _ in 0..file.count("the number of patches")? {
        let indices = file.bicubic_net()?.map(|point| {
            *known.entry((point + 0.0).to_array().map(f64::to_bits)).or_insert_with(|| {
                design.points.push(point);
                design.points.len() as u32 - 1
            })
        });
        design.patches.push(Patch::new(Shape::Bezier, &indices)?.flipped());
    }
    file.finish().map(|()| design)
}

pub(super) fn write_newell(out: &mut impl Write, model: &Model) -> Result<()> {
    check_all_bezier(model)?;
    writeln!(out, "{}", model.patches().len())?;
    for patch in model.patches() {
        let from_one: Vec<_> =
            patch.flipped().indices().iter().map(|&i| f64::from(i + 1)).collect();
        write_line(out, &from_one, ",")?;
    }
    writeln!(out, "{}", model.points().len())?;
    model.points().iter().try_for_each(|point| write_line(out, &point.to_array(), ","))
}

pub(super) fn write_bpt(out: &mut impl Write, model: &Model) -> Result<()> {
    check_all_bezier(model)?;
    writeln!(out, "{}", model.patches().len())?;
    for patch in model.patches() {
        writeln!(out, "3 3")?;
        for &index in patch.flipped().indices() {
            write_line(out, &model.points()[index as usize].to_array(), " ")?;
        }
    }
    Ok(())
}

fn write_line(out: &mut impl Write, values: &[f64], separator: &str) -> Result<()> {
    write_numbers(out, values, separator)?;
    Ok(writeln!(out)?)
}

fn check_all_bezier(model: &Model) -> Result<()> {
    let mut shapes = model.patches().iter().map(Patch::shape).enumerate();
    let Some((index, shape)) = shapes.find(|&(_, shape)| shape != Shape::Bezier) else {
        return Ok(());
    };
    let cause =
        format!("patch {index} is {}, and this format holds only Bézier quads", shape.name());
    Err(Error::invalid(match shape.outline() {
        Outline::Quad => message![cause, "; ", Setting::BEZIER, " reinterprets its net"],
        Outline::Triangle => cause.into(),
    }))
}

/// The Bézier curve of degree 1, 2 or 3 on `points`, as a cubic.
fn as_cubic(points: &[DVec3]) -> [DVec3; 4] {
    let degree = points.len() - 1;
    let (first, last) = (points[0], points[degree]);
    let inner = |end: DVec3, next: DVec3| match degree {
        3 => next,
        _ => end + (next - end) * degree as f64 / 3.0,
    };
    [first, inner(first, points[1]), inner(last, points[degree - 1]), last]
}

struct Reader<Lines>(Lines);

impl<'a, Lines: Iterator<Item = Line<'a>>> Reader<Lines> {
    /// The next line, which must hold the `N` values that `what` describes.
    fn row<T, const N: usize>(
        &mut self,
        what: &str,
        parse: fn(&str) -> Result<T>,
    ) -> Result<(Line<'a>, [T; N])> {
        let ended = || Error::invalid(format!("the file ends where {what} should be"));
        let line = self.0.next().ok_or_else(ended)?;
        let values: Vec<T> =
            line.words().map(parse).collect::<Result<_>>().map_err(|e| line.blame(e))?;
        let miscounted =
            |_| line.invalid(format!("expected {what}, not {}", text::quoted(line.text)));
        Ok((line, values.try_into().map_err(miscounted)?))
    }

    fn count(&mut self, what: &str) -> Result<u32> {
        let (line, [count]) = self.row(what, text::integer)?;
        count.try_into().map_err(|_| line.invalid(format!("{what} cannot be {count}")))
    }

    fn point(&mut self) -> Result<DVec3> {
        Ok(DVec3::from_array(self.row("a point's x, y and z", text::number)?.1))
    }

    /// One patch of a `.bpt` file, in the file's order.
    fn bicubic_net(&mut self) -> Result<[DVec3; 16]> {
        let (line, degrees) = self.row("a patch's two degrees", text::integer)?;
        let [slow @ 1..=3, fast @ 1..=3] = degrees else {
            return Err(line.invalid(format!("degrees must be 1, 2 or 3, not {}", line.text)));
        };
        let mut row = || (0..=fast).map(|_| self.point()).collect::<Result<Vec<_>>>();
        let rows: Vec<_> = (0..=slow).map(|_| Ok(as_cubic(&row()?))).collect::<Result<_>>()?;
        let columns =
            [0, 1, 2, 3].map(|j| as_cubic(&rows.iter().map(|r| r[j]).collect::<Vec<_>>()));
        Ok(std::array::from_fn(|place| columns[place % 4][place / 4]))
    }

    fn finish(mut self) -> Result<()> {
        self.0
            .next()
            .map_or(Ok(()), |line| Err(line.invalid("more lines than the counts call for")))
    }
}
