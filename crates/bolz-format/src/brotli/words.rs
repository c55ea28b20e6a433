//! Finding the words of Brotli's built-in dictionary, under its 121 transforms (RFC 7932, 8).
//!
//! A transform is a prefix, a change to the word, and a suffix. The words and the transforms come from the
//! `brotli-decompressor` crate.

use std::sync::LazyLock;

use bolz_index::common_prefix;
use bolz_sssp::beam::Span;
use brotli_decompressor::dictionary::{
    kBrotliDictionary as TEXT, kBrotliDictionaryOffsetsByLength as OFFSETS,
    kBrotliDictionarySizeBitsByLength as INDEX_BITS,
};
use brotli_decompressor::transform::{TransformDictionaryWord as transformed, kTransforms};

const SHORTEST: usize = 4;
const LONGEST: usize = 24;
/// The changes to a word, by their numbers: 0 is none, 1 to 9 omit so many last bytes, 10 and 11 make
/// capitals of the first letter and of all, and the rest omit 1 to 9 first bytes.
const MOST_OMITTED: usize = 9;
const CHANGES: usize = 21;
const HASH_BITS: u32 = 16;
/// The bits of [`Word::number`] that hold the word's length.
const LENGTH_BITS: u32 = 5;

/// A transformed word that stands at some position of the text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    /// The bytes of text that it covers.
    pub(super) covers: u32,
    /// Its ID and its length as written, in one number.
    pub(super) number: u32,
}

/// The ID and the written length in a [`Word::number`].
#[inline(always)]
pub(super) fn id_and_length(number: u32) -> (u32, u32) {
    (number >> LENGTH_BITS, number % (1 << LENGTH_BITS))
}

/// The transforms with one change and one prefix: each one's number and suffix.
struct Affixes {
    prefix: Vec<u8>,
    suffixes: Vec<(u32, Vec<u8>)>,
}

/// A word after a change other than omitting last bytes.
#[derive(Clone, Copy, Default)]
struct Form {
    /// Where it stands in [`Index::bytes`].
    start: u32,
    len: u8,
    change: u8,
    word_len: u8,
    word_index: u16,
}

struct Index {
    affixes: [Vec<Affixes>; CHANGES],
    bytes: Vec<u8>,
    /// The forms in the order of the hashes of their first four bytes, and where those of each hash start.
    forms: Vec<Form>,
    starts: Vec<u32>,
}

static INDEX: LazyLock<Index> = LazyLock::new(Index::new);

fn hash(bytes: &[u8]) -> Option<usize> {
    Some(
        (u32::from_le_bytes(*bytes.first_chunk()?).wrapping_mul(0x9e37_79b1) >> (32 - HASH_BITS))
            as usize,
    )
}

