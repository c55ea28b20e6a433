//! A cost model as tables, for one text.

use bolz_codes::{CodeLength, CostClasses};
use bolz_fsg::Edge;
use bolz_index::Symbol;

use crate::{CostModel, Literals, ParseError};

/// The longest codeword for a distance or a length. The search keeps a slot for each bit.
const LONGEST_CODEWORD: u64 = 1 << 21;
/// The longest codeword in a literal. The search takes a step for each bit of the result, and
/// keeps the bits of a literal in a `u16`.
pub(crate) const LONGEST_IN_LITERAL: u64 = 1 << 12;

#[derive(Clone, Copy, Debug, Default)]
struct Class {
    last: u32,
    bits: u32,
}

/// The cost classes of the distances or the lengths.
#[derive(Debug)]
pub(crate) struct Classes {
    classes: Vec<Class>,
    /// The class of the first integer in each of 32 buckets an octave.
    by_bucket: Box<[Class; 1024]>,
}

impl Classes {
    /// The classes of `1..=limit`, each coded as `shift` more and costing `extra_bits` more.
    fn new(
        code: &dyn CodeLength,
        limit: usize,
        shift: u64,
        extra_bits: u64,
    ) -> Result<Self, ParseError> {
        let coded = CostClasses::of(code, limit as u64 + shift)?;
        if let Some(dearest) = coded.last() {
            check_codeword(code, dearest.last, LONGEST_CODEWORD)?;
        }
        let classes: Vec<_> = (coded.iter().filter(|class| class.last > shift))
            .map(|c| Class { last: (c.last - shift) as u32, bits: (c.bits + extra_bits) as u32 })
            .collect();
        let mut by_bucket = Box::new([Class::default(); 1024]);
        let mut first = 1;
        while let Some(&class) = classes.get(classes.partition_point(|class| class.last < first)) {
            by_bucket[Self::bucket(first)] = class;
            first += 1 << first.ilog2().saturating_sub(5);
        }
        Ok(Self { classes, by_bucket })
    }

    /// The exponent and the top of the mantissa.
    #[inline(always)]
    fn bucket(x: u32) -> usize {
        (f64::from(x).to_bits() >> 47) as usize % 1024
    }

    /// The largest integer allowed.
    #[inline(always)]
    pub(crate) fn cap(&self) -> u32 {
        self.classes.last().map_or(0, |class| class.last)
    }

    /// The bits of `x`, which is from 1 to the cap.
    #[inline(always)]
    pub(crate) fn bits(&self, x: u32) -> u32 {
        let class = self.by_bucket[Self::bucket(x)];
        if x <= class.last { class.bits } else { self.search(x) }
    }

    #[cold]
    fn search(&self, x: u32) -> u32 {
        self.classes[self.classes.partition_point(|class| class.last < x)].bits
    }

    fn dearest(&self) -> u32 {
        self.classes.last().map_or(0, |class| class.bits)
    }
}

pub(crate) fn check_codeword(code: &dyn CodeLength, x: u64, most: u64) -> Result<(), ParseError> {
    match code.bits(x) {
        bits if bits <= most => Ok(()),
        bits => Err(ParseError::CodewordTooLong { code: code.name(), x, bits, most }),
    }
}

#[derive(Debug)]
pub(crate) struct Prices<'a, S> {
    pub(crate) model: &'a CostModel,
    pub(crate) text: &'a [S],
    /// These include the flag bit.
    pub(crate) distances: Classes,
    pub(crate) lengths: Classes,
    small_literals: [u32; 256],
    dearest_literal: u32,
}

impl<'a, S: Symbol> Prices<'a, S> {
    /// The prices of every phrase that `text`, with no copy above `longest_copy`, can have.
    pub(crate) fn new(
        model: &'a CostModel,
        text: &'a [S],
        longest_copy: usize,
    ) -> Result<Self, ParseError> {
        model.check_alphabet::<S>()?;
        let literals = model.literals;
        let mut small_literals = [1 + S::BITS; 256];
        let mut dearest_literal = 1 + S::BITS;
        if literals == Literals::Paper {
            let bits = |x| (model.distance.bits(1) + model.length.bits(x)) as u32;
            let wide = text.iter().filter(|_| S::BITS > 8).map(|&c| u64::from(c.into()) + 1);
            let dearest = wide.chain([256]).max_by_key(|&x| model.length.bits(x)).unwrap_or(256);
            check_codeword(&*model.distance, 1, LONGEST_IN_LITERAL)?;
            check_codeword(&*model.length, dearest, LONGEST_IN_LITERAL)?;
            small_literals = std::array::from_fn(|symbol| bits(symbol as u64 + 1));
            dearest_literal = bits(dearest);
        }
        let lengths = Classes::new(&*model.length, longest_copy, 0, 0)?;
        let reach = if lengths.cap() == 0 { 0 } else { model.reach().min(text.len()) };
        let (shift, flag) = (literals.distance_shift(), literals.flag_bits());
        let distances = Classes::new(&*model.distance, reach, shift, flag)?;
        Ok(Self { model, text, distances, lengths, small_literals, dearest_literal })
    }

    #[inline(always)]
    pub(crate) fn literal(&self, position: u32) -> u32 {
        let symbol = self.text[position as usize];
        let small = self.small_literals.get(symbol.into() as usize).copied();
        small.unwrap_or_else(|| self.model.literal_bits(symbol) as u32)
    }

    #[inline(always)]
    pub(crate) fn copy(&self, edge: Edge) -> u32 {
        self.distances.bits(edge.distance) + self.lengths.bits(edge.length)
    }

    pub(crate) fn dearest_phrase(&self) -> u32 {
        self.dearest_literal.max(self.distances.dearest() + self.lengths.dearest())
    }

    /// The largest distance of each class.
    pub(crate) fn reaches(&self) -> Vec<usize> {
        self.distances.classes.iter().map(|class| class.last as usize).collect()
    }

    /// Gives `relax` the maximal edges of a forward star with their bits, and counts them.
    ///
    /// The ℓ-maximal edges are the copies cut to the end of a length class, and the d-maximal ones
    /// are among the whole copies. A whole copy that is not maximal costs as much as the next, which
    /// reaches farther: it is not counted, and passing it on is cheaper than a branch.
    #[inline(always)]
    pub(crate) fn maximal_edges(&self, star: &[Edge], mut relax: impl FnMut(Edge, u32)) -> u32 {
        let (mut count, mut bits_before) = (0, u32::MAX);
        let (reach, mut classes) = (self.distances.cap(), &self.lengths.classes[..]);
        for &Edge { length, distance } in star.iter().take_while(|edge| edge.distance <= reach) {
            let distance_bits = self.distances.bits(distance);
            loop {
                let Some(class) = classes.first() else { return count };
                let bits = distance_bits + class.bits;
                relax(Edge::new(length.min(class.last), distance), bits);
                count += u32::from(bits != bits_before);
                bits_before = bits;
                classes = &classes[usize::from(length >= class.last)..];
                if length <= class.last {
                    break;
                }
            }
        }
        count
    }
}
