//! From a stretch of text to a packed table.

use super::model::{self, Effort, Packed};
use super::split::{Dialect, Stretch};
use crate::error::Error;
use crate::settings::Work;

/// So many ways to split a stretch are usually tried. The thorough search tries all, on this much text.
const USUAL_DIALECTS: usize = 2;
const THOROUGH_SAMPLE: usize = 1 << 19;

impl Stretch {
    pub(crate) fn pack(
        &self,
        block: &[u8],
        dialect: Dialect,
        effort: Effort,
        work: &Work,
    ) -> Result<Packed, Error> {
        model::pack(&dialect.split(block, &self.ranges), effort, work)
    }

    /// The best of `dialects`, and its table.
    fn pack_best(
        &self,
        block: &[u8],
        dialects: &[Dialect],
        effort: Effort,
        work: &Work,
    ) -> Result<(Dialect, Packed), Error> {
        let all =
            dialects.iter().map(|&dialect| Ok((dialect, self.pack(block, dialect, effort, work)?)));
        Ok(all
            .collect::<Result<Vec<_>, Error>>()?
            .into_iter()
            .min_by_key(|(_, packed)| packed.estimate)
            .expect("a stretch has a dialect"))
    }

    /// The way to split this stretch that suits its `sample`. If the sample's table `is_wanted`, that comes with it.
    pub(crate) fn try_dialects(
        &self,
        block: &[u8],
        sample: &Self,
        is_wanted: bool,
        work: &Work,
    ) -> Result<(Dialect, Option<Packed>), Error> {
        let dialects = self.dialects();
        if dialects.len() == 1 && !is_wanted {
            return Ok((dialects[0], None));
        }
        let (dialect, packed) = sample.pack_best(
            block,
            &dialects[..dialects.len().min(USUAL_DIALECTS)],
            Effort::QUICK,
            work,
        )?;
        Ok((dialect, Some(packed).filter(|_| is_wanted)))
    }

    pub(crate) fn pack_thoroughly(&self, block: &[u8], work: &Work) -> Result<Packed, Error> {
        let dialect = match &self.dialects()[..] {
            &[only] => only,
            all => {
                self.sample(block, THOROUGH_SAMPLE).pack_best(block, all, Effort::QUICK, work)?.0
            }
        };
        self.pack(block, dialect, Effort::THOROUGH, work)
    }
}

#[cfg(test)]
mod tests {
    use bolz_codes::bits::BitSource;
    use bolz_sssp::Threads;
    use fastrand::Rng;

    use super::super::description::Description;
    use super::super::split::Grain;
    use super::*;

    /// Rows of fields that are nearly numbers, strings and nests, of which each column prefers one kind.
    fn rows(rng: &mut Rng) -> Vec<u8> {
        let (kinds, separator) = (
            Vec::from_iter((0..rng.u8(1..7)).map(|_| rng.u8(..12))),
            *rng.choice(&[",", " ", ", \"k\":"]).unwrap(),
        );
        let (mut text, mut walk, odd) = (String::new(), rng.i64(..) >> rng.u8(..63), rng.u8(..60));
        while text.len() < 20_000 {
            for &kind in &kinds {
                walk = walk.wrapping_add(rng.i64(-9..20));
                let (number, small) = (rng.i64(..) >> rng.u8(..64), rng.u8(..60));
                text += &match if rng.u8(..) < odd { rng.u8(..14) } else { kind } {
                    0 => walk.to_string(),
                    1 => number.to_string(),
                    2 => format!("{:9.*}", rng.usize(1..4), walk as f64 / 100.0),
                    3 => format!("{:.6}", (walk % 1_000_000) as f32 / 100.0),
                    4 => format!("{:02}:{:02}:{small:02}", walk / 60 % 24, walk % 60),
                    5 => format!("{small:02}{:02}00", walk % 60),
                    6 => format!("{:.3e}", number as f64).replace('e', "e-"),
                    7 => format!("\"x{}\"", number % 40),
                    8 => format!("{}.{}.{}", 1 + small % 31, 1 + small % 12, 1990 + walk % 30),
                    9 if separator == "," => {
                        format!("{:02}{:02}20{small:02}", 1 + small % 31, 1 + walk % 12)
                    }
                    9 => format!("-0{small}"),
                    10 => String::new(),
                    11 => format!("[{small},{{\"k\":{}}}]", walk / 7 % 99_999 * 500),
                    _ => String::from_iter(
                        (0..small % 6)
                            .map(|_| char::from(*rng.choice(b"\"\\[]{},: \r\n-.0\xe9").unwrap())),
                    ),
                };
                text += separator;
            }
            text += "\n";
        }
        text.into_bytes()
    }

    /// The writer checks each table and falls back on the plain coding, which would hide a fault from other tests.
    #[test]
    fn any_text_comes_back_in_any_dialect() {
        let observer = &|_| std::ops::ControlFlow::Continue(());
        let work = Work {
            threads: Threads::Caller,
            has_idle_threads: false,
            observer,
            memory_limit: u64::MAX,
        };
        for seed in 0..40 {
            let rng = &mut Rng::with_seed(seed);
            let (text, grain) = (rows(rng), Grain { cuts_paths: rng.bool(), merges: rng.bool() });
            let ranges =
                [rng.usize(..99)..9000, 9000 + rng.usize(..2)..text.len() - rng.usize(..9)];
            for dialect in [
                Dialect::Delimited(b','),
                Dialect::Delimited(b' '),
                Dialect::Json,
                Dialect::Log(grain),
            ] {
                let packed =
                    model::pack(&dialect.split(&text, &ranges), Effort::USUAL, &work).unwrap();
                let (mut bytes, mut ends, mut out) = (Vec::new(), Vec::new(), text.clone());
                for stream in &packed.streams {
                    bytes.extend_from_slice(&stream.bytes);
                    ends.push(bytes.len());
                }
                ranges.iter().for_each(|range| out[range.clone()].fill(0));
                let mut raw = BitSource::new(&packed.head);
                let description =
                    Description::read(&mut raw, ranges.iter().map(|own| own.len()).sum());
                let joined =
                    description.and_then(|own| own.join((&bytes, &ends), raw, &ranges, &mut out));
                assert!(joined.is_ok() && out == text, "{seed} {dialect:?}");
            }
        }
    }
}
