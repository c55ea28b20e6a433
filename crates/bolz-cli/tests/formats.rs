//! Reading the standard formats, and turning one format into another.

mod common;

use std::io::{Cursor, Read, Seek, SeekFrom};

use common::{Folder, TEXT};

const WRITTEN: [(&str, &str); 6] = [
    ("br", "br"),
    ("zstd", "zst"),
    ("gzip", "gz"),
    ("zlib", "zlib"),
    ("deflate", "deflate"),
    ("snappy", "sz"),
];

/// A folder in which `a` stands in every format that needs no old file.
fn in_every_format() -> (Folder, Vec<&'static str>) {
    let folder = Folder::new();
    folder.write("a.xz", &liblzma::encode_all(TEXT, 1).unwrap());
    for (format, _) in WRITTEN {
        folder.succeeds(&format!("bolz -1 --format {format} a"));
    }
    (folder, WRITTEN.map(|(_, suffix)| suffix).into_iter().chain(["xz"]).collect())
}

#[test]
fn every_format_is_read_whole_joined_and_in_part() {
    let (folder, suffixes) = in_every_format();
    for suffix in suffixes {
        folder.succeeds(&format!(
            "cp a.{suffix} b.{suffix}; bolz -t b.{suffix}; bolz -d --rm b.{suffix}; cmp a b; rm b
             cat a.{suffix} a.{suffix} >two.{suffix}; bolz -d two.{suffix}; cat a a | cmp - two; rm two*"
        ));
        let part = folder.succeeds(&format!("bolz -d --range 100:20 a.{suffix}"));
        assert_eq!(part.as_bytes(), &TEXT[100..120]);
        folder.fails(&format!("bolz -d --range 1M:1 a.{suffix}"), 1, "the content is only");
    }
    folder.succeeds(
        "for s in zst gz xz; do head -c 512 /dev/zero | cat a.$s - | bolz -d | cmp - a; done",
    );
    folder.succeeds(
        "bolz -d --format zlib <a.zlib | cmp - a; cp a.gz t.tgz; bolz -d t.tgz; cmp a t.tar",
    );
    folder.succeeds(
        "tar -I 'bolz -1 --format zstd' -cf t a; tar -I 'bolz --format zstd' -xOf t | cmp - a",
    );
    folder.fails("bolz --format xz -f a", 2, "does not write");
}

#[test]
fn damage_to_any_format_is_an_error_that_leaves_nothing() {
    let (folder, suffixes) = in_every_format();
    for suffix in suffixes {
        let mut packed = folder.read(format!("a.{suffix}"));
        let name = format!("b.{suffix}");
        folder.write(&name, &packed[..packed.len() - 2]);
        folder.fails(&format!("bolz -d --rm {name}"), 1, &format!("{name}: truncated"));
        // Brotli and raw DEFLATE have no checksum.
        if suffix != "br" && suffix != "deflate" {
            packed[2000] ^= 4;
            folder.write(&name, &packed);
            folder.fails(&format!("bolz -d --rm {name}"), 1, &name);
        }
        assert!(folder.path(&name).exists() && !folder.path("b").exists());
    }
    folder.fails("bolz -t -M 16K a.zst", 1, "--memory");
    folder.fails("bolz -t -M 16K a.xz", 1, "--memory");
}

#[test]
fn zstd_with_history_is_read_with_it_and_not_without() {
    let folder = Folder::new();
    folder.succeeds("tail -c 5000 a >b; echo other text >c");
    for (format, option) in [("zstd", "-D"), ("zstd", "--patch-from"), ("dcz", "--patch-from")] {
        folder.succeeds(&format!(
            "bolz -f --format {format} {option} a b -o z; bolz -dc {option} a z | cmp - b"
        ));
        folder.fails("bolz -t z", 1, "old file");
        folder.fails(&format!("bolz -t {option} c z"), 1, "z: ");
    }
}

