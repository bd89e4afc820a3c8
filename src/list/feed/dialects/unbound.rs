//! The options of unbound, as in `local-zone: "bad.example" always_nxdomain`.
//!
//! Source: unbound.conf(5), under `local-zone` and `local-data`.

use super::verdict::{Give, Verdict, fields, give_names};

#[inline]
pub fn read(line: &[u8], give: &mut Give) -> Option<Verdict> {
    if line == b"server:" {
        return Some(Verdict::Boilerplate);
    }
    let rest = line.strip_prefix(b"local-zone:").or_else(|| line.strip_prefix(b"local-data:"))?;
    let mut fields = fields(rest);
    let (name, kind) = (fields.next(), fields.next().unwrap_or_default());
    let kind = kind.strip_suffix(b"\"").unwrap_or(kind);
    // These kinds of zone let names resolve as usual.
    if ["transparent", "nodefault", "noview"].iter().any(|it| kind.ends_with(it.as_bytes())) {
        return Some(Verdict::Nothing);
    }
    Some(give_names(name, give))
}
