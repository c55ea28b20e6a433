//! Writing the expanded form of a file, as its [`Plan`] says.

use std::ops::Range;

use super::choice::{Chooser, ParsedBatch};
use super::items::{Batch, FormItem};
use super::model::{Model, Predictor};
use super::plan::{Opened, Plan};
use super::unpacker::{Fault, Packing, Unpacker};
use crate::error::Error;
use crate::history::ReadAt;

/// A stream stays as it is if its first corrections take more than so many percent of it: with no old file, and in a patch.
const MOST_CORRECTIONS: [u64; 2] = [10, 75];

/// An open stream, and its next batch.
#[derive(Default)]
struct Stream {
    unpacker: Unpacker,
    predictor: Predictor,
    /// The bytes of content that the reader has, and has not packed yet.
    waiting: usize,
    model: Option<Model>,
    corrections: Vec<u8>,
    /// The bytes that the batch completes.
    written: usize,
}

struct Expander<'a> {
    source: &'a dyn ReadAt,
    opened: &'a [Opened],
    most_corrections: u64,
    chooser: Chooser,
    /// The open streams from the outermost on, and closed ones, whose buffers later ones take over.
    open: Vec<Stream>,
    spare: Vec<Stream>,
    /// The model that the reader has.
    model: Model,
    sink: &'a mut dyn FnMut(&[u8]) -> Result<(), Error>,
}

/// Gives `sink` the expanded form, piece by piece.
pub(crate) fn expand(
    plan: &Plan,
    sink: &mut dyn FnMut(&[u8]) -> Result<(), Error>,
) -> Result<(), Error> {
    let (source, file) = (&plan.new.bytes, 0..plan.new.bytes.lens()[0]);
    let mut expander = Expander {
        source,
        opened: &plan.new.opened,
        most_corrections: MOST_CORRECTIONS[usize::from(plan.old.is_some())],
        chooser: Chooser::new(),
        open: Vec::new(),
        spare: Vec::new(),
        model: Model::DEFAULT,
        sink,
    };
    expander.expand(file.clone())?;
    expander.put(FormItem::End, &source.hash(file)?.to_le_bytes())
}

impl Expander<'_> {
    fn put(&mut self, item: FormItem, tail: &[u8]) -> Result<(), Error> {
        (self.sink)(&[&item.to_bytes(), tail].concat())
    }

    /// Writes `range`, which is the file or the content of the innermost open stream.
    fn expand(&mut self, mut range: Range<u64>) -> Result<(), Error> {
        let [first, end] = [range.start, range.end]
            .map(|at| self.opened.partition_point(|own| own.stream.range.start < at));
        for Opened { stream: found, content } in &self.opened[first..end] {
            let mut stream = self.spare.pop().unwrap_or_default();
            stream.unpacker.blocks.get_or_insert_default();
            stream.unpacker.open(found.packing, found.range.clone());
            stream.predictor.restart();
            stream.model = None;
            stream.advance(self.source, &mut self.chooser)?;
            if 100 * stream.corrections.len() as u64 > self.most_corrections * stream.written as u64
            {
                self.spare.push(stream);
                continue;
            }
            self.put_bytes(range.start..found.range.start)?;
            self.put(FormItem::Open, &[])?;
            self.open.push(stream);
            self.expand(content.clone())?;
            range.start = found.range.end;
        }
        self.put_bytes(range)
    }

    /// Writes plain bytes, and each batch as soon as the reader has its content.
    fn put_bytes(&mut self, mut range: Range<u64>) -> Result<(), Error> {
        while !range.is_empty() {
            let wanted = self
                .open
                .last()
                .map_or(u64::MAX, |own| (own.unpacker.content().len() - own.waiting) as u64);
            let len = wanted.min(range.end - range.start);
            self.put(FormItem::Bytes(len), &[])?;
            self.source.read_pieces(range.start..range.start + len, self.sink)?;
            range.start += len;
            self.deliver(self.open.len(), len as usize)?;
        }
        Ok(())
    }

    /// Counts `len` more bytes for the stream that has `depth` − 1 around it, and writes the batches that those complete.
    fn deliver(&mut self, depth: usize, len: usize) -> Result<(), Error> {
        let Some(depth) = depth.checked_sub(1) else { return Ok(()) };
        self.open[depth].waiting += len;
        while let Some(stream) =
            self.open.get_mut(depth).filter(|own| own.waiting >= own.unpacker.content().len())
        {
            let Unpacker { packing, has_ended: is_last, .. } = stream.unpacker;
            let (len, corrections, written) = (
                stream.unpacker.content().len(),
                std::mem::take(&mut stream.corrections),
                stream.written,
            );
            let model = stream.model.filter(|model| *model != self.model);
            stream.waiting -= len;
            match is_last {
                true => self.spare.extend(self.open.pop()),
                false => stream.advance(self.source, &mut self.chooser)?,
            }
            if let Some(model) = model {
                self.model = model;
                self.put(FormItem::Model(model), &[])?;
            }
            self.put(
                FormItem::Batch(Batch {
                    packing,
                    is_last,
                    depth,
                    len,
                    corrections: corrections.len(),
                }),
                &corrections,
            )?;
            self.deliver(depth, written)?;
        }
        Ok(())
    }
}

impl Stream {
    /// Reads and corrects the next batch.
    fn advance(&mut self, source: &dyn ReadAt, chooser: &mut Chooser) -> Result<(), Error> {
        let start = self.unpacker.position();
        self.unpacker.advance(source).map_err(Fault::after_scan)?;
        self.written = (self.unpacker.position() - start) as usize;
        self.corrections.clear();
        if let (Packing::Deflate, Some(blocks)) = (self.unpacker.packing, &self.unpacker.blocks) {
            let (text, start) = self.unpacker.text();
            let best = chooser.correct(
                ParsedBatch { blocks, text, start },
                self.written as u64,
                self.model,
                &mut self.predictor,
            );
            (self.model, self.corrections) = (Some(best.model), best.corrections);
        }
        Ok(())
    }
}
