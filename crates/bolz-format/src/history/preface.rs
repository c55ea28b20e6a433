//! History that stands before many texts.

use std::io;
use std::sync::Mutex;

use crate::memory::Bytes;
use crate::sync::lock;

/// A room is made for a text of this length at least, and is kept only if that is what it has.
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
        let is_usual = len <= USUAL_TEXT;
        let mut room = match is_usual.then(|| rooms().pop()).flatten() {
            Some(room) => room,
            None => {
                let mut room = Bytes::zeroed(start + len.max(USUAL_TEXT))?;
                room[..start].copy_from_slice(&self.bytes);
                room
            }
        };
        let result = job(&mut room[..start + len]);
        if is_usual {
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
