//! RePair (Larsson and Moffat) over strings of numbers, in linear time and without hashing.
//!
//! All occurrences of a pair arise in one step: the one that makes its younger symbol. So each
//! pair's list of positions is written once, and entries that die are skipped when it is read.
//! Counts only fall, so a pair waits in the queue under an old count and moves when it comes up.

use std::mem::take;

use crate::Error;
use crate::strings::Strings;

/// The most items, strings included, and the largest alphabet. There are fewer new symbols than
/// half the items and fewer pairs than 3/2 of them, so both stay below the marks here.
pub(crate) const MAX_LENGTH: usize = (1 << 31) - 1;

const NONE: u32 = u32::MAX;
/// The symbol on both sides of each string, which is in no pair.
pub(crate) const BORDER: u32 = u32::MAX;
/// The symbol of a cell that a replacement has emptied.
const GAP: u32 = u32::MAX - 1;

/// Strings in which no pair occurs twice without overlap.
pub(crate) struct Paired {
    /// The children of each new symbol. Their numbers follow the alphabet's.
    pub(crate) rules: Vec<[u32; 2]>,
    pub(crate) strings: Strings<u32>,
}

/// Strings over `alphabet` in one row, with a border on both sides of each.
pub(crate) fn join<T: Copy + Into<u32>>(
    strings: Strings<T>,
    alphabet: usize,
) -> Result<Vec<u32>, Error> {
    let length = strings.items().len() + strings.len();
    if alphabet.max(length) > MAX_LENGTH {
        return Err(Error::TooMuchContent);
    }
    let mut symbols = Vec::with_capacity(length + 1);
    symbols.push(BORDER);
    for string in strings.iter() {
        symbols.extend(string.iter().map(|&item| item.into()).chain([BORDER]));
    }
    Ok(symbols)
}

/// Replaces a most frequent pair by a new symbol until none repeats. The [joined](join) `symbols`
/// are of the `alphabet`, or of the `rules` so far.
pub(crate) fn pair_up(symbols: Vec<u32>, alphabet: usize, mut rules: Vec<[u32; 2]>) -> Paired {
    let mut state = State::new(symbols, alphabet + rules.len());
    let mut round = Vec::new();
    for count in (2..state.queue.len()).rev() {
        // Older pairs go first, so ties give balanced rules instead of one chain.
        while state.queue[count] != 0 {
            let mut link = take(&mut state.queue[count]);
            while let Some(pair) = link.checked_sub(1) {
                round.push(pair);
                link = state.pairs[pair as usize].next;
            }
            while let Some(pair) = round.pop() {
                if state.recount(pair) == count {
                    rules.push(state.replace(pair, (alphabet + rules.len()) as u32));
                } else {
                    state.enqueue(pair);
                }
            }
        }
    }
    let mut strings = Strings::new();
    for cell in &state.cells[1..] {
        match cell.symbol {
            GAP => {}
            BORDER => strings.end_string(),
            symbol => strings.push_item(symbol),
        }
    }
    Paired { rules, strings }
}

#[derive(Clone, Copy)]
struct Cell {
    symbol: u32,
    /// The pair that starts here, or `NONE` if it never repeated. At both ends of a gap: its length.
    link: u32,
}

struct Pair {
    /// Its list is `positions[start..start + listed]`, in increasing order.
    start: usize,
    listed: u32,
    /// The number of live entries in the list, overlapping ones too.
    count: u32,
    /// The key for the queue: no less than the number of occurrences that do not overlap.
    bound: u32,
    /// The next pair in its bucket of the queue, plus 1; or 0.
    next: u32,
}

/// The occurrences that share one neighbour, while they are being grouped.
#[derive(Clone, Copy)]
struct Group {
    count: u32,
    pair: u32,
}

const NO_GROUP: Group = Group { count: 0, pair: NONE };

struct State {
    cells: Vec<Cell>,
    pairs: Vec<Pair>,
    positions: Vec<u32>,
    /// For each count, the pair that was queued last under it, plus 1; or 0.
    queue: Vec<u32>,
    /// Scratch space: a group for each symbol, and the new pairs to the left and right of a symbol.
    groups: Vec<Group>,
    sides: [Vec<(u32, u32)>; 2],
}

impl State {
    fn new(symbols: Vec<u32>, alphabet: usize) -> Self {
        let cells = Vec::from_iter(symbols.into_iter().map(|symbol| Cell { symbol, link: NONE }));

        // A counting sort by the left symbol; `register` then groups by the right one.
        let lefts = || {
            let inside = |two: &[Cell]| two[0].symbol != BORDER && two[1].symbol != BORDER;
            (0u32..).zip(cells.windows(2)).filter(move |(_, two)| inside(two))
        };
        let mut ends = vec![0u32; alphabet];
        lefts().for_each(|(_, two)| ends[two[0].symbol as usize] += 1);
        let most = ends.iter().copied().max().unwrap_or(0);
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut sorted = vec![(0, 0); total as usize];
        for (position, two) in lefts() {
            let end = &mut ends[two[0].symbol as usize];
            sorted[*end as usize] = (position, two[1].symbol);
            *end += 1;
        }

        let mut state = Self {
            cells,
            pairs: Vec::new(),
            positions: Vec::new(),
            queue: vec![0; most as usize + 1],
            groups: vec![NO_GROUP; alphabet],
            sides: Default::default(),
        };
        let mut start = 0;
        for end in ends {
            state.register(&sorted[start..end as usize]);
            start = end as usize;
        }
        state
    }

