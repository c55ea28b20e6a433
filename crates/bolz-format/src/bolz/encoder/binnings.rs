//! Choosing a field's binning.

use bolz_codes::ans;
use bolz_codes::price::BIT;

use crate::bolz::section::binning::{Binning, DISTANCE, REPEATS};

/// The binnings tried for distances, and for lengths and runs. Each of the latter holds any number
/// that a section allows.
const FOR_DISTANCES: [Binning; 7] = [
    Binning::new(1, 0, 0),
    Binning::new(2, 1, 0),
    Binning::new(4, 2, 0),
    Binning::new(4, 3, 0),
    Binning::new(4, 2, 1),
    Binning::new(4, 1, 2),
    Binning::new(4, 0, 3),
];
const FOR_COUNTS: [Binning; 5] = [
    Binning::new(2, 0, 0),
    Binning::new(3, 1, 0),
    Binning::new(4, 2, 0),
    Binning::new(5, 3, 0),
    Binning::new(7, 3, 0),
];

/// Its tokens tell apart all numbers that any of those binnings does.
const FINEST: Binning = Binning::new(7, 3, 3);

/// The binning of `field` under which `numbers` and `repeats` take the fewest bits.
pub(super) fn best_binning(
    field: usize,
    numbers: impl Iterator<Item = u32>,
    repeats: [u32; REPEATS],
    largest: u32,
) -> Binning {
    let mut finest = vec![0; FINEST.token(largest | 7) + 1];
    numbers.for_each(|number| finest[FINEST.token(number)] += 1);
    let (menu, first) =
        if field == DISTANCE { (&FOR_DISTANCES[..], REPEATS) } else { (&FOR_COUNTS[..], 0) };
    let price = |binning: &Binning| {
        let mut counts = [0; 256];
        counts[..REPEATS].copy_from_slice(&repeats);
        for (token, &count) in (0..).zip(&finest).filter(|(_, count)| **count > 0) {
            counts[first + binning.token(FINEST.bin(token).least)] += count;
        }
        let bins = counts.iter().zip(binning.bins(field));
        let raw: u64 = bins.map(|(&count, bin)| u64::from(count) * u64::from(bin.raw_bits)).sum();
        ans::estimate(&counts) + raw * u64::from(BIT)
    };
    let holds_all = |binning: &Binning| first + binning.token(largest | 7) < 256;
    menu.iter().copied().filter(holds_all).min_by_key(price).unwrap_or(menu[0])
}
