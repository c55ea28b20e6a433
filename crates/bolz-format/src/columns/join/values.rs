//! Reading one value of a column.
//!
//! Most of the time goes to finding out what a column does not do. So the code is compiled once for each [`Shape`], and
//! leaves out what that has no use for.

use super::input::{Input, Source};
use super::output::Output;
use crate::columns::binning::{Binning, ESCAPE, signed, take_number};
use crate::columns::description::{
    Base, Column, FILL, FIRST_ENTRY, FIRST_PICTURE, FORM, MOST_COLUMNS, Model, NEW, NEW_ENTRY,
    PICK, REGISTERS, RELATED, RESIDUAL, Route,
};
use crate::columns::lists::{Lists, extend_key, fingerprint};
use crate::columns::picture::Picture;
use crate::cpu::IS_LEAN;
use crate::error::Corrupt;

/// Where a value's bytes are in the output. For a template, these are its steps.
#[derive(Clone, Copy, Default)]
pub(super) struct Value {
    /// The start, then a bit for whether the value has a number, and then the length.
    place: u64,
    /// Its number, or else its fingerprint if its column is watched.
    word: i64,
}

/// An entry that no value has filled yet.
const EMPTY: Value = Value { place: u64::MAX, word: 0 };

impl Value {
    #[inline(always)]
    pub(super) fn new(start: u32, len: u32, word: i64, has_number: bool) -> Self {
        Self {
            place: u64::from(start) | (u64::from(has_number) << 32) | (u64::from(len) << 33),
            word,
        }
    }

    #[inline(always)]
    pub(super) fn start(self) -> u32 {
        self.place as u32
    }

    #[inline(always)]
    pub(super) fn len(self) -> u32 {
        (self.place >> 33) as u32
    }

    #[inline(always)]
    fn is_empty_entry(self) -> bool {
        self.place == EMPTY.place
    }

    #[inline(always)]
    fn number_or(self, other: i64) -> i64 {
        std::hint::select_unpredictable(self.place & (1 << 32) != 0, self.word, other)
    }
}

/// What other columns may know of a column.
#[derive(Clone, Copy, Default)]
pub(super) struct Last {
    value: Value,
    /// The column's number, and what that was before its last value.
    number: i64,
    before: i64,
}

pub(super) type Lasts = [Last; MOST_COLUMNS];

/// What a column does without.
#[derive(Clone, Copy)]
enum Shape {
    /// Every value is a new number in one picture, and has no base. No other column looks at it.
    Counts,
    /// Every value is new, and none is kept.
    Forgetful,
    /// It has no lists, and its entries do not go by recency.
    Indexed,
    Any,
}

/// A column while it is read.
pub(super) struct Reader {
    shape: Shape,
    model: Model,
    sources: [Source; 3],
    text: Option<u16>,
    index: u16,
    /// Whether some column, perhaps itself, has it as a key or as its related column.
    is_watched: bool,
    /// Whether all its numbers are counts in one picture of several groups, so that equal numbers have equal bytes.
    has_one_slow_picture: bool,
    lists: Lists<Value>,
    entries: Vec<Value>,
}

impl Reader {
    pub(super) fn new(
        Column { model, routes, text }: Column,
        index: u16,
        is_watched: bool,
    ) -> Self {
        let mut entries = Vec::with_capacity(model.entries);
        entries.resize(model.reserved, EMPTY);
        let is_apart = model.base == Base::Zero && !is_watched && model.pictures.len() == 1;
        let shape = match routes {
            _ if model.ways > 0 || model.is_by_recency => Shape::Any,
            [Route::Constant(NEW), Route::Constant(FIRST_PICTURE), _] if is_apart => Shape::Counts,
            [Route::Constant(NEW), ..] => Shape::Forgetful,
            _ => Shape::Indexed,
        };
        let has_one_slow_picture = matches!(&model.pictures[..], [only] if only.groups.len() > 2 && only.unit == 1)
            && model.related == 0;
        let lists = Lists::new(model.ways, model.lists);
        Self {
            shape,
            model,
            sources: routes.map(Source::from),
            text,
            index,
            is_watched,
            has_one_slow_picture,
            lists,
            entries,
        }
    }