    #[inline]
    fn after(&self, position: usize) -> usize {
        let cell = self.cells[position + 1];
        position + 1 + if cell.symbol == GAP { cell.link as usize } else { 0 }
    }

    #[inline]
    fn before(&self, position: usize) -> usize {
        let cell = self.cells[position - 1];
        position - 1 - if cell.symbol == GAP { cell.link as usize } else { 0 }
    }

    #[inline]
    fn starts(&self, position: usize, pair: u32) -> bool {
        let cell = self.cells[position];
        cell.link == pair && cell.symbol != GAP
    }

    /// Records new pairs that share one symbol, given each position with the other symbol.
    fn register(&mut self, occurrences: &[(u32, u32)]) {
        if occurrences.len() < 2 {
            return;
        }
        for &(_, other) in occurrences {
            self.groups[other as usize].count += 1;
        }
        for &(position, other) in occurrences {
            let Group { count, mut pair } = self.groups[other as usize];
            if count < 2 {
                self.groups[other as usize] = NO_GROUP;
                continue;
            }
            if pair == NONE {
                pair = self.pairs.len() as u32;
                self.groups[other as usize].pair = pair;
                let start = self.positions.len();
                self.positions.resize(start + count as usize, 0);
                self.pairs.push(Pair { start, listed: 0, count, bound: count, next: 0 });
                self.enqueue(pair);
            }
            self.cells[position as usize].link = pair;
            let record = &mut self.pairs[pair as usize];
            self.positions[record.start + record.listed as usize] = position;
            record.listed += 1;
            if record.listed == count {
                self.groups[other as usize] = NO_GROUP;
            }
        }
    }

    fn enqueue(&mut self, pair: u32) {
        let record = &mut self.pairs[pair as usize];
        if record.bound >= 2 {
            record.next = std::mem::replace(&mut self.queue[record.bound as usize], pair + 1);
        }
    }

    /// The number of occurrences that do not overlap, which becomes the pair's bound.
    ///
    /// The list is read only if the count still reaches the bound. Then either the pair is replaced,
    /// or it is `aa`, and is new or has lost an occurrence to a step with `a` that cost as much.
    fn recount(&mut self, pair: u32) -> usize {
        let Pair { start, listed, count, bound, .. } = self.pairs[pair as usize];
        let mut apart = count;
        if count >= bound {
            let (mut kept, mut covered) = (start, 0);
            for index in start..start + listed as usize {
                let position = self.positions[index] as usize;
                if self.starts(position, pair) {
                    self.positions[kept] = position as u32;
                    kept += 1;
                    if position == covered {
                        apart -= 1;
                    } else {
                        covered = self.after(position);
                    }
                }
            }
            self.pairs[pair as usize].listed = count;
        }
        self.pairs[pair as usize].bound = apart;
        apart as usize
    }

    /// Ends the occurrence of whichever pair starts at `position`.
    #[inline]
    fn forget(&mut self, position: usize) {
        let pair = std::mem::replace(&mut self.cells[position].link, NONE);
        if pair != NONE {
            self.pairs[pair as usize].count -= 1;
        }
    }

    /// Replaces a pair that has just been recounted, from left to right, and returns its symbols.
    fn replace(&mut self, pair: u32, symbol: u32) -> [u32; 2] {
        let Pair { start, listed, .. } = self.pairs[pair as usize];
        let first = self.positions[start] as usize;
        let children = [first, self.after(first)].map(|position| self.cells[position].symbol);
        let [mut lefts, mut rights] = take(&mut self.sides);
        for index in start..start + listed as usize {
            let position = self.positions[index] as usize;
            if !self.starts(position, pair) {
                continue;
            }
            let (before, second) = (self.before(position), self.after(position));
            let after = self.after(second);
            self.forget(before);
            self.forget(second);
            self.cells[position] = Cell { symbol, link: NONE };
            let gap = Cell { symbol: GAP, link: (after - position - 1) as u32 };
            for emptied in [position + 1, second, after - 1] {
                self.cells[emptied] = gap;
            }
            let (left, right) = (self.cells[before].symbol, self.cells[after].symbol);
            if left == symbol {
                // The occurrence before this one has just lost its right neighbour.
                rights.pop();
            }
            if left != BORDER {
                lefts.push((before as u32, left));
            }
            if right != BORDER {
                rights.push((position as u32, right));
            }
        }
        self.groups.push(NO_GROUP);
        for side in [&mut lefts, &mut rights] {
            self.register(side);
            side.clear();
        }
        self.sides = [lefts, rights];
        children
    }
}
