//! Precompressing a web site, and serving it to a browser.
#![cfg(unix)]

mod common;

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use common::{Folder, TEXT, noise};

const CALL: &str = "XDG_CACHE_HOME=$PWD/cache bolz -1r --format br,gzip --update --only-smaller --exclude-compressed";

fn with_a_site() -> Folder {
    let folder = Folder::new();
    folder
        .succeeds("mkdir -p d/js; cp a d/index.html; head -c 5000 a >d/js/app.js; cp a d/logo.PNG");
    folder.write("d/noise", &noise(3000));
    folder
}

fn files(folder: &Folder, root: &str) -> String {
    folder.succeeds(&format!("cd {root}; find . -type f | cut -c3- | LC_ALL=C sort | xargs"))
}

#[test]
fn one_call_writes_each_format_and_a_second_writes_nothing() {
    let folder = with_a_site();
    let said = folder.succeeds(&format!("{CALL} d 2>&1"));
    assert!(
        said.starts_with("br: 2 files: ") && said.contains("1 not smaller\ngzip: 2 files: "),
        "{said}"
    );
    let all = "index.html index.html.br index.html.gz js/app.js js/app.js.br js/app.js.gz logo.PNG noise\n";
    assert_eq!(files(&folder, "d"), all);
    folder.succeeds(
        "bolz -dc d/js/app.js.br | cmp - d/js/app.js; gzip -dc d/index.html.gz | cmp - a",
    );
    assert_eq!(folder.succeeds("stat -c %y d/index.html* | uniq | wc -l").trim(), "1");

    // Trying the noise again would create a temporary file, and so change the folder's time.
    let state = "stat -c '%i %z' d d/js d/*.br d/js/*.gz";
    let before = folder.succeeds(state);
    let said = folder.succeeds(&format!("{CALL} d 2>&1"));
    assert!(said.contains("gzip: 0 files: 0 B -> 0 B, 2 up to date, 1 not smaller"), "{said}");
    assert_eq!(folder.succeeds(state), before);
}

#[test]
fn no_stale_output_outlives_an_update() {
    let folder = with_a_site();
    folder.succeeds(&format!("{CALL} d"));
    for time in ["-d @1000", "-r d/js/app.js"] {
        folder.succeeds(&format!(
            "tr a-y b-z <d/js/app.js >new; touch {time} new; mv new d/js/app.js
             {CALL} d; bolz -dc d/js/app.js.br | cmp - d/js/app.js"
        ));
    }
    folder.succeeds(&format!("mv d/noise d/js/app.js; cp a d/noise; {CALL} d"));
    let all = "index.html index.html.br index.html.gz js/app.js logo.PNG noise noise.br noise.gz\n";
    assert_eq!(files(&folder, "d"), all);
}

#[test]
fn outputs_can_mirror_the_tree_without_some_of_it() {
    let folder = with_a_site();
    for _ in 0..2 {
        folder.succeeds(
            "bolz -1rf --format br --exclude '*.html' --exclude noise --output-dir d/out d",
        );
        assert_eq!(files(&folder, "d/out"), "js/app.js.br logo.PNG.br\n");
    }
    folder
        .succeeds("bolz -dr --format br --exclude js --output-dir back d/out; cmp back/logo.PNG a");
    assert_eq!(files(&folder, "back"), "logo.PNG\n");
    for options in
        ["--format br,gzip -c", "--format br,gzip --rm", "-d --format br,gzip", "--update -c"]
    {
        folder.fails(&format!("bolz {options} a"), 2, "cannot be used with");
    }
}

#[test]
fn a_folder_of_old_files_serves_each_file_of_its_name() {
    let folder = with_a_site();
    let call = "bolz -1r --format dcb,dcz --update --patch-from old d";
    let printed = folder.succeeds(&format!("mkdir -p old/js; printf abc >old/js/app.js; {call}"));
    assert_eq!(printed, ":ungWv48Bz+pBQUDeXa4iI7ADYaOWF3qctBD/YfIAFa0=:  old/js/app.js\n");
    assert_eq!(
        files(&folder, "d"),
        "index.html js/app.js js/app.js.dcb js/app.js.dcz logo.PNG noise\n"
    );
    folder.succeeds(&format!(
        "cp a old/js/app.js; {call}
         bolz -dr --format dcb --patch-from old --output-dir back d; cmp back/js/app.js d/js/app.js"
    ));
    folder.succeeds(&format!("rm old/js/app.js; {call}; test ! -e d/js/app.js.dcb"));
}

/// Answers each request on `listener` with a file of `folder`, encoded as the browser allows.
fn serve(listener: &TcpListener, folder: &Folder) {
    for mut stream in listener.incoming().flatten() {
        let request = Vec::from_iter(
            BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty()),
        );
        let has_dictionary =
            request.iter().any(|line| line.to_lowercase().starts_with("available-dictionary:"));
        let (file, headers) = match request.first().and_then(|line| line.split([' ', '?']).nth(1)) {
            Some("/") => ("page.br", "Content-Encoding: br"),
            Some("/old") => (
                "a.br",
                "Content-Encoding: br\r\nUse-As-Dictionary: match=\"/new*\"\r\nCache-Control: max-age=999",
            ),
            Some("/new") if has_dictionary => ("new.dcb", "Content-Encoding: dcb"),
            Some("/stop") => return,
            _ => ("nothing", "Cache-Control: no-store"),
        };
        let body = folder.read(file);
        let head = format!(
            "HTTP/1.1 200 OK\r\nContent-Type: text/html\r\nConnection: close\r\n{headers}\r\n\r\n"
        );
        let _ = stream.write_all(&[head.as_bytes(), &body].concat());
    }
}

#[test]
#[ignore = "needs chromium"]
fn chromium_reads_br_and_dcb() {
    // The browser stores a dictionary some time after the response, so the page asks until it is used.
    const PAGE: &str = "<body><script type=module>
        const get = async path => (await fetch(path)).text(), old = await get('/old');
        let text = '';
        for (let turn = 0; turn < 500 && !text; turn++) text = await get('/new?' + turn);
        document.body.textContent = text == 'The government of ' + old + ' International' ? 'same: ' + old.length : 'other';
        </script>";
    let folder = Folder::new();
    folder.write("page", PAGE.as_bytes());
    folder.write("nothing", b"");
    folder.write("new", &[b"The government of ", TEXT, b" International"].concat());
    folder.succeeds("bolz -9 --format br page a; bolz -9 --format dcb --patch-from a new");
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let shown = std::thread::scope(|scope| {
        scope.spawn(|| serve(&listener, &folder));
        let flags = "--headless --no-sandbox --disable-background-networking --user-data-dir=profile --virtual-time-budget=20000";
        let shown =
            folder.shell(&format!("timeout 120 chromium {flags} --dump-dom http://{address}/"));
        std::net::TcpStream::connect(address)
            .unwrap()
            .write_all(b"GET /stop HTTP/1.1\r\n\r\n")
            .unwrap();
        shown
    });
    let shown = String::from_utf8_lossy(&shown.stdout);
    assert!(shown.contains(&format!("same: {}", TEXT.len())), "{shown}");
}
