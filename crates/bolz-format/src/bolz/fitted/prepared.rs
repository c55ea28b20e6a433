//! The decoding tables that are built from a field's codes before its tokens are read.

use super::field::Codes;
use super::known::KnownTerms;
use super::lanes::Tables;
use crate::bolz::section::binning::Bins;
use crate::bolz::section::literals::ContextLookup;
use crate::cpu::Cpu;

#[derive(Default)]
pub(super) struct Prepared {
    pub(super) tables: Tables,
    pub(super) known: KnownTerms,
    /// The context function as look-up tables. Set only for a sorted field.
    pub(super) lookup: ContextLookup,
}

impl Prepared {
    /// Rebuilds the tables for `codes`. `of_sequences` is the field's index and the bins of all
    /// three sequence fields, or `None` for literals.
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
        if codes.context_fn.is_sorted() {
            self.lookup = ContextLookup::default();
            for (term, shift, values) in codes.context_fn.values(&codes.groupings, None) {
                let source = term.in_output().expect("a sorted field has no other terms");
                let parts = self.lookup.0[usize::from(source)].iter_mut();
                parts.zip(values).for_each(|(part, value)| *part |= u16::from(value) << shift);
            }
        }
    }
}
