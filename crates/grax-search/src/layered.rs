//! Searching a part of a file by the marks of its segment.

use std::ops::Range;

use layered_index::Layers;
use memchr::memchr_iter;

use crate::error::{Error, Stop};
use crate::marks::{Cut, Marks, NEAR};
use crate::options::Options;
use crate::pattern::Pattern;
use crate::report::Report;
use crate::walk::{choose_depth, most_gathered};

/// Fetching a line takes about as long as decoding and searching this many bytes.
const LINE_COST: u64 = 400;

pub(crate) struct Marked {
    selected: Marks,
    /// With every line marked, so that a rank is a line's number.
    numbered: Option<Marks>,
    /// The longest line that is read at the border of a part.
    reach: u64,
}

/// A part of a file, cut at its first and last newline.
pub(crate) struct Part {
    head: Vec<u8>,
    cuts: Option<[Cut; 2]>,
    tail: Vec<u8>,
}

impl Marked {
    /// Marks a segment on the current rayon pool, unless decoding the `parts` of it is quicker.
    pub(crate) fn new(
        layers: &Layers,
        parts: &[Range<u64>],
        mut memory: u64,
        pattern: &Pattern,
        options: &Options,
    ) -> Result<Option<Self>, Error> {
        let wanted = parts.iter().map(|part| part.end - part.start).fold(0, u64::saturating_add);
        memory /= 1 + u64::from(options.line_numbers);
        let Some(depth) = choose_depth(layers, wanted, memory) else { return Ok(None) };
        let select =
            |text: &[u8], take: &mut dyn FnMut(usize)| pattern.select(text, options.invert, take);
        let mut borders = Vec::from_iter(parts.iter().flat_map(|part| [part.start, part.end]));
        borders.sort_unstable();
        let borders = options.count_only.then_some(&borders[..]);
        let Some(selected) = Marks::new(layers, depth, wanted, memory, &select, borders)? else {
            return Ok(None);
        };
        let reach = if options.count_only { NEAR } else { most_gathered(memory) };
        if !options.line_numbers {
            return Ok(Some(Self { selected, numbered: None, reach }));
        }
        let all = |text: &[u8], take: &mut dyn FnMut(usize)| {
            memchr_iter(b'\n', text).for_each(|newline| take(newline + 1));
        };
        // These lines have been gathered once, so they are not too long.
        let numbered = Marks::new(layers, depth, u64::MAX, memory, &all, None)?;
        Ok(numbered.map(|numbered| Self { selected, numbered: Some(numbered), reach }))
    }

    /// One of the parts, unless so many of its lines are wanted that decoding it is quicker.
    pub(crate) fn part(&self, range: Range<u64>, options: &Options) -> Option<Part> {
        let (text, mut head, mut tail) = (self.selected.text(), Vec::new(), Vec::new());
        let length = range.end - range.start;
        let reach = length.min(self.reach);
        let cuts = match text.head(range.start..range.start + reach, &mut head) {
            Some(first) => Some([first, text.tail(range.end - reach..range.end, &mut tail)?]),
            None if reach < length => return None,
            None => None,
        };
        let count = cuts.map_or(0, |[first, last]| last.rank - first.rank);
        let lines = count.min(options.max_count.unwrap_or(u64::MAX));
        let each = options.before.saturating_add(options.after).saturating_add(1);
        let cost = lines.saturating_mul(each).saturating_mul(LINE_COST);
        (options.count_only || cost <= length).then_some(Part { head, cuts, tail })
    }

    pub(crate) fn report(&self, part: &Part, report: &mut Report) -> Result<(), Stop> {
        report.unsearched(&part.head)?;
        match part.cuts {
            None => {}
            Some([first, last]) if report.options.count_only => {
                report.count(last.rank - first.rank)
            }
            Some([first, last]) => {
                let (text, mut done, mut line) = (self.selected.text(), first.position, Vec::new());
                for rank in first.rank..last.rank {
                    if report.room() == 0 {
                        break;
                    }
                    let end = text.select(rank, &mut line);
                    let start = self.line_before(done..end, &mut line);
                    self.report_others(done..start, report)?;
                    report.selected(&line)?;
                    done = end;
                }
                self.report_others(done..last.position, report)?;
            }
        }
        report.unsearched(&part.tail)
    }

    /// Reads the last of some whole lines, which follow a newline. Returns its start.
    fn line_before(&self, lines: Range<u64>, line: &mut Vec<u8>) -> u64 {
        line.clear();
        let cut = self.selected.text().tail(lines.start - 1..lines.end - 1, line);
        line.push(b'\n');
        cut.map_or(lines.start, |cut| cut.position)
    }

    /// Reports whole lines that are not selected, and reads only those that may be context.
    fn report_others(&self, mut lines: Range<u64>, report: &mut Report) -> Result<(), Stop> {
        let (text, mut line) = (self.selected.text(), Vec::new());
        while report.owes_context()
            && let Some(cut) = text.head(lines.clone(), &mut line)
        {
            report.others(&line)?;
            line.clear();
            lines.start = cut.position;
        }
        let mut before = Vec::new();
        while !lines.is_empty()
            && report.room() > 0
            && (before.len() as u64) < report.options.before
        {
            lines.end = self.line_before(lines.clone(), &mut line);
            before.push(line.clone());
        }
        if !lines.is_empty() {
            let mut number = |start: u64| {
                let cut = self
                    .numbered
                    .as_ref()
                    .and_then(|all| all.text().head(start - 1..start, &mut line));
                cut.map_or(0, |cut| cut.rank)
            };
            report.skip(number(lines.end) - number(lines.start), lines.end - lines.start);
        }
        before.iter().rev().try_for_each(|line| report.others(line))
    }
}
