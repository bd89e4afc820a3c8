//! The names that inputs get in a directory of results, with the matches in them hidden.
//!
//! Hiding can make two names one: `heron.log` and `HERON.log` may have one tag, and a tree that was
//! scrubbed before may already hold a `redacted-1.log`. The later name is then numbered, so that every
//! input keeps a file and no two directories are merged.

use crate::platform;
use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::ops::Range;
use std::path::{Component, Path, PathBuf, is_separator};

/// A match in a path.
#[derive(Clone, Debug)]
pub struct Hidden {
    /// Among the path's bytes.
    pub range: Range<usize>,
    /// What stands for it. Without one, that is `redacted-` and a number for each different text.
    pub tag: Option<Vec<u8>>,
}

/// The number of each text that has been hidden without a tag, from 1 on in the order of the output.
#[derive(Default)]
pub struct Numbers(HashMap<Vec<u8>, usize>);

impl Numbers {
    fn stand_in(&mut self, path: &[u8], hidden: &Hidden) -> Vec<u8> {
        if let Some(tag) = &hidden.tag {
            let is_unfit = |byte: u8| byte == 0 || is_separator(byte.into());
            return tag.iter().map(|&byte| if is_unfit(byte) { b'_' } else { byte }).collect();
        }
        let next = self.0.len() + 1;
        let number = self.0.entry(path[hidden.range.clone()].to_vec()).or_insert(next);
        format!("redacted-{number}").into_bytes()
    }
}

/// A directory or a file on an input's path.
pub struct Step<'a> {
    /// The path up to here.
    pub source: PathBuf,
    own: &'a OsStr,
    wanted: OsString,
}

/// The named steps of `path`. A match that spans several is hidden in each.
pub fn steps<'a>(path: &'a Path, hidden: &[Hidden], numbers: &mut Numbers) -> Vec<Step<'a>> {
    let bytes = path.as_os_str().as_encoded_bytes();
    let (mut steps, mut source) = (Vec::new(), PathBuf::new());
    for component in path.components() {
        source.push(component);
        let Component::Normal(own) = component else { continue };
        let start = own.as_encoded_bytes().as_ptr().addr() - bytes.as_ptr().addr();
        let (mut name, mut at, end) = (Vec::new(), start, start + own.len());
        for part in hidden.iter().filter(|part| part.range.start < end && start < part.range.end) {
            name.extend(&bytes[at..part.range.start.max(at)]);
            name.extend(numbers.stand_in(bytes, part));
            at = part.range.end.clamp(at, end);
        }
        name.extend(&bytes[at..end]);
        // A tag is the user's text, and must not become a step up.
        if matches!(&name[..], b"" | b"." | b"..") {
            name.insert(0, b'_');
        }
        let wanted = platform::plain_name(&platform::os_string(name)).into_owned();
        steps.push(Step { source: source.clone(), own, wanted });
    }
    steps
}

/// Which name has gone to which of the inputs' names, by their paths below the directory of results.
#[derive(Default)]
pub struct Names {
    given: HashMap<PathBuf, OsString>,
    taken: HashSet<PathBuf>,
    /// The last number that a name has needed, so that a thousand alike do not each count from 2.
    repeats: HashMap<PathBuf, usize>,
}

impl Names {
    /// The name of `step` in `folder`. It is the same each time, and no other step's.
    pub fn choose(&mut self, folder: &Path, step: &Step) -> OsString {
        let choose = || {
            let mut name = step.wanted.clone();
            while !self.taken.insert(folder.join(&name)) {
                let number = self.repeats.entry(folder.join(&step.wanted)).or_insert(1);
                *number += 1;
                name = numbered(&step.wanted, *number);
            }
            name
        };
        self.given.entry(folder.join(step.own)).or_insert_with(choose).clone()
    }
}

/// `a.log.gz` becomes `a~2.log.gz`, so that its endings still say what it is.
fn numbered(name: &OsStr, number: usize) -> OsString {
    let name = name.as_encoded_bytes();
    let endings = (1..name.len()).find(|&at| name[at] == b'.').unwrap_or(name.len());
    let (stem, endings) = name.split_at(endings);
    platform::os_string([stem, format!("~{number}").as_bytes(), endings].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Hides each of `needles` in each of `paths`, by `tag` or by number.
    fn named(paths: &[&str], needles: &[&str], tag: Option<&str>) -> Vec<String> {
        let (mut names, mut numbers) = (Names::default(), Numbers::default());
        let name = |path: &&str| {
            let found = needles.iter().flat_map(|needle| path.match_indices(needle));
            let mut hidden: Vec<_> = found
                .map(|(at, text)| Hidden { range: at..at + text.len(), tag: tag.map(Vec::from) })
                .collect();
            hidden.sort_by_key(|part| part.range.start);
            let mut below = PathBuf::new();
            for step in steps(Path::new(path), &hidden, &mut numbers) {
                below.push(names.choose(&below, &step));
            }
            below.to_str().unwrap().replace('\\', "/")
        };
        paths.iter().map(name).collect()
    }

    #[test]
    fn each_different_match_has_one_number() {
        assert_eq!(
            named(&["/x/ann/ann-bob.log", "../x/bob", "x/ann/y"], &["ann", "bob"], None),
            ["x/redacted-1/redacted-1-redacted-2.log", "x/redacted-2", "x/redacted-1/y"]
        );
    }

    #[test]
    fn a_match_over_several_steps_is_hidden_in_each() {
        assert_eq!(named(&["a-k/e/y-b"], &["k/e/y"], Some("T")), ["a-T/T/T-b"]);
    }

    #[test]
    fn names_that_hiding_makes_one_are_kept_apart() {
        assert_eq!(
            named(
                &["a/x", "b/x", "a/y", "a.log.gz", "T.log.gz", "b.log.gz"],
                &["a", "b"],
                Some("T")
            ),
            ["T/x", "T~2/x", "T/y", "T.log.gz", "T~2.log.gz", "T~3.log.gz"]
        );
    }

    #[test]
    fn a_tag_cannot_lead_elsewhere() {
        for (tag, name) in [("..", "_.."), ("", "_"), ("../x", ".._x")] {
            let path = named(&["k/f"], &["k"], Some(tag)).remove(0);
            assert_eq!(path, format!("{}/f", platform::plain_name(name.as_ref()).display()));
        }
    }
}
