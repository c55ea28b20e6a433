//! The tokens of one column under one plan. This mirrors the [reader](crate::columns::join), a column at a time.

use std::cmp::Reverse;

use bolz_codes::bits::BitSink;
use bolz_index::common_prefix;

use super::numbers::{NO_NUMBER, Numbers};
use super::residuals::{self, Residual};
use crate::columns::binning::Binning;
use crate::columns::description::{
    Base, END, FILL, FIRST_ENTRY, FIRST_PICTURE, FORM, Model, NEW, NEW_ENTRY, PICK, PLACES_A_KEY,
    REGISTERS, RELATED, RESIDUAL,
};
use crate::columns::lists::{Lists, extend_key};
use crate::columns::split::{Column, Values};

/// An entry that is used this often gets its place by its frequency. That costs an index at its first use too.
const FREQUENT: u32 = 12;
/// The bit of [`Step::has`] for text, after those for the tokens.
pub(super) const TEXT: usize = 3;
/// Stands for the value of a column that has had none.
pub(super) const NO_VALUE: u32 = u32::MAX;

/// How a column keeps values that its lists have dropped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Entries {
    #[default]
    None,
    ByIndex,
    ByRecency,
}

/// The choices that the search makes for a column. The rest of its [`Model`] is fitted to them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Plan {
    pub(super) ways: usize,
    pub(super) keys: [Option<usize>; 2],
    pub(super) entries: Entries,
    pub(super) related: usize,
    /// Whether a value that equals the related column's is taken from there.
    pub(super) copies: bool,
    pub(super) base: Base,
    pub(super) has_numbers: bool,
    /// Whether a new text takes its start from an earlier value (front coding).
    pub(super) shares_starts: bool,
}

/// A column, with what is known of it before the search.
pub(super) struct ParsedColumn<'a> {
    pub(super) column: &'a Column,
    pub(super) numbers: Numbers,
    /// The reader's last number after each value, and by how much it had changed. Empty without numbers.
    pub(super) last_numbers: Vec<(i64, i64)>,
    /// The column's share of the reader's memory.
    pub(super) places: usize,
}

/// What the reader takes for one value.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    /// The column's registers after the value.
    pub(super) registers: [u8; REGISTERS],
    /// A bit for each kind of token that is read, and one for [`TEXT`].
    pub(super) has: u8,
    /// The number of raw bits for an index, and for a residual.
    pub(super) raw_lens: [u8; 2],
}

#[derive(Default)]
pub(super) struct Trace {
    pub(super) model: Model,
    pub(super) steps: Vec<Step>,
    /// The raw bits of the indexes, and of the residuals.
    pub(super) raw: [BitSink; 2],
    pub(super) text: Vec<u8>,
}

impl Step {
    pub(super) fn has(self, kind: usize) -> bool {
        self.has >> kind & 1 == 1
    }

    pub(super) fn set(&mut self, kind: usize, token: u8) {
        (self.registers[kind], self.has) = (token, self.has | (1 << kind));
    }
}

/// For each of `times`, how many of `earlier` come before it. Both ascend.
pub(super) fn align(times: &[u32], earlier: &[u32]) -> impl Iterator<Item = usize> {
    let mut count = 0;
    times.iter().map(move |&time| {
        if earlier.get(count + 16).is_some_and(|&own| own < time) {
            count += earlier[count..].partition_point(|&own| own < time);
        }
        while earlier.get(count).is_some_and(|&own| own < time) {
            count += 1;
        }
        count
    })
}

impl<'a> ParsedColumn<'a> {
    pub(super) fn new(column: &'a Column, numbers: Numbers, places: usize) -> Self {
        let after = |last: &mut (i64, i64), &id: &u32| {
            let number = numbers.scaled(id);
            *last = if number == NO_NUMBER {
                (last.0, 0)
            } else {
                (number, number.wrapping_sub(last.0))
            };
            Some(*last)
        };
        let ids = if numbers.pictures.is_empty() { &[][..] } else { &column.values.ids };
        Self { column, last_numbers: ids.iter().scan((0, 0), after).collect(), numbers, places }
    }

    /// The column's last value at each of `times`.
    pub(super) fn ids_at(&self, times: &[u32]) -> impl Iterator<Item = u32> {
        let Values { ids, times: own } = &self.column.values;
        align(times, own).map(|count| count.checked_sub(1).map_or(NO_VALUE, |last| ids[last]))
    }

    pub(super) fn numbers_at(&self, times: &[u32]) -> impl Iterator<Item = (i64, i64)> {
        align(times, &self.column.values.times)
            .map(|count| self.last_numbers.get(count.wrapping_sub(1)).copied().unwrap_or_default())
    }

    pub(super) fn print(&self, id: u32) -> u64 {
        self.column.prints.get(id as usize).copied().unwrap_or(0)
    }

