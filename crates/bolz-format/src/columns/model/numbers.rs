//! Reading a column's values as numbers: which pictures print them.

use std::cmp::Reverse;
use std::ops::Range;

use bolz_codes::price::{self, BIT};
use foldhash::HashMap;

use crate::columns::description::MOST_PICTURES;
use crate::columns::lists::extend_key;
use crate::columns::picture::{
    Digit, Group, LONGEST_LITERAL, Literal, MOST_GROUPS, Picture, ROOM, WIDEST_FIELD, through_float,
};
use crate::columns::split::{Column, mode};

/// Stands for the number of a value that has none.
pub(super) const NO_NUMBER: i64 = i64::MIN;
/// The most digits of a number. It then fits in 63 bits.
const MOST_DIGITS: usize = 18;
/// A picture is fitted to at most this many values, but for the range of its groups.
const SAMPLE: usize = 1 << 9;
/// Fewer distinct values do not pay for a picture.
const FEWEST_VALUES: usize = 4;

/// A value as a picture prints it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Number {
    pub(super) picture: u8,
    pub(super) count: i64,
}

#[derive(Default)]
pub(super) struct Numbers {
    pub(super) pictures: Vec<Picture>,
    /// For each distinct value. Empty if there are no pictures.
    pub(super) by_id: Vec<Option<Number>>,
}

/// A value's runs of digits.
#[derive(Clone)]
struct Runs<'a> {
    id: u32,
    text: &'a [u8],
    is_negative: bool,
    /// Where each starts and ends.
    runs: [(u8, u8); MOST_GROUPS],
    len: usize,
}

impl<'a> Runs<'a> {
    fn new(id: u32, text: &'a [u8]) -> Option<Self> {
        let mut own = Self { id, text, is_negative: false, runs: [(0, 0); MOST_GROUPS], len: 0 };
        let (mut at, mut literal) = (0, 0);
        for run in text.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
            let (is_digits, end) = (run[0].is_ascii_digit(), u8::try_from(at + run.len()).ok()?);
            // An exponent is fixed text, so each one has a picture.
            let is_exponent =
                own.len == 2 && matches!(text[..at], [.., b'0'..=b'9', b'e' | b'E', b'-' | b'+']);
            literal = if is_digits && !is_exponent { 0 } else { literal + run.len() };
            if literal > LONGEST_LITERAL || run.len() > MOST_DIGITS {
                return None;
            } else if literal == 0 {
                *own.runs.get_mut(own.len)? = (at as u8, end);
                own.len += 1;
            }
            at = end.into();
        }
        let before = &text[..own.runs[0].0.into()];
        own.is_negative = (own.len == 1 || own.decimals().is_some())
            && before
                .strip_suffix(b"-")
                .is_some_and(|rest| !rest.last().is_some_and(u8::is_ascii_alphabetic));
        (own.len > 0).then_some(own)
    }

    fn run(&self, index: usize) -> Range<usize> {
        self.runs[index].0.into()..self.runs[index].1.into()
    }

    fn number(&self, index: usize) -> u64 {
        self.text[self.run(index)]
            .iter()
            .fold(0, |number, digit| 10 * number + u64::from(digit - b'0'))
    }

    /// The fixed text before the run `index`, or after the last. Blanks that align the value are left out.
    fn literal(&self, index: usize) -> &'a [u8] {
        let end = if index < self.len { self.run(index).start } else { self.text.len() };
        match index {
            0 => &self.text[self.blanks()..end - usize::from(self.is_negative)],
            _ => &self.text[self.run(index - 1).end..end],
        }
    }

    fn blanks(&self) -> usize {
        self.text.iter().take_while(|&&byte| byte == b' ').count()
    }

    /// The number of decimals, if this is a decimal fraction.
    fn decimals(&self) -> Option<usize> {
        (self.len == 2 && matches!(self.literal(1), b"." | b",")).then(|| self.run(1).len())
    }

    /// What values with the same picture have in common.
    fn shape(&self) -> u64 {
        let bytes = (0..=self.len).flat_map(|index| self.literal(index).iter().chain(b"0"));
        bytes.fold(self.decimals().unwrap_or(0) as u64, |shape, &byte| {
            extend_key(shape, byte.into())
        })
    }

    /// Cuts the run `index` after its `first` digits, and the rest into pairs, as in `20240131`.
    fn paired(&self, index: usize, first: u8) -> Option<Self> {
        let (start, end) = self.runs[index];
        let first_end = start + first;
        let pairs = [(start, first_end)]
            .into_iter()
            .chain((first_end..end).step_by(2).map(|at| (at, at + 2)));
        let runs = Vec::from_iter(
            self.runs[..index]
                .iter()
                .copied()
                .chain(pairs)
                .chain(self.runs[index + 1..self.len].iter().copied()),
        );
        let mut own = Self { len: runs.len(), ..self.clone() };
        own.runs.get_mut(..runs.len())?.copy_from_slice(&runs);
        Some(own)
    }
}

