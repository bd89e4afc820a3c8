//! `--include`, `--exclude` and `--exclude-dir`.

use globset::{Candidate, GlobBuilder, GlobSet};

/// Globs in the order given, each of which includes or excludes.
#[derive(Default)]
pub struct Globs {
    set: GlobSet,
    includes: Vec<bool>,
}

impl Globs {
    /// Each rule is a shell glob and whether it includes.
    pub fn new(rules: &[(String, bool)]) -> Result<Self, globset::Error> {
        let glob = |(text, _): &(String, bool)| {
            let build = |text: &str| GlobBuilder::new(text).backslash_escape(true).build();
            // A shell takes what is not a valid glob as plain text.
            build(&without_extensions(text))
                .or_else(|_| build(&globset::escape(text).replace('\\', r"\\")))
        };
        let set = GlobSet::new(rules.iter().map(glob).collect::<Result<Vec<_>, _>>()?)?;
        Ok(Self { set, includes: rules.iter().map(|rule| rule.1).collect() })
    }

    /// The last glob that matches `name`, or any ending of it after a slash, decides. If none does,
    /// the name is skipped only where the first glob includes.
    pub fn skips(&self, name: &[u8]) -> bool {
        let Some(&first) = self.includes.first() else { return false };
        let starts =
            std::iter::once(0).chain(memchr::memchr_iter(b'/', name).map(|slash| slash + 1));
        let last = starts
            .flat_map(|start| self.set.matches_candidate(&Candidate::from_bytes(&name[start..])))
            .max();
        last.map_or(first, |rule| !self.includes[rule])
    }
}

/// Takes the meaning out of `{a,b}` and `**`, and puts named classes in terms that `globset` knows.
fn without_extensions(glob: &str) -> String {
    let classes = [
        ("digit", "0-9"),
        ("lower", "a-z"),
        ("upper", "A-Z"),
        ("alpha", "A-Za-z"),
        ("alnum", "0-9A-Za-z"),
        ("xdigit", "0-9A-Fa-f"),
        ("space", " \t-\r"),
    ];
    let glob = classes.iter().fold(glob.to_owned(), |glob, (name, members)| {
        glob.replace(&format!("[:{name}:]"), members)
    });
    let (mut plain, mut in_class, mut escaped) = (String::new(), false, false);
    for character in glob.chars() {
        match character {
            _ if escaped => plain.push(character),
            '{' | '}' if !in_class => plain.extend(['\\', character]),
            '*' if plain.ends_with('*') && !plain.ends_with(r"\*") => {}
            _ => {
                in_class = character == '[' || in_class && character != ']';
                plain.push(character);
            }
        }
        escaped = character == '\\' && !escaped && !in_class;
    }
    plain
}
