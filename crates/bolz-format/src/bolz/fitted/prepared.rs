//! All that can be worked out from a field's codes before its tokens are seen.

use super::field::Codes;
use super::known::Known;
use super::lanes::Tables;
use crate::bolz::section::binning::Bins;
use crate::bolz::section::literals::Picker;
use crate::cpu::Cpu;

#[derive(Default)]
pub(super) struct Prepared {
    pub(super) tables: Tables,
    pub(super) known: Known,
    /// For a sorted field.
    pub(super) picker: Picker,
}

impl Prepared {
    /// Makes this that of `codes`, which are those of the sequence field of this number, or else of literals.
    pub(super) fn prepare(
        &mut self,
        codes: &Codes,
        of_sequences: Option<(usize, &[Bins; 3])>,
        cpu: Cpu,
    ) {
        let mut own = [0; 256];
        self.known.clear();
        if codes.is_raw() {
            return;
        }
        for (term, values) in codes.terms(of_sequences) {
            match term.own_lag() {
                Some(_) => own.iter_mut().zip(values).for_each(|(own, value)| *own |= value),
                None => self.known.add(term.source, &values),
            }
        }
        cpu.run(
            #[inline(always)]
            || self.tables.build(codes, &own),
        );
        if codes.selector.is_sorted() {
            self.picker = Picker::default();
            for (term, shift, values) in codes.selector.values(&codes.groupings, None) {
                let source = term.in_output().expect("a sorted selector has no other terms");
                let parts = self.picker.0[usize::from(source)].iter_mut();
                parts.zip(values).for_each(|(part, value)| *part |= u16::from(value) << shift);
            }
        }
    }
}
