use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::convert::Infallible;

use fastrand::Rng;
use grammar_core::testing::families;
use lowerbound_gen::{CellProbe, Certificate, Descent, Error, Instance, noisy_or, run_protocol};

use crate::{all_instances, all_queries, shape};

/// How the errors of one oracle call depend on each other. Each bit is wrong a third of the time.
#[derive(Clone, Copy, Debug)]
enum Noise {
    Independent,
    AllAtOnce,
    OneThirdOfTheIndices,
}

/// The answer of one trial, its number of calls and the bits that it asked for.
fn trial(
    count: usize,
    is_one: impl Fn(usize) -> bool,
    noise: Noise,
    seed: u64,
) -> (bool, u32, usize) {
    let mut rng = Rng::with_seed(seed);
    let (mut calls, mut bits) = (0, 0);
    let Ok(answer) = noisy_or(count, |indices, guesses| {
        (calls, bits) = (calls + 1, bits + indices.len());
        let shared = usize::from(rng.u8(..3));
        for (&index, guess) in indices.iter().zip(guesses) {
            let wrong = match noise {
                Noise::Independent => rng.u8(..3) == 0,
                Noise::AllAtOnce => shared == 0,
                Noise::OneThirdOfTheIndices => index % 3 == shared,
            };
            *guess = is_one(index) != wrong;
        }
        Ok::<(), Infallible>(())
    });
    (answer, calls, bits)
}

#[test]
fn noisy_or_is_right_in_two_thirds_of_trials() {
    const TRIALS: u64 = 60;
    for noise in [Noise::Independent, Noise::AllAtOnce, Noise::OneThirdOfTheIndices] {
        for count in [1, 2, 37, 1000] {
            // No one; one at the end, where a false one can crowd it out; and all ones.
            for first_one in [count, count - 1, 0] {
                let is_right = |&seed: &u64| {
                    trial(count, |at| at >= first_one, noise, seed).0 == (first_one < count)
                };
                let right = (0..TRIALS).filter(is_right).count() as u64;
                println!("{noise:?}, ones in {first_one}..{count}: {right} of {TRIALS} right");
                assert!(3 * right >= 2 * TRIALS);
            }
        }
    }
}

#[test]
fn noisy_or_asks_for_linearly_many_bits() {
    assert_eq!(trial(0, |_| true, Noise::Independent, 0), (false, 0, 0));
    for count in [1, 10, 100, 1000, 10_000, 100_000] {
        // All ones is the worst case: every batch keeps as many candidates as it may.
        let (_, calls, bits) = trial(count, |_| true, Noise::AllAtOnce, 0);
        println!("q = {count}: {calls} calls, {:.1} q bits", bits as f64 / count as f64);
        assert!(calls <= 150 * (2 + count.ilog2()));
        assert!(bits <= 193 * count + calls as usize);
    }
}

#[test]
fn descent_reads_runs_and_refuses_other_letters() {
    let letters = families::nested_runs(5, 3);
    assert!(matches!(Descent::new(&letters), Err(Error::NotBinary(_))));
    let bits = letters.map_terminals(|value, _| (value % 2, 1)).unwrap().grammar;
    let descent = Descent::new(&bits).unwrap();
    let text = bits.expand_bytes().unwrap();
    for at in 0..=text.len() {
        let answer = descent.access(at as u64, 0, &mut |address| Some(descent.cell(address, 0)));
        assert_eq!(answer, text.get(at).map(|&bit| bit == 1));
    }
}

#[test]
fn a_certificate_settles_the_query_for_every_instance_that_it_fits() {
    let shape = shape(2, 2, 2);
    let all: Vec<(Descent, Instance)> =
        all_instances(shape).map(|it| (Descent::new(&it.grammar()).unwrap(), it)).collect();
    let mut fits = 0;
    for query in all_queries(shape) {
        for (structure, instance) in &all {
            let certificate = Certificate::new(structure, shape, &query).unwrap();
            assert_eq!(certificate.answer(structure), instance.intersects(&query).ok());
            for (other_structure, other) in all.iter().filter(|other| other.1 != *instance) {
                if let Some(answer) = certificate.answer(other_structure) {
                    assert_eq!(other.intersects(&query), Ok(answer));
                    assert_eq!(instance.intersects(&query), Ok(answer));
                    fits += 1;
                }
            }
        }
    }
    assert!(fits > 0);
}

