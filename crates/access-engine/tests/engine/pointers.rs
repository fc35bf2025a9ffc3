use std::collections::VecDeque;

use access_engine::{Footprint, Node, PackedAccess, ParseTree, Side, Space, WeightedAccess};
use fastrand::Rng;
use grammar_core::testing::strategies::{self, Shape};
use grammar_core::testing::{config, families};
use grammar_core::{Grammar, Run};
use proptest::prelude::*;

use crate::inputs::repeated;
use crate::space::within;
use crate::{any_space, oracle, places, small_space};

fn check_characters(tree: &ParseTree, text: &[(u32, u64, u64)], rng: &mut Rng) {
    assert!(tree.pointer(tree.weight()).is_none());
    let n = text.len();
    for first in places(n as u64, 1) {
        let (_, offset, weight) = text[first as usize];
        let mut visited = vec![(tree.pointer(offset + weight / 2).unwrap(), first as usize)];
        // A drift takes the walk somewhere, and now and then it goes on from an older pointer.
        let drift = rng.f64();
        for _ in 0..300 {
            let from =
                if rng.u8(..50) == 0 { rng.usize(..visited.len()) } else { visited.len() - 1 };
            let (pointer, at) = &visited[from];
            visited.push(match rng.f64() < drift {
                true => (pointer.forward(), (at + 1) % n),
                false => (pointer.backward(), (at + n - 1) % n),
            });
        }
        for (pointer, at) in visited {
            assert_eq!((pointer.value(), pointer.offset(), pointer.weight()), text[at]);
        }
    }
}

/// Takes from both ends at random until they meet.
fn check_iterator(
    mut actual: impl DoubleEndedIterator<Item = u32>,
    mut expected: VecDeque<u32>,
    rng: &mut Rng,
) {
    let drift = rng.f64();
    for _ in 0..expected.len() + 3 {
        match rng.f64() < drift {
            true => assert_eq!(actual.next(), expected.pop_front()),
            false => assert_eq!(actual.next_back(), expected.pop_back()),
        }
    }
}

/// The child that covers `offset`, by a scan of the rule.
fn child(grammar: &Grammar, node: Node, offset: u64) -> Node {
    let mut start = node.offset;
    for Run { symbol, exponent } in grammar.rhs(node.symbol).iter() {
        let weight = grammar.weight(symbol);
        if offset < start + exponent * weight {
            return Node { symbol, offset: offset - (offset - start) % weight };
        }
        start += exponent * weight;
    }
    unreachable!("the node covers the offset")
}