    /// What the value `id` adds to a key.
    fn word(&self, id: u32) -> u64 {
        Some(self.numbers.scaled(id))
            .filter(|&number| number != NO_NUMBER)
            .map_or(self.print(id), |number| number as u64)
    }

    pub(super) fn text(&self, id: u32) -> &[u8] {
        if id == NO_VALUE { &[] } else { self.column.text(id) }
    }
}

/// The key that these `columns` give at each of `times`.
pub(super) fn keys_at(
    all: &[ParsedColumn],
    columns: impl Iterator<Item = usize>,
    times: &[u32],
) -> Vec<u64> {
    let mut keys = vec![0; times.len()];
    for other in columns.map(|column| &all[column]) {
        keys.iter_mut()
            .zip(other.ids_at(times))
            .for_each(|(key, id)| *key = extend_key(*key, other.word(id)));
    }
    keys
}

/// A value that is neither in its list nor in the related column.
struct Miss {
    place: u32,
    /// The front of its list, or else the value before it.
    previous: u32,
}

impl Trace {
    /// The trace of `values`, which are those of the column `index`, or a sample of them.
    pub(super) fn new(
        all: &[ParsedColumn],
        index: usize,
        values: &Values,
        plan: Plan,
        is_final: bool,
    ) -> Self {
        let Plan { ways, related, base, shares_starts, .. } = plan;
        let keys = plan.keys.into_iter().flatten().collect();
        let model = Model { ways, keys, related, base, shares_starts, ..Model::default() };
        let mut trace =
            Self { model, steps: vec![Step::default(); values.ids.len()], ..Self::default() };
        let mut misses = trace.pick_from_lists(all, index, values, plan);
        if plan.entries != Entries::None {
            trace.pick_from_entries(&all[index], values, plan.entries, &mut misses);
        }
        let residuals = trace.code_new_values(all, index, values, plan, &misses);
        residuals::code(
            &mut trace.model,
            residuals,
            is_final,
            &mut trace.raw[1],
            |place, token, raw_len| {
                trace.steps[place].set(RESIDUAL, token);
                trace.steps[place].raw_lens[1] = raw_len;
            },
        );
        let mut before = Step::default();
        for step in &mut trace.steps {
            let source = |kind| if kind == FILL || step.has(kind) { *step } else { before };
            step.registers = std::array::from_fn(|kind| source(kind).registers[kind]);
            before = *step;
        }
        trace
    }

    /// The steps at some of its `own` times.
    pub(super) fn at(&self, own: &[u32], times: &[u32]) -> Self {
        Self {
            steps: align(times, own).map(|place| self.steps[place]).collect(),
            ..Self::default()
        }
    }

    fn pick_from_lists(
        &mut self,
        all: &[ParsedColumn],
        index: usize,
        values: &Values,
        plan: Plan,
    ) -> Vec<Miss> {
        let (own, other) = (&all[index], &all[plan.related]);
        let keys = if self.model.keys.is_empty() {
            Vec::new()
        } else {
            keys_at(all, self.model.keys.iter().copied(), &values.times)
        };
        let most = self
            .model
            .keys
            .iter()
            .fold(1_usize, |most, &key| most.saturating_mul(all[key].column.prints.len() + 1));
        let mut lists = Lists::new(
            plan.ways,
            most.min(keys.len()).min(own.places / 2 / (plan.ways + PLACES_A_KEY)),
        );
        let related = if plan.copies { other.ids_at(&values.times).collect() } else { Vec::new() };
        let (mut misses, mut last) = (Vec::new(), NO_VALUE);
        for (place, (&id, step)) in values.ids.iter().zip(&mut self.steps).enumerate() {
            if let Some(&key) = keys.get(place) {
                lists.select(key);
                step.registers[FILL] = lists.len() as u8;
            }
            // A copy brings its number along, which must be the one that the value has here.
            let is_copy = related.get(place).is_some_and(|&theirs| {
                theirs != NO_VALUE
                    && other.print(theirs) == own.print(id)
                    && other.numbers.scaled(theirs) == own.numbers.scaled(id)
            });
            let rank = lists.list().iter().position(|&listed| listed == id).filter(|_| !is_copy);
            step.set(PICK, rank.map_or(if is_copy { RELATED } else { NEW }, |rank| rank as u8));
            if rank.is_none() && !is_copy {
                misses.push(Miss { place: place as u32, previous: lists.front().unwrap_or(last) });
            }
            match rank {
                Some(rank) => _ = lists.promote(rank),
                None => lists.push(id),
            }
            last = id;
        }
        self.model.lists = lists.keys();
        misses
    }

