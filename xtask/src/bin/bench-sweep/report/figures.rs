//! What each plot shows.

use lowerbound_gen::bounds::Problem;

use super::chart::{Axis, Figure, GREY, Panel, Point, STAR, Series, Stroke};
use super::scale::{Scale, extent};
use crate::inputs::EPSILON;
use crate::results::{DEFAULT, DeltaRow, Experiment, Row, Structure};

const SIZE: Axis = Axis { label: "size in memory", scale: Scale::Bytes };
const BUILD_TIME: Axis = Axis { label: "time on one thread", scale: Scale::Nanoseconds };

/// A panel's title keeps this many characters from the end of its input's name.
const NAME_WIDTH: usize = 20;

/// The rows of one input.
type Group<'a> = (&'a str, Vec<&'a Row>);
/// Where a row lies in a plot, if it has the columns.
type Place = fn(&Row) -> Option<Point>;

pub(super) fn all(rows: &[Row], delta: &[DeltaRow]) -> Vec<Figure> {
    let inputs = grouped(of(rows, Experiment::TradeOff), |row| &row.input);
    let only =
        |keep: fn(&Group) -> bool| Vec::from_iter(inputs.iter().filter(|it| keep(it)).cloned());
    fn has_text((_, rows): &Group) -> bool {
        rows.iter().any(|row| row.structure == Structure::Array)
    }
    let texts = only(|group| has_text(group) && !group.1[0].is_file);
    let long = only(|group| !has_text(group) && !group.1[0].is_file);
    let (files, hard) = (only(|group| group.1[0].is_file), only(|group| group.1[0].is_hard));

    let access: Place = |row| {
        let spread = row.access_ns_least.zip(row.access_ns_most);
        Some(Point { spread, ..Point::at(row.bytes as f64, row.access_ns?) })
    };
    let extract: Place = |row| Some(Point::at(row.bytes as f64, row.extract_ns?));
    let rank: Place = |row| Some(Point::at(row.rank_select_bytes? as f64, row.rank_ns?));
    let select: Place = |row| Some(Point::at(row.rank_select_bytes? as f64, row.select_ns?));
    let build_time: Place = |row| {
        let spread = row.build_ms_least.zip(row.build_ms_most).map(|(a, b)| (a * 1e6, b * 1e6));
        Some(Point { spread, ..Point::at(0.0, row.build_ms * 1e6) })
    };
    let build_size: Place = |row| Some(Point::at(0.0, row.bytes as f64));
    vec![
        times("time-vs-size.svg", "Random access to generated texts", &texts, access),
        times("time-vs-size-files.svg", "Random access to real texts", &files, access),
        times("time-vs-size-long.svg", "Random access to texts too long to store", &long, access),
        steps("steps-vs-space.svg", "The work of access-engine on hard instances", &hard),
        steps("steps-vs-space-files.svg", "The work of access-engine on real texts", &files),
        times("extract-vs-size.svg", "Extracting 1,024 bytes", &inputs, extract),
        times("rank-vs-size.svg", "Rank of one letter", &inputs, rank),
        times("select-vs-size.svg", "Select of one letter", &inputs, select),
        builds("build-time.svg", "The time of a build", BUILD_TIME, rows, build_time),
        builds("build-size.svg", "The size of a structure", SIZE, rows, build_size),
        delta_size(delta),
    ]
}

/// For each input, the rows of `access-engine` that have a budget and are not the packed text.
pub(super) fn budget_curves(rows: &[Row]) -> Vec<Group<'_>> {
    grouped(of(rows, Experiment::TradeOff).filter(|row| has_budget(row)), |row| &row.input)
}

fn has_budget(row: &Row) -> bool {
    row.budget_words.is_some() && row.tau.is_some()
}

fn tau_label(row: &Row) -> Option<String> {
    Some(match row.tau? {
        // The least budget's τ is just above 1, and 1 itself is not allowed.
        ..1.1 => "τ<1.1".into(),
        tau @ ..1.95 => format!("τ={tau:.1}"),
        tau => format!("τ={tau:.0}"),
    })
}

/// One panel for each input, and one series for each structure.
fn times(file: &'static str, title: &'static str, inputs: &[Group], place: Place) -> Figure {
    let panel = |(_, rows): &Group| {
        let (defaults, others): (Vec<&Row>, _) =
            rows.iter().partition(|row| row.setting == DEFAULT);
        let mut series =
            vec![Series::stars("engine's default", STAR, defaults.into_iter().filter_map(place))];
        for (style, structure) in Structure::ALL.into_iter().enumerate() {
            let own = others.iter().filter(|row| row.structure == structure);
            let points = own.filter_map(|row| {
                Some(Point { label: tau_label(row).filter(|_| has_budget(row)), ..place(row)? })
            });
            series.push(Series::front(structure.label(), style, points));
        }
        let y = Axis { label: "time per query", scale: Scale::Nanoseconds };
        let is_drawn = series.iter().any(|series| !series.points.is_empty());
        is_drawn.then(|| Panel { title: title_of(rows[0]), x: SIZE, y, series })
    };
    let note = "access-engine is the paper's structure, and labels give the τ of its budgets. \
        layered-index is Grax's own index, and not the paper's.\n\
        It is timed loaded, and shown at its expanded size, not its size on disk. Whiskers span five rounds.";
    Figure { file, title, note, panels: inputs.iter().filter_map(panel).collect() }
}