    #[inline(always)]
    fn register(&self, kind: usize) -> usize {
        REGISTERS * usize::from(self.index) + kind
    }

    #[inline(always)]
    fn token(&self, kind: usize, input: &mut Input) -> Result<u8, Corrupt> {
        input.token(&self.sources[kind], self.register(kind))
    }

    /// Reads the next value, and appends it to `out`.
    #[inline(always)]
    pub(super) fn append(
        &mut self,
        input: &mut Input,
        last: &mut Lasts,
        out: &mut Output,
    ) -> Result<(), Corrupt> {
        let value = match if IS_LEAN { Shape::Any } else { self.shape } {
            Shape::Counts => {
                (input.registers[self.register(PICK)], input.registers[self.register(FORM)]) =
                    (NEW, FIRST_PICTURE);
                let picture = &self.model.pictures[0];
                return out.print(picture, self.residual(picture, input)?);
            }
            Shape::Forgetful => {
                input.registers[self.register(PICK)] = NEW;
                self.new_value::<false>(input, last, out)?
            }
            Shape::Indexed => self.picked_value::<false>(input, last, out)?,
            Shape::Any => self.picked_value::<true>(input, last, out)?,
        };
        let last = &mut last[usize::from(self.index) % MOST_COLUMNS];
        *last = Last { value, number: value.number_or(last.number), before: last.number };
        Ok(())
    }

    /// Reads the next value of the column of templates. `new` reads one that has not come yet.
    #[inline(always)]
    pub(super) fn template(
        &mut self,
        input: &mut Input,
        last: &mut Lasts,
        new: impl FnOnce(&mut Input, Option<u16>) -> Result<Value, Corrupt>,
    ) -> Result<Value, Corrupt> {
        let (pick, mut value, entry) = self.pick::<true>(input, last)?;
        if pick == RELATED {
            return Err(Corrupt);
        } else if value.is_empty_entry() {
            value = new(input, self.text)?;
            self.keep(pick, value, entry);
        }
        self.note_use(pick, value);
        last[0].value = value;
        Ok(value)
    }

    #[inline(always)]
    fn picked_value<const IS_ANY: bool>(
        &mut self,
        input: &mut Input,
        last: &Lasts,
        out: &mut Output,
    ) -> Result<Value, Corrupt> {
        let (pick, mut value, entry) = self.pick::<IS_ANY>(input, last)?;
        if value.is_empty_entry() {
            value = self.new_value::<IS_ANY>(input, last, out)?;
            self.keep(pick, value, entry);
        } else {
            out.repeat(value.start(), value.len())?;
        }
        if IS_ANY {
            self.note_use(pick, value);
        }
        Ok(value)
    }

    /// The next pick, the value that it names or else [`EMPTY`], and the index of the entry that it names.
    #[inline(always)]
    fn pick<const IS_ANY: bool>(
        &mut self,
        input: &mut Input,
        last: &Lasts,
    ) -> Result<(u8, Value, usize), Corrupt> {
        let model = &self.model;
        if let (true, [first, rest @ ..]) = (IS_ANY, &model.keys[..]) {
            let word = |other: usize| last[other % MOST_COLUMNS].value.word as u64;
            self.lists.select(
                rest.first().map_or(word(*first), |&second| extend_key(word(*first), word(second))),
            );
            input.registers[self.register(FILL)] = self.lists.len() as u8;
        }
        let pick = self.token(PICK, input)?;
        if let Some(bin) = pick.checked_sub(FIRST_ENTRY) {
            let binning = Binning { precision: model.index_precision, shift: 0 };
            let index = match binning.precision {
                7 => bin.into(),
                _ => usize::try_from(binning.take(bin, &mut input.raw)?).map_err(|_| Corrupt)?,
            };
            let entry = if IS_ANY && model.is_by_recency {
                self.entries.len().wrapping_add(!index)
            } else {
                index
            };
            Ok((pick, *self.entries.get(entry).ok_or(Corrupt)?, entry))
        } else if IS_ANY && pick < RELATED {
            Ok((pick, self.lists.promote(pick.into()).ok_or(Corrupt)?, 0))
        } else if pick > RELATED {
            Ok((pick, EMPTY, 0))
        } else if pick == RELATED && model.related > 0 {
            Ok((pick, last[model.related % MOST_COLUMNS].value, 0))
        } else {
            Err(Corrupt)
        }
    }

