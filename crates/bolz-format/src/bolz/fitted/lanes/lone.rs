//! One lane, whose caller asks for each token in turn. A context has one term at most, and that is
//! known or is the token before, so a table is found with no look at a map.

use super::tables::{Step, Tables};

pub(crate) struct Lone<'a> {
    steps: &'a [Step],
    log: u32,
    state: u32,
    last: Step,
}

impl<'a> Lone<'a> {
    /// `take` reads so many bits.
    #[inline(always)]
    pub(crate) fn new(tables: &'a Tables, take: impl FnOnce(u32) -> u32) -> Self {
        Self {
            steps: tables.steps(),
            log: tables.log(),
            state: take(tables.log()),
            last: Step::default(),
        }
    }

    /// The next token, which takes the table `known` unless it looks back. `word` has the bits from
    /// `bit` on.
    #[inline(always)]
    pub(crate) fn next(&mut self, known: u8, word: u64, bit: &mut usize) -> u8 {
        let table = u32::from(known | self.last.own());
        self.last = self.steps[((table << self.log) + self.state) as usize];
        self.state = self.last.next(word);
        *bit += self.last.bits() as usize;
        self.last.token()
    }

    /// Gives back the bits of the last token, which reads none.
    #[inline(always)]
    pub(crate) fn finish(self, bit: &mut usize) {
        *bit -= self.last.bits() as usize;
    }
}