fn literal(text: &[u8]) -> Literal {
    let mut bytes = [0; LONGEST_LITERAL];
    bytes[..text.len()].copy_from_slice(text);
    Literal { bytes, len: text.len() as u8 }
}

fn sample<T>(all: &[T]) -> impl Iterator<Item = &T> + Clone {
    all.iter().step_by(all.len() / SAMPLE + 1)
}

/// Cuts a run of digits into pairs if they are hours, minutes and the like, which leave much of their range unused.
fn cut_into_pairs(values: &mut Vec<Runs>) {
    for index in
        (0..values[0].len).rev().filter(|_| values[0].decimals().is_none()).collect::<Vec<_>>()
    {
        let width = values[0].run(index).len();
        let is_clock = |own: &Runs| {
            own.run(index).len() == width && !own.is_negative && own.number(index) % 100 < 60
        };
        let is_round = |own: &Runs| own.number(index).is_multiple_of(100);
        let has_century = |own: &Runs| {
            width >= 8
                && matches!(own.text[own.run(index)], [b'1', b'8' | b'9', ..] | [b'2', b'0', ..])
        };
        let first = if values.iter().all(has_century) { 4 } else { 2 };
        if width >= 4
            && width.is_multiple_of(2)
            && values.len() >= 20
            && values.iter().all(is_clock)
            && !values.iter().all(is_round)
            && let Some(paired) = values.iter().map(|own| own.paired(index, first)).collect()
        {
            *values = paired;
        }
    }
}

/// The least and the greatest number of each run, in values that have the same count of runs.
type Ranges = [(u64, u64); MOST_GROUPS];

