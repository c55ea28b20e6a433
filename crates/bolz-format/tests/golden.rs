//! Files that a release wrote open, whole, in every later one.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Cursor;
use std::path::Path;

use bolz_format::{DecodeOptions, Dictionary, OldFile, decompress_with, seek};

#[test]
fn every_golden_file_decodes_to_its_original() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/golden");
    let read = |name: &str| fs::read(folder.join(name)).unwrap();
    let (mut files, mut kinds) = (0, BTreeSet::new());
    for entry in fs::read_dir(&folder).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let Some((original, how)) =
            name.strip_suffix(".bolz").and_then(|stem| stem.split_once('.'))
        else {
            continue;
        };
        let dictionary =
            Dictionary::new(&read(if how == "plain-dictionary" { "text" } else { "trained.dict" }))
                .unwrap();
        let old = folder.join(if how == "inflated-patch" { "archive" } else { "text" });
        let old = OldFile::new(File::open(old).unwrap()).unwrap();
        let options = DecodeOptions::new().dictionary(&dictionary).patch_from(&old);
        let [packed, original] = [&name, original].map(read);
        assert!(
            decompress_with(&packed, &options).is_ok_and(|content| content == original),
            "{name}"
        );

        let decoder = seek::Decoder::with_options(Cursor::new(&packed), &options).unwrap();
        let (mut part, start) = (vec![0; original.len()], original.len() / 3);
        let len = decoder.read_at(&mut part, start as u64).unwrap();
        assert!(
            part[..len] == original[start..] && decoder.is_indexed() == how.starts_with("seekable"),
            "{name}"
        );
        kinds.extend(bolz_format::list(&packed[..]).unwrap().kinds);
        files += 1;
    }
    assert_eq!((files, kinds.len()), (120, 6), "a golden file is never removed");
}
