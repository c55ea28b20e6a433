//! Screening: cheap scores that tell which other columns are worth a trial as a key or a base.

use std::cmp::Reverse;

use bolz_index::common_prefix;

use super::numbers::NO_NUMBER;
use super::trace::{ParsedColumn, keys_at};
use crate::columns::description::Base;
use crate::columns::split::{Table, Values};

/// A column's neighbours are counted before this many of its values.
const COUNTED: usize = 64;

/// The templates, and up to `most` other columns that often come shortly before `values`, nearest first.
pub(super) fn neighbours(table: &Table, index: usize, values: &Values, most: usize) -> Vec<usize> {
    let mut scores = vec![0; table.columns.len()];
    for &time in values.times.iter().step_by(values.times.len() / COUNTED + 1) {
        let before = table.order[..time as usize].iter().rev().map(|&column| usize::from(column));
        (0..most).zip(before).for_each(|(distance, column)| scores[column] += 2 * most - distance);
    }
    let mut others =
        Vec::from_iter((1..scores.len()).filter(|&column| scores[column] > 0 && column != index));
    others.sort_by_key(|&column| Reverse(scores[column]));
    others.truncate(most);
    others.extend((index > 0).then_some(0));
    others
}

/// A sample of the column `index`.
pub(super) struct Screen<'a> {
    all: &'a [ParsedColumn<'a>],
    index: usize,
    values: &'a Values,
    numbers: Vec<i64>,
}

/// How well the last value with the same key predicts.
#[derive(Clone, Copy)]
pub(super) struct KeyScore {
    pub(super) misses: u64,
    /// The bit lengths of the residuals, in total.
    pub(super) bits: u64,
}

fn bit_len(number: i64, base: i64) -> u64 {
    if number == NO_NUMBER { 0 } else { (64 - number.abs_diff(base).leading_zeros()).into() }
}

impl<'a> Screen<'a> {
    pub(super) fn new(all: &'a [ParsedColumn<'a>], index: usize, values: &'a Values) -> Self {
        Self {
            all,
            index,
            values,
            numbers: values.ids.iter().map(|&id| all[index].numbers.scaled(id)).collect(),
        }
    }

    /// How many values differ from the last one of the column `other`.
    pub(super) fn differing(&self, other: usize) -> u64 {
        let (own, other) = (&self.all[self.index], &self.all[other]);
        self.values
            .ids
            .iter()
            .zip(other.ids_at(&self.values.times))
            .filter(|&(&id, theirs)| own.print(id) != other.print(theirs))
            .count() as u64
    }

    /// The bytes of the values that follow what they have in common with the start of the column `other`.
    pub(super) fn unshared_bytes(&self, other: usize) -> u64 {
        let (own, other) = (&self.all[self.index], &self.all[other]);
        let unshared = |(&id, theirs): (&u32, u32)| {
            own.text(id).len() - common_prefix(own.text(id), other.text(theirs)) as usize
        };
        self.values.ids.iter().zip(other.ids_at(&self.values.times)).map(unshared).sum::<usize>()
            as u64
    }

    /// The bit lengths of the residuals with the column `other` in the `base`, less what their mean accounts for.
    pub(super) fn residual_bits(&self, other: usize, base: Base) -> u64 {
        let (mut previous, mut residuals) = (0_i64, Vec::new());
        for (&number, (related, change)) in
            self.numbers.iter().zip(self.all[other].numbers_at(&self.values.times))
        {
            if number != NO_NUMBER {
                residuals.push(number.wrapping_sub(if base == Base::Related {
                    related
                } else {
                    previous.wrapping_add(change)
                }));
                previous = number;
            }
        }
        let middle = residuals.len() / 2;
        let bias = if residuals.is_empty() { 0 } else { *residuals.select_nth_unstable(middle).1 };
        residuals.iter().map(|&residual| bit_len(residual, bias)).sum()
    }

    pub(super) fn key(&self, columns: &[usize]) -> KeyScore {
        let log = (4 * self.values.ids.len()).next_power_of_two().ilog2();
        let (mut places, mut score) = (vec![0_u32; 1 << log], KeyScore { misses: 0, bits: 0 });
        let keys = keys_at(self.all, columns.iter().copied(), &self.values.times);
        for (place, &key) in keys.iter().enumerate() {
            let slot =
                &mut places[(key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - log)) as usize];
            let earlier = std::mem::replace(slot, place as u32) as usize;
            let earlier = if keys[earlier] == key { earlier } else { place.saturating_sub(1) };
            score.misses += u64::from(self.values.ids[earlier] != self.values.ids[place]);
            score.bits += bit_len(self.numbers[place], self.numbers[earlier]);
        }
        score
    }
}

/// The `count` of `items` with the lowest scores below `limit`.
pub(super) fn lowest<T>(items: impl Iterator<Item = (T, u64)>, count: usize, limit: u64) -> Vec<T> {
    let mut scored = Vec::from_iter(items.filter(|&(_, score)| score < limit));
    scored.sort_by_key(|&(_, score)| score);
    scored.into_iter().take(count).map(|(item, _)| item).collect()
}
