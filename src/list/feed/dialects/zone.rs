//! DNS zones, and above all response policy zones (RPZ).
//!
//! In the zone `rpz.example.org`, the record `bad.example.rpz.example.org. CNAME .` blocks
//! `bad.example`, and `24.0.2.0.192.rpz-ip CNAME .` blocks 192.0.2.0/24.
//!
//! Sources: RFC 1035, section 5, and the draft "DNS Response Policy Zones" (draft-vixie-dnsop-dns-rpz).

use super::verdict::{Give, Verdict, fields, give_all, give_names};
use crate::pattern::indicator::Indicator;

/// What a zone has said of itself so far. Names lack their last dot.
#[derive(Clone, Default)]
pub struct Zone {
    /// It has an SOA record or a directive. Otherwise only what is plainly a policy is read here.
    pub is_declared: bool,
    /// The zone's own name.
    apex: Vec<u8>,
    /// What a name without a last dot is relative to.
    origin: Vec<u8>,
    servers: Vec<Vec<u8>>,
}

struct Record<'a> {
    /// `None` stands for that of the record before.
    owner: Option<&'a [u8]>,
    kind: &'static str,
    /// Its first field.
    data: &'a [u8],
}

const KINDS: [&str; 13] = [
    "CNAME", "A", "AAAA", "NS", "SOA", "TXT", "MX", "DNAME", "PTR", "SRV", "RRSIG", "NSEC",
    "DNSKEY",
];

/// No zone has more, and each name is compared with all of them.
const MOST_SERVERS: usize = 16;

impl<'a> Record<'a> {
    fn of(line: &'a [u8]) -> Option<Self> {
        let is_class_or_time = |field: &[u8]| {
            field.eq_ignore_ascii_case(b"IN") || field[0].is_ascii_digit() && !field.contains(&b'.')
        };
        let (mut fields, mut owner) = (fields(line), None);
        // The owner, the time to live and the class may stand before the kind.
        for index in 0..4 {
            let field = fields.next()?;
            match KINDS.iter().find(|kind| field.eq_ignore_ascii_case(kind.as_bytes())) {
                Some(kind) if index > 0 || line[0].is_ascii_whitespace() => {
                    return Some(Self {
                        owner,
                        kind,
                        data: fields.find(|&it| it != b"(").unwrap_or_default(),
                    });
                }
                _ if index == 0 && !(line[0].is_ascii_whitespace() && is_class_or_time(field)) => {
                    owner = Some(field)
                }
                _ if is_class_or_time(field) => {}
                _ => return None,
            }
        }
        None
    }

    fn is_policy(&self) -> bool {
        self.kind == "CNAME"
            && (matches!(self.data, b"." | b"*.") || self.data.starts_with(b"rpz-"))
    }
}

impl Zone {
    /// The zone as its `head` declares it, before the first rule.
    pub fn of(head: &[&[u8]]) -> Self {
        let mut zone = Self::default();
        for line in head.iter().filter(|line| !super::verdict::is_comment(line.trim_ascii())) {
            if zone.read(line, &mut |_| {}).is_some_and(|it| it != Verdict::Boilerplate) {
                break;
            }
        }
        zone
    }

    /// Whether `text` changes its origin on the way, so that it must be read from start to end.
    pub fn has_several_origins(&self, text: &[u8]) -> bool {
        self.is_declared && memchr::memmem::find_iter(text, b"$ORIGIN").nth(1).is_some()
    }

    /// `line` keeps the blanks that it starts with.
    pub fn read(&mut self, line: &[u8], give: &mut Give) -> Option<Verdict> {
        let mut words = fields(line);
        match words.next()? {
            b"$ORIGIN" => self.set_origin(words.next()?),
            b"$TTL" => self.is_declared = true,
            b"$INCLUDE" | b"$GENERATE" => return Some(Verdict::Nothing),
            first => match Record::of(line) {
                Some(record) => return self.read_record(&record, give),
                // An SOA record goes on over several lines.
                None if self.is_declared && (first == b")" || line[0].is_ascii_whitespace()) => {}
                None => return None,
            },
        }
        Some(Verdict::Boilerplate)
    }

