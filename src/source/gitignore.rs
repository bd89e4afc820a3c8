//! The ignore rules that git applies in a directory.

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
        let root = directory.ancestors().find(|above| is_repository(above)).unwrap_or(&directory);
        let steps = directory.strip_prefix(root).into_iter().flatten();
        steps.fold(Self::at_root(root.to_owned()), |above, name| above.enter(Path::new(name)))
    }

    fn at_root(directory: PathBuf) -> Self {
        let mut ignores = Self { directory, top: None };
        ignores.add(GitignoreBuilder::new(&ignores.directory).build_global().0);
        ignores.add_file(".git/info/exclude");
        ignores.add_file(".gitignore");
        ignores
    }

    /// The rules for the subdirectory `name`. A repository inside another starts afresh.
    pub fn enter(&self, name: &Path) -> Self {
        let directory = self.directory.join(name);
        if is_repository(&directory) {
            return Self::at_root(directory);
        }
        let mut ignores = Self { directory, top: self.top.clone() };
        ignores.add_file(".gitignore");
        ignores
    }

    /// Like git, this passes over files that it cannot read and lines that it cannot parse.
    fn add_file(&mut self, name: &str) {
        let mut builder = GitignoreBuilder::new(&self.directory);
        builder.add(self.directory.join(name));
        builder.build().into_iter().for_each(|rules| self.add(rules));
    }

    fn add(&mut self, rules: Gitignore) {
        if !rules.is_empty() {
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

fn is_repository(directory: &Path) -> bool {
    directory.join(".git").exists()
}
