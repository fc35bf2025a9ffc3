//! From a grammar to the bytes of a file.

use grammar_core::Grammar;

use crate::file::container::{self, kind};
use crate::file::fields::Writer;
use crate::layer::{compact, fast, follow_all};
use crate::plan::{Encoding, Layout, Plan, Planner};
use crate::{BuildOptions, Error, MAX_LAYERS, Profile, Target, counts, pool};

/// The number of positions that stand in for the queries when a table is sized.
const SAMPLES: u64 = 8192;

pub(crate) fn build(grammar: &Grammar, options: &BuildOptions) -> Result<Vec<u8>, Error> {
    for (index, &(kind, _)) in options.sections.iter().enumerate() {
        if kind < kind::FIRST_CUSTOM || options.sections[..index].iter().any(|s| s.0 == kind) {
            return Err(Error::SectionKind(kind));
        }
    }
    if let Target::Layers(layers) = options.target
        && layers > MAX_LAYERS
    {
        return Err(Error::TooManyLayers(layers));
    }
    match build_from(&Planner::new(grammar, &options.rank)?, options) {
        Err(Error::Grammar(_)) => {
            build_from(&Planner::contracted(grammar, &options.rank)?, options)
        }
        result => result,
    }
}

fn build_from(planner: &Planner, options: &BuildOptions) -> Result<Vec<u8>, Error> {
    match options.target {
        Target::Profile(profile) => encode(&planner.plan_for(profile), options),
        Target::Layers(layers) => {
            encode(&planner.plans(Encoding::Fast).swap_remove(layers).refined(), options)
        }
        Target::Budget(budget) => fastest_within(planner, budget, options),
    }
}

fn fastest_within(
    planner: &Planner,
    budget: u64,
    options: &BuildOptions,
) -> Result<Vec<u8>, Error> {
    let smallest = planner.plan_for(Profile::Small);
    // A compact layer takes about half as long again as a fast one.
    let time = |plan: &Plan| plan.layers * if plan.encoding() == Encoding::Fast { 2 } else { 3 };
    let mut plans = [planner.plans(Encoding::Fast), planner.plans(Encoding::Compact)].concat();
    plans.retain(|plan| time(plan) < time(&smallest));
    plans.sort_by_key(time);
    plans.push(smallest);
    for plan in &plans {
        if let Some(file) =
            encode_if_near(plan, budget, options)?.filter(|file| file.len() as u64 <= budget)
        {
            return Ok(file);
        }
    }
    let mut least = encode(&plans.pop().expect("the smallest is last"), options)?;
    for plan in plans.iter().rev() {
        let file = encode_if_near(plan, least.len() as u64, options)?;
        least = file.filter(|file| file.len() < least.len()).unwrap_or(least);
    }
    match least.len() as u64 {
        least if least > budget => Err(Error::OverBudget { budget, least }),
        _ => Ok(least),
    }
}

/// The refined plan's file, unless it is surely larger than `bytes` or too large to build.
fn encode_if_near(
    plan: &Plan,
    bytes: u64,
    options: &BuildOptions,
) -> Result<Option<Vec<u8>>, Error> {
    // Estimates are rough, and more so before refining, so only the real size rules a near miss out.
    if plan.estimated_bytes() / 3 > bytes {
        return Ok(None);
    }
    let plan = plan.clone().refined();
    if plan.estimated_bytes() / 3 * 2 > bytes {
        return Ok(None);
    }
    match encode(&plan, options) {
        Err(Error::TooLarge(_)) => Ok(None),
        file => file.map(Some),
    }
}

fn encode(plan: &Plan, options: &BuildOptions) -> Result<Vec<u8>, Error> {
    let mut layout = plan.lay_out()?;
    let lengths: Vec<u64> = (0..=plan.layers).map(|depth| layout.length(depth)).collect();
    // Multiples of the golden ratio spread evenly, and fall in step with no period of the text.
    let spread =
        |i: u64| u128::from(i.wrapping_mul(0x9E37_79B9_7F4A_7C15)) * u128::from(lengths[0]);
    let mut samples: Vec<u64> =
        (0..SAMPLES.min(lengths[0])).map(|i| (spread(i) >> 64) as u64).collect();
    let mut sections = Vec::new();
    for (phrases, lengths) in layout.layers.iter_mut().zip(lengths.windows(2)) {
        sections.push(match plan.encoding().of_layer(phrases.len() as u64, lengths[0]) {
            Encoding::Fast => {
                *phrases = fast::split_long(phrases);
                (kind::FAST_LAYER, fast::write(phrases, lengths[1], &samples))
            }
            Encoding::Compact => (kind::COMPACT_LAYER, compact::write(phrases, lengths[1])),
        });
        follow_all(phrases, &mut samples);
    }
    if layout.layers.iter().any(|phrases| u32::try_from(phrases.len()).is_err()) {
        return Err(Error::TooLarge(plan.estimated_bytes()));
    }
    let layer_bytes = sections.iter().map(|(_, bytes)| bytes.len()).sum();
    sections.push((kind::POOL, encode_pool(&layout, plan.encoding(), layer_bytes)));

    sections.extend(counts::write(&layout, &options.rank));

    let mut text = Writer::default();
    text.number(lengths[0]);
    text.number(options.text_checksum.is_some().into());
    text.number(options.text_checksum.unwrap_or(0));
    sections.insert(0, (kind::TEXT, text.finish()));

    let all = sections.iter().chain(&options.sections);
    Ok(container::write(&all.map(|(kind, bytes)| (*kind, &bytes[..])).collect::<Vec<_>>()))
}

/// Packs the pool, but leaves wide letters as plain bytes where packing gains the index little.
fn encode_pool(layout: &Layout, encoding: Encoding, layer_bytes: usize) -> Vec<u8> {
    let packed = pool::write(&layout.pool, layout.split, 7);
    let gain = layout.pool.len().saturating_sub(packed.len());
    match encoding {
        Encoding::Fast if gain > 0 && gain * 10 < packed.len() + layer_bytes => {
            pool::write(&layout.pool, layout.split, encoding.widest_letter())
        }
        _ => packed,
    }
}