/// Applies random operations to a node pointer and to the whole path from the root.
fn check_nodes(grammar: &Grammar, rng: &mut Rng) {
    let tree = ParseTree::new(grammar).unwrap();
    let mut pointer = tree.root().unwrap();
    let mut path = vec![Node { symbol: grammar.start(), offset: 0 }];
    for _ in 0..1000 {
        let (here, side) = (path[path.len() - 1], [Side::Left, Side::Right][rng.usize(..2)]);
        let edge = |node: Node| match side {
            Side::Left => node.offset,
            _ => node.offset + (grammar.weight(node.symbol) - 1),
        };
        match rng.u8(..10) {
            0 => {
                pointer = pointer.push(side, &mut ());
                while let Some(&node) = path.last().filter(|n| !grammar.is_terminal(n.symbol)) {
                    path.push(child(grammar, node, edge(here)));
                }
            }
            1 => {
                pointer = pointer.pop_until_sibling(side, &mut ());
                while path.len() > 1 && edge(path[path.len() - 2]) == edge(here) {
                    path.pop();
                }
            }
            2..6 if path.len() == 1 => assert!(pointer.pop(&mut ()).is_none()),
            2..6 => {
                pointer = pointer.pop(&mut ()).unwrap();
                path.pop();
            }
            _ if grammar.is_terminal(here.symbol) => {
                assert!(pointer.push_child(here.offset, &mut ()).is_none());
            }
            _ => {
                let offset = here.offset + rng.u64(..grammar.weight(here.symbol));
                pointer = pointer.push_child(offset, &mut ()).unwrap();
                path.push(child(grammar, here, offset));
            }
        }
        assert_eq!(Some(&pointer.node()), path.last());
    }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn node_pointers_follow_the_tree(
        grammar in prop_oneof![Shape::deep().weighted(99).strategy(), Shape::huge().strategy()],
        seed: u64,
    ) {
        prop_assume!(grammar.text_length() > 0);
        // The normal form has no short rules but an unreachable empty one, so its symbols are kept.
        let branching = grammar.to_normal_form().unwrap().grammar.prune().grammar;
        check_nodes(&branching, &mut Rng::with_seed(seed));
    }

    #[test]
    fn character_pointers_walk(grammar in strategies::short_grammar(), space in any_space(), seed: u64) {
        let (text, rng) = (oracle::weighted_text(&grammar), &mut Rng::with_seed(seed));
        let nice = WeightedAccess::new(&grammar, space).unwrap();
        for tree in [&ParseTree::new(&grammar).unwrap(), &nice] {
            check_characters(tree, &text, rng);
            let start = rng.u64(..=tree.weight());
            for range in [0..tree.weight(), start..rng.u64(start..=tree.weight())] {
                let overlaps = |c: &&(u32, u64, u64)| c.1.max(range.start) < (c.1 + c.2).min(range.end);
                let expected = text.iter().filter(overlaps).map(|c| c.0).collect();
                check_iterator(tree.chars(range).unwrap(), expected, rng);
            }
        }
    }

    #[test]
    fn fast_pointers_walk(
        grammar in strategies::short_grammar(),
        space in small_space(),
        is_repeated: bool,
        seed: u64,
    ) {
        let (text, rng) = (oracle::text(&grammar), &mut Rng::with_seed(seed));
        let grammar = if is_repeated { repeated(&grammar) } else { grammar };
        let (packed, n) = (PackedAccess::new(&grammar, space).unwrap(), text.len());
        prop_assert!(packed.pointer(packed.len()).is_none() && packed.chars(0..packed.len() + 1).is_none());
        let start = rng.usize(..=n);
        for (start, end) in [(0, n), (start, rng.usize(start..=n))] {
            let chars = packed.chars(start as u64..end as u64).unwrap();
            check_iterator(chars, text[start..end].to_vec().into(), rng);
        }
        let mut visited: Vec<_> = packed.pointer(0).map(|first| (first, 0)).into_iter().collect();
        for _ in 0..if n > 0 { 60 } else { 0 } {
            let (pointer, at) = &visited[rng.usize(visited.len().saturating_sub(3)..visited.len())];
            let count = rng.usize(..3 * n + 200) >> rng.u32(..10);
            let (ahead, behind) = ((at + count) % n, (at + n - count % n) % n);
            let ((read, moved), from, to) = match rng.bool() {
                true => (pointer.read_forward(count as u64).unwrap(), *at, ahead),
                false => (pointer.read_backward(count as u64).unwrap(), behind, behind),
            };
            prop_assert!(packed.decode(&read).eq((from..from + count).map(|i| text[i % n])));
            let beside = [(moved.forward(), (to + 1) % n), (moved.backward(), (to + n - 1) % n)];
            visited.extend(beside.into_iter().chain([(moved, to)]));
        }
        for (pointer, at) in visited {
            prop_assert_eq!((pointer.position() % n as u64, pointer.value()), (at as u64, text[at]));
        }
    }
}

#[test]
fn only_a_pointer_builds_the_forests() {
    let text = PackedAccess::new(&families::thue_morse(60), Space::Tau(2.0)).unwrap();
    let has_forests = || text.components().iter().any(|part| part.name == "level ancestors");
    assert_eq!((text.get(1), text.extract(0, 1000).unwrap().len()), (Some(98), 1000));
    assert!(!has_forests());
    assert!(text.pointer(1).is_some() && has_forests());
}

#[test]
fn pointers_walk_where_a_limit_has_no_room_for_forests() {
    let rng = &mut Rng::with_seed(1);
    for grammar in [families::trie(200, 2, 20, 1), families::layered_runs(6, 10, 3, 9, 1)] {
        let (text, limit) = within(1, |bytes| PackedAccess::within(&grammar, bytes));
        assert!(text.height() > 3);
        for start in places(text.len() - 3000, 20) {
            let expected =
                (start..start + 3000).map(|at| grammar.descend(grammar.start(), at).unwrap());
            check_iterator(text.chars(start..start + 3000).unwrap(), expected.collect(), rng);
        }
        assert_eq!(text.size_in_bytes(), limit);
    }
}

#[test]
fn a_pointer_far_down_is_dropped_without_recursion() {
    let grammar = families::zigzag(400_000, 1);
    let tree = ParseTree::new(&grammar).unwrap();
    let deepest = tree.pointer(200_000).unwrap();
    assert_eq!(Some(deepest.value()), grammar.descend(grammar.start(), 200_000));
}
