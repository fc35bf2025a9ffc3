//! Drawing a grid of panels with one legend, as SVG.

use std::ops::Range;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::scale::Scale;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const FONT: &str = "sans-serif";
const WIDTH: u32 = 1020;
/// The title and the legend, without the lines of the note.
const HEADER_HEIGHT: u32 = 72;
const NOTE_HEIGHT: u32 = 20;
const PANEL_HEIGHT: u32 = 310;

/// From the palette of Okabe and Ito, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 8] = [
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 0, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(150, 150, 150),
];

/// The corners of each series' marker.
const MARKERS: [&[(i32, i32)]; 7] = [
    &[(-2, -4), (2, -4), (4, -2), (4, 2), (2, 4), (-2, 4), (-4, 2), (-4, -2)],
    &[(0, -5), (5, 4), (-5, 4)],
    &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
    &[(0, -6), (5, 0), (0, 6), (-5, 0)],
    &[(0, 5), (5, -4), (-5, -4)],
    &[(-4, -5), (6, 0), (-4, 5)],
    &[(0, -9), (2, -3), (9, -3), (4, 1), (6, 8), (0, 4), (-6, 8), (-4, 1), (-9, -3), (-2, -3)],
];

/// The styles of a star, and of a grey line.
pub(super) const STAR: usize = 6;
pub(super) const GREY: usize = 7;

pub(super) struct Figure {
    pub(super) file: &'static str,
    pub(super) title: &'static str,
    /// Lines under the title, on how to read the figure.
    pub(super) note: &'static str,
    pub(super) panels: Vec<Panel>,
}

/// A plot on axes of its own.
pub(super) struct Panel {
    pub(super) title: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) series: Vec<Series>,
}

#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub(super) label: &'static str,
    pub(super) scale: Scale,
}

#[derive(Clone, Default)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) y: f64,
    /// The least and the greatest y over the rounds.
    pub(super) spread: Option<(f64, f64)>,
    pub(super) label: Option<String>,
}

