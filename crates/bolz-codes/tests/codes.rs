//! The named codes against published codewords, and their three decoders against each other.

use bolz_codes::bitstream_io::{BigEndian, BitReader, BitWrite, BitWriter, LittleEndian};
use bolz_codes::{Code, CodeError, CodeLength, CostClasses, IntegerCode};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn code(name: &str) -> Code {
    name.parse().unwrap()
}

/// The codeword followed by ones, so that a decoder that reads too far is caught.
fn encode(code: &Code, x: u64) -> Vec<u8> {
    let mut writer = BitWriter::endian(Vec::new(), BigEndian);
    code.write(&mut writer, x).unwrap();
    writer.write_var(72, u128::MAX >> 56).unwrap();
    writer.into_writer()
}

fn codeword(name: &str, x: u64) -> String {
    let code = code(name);
    let bits: String = encode(&code, x).iter().map(|byte| format!("{byte:08b}")).collect();
    bits[..code.bits(x) as usize].to_owned()
}

#[test]
fn codewords_are_the_published_ones() {
    let table: [(&str, &[(u64, &str)]); 9] = [
        ("gamma", &[(1, "1"), (2, "010"), (5, "00101"), (17, "000010001")]),
        ("delta", &[(1, "1"), (2, "0100"), (7, "01111"), (8, "00100000"), (17, "001010001")]),
        ("omega", &[(1, "0"), (2, "100"), (7, "101110"), (16, "10100100000")]),
        ("fibonacci", &[(1, "11"), (2, "011"), (4, "1011"), (12, "101011"), (65, "0100100011")]),
        ("vbyte", &[(1, "00000000"), (128, "01111111"), (301, "1010110000000010")]),
        ("fixed:3", &[(1, "000"), (8, "111")]),
        ("rice:2", &[(1, "100"), (4, "111"), (5, "0100"), (11, "00110")]),
        ("expgolomb:2", &[(1, "100"), (5, "01000"), (12, "01111"), (13, "0010000")]),
        ("steps:1/3", &[(1, "10"), (2, "11"), (3, "01000"), (10, "01111")]),
    ];
    for (name, rows) in table {
        for &(x, bits) in rows {
            assert_eq!(codeword(name, x), bits, "{name} of {x}");
        }
    }
    assert_eq!(codeword("omega", 100), "1011011001000");
}

#[test]
fn an_unknown_name_lists_the_known_ones() {
    let message = "golomb".parse::<Code>().unwrap_err().to_string();
    for known in ["golomb", "gamma", "fibonacci", "rice:K", "steps:"] {
        assert!(message.contains(known), "{message}");
    }
}

#[test]
fn bad_parameters_are_refused() {
    for name in ["fixed", "fixed:33", "rice:-1", "gamma:2", "steps:", "steps:1//2", "steps:40"] {
        assert!(matches!(name.parse::<Code>(), Err(CodeError::BadParameter { .. })), "{name}");
    }
    assert_eq!(code("ExpGolomb:3").to_string(), "expgolomb:3");
}

#[test]
fn a_falling_cost_is_refused_with_its_place() {
    struct Dip;
    impl CodeLength for Dip {
        fn bits(&self, x: u64) -> u64 {
            if x == 70_001 { 19 } else { 20 }
        }
    }
    let error = CostClasses::of(&Dip, 100_000).unwrap_err();
    assert!(matches!(&error, CodeError::CostFalls { at: 70_001, name, .. } if name == "Dip"));
    let error = "steps:8/2".parse::<Code>().unwrap_err();
    assert!(matches!(error, CodeError::CostFalls { at: 257, bits_before: 9, bits: 4, .. }));
}

#[test]
fn a_code_of_linear_growth_is_refused_at_once() {
    let error = CostClasses::of(&code("rice:0"), u64::MAX).unwrap_err();
    assert!(matches!(error, CodeError::TooManyClasses { .. }));
}