/// Steps and probes against the words that are stored, beside the formulas at those words.
fn steps(file: &'static str, title: &'static str, inputs: &[Group]) -> Figure {
    let panel = |(_, rows): &Group| {
        let budgets: Vec<&Row> = rows.iter().copied().filter(|row| has_budget(row)).collect();
        let default = rows.iter().filter(|row| row.setting == DEFAULT);
        let Row { n, g, sigma, is_hard, .. } = **budgets.first()?;
        let point =
            |row: &Row, work: Option<u64>| Some(Point::at(row.bytes as f64 / 8.0, work? as f64));
        let probes = budgets.iter().filter_map(|row| point(row, row.max_cells));
        let steps = budgets
            .iter()
            .filter_map(|row| Some(Point { label: tau_label(row), ..point(row, row.max_steps)? }));
        let mut series = vec![
            Series::stars(
                "default",
                0,
                default.clone().filter_map(|row| point(row, row.max_cells)),
            ),
            Series::stars("default", 1, default.filter_map(|row| point(row, row.max_steps))),
            Series::front("most cells", 0, probes),
            Series::front("most steps", 1, steps),
        ];

        let (least, most) = extent(series.iter().flat_map(|it| &it.points).map(|point| point.x));
        let curve = |formula: &dyn Fn(u64) -> Option<f64>| {
            let words = (0..=60).map(|i| least * (most / least).powf(f64::from(i) / 60.0));
            words.filter_map(|words| Some((words, formula(words as u64)?))).collect()
        };
        let problem = Problem::new(n, g, sigma, u64::BITS);
        // The corollary counts in words of log n bits.
        let short_words = |words: u64| (words as f64 * 64.0 / (n as f64).log2()) as u64;
        let word_ram = |words| problem.lower_word_ram(short_words(words), EPSILON).ok();
        let upper = curve(&|words| problem.upper(words).ok());
        series.push(Series::curve("upper: thm:upper", 2, Stroke::Solid, upper));
        // The lower bounds hold for the worst text of a size, and say nothing of any other.
        if is_hard {
            let lower = curve(&|words| problem.lower(words, EPSILON).ok());
            series.extend([
                Series::curve("lower: cor:bin-wordram", 3, Stroke::Dashed, curve(&word_ram)),
                Series::curve("lower: thm:lower", 5, Stroke::Band, lower),
            ]);
        }
        let x = Axis { label: "64-bit words stored", scale: Scale::Count };
        let y = Axis { label: "per access", scale: Scale::Count };
        Some(Panel { title: title_of(rows[0]), x, y, series })
    };
    let note = "Each formula takes the stored words as M and 1 as its constant, and is drawn where its \
        conditions hold.\n\
        The lower bounds are on cells and for worst-case texts, so only hard instances show them.";
    Figure { file, title, note, panels: inputs.iter().filter_map(panel).collect() }
}

/// A build's cost as g grows and as τ grows. `place` gives its height.
fn builds(file: &'static str, title: &'static str, y: Axis, rows: &[Row], place: Place) -> Figure {
    let panel = |title: &str, label, mut series: Vec<Series>| {
        // The guide runs below the last series, from its last point back to its first.
        let last = series.last()?;
        let (first, end) = (last.points.first()?, last.points.last()?);
        let lowest =
            series.iter().filter_map(|it| it.points.last()).map(|it| it.y).fold(end.y, f64::min);
        let guide = [first.x, end.x].map(|x| (x, lowest / 2.0 * x / end.x));
        series.push(Series::curve("slope 1", GREY, Stroke::Dashed, guide.into()));
        Some(Panel { title: title.into(), x: Axis { label, scale: Scale::Count }, y, series })
    };
    let settings = grouped(of(rows, Experiment::BuildCost), |row| &row.setting);
    let by_size = settings.iter().enumerate().map(|(style, (_, rows))| {
        let name =
            tau_label(rows[0]).map_or("flat layered-index".into(), |tau| format!("engine, {tau}"));
        let points = rows.iter().filter_map(|row| Some(Point { x: row.g as f64, ..place(row)? }));
        Series::joined(&name, style, points)
    });
    let taus: Vec<&Row> = of(rows, Experiment::BuildTau).collect();
    let by_tau = taus.iter().filter_map(|row| Some(Point { x: row.tau?, ..place(row)? }));
    let by_tau = Series::joined("engine, any τ", settings.len(), by_tau);
    let fixed = format!("as τ grows, at g = {}", taus.first().map_or(0, |row| row.g));
    let panels = [
        panel("as g grows", "grammar size g", by_size.collect()),
        panel(&fixed, "τ", vec![by_tau]),
    ];
    let note = "Hard instances with P = 10 and B = 16. A time is the median of three builds, which its \
        whisker spans.";
    Figure { file, title, note, panels: panels.into_iter().flatten().collect() }
}

fn delta_size(rows: &[DeltaRow]) -> Figure {
    let families = grouped(rows.iter(), |row| &row.input);
    let series = families.iter().enumerate().map(|(style, (name, rows))| {
        Series::joined(name, style, rows.iter().map(|row| Point::at(row.n as f64, row.ratio)))
    });
    let panel = Panel {
        title: String::new(),
        x: Axis { label: "text length n", scale: Scale::Count },
        y: Axis { label: "size / bound", scale: Scale::Linear },
        series: series.collect(),
    };
    Figure {
        file: "delta-size.svg",
        title: "The delta grammar against its bound",
        note: "The bound is δ log(n log σ / (δ log n)).",
        panels: Vec::from_iter((!rows.is_empty()).then_some(panel)),
    }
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
