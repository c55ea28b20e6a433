//! The files and folders that a call passes over.

use std::path::Path;

use globset::{Glob, GlobSet};

use crate::suffix::format_by_name;
use crate::system::{FileInfo, Identity};

/// The endings of formats that are compressed already, beside those that bolz knows itself.
const COMPRESSED: &str = "7z aac apk avi avif bz2 cab deb docx epub flac gif heic jar jpeg jpg jxl lz lz4 lzma m4a m4v mkv \
    mov mp3 mp4 mpeg mpg odp ods odt oga ogg ogv opus png pptx rar rpm svgz tbz2 tgz txz tzst webm webp whl woff woff2 xlsx zip";

pub(crate) struct Exclusions {
    globs: GlobSet,
    excludes_compressed: bool,
    /// The folder for the outputs, which may lie within an input's.
    output_dir: Option<Identity>,
}

impl Exclusions {
    pub(crate) fn new(
        globs: Vec<Glob>,
        excludes_compressed: bool,
        output_dir: Option<&Path>,
    ) -> Result<Self, globset::Error> {
        let output_dir = output_dir.and_then(|path| FileInfo::of_path(path).ok()?.identity);
        Ok(Self { globs: GlobSet::new(globs)?, excludes_compressed, output_dir })
    }

    /// Whether to pass over the file or the folder at `path`, which is `relative` below a folder of the call.
    pub(super) fn has(&self, path: &Path, relative: &Path, is_folder: bool) -> bool {
        let name = Path::new(path.file_name().unwrap_or_default());
        let has_ending =
            |ending: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
        [name, relative, path].iter().any(|own| self.globs.is_match(own))
            || match is_folder {
                true => {
                    self.output_dir.is_some()
                        && FileInfo::of_path(path).is_ok_and(|own| own.identity == self.output_dir)
                }
                false => {
                    self.excludes_compressed
                        && (format_by_name(path).is_some() || COMPRESSED.split(' ').any(has_ending))
                }
            }
    }
}
