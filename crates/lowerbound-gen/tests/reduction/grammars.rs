use std::convert::Infallible;

use grammar_core::testing::{config, families};
use lowerbound_gen::{
    Error, Instance, Shape, access_by_rank, access_by_select, pad, select_grammar,
};
use proptest::prelude::*;

use crate::{all_instances, all_queries, shape};

fn check_every_query(instance: &Instance) {
    let shape = instance.shape();
    let (p, q, b) = (shape.blocks(), shape.parts(), shape.block_size());
    let grammar = instance.grammar();
    let text = grammar.expand_bytes().unwrap();
    assert_eq!(text.len() as u64, q * b.pow(p as u32));
    assert_eq!(text.len() as u64, shape.text_length());
    assert!(grammar.size() as u64 <= if q == 1 { 4 } else { 5 } * p * q * b);
    assert!(!grammar.has_runs());
    let sets: Vec<Vec<u64>> = instance.sets().map(Iterator::collect).collect();
    for query in all_queries(shape) {
        let expected = sets.iter().zip(&query).any(|(set, element)| set.contains(element));
        assert_eq!(instance.intersects(&query), Ok(expected));
        let positions = shape.positions(&query).unwrap();
        assert_eq!(positions.len() as u64, q);
        assert_eq!(positions.iter().any(|&at| text[at as usize] == 1), expected);
    }
}

#[test]
fn the_papers_example() {
    let instance = Instance::new(shape(2, 2, 2), [vec![1], vec![], vec![0], vec![1]]).unwrap();
    assert_eq!(instance.grammar().expand_bytes().unwrap(), [0, 1, 0, 1, 1, 0, 1, 1]);
    assert_eq!(instance.shape().positions(&[1, 0, 1, 0]).unwrap(), [1, 5]);
    assert_eq!(instance.shape().positions(&[0, 1, 1, 0]).unwrap(), [2, 5]);
}

#[test]
fn every_query_of_every_tiny_instance_agrees_with_the_solver() {
    for (p, q, b) in [(1, 1, 1), (3, 2, 1), (2, 2, 2), (3, 1, 3), (1, 3, 3), (2, 1, 4)] {
        all_instances(shape(p, q, b)).for_each(|instance| check_every_query(&instance));
    }
}

#[test]
fn every_query_of_small_random_instances_agrees_with_the_solver() {
    for (seed, (p, q, b)) in (0..).zip([(4, 3, 2), (3, 3, 3), (2, 3, 5), (5, 1, 6), (1, 4, 9)]) {
        check_every_query(&Instance::random(shape(p, q, b), seed));
    }
}

#[test]
fn planted_queries_have_no_hit_or_one() {
    // 15·16^15 is close to 2^64.
    let instance = Instance::random(shape(15, 15, 16), 5);
    assert!(instance.sets().all(|set| set.count() == 8));
    assert_ne!(instance, Instance::random(instance.shape(), 6));
    let grammar = instance.grammar();
    let ones = |query: Vec<u64>| -> u32 {
        let positions = instance.shape().positions(&query).unwrap();
        positions.iter().map(|&at| grammar.descend(grammar.start(), at).unwrap()).sum()
    };
    for seed in 0..50 {
        assert_eq!(ones(instance.disjoint_query(seed).unwrap()), 0);
        assert_eq!(ones(instance.intersecting_query(seed).unwrap()), 1);
    }
}

#[test]
fn a_query_is_planted_whenever_one_exists() {
    for instance in all_instances(shape(2, 2, 2)) {
        for (wanted, query) in
            [(false, instance.disjoint_query(1)), (true, instance.intersecting_query(1))]
        {
            let answers = |query: Vec<u64>| instance.intersects(&query) == Ok(wanted);
            assert_eq!(
                query.map(answers),
                all_queries(instance.shape()).any(answers).then_some(true)
            );
        }
    }
}

