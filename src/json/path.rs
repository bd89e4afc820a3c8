//! Paths into JSON: keys joined by dots, where `**` stands for any keys or none.
//!
//! A walk down a value carries what is left of each path. Below the key `user`, `user.id` has become
//! `id`, and `**.id` is still itself. An empty path has arrived, and takes in all that lies beneath.

const ANY_KEYS: &[u8] = b"**.";

/// `name` without a leading dot, and without any `**` that adds nothing.
pub fn normalised(name: &[u8]) -> Vec<u8> {
    let name = name.trim_ascii();
    let mut keys: Vec<_> = name.strip_prefix(b".").unwrap_or(name).split(|&b| b == b'.').collect();
    keys.dedup_by(|a, b| a == b && *a == b"**");
    keys.pop_if(|key| *key == b"**");
    keys.join(&b'.')
}

#[inline]
pub fn starts_with_any_keys(path: &[u8]) -> bool {
    path.starts_with(ANY_KEYS)
}

/// What is left of `path` below `key`, if it starts with that. A key may hold dots itself.
#[inline]
pub fn below<'a>(path: &'a [u8], key: &[u8]) -> Option<&'a [u8]> {
    if path.is_empty() || path.first() != key.first() {
        return None;
    }
    match path.strip_prefix(key)? {
        [b'.', rest @ ..] if !rest.is_empty() => Some(rest),
        rest => rest.is_empty().then_some(rest),
    }
}

/// What is left of any `paths` below `key`. `None` if that is the same paths, as it mostly is with `**`.
pub fn all_below<'a>(paths: &[&'a [u8]], key: &[u8]) -> Option<Vec<&'a [u8]>> {
    let mut left = Vec::new();
    for path in paths {
        match path.strip_prefix(ANY_KEYS) {
            Some(rest) => {
                let starts = (0..key.len()).filter(|&at| at == 0 || key[at - 1] == b'.');
                left.extend(starts.filter_map(|at| below(rest, &key[at..])));
            }
            None => left.extend(below(path, key)),
        }
    }
    if left.is_empty() && paths.iter().all(|path| starts_with_any_keys(path)) {
        return None;
    }
    left.extend(paths.iter().filter(|path| starts_with_any_keys(path)));
    left.sort_unstable();
    left.dedup();
    Some(left)
}
