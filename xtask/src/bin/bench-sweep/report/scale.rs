//! The span, the ticks and the labels of an axis.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

/// All but `Linear` are logarithmic.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scale {
    Linear,
    Count,
    Bytes,
    Nanoseconds,
}

impl Scale {
    fn place(self, value: f64) -> f64 {
        if self == Self::Linear { value } else { value.max(0.1).log10() }
    }

    /// An axis just wider than `values`, with at most `most_ticks` on round numbers.
    pub(super) fn span(self, values: impl Iterator<Item = f64>, most_ticks: usize) -> Span {
        let (least, most) = extent(values.map(|value| self.place(value)));
        let margin = (0.08 * (most - least)).max(0.15);
        let places =
            if self == Self::Linear { 0.0..most * 1.08 } else { least - margin..most + margin };
        let decades = || places.start.floor() as i32..=places.end.ceil() as i32;
        let rounds = |digits: &[f64], step: usize| -> Vec<f64> {
            let powers = decades().step_by(step).map(|power| 10f64.powi(power));
            powers.flat_map(|power| digits.iter().map(move |digit| digit * power)).collect()
        };
        // From the densest to the sparsest.
        let choices = match self {
            Self::Linear => [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 100.0]
                .map(|step| (0..=(most / step) as u32 + 1).map(|i| f64::from(i) * step).collect())
                .to_vec(),
            _ => {
                let sparse = (1..8).map(|step| rounds(&[1.0], step));
                let dense: [&[f64]; 3] =
                    [&[1.0, 1.5, 2.0, 3.0, 5.0, 7.0], &[1.0, 2.0, 5.0], &[1.0, 3.0]];
                dense.into_iter().map(|digits| rounds(digits, 1)).chain(sparse).collect()
            }
        };
        let inside = |mut ticks: Vec<f64>| {
            ticks.retain(|&tick| places.contains(&self.place(tick)));
            ticks
        };
        let ticks = choices.into_iter().map(inside).find(|ticks| ticks.len() <= most_ticks);
        Span { scale: self, ticks: ticks.unwrap_or_default(), places }
    }

    pub(super) fn label(self, value: f64) -> String {
        let units: &[&str] = match self {
            Self::Linear | Self::Count => &["", "k", "M", "G", "T"],
            Self::Bytes => &[" B", " kB", " MB", " GB", " TB"],
            Self::Nanoseconds => &[" ns", " µs", " ms", " s"],
        };
        let unit = ((value.max(1.0).log10() / 3.0 + 1e-9) as usize).min(units.len() - 1);
        let number = value / 1000f64.powi(unit as i32);
        format!("{}{}", (number * 100.0).round() / 100.0, units[unit])
    }
}

/// The least and the greatest value.
pub(super) fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(least, most), it| (least.min(it), most.max(it)))
}

/// One axis of one panel.
pub(super) struct Span {
    scale: Scale,
    places: Range<f64>,
    ticks: Vec<f64>,
}

impl Ranged for Span {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let share =
            (self.scale.place(*value) - self.places.start) / (self.places.end - self.places.start);
        from + (share * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks.clone() }
    }

    fn range(&self) -> Range<f64> {
        let value = |place| if self.scale == Scale::Linear { place } else { 10f64.powf(place) };
        value(self.places.start)..value(self.places.end)
    }
}
