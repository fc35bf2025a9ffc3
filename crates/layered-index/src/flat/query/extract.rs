//! Substrings: find the first phrase in each layer, and walk on.

use succinct_child::kernel::{LANES, Routine, Simd};

use super::Engine;
use super::shape::Unrolled;
use crate::flat::layer::fast::FastLayer;
use crate::flat::layer::{Search, with_encoding};
use crate::flat::pool::{Pool, codes};

/// Copies have a fixed width, and so may write this far past their end.
const SLACK: usize = 2 * LANES;
/// Up to this length, a substring is put together on the stack.
const SHORT: usize = 192;

/// With more than this left to copy, later phrases are worth asking for early.
const FAR: usize = 256;

/// `count` bytes of the text at `depth`, for the front of `out`, which has [`SLACK`] to spare.
struct Request<'a> {
    depth: usize,
    position: u64,
    count: usize,
    out: &'a mut [u8],
}

impl Engine {
    /// Fills `out` from the text at `depth`, which is the whole text for 0.
    pub(crate) fn extract(&self, depth: usize, start: u64, out: &mut [u8]) -> Option<()> {
        self.kernel.entry::<Extract, _, _, _>().call(self, (depth, start, out))
    }

    /// Fills `out` from the whole text.
    #[inline(always)]
    pub(crate) fn extract_text(&self, start: u64, out: &mut [u8]) -> Option<()> {
        if out.len() > SHORT {
            return self.extract(0, start, out);
        }
        self.shape.entry::<Short, Whole, _, _>(self.kernel).call(self, (start, out))
    }
}

/// Most short substrings lie in one phrase of each layer, and come straight from the pool.
struct Short;

impl Unrolled<(u64, &mut [u8]), ()> for Short {
    #[inline(always)]
    fn run<const LAYERS: usize, const CODES: u8>(
        simd: impl Simd,
        engine: &Engine,
        layers: &[FastLayer; LAYERS],
        (start, out): (u64, &mut [u8]),
    ) -> Option<()> {
        match copy_short::<CODES>(simd, &engine.pool, layers, start, out) {
            None => engine.extract(0, start, out),
            done => done,
        }
    }
}

/// Gives up unless the substring lies in one phrase of every layer but the last.
#[inline(always)]
fn copy_short<const CODES: u8>(
    simd: impl Simd,
    pool: &Pool,
    layers: &[FastLayer],
    mut position: u64,
    out: &mut [u8],
) -> Option<()> {
    for (depth, layer) in (1..).zip(layers) {
        let first = layer.bucket(position)?;
        layer.shifts().prefetch(simd, first);
        let phrase = layer.compare(simd, first, position)?;
        if layer.step(phrase, position)?.0 < out.len() as u64 {
            (depth == layers.len()).then_some(())?;
            let mut buffer = [0; SHORT + SLACK];
            let request = Request { depth, position, count: out.len(), out: &mut buffer };
            walk_last::<CODES>(simd, pool, layer, phrase, request)?;
            out.copy_from_slice(buffer.get(..out.len())?);
            return Some(());
        }
        position = layer.follow(phrase, position)?;
    }
    (position < pool.split()).then_some(())?;
    let Some(last) = out.len().checked_sub(LANES) else {
        out.copy_from_slice(&pool.first_letters::<CODES>(simd, position)?[..out.len()]);
        return Some(());
    };
    // The last copy overlaps the one before, so that none writes past the end.
    let mut at = 0;
    while at < last {
        *out[at..].first_chunk_mut()? = pool.first_letters::<CODES>(simd, position + at as u64)?;
        at += LANES;
    }
    *out.last_chunk_mut()? = pool.first_letters::<CODES>(simd, position + last as u64)?;
    Some(())
}

struct Whole;

impl Routine<Engine, (u64, &mut [u8]), Option<()>> for Whole {
    #[inline(always)]
    fn run<S: Simd>(_: S, engine: &Engine, (start, out): (u64, &mut [u8])) -> Option<()> {
        engine.extract(0, start, out)
    }
}

