//! A table's description: how each column is coded, and which stream each of its tokens is in.

use std::ops::{Index, IndexMut};

use bolz_codes::bits::BitSource;

use super::lists::MOST_WAYS;
use super::picture::Picture;
use crate::context_map::runs;
use crate::error::Corrupt;

/// The least and the most bytes of content in a table.
pub(crate) const SHORTEST_TABLE: usize = 1 << 12;
pub(crate) const LONGEST_TABLE: usize = 1 << 22;
pub(super) const MOST_COLUMNS: usize = 1 << 10;
pub(super) const MOST_STREAMS: usize = 1 << 12;
pub(super) const MOST_PICTURES: usize = 64;
/// The most contexts of a route.
pub(super) const MOST_CELLS: usize = 256;
/// A table may have one column, stream, picture or term for each this many bytes of content, in all.
pub(super) const BYTES_A_PART: usize = 32;
/// The most values that a table's columns and templates may hold in memory. A shorter table may hold one for each byte.
pub(super) const MOST_PLACES: usize = 1 << 19;
/// A key counts as this many places, beside the values of its list.
pub(super) const PLACES_A_KEY: usize = 2;

/// The byte that ends a text, and the byte that marks a column's place in a template.
pub(super) const END: u8 = 0;
pub(super) const MARK: u8 = 1;

/// A pick below this is a rank in the column's list. This one takes the related column's value.
pub(super) const RELATED: u8 = MOST_WAYS as u8;
/// The pick of a new value, and that of a new value which becomes an entry.
pub(super) const NEW: u8 = RELATED + 1;
pub(super) const NEW_ENTRY: u8 = NEW + 1;
/// Picks from this one on are the bins of an entry's index.
pub(super) const FIRST_ENTRY: u8 = NEW_ENTRY + 1;
/// A form below this is text, which starts with so many bytes of an earlier value. The others name a picture.
pub(super) const FIRST_PICTURE: u8 = 64;

/// A value has up to three tokens, in this order. Each has a route, and a register that keeps its last token.
pub(super) const PICK: usize = 0;
pub(super) const FORM: usize = 1;
pub(super) const RESIDUAL: usize = 2;
/// A fourth register has the length of the list that was selected last.
pub(super) const FILL: usize = 3;
pub(super) const REGISTERS: usize = 4;

/// What a new value is predicted from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Base {
    #[default]
    Zero,
    /// The front of the column's list, or else its last value.
    Previous,
    Related,
    /// The previous number, plus the last change of the related column.
    Following,
}

/// The registers of all columns. An index is the column times [`REGISTERS`], plus the kind.
pub(super) struct Registers([u8; REGISTERS * MOST_COLUMNS]);

impl Default for Registers {
    fn default() -> Self {
        Self([0; _])
    }
}

impl Index<usize> for Registers {
    type Output = u8;

    #[inline(always)]
    fn index(&self, index: usize) -> &u8 {
        &self.0[index % self.0.len()]
    }
}

impl IndexMut<usize> for Registers {
    #[inline(always)]
    fn index_mut(&mut self, index: usize) -> &mut u8 {
        &mut self.0[index % self.0.len()]
    }
}

/// A part of a context: a register, seen through a map.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Term {
    pub(super) register: usize,
    pub(super) map: [u8; 256],
    /// How many numbers the map has.
    pub(super) groups: usize,
}

impl Term {
    /// The second term of a context that needs only one.
    pub(super) const NONE: Self = Self { register: 0, map: [0; 256], groups: 1 };
}

/// A stream for each context. A context has a digit for each term.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct ContextMap {
    pub(super) terms: [Term; 2],
    pub(super) streams: [u16; MOST_CELLS],
}

impl ContextMap {
    #[inline(always)]
    pub(super) fn stream(&self, registers: &Registers) -> u16 {
        let digit = |term: &Term| usize::from(term.map[usize::from(registers[term.register])]);
        let [high, low] = &self.terms;
        self.streams[(digit(high) * low.groups + digit(low)) % MOST_CELLS]
    }

    fn cells(&self) -> usize {
        self.terms[0].groups * self.terms[1].groups
    }
}

/// Where a column's tokens of one kind come from.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Route {
    Constant(u8),
    Stream(u16),
    Mapped(Box<ContextMap>),
}