impl Point {
    pub(super) fn at(x: f64, y: f64) -> Self {
        Self { x, y, ..Self::default() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stroke {
    Solid,
    Dashed,
    /// Wide and pale, so that a line on top of it shows.
    Band,
}

pub(super) struct Series {
    label: String,
    /// Picks the colour, and the marker unless that is a star.
    style: usize,
    is_starred: bool,
    stroke: Stroke,
    pub(super) points: Vec<Point>,
    pub(super) line: Vec<(f64, f64)>,
}

impl Series {
    /// Points with a line through all of them, in their order.
    pub(super) fn joined(label: &str, style: usize, points: impl Iterator<Item = Point>) -> Self {
        let points: Vec<Point> = points.collect();
        let line = points.iter().map(|point| (point.x, point.y)).collect();
        Self {
            label: label.into(),
            style: style % MARKERS.len(),
            is_starred: false,
            stroke: Stroke::Solid,
            points,
            line,
        }
    }

    /// Points with a line through those that are lower than all to their left.
    pub(super) fn front(label: &str, style: usize, points: impl Iterator<Item = Point>) -> Self {
        let mut series = Self::joined(label, style, points);
        series.line.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best = f64::INFINITY;
        series.line.retain(|&(_, y)| {
            best = best.min(y);
            y == best
        });
        series
    }

    /// Stars without a line, in the colour of the curve that they belong to.
    pub(super) fn stars(label: &str, style: usize, points: impl Iterator<Item = Point>) -> Self {
        Self { is_starred: true, line: Vec::new(), ..Self::joined(label, style, points) }
    }

    /// A line without markers.
    pub(super) fn curve(label: &str, style: usize, stroke: Stroke, line: Vec<(f64, f64)>) -> Self {
        Self { label: label.into(), style, is_starred: false, stroke, points: Vec::new(), line }
    }

    fn marker(&self) -> Polygon<(i32, i32)> {
        Polygon::new(MARKERS[if self.is_starred { STAR } else { self.style }], COLOURS[self.style])
    }

    fn pen(&self) -> ShapeStyle {
        match self.stroke {
            Stroke::Band => COLOURS[self.style].mix(0.45).stroke_width(9),
            _ => COLOURS[self.style].stroke_width(2),
        }
    }
}

pub(super) fn draw(figure: &Figure) -> Result<String> {
    let count = figure.panels.len();
    let columns = if count == 4 { 2 } else { count.min(3) };
    let rows = count.div_ceil(columns);
    let mut svg = String::new();
    {
        let header_height = HEADER_HEIGHT + NOTE_HEIGHT * figure.note.lines().count() as u32;
        let size = (WIDTH, header_height + rows as u32 * PANEL_HEIGHT);
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        root.fill(&WHITE)?;
        let (header, body) = root.split_vertically(header_height);
        draw_header(&header, figure)?;
        for (area, panel) in body.split_evenly((rows, columns)).iter().zip(&figure.panels) {
            draw_panel(area, panel)?;
        }
        root.present()?;
    }
    Ok(svg)
}

fn draw_header(area: &Area, figure: &Figure) -> Result<()> {
    area.draw(&Text::new(figure.title, (16, 12), (FONT, 23)))?;
    for (line, y) in figure.note.lines().zip((40..).step_by(NOTE_HEIGHT as usize)) {
        area.draw(&Text::new(line, (16, y), (FONT, 15).into_font().color(&BLACK.mix(0.7))))?;
    }
    let all = figure.panels.iter().flat_map(|panel| &panel.series);
    let mut entries: Vec<&Series> = all.filter(|it| it.points.len() + it.line.len() > 0).collect();
    entries.sort_by_key(|series| (series.style, series.is_starred));
    entries.dedup_by_key(|series| (series.style, series.is_starred));
    let (mut x, y) = (28, area.dim_in_pixel().1 as i32 - 18);
    for series in entries {
        let (here, ends) = ((x, y), [(x - 11, y), (x + 11, y)]);
        match series.stroke {
            _ if !series.points.is_empty() => {
                area.draw(&(EmptyElement::at(here) + series.marker()))?
            }
            Stroke::Dashed => area.draw(&DashedPathElement::new(ends, 6, 3, series.pen()))?,
            _ => area.draw(&PathElement::new(ends, series.pen()))?,
        }
        area.draw(&Text::new(series.label.as_str(), (x + 16, y - 5), (FONT, 16)))?;
        x += 48 + 7 * series.label.chars().count() as i32;
    }
    Ok(())
}

fn draw_panel(area: &Area, panel: &Panel) -> Result<()> {
    let (x, y) = (panel.x.scale, panel.y.scale);
    let mut all: Vec<(f64, f64)> = panel.series.iter().flat_map(|it| it.line.clone()).collect();
    for point in panel.series.iter().flat_map(|series| &series.points) {
        let (low, high) = point.spread.unwrap_or((point.y, point.y));
        all.extend([(point.x, low), (point.x, high)]);
    }
    let x_span = x.span(all.iter().map(|point| point.0), area.dim_in_pixel().0 as usize / 76);
    area.draw(&Text::new(panel.title.as_str(), (56, 8), (FONT, 16)))?;
    let mut chart = ChartBuilder::on(area)
        .margin(8)
        .margin_top(32)
        .margin_right(24)
        .x_label_area_size(42)
        .y_label_area_size(72)
        .build_cartesian_2d(x_span, y.span(all.iter().map(|point| point.1), 8))?;
    chart
        .configure_mesh()
        .bold_line_style(RGBColor(230, 230, 230))
        .label_style((FONT, 15))
        .axis_desc_style((FONT, 16))
        .x_desc(panel.x.label)
        .y_desc(panel.y.label)
        .x_label_formatter(&|&value| x.label(value))
        .y_label_formatter(&|&value| y.label(value))
        .draw()?;
    for series in panel.series.iter().rev() {
        let (line, colour) = (series.line.clone(), COLOURS[series.style]);
        if line.len() > 1 {
            match series.stroke {
                Stroke::Dashed => {
                    chart.draw_series(DashedLineSeries::new(line, 6, 3, series.pen()))?
                }
                _ => chart.draw_series(LineSeries::new(line, series.pen()))?,
            };
        }
        for point in &series.points {
            let whisker = |(low, high)| PathElement::new([(point.x, low), (point.x, high)], colour);
            chart.draw_series(point.spread.map(whisker))?;
            chart.draw_series([EmptyElement::at((point.x, point.y)) + series.marker()])?;
        }
    }
    let points = panel.series.iter().flat_map(|it| it.points.iter().map(move |point| (it, point)));
    let pixel = |point: &Point| chart.backend_coord(&(point.x, point.y));
    let placed: Vec<_> = points.map(|(series, point)| (series, point, pixel(point))).collect();
    let mut taken: Vec<Patch> =
        placed.iter().map(|&(_, _, (x, y))| Patch { x: x - 5..x + 5, y: y - 5..y + 5 }).collect();
    for (series, point, at) in placed {
        let Some(label) = &point.label else { continue };
        let Some(offset) = claim_room(&mut taken, at, label) else { continue };
        let text =
            Text::new(label.clone(), offset, (FONT, 13).into_font().color(&COLOURS[series.style]));
        chart.draw_series([EmptyElement::at((point.x, point.y)) + text])?;
    }
    Ok(())
}

/// The pixels under a marker or a label.
struct Patch {
    x: Range<i32>,
    y: Range<i32>,
}

/// The offset from `(x, y)` at which a label covers no marker and no earlier label, if there is one.
fn claim_room(taken: &mut Vec<Patch>, (x, y): (i32, i32), label: &str) -> Option<(i32, i32)> {
    let (width, height) = (7 * label.chars().count() as i32 + 2, 11);
    let meet = |a: &Range<i32>, b: &Range<i32>| a.start < b.end && b.start < a.end;
    let patch = |(dx, dy)| Patch { x: x + dx..x + dx + width, y: y + dy..y + dy + height };
    let offset = [(2, -17), (7, -12)].into_iter().find(|&offset| {
        let own = patch(offset);
        !taken.iter().any(|other| meet(&own.x, &other.x) && meet(&own.y, &other.y))
    })?;
    taken.push(patch(offset));
    Some(offset)
}
