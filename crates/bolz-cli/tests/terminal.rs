//! The real binary on a pseudo-terminal.

mod common;

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::fs::OpenOptionsExt;

use common::Folder;
use rustix::fs::OFlags;
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

/// The side that shows what is printed, and the side that a program gets.
fn terminal() -> (File, File) {
    let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    let name = ptsname(&screen, Vec::new()).unwrap().into_string().unwrap();
    let mut options = File::options();
    let device = options.read(true).write(true).custom_flags(OFlags::NOCTTY.bits() as i32);
    (screen.into(), device.open(name).unwrap())
}

#[test]
fn compressed_data_goes_to_a_terminal_only_with_force() {
    let folder = Folder::new();
    folder.write("a", b"short");
    for (args, status) in [("-c a", 1), ("-cf a", 0)] {
        let (_screen, device) = terminal();
        let output = folder.bolz(args).stdout(device).output().unwrap();
        assert_eq!(output.status.code(), Some(status));
        assert_eq!(String::from_utf8_lossy(&output.stderr).contains("without -f"), status == 1);
    }
}

#[test]
fn a_terminal_shows_a_bar_with_speed_and_time_left() {
    let (folder, (mut screen, device)) = (Folder::new(), terminal());
    // Until the FIFO has a reader, the call cannot end.
    folder.succeeds("mkfifo pipe");
    let mut child = folder.bolz("a -o pipe").env("TERM", "xterm").stderr(device).spawn().unwrap();
    let mut shown = [0; 1000];
    screen.read_exact(&mut shown).unwrap();
    folder.succeeds("bolz -dc pipe | cmp - a");
    assert!(child.wait().unwrap().success());
    let shown = String::from_utf8_lossy(&shown);
    assert!(["0%", "B/s", "left"].iter().all(|part| shown.contains(part)), "{shown}");
}

#[test]
fn a_pipeline_keeps_the_terminal_clean() {
    let (folder, (mut screen, mut device)) = (Folder::new(), terminal());
    let mut command = folder.bolz("-9c a");
    command.env("TERM", "xterm").stderr(device.try_clone().unwrap());
    assert!(command.output().unwrap().status.success());
    let mut first = [0];
    device.write_all(b"$").and_then(|()| screen.read_exact(&mut first)).unwrap();
    assert_eq!(&first, b"$");
}
