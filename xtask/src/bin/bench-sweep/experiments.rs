//! Which structures are built at which settings.

use access_engine::Space;
use anyhow::{Context, Result, ensure};
use grammar_compress::{compress_delta, substring_complexity};
use layered_index::{Profile, Target};
use lowerbound_gen::{Shape, bounds};

use crate::Settings;
use crate::inputs::{Family, Input};
use crate::measure::{self, Meter, round};
use crate::results::{DEFAULT, DeltaRow, Experiment, Results, Row, Structure};
use crate::structures::descent::{CountingDescent, Descent};
use crate::structures::engine::{CountingEngine, Engine};
use crate::structures::layered::{CountingLayered, Layered};
use crate::structures::text::{Array, BGZF_BLOCK, BGZF_LEVEL, Bgzf, Sampled, Zstd};
use crate::structures::{Access, RankSelect};
use crate::workload::Workload;

/// The array has a count for rank and select before each block of this many bytes.
const ARRAY_BLOCK: usize = 128;

/// Frame sizes in KiB, with their levels. Only the last level finds all long repeats in DNA.
const ZSTD_SETTINGS: [(u32, i32); 5] = [(4, 3), (64, 3), (2048, 9), (16_384, 9), (1024, 19)];

/// The profiles of `layered-index`, each with whether its file is flat.
const PROFILES: [(&str, Profile, bool); 4] = [
    ("fast", Profile::Fast, true),
    ("balanced", Profile::Balanced, false),
    ("small", Profile::Small, false),
    ("small flat", Profile::Small, true),
];

/// The engine's rank and select take about this many times the space of its access.
const RANK_SELECT_GROWTH: u64 = 3;

/// How often a build is timed for the plot of its cost.
const BUILD_ROUNDS: usize = 3;

/// Every structure at every setting on one input.
pub(crate) fn trade_off(input: &Input, settings: Settings, results: &mut Results) -> Result<()> {
    results.add_input(input)?;
    let meter = Meter { workload: Workload::new(input, settings)?, patience: settings.patience };
    let mut sweep = Sweep { input, settings, letter: meter.workload.letter, meter, results };
    sweep.baselines()?;
    sweep.layered_index()?;
    sweep.engine_point(Row::new(input, Structure::AccessEngine, DEFAULT), Space::default())?;
    if !settings.is_brief {
        sweep.engine_by_tau()?;
    }
    sweep.engine_by_budget()
}

struct Sweep<'a> {
    input: &'a Input,
    settings: Settings,
    letter: u8,
    meter: Meter,
    results: &'a mut Results,
}

impl Sweep<'_> {
    fn baselines(&mut self) -> Result<()> {
        let (input, letter) = (self.input, self.letter);
        self.point(
            Row::new(input, Structure::Descent, ""),
            || Descent::new(&input.grammar),
            |descent| Ok(CountingDescent::new(descent, &input.grammar, letter)),
        )?;
        let Some(text) = &input.text else { return Ok(()) };
        self.point(
            Row::new(input, Structure::Array, ""),
            || Ok(Array(text.clone())),
            |array| Ok(Sampled::new(array, text, letter, ARRAY_BLOCK)),
        )?;
        // The last setting takes minutes on a corpus.
        let count = ZSTD_SETTINGS.len() - usize::from(self.settings.is_brief && input.is_file);
        for (kib, level) in ZSTD_SETTINGS.into_iter().take(count) {
            self.point(
                Row::new(input, Structure::SeekableZstd, format!("frame={kib}KiB level={level}")),
                || Zstd::new(text, kib << 10, level),
                |zstd| Ok(Sampled::new(zstd, text, letter, (kib as usize) << 10)),
            )?;
        }
        self.point(
            Row::new(input, Structure::Bgzf, format!("block={BGZF_BLOCK}B level={BGZF_LEVEL}")),
            || Bgzf::new(text),
            |bgzf| Ok(Sampled::new(bgzf, text, letter, BGZF_BLOCK)),
        )?;
        Ok(())
    }

    /// The profiles, and layer counts from the fewest that fit up to the last profile's.
    fn layered_index(&mut self) -> Result<()> {
        let mut most = 0;
        for (name, profile, is_flat) in PROFILES {
            let row =
                self.layered_point(format!("profile={name}"), Target::Profile(profile), is_flat)?;
            most = row.max_steps.unwrap_or(0) as usize;
        }
        let mut layers = match Layered::new(
            &self.input.grammar,
            Target::Budget(self.settings.max_bytes),
            true,
        ) {
            Ok(fastest) => fastest.index.layers(),
            Err(layered_index::Error::OverBudget { .. }) => return Ok(()),
            Err(error) => return Err(error.into()),
        };
        while layers <= most {
            self.layered_point(format!("layers={layers}"), Target::Layers(layers), true)?;
            layers += (layers
                / if self.settings.is_quick || self.settings.is_brief { 1 } else { 3 })
            .max(1);
        }
        Ok(())
    }

    fn layered_point(&mut self, setting: String, target: Target, is_flat: bool) -> Result<Row> {
        let (input, letter) = (self.input, self.letter);
        self.point(
            Row::new(input, Structure::LayeredIndex, setting),
            || Ok(Layered::new(&input.grammar, target, is_flat)?),
            |_| CountingLayered::new(&input.grammar, letter, target),
        )
    }

    fn engine_by_tau(&mut self) -> Result<()> {
        for tau in [1.5, 3.0, 6.0] {
            let row = Row::new(self.input, Structure::AccessEngine, format!("tau={tau}"));
            let row = self.engine_point(row, Space::Tau(tau))?;
            if row.tau.is_none() || row.bytes * 2 > self.settings.max_bytes {
                break;
            }
        }
        Ok(())
    }

    /// Budgets from the least upward, and then the packed text if it fits.
    fn engine_by_budget(&mut self) -> Result<()> {
        let (input, Settings { max_bytes, is_quick, .. }) = (self.input, self.settings);
        let (n, g) = (input.grammar.text_length(), input.grammar.size() as u64);
        let in_words = |count: u64, values: u64| {
            let bits = (values.max(2) - 1).ilog2() + 1;
            (u128::from(count) * u128::from(bits)).div_ceil(u64::BITS.into()) as u64
        };
        let mut point = |words: u64| {
            let row = Row {
                budget_words: Some(words),
                ..Row::new(input, Structure::AccessEngine, format!("M={words}"))
            };
            self.engine_point(row, Space::Budget(words))
        };
        let factor = if is_quick { 4 } else { 2 };
        let (mut words, packed) = (in_words(g.max(1), n) + 1, in_words(n, input.sigma()));
        // A budget stores up to 4M words, so from a quarter of the text on it may as well be that.
        while 4 * words < packed && 8 * words <= max_bytes {
            let row = point(words)?;
            if row.tau.is_none() || row.bytes * factor > max_bytes {
                break;
            }
            words *= factor;
        }
        if packed <= max_bytes / 8 {
            point(packed)?;
        }
        Ok(())
    }

    fn engine_point(&mut self, row: Row, space: Space) -> Result<Row> {
        let (grammar, letter) = (&self.input.grammar, self.letter);
        self.point(
            row,
            || Engine::new(grammar, space),
            |_| CountingEngine::new(grammar, letter, space),
        )
    }

    /// Measures what `build` makes, and then what `extend` makes of it for rank and select.
    fn point<A: Access, R: RankSelect>(
        &mut self,
        mut row: Row,
        build: impl FnOnce() -> Result<A>,
        extend: impl FnOnce(A) -> Result<R>,
    ) -> Result<Row> {
        let name = format!("{} {}", row.structure.label(), row.setting);
        let measure = || {
            let (mut structure, build_ms) = measure::build(build)?;
            row.build_ms = build_ms;
            self.meter.access(&mut structure, &mut row)?;
            let is_large = row.bytes * RANK_SELECT_GROWTH > self.settings.max_bytes;
            if self.settings.is_brief || is_large && row.structure == Structure::AccessEngine {
                return Ok(());
            }
            let (mut structure, build_ms) = measure::build(|| extend(structure))?;
            row.rank_select_build_ms = Some(build_ms);
            self.meter.rank_select(&mut structure, &mut row)
        };
        measure().context(name.trim_end().to_owned())?;
        self.results.add(&row)?;
        Ok(row)
    }
}

