//! Commands to paste into a POSIX shell. Nothing may respell what these functions give.

/// A word as a shell needs it. No word can hold a NUL, so that is left out.
pub fn quoted(word: &str) -> String {
    shlex::try_quote(&word.replace('\0', "")).map(String::from).unwrap_or_default()
}

/// A name or a path, which must not be taken for an option.
pub fn path(path: &str) -> String {
    if path.starts_with('-') && path != "-" { quoted(&format!("./{path}")) } else { quoted(path) }
}

/// `rhoj VERB`, with each option that has a value. The values are names or paths.
pub fn command(verb: &str, options: &[(&str, Option<&str>)]) -> String {
    let given = options.iter().filter_map(|(flag, value)| Some((flag, path((*value)?))));
    given.fold(format!("rhoj {verb}"), |command, (flag, value)| {
        format!("{command} --{flag} {value}")
    })
}