    /// Gives an entry to each value that is missed again, and keeps in `misses` the values that are new.
    fn pick_from_entries(
        &mut self,
        own: &ParsedColumn,
        values: &Values,
        entries: Entries,
        misses: &mut Vec<Miss>,
    ) {
        let id_of = |miss: &Miss| values.ids[miss.place as usize] as usize;
        let mut uses = vec![0_u32; own.column.prints.len()];
        misses.iter().for_each(|miss| uses[id_of(miss)] += 1);
        let (most, is_by_recency) =
            (own.places - self.model.places(), entries == Entries::ByRecency);
        let mut frequent =
            Vec::from_iter((0..uses.len()).filter(|&id| uses[id] >= FREQUENT && !is_by_recency));
        frequent.sort_by_key(|&id| Reverse(uses[id]));
        frequent.truncate(most);
        let mut places = vec![None; uses.len()];
        (0_u32..).zip(&frequent).for_each(|(place, &id)| places[id] = Some(place));

        let (mut len, mut is_filled, mut indexes) =
            (frequent.len() as u32, vec![false; uses.len()], Vec::new());
        misses.retain(|miss| {
            let id = id_of(miss);
            let place = places[id];
            indexes
                .extend(place.map(|place| {
                    (miss.place, if is_by_recency { len - 1 - place } else { place })
                }));
            if (len as usize) < most && if place.is_some() { is_by_recency } else { uses[id] > 1 } {
                (places[id], len) = (Some(len), len + 1);
                self.steps[miss.place as usize].set(PICK, NEW_ENTRY);
            }
            !std::mem::replace(&mut is_filled[id], true) || place.is_none()
        });

        let largest = indexes.iter().map(|&(_, index)| index).max().unwrap_or(0);
        let finest = if is_by_recency { 2 } else { 7 };
        let mut binnings = (0..=finest).rev().map(|precision| Binning { precision, shift: 0 });
        let binning = binnings
            .find(|own| own.bin(largest.into()).0 < 256 - u32::from(FIRST_ENTRY))
            .expect("the coarsest binning holds any index");
        for (place, index) in indexes {
            let ((bin, raw_len), step) =
                (binning.bin(index.into()), &mut self.steps[place as usize]);
            step.set(PICK, FIRST_ENTRY + bin as u8);
            step.raw_lens[0] = raw_len as u8;
            self.raw[0].put(u64::from(index) & ((1 << raw_len) - 1), raw_len);
        }
        if len > 0 {
            let model = &mut self.model;
            (model.entries, model.reserved) = (len as usize, frequent.len());
            (model.is_by_recency, model.index_precision) = (is_by_recency, binning.precision);
        }
    }

    /// Sets the forms and the text of the new values, and returns how far each new number is from its base.
    fn code_new_values(
        &mut self,
        all: &[ParsedColumn],
        index: usize,
        values: &Values,
        plan: Plan,
        new: &[Miss],
    ) -> Vec<Residual> {
        let (own, other) = (&all[index], &all[plan.related]);
        let times = Vec::from_iter(new.iter().map(|miss| values.times[miss.place as usize]));
        let if_so = |is_needed: bool| if is_needed { &times[..] } else { &[] };
        let is_related = matches!(plan.base, Base::Related | Base::Following);
        let mut related_numbers = other.numbers_at(if_so(is_related));
        let mut related_ids = other
            .ids_at(if_so(plan.shares_starts && plan.base == Base::Related && plan.related > 0));
        let mut own_numbers = own.numbers_at(if_so(plan.has_numbers && plan.base != Base::Zero));
        let mut residuals = Vec::new();
        for &Miss { place, previous } in new {
            let (id, step) = (values.ids[place as usize], &mut self.steps[place as usize]);
            let ((related, change), related_id) =
                (related_numbers.next().unwrap_or_default(), related_ids.next());
            let (last, _) = own_numbers.next().unwrap_or_default();
            let Some(number) = own.numbers.get(id).filter(|_| plan.has_numbers) else {
                let (text, earlier) =
                    (own.text(id), related_id.map_or(own.text(previous), |id| other.text(id)));
                let most = if plan.shares_starts { usize::from(FIRST_PICTURE) - 1 } else { 0 };
                let shared = common_prefix(&text[..text.len().min(most)], earlier) as usize;
                step.set(FORM, shared as u8);
                step.has |= 1 << TEXT;
                self.text.extend_from_slice(&text[shared..]);
                self.text.push(END);
                continue;
            };
            let previous = || {
                Some(own.numbers.scaled(previous))
                    .filter(|&number| number != NO_NUMBER)
                    .unwrap_or(last)
            };
            let base = match plan.base {
                Base::Zero => 0,
                Base::Previous => previous(),
                Base::Related => related,
                Base::Following => previous().wrapping_add(change),
            };
            let picture = &own.numbers.pictures[usize::from(number.picture)];
            let residual = number.count.wrapping_sub(picture.count_of(base));
            step.set(FORM, FIRST_PICTURE + number.picture);
            residuals.push(Residual { place, picture: number.picture, residual });
        }
        if !residuals.is_empty() {
            self.model.pictures.clone_from(&own.numbers.pictures);
        }
        residuals
    }
}
