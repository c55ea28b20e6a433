//! ANS streams, Huffman lengths and prices against their definitions.

use bolz_codes::bits::{BitSink, BitSource};
use bolz_codes::{ans, huffman, price};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// The fewest bits over every assignment of lengths that fits in a prefix code.
fn least_bits(counts: &[u32], limit: u8, room: u32) -> Option<u32> {
    let Some((&count, rest)) = counts.split_first() else { return Some(0) };
    let with = |length: u8| {
        let room = room.checked_sub(1 << (limit - length))?;
        Some(count * u32::from(length) + least_bits(rest, limit, room)?)
    };
    (1..=limit).filter_map(with).min()
}

#[test]
fn prices_are_logarithms() {
    for (part, whole) in [(1_u64, 2_u64), (3, 10), (1, 4095), (4097, 1 << 20), (7, 1 << 40)] {
        let exact = (whole as f64 / part as f64).log2() * f64::from(price::BIT);
        assert!((f64::from(price::of(part, whole)) - exact).abs() < 1.1);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn bytes_and_sinks_are_added_as_if_bit_by_bit(
        before in prop::collection::vec(any::<bool>(), 0..140),
        bytes in prop::collection::vec(any::<u8>(), 0..40),
    ) {
        let put_each = |sink: &mut BitSink| before.iter().for_each(|&bit| sink.put(bit.into(), 1));
        let (mut quick, mut slow) = (BitSink::new(), BitSink::new());
        put_each(&mut quick);
        quick.put_bytes(&bytes);
        quick.append(&quick.clone());
        for _ in 0..2 {
            put_each(&mut slow);
            bytes.iter().for_each(|&byte| slow.put(byte.into(), 8));
        }
        prop_assert_eq!(quick.bits(), slow.bits());
        prop_assert_eq!(quick.into_bytes(), slow.into_bytes());
    }

    #[test]
    fn a_stream_round_trips_near_its_estimate(
        draws in prop::collection::vec(any::<(u8, u8)>(), 0..3000),
        skew in 1..40_u8,
        keep in 0..3000_usize,
    ) {
        let skewed = draws.iter().map(|(byte, shift)| byte.unbounded_shr((shift % skew).into()));
        let symbols: Vec<u8> = skewed.take(keep >> (skew % 8)).collect();
        let (mut sink, mut counts) = (BitSink::new(), [0; 256]);
        symbols.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1);
        ans::encode(&symbols, &mut sink);
        let estimate = ans::estimate(&counts) / u64::from(price::BIT);
        prop_assert!(sink.bits() <= estimate + estimate / 20 + 40);

        let (bytes, mut decoded) = (sink.into_bytes(), vec![0; symbols.len()]);
        let mut source = BitSource::new(&bytes);
        ans::Decoder::new().decode(&mut source, &mut decoded)?;
        prop_assert!(source.is_at_end());
        prop_assert_eq!(decoded, symbols);
    }

    #[test]
    fn huffman_lengths_match_brute_force(logs in prop::collection::vec(0..12_u32, 1..8), limit in 3..6_u8) {
        let counts: Vec<u32> = logs.iter().map(|log| (1 << log) + log).collect();
        let lengths = huffman::lengths(&counts, limit);
        prop_assert!(lengths.iter().map(|length| 1 << (limit - length)).sum::<u32>() <= 1 << limit);
        let bits = counts.iter().zip(&lengths).map(|(count, &length)| count * u32::from(length)).sum();
        prop_assert_eq!(Some(bits), least_bits(&counts, limit, 1 << limit));
    }
}

/// The decoder of `.bolz` refuses a larger table, so this must hold for every stream ever written.
#[test]
fn a_table_has_at_most_two_states_for_each_symbol() {
    // The size depends only on how many symbols there are, and how many different ones.
    for len in (1..300_usize).chain([1023, 1024, 2047, 2048, 5000]) {
        for different in (1..=len.min(256)).filter(|n| n % 8 < 2 || *n == len) {
            let symbols: Vec<u8> = (0..len).map(|at| (at % different) as u8).collect();
            let mut sink = BitSink::new();
            ans::encode(&symbols, &mut sink);
            assert!(1 << BitSource::new(&sink.into_bytes()).take(4) <= 2 * len);
        }
    }
}

#[test]
fn many_values_at_once_give_the_bits_of_one_at_a_time() {
    let value = |at: usize| {
        let count = (at * at % 57) as u32;
        ((at as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) & ((1 << count) - 1), count)
    };
    for (before, len) in [(0, 0), (3, 1), (9, 256), (12, 1000)] {
        let [mut one, mut many] = [(); 2].map(|()| bolz_codes::bits::BitSink::new());
        (0..before + len + 5).map(value).for_each(|(value, count)| one.put(value, count));
        (0..before).map(value).for_each(|(value, count)| many.put(value, count));
        many.put_each(len, |at| value(before + at));
        (before + len..before + len + 5)
            .map(value)
            .for_each(|(value, count)| many.put(value, count));
        assert_eq!((one.bits(), one.into_bytes()), (many.bits(), many.into_bytes()));
    }
}
