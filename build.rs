//! Links the unwinder statically where that is possible. Loading it as a shared library takes a
//! tenth of the time of a short search.

use std::env::var;
use std::path::Path;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_native_gnu = var("TARGET")
        .is_ok_and(|target| target.ends_with("linux-gnu") && var("HOST") == Ok(target));
    let found = is_native_gnu
        .then(|| Command::new("cc").arg("-print-file-name=libgcc_eh.a").output().ok())
        .flatten();
    let path = found.and_then(|output| String::from_utf8(output.stdout).ok()).unwrap_or_default();
    if Path::new(path.trim()).is_absolute() {
        for argument in ["-Wl,--whole-archive", path.trim(), "-Wl,--no-whole-archive"] {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
}
