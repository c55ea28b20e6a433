//! Files that a release wrote open, whole, in every later one.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

#[test]
fn every_golden_file_decodes_to_its_original() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/golden");
    let (mut files, mut kinds) = (0, BTreeSet::new());
    for entry in fs::read_dir(&folder).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let Some((original, _)) = name.split_once('.').filter(|_| name.ends_with(".bolz")) else {
            continue;
        };
        let [packed, original] = [&name, original].map(|name| fs::read(folder.join(name)).unwrap());
        let content = bolz_format::decompress(&packed, original.len());
        assert!(content.is_ok_and(|content| content == original), "{name}");
        kinds.extend(bolz_format::list(&packed[..]).unwrap().kinds);
        files += 1;
    }
    assert_eq!((files, kinds.len()), (39, 4), "a golden file is never removed");
}
