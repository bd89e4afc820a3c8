//! The architecture, as the imports show it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// From the top. A folder may import only from those behind it.
const LAYERS: [&str; 27] = [
    "fuzz",
    "cli",
    "matcher",
    "search",
    "sink",
    "specification",
    "list",
    "output",
    "source",
    "record",
    "pattern",
    "engine",
    "note",
    "message",
    "json",
    "text",
    "filter",
    "table",
    "hash",
    "arch",
    "replacement",
    "memory",
    "workers",
    "platform",
    "error",
    "lib",
    "main",
];

/// A module's names from the crate's root.
type Module = Vec<String>;

/// The code of each module but for its tests and comments.
fn modules() -> BTreeMap<Module, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut modules, mut paths) = (BTreeMap::new(), vec![root.clone()]);
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        let own: PathBuf = path.strip_prefix(&root).unwrap().with_extension("");
        let names = own.iter().map(|name| name.to_str().unwrap().to_owned());
        let module: Module = names.filter(|name| name != "mod").collect();
        if path.extension().is_some_and(|it| it == "rs")
            && !module.iter().any(|name| name.ends_with("tests"))
        {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.lines().take_while(|line| !line.starts_with("mod tests {"));
            modules.insert(
                module,
                code.filter(|line| !line.trim_start().starts_with("//"))
                    .collect::<Vec<_>>()
                    .join("\n"),
            );
        }
    }
    modules
}

/// Adds the paths of the tree that `text` starts with to `paths`, and returns what follows it.
fn expand<'a>(mut text: &'a str, mut prefix: Module, paths: &mut Vec<Module>) -> &'a str {
    loop {
        if let Some(mut rest) = text.strip_prefix('{') {
            while !rest.trim_start().starts_with('}') {
                rest = expand(rest.trim_start(), prefix.clone(), paths);
                rest = rest[rest.find([',', '}']).unwrap()..].trim_start_matches(',');
            }
            return &rest.trim_start()[1..];
        }
        let (name, rest) = text
            .split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
        match name {
            "super" => _ = prefix.pop(),
            "crate" => prefix.clear(),
            _ => prefix.push(name.into()),
        }
        let Some(rest) = rest.strip_prefix("::") else {
            paths.push(prefix);
            return rest;
        };
        text = rest;
    }
}

/// The paths in `code` that start with one of `starts`.
fn paths_in(module: &Module, code: &str, starts: &[&str]) -> Vec<Module> {
    let mut paths = Vec::new();
    for start in starts {
        for (at, _) in code.match_indices(start).filter(|(at, _)| !code[..*at].ends_with("::")) {
            expand(&code[at..], module.clone(), &mut paths);
        }
    }
    paths
}

#[test]
fn each_folder_imports_only_from_those_below_it() {
    let depth = |name: &String| LAYERS.iter().position(|layer| layer == name);
    let mut faults = BTreeSet::new();
    for (module, code) in modules() {
        let own = depth(&module[0]).unwrap_or_else(|| panic!("{} has no layer", module[0]));
        let paths = paths_in(&module, &code, &["crate::"]);
        let upward = paths
            .iter()
            .filter(|path| module[0] != "lib" && depth(&path[0]).is_some_and(|it| it < own));
        faults
            .extend(upward.map(|path| format!("{} imports {}", module.join("/"), path.join("::"))));
        if module[0] != "cli" && code.contains("anyhow") {
            faults.insert(format!("{} knows anyhow", module.join("/")));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

/// A folder's `mod.rs` is its face: it uses its files, and they use its types. So circles are sought
/// among the files and folders that stand side by side, following what `mod.rs` exports for them.
#[test]
fn no_files_import_each_other_in_a_circle() {
    let modules = modules();
    let mut imports = BTreeMap::<Module, BTreeSet<Module>>::new();
    for (module, code) in &modules {
        for mut path in paths_in(module, code, &["crate::", "super::"]) {
            let shared = module.iter().zip(&path).take_while(|(own, other)| own == other).count();
            if shared == 0 || shared >= module.len().min(path.len()) {
                continue;
            }
            let (parent, name) = (path[..shared].to_vec(), path[shared].clone());
            path.truncate(shared + 1);
            let target = if modules.contains_key(&path) {
                Some(path)
            } else {
                exporter(&parent, &name, &modules)
            };
            let own = module[..=shared].to_vec();
            imports.entry(own.clone()).or_default().extend(target.filter(|target| *target != own));
        }
    }
    // What imports nothing that is left, or is imported by nothing, is in no circle.
    loop {
        let before = imports.clone();
        imports
            .values_mut()
            .for_each(|targets| targets.retain(|target| before.contains_key(target)));
        imports.retain(|own, targets| {
            !targets.is_empty() && before.values().any(|it| it.contains(own))
        });
        if imports == before {
            break;
        }
    }
    let names = |targets: &BTreeSet<Module>| {
        targets.iter().map(|it| it[it.len() - 1].clone()).collect::<Vec<_>>()
    };
    let faults: Vec<_> = imports
        .iter()
        .map(|(own, to)| format!("{} -> {}", own.join("/"), names(to).join(" ")))
        .collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

/// The child of `parent` whose item `name` it passes on.
fn exporter(parent: &Module, name: &str, modules: &BTreeMap<Module, String>) -> Option<Module> {
    let (code, mut paths) = (modules.get(parent)?, Vec::new());
    for (at, word) in code.match_indices("use ") {
        expand(&code[at + word.len()..], parent.clone(), &mut paths);
    }
    let path = paths
        .into_iter()
        .find(|path| path.starts_with(parent) && path.last().is_some_and(|it| it == name))?;
    Some(path[..=parent.len()].to_vec()).filter(|child| modules.contains_key(child))
}
