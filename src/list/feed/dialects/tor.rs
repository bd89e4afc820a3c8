//! Tor's list of exits, of which only the lines that start with `ExitAddress` have an indicator.
//!
//! Source: the exit list format of the Tor Project's CollecTor.

use super::verdict::Verdict;

#[inline]
pub fn read(line: &[u8]) -> Option<Verdict> {
    // A relay's fingerprint is no file's digest.
    let starts = ["ExitNode ", "Published 2", "LastStatus 2"];
    starts.iter().any(|it| line.starts_with(it.as_bytes())).then_some(Verdict::Boilerplate)
}