/// The picture of `values`, which have one shape, with a step of 1.
fn picture(values: &[Runs], ranges: &Ranges) -> Option<Picture> {
    let first = &values[0];
    let group = |index| {
        let padded = sample(values)
            .map(|own| &own.text[own.run(index)])
            .filter(|run| run.len() > 1 && run[0] == b'0');
        let narrowest = sample(values).map(|own| own.run(index).len()).min().unwrap_or(1);
        let width = mode(padded.map(<[u8]>::len)).map_or(1, |(width, _)| width.min(narrowest));
        Group { width: width as u8, first: 0, suffix: literal(first.literal(index + 1)) }
    };
    let aligned = mode(sample(values).filter(|own| own.blanks() > 0).map(|own| own.text.len()));
    let mut picture = Picture {
        width: aligned.map_or(0, |(width, _)| width.min(WIDEST_FIELD) as u8),
        prefix: literal(first.literal(0)),
        groups: (0..first.len).map(group).collect(),
        step: 1,
        unit: 1,
        ..Picture::default()
    };
    if let Some(decimals) = first.decimals() {
        picture.groups[1].width = decimals as u8;
        picture.digits.push(Digit { group: 1, radix: 10_u64.pow(decimals as u32) });
        return Some(picture);
    }
    // A date may have its year last, and then its day before its month.
    let mut order = Vec::from_iter(0..first.len);
    let is_year = |&index: &usize| {
        ranges[index].0 >= 1000
            && ranges[index].1 < 3000
            && ranges[..index].iter().all(|own| own.1 <= 31)
    };
    if let Some(year) = (1..first.len.min(3)).find(is_year) {
        let is_month_first =
            year == 2 && ranges[0].1 <= 12 && (ranges[1].1 > 12 || first.literal(1) == b"/");
        order[..=year].reverse();
        order[1..=year].rotate_left(is_month_first.into());
    }
    let mut span = ranges[order[0]].1 - ranges[order[0]].0 + 1;
    for &index in order[1..].iter().rev() {
        let (least, greatest) = ranges[index];
        span = span.checked_mul(greatest - least + 1).filter(|&span| span < 1 << 62)?;
        picture.groups[index].first = least;
        picture.digits.push(Digit { group: index as u8, radix: greatest - least + 1 });
    }
    picture.groups[order[0]].first = if first.len > 1 { ranges[order[0]].0 } else { 0 };
    Some(picture)
}

/// The number that `picture` would print as `value` with a step of 1, without its sign.
fn magnitude(picture: &Picture, value: &Runs) -> Option<u64> {
    let digit = |group: usize| value.number(group).checked_sub(picture.groups[group].first);
    let top = (0..value.len)
        .find(|&group| picture.digits.iter().all(|own| usize::from(own.group) != group))?;
    let number = picture.digits.iter().try_rfold(digit(top)?, |number, own| {
        number.checked_mul(own.radix)?.checked_add(digit(own.group.into())?)
    });
    number.filter(|&number| number < 1 << 62)
}