#[test]
fn brotli_with_history_is_verified_and_read_with_it() {
    let folder = Folder::new();
    for (format, option) in [("br", "-D"), ("br", "--patch-from"), ("dcb", "--patch-from")] {
        folder.succeeds(&format!(
            "tail -c 5000 a >b; bolz -f --rm --format {format} {option} a b
             bolz -d {option} a b.{format}; tail -c 5000 a | cmp - b"
        ));
        assert!(folder.read(format!("b.{format}")).len() < 60);
    }
    folder.fails("bolz -t b.dcb", 1, "needs its old file");
    folder.fails("bolz -t --patch-from b b.dcb", 1, "another old file");
    folder.fails("bolz --format br --window 32M a", 2, "1K to 16M");
}

#[test]
fn without_a_format_folders_and_passing_through_know_only_bolz() {
    let (folder, _) = in_every_format();
    folder.succeeds("bolz -dcf a.gz | cmp - a.gz; bolz -dcf --format gzip a.gz | cmp - a");
    folder.succeeds("mkdir d; cp a.gz d/g.gz; bolz -1c a >d/b.bolz; bolz -dr --rm d");
    assert_eq!(folder.succeeds("ls d"), "b\ng.gz\n");
    assert_eq!(folder.succeeds("bolz -dr --rm --format gzip d; ls d"), "b\ng\n");
}

#[test]
fn recompressing_keeps_times_and_modes_and_removes_only_what_is_verified() {
    let (folder, suffixes) = in_every_format();
    for suffix in suffixes {
        let state = folder.succeeds(&format!(
            "cp a.{suffix} b.{suffix}; chmod 640 b.{suffix}; touch -d @1000000 b.{suffix}
             bolz -1 --recompress --rm b.{suffix}; bolz -dc b.bolz | cmp - a
             stat -c '%n %a %Y' b.*; rm b.bolz"
        ));
        assert_eq!(state, "b.bolz 640 1000000\n");
    }
    folder.succeeds("bolz -1 --recompress --format zstd <a.gz | bolz -d | cmp - a");
    folder.succeeds(
        "cp a.gz b.gz; bolz -f --rm --recompress --format gzip b.gz; bolz -dc b.gz | cmp - a",
    );
    folder.fails("bolz --recompress --format gzip b.gz", 1, "is also an input");
    folder.fails("head -c 999 a.gz >c.gz; bolz --recompress --rm c.gz", 1, "c.gz: truncated");
    assert!(folder.path("c.gz").exists() && !folder.path("c.bolz").exists());
    assert_eq!(
        folder.succeeds("mkdir d; cp a a.xz d; bolz -1r --recompress --rm d; ls d"),
        "a\na.bolz\n"
    );
    assert!(folder.succeeds("bolz -1 a.gz 2>&1").contains("compressed already, as gzip"));
}

#[test]
fn outputs_in_a_folder_are_not_compressed_again() {
    let folder = Folder::new();
    let script = "mkdir d; cp a d; cp a d/lone.gz; for f in gzip zstd bolz gzip zstd; do bolz -1fr --format $f d; done; ls d";
    assert_eq!(
        folder.succeeds(script),
        "a\na.bolz\na.gz\na.zst\nlone.gz\nlone.gz.bolz\nlone.gz.zst\n"
    );
}

#[test]
fn joined_and_appended_seekable_zstd_has_one_table_for_all() {
    let folder = Folder::new();
    let bolz = "bolz -1c --format zstd --seekable=4k";
    folder.succeeds(&format!("{bolz} a a >z; {bolz} <a >>z; bolz -dc z >all"));
    let mut decoder = zeekstd::Decoder::new(Cursor::new(folder.read("z"))).unwrap();
    let mut rest = Vec::new();
    decoder.seek(SeekFrom::Start(100)).and_then(|_| decoder.read_to_end(&mut rest)).unwrap();
    assert!(rest == TEXT.repeat(3)[100..] && folder.read("all") == TEXT.repeat(3));
    assert!(
        folder.succeeds(&format!("echo head >y; {bolz} a 2>&1 >>y")).contains("only the new part")
    );
}
