//! What each plot shows.

use super::chart::{Axis, Figure, Panel, Scale, Series};
use crate::results::{DeltaRow, Experiment, Row, Structure};

const SIZE: Axis = Axis { label: "size", scale: Scale::Bytes };
const GRAMMAR_SIZE: Axis = Axis { label: "grammar size g", scale: Scale::Powers };

/// A panel's title keeps this many characters from the end of its input's name.
const NAME_WIDTH: usize = 20;

pub(super) fn all(rows: &[Row], delta: &[DeltaRow]) -> Vec<Figure> {
    let mut inputs = grouped(of(rows, Experiment::TradeOff), |row| &row.input);
    let has_text = |rows: &[&Row]| rows.iter().any(|row| row.structure == Structure::Array);
    inputs.sort_by_key(|(_, rows)| !has_text(rows));
    let (texts, long) = inputs.split_at(inputs.partition_point(|(_, rows)| has_text(rows)));
    let times = |file, title, label, inputs: &[(&str, Vec<&Row>)], point: Point| Figure {
        file,
        title,
        x: SIZE,
        y: Axis { label, scale: Scale::Nanoseconds },
        panels: inputs.iter().map(|(_, rows)| panel(title_of(rows[0]), rows, point)).collect(),
    };
    let access: Point = |row| Some((row.bytes as f64, row.access_ns?));
    let builds: Vec<&Row> = of(rows, Experiment::BuildCost).collect();
    let build_panel = |point| {
        let panel = panel(
            "hard instances with P = 10 and B = 16; balanced profile, and τ = 4".into(),
            &builds,
            point,
        );
        Vec::from_iter((!builds.is_empty()).then_some(panel))
    };
    vec![
        times(
            "time-vs-size.svg",
            "Random access: time against size",
            "time per access",
            texts,
            access,
        ),
        times(
            "time-vs-size-long.svg",
            "Random access to texts too long to store",
            "time per access",
            long,
            access,
        ),
        steps(rows),
        times(
            "extract-vs-size.svg",
            "Extracting 1,024 bytes",
            "time per extraction",
            &inputs,
            |row| Some((row.bytes as f64, row.extract_ns?)),
        ),
        times("rank-vs-size.svg", "Rank of one letter", "time per rank", &inputs, |row| {
            Some((row.rank_select_bytes? as f64, row.rank_ns?))
        }),
        times("select-vs-size.svg", "Select of one letter", "time per select", &inputs, |row| {
            Some((row.rank_select_bytes? as f64, row.select_ns?))
        }),
        Figure {
            file: "build-time.svg",
            title: "Build time against grammar size",
            x: GRAMMAR_SIZE,
            y: Axis { label: "time on one thread", scale: Scale::Nanoseconds },
            panels: build_panel(|row| Some((row.g as f64, row.build_ms * 1e6))),
        },
        Figure {
            file: "build-size.svg",
            title: "Structure size against grammar size",
            x: GRAMMAR_SIZE,
            y: SIZE,
            panels: build_panel(|row| Some((row.g as f64, row.bytes as f64))),
        },
        delta_size(delta),
    ]
}

/// For each hard instance, the rows of `access-engine` whose budget is in the range of `thm:upper`.
pub(super) fn budget_curves(rows: &[Row]) -> Vec<(&str, Vec<&Row>)> {
    let in_range = of(rows, Experiment::TradeOff).filter(|row| row.formula_steps.is_some());
    grouped(in_range.filter(|row| row.is_hard), |row| &row.input)
}

fn steps(rows: &[Row]) -> Figure {
    type Steps = fn(&Row) -> Option<f64>;
    let curves: [(&str, Steps); 3] = [
        ("greatest steps", |row| Some(row.max_steps? as f64)),
        ("mean steps", |row| row.mean_steps),
        ("log(n log σ / Mw) / log(Mw / (g log n))", |row| row.formula_steps),
    ];
    let panel = |(_, rows): (&str, Vec<&Row>)| {
        let series = curves.iter().enumerate().map(|(style, (label, steps))| {
            let points =
                rows.iter().filter_map(|row| Some((row.budget_words? as f64, steps(row)?)));
            Series::joined(label, style, points.collect())
        });
        Panel { title: title_of(rows[0]), series: series.collect() }
    };
    Figure {
        file: "steps-vs-space.svg",
        title: "Steps of access-engine on hard instances, beside the paper's formula",
        x: Axis { label: "budget M in 64-bit words", scale: Scale::Powers },
        y: Axis { label: "steps per access", scale: Scale::Linear },
        panels: budget_curves(rows).into_iter().map(panel).collect(),
    }
}

fn delta_size(rows: &[DeltaRow]) -> Figure {
    let families = grouped(rows.iter(), |row| &row.input);
    let series = families.iter().enumerate().map(|(style, (name, rows))| {
        Series::joined(name, style, rows.iter().map(|row| (row.n as f64, row.ratio)).collect())
    });
    let title = "size / (δ log(n log σ / (δ log n)))".into();
    Figure {
        file: "delta-size.svg",
        title: "The delta grammar against its bound",
        x: Axis { label: "text length n", scale: Scale::Powers },
        y: Axis { label: "ratio", scale: Scale::Linear },
        panels: Vec::from_iter(
            (!rows.is_empty()).then(|| Panel { title, series: series.collect() }),
        ),
    }
}

/// Where a row lies in a plot, if it has the columns.
type Point = fn(&Row) -> Option<(f64, f64)>;

/// One series for each structure.
fn panel(title: String, rows: &[&Row], point: Point) -> Panel {
    let series = Structure::ALL.into_iter().enumerate().map(|(style, structure)| {
        let own = rows.iter().filter(|row| row.structure == structure);
        let mut points: Vec<_> = own.clone().filter_map(|row| point(row)).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let is_trade_off = own.clone().all(|row| row.experiment == Experiment::TradeOff);
        let mut series = Series::joined(structure.label(), style, points);
        if is_trade_off {
            // The line leaves out each point that a smaller one beats.
            let mut best = f64::INFINITY;
            series.line.retain(|&(_, time)| {
                best = best.min(time);
                time == best
            });
        }
        series
    });
    Panel { title, series: series.filter(|series| !series.points.is_empty()).collect() }
}

fn title_of(row: &Row) -> String {
    let hidden = row.input.chars().count().saturating_sub(NAME_WIDTH);
    let name: String = row.input.chars().skip(hidden).collect();
    let short =
        |count: u64| if count < 100_000 { count.to_string() } else { format!("{count:.1e}") };
    let cut = if hidden > 0 { "…" } else { "" };
    format!("{cut}{name} (n = {}, g = {})", short(row.n), short(row.g))
}

fn of(rows: &[Row], experiment: Experiment) -> impl Iterator<Item = &Row> {
    rows.iter().filter(move |row| row.experiment == experiment)
}

/// The rows by name, in the order in which the names first come.
fn grouped<'a, T>(
    rows: impl Iterator<Item = &'a T>,
    name: impl Fn(&T) -> &str,
) -> Vec<(&'a str, Vec<&'a T>)> {
    let mut groups: Vec<(&str, Vec<&T>)> = Vec::new();
    for row in rows {
        match groups.iter_mut().find(|group| group.0 == name(row)) {
            Some(group) => group.1.push(row),
            None => groups.push((name(row), vec![row])),
        }
    }
    groups
}