/// How a column's values follow from earlier ones.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Model {
    /// The length of its lists, and the columns whose last values select one.
    pub(super) ways: usize,
    pub(super) keys: Vec<usize>,
    /// How many keys get a list.
    pub(super) lists: usize,
    /// The most entries, and how many of them exist from the start, still empty.
    pub(super) entries: usize,
    pub(super) reserved: usize,
    /// Whether an index counts back from the last entry, and its entry is then added again.
    pub(super) is_by_recency: bool,
    pub(super) index_precision: u32,
    pub(super) related: usize,
    pub(super) base: Base,
    /// Whether a text starts with bytes of an earlier value (front coding).
    pub(super) shares_starts: bool,
    pub(super) pictures: Vec<Picture>,
    pub(super) residual_precision: u32,
}

impl Model {
    /// The memory that the column needs, in values.
    pub(super) fn places(&self) -> usize {
        self.lists * (self.ways + PLACES_A_KEY) + self.entries
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Column {
    pub(super) model: Model,
    pub(super) routes: [Route; 3],
    /// The stream of its text.
    pub(super) text: Option<u16>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Description {
    /// The number of values, which counts each row's template too.
    pub(crate) values: usize,
    pub(crate) streams: usize,
    /// The first one's values are the templates.
    pub(super) columns: Vec<Column>,
    /// The places that the columns leave for the templates.
    pub(super) spare_places: usize,
}

/// The number of bits that tell one of `count` things.
pub(super) fn index_bits(count: usize) -> u32 {
    count.next_power_of_two().ilog2()
}

struct Reader<'a, 'b> {
    source: &'a mut BitSource<'b>,
    columns: usize,
    streams: usize,
    parts_left: usize,
}

impl Description {
    /// Reads the description of a table with `len` bytes of content.
    pub(crate) fn read(source: &mut BitSource, len: usize) -> Result<Self, Corrupt> {
        let mut reader = Reader { source, columns: 0, streams: 0, parts_left: len / BYTES_A_PART };
        let values = reader.number(10, 2 * len)?;
        reader.columns = 1 + reader.number(3, MOST_COLUMNS - 1)?;
        let columns: Vec<_> =
            (0..reader.columns).map(|_| reader.column()).collect::<Result<_, _>>()?;
        let places =
            columns.iter().fold(0_usize, |sum, own| sum.saturating_add(own.model.places()));
        let spare_places = len.min(MOST_PLACES).checked_sub(places).ok_or(Corrupt)?;
        Ok(Self { values, streams: reader.streams, columns, spare_places })
    }
}

impl Reader<'_, '_> {
    fn flag(&mut self) -> bool {
        self.source.take(1) == 1
    }

    fn number(&mut self, order: u32, most: usize) -> Result<usize, Corrupt> {
        Some(self.source.take_golomb(order) as usize).filter(|&own| own <= most).ok_or(Corrupt)
    }

    fn index(&mut self, count: usize) -> Result<usize, Corrupt> {
        Some(self.source.take(index_bits(count)) as usize).filter(|&own| own < count).ok_or(Corrupt)
    }

    fn count_part(&mut self) -> Result<(), Corrupt> {
        self.parts_left = self.parts_left.checked_sub(1).ok_or(Corrupt)?;
        Ok(())
    }

    fn stream(&mut self) -> Result<u16, Corrupt> {
        if !self.flag() {
            return Ok(self.index(self.streams)? as u16);
        }
        self.count_part()?;
        self.streams += 1;
        if self.streams <= MOST_STREAMS { Ok(self.streams as u16 - 1) } else { Err(Corrupt) }
    }

    fn term(&mut self) -> Result<Term, Corrupt> {
        self.count_part()?;
        let (register, mut map) = (self.index(REGISTERS * self.columns)?, [0; 256]);
        Ok(Term { register, groups: runs::read(self.source, &mut map, MOST_CELLS)?, map })
    }

    fn route(&mut self) -> Result<Route, Corrupt> {
        let terms = match self.source.take(2) {
            0 => return Ok(Route::Constant(self.number(3, 255)? as u8)),
            1 => return Ok(Route::Stream(self.stream()?)),
            2 => [self.term()?, Term::NONE],
            _ => [self.term()?, self.term()?],
        };
        let mut map = Box::new(ContextMap { terms, streams: [0; _] });
        let cells = map.cells();
        for stream in map.streams.get_mut(..cells).ok_or(Corrupt)? {
            *stream = self.stream()?;
        }
        Ok(Route::Mapped(map))
    }

    fn column(&mut self) -> Result<Column, Corrupt> {
        self.count_part()?;
        let mut model = Model { ways: self.number(0, MOST_WAYS)?, ..Model::default() };
        while model.ways > 0 && model.keys.len() < 2 && self.flag() {
            model.keys.push(self.index(self.columns)?);
        }
        if !model.keys.is_empty() {
            model.lists = self.number(4, MOST_PLACES)?;
        }
        if self.flag() {
            model.entries = self.number(4, MOST_PLACES)?;
            model.is_by_recency = self.flag();
            model.reserved = if model.is_by_recency { 0 } else { self.number(2, model.entries)? };
            model.index_precision = self.source.take(3);
        }
        model.base = [Base::Zero, Base::Previous, Base::Related, Base::Following][self.index(4)?];
        if self.flag() {
            model.related = self.index(self.columns)?;
        }
        model.shares_starts = self.flag();
        for _ in 0..self.number(0, MOST_PICTURES)? {
            self.count_part()?;
            model.pictures.push(Picture::read(self.source)?);
        }
        let mut routes = [self.route()?, self.route()?, Route::Constant(0)];
        if !model.pictures.is_empty() {
            (model.residual_precision, routes[RESIDUAL]) = (self.source.take(3), self.route()?);
        }
        let text = self.flag().then(|| self.stream()).transpose()?;
        Ok(Column { model, routes, text })
    }
}

#[cfg(feature = "encoder")]
mod write {
    use bolz_codes::bits::BitSink;

    use super::{Column, Description, REGISTERS, RESIDUAL, Route, Term, index_bits, runs};

    struct Writer<'a> {
        sink: &'a mut BitSink,
        columns: usize,
        /// The streams that have been named, in order.
        order: Vec<usize>,
    }

    impl Description {
        /// Writes it, and returns its streams in the order of the numbers that the reader gives them.
        pub(in crate::columns) fn write(&self, sink: &mut BitSink) -> Vec<usize> {
            let mut writer = Writer { sink, columns: self.columns.len(), order: Vec::new() };
            writer.number(10, self.values);
            writer.number(3, self.columns.len() - 1);
            self.columns.iter().for_each(|column| writer.column(column));
            writer.order
        }
    }

    impl Writer<'_> {
        fn flag(&mut self, is_set: bool) -> bool {
            self.sink.put(is_set.into(), 1);
            is_set
        }

        fn number(&mut self, order: u32, number: usize) {
            self.sink.put_golomb(number as u32, order);
        }

        fn index(&mut self, count: usize, index: usize) {
            self.sink.put(index as u64, index_bits(count));
        }

        fn stream(&mut self, stream: u16) {
            let number = self.order.iter().position(|&own| own == usize::from(stream));
            self.flag(number.is_none());
            match number {
                Some(number) => self.index(self.order.len(), number),
                None => self.order.push(stream.into()),
            }
        }

        fn route(&mut self, route: &Route) {
            match route {
                &Route::Constant(token) => {
                    self.index(4, 0);
                    self.number(3, token.into());
                }
                &Route::Stream(stream) => {
                    self.index(4, 1);
                    self.stream(stream);
                }
                Route::Mapped(map) => {
                    let terms = &map.terms[..if map.terms[1] == Term::NONE { 1 } else { 2 }];
                    self.index(4, 1 + terms.len());
                    for term in terms {
                        self.index(REGISTERS * self.columns, term.register);
                        runs::write(&term.map, self.sink);
                    }
                    map.streams[..map.cells()].iter().for_each(|&stream| self.stream(stream));
                }
            }
        }

        fn column(&mut self, Column { model, routes, text }: &Column) {
            self.number(0, model.ways);
            for place in (0..2).take(if model.ways > 0 { model.keys.len() + 1 } else { 0 }) {
                if self.flag(place < model.keys.len()) {
                    self.index(self.columns, model.keys[place]);
                }
            }
            if !model.keys.is_empty() {
                self.number(4, model.lists);
            }
            if self.flag(model.entries > 0) {
                self.number(4, model.entries);
                if !self.flag(model.is_by_recency) {
                    self.number(2, model.reserved);
                }
                self.index(8, model.index_precision as usize);
            }
            self.index(4, model.base as usize);
            if self.flag(model.related > 0) {
                self.index(self.columns, model.related);
            }
            self.flag(model.shares_starts);
            self.number(0, model.pictures.len());
            model.pictures.iter().for_each(|picture| picture.write(self.sink));
            routes[..RESIDUAL].iter().for_each(|route| self.route(route));
            if !model.pictures.is_empty() {
                self.index(8, model.residual_precision as usize);
                self.route(&routes[RESIDUAL]);
            }
            self.flag(text.is_some());
            text.iter().for_each(|&stream| self.stream(stream));
        }
    }
}
