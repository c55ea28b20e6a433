//! History that stands before many texts.

use std::io;
use std::sync::Mutex;

use crate::memory::Bytes;
use crate::threads::lock;

/// A room is made for a text of this length at least.
const USUAL_TEXT: usize = (1 << 18) + (1 << 10);

/// Some bytes, and *rooms* that start with a copy of them. A thread borrows one and puts its text
/// after that copy, so neither the bytes nor their index are worked on again for each text.
#[derive(Debug, Default)]
pub(crate) struct Preface {
    bytes: Vec<u8>,
    rooms: Mutex<Vec<Bytes>>,
    #[cfg(feature = "encoder")]
    tree: std::sync::OnceLock<Result<super::tree::Tree, bolz_index::IndexError>>,
}

impl Preface {
    pub(crate) fn new(bytes: Vec<u8>) -> Self {
        Self { bytes, ..Self::default() }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Lends `job` these bytes, which it must not change, and `len` more of any content.
    #[inline]
    pub(crate) fn with_room<R>(
        &self,
        len: usize,
        job: impl FnOnce(&mut [u8]) -> R,
    ) -> io::Result<R> {
        let rooms = || lock(&self.rooms);
        let start = self.bytes.len();
        // A text that is longer than these bytes pays for a copy of its own.
        let longest_kept = start.max(USUAL_TEXT);
        let is_kept = len <= longest_kept;
        let spare = is_kept.then(|| rooms().pop()).flatten();
        let mut room = match spare.filter(|room| room.len() >= start + len) {
            Some(room) => room,
            None => {
                // Doubling keeps ever longer texts from taking a copy each.
                let most = (2 * len).clamp(USUAL_TEXT, longest_kept).max(len);
                let mut room = Bytes::zeroed(start + most)?;
                room[..start].copy_from_slice(&self.bytes);
                room
            }
        };
        let result = job(&mut room[..start + len]);
        if is_kept {
            rooms().push(room);
        }
        Ok(result)
    }

    /// The spans of what follows these bytes in `room`, with copies from both.
    #[cfg(feature = "encoder")]
    pub(crate) fn spans<'a>(
        &'a self,
        room: &'a [u8],
    ) -> Result<bolz_sssp::beam::Spans<'a>, bolz_sssp::ParseError> {
        let tree = self.tree.get_or_init(|| super::tree::Tree::new(&self.bytes));
        tree.as_ref().map_err(Clone::clone)?.spans(room)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ever_longer_texts_take_few_copies() {
        let preface = Preface::new((0..=u8::MAX).cycle().take(8 * USUAL_TEXT).collect());
        let start = preface.bytes().len();
        let is_new = |&len: &usize| {
            let mark = |room: &mut [u8]| {
                assert!(room.len() == start + len && room.starts_with(preface.bytes()));
                std::mem::replace(&mut room[start], 1) == 0
            };
            preface.with_room(len, mark).unwrap()
        };
        assert_eq!((1..start).step_by(10_000).filter(is_new).count(), 4);
        assert_eq!([start + 1, start + 1, 1].iter().filter(|len| is_new(len)).count(), 2);
    }
}
