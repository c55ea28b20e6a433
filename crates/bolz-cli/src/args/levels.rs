//! Levels as other compressors spell them.

use std::ffi::OsString;

/// The short options that take a value.
const WITH_VALUE: [char; 6] = ['B', 'D', 'M', 'S', 'T', 'o'];

/// Rewrites `-9` and `-9kv` with `--level`, since a digit cannot be an option with a value. All the
/// digits count, so `-19` is refused and not taken for `-1 -9`.
pub(crate) fn spell_out_levels(call: Vec<OsString>) -> Vec<OsString> {
    let mut spelled = Vec::new();
    let mut words = call.into_iter();
    spelled.extend(words.next());
    for word in words.by_ref() {
        let flags = word.to_str().and_then(|word| word.strip_prefix('-')).unwrap_or_default();
        // What follows an option of `WITH_VALUE` is its value, in the same word or as the next word.
        let own =
            flags.split(WITH_VALUE).next().filter(|own| !own.starts_with('-')).unwrap_or_default();
        let before = spelled.last().and_then(|before| before.to_str()?.strip_prefix('-'));
        let is_value = before.is_some_and(|before| before.strip_prefix(WITH_VALUE) == Some(""));
        match own.find(|c: char| c.is_ascii_digit()).filter(|_| !is_value) {
            Some(start) => {
                let end = start + own[start..].bytes().take_while(u8::is_ascii_digit).count();
                // The fastest level of xz is 0.
                let level = Some(&flags[start..end]).filter(|&level| level != "0").unwrap_or("1");
                spelled.push(format!("--level={level}").into());
                let rest = format!("-{}{}", &flags[..start], &flags[end..]);
                spelled.extend((rest != "-").then(|| rest.into()));
            }
            None if flags.split('=').next() == Some("-fast") => spelled.push("--level=1".into()),
            None if word == "--best" => spelled.push("--level=9".into()),
            None if word == "--" => {
                spelled.push(word);
                break;
            }
            None => spelled.push(word),
        }
    }
    spelled.extend(words);
    spelled
}
