//! What the type of a MISP attribute says of its value, in JSON and in CSV.
//!
//! Source: the "MISP core format" (draft-dulaunoy-misp-core-format), under Attribute.

use super::strings::Standing;

/// The `value` of an attribute of type `kind`, or both halves of a pair such as `filename|md5`.
pub fn parts<'a>(
    kind: &str,
    value: &'a str,
) -> impl Iterator<Item = (&'a str, Standing)> + use<'a> {
    let kinds = match kind {
        "malware-sample" => Some(("filename", "md5")),
        kind => kind.split_once('|'),
    };
    let halves = match kinds.zip(value.rsplit_once('|')) {
        Some((kinds, values)) => {
            [Some((values.0, standing(kinds.0))), Some((values.1, standing(kinds.1)))]
        }
        None => [Some((value, standing(kind))), None],
    };
    halves.into_iter().flatten()
}

/// MISP has written its flags as booleans, numbers and strings.
pub fn is_set(flag: &str) -> bool {
    flag == "1" || flag.eq_ignore_ascii_case("true")
}

fn standing(kind: &str) -> Standing {
    match kind {
        "domain" | "hostname" | "url" | "uri" | "link" | "onion-address" => Standing::Declared,
        "ip" | "ip-src" | "ip-dst" => Standing::Declared,
        "email" | "email-src" | "email-dst" | "email-reply-to" | "target-email" => {
            Standing::Declared
        }
        "whois-registrant-email" | "dns-soa-email" | "jabber-id" | "eppn" => Standing::Declared,
        _ => Standing::OtherKind,
    }
}
