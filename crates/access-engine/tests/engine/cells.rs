//! The upper bound's structure in the lower bound's model.

use std::collections::HashSet;

use access_engine::{CellLayout, Counts, Footprint, PackedAccess, Space};
use grammar_core::testing::{config, strategies};
use lowerbound_gen::{Certificate, Instance, run_protocol};
use proptest::prelude::*;

use crate::inputs::{hard_instances, repeated};
use crate::{places, small_space};

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn cells_give_the_text(
        grammar in prop_oneof![strategies::any_grammar(), strategies::short_grammar().prop_map(|it| repeated(&it))],
        space in small_space(),
    ) {
        let text = PackedAccess::new(&grammar, space).unwrap();
        let layout = text.to_cells();
        prop_assert!(layout.cells().len() <= text.size_in_bytes() / 8 + 8);
        for position in places(text.len(), 20).into_iter().chain([text.len()]) {
            let mut probed = HashSet::new();
            let answer = CellLayout::get(position, &mut |address| {
                assert!(probed.insert(address));
                Some(layout.cells()[address as usize])
            });
            prop_assert_eq!(answer, grammar.descend(grammar.start(), position));
            let mut counts = Counts::default();
            text.get_probed(position, &mut counts);
            // The constants, and for the packed text the header of its one leaf.
            let more = if text.tau().is_some() { 6 } else { 8 };
            prop_assert!(probed.len() as u64 <= counts.words + more);
            // Nothing is known but through the cells, so each of them is needed.
            for withheld in probed {
                let mut probe = |at| (at != withheld).then(|| layout.cells()[at as usize]);
                prop_assert_eq!(CellLayout::get(position, &mut probe), None);
            }
        }
    }
}

#[test]
fn the_reduction_runs_on_the_engine() {
    let layout = |instance: &Instance| {
        let text = PackedAccess::new(&instance.grammar(), Space::Tau(4.0)).unwrap();
        assert!(text.height() > 1);
        text.to_cells()
    };
    for instance in hard_instances() {
        let (shape, own) = (instance.shape(), layout(&instance));
        let other = layout(&Instance::random(shape, 2));
        for (query, meets) in
            [(instance.disjoint_query(1), false), (instance.intersecting_query(1), true)]
        {
            let query = query.unwrap();
            let certificate = Certificate::new(&own, shape, &query).unwrap();
            assert_eq!((certificate.answer(&own), certificate.answer(&other)), (Some(meets), None));
            assert_eq!(run_protocol(&own, shape, &query, 1).unwrap().intersects, meets);
        }
    }
}