/// The time and size of a build on hard instances: with more and more parts, and with a growing τ.
pub(crate) fn build_cost(settings: Settings, results: &mut Results) -> Result<()> {
    let input = |parts: u64| {
        let shape = Shape::new(10, parts, 16)?;
        Input::hard(format!("hard-16 Q={parts}"), shape, shape.text_length(), settings.seed)
    };
    let add = |results: &mut Results, experiment, input: &Input, tau: Option<f64>| {
        let (structure, setting) = match tau {
            Some(tau) => (Structure::AccessEngine, format!("tau={tau}")),
            None => (Structure::LayeredIndex, "profile=balanced flat".into()),
        };
        let build = || match tau {
            Some(tau) => Ok(Engine::new(&input.grammar, Space::Tau(tau))?.bytes()),
            None => Ok(Layered::new(&input.grammar, Target::default(), true)?.bytes()),
        };
        let rounds = (0..BUILD_ROUNDS).map(|_| measure::build(build));
        let (sizes, times): (Vec<u64>, Vec<f64>) = rounds.collect::<Result<_>>()?;
        let [least, build_ms, most] = measure::spread(times);
        let row = Row {
            experiment,
            tau,
            bytes: sizes[0],
            build_ms,
            ..Row::new(input, structure, setting)
        };
        results.add(&Row { build_ms_least: Some(least), build_ms_most: Some(most), ..row })
    };
    let steps = if settings.is_quick { 3 } else { 5 };
    for step in 0..steps {
        let input = input(2 << (2 * step))?;
        results.add_input(&input)?;
        for tau in [None, Some(4.0), Some(16.0), Some(64.0)] {
            add(results, Experiment::BuildCost, &input, tau)?;
        }
    }
    let input = input(16)?;
    results.add_input(&input)?;
    (0..2 * steps)
        .try_for_each(|step| add(results, Experiment::BuildTau, &input, Some(f64::from(2 << step))))
}

/// The size of the `delta` grammar over its bound, as the text grows about 4,096 times.
pub(crate) fn delta_size(family: Family, settings: Settings, results: &mut Results) -> Result<()> {
    let longest = settings.log_length - 2;
    let shortest = longest - if settings.is_quick { 6 } else { 12 };
    for log_length in (shortest..=longest).step_by(2) {
        let input = family.input(Settings { log_length, ..settings })?;
        results.add_input(&input)?;
        let text = input.text.as_ref().context("the family has no text")?;
        let grammar = compress_delta(text, settings.seed)?;
        ensure!(grammar.expand_bytes() == input.text, "the delta grammar has another text");
        let (n, sigma, size) = (text.len() as u64, input.sigma(), grammar.size() as u64);
        let delta = substring_complexity(text)?;
        let bound = bounds::grammar_size(n, sigma, delta)?;
        let [delta, bound, ratio] = [delta, bound, size as f64 / bound].map(round);
        results.add_delta(&DeltaRow { input: input.name, n, sigma, delta, size, bound, ratio })?;
    }
    Ok(())
}
