//! Where a git repository keeps the ignore rules that are not in its working tree.

use crate::platform;
use std::io::Read;
use std::path::{Path, PathBuf};

/// How deep git itself lets configuration files include one another.
const MOST_INCLUDES: usize = 10;

/// Like git, this passes over a file that it cannot read.
pub fn read(path: &Path) -> Option<Vec<u8>> {
    let is_file = platform::status_at(path).ok()?.is_regular();
    let mut bytes = Vec::new();
    is_file.then(|| platform::open(path).ok()?.read_to_end(&mut bytes).ok())??;
    Some(bytes)
}

pub fn is_root(directory: &Path) -> bool {
    platform::status_at(&directory.join(".git")).is_ok()
}

/// The files of rules for the working tree at `root`, the weakest first.
pub fn exclude_files(root: &Path) -> impl Iterator<Item = PathBuf> {
    // In a linked worktree or a submodule, `.git` is a file that says where the directory is.
    let own = follow(root, ".git", b"gitdir:").unwrap_or_else(|| root.join(".git"));
    let common = follow(&own, "commondir", b"").unwrap_or_else(|| own.clone());
    let configured = [own.join("config.worktree"), common.join("config")]
        .iter()
        .find_map(|config| excludes_file(config, MOST_INCLUDES))
        .or_else(ignore::gitignore::gitconfig_excludes_path);
    configured.map(|path| root.join(path)).into_iter().chain([common.join("info/exclude")])
}

/// The path that the file `name` in `directory` gives after `prefix`.
fn follow(directory: &Path, name: &str, prefix: &[u8]) -> Option<PathBuf> {
    let text = read(&directory.join(name))?;
    Some(directory.join(platform::os_string(text.strip_prefix(prefix)?.trim_ascii())))
}

/// The last value of `core.excludesFile` in `config` and the files that it includes.
fn excludes_file(config: &Path, includes_left: usize) -> Option<PathBuf> {
    let (text, mut section, mut found) = (read(config)?, Vec::new(), None);
    for mut line in text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii) {
        if let (Some(b'['), Some(end)) = (line.first(), memchr::memchr(b']', line)) {
            (section, line) = (line[1..end].to_ascii_lowercase(), &line[end + 1..]);
        }
        let Some(equals) = memchr::memchr(b'=', line) else { continue };
        let value = || path_value(&line[equals + 1..]);
        match (&section[..], &line[..equals].trim_ascii().to_ascii_lowercase()[..]) {
            (b"core", b"excludesfile") => found = Some(value()),
            (b"include", b"path") if includes_left > 0 => {
                found = excludes_file(&config.parent()?.join(value()), includes_left - 1).or(found);
            }
            _ => {}
        }
    }
    found
}

/// Takes off quotes, escapes and a comment, and puts the home directory for `~`.
fn path_value(written: &[u8]) -> PathBuf {
    let (mut value, mut kept, mut is_quoted) = (Vec::new(), 0, false);
    let mut bytes = written.trim_ascii_start().iter().copied();
    while let Some(byte) = bytes.next() {
        match byte {
            b'#' | b';' if !is_quoted => break,
            b'"' => is_quoted = !is_quoted,
            b'\\' => value.extend(bytes.next()),
            _ => value.push(byte),
        }
        if is_quoted || !byte.is_ascii_whitespace() {
            kept = value.len();
        }
    }
    let path = PathBuf::from(platform::os_string(&value[..kept]));
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(below), Some(home)) => home.join(below),
        _ => path,
    }
}
