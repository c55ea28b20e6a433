//! Fitting a column's binning to its residuals, and coding them with it.

use bolz_codes::bits::BitSink;
use bolz_codes::price::{self, BIT};

use super::estimate::ENTRY;
use crate::columns::binning::{Binning, ESCAPE, MOST_RAW_BITS, put_number, zigzag};
use crate::columns::description::Model;

/// A binning is judged by at most this many residuals.
const SAMPLE: usize = 1 << 12;

/// How far a new number is from its base.
#[derive(Clone, Copy)]
pub(super) struct Residual {
    pub(super) place: u32,
    pub(super) picture: u8,
    pub(super) residual: i64,
}

/// A picture's bias, and the bit length that nearly all its residuals have at least, once that is taken off.
#[derive(Clone, Copy, Default)]
struct Centre {
    bias: i64,
    least_len: u32,
}

fn magnitude(residual: i64) -> u64 {
    (residual ^ (residual >> 63)) as u64
}

impl Centre {
    /// The centre of these `residuals`, which ascend: their median, or else the number in their range that is nearest to 0.
    fn new(residuals: &[i64], is_median: bool) -> Self {
        let (Some(&least), Some(&greatest)) = (residuals.first(), residuals.last()) else {
            return Self::default();
        };
        let rough = |bias: i64| {
            // The low bits of a bias make no difference where the residuals are spread widely.
            let spread =
                residuals[3 * residuals.len() / 4].abs_diff(residuals[residuals.len() / 4]) >> 5;
            if bias.unsigned_abs() <= spread { 0 } else { bias }
        };
        let bias = rough(if is_median {
            residuals[residuals.len() / 2]
        } else {
            0.clamp(least, greatest)
        });
        let mut lens = [0; 65];
        residuals.iter().for_each(|own| {
            lens[64 - magnitude(own.wrapping_sub(bias)).leading_zeros() as usize] += 1
        });
        let sums =
            lens.iter().scan(0, |sum, count| Some(std::mem::replace(sum, *sum + count) + count));
        Self { bias, least_len: sums.take_while(|&sum| sum <= residuals.len() / 64).count() as u32 }
    }

    fn binning(self, precision: u32) -> Binning {
        Binning {
            precision,
            shift: self.least_len.saturating_sub(precision.max(2)).min(MOST_RAW_BITS),
        }
    }

    /// The token of `residual` and the number of its raw bits, unless it needs the escape.
    #[inline(always)]
    fn token(self, residual: i64, precision: u32) -> Option<(u8, u32)> {
        let residual = residual.wrapping_sub(self.bias);
        let (bin, raw_len) = self.binning(precision).bin(magnitude(residual));
        let token = 2 * bin + u32::from(residual < 0);
        (token < ESCAPE.into() && raw_len <= MOST_RAW_BITS).then_some((token as u8, raw_len))
    }
}

/// The price of `whole` residuals like those of `sample`.
fn price(sample: &[Residual], whole: usize, centres: &[Centre], precision: u32) -> u64 {
    let (mut counts, mut raw) = ([0; 256], 0);
    for own in sample {
        let escape = (ESCAPE, 76 - own.residual.unsigned_abs().leading_zeros());
        let (token, raw_len) =
            centres[usize::from(own.picture)].token(own.residual, precision).unwrap_or(escape);
        counts[usize::from(token)] += 1;
        raw += u64::from(raw_len * BIT);
    }
    // A sample's own counts flatter it, by about three quarters of a bit for each token that occurs.
    let entries = counts.iter().filter(|&&count| count > 0).count() as u64;
    (price::entropy(&counts) + raw + entries * u64::from(3 * BIT / 4)) * whole as u64
        / sample.len() as u64
        + entries * ENTRY
}

/// Gives `model` a binning for `residuals`, and writes their raw bits to `raw`. `note` gets the place of each, its token, and
/// its number of raw bits. A model that `is_final` is chosen from more binnings.
pub(super) fn code(
    model: &mut Model,
    residuals: Vec<Residual>,
    is_final: bool,
    raw: &mut BitSink,
    mut note: impl FnMut(usize, u8, u8),
) {
    if residuals.is_empty() {
        return;
    }
    let most = if is_final { SAMPLE } else { SAMPLE / 16 };
    let sample = Vec::from_iter(residuals.iter().copied().step_by((residuals.len() / most) | 1));
    let mut by_picture = vec![Vec::new(); model.pictures.len()];
    sample.iter().for_each(|own| by_picture[usize::from(own.picture)].push(own.residual));
    by_picture.iter_mut().for_each(|own| own.sort_unstable());
    let centres = [false, true]
        .map(|is_median| Vec::from_iter(by_picture.iter().map(|own| Centre::new(own, is_median))));
    let precisions: &[u32] = if is_final { &[0, 1, 2, 3, 4, 5, 6] } else { &[1, 3] };
    let choices = centres
        .iter()
        .flat_map(|centres| precisions.iter().map(move |&precision| (centres, precision)));
    let (centres, precision) = choices
        .min_by_key(|&(centres, precision)| price(&sample, residuals.len(), centres, precision))
        .expect("there are choices");

    model.residual_precision = precision;
    for (picture, centre) in model.pictures.iter_mut().zip(centres) {
        (picture.bias, picture.shift) = (centre.bias, centre.binning(precision).shift);
    }
    for Residual { place, picture, residual } in residuals {
        let centre = centres[usize::from(picture)];
        let (before, token) = (raw.bits(), centre.token(residual, precision));
        let residual = residual.wrapping_sub(centre.bias);
        match token {
            Some((_, raw_len)) => raw.put(magnitude(residual) & ((1 << raw_len) - 1), raw_len),
            None => put_number(raw, zigzag(residual)),
        }
        note(place as usize, token.map_or(ESCAPE, |(token, _)| token), (raw.bits() - before) as u8);
    }
}