/// A structure that flips all its answers for a third of the seeds, and keeps the addresses that
/// each access probes, by seed.
struct Unreliable(Descent, RefCell<HashMap<u64, Vec<Vec<u64>>>>);

impl Unreliable {
    fn new(instance: &Instance) -> Self {
        Self(Descent::new(&instance.grammar()).unwrap(), RefCell::default())
    }
}

impl CellProbe for Unreliable {
    fn cell_count(&self) -> u64 {
        self.0.cell_count()
    }

    fn cell(&self, address: u64, seed: u64) -> u64 {
        self.0.cell(address, seed)
    }

    fn access(
        &self,
        at: u64,
        seed: u64,
        probe: &mut dyn FnMut(u64) -> Option<u64>,
    ) -> Option<bool> {
        let mut addresses = Vec::new();
        let answer = self.0.access(at, seed, &mut |address| {
            addresses.push(address);
            probe(address)
        });
        self.1.borrow_mut().entry(seed).or_default().push(addresses);
        Some(answer? != seed.is_multiple_of(3))
    }
}

/// Each answer is counted apart, so a constant gets none of one kind right. One pass over the
/// structure would get about 16 of 24.
#[test]
fn the_protocol_corrects_the_structures_errors() {
    for parts in [1, 8, 24] {
        let instance = Instance::random(shape(3, parts, 4), parts);
        let structure = Unreliable::new(&instance);
        for meets in [false, true] {
            let is_right = |&seed: &u64| {
                let query = if meets {
                    instance.intersecting_query(seed)
                } else {
                    instance.disjoint_query(seed)
                };
                let run = run_protocol(&structure, instance.shape(), &query.unwrap(), seed);
                run.unwrap().intersects == meets
            };
            let right = (0..24).filter(is_right).count();
            assert!(right >= 22, "{right} of 24 for Q = {parts}, meets = {meets}");
        }
    }
}

/// The lengths are set against the probes that the structure saw: no code for Alice's sets is
/// shorter than their entropy, and an Elias–Fano code with its count is one that works.
#[test]
fn the_protocols_bits_are_those_of_its_messages() {
    for parts in [1, 8, 64] {
        let instance = Instance::random(shape(4, parts, 8), parts);
        let structure = Unreliable::new(&instance);
        let query = instance.intersecting_query(1).unwrap();
        let run = run_protocol(&structure, instance.shape(), &query, 1).unwrap();

        let cells = structure.cell_count();
        let (mut rounds, mut sent, mut entropy, mut encoded) = (0, 0, 0.0, 0);
        for accesses in structure.1.borrow().values() {
            let k = accesses.len() as u64;
            for round in 0..accesses.iter().map(Vec::len).max().unwrap() {
                let named: BTreeSet<_> = accesses.iter().filter_map(|it| it.get(round)).collect();
                (rounds, sent) = (rounds + 1, sent + named.len() as u64);
                entropy +=
                    (0..k).map(|i| ((cells - i) as f64 / (k - i) as f64).log2()).sum::<f64>();
                encoded += k * u64::from(3 + (cells / k).ilog2()) + u64::from(1 + k.ilog2());
            }
        }
        assert_eq!((run.rounds, run.bob_bits), (rounds, 64 * sent));
        assert!(
            (entropy as u64..=encoded).contains(&run.alice_bits),
            "{entropy} {encoded} {run:?}"
        );
        // 4Q blocks of 8 elements.
        assert_eq!((run.trivial_alice_bits, run.trivial_bob_bits), (12 * parts, 32 * parts));
    }
}

#[test]
fn the_bits_of_a_tiny_protocol() {
    // Two cells, and then three rules of one entry with four cells each.
    let instance = Instance::new(shape(2, 1, 1), [[0], [0]]).unwrap();
    let structure = Descent::new(&instance.grammar()).unwrap();
    assert_eq!(structure.cell_count(), 14);
    let run = run_protocol(&structure, instance.shape(), &[0, 0], 0).unwrap();
    // 33 votes of 2 + 3 · 3 probes, each naming one of 14 cells or none.
    assert_eq!((run.intersects, run.most_probes, run.rounds), (true, 11, 33 * 11));
    assert_eq!((run.alice_bits, run.bob_bits), (4 * run.rounds, 64 * run.rounds));
    assert_eq!(run_protocol(&structure, shape(1, 1, 2), &[1], 0), Err(Error::NoAnswer(1)));
}
