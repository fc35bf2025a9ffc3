//! The reduction against the direct solver, and the bounds against values worked out by hand.

mod bounds;
mod grammars;
mod protocols;

use lowerbound_gen::{Instance, Shape};

/// Every list of `places` digits below `base`.
fn all_words(places: usize, base: u64) -> impl Iterator<Item = Vec<u64>> {
    let word = move |code: u64| (0..places).map(|at| code / base.pow(at as u32) % base).collect();
    (0..base.pow(places as u32)).map(word)
}

fn all_queries(shape: Shape) -> impl Iterator<Item = Vec<u64>> {
    all_words(shape.set_count(), shape.block_size())
}

fn all_instances(shape: Shape) -> impl Iterator<Item = Instance> {
    let size = shape.block_size();
    all_words(shape.set_count(), 1 << size).map(move |masks| {
        let set = |mask: u64| (0..size).filter(move |element| mask >> element & 1 == 1);
        Instance::new(shape, masks.into_iter().map(set)).unwrap()
    })
}

fn shape(blocks: u64, parts: u64, block_size: u64) -> Shape {
    Shape::new(blocks, parts, block_size).unwrap()
}