impl Index {
    fn new() -> Self {
        let mut affixes: [Vec<Affixes>; CHANGES] = Default::default();
        let mut out = [0; 2 * LONGEST];
        for (number, transform) in (0..).zip(&kTransforms) {
            // No affix has a byte 1, and no change alters one.
            let len = transformed(&mut out, &[1; LONGEST], LONGEST as i32, number as i32) as usize;
            let mut parts = out[..len].split(|&byte| byte == 1).map(<[u8]>::to_vec);
            let (prefix, suffix) =
                (parts.next().unwrap_or_default(), parts.next_back().unwrap_or_default());
            let own = &mut affixes[usize::from(transform.transform)];
            match own.iter_mut().find(|own| own.prefix == prefix) {
                Some(own) => own.suffixes.push((number, suffix)),
                None => own.push(Affixes { prefix, suffixes: vec![(number, suffix)] }),
            }
        }
        let is_bare = |own: &Affixes| {
            own.prefix.is_empty().then_some(own.suffixes.iter().find(|own| own.1.is_empty())?.0)
        };
        let (mut bytes, mut all) = (TEXT.to_vec(), Vec::new());
        for change in [0].into_iter().chain(MOST_OMITTED + 1..CHANGES) {
            let Some(bare) = affixes[change].iter().find_map(is_bare) else { continue };
            let omitted = change.saturating_sub(MOST_OMITTED + 2);
            for word_len in SHORTEST + omitted..=LONGEST {
                for word_index in 0..1 << INDEX_BITS[word_len] {
                    let mut start = OFFSETS[word_len] as usize + usize::from(word_index) * word_len;
                    if change > 0 && omitted == 0 {
                        transformed(
                            &mut out,
                            &TEXT[start..][..word_len],
                            word_len as i32,
                            bare as i32,
                        );
                        start = bytes.len();
                        bytes.extend(&out[..word_len]);
                    }
                    let [len, change, word_len] =
                        [word_len - omitted, change, word_len].map(|own| own as u8);
                    all.push(Form {
                        start: (start + omitted) as u32,
                        len,
                        change,
                        word_len,
                        word_index,
                    });
                }
            }
        }
        let bucket =
            |form: &Form| hash(&bytes[form.start as usize..]).expect("a form has four bytes");
        let (mut starts, mut forms) =
            (vec![0; (1 << HASH_BITS) + 1], vec![Form::default(); all.len()]);
        all.iter().for_each(|form| starts[bucket(form)] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        for form in &all {
            starts[bucket(form)] -= 1;
            forms[starts[bucket(form)] as usize] = *form;
        }
        Self { affixes, bytes, forms, starts }
    }

    /// Calls `found` with the start of each transformed word in `text` whose word itself starts at `at`.
    fn find(&self, text: &[u8], at: usize, mut found: impl FnMut(usize, Word)) {
        let (before, ahead) = text.split_at(at);
        let Some(hash) = hash(ahead) else { return };
        for form in &self.forms[self.starts[hash] as usize..self.starts[hash + 1] as usize] {
            let len = usize::from(form.len);
            let same = common_prefix(&self.bytes[form.start as usize..][..len], ahead) as usize;
            let shortest =
                if form.change == 0 { len.saturating_sub(MOST_OMITTED).max(SHORTEST) } else { len };
            for kept in shortest..=same {
                let affixes = self.affixes[usize::from(form.change) + len - kept].iter();
                for Affixes { prefix, suffixes } in
                    affixes.filter(|own| is_same(before.iter().rev(), own.prefix.iter().rev()))
                {
                    for (transform, suffix) in
                        suffixes.iter().filter(|own| is_same(ahead[kept..].iter(), own.1.iter()))
                    {
                        let id = transform << INDEX_BITS[usize::from(form.word_len)]
                            | u32::from(form.word_index);
                        let covers = (prefix.len() + kept + suffix.len()) as u32;
                        found(
                            at - prefix.len(),
                            Word { covers, number: id << LENGTH_BITS | u32::from(form.word_len) },
                        );
                    }
                }
            }
        }
    }
}

/// Whether `text` starts with `affix`. Affixes are too short for a call to `memcmp` to pay.
#[inline(always)]
fn is_same<'a>(
    mut text: impl Iterator<Item = &'a u8>,
    mut affix: impl Iterator<Item = &'a u8>,
) -> bool {
    affix.all(|byte| text.next() == Some(byte))
}

/// The words at each position of a span.
pub(super) struct Words {
    first: usize,
    /// For each position, where its words start in `words`.
    starts: Vec<u32>,
    words: Vec<Word>,
}

impl Words {
    /// For each position and each length, the word with the lowest ID. A word is left out if a copy is longer:
    /// its distance is greater than any copy's.
    pub(super) fn new(text: &[u8], span: &Span) -> Self {
        let (first, text) = (span.positions().start, &text[span.positions()]);
        let copied = |at: usize| span.copies(first + at).last().map_or(0, |copy| copy.length);
        let mut found = Vec::new();
        for at in (0..text.len()).filter(|&at| (copied(at) as usize) < LONGEST) {
            INDEX.find(text, at, |start, word| {
                found.extend((word.covers >= copied(start)).then_some((start as u32, word)));
            });
        }
        found.sort_unstable_by_key(|(start, word)| (*start, word.covers, word.number));
        found.dedup_by_key(|(start, word)| (*start, word.covers));
        let mut starts = Vec::with_capacity(text.len() + 1);
        for (number, &(start, _)) in (0..).zip(&found) {
            starts.resize(start as usize + 1, number);
        }
        starts.resize(text.len() + 1, found.len() as u32);
        Self { first, starts, words: found.into_iter().map(|(_, word)| word).collect() }
    }

    #[inline(always)]
    pub(super) fn at(&self, position: usize) -> &[Word] {
        let at = position - self.first;
        &self.words[self.starts[at] as usize..self.starts[at + 1] as usize]
    }
}
