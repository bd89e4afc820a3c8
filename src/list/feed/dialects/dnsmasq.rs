//! The options of dnsmasq, as in `address=/a.example/b.example/0.0.0.0`.
//!
//! Source: dnsmasq(8), under `--address` and `--server`.

use super::verdict::{Give, Verdict, first_word, give_names};

#[inline]
pub fn read(line: &[u8], give: &mut Give) -> Option<Verdict> {
    let options = ["address=/", "server=/", "local=/"];
    let rest = first_word(options.iter().find_map(|option| line.strip_prefix(option.as_bytes()))?);
    let (names, answer) = rest.split_at(memchr::memrchr(b'/', rest).unwrap_or(rest.len()));
    // As a server, `#` is the usual one, which makes an exception. As an address, it is the null one.
    if answer == b"/#" && !line.starts_with(b"address") {
        return Some(Verdict::Nothing);
    }
    Some(give_names(names.split(|&byte| byte == b'/'), give))
}