struct Extract;

impl Routine<Engine, (usize, u64, &mut [u8]), Option<()>> for Extract {
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, query: (usize, u64, &mut [u8])) -> Option<()> {
        let (depth, mut position, mut out) = query;
        if out.len() > SHORT {
            // The end of the caller's buffer is the slack for the rest of it.
            let count = out.len() - SLACK;
            recurse(simd, engine, Request { depth, position, count, out })?;
            (position, out) = (position + count as u64, &mut out[count..]);
        }
        if !out.is_empty() {
            let mut buffer = [0; SHORT + SLACK];
            Copy::run(
                simd,
                engine,
                Request { depth, position, count: out.len(), out: &mut buffer },
            )?;
            out.copy_from_slice(&buffer[..out.len()]);
        }
        Some(())
    }
}

/// A call through the kernel keeps its CPU features, which plain recursion would lose.
#[inline(always)]
fn recurse(simd: impl Simd, engine: &Engine, request: Request) -> Option<()> {
    simd.kernel().entry::<Copy, _, _, _>().call(engine, request)
}

struct Copy;

impl Routine<Engine, Request<'_>, Option<()>> for Copy {
    #[inline(always)]
    fn run<S: Simd>(simd: S, engine: &Engine, mut request: Request) -> Option<()> {
        let Some((last, upper)) = engine.layers.get(request.depth..)?.split_last() else {
            return engine.pool.copy::<{ codes::ANY }>(
                simd,
                request.position,
                request.count,
                request.out,
            );
        };
        for layer in upper {
            request.depth += 1;
            request = with_encoding!(layer, layer => walk_upper(simd, engine, layer, request))?;
        }
        with_encoding!(last, layer => {
            let (pool, phrase) = (&engine.pool, layer.find(simd, request.position)?);
            match pool.is_plain() {
                true => walk_last::<{ codes::PLAIN }>(simd, pool, layer, phrase, request),
                false => walk_last::<{ codes::ANY }>(simd, pool, layer, phrase, request),
            }
        })
    }
}

/// Copies all phrases but the last, and returns the request for that one to the next layer.
#[inline(always)]
fn walk_upper<'a>(
    simd: impl Simd,
    engine: &Engine,
    layer: &impl Search,
    Request { depth, mut position, mut count, mut out }: Request<'a>,
) -> Option<Request<'a>> {
    let mut phrase = layer.find(simd, position)?;
    loop {
        let (length, current, next) = layer.step(phrase, position)?;
        let target = layer.follow(current, position)?;
        if length >= count as u64 {
            return Some(Request { depth, position: target, count, out });
        }
        let part = Some(length as usize).filter(|&part| part > 0)?;
        recurse(simd, engine, Request { depth, position: target, count: part, out })?;
        (phrase, position) = (next, position.wrapping_add(length));
        (count, out) = (count - part, out.get_mut(part..)?);
    }
}

/// Copies from the pool, starting in `phrase`.
#[inline(always)]
fn walk_last<const CODES: u8>(
    simd: impl Simd,
    pool: &Pool,
    layer: &impl Search,
    mut phrase: u64,
    Request { mut position, mut count, mut out, .. }: Request,
) -> Option<()> {
    loop {
        let (length, current, next) = layer.step(phrase, position)?;
        let part = Some(length.min(count as u64) as usize).filter(|&part| part > 0)?;
        if CODES != codes::PLAIN
            && count > FAR
            && let Some(target) = layer.target_ahead(current, position)
        {
            pool.prefetch_first::<CODES>(simd, target);
        }
        pool.copy::<CODES>(simd, layer.follow(current, position)?, part, out)?;
        if part == count {
            return Some(());
        }
        (phrase, position) = (next, position.wrapping_add(length));
        (count, out) = (count - part, out.get_mut(part..)?);
    }
}
