//! A file on a server as a source of bytes: checked answers, retries, and many ranges at once.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;
use std::time::Duration;

use layered_index::Source;
use ureq::Body;
use ureq::http::Response;

use crate::client::CONNECTIONS;
use crate::fault::Fault;
use crate::target::{Target, header};
use crate::url;

/// The first request, which also tells the size, is for as much as an index reads first.
const FIRST: u64 = 64 << 10;
/// The start of an index has a checksum that covers all of it.
const HEAD: usize = 16;
/// The waits double, and take 3 s in all. A timeout counts as two tries.
const TRIES: u32 = 5;
const FIRST_WAIT: Duration = Duration::from_millis(200);
const LONGEST_WAIT: Duration = Duration::from_secs(10);
/// A try that brought this much before it failed does not count.
const PROGRESS: usize = 64 << 10;

pub(crate) struct Object {
    name: String,
    target: Target,
    version: Version,
    head: Vec<u8>,
    /// Whether the version alone would show that the file was replaced. Until then, its head is
    /// asked for again with each step.
    is_settled: AtomicBool,
    /// The threads that all callers have started.
    helpers: AtomicUsize,
}

/// What an answer says of the file.
struct Version {
    size: Option<u64>,
    tag: Option<String>,
    time: Option<String>,
    /// A tag is often made of the time, which tells nothing within its own second.
    is_telling: bool,
}

impl Version {
    /// Also where the body starts, unless it is the whole file.
    fn of(response: &Response<Body>) -> Result<(Self, Option<u64>), Fault> {
        let get = |name| header(response, name);
        if get("content-encoding")
            .is_some_and(|coding| !["", "identity", "aws-chunked"].contains(&coding))
        {
            return Err(Fault::unusable(
                "the server compresses the file, so its ranges are of no use",
            ));
        }
        let range = || {
            let (span, size) = get("content-range")?.strip_prefix("bytes ")?.split_once('/')?;
            Some((size.parse().ok()?, span.split_once('-')?.0.parse().ok()?))
        };
        let (size, start) = match response.status().as_u16() {
            // Some servers give a part the status of the whole.
            200 if range().is_none() => (response.body().content_length(), None),
            200 | 206 => {
                range().map(|(size, start)| (Some(size), Some(start))).ok_or_else(|| {
                    Fault::unusable("the server sent a part without its place or the file's size")
                })?
            }
            _ => (Some(0), Some(0)),
        };
        let (tag, time) = (get("etag"), get("last-modified"));
        let is_telling = if time.is_some() { time != get("date") } else { tag.is_some() };
        Ok((Self { size, tag: tag.map(Into::into), time: time.map(Into::into), is_telling }, start))
    }

    fn differs(&self, other: &Self) -> bool {
        fn differs<T: PartialEq>(a: &Option<T>, b: &Option<T>) -> Option<bool> {
            Some(a.as_ref()? != b.as_ref()?)
        }
        differs(&self.size, &other.size) == Some(true)
            || differs(&self.tag, &other.tag).or(differs(&self.time, &other.time)) == Some(true)
    }
}

fn replaced() -> Fault {
    Fault::unusable(
        "the file was replaced or changed on the server while it was read; open it again",
    )
}

fn cut_short() -> Fault {
    io::Error::from(ErrorKind::UnexpectedEof).into()
}

/// No index starts with `<`.
fn refuse_page(start: &[u8]) -> Result<(), Fault> {
    match start.strip_prefix("\u{feff}".as_bytes()).unwrap_or(start).trim_ascii_start() {
        [b'<', ..] => Err(Fault::unusable(
            "the server sent a web page (HTML), perhaps a login page, in place of the file",
        )),
        _ => Ok(()),
    }
}

/// Tries again after a growing wait, as long as that may help and is `wanted`.
fn patiently<T>(
    is_wanted: impl Fn() -> bool,
    mut attempt: impl FnMut() -> Result<T, Fault>,
) -> Result<T, Fault> {
    let (mut tries, mut spent) = (0, 0);
    loop {
        let mut fault = match attempt() {
            Ok(value) => return Ok(value),
            Err(fault) => fault,
        };
        (tries, spent) = (tries + 1, spent + 1 + u32::from(fault.kind == ErrorKind::TimedOut));
        match fault.wait {
            Some(least) if spent < TRIES && is_wanted() => {
                thread::sleep(least.clamp(FIRST_WAIT * (1 << (tries - 1)), LONGEST_WAIT));
            }
            Some(_) => {
                fault.text += &format!(" (tried {tries} times)");
                return Err(fault);
            }
            None => return Err(fault),
        }
    }
}

