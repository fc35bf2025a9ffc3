//! The features of GFF3 and GTF.
//!
//! Only what places and names a feature is read. So a file that a strict parser would refuse for
//! its other columns, or that went through a spreadsheet, still gives its regions.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use super::cells::Cells;
use super::line::BedLine;
use super::reader::is_filler;
use crate::error::{Error, excerpt};
use crate::escape::Escaped;
use crate::fasta::region::Region;
use crate::read::sample::Sample;

/// A feature of a GFF3 or GTF file, with positions as BED has them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Annotation {
    /// The name of its record.
    pub record: Vec<u8>,
    /// Its type, such as `gene`.
    pub kind: Vec<u8>,
    /// Its `Name` or `ID`, in GTF that of its gene or transcript, or else its type.
    pub name: Vec<u8>,
    /// `+`, `-`, `.` or `?`.
    pub strand: u8,
    /// Its parts in the order of the record, counted from 0. Only [joining](Self::join) gives several.
    pub blocks: Vec<Range<u64>>,
    /// The transcripts of an exon or a CDS. For others, the `ID` that the lines of one feature share.
    groups: Vec<Vec<u8>>,
    is_part: bool,
}

impl Annotation {
    /// From the start of its first block to the end of its last.
    pub fn place(&self) -> BedLine<'_> {
        let start = self.blocks.first().map_or(0, |block| block.start);
        let end = self.blocks.iter().map(|block| block.end).max().unwrap_or(0);
        BedLine { name: &self.record, start, end }
    }

    /// Its blocks in the record of `region`, which is that of its place.
    pub fn parts(&self, region: &Region) -> Vec<Region> {
        let part = |block: &Range<u64>| {
            Region::within(region.record.clone(), block.start, Some(block.end.max(block.start)))
        };
        self.blocks.iter().map(part).collect()
    }

    /// Joins the exons, or the CDS, of each transcript under its name, and other lines with one `ID`.
    /// The order is that of their first lines.
    pub fn join(features: Vec<Self>) -> Vec<Self> {
        let (mut joined, mut places) = (Vec::<Self>::new(), HashMap::new());
        for feature in features {
            for group in &feature.groups {
                let key =
                    (feature.record.clone(), feature.kind.clone(), feature.strand, group.clone());
                let place = *places.entry(key).or_insert_with(|| {
                    let name = if feature.is_part { group } else { &feature.name }.clone();
                    joined.push(Self { name, blocks: Vec::new(), ..feature.clone() });
                    joined.len() - 1
                });
                joined[place].blocks.extend_from_slice(&feature.blocks);
            }
            joined.extend(feature.groups.is_empty().then_some(feature));
        }
        joined.iter_mut().for_each(|feature| feature.blocks.sort_by_key(|block| block.start));
        joined
    }
}

/// Reads the lines of one GFF3 or GTF file, in order.
#[derive(Debug)]
pub struct GffReader<'a> {
    sample: Sample<'a>,
    kinds: BTreeSet<Vec<u8>>,
    /// Whether the lines are sequences, after `##FASTA` or a header.
    is_fasta: bool,
}

impl<'a> GffReader<'a> {
    /// A reader for a file about these records. Their names settle whether a `%` is an escape.
    pub fn new(sample: Sample<'a>) -> Self {
        Self { sample, kinds: BTreeSet::new(), is_fasta: false }
    }

    /// The types of the features so far.
    pub fn kinds(&self) -> impl Iterator<Item = &[u8]> {
        self.kinds.iter().map(Vec::as_slice)
    }

    /// The feature on the next line, or `None` for a comment, a row of titles or a sequence.
    pub fn read(&mut self, line: &[u8]) -> Result<Option<Annotation>, Error> {
        let start = line.trim_ascii_start();
        let start = start.strip_prefix(b"\"").unwrap_or(start);
        // Files that were joined with `cat` go on after their sequences.
        self.is_fasta = !start.starts_with(b"##gff-version")
            && (self.is_fasta || start.starts_with(b"##FASTA") || start.starts_with(b">"));
        if start.starts_with(b"#") || self.is_fasta {
            return Ok(None);
        }
        let ways = || Cells::of(line, true).filter(|cells| cells.filled() >= 7);
        match ways().find(|cells| cells.position(3).and(cells.position(4)).is_ok()) {
            Some(cells) => self.feature(&cells).map(Some),
            None if is_filler(line) || ways().any(|cells| is_titles(&cells)) => Ok(None),
            None => Err(Error::Bed(ways().next().and_then(bad_position).unwrap_or_else(|| {
                let line = excerpt(line.trim_ascii());
                format!("expected the nine columns of GFF3 or GTF, but found `{}`", Escaped(&line))
            }))),
        }
    }

