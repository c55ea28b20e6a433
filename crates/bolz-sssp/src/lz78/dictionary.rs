//! The trie of the phrases of greedy LZ78.

use bolz_index::{Buffer, IndexError, SuffixArray, Symbol, prefetch};
use foldhash::HashMap;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry {
    pub(super) parent: u32,
    pub(super) length: u32,
    /// The first position that may use this entry.
    completed: u32,
}

#[derive(Debug)]
pub(super) struct Dictionary {
    /// The entries by number, so a parent comes before its children.
    pub(super) entries: Vec<Entry>,
    children: HashMap<(u32, u32), u32>,
}

impl Dictionary {
    pub(super) fn new<S: Symbol>(text: &[S], most_entries: usize) -> Self {
        let mut entries = vec![Entry::default()];
        let mut children = HashMap::default();
        let (mut parent, mut length) = (0, 0);
        for (completed, &symbol) in (1..).zip(text) {
            if entries.len() > most_entries {
                break;
            }
            let next = entries.len() as u32;
            let child = *children.entry((parent, symbol.into())).or_insert(next);
            length += 1;
            if child == next {
                entries.push(Entry { parent, length, completed });
                (parent, length) = (0, 0);
            } else {
                parent = child;
            }
        }
        Self { entries, children }
    }

    fn child<S: Symbol>(&self, parent: u32, symbol: S) -> Option<u32> {
        self.children.get(&(parent, symbol.into())).copied()
    }

    /// The longest entry, of at most `most` symbols, that a phrase at `position` can start with.
    pub(super) fn longest<S: Symbol>(&self, text: &[S], position: usize, most: usize) -> u32 {
        let mut entry = 0;
        for &symbol in text[position..text.len() - 1].iter().take(most) {
            match self.child(entry, symbol) {
                Some(child) if self.entries[child as usize].completed as usize <= position => {
                    entry = child;
                }
                _ => break,
            }
        }
        entry
    }

    /// [`longest`](Self::longest) for every position.
    ///
    /// Walking down from each position would take n^1.5 steps on a run of one symbol. In sorted
    /// order, each suffix keeps the part of the path that it shares with the one before, so every
    /// entry is walked into once.
    pub(super) fn longest_everywhere<S: Symbol>(
        &self,
        text: &[S],
    ) -> Result<Buffer<u32>, IndexError> {
        #[derive(Clone, Copy)]
        struct OnPath {
            entry: u32,
            completed: u32,
        }
        const AHEAD: usize = 16;
        let (suffixes, mut cells) = SuffixArray::new(text)?.into_parts();
        let mut path = vec![OnPath { entry: 0, completed: 0 }];
        for (rank, &position) in suffixes.iter().enumerate() {
            if let Some(&later) = suffixes.get(rank + AHEAD) {
                prefetch(&cells, later as usize);
                prefetch(text, later as usize);
            }
            let suffix = &text[position as usize..];
            let cell = &mut cells[position as usize];
            // If the LCP exceeds the path's length, the walk would stop at the same symbol.
            if (*cell as usize) < path.len() {
                path.truncate(*cell as usize + 1);
                for &symbol in &suffix[*cell as usize..] {
                    let Some(entry) = self.child(path[path.len() - 1].entry, symbol) else { break };
                    path.push(OnPath { entry, completed: self.entries[entry as usize].completed });
                }
            }
            let fitting = &path[..path.len().min(suffix.len())];
            *cell = fitting[fitting.partition_point(|on| on.completed <= position) - 1].entry;
        }
        Ok(cells)
    }
}
