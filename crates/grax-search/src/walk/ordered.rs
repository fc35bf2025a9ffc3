//! Work that other threads do a little ahead, and that is taken in order.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver};

use rayon::Scope;

pub(crate) struct Ordered<'a, 'scope, T> {
    scope: &'a Scope<'scope>,
    under_way: VecDeque<Receiver<T>>,
    most: usize,
}

impl<'a, 'scope, T: Send + 'scope> Ordered<'a, 'scope, T> {
    pub(crate) fn new(scope: &'a Scope<'scope>, threads: usize) -> Self {
        Self { scope, under_way: VecDeque::new(), most: (4 * threads).min(64) }
    }

    /// Starts `work`. If enough is then under way, it waits for the oldest result.
    pub(crate) fn push(&mut self, work: impl FnOnce() -> T + Send + 'scope) -> Option<T> {
        let (sender, receiver) = mpsc::sync_channel(1);
        // Nobody receives once the search has stopped.
        self.scope.spawn(move |_| drop(sender.send(work())));
        self.under_way.push_back(receiver);
        if self.under_way.len() > self.most { self.pop() } else { None }
    }

    /// The oldest result. If its work has panicked there is none, and the scope passes the panic on.
    pub(crate) fn pop(&mut self) -> Option<T> {
        self.under_way.pop_front()?.recv().ok()
    }
}
