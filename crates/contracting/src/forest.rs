//! Contracting rules for all root-to-node paths of a forest, in linear time: `thm:prefix_tree`.
//!
//! A node is a *key* unless it has exactly one child, and its *top* is the nearest key above it.
//! Its *chain* spells the path from its top to it. Keys fall into *zones*, the connected parts in
//! which the path weights have one bit length, and the highest key of a zone is its *peak*. A path
//! is then a light prefix two zones up, and two stretches that each cross one zone. The inner keys
//! of the zones, at most half of the nodes, form a smaller forest that gives those stretches.
//!
//! Only chains can be heavy in these rules. Each chain is a child of at most one other, so their
//! heavy forest is a set of paths, and the string construction makes them contracting.

use grammar_core::Error;

use crate::arena::{Arena, Id, Node, Sequence};
use crate::reduce::reduce;
use crate::string;

/// A symbol for the path to each node. Rules have at most 21 symbols.
pub(crate) fn prefixes(arena: &mut Arena, nodes: &[Node]) -> Result<Vec<Id>, Error> {
    let floor = arena.len();
    let mut chains = Vec::new();
    let paths = with_heavy_chains(arena, nodes, &mut chains)?;
    reduce(arena, &chains, floor, string::path_prefixes)?;
    Ok(paths)
}

/// What is known of one node.
#[derive(Clone, Copy)]
struct Place {
    is_key: bool,
    top: Option<u32>,
    chain: Id,
    /// The peak of a key's zone.
    peak: u32,
    /// For an inner key of a zone, the symbol for the path from the peak to it.
    from_peak: Option<Id>,
}

/// Rules in which only the variables added to `chains` may be heavy. At most 32 calls nest.
fn with_heavy_chains(
    arena: &mut Arena,
    nodes: &[Node],
    chains: &mut Vec<Id>,
) -> Result<Vec<Id>, Error> {
    if nodes.is_empty() {
        return Ok(Vec::new());
    }
    let mut places = survey(arena, nodes, chains)?;
    solve_zones(arena, &mut places, chains)?;

    let mut paths: Vec<Id> = Vec::with_capacity(nodes.len());
    for (index, place) in places.iter().enumerate() {
        let mut rhs = Sequence::new();
        if let Some(key) = if place.is_key { Some(index as u32) } else { place.top } {
            let zone_above = |key: u32| places[places[key as usize].peak as usize].top;
            if let Some(above) = zone_above(key) {
                rhs.extend(zone_above(above).map(|light| paths[light as usize]));
                cross_zone(&places, above, &mut rhs);
            }
            cross_zone(&places, key, &mut rhs);
        }
        if !place.is_key {
            rhs.push(place.chain);
        }
        paths.push(arena.join(&rhs)?);
    }
    Ok(paths)
}

/// Finds the keys, tops and peaks, and makes the chains.
fn survey(arena: &mut Arena, nodes: &[Node], chains: &mut Vec<Id>) -> Result<Vec<Place>, Error> {
    let mut children = vec![0u8; nodes.len()];
    for parent in nodes.iter().filter_map(|node| node.parent) {
        children[parent as usize] = children[parent as usize].saturating_add(1);
    }
    let mut places: Vec<Place> = Vec::with_capacity(nodes.len());
    let mut depths: Vec<u64> = Vec::with_capacity(nodes.len());
    for (index, node) in nodes.iter().enumerate() {
        let (top, chain) = match node.parent.map(|parent| places[parent as usize]) {
            Some(parent) if !parent.is_key => {
                let chain = arena.join(&[parent.chain, node.label])?;
                chains.push(chain);
                (parent.top, chain)
            }
            _ => (node.parent, node.label),
        };
        let depth = top.map_or(0, |top| depths[top as usize]) + arena.weight(chain);
        let peak = match top {
            Some(top) if depths[top as usize].ilog2() == depth.ilog2() => places[top as usize].peak,
            _ => index as u32,
        };
        depths.push(depth);
        places.push(Place { is_key: children[index] != 1, top, chain, peak, from_peak: None });
    }
    Ok(places)
}

/// Sets `from_peak` for the keys that are neither the peak nor a leaf of their zone.
fn solve_zones(arena: &mut Arena, places: &mut [Place], chains: &mut Vec<Id>) -> Result<(), Error> {
    let mut is_inner = vec![false; places.len()];
    for (index, place) in places.iter().enumerate() {
        if let Some(top) = place.top.filter(|_| place.is_key && place.peak != index as u32) {
            is_inner[top as usize] = top != place.peak;
        }
    }
    let inner = || (0..is_inner.len()).filter(|&index| is_inner[index]);
    let mut numbers = vec![None; places.len()];
    let mut nodes = Vec::new();
    for index in inner() {
        let Place { top, chain, .. } = places[index];
        numbers[index] = Some(nodes.len() as u32);
        nodes.push(Node { parent: top.and_then(|top| numbers[top as usize]), label: chain });
    }
    for (index, path) in inner().zip(with_heavy_chains(arena, &nodes, chains)?) {
        places[index].from_peak = Some(path);
    }
    Ok(())
}

/// Appends the path from the top of the peak of `key` to `key`.
fn cross_zone(places: &[Place], key: u32, rhs: &mut Sequence) {
    let place = places[key as usize];
    if place.peak != key {
        rhs.push(places[place.peak as usize].chain);
        rhs.extend(place.top.and_then(|top| places[top as usize].from_peak));
    }
    rhs.push(place.chain);
}
