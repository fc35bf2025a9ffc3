use grammar_core::Grammar;
use grammar_core::testing::strategies::{Shape, any_grammar, byte_grammar};
use grammar_core::testing::{config, families, fingerprints};
use grammar_io::{Dialect, Reader, write_mr_repair, write_repair, write_slg};
use proptest::prelude::*;
use proptest::sample::Index;

fn text_print(grammar: &Grammar) -> (u64, u64) {
    (grammar.text_length(), fingerprints(grammar)[grammar.start().index()])
}

/// Every symbol, described without its number.
fn symbols(grammar: &Grammar) -> Vec<(u64, u64, u32, usize)> {
    let prints = fingerprints(grammar);
    let mut symbols: Vec<_> = grammar
        .symbols()
        .map(|s| (prints[s.index()], grammar.weight(s), grammar.height(s), grammar.rhs(s).len()))
        .collect();
    symbols.sort_unstable();
    symbols
}

/// The `.slg`, MR-RePair, `.R` and `.C` files.
fn files(grammar: &Grammar, dialect: Dialect) -> [Vec<u8>; 4] {
    let [mut slg, mut mr, mut rules, mut start] = [const { Vec::new() }; 4];
    write_slg(grammar, &mut slg).unwrap();
    write_mr_repair(grammar, &mut mr).unwrap();
    write_repair(grammar, dialect, &mut rules, &mut start).unwrap();
    [slg, mr, rules, start]
}

fn parse([slg, mr, rules, start]: &[Vec<u8>; 4]) -> [Result<Grammar, grammar_io::Error>; 3] {
    let reader = Reader::new().bytes_only(true);
    [reader.parse(slg), reader.parse(mr), reader.parse_repair(rules, start)]
}

#[test]
fn a_huge_run_takes_few_rules() {
    let grammar = families::nested_runs(1 << 40, (1 << 20) - 1);
    let files = files(&grammar, Dialect::Auto);
    assert!(files.iter().all(|file| file.len() < 1000));
    for again in parse(&files) {
        assert_eq!(text_print(&again.unwrap()), text_print(&grammar));
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn slg_keeps_every_symbol(grammar in any_grammar()) {
        let mut file = Vec::new();
        write_slg(&grammar, &mut file).unwrap();
        let again = Reader::new().parse(&file).unwrap();
        prop_assert_eq!(text_print(&again), text_print(&grammar));
        prop_assert_eq!(symbols(&again), symbols(&grammar));
    }

    #[test]
    fn every_format_keeps_the_text(grammar in prop_oneof![byte_grammar(), Shape::huge().strategy()]) {
        for dialect in [Dialect::Bytes, Dialect::Integers, Dialect::Big] {
            for again in parse(&files(&grammar, dialect)) {
                prop_assert_eq!(text_print(&again.unwrap()), text_print(&grammar));
            }
        }
    }

    #[test]
    fn damage_gives_a_byte_grammar_or_an_error_with_a_place(
        grammar in byte_grammar(),
        edits in prop::collection::vec((any::<Index>(), any::<u8>()), 1..4),
        cut in prop::option::of(any::<Index>()),
    ) {
        let mut files = files(&grammar, Dialect::Auto);
        for file in files.iter_mut().filter(|file| !file.is_empty()) {
            for (at, byte) in &edits {
                *at.get_mut(file) = *byte;
            }
            file.truncate(cut.map_or(usize::MAX, |cut| cut.index(file.len())));
        }
        for result in parse(&files) {
            match result {
                Ok(read) => prop_assert!(read.prune().grammar.terminals().all(|(_, v)| v < 256)),
                Err(e) => prop_assert!(e.place.is_some() || e.to_string().contains("no rules")),
            }
        }
    }
}
