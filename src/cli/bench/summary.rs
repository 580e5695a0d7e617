//! A benchmark's rows as a table, a chart and a crossover point.

use std::fmt::{self, Display};

use serde::Serialize;

use crate::bench::Row;
use crate::plot::{Axis, Chart, Figure, Series};

pub(super) fn table(results: &[Row], baselines: &[Row]) -> String {
    let mut rows: Vec<_> = results.iter().chain(baselines).collect();
    rows.sort_by_key(|row| (row.patches, row.segments));
    let header = "patches  segments  code                     M vertices/s  spread        ms  upload ms  read-back ms\n";
    rows.into_iter().fold(header.to_owned(), |text, row| text + &line(row))
}

fn line(row: &Row) -> String {
    let Row { patches, segments, seconds, .. } = row;
    let spread = 50.0 * (seconds.upper_quartile - seconds.lower_quartile) / seconds.median;
    let transfers = row.gpu.as_ref().map_or(String::new(), |gpu| {
        format!(
            "{:11.3}{:14.3}",
            1e3 * gpu.upload_seconds.median,
            1e3 * gpu.read_back_seconds.median
        )
    });
    format!(
        "{patches:7}{segments:10}  {:25}{:12.1}{:>8}{:10.3}{transfers}\n",
        name(row),
        row.vertices_per_second / 1e6,
        format!("±{spread:.0}%"),
        1e3 * seconds.median,
    )
}

fn name(row: &Row) -> String {
    match &row.gpu {
        Some(gpu) => format!("gpu {}{}", row.code, if gpu.software { ", software" } else { "" }),
        None => format!(
            "cpu {}, {} thread{}",
            row.code,
            row.threads,
            if row.threads == 1 { "" } else { "s" }
        ),
    }
}

/// One panel for each rate, with a line for each way of doing the work.
pub(super) fn chart(results: &[Row]) -> Figure {
    let mut rows: Vec<_> = results.iter().collect();
    rows.sort_by_cached_key(|row| (row.segments, name(row), row.patches));
    let panel = |rows: &[&Row]| {
        let mut chart = Chart::new(format!("{} segments", rows[0].segments))
            .x(Axis::log("patches"))
            .y(Axis::log("million vertices a second"));
        for rows in rows.chunk_by(|a, b| name(a) == name(b)) {
            let line = |rate: fn(&Row) -> f64| {
                Series::line(rows.iter().map(|row| [row.patches as f64, rate(row) / 1e6].into()))
                    .dotted()
            };
            chart = chart.with(line(|row| row.vertices_per_second).label(name(rows[0])));
            if rows[0].gpu.is_some() {
                chart = chart.with(line(Row::round_trip_rate).dashed().label("with transfers"));
            }
        }
        chart
    };
    let panels: Vec<_> = rows.chunk_by(|a, b| a.segments == b.segments).map(panel).collect();
    Figure::row(panels)
}

/// The number of vertices from which the GPU won every larger case too.
#[derive(Serialize)]
pub(super) struct Crossover {
    kernel: Option<usize>,
    with_transfers: Option<usize>,
}

impl Crossover {
    pub fn of(results: &[Row]) -> Self {
        let same_work = |a: &Row, b: &Row| (a.patches, a.segments) == (b.patches, b.segments);
        let mut cases: Vec<_> = results.chunk_by(same_work).collect();
        cases.sort_by_key(|rows| rows[0].vertices);
        let from = |rate: fn(&Row) -> f64| {
            let gpu_wins = |rows: &&&[Row]| {
                rows.iter()
                    .max_by(|a, b| rate(a).total_cmp(&rate(b)))
                    .is_some_and(|best| best.gpu.is_some())
            };
            cases.iter().rev().take_while(gpu_wins).last().map(|rows| rows[0].vertices)
        };
        Self {
            kernel: from(|row| row.vertices_per_second),
            with_transfers: from(Row::round_trip_rate),
        }
    }
}

impl Display for Crossover {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [kernel, with_transfers] = [self.kernel, self.with_transfers].map(|from| {
            from.map_or("not reached".to_owned(), |count| format!("from {count} vertices"))
        });
        write!(f, "Faster than the CPU: kernel alone, {kernel}; with transfers, {with_transfers}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::{Details, Spread};

    #[test]
    fn crossover_is_where_the_gpu_wins_for_good() {
        let seconds = |median| Spread { median, ..Spread::default() };
        let case = |vertices: usize, cpu: f64, kernel: f64, upload: f64| {
            let row = |time| Row {
                patches: vertices,
                vertices,
                vertices_per_second: vertices as f64 / time,
                seconds: seconds(time),
                ..Row::default()
            };
            let details = Details { upload_seconds: seconds(upload), ..Details::default() };
            [row(cpu), Row { gpu: Some(details), ..row(kernel) }]
        };
        let rows =
            [case(1, 2., 1., 5.), case(2, 2., 3., 5.), case(3, 4., 1., 5.), case(4, 9., 1., 5.)];
        let crossover = Crossover::of(rows.as_flattened());
        assert_eq!((crossover.kernel, crossover.with_transfers), (Some(3), Some(4)));
    }
}
