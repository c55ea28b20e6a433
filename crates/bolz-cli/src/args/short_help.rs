//! What `-h` prints: the options that most people need, on one screen.

pub(crate) const SHORT_HELP: &str = "\
Compresses data that is packed once and read many times.

Usage: bolz [OPTIONS] [FILE]...
Each FILE goes to FILE.bolz, and is kept. With no FILE, bolz works as a pipe.

  -d, --decompress      Restore each FILE
  -t, --test            Check each FILE, and write nothing
  -l, --list            Show the sizes of each FILE
  -c, --stdout          Write to standard output
  -o, --output PATH     Write to this file
  -f, --force           Replace existing files
      --rm              Remove each FILE once its output is verified
  -r, --recursive       Work on the files inside folders
  -1 ... -9             Quickest to smallest [default: -6]
      --format FORMAT   Write br, gzip, zstd or another format instead
      --patch-from OLD  Write only what has changed since OLD; -d applies that
  -T, --threads N       Threads to use [default: one for each core]

To pack a folder:  tar -I bolz -cf src.tar.bolz src
bolz --help lists every option, with examples.
";

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::args::Args;

    #[test]
    fn it_fits_a_screen_and_names_real_options() {
        assert!(SHORT_HELP.lines().count() < 24 && SHORT_HELP.lines().all(|line| line.len() < 80));
        let command = Args::command();
        let spelled = Vec::from_iter(command.get_arguments().filter_map(|own| {
            let short = own.get_short().map_or("   ".into(), |short| format!("-{short},"));
            Some(format!("  {short} --{} ", own.get_long()?))
        }));
        let options = Vec::from_iter(SHORT_HELP.lines().filter(|line| line.contains(" --")));
        assert_eq!(options.len(), 12);
        for line in &options[..11] {
            assert!(spelled.iter().any(|own| line.starts_with(own)), "{line}");
        }
    }
}
