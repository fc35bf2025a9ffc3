//! The plots and the page, which are made from the tables alone.

mod chart;
mod figures;
mod scale;

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::results::{self, DELTA_FILE, DeltaRow, INPUTS_FILE, ROWS_FILE, RUN_FILE, Row};

const HEAD: &str = "\
<!doctype html>
<html lang=\"en\">
<meta charset=\"utf-8\">
<title>Grax: time against space</title>
<style>
body { font: 16px/1.5 sans-serif; max-width: 64em; margin: 2em auto; padding: 0 1em }
img { max-width: 100% }
td, th { padding: 0 1em; text-align: right }
</style>
<h1>Time against space</h1>
<p>Every timed answer was checked. A measurement illustrates a lower bound and does not prove it.
In a plot against size, a line joins the points that no smaller one of their kind beats.
";

/// Draws whatever the tables in `folder` have rows for, and returns the path of the page.
pub(crate) fn write(folder: &Path) -> Result<PathBuf> {
    let rows: Vec<Row> = results::read(&folder.join(ROWS_FILE))?;
    let delta: Vec<DeltaRow> = results::read(&folder.join(DELTA_FILE))?;
    let run = fs::read_to_string(folder.join(RUN_FILE)).context(RUN_FILE)?;

    let mut page = HEAD.to_owned();
    writeln!(page, "The figures are in <a href=\"{ROWS_FILE}\">{ROWS_FILE}</a>")?;
    writeln!(page, "and <a href=\"{DELTA_FILE}\">{DELTA_FILE}</a>,")?;
    writeln!(page, "and the inputs' hashes in <a href=\"{INPUTS_FILE}\">{INPUTS_FILE}</a>.")?;
    writeln!(page, "<pre>{}</pre>", escape(&run))?;
    for figure in figures::all(&rows, &delta) {
        let path = folder.join(figure.file);
        if figure.panels.is_empty() {
            // A plot of an earlier sweep would pass for one of this sweep.
            if path.exists() {
                fs::remove_file(&path).context(figure.file)?;
            }
            continue;
        }
        fs::write(&path, chart::draw(&figure)?).context(figure.file)?;
        let (file, title) = (figure.file, figure.title);
        writeln!(page, "<h2>{title}</h2>\n<p><img src=\"{file}\" alt=\"{title}\">")?;
    }
    page += &constants(&rows)?;
    let path = folder.join("index.html");
    fs::write(&path, page).context("index.html")?;
    Ok(path)
}

/// A table of how far the engine's steps and size are from the paper's, on each input.
fn constants(rows: &[Row]) -> Result<String> {
    let mut table = String::new();
    for (input, rows) in figures::budget_curves(rows) {
        let range = |value: fn(&Row) -> Option<f64>| {
            scale::extent(rows.iter().filter_map(|row| value(row)))
        };
        let (least, most) = range(|row| Some(row.bytes as f64));
        write!(table, "<tr><td>{}<td>{:.1}", escape(input), (most / least).log10())?;
        for (least, most) in [
            range(|row| Some(row.bytes as f64 / 8.0 / row.budget_words? as f64)),
            range(|row| Some(row.max_steps? as f64 / row.formula_steps?)),
            range(|row| Some(row.max_cells? as f64 / row.formula_steps?)),
        ] {
            let text = if least <= most { format!("{least:.1} to {most:.1}") } else { "".into() };
            write!(table, "<td>{text}")?;
        }
        table.push('\n');
    }
    let head = "<h2>The constants of access-engine</h2>\n<table>\n<tr><th>input<th>decades of size\
        <th>words stored / M<th>most steps / formula<th>most cells / formula";
    Ok(if table.is_empty() { table } else { format!("{head}\n{table}</table>\n") })
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}
