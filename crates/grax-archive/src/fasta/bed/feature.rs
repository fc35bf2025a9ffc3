//! A line of a BED file with its optional columns.

use super::line::BedLine;
use crate::error::Error;
use crate::fasta::region::Region;

/// What a line of a BED file says. A column that the line lacks is empty.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Feature<'a> {
    /// Where it lies.
    pub place: BedLine<'a>,
    /// Its own name, from the fourth column.
    pub name: &'a [u8],
    /// The sixth column, where `-` is the reverse strand.
    pub strand: &'a [u8],
    /// How many columns the line has, without empty ones at its end.
    pub columns: usize,
    /// The count, the sizes and the starts of its blocks.
    pub(super) blocks: [&'a [u8]; 3],
}

impl Feature<'_> {
    /// The blocks of BED12, such as the exons of a gene, given the `region` of the feature's place.
    ///
    /// As in bedtools, a line with any other number of columns is one block.
    pub fn blocks(&self, region: &Region) -> Result<Vec<Region>, Error> {
        if self.columns != 12 {
            return Ok(vec![region.clone()]);
        }
        let refuse = |cause: &str| Error::Bed(cause.into());
        let [Some(count), Some(sizes), Some(starts)] = self.blocks.map(numbers) else {
            return Err(refuse("columns 10 to 12 are not the count, sizes and starts of blocks"));
        };
        if count != [sizes.len() as u64] || sizes.len() != starts.len() {
            return Err(refuse("the count of blocks is not that of their sizes and starts"));
        }
        let block = |(size, offset): (u64, u64)| {
            let start = region.start.saturating_add(offset);
            let block =
                Region::within(region.record.clone(), start, Some(start.saturating_add(size)));
            block
                .cut
                .is_none()
                .then_some(block)
                .ok_or_else(|| refuse("a block passes the record's end"))
        };
        sizes.into_iter().zip(starts).map(block).collect()
    }
}

fn numbers(list: &[u8]) -> Option<Vec<u64>> {
    str::from_utf8(list).ok()?.split_terminator(',').map(|word| word.trim().parse().ok()).collect()
}
