//! The choice of threads to run on.

/// The threads that a generator or a parser may use. The result is the same with either.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Threads {
    /// The current rayon pool, or the global one outside any pool.
    #[default]
    Pool,
    /// The calling thread alone. No pool is started or entered.
    Caller,
}

impl Threads {
    /// The number of threads.
    pub fn count(self) -> usize {
        match self {
            Self::Pool => rayon::current_num_threads(),
            Self::Caller => 1,
        }
    }

    /// These threads if a job is large enough to share, and otherwise the caller's.
    pub(crate) fn only_if(self, is_worth_it: bool) -> Self {
        if is_worth_it && self.count() > 1 { self } else { Self::Caller }
    }

    /// Runs both jobs, at once if a thread is free.
    pub(crate) fn join<A: Send, B: Send>(
        self,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        match self {
            Self::Pool => rayon::join(first, second),
            Self::Caller => (first(), second()),
        }
    }
}
