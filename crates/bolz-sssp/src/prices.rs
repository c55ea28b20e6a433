//! A cost model as tables, for one text.

use bolz_codes::{CodeLength, CostClasses};
use bolz_fsg::Edge;
use bolz_index::Symbol;

use crate::times::Surcharge;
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
    /// The classes of `1..=limit`, where x is coded as x + `shift` and costs `extra_bits` more.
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
        Ok(Self::of(classes))
    }

    fn of(classes: Vec<Class>) -> Self {
        let mut by_bucket = Box::new([Class::default(); 1024]);
        let mut first = 1;
        while let Some(&class) = classes.get(classes.partition_point(|class| class.last < first)) {
            by_bucket[Self::bucket(first)] = class;
            first += 1 << first.ilog2().saturating_sub(5);
        }
        Self { classes, by_bucket }
    }

    /// These classes, split wherever one of `surcharges` starts.
    fn split(self, surcharges: &[Surcharge]) -> Self {
        let ends = surcharges.iter().map(|surcharge| surcharge.above).filter(|&last| last > 0);
        let cuts = ends.filter_map(|last| Some(Class { last, bits: self.bits(last)? }));
        let mut classes: Vec<_> = self.classes.iter().copied().chain(cuts).collect();
        classes.sort_by_key(|class| class.last);
        classes.dedup_by_key(|class| class.last);
        Self::of(classes)
    }

    /// The bucket of `x`: the low bits of its exponent as a float, and the top 5 of its mantissa.
    #[inline(always)]
    fn bucket(x: u32) -> usize {
        (f64::from(x).to_bits() >> 47) as usize % 1024
    }

    /// The largest integer allowed.
    #[inline(always)]
    pub(crate) fn cap(&self) -> u32 {
        self.classes.last().map_or(0, |class| class.last)
    }

    /// The bits of `x`, which is at least 1, unless it is above the cap.
    #[inline(always)]
    fn bits(&self, x: u32) -> Option<u32> {
        let class = &self.by_bucket[Self::bucket(x)];
        if x <= class.last {
            return Some(class.bits);
        }
        std::hint::cold_path();
        self.classes.get(self.classes.partition_point(|class| class.last < x)).map(|c| c.bits)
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
    /// The text to parse, without its history.
    pub(crate) text: &'a [S],
    /// The cost classes of the distances, including the flag bit.
    pub(crate) distances: Classes,
    pub(crate) lengths: Classes,
    small_literals: [u32; 256],
    dearest_literal: u32,
}

impl<'a, S: Symbol> Prices<'a, S> {
    /// The prices of every phrase that `text` can have after its `history`, with no copy above
    /// `longest_copy`.
    pub(crate) fn new(
        model: &'a CostModel,
        text: &'a [S],
        history: usize,
        longest_copy: usize,
    ) -> Result<Self, ParseError> {
        model.check_alphabet::<S>()?;
        let literals = model.literals;
        let whole_len = text.len();
        let text = text.get(history..).unwrap_or_default();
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
        let reach = if lengths.cap() == 0 { 0 } else { model.reach().min(whole_len) };
        let (shift, flag) = (literals.distance_shift(), literals.flag_bits());
        let distances = Classes::new(&*model.distance, reach, shift, flag)?;
        Ok(Self { model, text, distances, lengths, small_literals, dearest_literal })
    }

    /// These prices, with classes split so that the copies of one class also take the same time.
    pub(crate) fn split_by_time(self) -> Self {
        let times = &self.model.times;
        Self {
            distances: self.distances.split(&times.by_distance),
            lengths: self.lengths.split(&times.by_length),
            ..self
        }
    }

    #[inline(always)]
    pub(crate) fn literal(&self, position: u32) -> u32 {
        let symbol = self.text[position as usize];
        let small = self.small_literals.get(symbol.into() as usize).copied();
        small.unwrap_or_else(|| self.model.literal_bits(symbol) as u32)
    }

    /// The bits of a copy, or `u32::MAX` if the codes cannot hold it.
    #[inline(always)]
    pub(crate) fn copy(&self, edge: Edge) -> u32 {
        let bits = self.distances.bits(edge.distance).zip(self.lengths.bits(edge.length));
        bits.map_or(u32::MAX, |(distance, length)| distance + length)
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
    /// reaches farther: it is not counted, and passing it on is cheaper than a branch. So is
    /// merging the copies with the classes in one loop.
    #[inline(always)]
    pub(crate) fn maximal_edges(&self, star: &[Edge], mut relax: impl FnMut(Edge, u32)) -> u32 {
        let classes = &self.lengths.classes[..];
        let (mut copy, mut cut, mut count, mut least_new) = (0, 0, 0, 0);
        while let Some(&Edge { length, distance }) = star.get(copy)
            && let Some(class) = classes.get(cut)
            && let Some(distance_bits) = self.distances.bits(distance)
        {
            let bits = distance_bits + class.bits;
            relax(Edge::new(length.min(class.last), distance), bits);
            count += u32::from(bits >= least_new);
            least_new = bits + 1;
            copy += usize::from(length <= class.last);
            cut += usize::from(length >= class.last);
        }
        count
    }
}