impl Object {
    /// Also gives its first bytes: all, up to `most_whole`, from a server that ignores `Range`.
    pub(crate) fn open(url: &str, most_whole: u64) -> io::Result<(Self, Vec<u8>)> {
        let (name, most_whole) = (url::shown(url), most_whole.max(FIRST));
        let target = Target::new(url).map_err(|fault| fault.of(&name))?;
        let first = patiently(
            || true,
            || {
                let response = target.get(0..FIRST)?;
                let ((mut version, start), mut bytes) = (Version::of(&response)?, Vec::new());
                let is_too_large = |size| start.is_none() && size > most_whole;
                let most = match version.size {
                    Some(size) if start.is_some() || is_too_large(size) => size.min(FIRST),
                    _ => most_whole + 1,
                };
                // Reading up to the end is what gives the connection back.
                let mut body = response.into_body().into_reader();
                body.by_ref().take(most).read_to_end(&mut bytes)?;
                body.read_exact(&mut [0]).ok();
                refuse_page(&bytes)?;
                let size = *version.size.get_or_insert(bytes.len() as u64);
                if is_too_large(size) {
                    return Err(Fault::unusable(format!(
                        "the server ignores Range requests, and the file is too large to read whole \
                     (over {most_whole} bytes, a quarter of the memory limit); download it first"
                    )));
                } else if start.is_some_and(|start| start > 0) {
                    return Err(misplaced());
                }
                if bytes.len() as u64 >= size.min(HEAD as u64) {
                    Ok((version, bytes))
                } else {
                    Err(cut_short())
                }
            },
        );
        let (version, bytes) = first.map_err(|fault| fault.of(&name))?;
        let (head, is_settled) =
            (bytes[..bytes.len().min(HEAD)].to_vec(), version.is_telling.into());
        Ok((Self { name, target, version, head, is_settled, helpers: AtomicUsize::new(0) }, bytes))
    }

    /// Fills the buffer. Tells whether the version in the answer was telling.
    fn fetch(
        &self,
        offset: u64,
        buffer: &mut [u8],
        is_wanted: impl Fn() -> bool,
    ) -> Result<bool, Fault> {
        let (mut done, mut is_telling) = (0, false);
        while done < buffer.len() {
            patiently(&is_wanted, || {
                let (before, range) = (done, offset + done as u64..offset + buffer.len() as u64);
                let mut body = self.answer(range, &mut is_telling)?;
                // Reading up to the end is what gives the connection back.
                loop {
                    let rest = if done < buffer.len() { &mut buffer[done..] } else { &mut [0] };
                    match body.read(rest) {
                        _ if done == buffer.len() => return Ok(()),
                        Ok(count @ 1..) => done += count,
                        _ if done - before >= PROGRESS => return Ok(()),
                        Ok(0) => return Err(cut_short()),
                        Err(error) => return Err(error.into()),
                    }
                }
            })?;
        }
        Ok(is_telling)
    }

    /// The body of an answer that starts with this range of the same file.
    fn answer(&self, range: Range<u64>, is_telling: &mut bool) -> Result<impl Read + use<>, Fault> {
        let response = self.target.get(range.clone())?;
        let (version, start) = Version::of(&response)?;
        let mut body = response.into_body().into_reader();
        if start.is_none() {
            let mut first = Vec::new();
            body.by_ref().take(1024).read_to_end(&mut first)?;
            refuse_page(&first)?;
        }
        *is_telling = version.is_telling;
        match start {
            _ if version.differs(&self.version) => Err(replaced()),
            Some(start) if start == range.start => Ok(body),
            Some(_) => Err(misplaced()),
            None => {
                Err(Fault::passing(ErrorKind::InvalidData, "the server now ignores Range requests"))
            }
        }
    }

    fn confirm(&self) -> Result<(), Fault> {
        let mut head = vec![0; self.head.len()];
        let is_telling = self.fetch(0, &mut head, || true)?;
        (head == self.head).then(|| self.is_settled.store(is_telling, Relaxed)).ok_or_else(replaced)
    }
}

fn misplaced() -> Fault {
    Fault::unusable("the server sent another range than was asked for")
}

impl Source for Object {
    fn size(&self) -> io::Result<u64> {
        Ok(self.version.size.expect("opening has found it"))
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.read_many(&mut [(offset, buffer)])
    }

    fn read_many(&self, reads: &mut [(u64, &mut [u8])]) -> io::Result<()> {
        let confirmation = (!self.is_settled.load(Relaxed)).then_some(None);
        let count = reads.len() + confirmation.iter().len();
        let (jobs, fault) =
            (Mutex::new(reads.iter_mut().map(Some).chain(confirmation)), OnceLock::new());
        let is_wanted = || fault.get().is_none();
        let next = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = || {
            while let Some(job) = next().filter(|_| is_wanted()) {
                let done = match job {
                    Some((offset, buffer)) => self.fetch(*offset, buffer, is_wanted).map(drop),
                    None => self.confirm(),
                };
                done.unwrap_or_else(|found| drop(fault.set(found)));
            }
        };
        // Each caller gets a few, however many the others have.
        let share = |busy: usize| {
            count.saturating_sub(1).min((CONNECTIONS - 1).saturating_sub(busy).max(3))
        };
        let helpers = share(self.helpers.update(Relaxed, Relaxed, |busy| busy + share(busy)));
        thread::scope(|scope| {
            // If the system refuses a thread, the others do its work.
            (0..helpers).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, work)));
            work();
        });
        self.helpers.fetch_sub(helpers, Relaxed);
        fault.into_inner().map_or(Ok(()), |fault| Err(fault.of(&self.name)))
    }
}
