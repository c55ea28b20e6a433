//! A block whose history is windows: of an old file, of the blocks before it, or of both.

use std::ops::Range;

use crate::bolz::block::kind::Layout;
use crate::bolz::block::{window_list, windows};
use crate::error::Error;
use crate::history::windows::Selection;
use crate::history::{Matches, Sources};
use crate::prepare::Text;

/// Up to this many windows take about as few bytes in a block of kind 5, which every release reads.
const FEW_WINDOWS: usize = 16;

#[derive(Debug)]
pub(crate) struct Windowed {
    /// `Windowed`, or `None` for the list of a patch's block of kind 2 or 5.
    pub(super) layout: Option<Layout>,
    /// The start of the payload, which lists the windows.
    pub(super) list: Vec<u8>,
    /// The block after its windows, unless it is no more than those.
    pub(super) text: Option<Text<'static>>,
    /// A script of edits that gives the block too. With no list, it is the only way.
    pub(super) script: Option<Vec<u8>>,
}

impl Windowed {
    /// A block of a patch that is no more than this `script`.
    pub(super) fn edited(script: Vec<u8>) -> Self {
        Self { layout: None, list: Vec::new(), text: None, script: Some(script) }
    }

    /// A block of a patch, after these `windows` of the old file.
    pub(super) fn after(
        sources: Sources,
        windows: &[Range<u64>],
        block: &[u8],
    ) -> Result<Self, Error> {
        let text = Some(Text::after_windows(sources, windows, block)?);
        Ok(Self { layout: None, list: windows::write(windows), text, script: None })
    }

    /// A block after the windows that its `matches` have selected. `may_list` allows kind 8.
    pub(super) fn selected(
        sources: Sources,
        (matches, selection): (&Matches, &Selection),
        block: &[u8],
        may_list: bool,
    ) -> Result<Self, Error> {
        let windows = &selection.windows;
        let mut text = (!selection.is_content)
            .then(|| Text::after_windows(sources, windows, block))
            .transpose()?;
        text.iter_mut().for_each(|text| text.narrow(windows, matches, selection));
        Ok(match may_list && (sources.earlier.is_some() || windows.len() > FEW_WINDOWS) {
            true => {
                let list = window_list::write(windows, sources.old_len(), matches.address);
                Self { layout: Some(Layout::Windowed), list, text, script: None }
            }
            false => Self { layout: None, list: windows::write(windows), text, script: None },
        })
    }
}
