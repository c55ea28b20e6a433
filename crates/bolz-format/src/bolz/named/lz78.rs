//! Blocks of LZ78 phrases: an entry's number in a named code, then one byte.

use foldhash::HashMap;

use super::codewords::Codewords;
use crate::copy::{SLACK, copy};
use crate::error::Corrupt;

/// The most memory that the LZ78 dictionary of `content` bytes takes, even while its hash table
/// grows.
pub(crate) fn dictionary_memory(content: u64) -> u64 {
    const PER_ENTRY: u64 = 56;
    // Only so many entries can be shorter than three bytes.
    PER_ENTRY * (content / 3 + content.min(1 << 15))
}

/// The dictionary of greedy LZ78, built from the content as it is decoded.
struct Dictionary {
    /// Entry i is the content from `ends[i - 1]` to `ends[i]`.
    ends: Vec<u32>,
    children: HashMap<(u32, u8), u32>,
    current: u32,
}

impl Dictionary {
    fn learn(&mut self, start: usize, bytes: &[u8]) {
        for (end, &byte) in (start as u32 + 1..).zip(bytes) {
            let next = self.ends.len() as u32;
            self.current = *self.children.entry((self.current, byte)).or_insert(next);
            if self.current == next {
                self.ends.push(end);
                self.current = 0;
            }
        }
    }
}

pub(crate) fn decode(payload: &[u8], out: &mut [u8]) -> Result<(), Corrupt> {
    let mut stream = Codewords::new(payload);
    let code = stream.code()?;
    let mut dictionary = Dictionary { ends: vec![0], children: HashMap::default(), current: 0 };
    let len = out.len() - SLACK;
    let mut written = 0;
    while written < len {
        let entry = usize::try_from(stream.integer(&code)? - 1).map_err(|_| Corrupt)?;
        let end = *dictionary.ends.get(entry).ok_or(Corrupt)? as usize;
        let start = dictionary.ends[entry.saturating_sub(1)] as usize;
        let last = written + (end - start);
        if last >= len {
            return Err(Corrupt);
        } else if entry > 0 {
            copy(out, start, written, end - start);
        }
        out[last] = stream.bits(8);
        stream.check()?;
        dictionary.learn(written, &out[written..=last]);
        written = last + 1;
    }
    stream.finish()
}

#[cfg(feature = "encoder")]
pub(crate) fn encode(
    text: &[u8],
    parse: &bolz_sssp::lz78::Parse,
    code: &bolz_codes::Code,
) -> std::io::Result<Vec<u8>> {
    use bolz_codes::bitstream_io::{BigEndian, BitWrite, BitWriter};

    let mut stream = BitWriter::endian(Vec::new(), BigEndian);
    code.write_descriptor(&mut stream)?;
    for phrase in parse.phrases() {
        super::codewords::write_integer(&mut stream, false, code, phrase.entry as u64 + 1)?;
        stream.write::<8, u8>(text[phrase.position + phrase.length - 1])?;
    }
    stream.byte_align()?;
    Ok(stream.into_writer())
}
