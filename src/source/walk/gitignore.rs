//! The ignore rules that git applies in a directory.

use super::repository;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// One file's rules, and those that it outranks.
struct Layer {
    rules: Gitignore,
    below: Option<Arc<Layer>>,
}

#[derive(Clone)]
pub struct Ignores {
    /// Absolute, because rules may come from above where the walk began.
    directory: PathBuf,
    top: Option<Arc<Layer>>,
}

impl Ignores {
    /// The rules for `directory`, from the root of its repository down.
    pub fn at(directory: &Path) -> Self {
        let directory = directory.canonicalize().unwrap_or_else(|_| directory.to_owned());
        let root =
            directory.ancestors().find(|above| repository::is_root(above)).unwrap_or(&directory);
        let steps = directory.strip_prefix(root).into_iter().flatten();
        steps.fold(Self::at_root(root.to_owned()), |above, name| above.enter(Path::new(name)))
    }

    fn at_root(directory: PathBuf) -> Self {
        let mut ignores = Self { directory: directory.clone(), top: None };
        repository::exclude_files(&directory).for_each(|path| ignores.add_file(path));
        ignores.add_file(".gitignore");
        ignores
    }

    /// The rules for the subdirectory `name`. A repository inside another starts afresh.
    pub fn enter(&self, name: &Path) -> Self {
        let directory = self.directory.join(name);
        if repository::is_root(&directory) {
            return Self::at_root(directory);
        }
        let mut ignores = Self { directory, top: self.top.clone() };
        ignores.add_file(".gitignore");
        ignores
    }

    /// Like git, this passes over files that it cannot read and lines that it cannot parse.
    fn add_file(&mut self, path: impl AsRef<Path>) {
        let Some(text) = repository::read(&self.directory.join(path)) else { return };
        let mut builder = GitignoreBuilder::new(&self.directory);
        for line in String::from_utf8_lossy(&text).trim_start_matches('\u{feff}').lines() {
            let _ = builder.add_line(None, &in_library_syntax(line));
        }
        if let Some(rules) = builder.build().ok().filter(|rules| !rules.is_empty()) {
            self.top = Some(Arc::new(Layer { rules, below: self.top.take() }));
        }
    }

    pub fn skips(&self, name: &Path, is_directory: bool) -> bool {
        let path = self.directory.join(name);
        let layers = std::iter::successors(self.top.as_deref(), |layer| layer.below.as_deref());
        let verdict = layers
            .map(|layer| layer.rules.matched(&path, is_directory))
            .find(|verdict| !verdict.is_none());
        name == Path::new(".git") || verdict.is_some_and(|verdict| verdict.is_ignore())
    }
}

/// git's named classes, which the library lacks.
const CLASSES: [(&str, &str); 8] = [
    ("[:alnum:]", "0-9A-Za-z"),
    ("[:alpha:]", "A-Za-z"),
    ("[:blank:]", " \t"),
    ("[:digit:]", "0-9"),
    ("[:lower:]", "a-z"),
    ("[:space:]", " \t-\r"),
    ("[:upper:]", "A-Z"),
    ("[:xdigit:]", "0-9A-Fa-f"),
];

/// To git, braces are themselves. The library would take `{a,b}` for a choice.
fn in_library_syntax(mut rule: &str) -> String {
    let (mut written, mut in_set) = (String::new(), false);
    while let Some(character) = rule.chars().next() {
        if let Some((name, members)) =
            CLASSES.iter().find(|(name, _)| in_set && rule.starts_with(name))
        {
            written += members;
            rule = &rule[name.len()..];
            continue;
        }
        let mut len = character.len_utf8();
        match character {
            '\\' if !in_set => len += rule[1..].chars().next().map_or(0, char::len_utf8),
            '{' | '}' if !in_set => written.push('\\'),
            '[' if !in_set => {
                // A bracket that comes first in a set is a member.
                len = ["[!]", "[^]", "[]"]
                    .iter()
                    .find(|&start| rule.starts_with(start))
                    .map_or(1, |start| start.len());
                in_set = true;
            }
            ']' => in_set = false,
            _ => {}
        }
        written += &rule[..len];
        rule = &rule[len..];
    }
    written
}
