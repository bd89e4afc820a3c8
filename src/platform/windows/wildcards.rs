//! Expanding `*` and `?` in the names of files, which Windows' shells leave to the program.
//!
//! No file can have either in its name, so it does not matter whether the word was quoted. Brackets are
//! common in names and stand for themselves, which is why no crate for globs serves.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Component, Path, PathBuf};

/// An operand that matches nothing is left as it is, so that opening it gives an error.
pub fn expand_wildcards(operands: Vec<OsString>) -> Vec<OsString> {
    let expand = |operand: OsString| match files_matching(operand.as_ref()) {
        files if files.is_empty() => vec![operand],
        files => files.into_iter().map(PathBuf::into_os_string).collect(),
    };
    operands.into_iter().flat_map(expand).collect()
}

fn as_wildcard(step: Component<'_>) -> Option<&OsStr> {
    let Component::Normal(name) = step else { return None };
    name.as_encoded_bytes().iter().any(|byte| b"*?".contains(byte)).then_some(name)
}

/// In the order of their names. There are none if `pattern` has no wildcard.
fn files_matching(pattern: &Path) -> Vec<PathBuf> {
    if !pattern.components().any(|step| as_wildcard(step).is_some()) {
        return Vec::new();
    }
    let mut paths = vec![PathBuf::new()];
    for step in pattern.components() {
        match as_wildcard(step) {
            Some(wanted) => paths = paths.iter().flat_map(|path| entries(path, wanted)).collect(),
            None => paths.iter_mut().for_each(|path| path.push(step)),
        }
    }
    paths.retain(|path| !is_absent(&fs::symlink_metadata(path)));
    paths
}

/// What is there and cannot be read must get an error of its own, and not be left out in silence.
fn is_absent<T>(outcome: &std::io::Result<T>) -> bool {
    use std::io::ErrorKind::{NotADirectory, NotFound};
    outcome.as_ref().is_err_and(|error| matches!(error.kind(), NotFound | NotADirectory))
}

fn entries(folder: &Path, wanted: &OsStr) -> Vec<PathBuf> {
    let names = fs::read_dir(folder.join(".")).and_then(|entries| {
        entries.map(|entry| Ok(entry?.file_name())).collect::<std::io::Result<Vec<_>>>()
    });
    if is_absent(&names) || folder.is_file() {
        return Vec::new();
    }
    let Ok(mut names) = names else { return vec![folder.join(wanted)] };
    let wanted = letters(wanted);
    // As in `cmd`, `*.*` and `name.*` take names without a dot too.
    let bare = wanted.strip_suffix(&['.', '*']);
    names.retain(|name| {
        let name = letters(name);
        matches(&wanted, &name) || bare.is_some_and(|bare| matches(bare, &name))
    });
    names.sort();
    names.iter().map(|name| folder.join(name)).collect()
}

/// One for each character, in upper case.
fn letters(name: &OsStr) -> Vec<char> {
    let upper = |letter: char| match letter.to_uppercase() {
        mut upper if upper.len() == 1 => upper.next().unwrap_or(letter),
        _ => letter,
    };
    name.to_string_lossy().chars().map(upper).collect()
}

/// Each piece between stars is taken at its first place, which leaves the most for those after it.
fn matches(pattern: &[char], name: &[char]) -> bool {
    let fits = |piece: &[char], part: &[char]| {
        piece.len() == part.len() && piece.iter().zip(part).all(|(a, b)| *a == '?' || a == b)
    };
    let mut pieces = pattern.split(|&letter| letter == '*');
    let first = pieces.next().unwrap_or_default();
    let Some(last) = pieces.next_back() else { return fits(first, name) };
    let Some(between) = name.len().checked_sub(first.len() + last.len()) else { return false };
    let (head, rest) = name.split_at(first.len());
    let (mut middle, tail) = rest.split_at(between);
    fits(first, head)
        && fits(last, tail)
        && pieces.filter(|piece| !piece.is_empty()).all(|piece| {
            let at = middle.windows(piece.len()).position(|part| fits(piece, part));
            at.map(|at| middle = &middle[at + piece.len()..]).is_some()
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_match_as_in_cmd_and_in_any_step() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["a.log", "Ä[1].LOG", "a.logs", "bare", "d/x.log", "e/y.txt"] {
            fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
            fs::write(folder.path().join(name), "").unwrap();
        }
        for (pattern, names) in [
            ("*.log", "a.log Ä[1].LOG"),
            ("ä[?].*", "Ä[1].LOG"),
            ("*a*e.*", "bare"),
            (r"*\*.log", r"d\x.log"),
            ("?/y.txt", r"e\y.txt"),
            ("a*a.log", "a*a.log"),
        ] {
            let found = expand_wildcards(vec![folder.path().join(pattern).into()]);
            let short = |path: &OsString| {
                Path::new(path).strip_prefix(&folder).unwrap().display().to_string()
            };
            assert_eq!(found.iter().map(short).collect::<Vec<_>>().join(" "), names);
        }
    }
}
