//! Searches as iterators that own all they need, for callers that cannot take a callback.

use std::borrow::Borrow;
use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Weak};
use std::time::Duration;
use std::{io, process, thread};

use grax_archive::{Archive, InputFile};

use crate::error::Error;
use crate::event::Event;
use crate::options::Options;
use crate::pattern::Pattern;
use crate::search::search;

/// How many items the search may be ahead of its reader.
const LEAD: usize = 256;

/// What a search on another thread finds, in order. An error is its last item.
///
/// The search waits while nobody takes its items. Once this is dropped, it ends at its next item or file.
#[derive(Debug)]
pub struct Lazy<T> {
    receiver: Option<Receiver<Option<Result<T, Error>>>>,
    ready: Option<Result<T, Error>>,
    /// A forked child lacks the thread.
    process: u32,
    _interest: Arc<()>,
}

/// The searching thread's end of a [`Lazy`].
pub(crate) struct Outlet<T> {
    sender: SyncSender<Option<Result<T, Error>>>,
    interest: Weak<()>,
}

impl<T> Outlet<T> {
    /// Hands over an item, if there is one, and breaks if nobody wants more.
    pub(crate) fn offer(&self, item: Option<T>) -> ControlFlow<()> {
        let is_taken = item.is_none_or(|item| self.sender.send(Some(Ok(item))).is_ok());
        let is_wanted = is_taken && self.interest.strong_count() > 0;
        if is_wanted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

impl<T: Send + 'static> Lazy<T> {
    pub(crate) fn start(
        work: impl FnOnce(&Outlet<T>) -> Result<(), Error> + Send + 'static,
    ) -> Self {
        let ((sender, receiver), interest) = (mpsc::sync_channel(LEAD), Arc::new(()));
        let outlet = Outlet { sender, interest: Arc::downgrade(&interest) };
        let run = move || drop(outlet.sender.send(work(&outlet).err().map(Err)));
        let ready = thread::Builder::new().spawn(run).err().map(|error| Err(error.into()));
        let receiver = ready.is_none().then_some(receiver);
        Self { receiver, ready, process: process::id(), _interest: interest }
    }
}

impl<T> Lazy<T> {
    /// Waits at most this long, and tells whether [`Iterator::next`] would now return at once.
    /// In between, a caller can look for signals.
    pub fn wait(&mut self, patience: Duration) -> bool {
        let Some(receiver) = self.receiver.as_ref().filter(|_| self.ready.is_none()) else {
            return true;
        };
        let failure = |cause| Some(Err(io::Error::other(cause).into()));
        self.ready = match receiver.try_recv() {
            Ok(item) => item,
            Err(_) if self.process != process::id() => {
                failure("a search cannot go on after a fork")
            }
            Err(_) => match receiver.recv_timeout(patience) {
                Ok(item) => item,
                Err(RecvTimeoutError::Timeout) => return false,
                Err(RecvTimeoutError::Disconnected) => failure("the search has broken off"),
            },
        };
        if !matches!(self.ready, Some(Ok(_))) {
            self.receiver = None;
        }
        true
    }
}

impl<T> Iterator for Lazy<T> {
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.wait(Duration::MAX) {}
        self.ready.take()
    }
}

/// An item of [`matches()`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Found {
    /// A selected line, or one of context.
    #[non_exhaustive]
    Line {
        /// The name of its file.
        file: Vec<u8>,
        /// Its number in that, from 1.
        number: u64,
        /// Its bytes, without the newline.
        line: Vec<u8>,
    },
    /// A [`Notice`](crate::Notice) with its file's name, for a person to read.
    Notice(String),
}

/// The numbered lines that [`search`] finds, as they are asked for. `archive` may be an [`Arc`].
///
/// ```
/// use grax_search::{Found, Pattern};
///
/// # let mut builder = grax_archive::Builder::new();
/// # builder.add_file("app.log", grax_archive::Format::Raw, &b"ok\nerror 17\nok\n"[..])?;
/// # let archive = builder.finish(&Default::default())?;
/// let (files, pattern) = (vec![archive.file("app")?], Pattern::new(&["error"], Default::default())?);
/// let mut matches = grax_search::matches(archive, files, pattern, Default::default());
/// assert!(matches!(matches.next(), Some(Ok(Found::Line { number: 2, .. }))));
/// assert!(matches.next().is_none());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn matches(
    archive: impl Borrow<Archive> + Send + 'static,
    files: Vec<InputFile>,
    pattern: Pattern,
    options: Options,
) -> Lazy<Found> {
    let options = Options { line_numbers: true, count_only: false, ..options };
    Lazy::start(move |outlet| {
        search(archive.borrow(), &files, &pattern, &options, |event| {
            outlet.offer(match event {
                Event::Line(line) => Some(Found::Line {
                    file: line.file.name.clone(),
                    number: line.number.unwrap_or(0),
                    line: line.bytes.into(),
                }),
                Event::Notice { file, notice } => {
                    Some(Found::Notice(format!("{}: {notice}", grax_archive::Escaped(&file.name))))
                }
                Event::End { .. } => None,
            })
        })
    })
}
