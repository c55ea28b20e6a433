//! Joining a table's columns into rows: the reader. Each row is a template, whose marks call for [values].

mod input;
mod output;
mod values;

use std::ops::Range;

use bolz_codes::bits::BitSource;

use self::input::Input;
use self::output::{Output, WIDE};
use self::values::{Last, Reader, Value};
use super::description::{Description, MARK, MOST_COLUMNS};
use super::lists::fingerprint;
use crate::error::Corrupt;
use crate::varint::take_varint;

/// Some text of a template, and the column whose value follows. A template's last step has no value.
#[derive(Clone, Copy)]
struct Step {
    /// The first bytes of the text, which is enough for most.
    first: [u8; WIDE],
    start: u32,
    len: u32,
    column: u32,
}

struct Templates {
    steps: Vec<Step>,
    most_steps: usize,
    columns: usize,
}

impl Templates {
    /// Adds the template that is the `len` bytes at `start` of `bytes`. Its value's length is its number of marks.
    #[cold]
    fn add(&mut self, bytes: &[u8], (start, len): (u32, u32)) -> Result<Value, Corrupt> {
        let (mut rest, first) = (&bytes[start as usize..][..len as usize], self.steps.len() as u32);
        while self.steps.len() < self.most_steps {
            let (own, mark) = (start + len - rest.len() as u32, memchr::memchr(MARK, rest));
            let text = rest.split_off(..mark.unwrap_or(rest.len())).ok_or(Corrupt)?;
            let column = rest
                .split_off_first()
                .map_or(Ok(0), |_| take_varint(&mut rest, self.columns - 1))?;
            let known = std::array::from_fn(|at| text.get(at).copied().unwrap_or(0));
            self.steps.push(Step {
                first: known,
                start: own,
                len: text.len() as u32,
                column: column as u32,
            });
            if column == 0 {
                let (marks, print) = (
                    self.steps.len() as u32 - first - 1,
                    fingerprint(bytes, start as usize, len as usize),
                );
                return mark
                    .is_none()
                    .then_some(Value::new(first, marks, print as i64, false))
                    .ok_or(Corrupt);
            }
        }
        Err(Corrupt)
    }
}

impl Description {
    /// Fills the `ranges` of `out`, which are in order, and changes no other byte. The streams stand one after
    /// another in `bytes`, and have these `ends`. `raw` is at the raw bits.
    #[inline(always)]
    pub(crate) fn join(
        self,
        (bytes, ends): (&[u8], &[usize]),
        raw: BitSource,
        ranges: &[Range<usize>],
        out: &mut [u8],
    ) -> Result<(), Corrupt> {
        let Self { mut values, columns, spare_places, .. } = self;
        let mut is_watched = vec![false; columns.len()];
        for model in columns.iter().map(|column| &column.model) {
            model.keys.iter().chain([&model.related]).for_each(|&other| is_watched[other] = true);
        }
        let mut templates =
            Templates { steps: Vec::new(), most_steps: spare_places, columns: columns.len() };
        let reader = |((index, column), is_watched)| Reader::new(column, index, is_watched);
        let readers = &mut Vec::from_iter((0..).zip(columns).zip(is_watched).map(reader))[..];
        let (input, last) =
            (&mut Input::new(bytes, ends, raw), &mut [Last::default(); MOST_COLUMNS]);
        for range in ranges {
            let out = &mut Output { bytes: &mut out[..range.end], at: range.start as u32 };
            while (out.at as usize) < out.bytes.len() {
                let template = readers[0].template(
                    input,
                    last,
                    #[inline(always)]
                    |input, stream| templates.add(bytes, input.text(stream)?),
                )?;
                values = values.checked_sub(1 + template.len() as usize).ok_or(Corrupt)?;
                let (steps, after) =
                    templates.steps[template.start() as usize..].split_at(template.len() as usize);
                for step in steps {
                    out.put_known(&step.first, bytes, step.start, step.len)?;
                    readers[step.column as usize].append(input, last, out)?;
                }
                out.put_known(&after[0].first, bytes, after[0].start, after[0].len)?;
            }
        }
        if values == 0 && input.is_at(ends) { Ok(()) } else { Err(Corrupt) }
    }
}