#[test]
fn bad_parameters_are_named() {
    let message = |p, q, b| Shape::new(p, q, b).unwrap_err().to_string();
    assert_eq!(message(64, 1, 2), "the text's length Q*B^P = 1*2^64 does not fit in 64 bits");
    assert!(message(63, 2, 2).contains("64 bits"));
    assert!(message(1 << 32, 1, 2).contains("64 bits"));
    assert_eq!(shape(63, 1, 2).text_length(), 1 << 63);
    assert_eq!(message(1, 0, 1), "the number of parts Q must be at least 1");
    assert_eq!(Shape::new(u64::MAX, u64::MAX, 1), Err(Error::TooLarge));
    assert_eq!(Shape::new(1, 1, u64::MAX), Err(Error::TooLarge));

    let shape = shape(2, 1, 3);
    let outside = Error::OutsideBlock { block: 1, element: 3, block_size: 3 };
    assert_eq!(Instance::new(shape, [[0]]), Err(Error::SetCount { expected: 2, found: 1 }));
    assert_eq!(Instance::new(shape, [[0], [3]]), Err(outside.clone()));
    assert_eq!(shape.positions(&[0, 3]), Err(outside.clone()));
    assert_eq!(Instance::random(shape, 0).intersects(&[0, 3]), Err(outside));
    assert_eq!(shape.positions(&[0; 3]), Err(Error::QueryLength { expected: 2, found: 3 }));
}

#[test]
fn padding_appends_zeros_within_its_size() {
    let grammar = Instance::random(shape(2, 2, 3), 1).grammar();
    let mut text = grammar.expand_bytes().unwrap();
    for length in 18..300 {
        let padded = pad(grammar.clone(), length).unwrap();
        text.resize(length as usize, 0);
        assert_eq!(padded.expand_bytes().unwrap(), text);
        assert!(padded.size() <= grammar.size() + 3 * length.ilog2() as usize + 2);
    }
    assert_eq!(pad(grammar.clone(), u64::MAX).unwrap().text_length(), u64::MAX);
    assert!(matches!(pad(grammar, 17), Err(Error::OutOfRange { result: "lem:monot", .. })));
}

#[test]
fn rank_and_select_answer_access() {
    let grammar = Instance::random(shape(3, 4, 3), 2).grammar();
    let text = grammar.expand_bytes().unwrap();
    let doubled = select_grammar(&grammar).unwrap();
    assert!(doubled.size() <= grammar.size() + 4);
    let ones: Vec<u64> =
        (0..).zip(doubled.expand_bytes().unwrap()).filter(|at| at.1 == 1).map(|at| at.0).collect();
    let rank =
        |end: u64| Ok::<u64, Infallible>(text[..end as usize].iter().map(|&b| b as u64).sum());
    let select = |r: u64| Ok::<u64, Infallible>(ones[r as usize]);
    for (at, &bit) in (0..).zip(&text) {
        assert_eq!(ones[at as usize], 2 * at + u64::from(bit));
        assert_eq!(access_by_rank(at, rank), Ok(bit == 1));
        assert_eq!(access_by_select(at, select), Ok(bit == 1));
    }
    assert_eq!(select_grammar(&families::literal(&[0, 2])), Err(Error::NotBinary(2)));
    let too_long = select_grammar(&Instance::random(shape(63, 1, 2), 0).grammar());
    assert_eq!(too_long, Err(grammar_core::Error::LengthOverflow.into()));
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn the_theorems_shape_fits_the_length_and_size(
        n in (1u64 << 20.., 0..44u32).prop_map(|(n, shift)| (n >> shift).max(1 << 20)),
        w in 1..24u32,
        epsilon in 0.01..0.5f64,
        slack in 1.0..2.0f64,
    ) {
        let power = f64::from(w).powf(1.0 + epsilon);
        let g = (slack * 25.0 * power * (n as f64).log2()).ceil() as u64;
        let shape = Shape::for_grammar(n, g, w, epsilon).unwrap();
        let (p, q, b) = (shape.blocks(), shape.parts(), shape.block_size());
        // The inequalities that the proof of `thm:bin` goes on to use.
        prop_assert!(power <= b as f64 && b as f64 <= 2.0 * power);
        prop_assert!(u128::from(g) * u128::from(b).pow(p as u32) > u128::from(n));
        prop_assert!(2 * g < 25 * p * q * b && 5 * p * q * b < g);
        let grammar = pad(Instance::random(shape, 0).grammar(), n).unwrap();
        prop_assert_eq!(grammar.text_length(), n);
        prop_assert!(grammar.size() as u64 <= g);
    }
}