    /// Makes a new `value` an entry, if its `pick` says so.
    #[inline(always)]
    fn keep(&mut self, pick: u8, value: Value, entry: usize) {
        if pick >= FIRST_ENTRY {
            self.entries[entry] = value;
        } else if pick == NEW_ENTRY && self.entries.len() < self.model.entries {
            self.entries.push(value);
        }
    }

    /// Makes `value` the most recent one, in the list and among entries that go by recency.
    #[inline(always)]
    fn note_use(&mut self, pick: u8, value: Value) {
        if pick >= RELATED && self.model.ways > 0 {
            self.lists.push(value);
        }
        if self.model.is_by_recency
            && pick >= FIRST_ENTRY
            && self.entries.len() < self.model.entries
        {
            self.entries.push(value);
        }
    }

    /// Reads a residual, and adds the bias of its `picture`.
    #[inline(always)]
    fn residual(&self, picture: &Picture, input: &mut Input) -> Result<i64, Corrupt> {
        let residual = match self.token(RESIDUAL, input)? {
            ESCAPE => signed(take_number(&mut input.raw)?),
            token => {
                let binning =
                    Binning { precision: self.model.residual_precision, shift: picture.shift };
                binning.take(token >> 1, &mut input.raw)? as i64 ^ -i64::from(token & 1)
            }
        };
        Ok(residual.wrapping_add(picture.bias))
    }

    #[inline(always)]
    fn previous<const IS_ANY: bool>(&self, own: &Last) -> Value {
        if IS_ANY { self.lists.front().unwrap_or(own.value) } else { own.value }
    }

    /// Reads a text or a number that the column does not have yet, and appends it to `out`.
    #[inline(always)]
    fn new_value<const IS_ANY: bool>(
        &self,
        input: &mut Input,
        last: &Lasts,
        out: &mut Output,
    ) -> Result<Value, Corrupt> {
        let (model, start) = (&self.model, out.at);
        let (own, related) =
            (&last[usize::from(self.index) % MOST_COLUMNS], &last[model.related % MOST_COLUMNS]);
        let form = self.token(FORM, input)?;
        if let Some(picture) = form.checked_sub(FIRST_PICTURE) {
            let picture = model.pictures.get(usize::from(picture)).ok_or(Corrupt)?;
            let (unit, mut count) = (picture.unit as i64, self.residual(picture, input)?);
            if model.base != Base::Zero {
                let previous = self.previous::<IS_ANY>(own).number_or(own.number);
                let base = match model.base {
                    Base::Related => related.number,
                    Base::Following => {
                        previous.wrapping_add(related.number.wrapping_sub(related.before))
                    }
                    _ => previous,
                };
                count = count.wrapping_add(picture.count_of(base));
            }
            // A date or a time is slow to print, and often the same as in the row before.
            if self.has_one_slow_picture && own.value.number_or(!count) == count {
                out.repeat(own.value.start(), own.value.len())?;
            } else {
                out.print(picture, count)?;
            }
            if unit > 0 {
                return Ok(Value::new(start, out.at - start, count.wrapping_mul(unit), true));
            }
        } else {
            if model.shares_starts {
                let is_related = model.base == Base::Related && model.related > 0;
                let earlier = if is_related { related.value } else { self.previous::<IS_ANY>(own) };
                out.repeat(earlier.start(), earlier.len().min(form.into()))?;
            }
            let (text, len) = input.text(self.text)?;
            out.put(input.bytes, text, len)?;
        }
        let len = out.at - start;
        let print =
            if self.is_watched { fingerprint(out.bytes, start as usize, len as usize) } else { 0 };
        Ok(Value::new(start, len, print as i64, false))
    }
}