/// How many steps of `picture` make `magnitude`, if any do.
fn steps(picture: &Picture, magnitude: u64) -> Option<u64> {
    let count =
        if picture.step == 1 { magnitude } else { (magnitude + picture.step / 2) / picture.step };
    let exact = count * picture.step;
    (magnitude
        == if picture.is_float { through_float(exact, picture.digits[0].radix) } else { exact })
    .then_some(count)
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// A picture with a larger step than `plain`, if that saves bits on these `magnitudes`.
fn coarser(plain: &Picture, magnitudes: &[u64], is_decimal: bool) -> Option<Picture> {
    let common = magnitudes.iter().fold(0, |common, &own| greatest_common_divisor(own, common));
    let most = magnitudes.iter().max()?.checked_ilog10()?;
    let round = (1..=most).map(|zeros| 10_u64.pow(zeros));
    let floats = round
        .clone()
        .filter(|&step| is_decimal && step < plain.digits[0].radix)
        .map(|step| (step, true));
    let all = round
        .chain([common])
        .map(|step| (step, false))
        .chain(floats)
        .map(|(step, is_float)| Picture { step, is_float, ..plain.clone() });
    let saving = |picture: &Picture| {
        let fitting =
            magnitudes.iter().filter(|&&own| own > 0 && steps(picture, own).is_some()).count()
                as u32;
        let others = magnitudes.iter().filter(|&&own| own > 0).count() as u32 - fitting;
        (u64::from(fitting) * u64::from(price::of(1, picture.step)))
            .saturating_sub(price::entropy(&[fitting, others]))
    };
    let least = u64::from(BIT) * (32 + magnitudes.len() as u64 / 4);
    all.map(|picture| (saving(&picture), picture))
        .filter(|(saving, _)| *saving > least)
        .min_by_key(|(saving, _)| Reverse(*saving))
        .map(|(_, picture)| picture)
}

impl Numbers {
    pub(super) fn new(column: &Column) -> Self {
        let distinct = column.prints.len();
        let (mut places, mut shapes) = (HashMap::default(), Vec::<Vec<Runs>>::new());
        for value in (0..distinct as u32).filter_map(|id| Runs::new(id, column.text(id))) {
            let place = *places.entry((value.len, value.shape())).or_insert(shapes.len());
            shapes.resize_with(shapes.len().max(place + 1), Vec::new);
            shapes[place].push(value);
        }
        shapes.retain(|values| values.len() >= FEWEST_VALUES.min(distinct));
        shapes.sort_by_key(|values| Reverse(values.len()));
        shapes.truncate(MOST_PICTURES / 2);
        if 4 * shapes.iter().map(Vec::len).sum::<usize>() < distinct {
            return Self::default();
        }
        shapes.iter_mut().for_each(cut_into_pairs);

        let mut ranges = [[(u64::MAX, 0); MOST_GROUPS]; MOST_GROUPS + 1];
        for value in shapes.iter().flatten() {
            for (index, (least, greatest)) in ranges[value.len][..value.len].iter_mut().enumerate()
            {
                (*least, *greatest) =
                    (value.number(index).min(*least), value.number(index).max(*greatest));
            }
        }
        // Whole numbers and decimal fractions share a scale, with as many decimals as fit.
        let whole_digits = 1 + ranges[1][0].1.max(ranges[2][0].1).max(1).ilog10() as usize;
        let scale = shapes
            .iter()
            .filter_map(|values| values[0].decimals())
            .max()
            .unwrap_or(0)
            .min(MOST_DIGITS - whole_digits);

        let mut numbers = Self { pictures: Vec::new(), by_id: vec![None; distinct] };
        for values in &shapes {
            let Some(mut plain) = picture(values, &ranges[values[0].len]) else { continue };
            let decimals = values[0].decimals();
            if values[0].len == 1 || decimals.is_some() {
                let has_exponent =
                    values[0].literal(values[0].len).last().is_some_and(u8::is_ascii_digit);
                plain.unit = scale
                    .checked_sub(decimals.unwrap_or(0))
                    .filter(|_| !has_exponent)
                    .map_or(0, |zeros| 10_u64.pow(zeros as u32));
            }
            let magnitudes =
                Vec::from_iter(sample(values).filter_map(|own| magnitude(&plain, own)));
            let coarser = coarser(&plain, &magnitudes, decimals.is_some());
            for picture in coarser.into_iter().chain([plain]) {
                numbers.add(
                    Picture {
                        unit: picture
                            .unit
                            .checked_mul(picture.step)
                            .filter(|&unit| unit < 1 << 62)
                            .unwrap_or(0),
                        ..picture
                    },
                    values,
                );
            }
        }
        numbers
    }

    /// Adds `picture` if it prints any of `values` that has none yet.
    fn add(&mut self, picture: Picture, values: &[Runs]) {
        let (mut is_used, mut printed) = (false, [0; ROOM]);
        for value in values {
            let number = &mut self.by_id[value.id as usize];
            let count =
                number.is_none().then(|| steps(&picture, magnitude(&picture, value)?)).flatten();
            let Some(count) =
                count.map(|count| if value.is_negative { -(count as i64) } else { count as i64 })
            else {
                continue;
            };
            let len = picture.print(count, &mut printed);
            if printed[..len] == *value.text {
                (*number, is_used) =
                    (Some(Number { picture: self.pictures.len() as u8, count }), true);
            }
        }
        self.pictures.extend(is_used.then_some(picture));
    }

    pub(super) fn get(&self, id: u32) -> Option<Number> {
        self.by_id.get(id as usize).copied().flatten()
    }

    /// The value `id` on the column's scale, as the reader keeps it.
    pub(super) fn scaled(&self, id: u32) -> i64 {
        match self.get(id).map(|own| (own.count, self.pictures[usize::from(own.picture)].unit)) {
            None | Some((_, 0)) => NO_NUMBER,
            Some((count, unit)) => count.wrapping_mul(unit as i64),
        }
    }
}