    fn feature(&mut self, cells: &Cells) -> Result<Annotation, Error> {
        let [first, last] = [3, 4].map(|column| cells.position(column).unwrap_or(0));
        if first == 0 || first > last {
            let cause = if first == 0 { "GFF counts from 1" } else { "it is after the end" };
            return Err(Error::Bed(format!("the start {first} cannot be right: {cause}")));
        }
        let &[strand @ (b'+' | b'-' | b'.' | b'?')] = cells.text(6) else {
            let strand = excerpt(cells.text(6));
            return Err(Error::Bed(format!(
                "the strand `{}` is not +, -, . or ?",
                Escaped(&strand)
            )));
        };
        let (kind, attributes) = (cells.text(2).to_vec(), cells.rest(8));
        let value = |keys: &[&str]| keys.iter().find_map(|key| attribute(&attributes, key));
        let name = match &kind[..] {
            b"gene" => value(&["Name", "ID", "gene_name", "gene_id"]),
            _ => value(&["Name", "ID", "transcript_id", "gene_name", "gene_id"]),
        };
        let is_part = [&b"exon"[..], b"CDS"].iter().any(|part| kind.eq_ignore_ascii_case(part));
        let parents = value(&["Parent", "transcript_id"]).filter(|_| is_part);
        let groups = parents.or_else(|| value(&["ID"])).into_iter();
        let mut record = cells.text(0).to_vec();
        let is_unknown = |name| matches!(self.sample.record(name), Err(Error::UnknownRecord(_)));
        if record.contains(&b'%') && is_unknown(&record) {
            record = decode(&record);
        }
        self.kinds.insert(kind.clone());
        Ok(Annotation {
            record,
            name: name.map_or_else(|| kind.clone(), decode),
            groups: groups.flat_map(|list| list.split(|&byte| byte == b',')).map(decode).collect(),
            blocks: Vec::from_iter(Some(first - 1..last)),
            is_part: parents.is_some(),
            kind,
            strand,
        })
    }
}

/// The header row that pandas or R adds.
fn is_titles(cells: &Cells) -> bool {
    cells.text(3).eq_ignore_ascii_case(b"start") && cells.text(4).eq_ignore_ascii_case(b"end")
}

fn bad_position(cells: Cells) -> Option<String> {
    [("start", 3), ("end", 4)].into_iter().find_map(|(what, column)| {
        let cause = cells.position(column).err()?;
        Some(format!("the {what} `{}` {cause}", Escaped(&excerpt(cells.text(column)))))
    })
}

/// The value after `key=` or `key `, unless it is empty.
fn attribute<'a>(attributes: &'a [u8], key: &str) -> Option<&'a [u8]> {
    attributes.split(|&byte| byte == b';').find_map(|pair| {
        match unquote(pair)?.strip_prefix(key.as_bytes())? {
            [b'=' | b' ', value @ ..] => unquote(value),
            _ => None,
        }
    })
}

/// A spreadsheet adds quotes, and doubles those that were there.
fn unquote(text: &[u8]) -> Option<&[u8]> {
    let is_kept = |byte: &u8| !b"\" \t".contains(byte);
    Some(&text[text.iter().position(is_kept)?..=text.iter().rposition(is_kept)?])
}

/// Undoes `%XX`, but for control characters, which would break a header.
fn decode(mut text: &[u8]) -> Vec<u8> {
    let mut plain = Vec::with_capacity(text.len());
    while let Some((&byte, rest)) = text.split_first() {
        let digit = |at: usize| char::from(*rest.get(at)?).to_digit(16);
        let code = digit(0).zip(digit(1)).map(|(high, low)| (16 * high + low) as u8);
        let code = code.filter(|code| byte == b'%' && !code.is_ascii_control());
        plain.push(code.unwrap_or(byte));
        text = &rest[if code.is_some() { 2 } else { 0 }..];
    }
    plain
}
