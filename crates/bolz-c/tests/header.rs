//! `include/bolz.h` matches what cbindgen generates from the source.

use std::path::Path;
use std::{env, fs};

#[test]
fn the_header_is_up_to_date() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src(folder.join("src/lib.rs"));
    let (mut generated, header) = (Vec::new(), folder.join("include/bolz.h"));
    builder.generate().unwrap().write(&mut generated);
    if env::var_os("BOLZ_WRITE_HEADER").is_some() {
        fs::write(&header, &generated).unwrap();
    }
    assert!(fs::read(header).unwrap() == generated, "run this test with BOLZ_WRITE_HEADER=1");
}