    fn set_origin(&mut self, name: &[u8]) {
        // A reader starts with the origin that the head has set, and may meet that line again.
        if !name.eq_ignore_ascii_case(&self.origin) {
            self.origin = self.absolute(name);
        }
        if self.apex.is_empty() {
            self.apex = self.origin.clone();
        }
        self.is_declared = true;
    }

    fn absolute(&self, name: &[u8]) -> Vec<u8> {
        let mut name = match name {
            b"@" => self.origin.clone(),
            [name @ .., b'.'] => name.to_vec(),
            _ if self.origin.is_empty() => name.to_vec(),
            _ => [name, b".", &self.origin].concat(),
        };
        // The limit of the DNS, with room to stay invalid, bounds origins that build on each other.
        name.truncate(1 << 10);
        name
    }

    fn read_record(&mut self, record: &Record, give: &mut Give) -> Option<Verdict> {
        if !(self.is_declared || record.is_policy() || record.kind == "SOA") {
            return (record.owner == Some(b"@")).then_some(Verdict::Nothing);
        }
        let name = record.owner.map(|owner| self.absolute(owner));
        if record.kind == "SOA" {
            (self.apex, self.is_declared) = (name.clone().unwrap_or(self.origin.clone()), true);
        }
        let Some(name) = name.filter(|name| !name.eq_ignore_ascii_case(&self.apex)) else {
            if matches!(record.kind, "SOA" | "NS") && self.servers.len() < MOST_SERVERS {
                self.servers.push(self.absolute(record.data));
            }
            return Some(Verdict::Boilerplate);
        };
        if self.servers.iter().any(|server| server.eq_ignore_ascii_case(&name)) {
            return Some(Verdict::Boilerplate);
        }
        let trigger = without_suffix(&name, &self.apex).unwrap_or(&name);
        let target = record.data.strip_suffix(b".").unwrap_or(record.data);
        // At first, an exception was written as an alias of itself.
        let is_exception =
            [b"rpz-passthru", trigger].iter().any(|it| target.eq_ignore_ascii_case(it));
        Some(match record.kind {
            "CNAME" if is_exception => Verdict::Nothing,
            // The zone of a top-level domain has no policy, and lists whole names.
            "NS" if !trigger.contains(&b'.') => give_names([&name[..]], give),
            _ => give_trigger(trigger, give),
        })
    }
}

fn without_suffix<'a>(name: &'a [u8], suffix: &[u8]) -> Option<&'a [u8]> {
    let (rest, end) = name.split_at(name.len().checked_sub(suffix.len())?);
    rest.strip_suffix(b".").filter(|_| end.eq_ignore_ascii_case(suffix))
}

fn give_trigger(trigger: &[u8], give: &mut Give) -> Verdict {
    let by_address = ["rpz-ip", "rpz-nsip", "rpz-client-ip"];
    match by_address.iter().find_map(|label| without_suffix(trigger, label.as_bytes())) {
        Some(reversed) => give_all(network(reversed).as_deref(), give),
        None => give_names([without_suffix(trigger, b"rpz-nsdname").unwrap_or(trigger)], give),
    }
}

/// `24.0.2.0.192` is 192.0.2.0/24, and `48.zz.db8.2001` is 2001:db8::/48.
fn network(reversed: &[u8]) -> Option<Vec<u8>> {
    let reversed = str::from_utf8(reversed).ok()?.to_ascii_lowercase();
    let (prefix, rest) = reversed.split_once('.')?;
    let groups: Vec<_> = rest.rsplit('.').collect();
    let (address, bits) = match groups.iter().position(|&group| group == "zz") {
        Some(gap) => (groups[..gap].join(":") + "::" + &groups[gap + 1..].join(":"), "128"),
        None if groups.len() == 4 => (groups.join("."), "32"),
        None => (groups.join(":"), "128"),
    };
    let spelling = if prefix == bits { address } else { format!("{address}/{prefix}") };
    let is_valid =
        matches!(Indicator::parse(spelling.as_bytes())?, Indicator::Ipv4(..) | Indicator::Ipv6(..));
    is_valid.then_some(spelling.into_bytes())
}
