//! The planner keeps its promises about size.

use grammar_core::Builder;
use grammar_core::testing::{families, texts};
use layered_index::{Error, Index, MAX_LAYERS, Target};

use crate::{PROFILES, build, build_ranked, check, history};

fn size(index: &Index) -> u64 {
    index.as_bytes().len() as u64
}

#[test]
fn profiles_trade_layers_for_size() {
    let grammar = history(60_000, 3000, b"abcdefghijklmnopqrstuvwxyz", b"abc");
    let [fast, balanced, small] = PROFILES.map(|target| build(&grammar, target).unwrap());
    assert!(size(&fast) >= size(&balanced) && size(&balanced) > size(&small));
    assert!(fast.layers() <= balanced.layers() && balanced.layers() < small.layers());
    assert!(size(&balanced) < grammar.text_length() / 200);
    assert_eq!(small.components().iter().map(|part| part.bytes).sum::<u64>(), size(&small));
}

#[test]
fn a_budget_is_met_or_names_the_least() {
    let grammar = history(8000, 500, b"ACGT", b"ACGT");
    let Err(Error::OverBudget { least, .. }) = build(&grammar, Target::Budget(100)) else {
        panic!("100 bytes hold no index");
    };
    let mut layers = MAX_LAYERS;
    for budget in [least, least * 2, least * 8, grammar.text_length()] {
        let index = build(&grammar, Target::Budget(budget)).unwrap();
        assert!(size(&index) <= budget && index.layers() <= layers);
        layers = index.layers();
    }
    assert_eq!(layers, 0);
}

#[test]
fn the_least_budget_is_exact_with_and_without_rank() {
    for (copies, rank) in [(3, &b""[..]), (3, b"abc"), (200, b"abc")] {
        let grammar = history(4000, copies, b"abcdefgh", b"abc");
        let within = |budget| build_ranked(&grammar, Target::Budget(budget), rank);
        let Err(Error::OverBudget { least, .. }) = within(1) else {
            panic!("1 byte holds no index")
        };
        assert_eq!(size(&within(least).unwrap()), least);
        assert!(
            matches!(within(least - 1), Err(Error::OverBudget { least: again, .. }) if again == least)
        );
    }
}

#[test]
fn text_without_repeats_is_only_packed() {
    let all: Vec<u8> = (0..=255).collect();
    for (alphabet, bits) in [(&all[..], 8), (&all[..100], 7), (&all[..4], 2)] {
        let grammar = families::literal(&texts::random(300_000, alphabet, 3));
        for target in PROFILES {
            assert!(size(&build(&grammar, target).unwrap()) < 300_000 * bits / 8 + 1024);
        }
    }
}

#[test]
fn a_few_rare_letters_do_not_widen_the_rest() {
    let mut text = texts::random(400_000, b"ACGT", 5);
    (0..40).for_each(|i| text[i * 9973] = b"NRYKMSWBDHV"[i % 11]);
    let index = build(&families::literal(&text), Target::default()).unwrap();
    check(&index, &text);
    assert!(size(&index) < 102_000);
}

#[test]
fn wrapped_prefixes_stay_near_linear() {
    let grammar = families::wrapped_prefixes(8000, 1);
    let index = build(&grammar, Target::default()).unwrap();
    assert!(size(&index) < 1_500_000, "{index:?}");
    let grammar = families::wrapped_prefixes(700, 2);
    check(&build(&grammar, Target::default()).unwrap(), &grammar.expand_bytes().unwrap());
}

#[test]
fn a_long_chain_of_copies_builds() {
    // Each prefix is two phrases, but spelling it out walks the whole chain of shorter ones.
    let mut builder = Builder::new();
    let mut words = Vec::new();
    for seed in 0..5000 {
        let word = texts::random(20, b"abcdefghijklmnopqrstuvwxyz", seed);
        let rhs: Vec<_> = word.iter().map(|&byte| builder.terminal(byte.into()).unwrap()).collect();
        words.push(builder.rule(rhs).unwrap());
    }
    let mut rhs = words.clone();
    rhs.push(words[9]);
    for word in words {
        rhs.push(builder.rule([rhs[rhs.len() - 1], word]).unwrap());
    }
    let start = builder.rule(rhs).unwrap();
    let grammar = builder.finish(start).unwrap();
    let index = build(&grammar, Target::Layers(1)).unwrap();
    for position in (0..index.len()).step_by(1_000_003) {
        assert_eq!(index.get(position).map(u32::from), grammar.descend(start, position));
    }
}

#[test]
fn the_file_does_not_depend_on_the_threads() {
    let grammar = history(8000, 500, b"ACGT", b"ACGTN");
    let [one, many] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| build(&grammar, Target::default()).unwrap())
    });
    assert_eq!(one.as_bytes(), many.as_bytes());
}

#[test]
fn impossible_builds_are_refused() {
    let huge = families::thue_morse(60);
    assert!(matches!(build(&huge, Target::Layers(0)), Err(Error::TooLarge(_))));
    assert!(matches!(build(&huge, Target::Layers(65)), Err(Error::TooManyLayers(65))));
    let mut builder = Builder::new();
    let wide = builder.terminal(256).unwrap();
    assert!(matches!(
        build(&builder.finish(wide).unwrap(), PROFILES[1]),
        Err(Error::NotAByte(256))
    ));
}
