//! The baseline for cold reads: the text in BGZF, read by `noodles-bgzf`.

use std::cell::RefCell;
use std::io::{Cursor, Read, Write};

use noodles_bgzf::gzi;
use noodles_bgzf::io::{Reader, Writer};
use rayon::prelude::*;

use crate::workload::Text;

/// The letters that `bgzip` puts in a block.
const BLOCK: usize = 0xff00;

/// A compressed text with its index. Both are in memory, which spares it every system call.
pub struct Bgzf {
    reader: RefCell<Reader<Cursor<Vec<u8>>>>,
    index: gzi::Index,
    length: u64,
}

impl Bgzf {
    /// Compresses at the default level.
    pub fn new(text: &[u8]) -> Self {
        let compress = |block: &[u8]| {
            let mut writer = Writer::new(Vec::new());
            writer.write_all(block).and_then(|()| writer.flush()).expect("a block is written");
            writer.into_inner()
        };
        let blocks: Vec<Vec<u8>> = text.par_chunks(BLOCK).map(compress).collect();
        let (mut file, mut starts) = (Vec::new(), Vec::new());
        for (number, block) in blocks.iter().enumerate() {
            starts.extend((number > 0).then_some((file.len() as u64, (number * BLOCK) as u64)));
            file.extend(block);
        }
        let reader = Reader::new(Cursor::new(file));
        Self { reader: reader.into(), index: starts.into(), length: text.len() as u64 }
    }

    /// The bytes of the file, without its index.
    pub fn size(&self) -> u64 {
        self.reader.borrow().get_ref().get_ref().len() as u64
    }
}

impl Text for Bgzf {
    fn length(&self) -> u64 {
        self.length
    }

    fn byte(&self, position: u64) -> u8 {
        let mut byte = [0];
        self.range(position, &mut byte);
        byte[0]
    }

    fn bytes(&self, positions: &[u64], out: &mut [u8]) {
        out.iter_mut().zip(positions).for_each(|(byte, &position)| *byte = self.byte(position));
    }

    fn range(&self, start: u64, out: &mut [u8]) {
        let mut reader = self.reader.borrow_mut();
        reader.seek_by_uncompressed_position(&self.index, start).expect("in range");
        reader.read_exact(out).expect("in range");
    }
}
