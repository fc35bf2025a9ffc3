//! Drawing a grid of panels with one legend, as SVG.

use std::ops::Range;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const FONT: &str = "sans-serif";
const WIDTH: u32 = 1020;
const HEADER_HEIGHT: u32 = 68;
const PANEL_HEIGHT: u32 = 290;

/// From the palette of Okabe and Ito, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 0, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
];

/// The corners of each series' marker.
const MARKERS: [&[(i32, i32)]; 6] = [
    &[(-2, -4), (2, -4), (4, -2), (4, 2), (2, 4), (-2, 4), (-4, 2), (-4, -2)],
    &[(0, -5), (5, 4), (-5, 4)],
    &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
    &[(0, -6), (5, 0), (0, 6), (-5, 0)],
    &[(0, 5), (5, -4), (-5, -4)],
    &[(-4, -5), (6, 0), (-4, 5)],
];

pub(super) struct Figure {
    pub(super) file: &'static str,
    pub(super) title: &'static str,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) panels: Vec<Panel>,
}

pub(super) struct Panel {
    pub(super) title: String,
    pub(super) series: Vec<Series>,
}

pub(super) struct Series {
    label: String,
    /// Picks the colour and the marker.
    style: usize,
    pub(super) points: Vec<(f64, f64)>,
    pub(super) line: Vec<(f64, f64)>,
}

impl Series {
    /// Points with a line through all of them.
    pub(super) fn joined(label: &str, style: usize, points: Vec<(f64, f64)>) -> Self {
        Self { label: label.into(), style: style % COLOURS.len(), line: points.clone(), points }
    }

    fn marker(&self) -> Polygon<(i32, i32)> {
        Polygon::new(MARKERS[self.style], COLOURS[self.style])
    }
}

pub(super) struct Axis {
    pub(super) label: &'static str,
    pub(super) scale: Scale,
}

/// All but `Linear` are logarithmic.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scale {
    Linear,
    Powers,
    Bytes,
    Nanoseconds,
}

impl Scale {
    fn place(self, value: f64) -> f64 {
        if self == Self::Linear { value } else { value.max(0.1).log10() }
    }

    /// The span of an axis, and a number of labels that puts them on whole powers of ten.
    fn span(self, values: impl Iterator<Item = f64>, most_labels: usize) -> (Range<f64>, usize) {
        let (least, most) = extent(values.map(|value| self.place(value)));
        if self == Self::Linear {
            return (0.0..most * 1.08, most_labels);
        }
        let (low, high) = ((least - 0.05).floor(), (most + 0.05).ceil());
        (low..high, most_labels.min((high - low) as usize + 1))
    }

    fn label(self, place: f64) -> String {
        let power = place.round() as i32;
        let in_units = |units: &[&str]| {
            let unit = (power / 3).clamp(0, units.len() as i32 - 1);
            format!("{} {}", 10f64.powi(power - 3 * unit), units[unit as usize])
        };
        match self {
            Self::Linear => format!("{}", (place * 100.0).round() / 100.0),
            Self::Bytes => in_units(&["B", "kB", "MB", "GB", "TB"]),
            Self::Nanoseconds => in_units(&["ns", "µs", "ms", "s"]),
            Self::Powers => {
                let raised = |digit: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit.to_digit(10)? as usize);
                let digits = power.to_string();
                "10".chars().chain(digits.chars().map(|it| raised(it).unwrap_or('⁻'))).collect()
            }
        }
    }
}

/// The least and the greatest value.
pub(super) fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(least, most), it| (least.min(it), most.max(it)))
}

pub(super) fn draw(figure: &Figure) -> Result<String> {
    let count = figure.panels.len();
    let columns = if count == 4 { 2 } else { count.min(3) };
    let rows = count.div_ceil(columns);
    let mut svg = String::new();
    {
        let size = (WIDTH, HEADER_HEIGHT + rows as u32 * PANEL_HEIGHT);
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        root.fill(&WHITE)?;
        let (header, body) = root.split_vertically(HEADER_HEIGHT);
        draw_header(&header, figure)?;
        for (area, panel) in body.split_evenly((rows, columns)).iter().zip(&figure.panels) {
            draw_panel(area, figure, panel)?;
        }
        root.present()?;
    }
    Ok(svg)
}

fn draw_header(area: &Area, figure: &Figure) -> Result<()> {
    area.draw(&Text::new(figure.title, (16, 12), (FONT, 23)))?;
    let mut entries: Vec<&Series> = figure.panels.iter().flat_map(|panel| &panel.series).collect();
    entries.sort_by_key(|series| series.style);
    entries.dedup_by_key(|series| series.style);
    let mut x = 22;
    for series in entries {
        let label = Text::new(series.label.clone(), (12, -6), (FONT, 18));
        area.draw(&(EmptyElement::at((x, 50)) + series.marker() + label))?;
        x += 40 + 8 * series.label.chars().count() as i32;
    }
    Ok(())
}

fn draw_panel(area: &Area, figure: &Figure, panel: &Panel) -> Result<()> {
    let (x, y) = (figure.x.scale, figure.y.scale);
    let points = |panel: &Panel| -> Vec<(f64, f64)> {
        panel.series.iter().flat_map(|series| series.points.clone()).collect()
    };
    let room = area.dim_in_pixel().0 as usize / 66;
    let (x_span, x_labels) = x.span(points(panel).iter().map(|point| point.0), room);
    // Panels share their vertical axis, so that they can be compared.
    let (y_span, y_labels) = y.span(figure.panels.iter().flat_map(points).map(|point| point.1), 10);
    area.draw(&Text::new(panel.title.as_str(), (56, 8), (FONT, 16)))?;
    let mut chart = ChartBuilder::on(area)
        .margin(8)
        .margin_top(32)
        .margin_right(24)
        .x_label_area_size(42)
        .y_label_area_size(72)
        .build_cartesian_2d(x_span, y_span)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(RGBColor(225, 225, 225))
        .label_style((FONT, 15))
        .axis_desc_style((FONT, 16))
        .x_desc(figure.x.label)
        .y_desc(figure.y.label)
        .x_labels(x_labels)
        .y_labels(y_labels)
        .x_label_formatter(&|&place| x.label(place))
        .y_label_formatter(&|&place| y.label(place))
        .draw()?;
    let place = |point: &(f64, f64)| (x.place(point.0), y.place(point.1));
    for series in panel.series.iter().rev() {
        let stroke = COLOURS[series.style].stroke_width(2);
        chart.draw_series(LineSeries::new(series.line.iter().map(place), stroke))?;
        let marked = series.points.iter().map(|it| EmptyElement::at(place(it)) + series.marker());
        chart.draw_series(marked)?;
    }
    Ok(())
}
