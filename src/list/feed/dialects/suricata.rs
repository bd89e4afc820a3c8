//! Rules of Suricata and Snort, as in `drop ip [192.0.2.0/24,!192.0.2.1] any -> any any (sid:1;)`.
//!
//! Source: "Rules Format" in Suricata's user guide.

use super::{Give, Verdict, first_word, give_all};
use crate::list::feed::buried::digests;
use crate::pattern::indicator::{Indicator, count_from};

/// Gives the addresses before the options. Those cite harmless sites, so they give only digests.
#[inline]
pub fn read(line: &[u8], give: &mut Give) -> Option<Verdict> {
    let is_exception = match first_word(line) {
        b"alert" | b"drop" | b"sdrop" | b"block" | b"log" => false,
        b"reject" | b"rejectsrc" | b"rejectdst" | b"rejectboth" => false,
        b"pass" => true,
        _ => return None,
    };
    let (head, options) = line.split_at(memchr::memchr(b'(', line)?);
    [" -> ", " <> ", " => "].iter().find_map(|it| memchr::memmem::find(head, it.as_bytes()))?;
    if is_exception {
        return Some(Verdict::Nothing);
    }
    Some(give_all(addresses(head).chain(digests(options).map(|span| &options[span])), give))
}

/// The addresses and ranges that no `!` applies to, be it their own or that of a list around them.
fn addresses(mut head: &[u8]) -> impl Iterator<Item = &[u8]> {
    let (mut lists, mut is_negated) = (Vec::new(), false);
    std::iter::from_fn(move || {
        loop {
            let len = count_from(head, 0, |byte| !b"![], \t".contains(byte)).max(1);
            let token = head.split_off(..len)?;
            let is_in_negated_list = lists.last() == Some(&true);
            match token {
                b"!" => is_negated = !is_negated,
                b"[" => lists.push(is_in_negated_list != std::mem::take(&mut is_negated)),
                b"]" => _ = lists.pop(),
                b"," | b" " | b"\t" => {}
                _ if is_in_negated_list != std::mem::take(&mut is_negated) => {}
                _ => {
                    if let Some(Indicator::Ipv4(..) | Indicator::Ipv6(..)) = Indicator::parse(token)
                    {
                        return Some(token);
                    }
                }
            }
        }
    })
}
