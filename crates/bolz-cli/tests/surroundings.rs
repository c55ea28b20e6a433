//! The real binary under limits, with odd descriptors, and on file systems that fail it.

mod common;

use std::io::{Read, Write};
use std::time::Duration;

use common::{Folder, TEXT, noise};
use rustix::fs::{OFlags, fcntl_setfl};

#[test]
#[cfg(target_os = "linux")]
fn a_default_block_shrinks_to_fit_and_says_how_to_get_the_same_bytes() {
    let folder = Folder::new();
    folder.write("a", &TEXT.repeat(300));
    for call in ["bolz -1c a", "cat a | bolz -1"] {
        let warning = folder.succeeds(&format!("ulimit -v 100000; {call} 2>&1 >z"));
        let options = warning.split("; ").nth(1).unwrap().split(" gives").next().unwrap();
        folder.succeeds(&format!("bolz -1c {options} a | cmp - z"));
    }
    assert_eq!(folder.succeeds("ulimit -v 100000; echo short | bolz 2>&1 >z"), "");
    folder.fails("ulimit -v 100000; bolz --block-size 32M a", 1, "too small for one block");
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_an_error_that_leaves_nothing() {
    let folder = Folder::new();
    folder.write("a", &noise(3 << 20));
    for limit in (30_000..110_000).step_by(8000) {
        folder.fails(&format!("ulimit -v {limit}; bolz -4 --memory 9G a"), 1, "memory");
        assert_eq!(folder.names(), ["a"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn reading_takes_fewer_threads_where_their_copies_of_a_dictionary_do_not_fit() {
    let folder = Folder::new();
    folder.write("d", &vec![0; 24 << 20]);
    folder.write("a", &TEXT.repeat(8));
    folder.succeeds("bolz -1 -D d a; for n in $(seq 64); do cat a.bolz; done >z");
    folder.succeeds("ulimit -v 170000; bolz -t -T8 -D d z");
}

#[test]
fn reading_goes_on_where_no_thread_can_be_started() {
    let folder = Folder::new();
    folder.write("a", &TEXT.repeat(100));
    folder.succeeds("bolz -1 a; bolz -1c --block-size 64k a >z");
    // No system has the memory for such a stack.
    let read = "RUST_MIN_STACK=1000000000000000 bolz -dc -T2";
    folder.succeeds(&format!("{read} a.bolz | cmp - a; {read} z | cmp - a"));
}

#[test]
fn signals_that_the_caller_ignores_stay_ignored() {
    let folder = Folder::new();
    folder.succeeds(
        "mkfifo pipe; trap '' HUP INT TERM; bolz -o z <pipe & exec 3>pipe
         until ls .bolz-*; do sleep 0.01; done
         for s in HUP INT TERM; do kill -s $s $!; done; cat a >&3; exec 3>&-; wait $!
         bolz -dc z | cmp - a",
    );
    let script = "head -c 900000 /dev/zero | bolz -1 >z; trap '' PIPE; bolz -dc z | head -c1";
    assert!(String::from_utf8_lossy(&folder.shell(script).stderr).contains("Broken pipe"));
}

#[test]
fn non_blocking_pipes_are_waited_for() {
    let (folder, content) = (Folder::new(), noise(300_000));
    let ((stdin, mut feed), (mut drain, stdout)) =
        (std::io::pipe().unwrap(), std::io::pipe().unwrap());
    fcntl_setfl(&stdin, OFlags::NONBLOCK).and(fcntl_setfl(&stdout, OFlags::NONBLOCK)).unwrap();
    let mut child = folder.bolz("--format snappy").stdin(stdin).stdout(stdout).spawn().unwrap();
    std::thread::sleep(Duration::from_millis(100));
    feed.write_all(&content).unwrap();
    drop(feed);
    std::thread::sleep(Duration::from_millis(500));
    let mut restored = Vec::new();
    snap::read::FrameDecoder::new(&mut drain).read_to_end(&mut restored).unwrap();
    assert!(child.wait().unwrap().success() && restored == content);
}

#[test]
#[ignore = "needs strace"]
fn an_error_from_closing_is_reported() {
    let folder = Folder::new();
    let script = "strace -o /dev/null -P $PWD/z -e inject=close:error=EIO bolz -c a >z";
    folder.fails(script, 1, "standard output: Input/output error");
    // The temporary file's name is not known beforehand, so its close is found by counting.
    let script = "rm z; n=$(strace -ye close bolz a -o z 2>&1 | grep -n .bolz- | cut -d: -f1); rm z
                  strace -o /dev/null -e inject=close:error=EDQUOT:when=$n bolz a -o z";
    folder.fails(script, 1, "z: Disk quota exceeded");
    assert_eq!(folder.names(), ["a"]);
}

#[test]
#[ignore = "needs strace"]
fn nothing_is_overwritten_on_a_file_system_without_hard_links() {
    let folder = Folder::new();
    let bolz = "strace -o /dev/null -e inject=renameat2:error=EINVAL:when=1 \
                -e inject=link,linkat:error=EPERM bolz";
    folder.succeeds(&format!("{bolz} a; bolz -dc a.bolz | cmp - a; rm a.bolz"));
    let race = "(until ls .bolz-* >&2; do sleep 0.01; done; printf mine >z; cat a)";
    folder.fails(&format!("{race} | {bolz} -o z"), 1, "z: File exists");
    assert_eq!(folder.read("z"), b"mine");
    assert_eq!(folder.names(), ["a", "z"]);
}

#[test]
#[ignore = "needs the right to make namespaces"]
fn as_process_one_it_ends_on_sigterm() {
    let folder = Folder::new();
    let script = "mkfifo pipe; unshare -rpf bolz -o z <pipe & exec 3>pipe
                  until ls .bolz-*; do sleep 0.01; done; kill $(cat /proc/$!/task/$!/children); wait $!";
    assert_eq!(folder.shell(script).status.code(), Some(143));
    assert_eq!(folder.names(), ["a", "pipe"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_patch_that_little_memory_changes_says_so() {
    let folder = Folder::new();
    folder.write("old", &noise(3 << 20));
    folder.write("a", &Vec::from_iter(noise(3 << 20).chunks(100).step_by(40).flatten().copied()));
    let script =
        "bolz -1c --patch-from old a >free; ulimit -v 140000; bolz -1c --patch-from old a 2>&1 >z";
    assert!(
        folder.succeeds(script).contains("--block-size") || folder.read("z") == folder.read("free")
    );
}

#[test]
fn whole_blocks_are_written_while_the_input_is_idle() {
    let folder = Folder::new();
    folder.write("a", &TEXT.repeat(20));
    folder.succeeds("bolz -1 a");
    let ((stdin, mut feed), (mut drain, stdout)) =
        (std::io::pipe().unwrap(), std::io::pipe().unwrap());
    let mut child = folder.bolz("-d -T2").stdin(stdin).stdout(stdout).spawn().unwrap();
    let packed = folder.read("a.bolz");
    feed.write_all(&[&packed, &packed[..9]].concat()).unwrap();
    let mut content = vec![0; 20 * TEXT.len()];
    drain.read_exact(&mut content).unwrap();
    feed.write_all(&packed[9..]).unwrap();
    drop(feed);
    drain.read_to_end(&mut content).unwrap();
    assert!(child.wait().unwrap().success() && content == TEXT.repeat(40));
}

#[test]
#[ignore = "needs strace"]
fn every_mode_works_where_no_thread_can_be_started() {
    let folder = Folder::new();
    folder.write("b", &TEXT.repeat(9));
    let bolz = "strace -o /dev/null -e inject=clone,clone3:error=EAGAIN bolz";
    for call in ["-1 a b", "-l a.bolz", "-dc b.bolz", "--analyze a", "--train -B1k a -o d"] {
        folder.succeeds(&format!("{bolz} -T2 {call}"));
    }
    let script = format!(
        "mkfifo pipe; {bolz} -o z <pipe & exec 3>pipe
         until ls .bolz-*; do sleep 0.01; done; kill $(cat /proc/$!/task/$!/children); wait $!"
    );
    assert_eq!(folder.shell(&script).status.code(), Some(143));
    assert!(!folder.names().iter().any(|name| name.starts_with(".bolz-")));
}

#[test]
#[ignore = "needs strace"]
fn what_cannot_be_synced_is_named_and_no_sync_goes_on() {
    let folder = Folder::new();
    let bolz = |when| {
        format!("strace -o /dev/null -e inject=fsync:error=EINVAL:when={when} bolz -1f --rm")
    };
    folder.fails(&format!("{} a", bolz("1")), 1, "a.bolz: cannot be synced to the disk");
    folder.fails(&format!("{} a", bolz("2")), 1, "its folder");
    folder.succeeds(&format!("{} --no-sync a", bolz("1+")));
    assert_eq!(folder.names(), ["a.bolz"]);
}
