//! Substrings: find the first phrase in each layer, and walk on.

use succinct_child::kernel::{LANES, Routine, Simd};

use super::Engine;
use crate::layer::{Search, with_encoding};
use crate::pool::Pool;

/// Copies have a fixed width, and so may write this far past their end.
const SLACK: usize = 2 * LANES;
/// Up to this length, a substring is put together on the stack.
const SHORT: usize = 192;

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
            return copy_letters::<false>(
                simd,
                &engine.pool,
                request.position,
                request.count,
                request.out,
            );
        };
        for layer in upper {
            request.depth += 1;
            request = with_encoding!(layer, layer => walk_upper(simd, engine, layer, request))?;
        }
        with_encoding!(last, layer => match engine.pool.is_plain() {
            true => walk_last::<true>(simd, &engine.pool, layer, request),
            false => walk_last::<false>(simd, &engine.pool, layer, request),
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

#[inline(always)]
fn walk_last<const PLAIN: bool>(
    simd: impl Simd,
    pool: &Pool,
    layer: &impl Search,
    Request { mut position, mut count, mut out, .. }: Request,
) -> Option<()> {
    let mut phrase = layer.find(simd, position)?;
    loop {
        let (length, current, next) = layer.step(phrase, position)?;
        let part = Some(length.min(count as u64) as usize).filter(|&part| part > 0)?;
        copy_letters::<PLAIN>(simd, pool, layer.follow(current, position)?, part, out)?;
        if part == count {
            return Some(());
        }
        (phrase, position) = (next, position.wrapping_add(length));
        (count, out) = (count - part, out.get_mut(part..)?);
    }
}

/// Copies at least one letter, from one region of the pool.
#[inline(always)]
fn copy_letters<const PLAIN: bool>(
    simd: impl Simd,
    pool: &Pool,
    position: u64,
    count: usize,
    out: &mut [u8],
) -> Option<()> {
    let region = pool.region(position);
    let mut done = 0;
    loop {
        let block = out.get_mut(done..)?.first_chunk_mut::<SLACK>()?;
        let from = position.wrapping_add(done as u64);
        if PLAIN {
            *block = *pool.plain().window(from)?;
        } else {
            let (halves, _) = block.as_chunks_mut();
            [halves[0], halves[1]] = region.letters(simd, from)?;
        }
        done += SLACK;
        if done >= count {
            return Some(());
        }
    }
}
