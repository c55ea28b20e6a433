//! The paper's partition of the integers into intervals of equal cost.

use crate::{CodeError, CodeLength};

/// A longest run of integers whose codewords are equally long: one of the paper's intervals I_k.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CostClass {
    /// The smallest integer of the class.
    pub first: u64,
    /// The largest integer of the class.
    pub last: u64,
    /// The length of each codeword.
    pub bits: u64,
}

/// The cost classes of a code up to some limit, cheapest first. Their number is the paper's Q(f, n).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CostClasses {
    classes: Vec<CostClass>,
}

impl CostClasses {
    /// The most classes that are listed. Only codes of linear growth, such as `rice:K`, have more.
    pub const MOST: usize = 1 << 20;

    /// The classes of the integers `1..=limit`, or of as many as `code` holds.
    ///
    /// # Errors
    /// If the cost falls anywhere in that range, or there are more than [`Self::MOST`] classes.
    pub fn of(code: &(impl CodeLength + ?Sized), limit: u64) -> Result<Self, CodeError> {
        let limit = limit.min(code.largest());
        let mut classes: Vec<CostClass> = Vec::new();
        let mut covered = 0;
        while covered < limit {
            let first = covered + 1;
            let bits = code.bits(first);
            covered = code.class_end(first, limit).clamp(first, limit);
            let full = classes.len() == Self::MOST;
            match classes.last_mut() {
                Some(before) if bits == before.bits => before.last = covered,
                Some(before) if bits < before.bits => {
                    let name = code.name();
                    let bits_before = before.bits;
                    return Err(CodeError::CostFalls { name, at: first, bits_before, bits });
                }
                _ if full => {
                    let name = code.name();
                    let most = Self::MOST;
                    return Err(CodeError::TooManyClasses { name, limit, most });
                }
                _ => classes.push(CostClass { first, last: covered, bits }),
            }
        }
        Ok(Self { classes })
    }
}

impl std::ops::Deref for CostClasses {
    type Target = [CostClass];

    fn deref(&self) -> &[CostClass] {
        &self.classes
    }
}