#[test]
fn an_integer_without_a_codeword_is_not_written() {
    let mut writer = BitWriter::endian(Vec::new(), BigEndian);
    assert!(Code::GAMMA.write(&mut writer, 0).is_err());
    assert!(code("fixed:4").write(&mut writer, 17).is_err());
}

fn any_code() -> impl Strategy<Value = Code> {
    let plain = prop::sample::select(&["gamma", "delta", "omega", "fibonacci", "vbyte"][..]);
    let family = prop::sample::select(&["fixed", "rice", "expgolomb"][..]);
    let steps = (0..33_u32, prop::collection::vec(0..5_u32, 0..32)).prop_map(|(mut width, ups)| {
        let mut name = format!("steps:{width}");
        for up in ups {
            width = (width + up).saturating_sub(1).min(32);
            name += &format!("/{width}");
        }
        name
    });
    let with_width = (family, 0..33).prop_map(|(family, width)| format!("{family}:{width}"));
    prop_oneof![2 => plain.prop_map(String::from), 2 => with_width, 1 => steps]
        .prop_map(|name| code(&name))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_reader_returns_what_was_written(code in any_code(), x: u64, shift in 0..64_u32) {
        let mut x = (x >> shift).clamp(1, code.largest());
        while code.bits(x) > 1000 {
            x /= 2;
        }
        let bytes = encode(&code, x);
        let mut reader = BitReader::endian(std::io::Cursor::new(&bytes), BigEndian);
        prop_assert_eq!(code.read(&mut reader)?, x);
        prop_assert_eq!(reader.position_in_bits()?, code.bits(x));

        let fast = code.decode_word(u64::from_be_bytes(bytes[..8].try_into()?));
        let fits = code.bits(x) <= Code::WORD_BITS.into();
        prop_assert_eq!(fast.map(|d| (d.value, d.bits.into())), fits.then(|| (x, code.bits(x))));

        let top = u128::from(u64::from_be_bytes(bytes[..8].try_into()?));
        let written = fits.then(|| ((top >> (64 - code.bits(x))) as u64, code.bits(x)));
        prop_assert_eq!(code.encode_word(x).map(|own| (own.word, own.bits.into())), written);
        prop_assert_eq!(code.encode_word(code.largest().wrapping_add(1)), None);

        let mut writer = BitWriter::endian(Vec::new(), LittleEndian);
        code.write(&mut writer, x)?;
        writer.byte_align()?;
        let bytes = writer.into_writer();
        prop_assert_eq!(code.read(&mut BitReader::endian(&bytes[..], LittleEndian))?, x);
    }

    #[test]
    fn readers_agree_on_arbitrary_bits(code in any_code(), word: u64, shift in 0..64_u32) {
        let word = word >> shift;
        let bytes = word.to_be_bytes();
        let slow = code.read(&mut BitReader::endian(&bytes[..7], BigEndian)).ok();
        prop_assert_eq!(code.decode_word(word).map(|decoded| decoded.value), slow);
    }

    #[test]
    fn names_and_descriptors_round_trip(code in any_code()) {
        prop_assert_eq!(&code.to_string().parse::<Code>()?, &code);
        let mut writer = BitWriter::endian(Vec::new(), BigEndian);
        code.write_descriptor(&mut writer)?;
        writer.byte_align()?;
        let bytes = writer.into_writer();
        prop_assert!(bytes.len() <= 16);
        prop_assert_eq!(Code::read_descriptor(&mut BitReader::endian(&bytes[..], BigEndian))?, code);
    }

    #[test]
    fn searched_classes_equal_scanned_ones(code in any_code(), limit in 0..600_u64) {
        struct Scanned(Code);
        impl CodeLength for Scanned {
            fn bits(&self, x: u64) -> u64 { self.0.bits(x) }
            fn largest(&self) -> u64 { self.0.largest() }
        }
        prop_assert_eq!(CostClasses::of(&code, limit)?, CostClasses::of(&Scanned(code), limit)?);
    }
}
