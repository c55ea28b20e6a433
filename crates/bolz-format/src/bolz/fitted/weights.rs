//! A tANS table as it is stored: the square roots of its tokens' counts, coarsely rounded.
//!
//! A count is only known to within its square root, so equal steps in the root spend the header's
//! bits evenly: an error of one step costs about the same for a rare token as for a common one.

use bolz_codes::bits::BitSource;

use crate::error::Corrupt;

/// How far back the root that predicts the next one may lie. 0 means no prediction.
const STRIDES: [usize; 4] = [0, 1, 2, 4];
const LARGEST_ROOT: u32 = (1 << 12) - 1;
/// The order of the Exp-Golomb code for the last token that occurs.
const LAST_ORDER: u32 = 5;

#[derive(Clone, Debug)]
pub(crate) struct Weights {
    /// A token's weight is the square of its root, which is 0 if it does not occur.
    roots: [u16; 256],
    /// One more than the last token that occurs.
    len: usize,
    stride: usize,
}

/// The adaptive order of the Exp-Golomb code for the next root: it follows a running mean of the
/// values coded so far.
struct Order(u32);

impl Order {
    const START: Self = Self(4);

    fn get(&self) -> u32 {
        (self.0 / 8 + 1).ilog2()
    }

    fn update(&mut self, coded: u32) {
        self.0 = self.0 - self.0.div_ceil(4) + coded + coded / 4;
    }
}

impl Weights {
    #[inline(always)]
    pub(crate) fn read(source: &mut BitSource) -> Result<Self, Corrupt> {
        let len = source.take_golomb(LAST_ORDER).min(256) as usize + 1;
        let mut weights = Self { roots: [0; 256], len, stride: source.take(2) as usize };
        let mut order = Order::START;
        let mut token = 0;
        let mut least = 0;
        while token < len {
            let coded = source.take_golomb(order.get()).min(2 * LARGEST_ROOT);
            let guess = weights.guess(token, least);
            let zigzag = if coded % 2 == 1 {
                guess.wrapping_sub(coded.div_ceil(2))
            } else {
                guess + coded / 2
            };
            let root = least + if coded > 2 * guess { coded } else { zigzag };
            *weights.roots.get_mut(token).filter(|_| root <= LARGEST_ROOT).ok_or(Corrupt)? =
                root as u16;
            order.update(coded);
            least = u32::from(root == 0);
            token += 1 + if root == 0 { source.take_golomb(0).min(256) as usize } else { 0 };
        }
        weights.roots.get(len - 1).is_some_and(|&root| root > 0).then_some(weights).ok_or(Corrupt)
    }

    /// The predicted root of `token`, minus `least`, which the root is known to reach.
    #[inline(always)]
    fn guess(&self, token: usize, least: u32) -> u32 {
        let before = self.roots.get(token.wrapping_sub(STRIDES[self.stride]));
        before.filter(|_| self.stride > 0).map_or(0, |&root| u32::from(root).saturating_sub(least))
    }

    /// How many tokens occur.
    pub(crate) fn present(&self) -> usize {
        self.roots[..self.len].iter().filter(|&&root| root > 0).count()
    }

    /// The normalized frequencies: each token's share of 2^`log` states, up to the last token that
    /// occurs. There must be a state for every token that occurs, and each gets one. The other
    /// states are shared out by how far each weight exceeds that of one state, so shares follow the
    /// weights unless some tokens are very rare.
    #[inline(always)]
    pub(crate) fn frequencies(&self, log: u32) -> impl Iterator<Item = u32> {
        const POINT: u32 = 50;
        let weights = self.roots[..self.len].iter().map(|&root| u64::from(root).pow(2));
        let total: u64 = weights.clone().sum();
        let excess = move |weight: u64| (weight << log).saturating_sub(total);
        let left = (1 << log) - self.present() as u64;
        let scale = (left << POINT) / weights.clone().map(excess).sum::<u64>().max(1);
        let mut sum = 1 << (POINT - 1);
        let mut given = 0;
        weights.map(move |weight| {
            sum += excess(weight) * scale;
            let due = (sum >> POINT) as u32;
            u32::from(weight > 0) + due - std::mem::replace(&mut given, due)
        })
    }
}

#[cfg(feature = "encoder")]
impl Weights {
    /// The weights for `counts`, which must not all be 0.
    pub(crate) fn fit(counts: &[u32; 256]) -> Self {
        /// A weight of 1 stands for at least this many tokens.
        const FINEST: u64 = 3;
        /// Above this many tokens the unit grows, since no table has the states for finer weights.
        const MOST_FOLLOWED: u64 = 1 << 15;
        let total: u64 = counts.iter().map(|&count| u64::from(count)).sum();
        let len = counts.iter().rposition(|&count| count > 0).map_or(1, |last| last + 1);
        let is_alone = u64::from(counts[len - 1]) == total;
        let unit = if is_alone { total } else { (FINEST * total / MOST_FOLLOWED).max(FINEST) };
        let root = |count: u32| (4 * u64::from(count) / unit).isqrt().div_ceil(2).max(1) as u16;
        let roots = counts.map(|count| if count > 0 { root(count) } else { 0 });
        let with = |stride| Self { roots, len, stride };
        (0..STRIDES.len()).map(with).min_by_key(Self::bits).expect("there are strides")
    }

    /// Token counts in the proportions of a table of 2^`log` states, scaled to a total of 2^16.
    pub(crate) fn counts(&self, log: u32) -> [u32; 256] {
        const TOTAL_LOG: u32 = 16;
        let mut frequencies = self.frequencies(log);
        std::array::from_fn(|_| frequencies.next().unwrap_or(0) << (TOTAL_LOG - log))
    }

    /// Calls `number` with each value that codes the roots, and its Exp-Golomb order. After a root
    /// of 0 comes the count of further zeros, and the root after those is known not to be 0.
    fn describe(&self, mut number: impl FnMut(u32, u32)) {
        let mut order = Order::START;
        let mut token = 0;
        let mut least = 0;
        while token < self.len {
            let root = u32::from(self.roots[token]);
            let guess = self.guess(token, least);
            // Zigzag around the prediction: itself is 0, one below it 1, one above it 2, and so on.
            let coded = match (root - least).abs_diff(guess) {
                off if off > guess => root - least,
                off => 2 * off - u32::from(root - least < guess),
            };
            number(coded, order.get());
            order.update(coded);
            token += 1;
            least = u32::from(root == 0);
            if root == 0 {
                let zeros = self.roots[token..].iter().take_while(|&&root| root == 0).count();
                number(zeros as u32, 0);
                token += zeros;
            }
        }
    }

    pub(crate) fn bits(&self) -> u32 {
        use bolz_codes::bits::golomb_bits;
        let mut bits = golomb_bits(self.len as u32 - 1, LAST_ORDER) + 2;
        self.describe(|value, order| bits += golomb_bits(value, order));
        bits
    }

    pub(crate) fn write(&self, sink: &mut bolz_codes::bits::BitSink) {
        sink.put_golomb(self.len as u32 - 1, LAST_ORDER);
        sink.put(self.stride as u64, 2);
        self.describe(|value, order| sink.put_golomb(value, order));
    }
}
