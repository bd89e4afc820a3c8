//! What a column's name, a JSON key or a cell such as `file_name` says of the values that it heads.

/// Digests and defanged values count in every role.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Role {
    /// The feed's own column of indicators.
    Indicator,
    /// It is called `url` and no more, so even behind another indicator a link is one.
    Url,
    /// Hosts, addresses and the like.
    Network,
    /// What looks like a domain is the name of a file, a process or a mutex.
    File,
    /// Sources, victims and comments.
    Reference,
    #[default]
    Unknown,
}

/// The meanings of words. Where a name has several, the earliest here decides.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Term {
    Reference,
    Network,
    Digest,
    File,
    /// It yields to the others: `malware` is a comment, but `malware_url` is not.
    Comment,
    Indicator,
    /// It says nothing alone, as the `name` in `file name`.
    Filler,
}

/// Longer names are sentences.
const LONGEST: usize = 40;

fn term(word: &[u8]) -> Option<Term> {
    let singular = word.strip_suffix(b"s").filter(|_| !word.ends_with(b"ss")).unwrap_or(word);
    Some(match singular {
        b"reference" | b"ref" | b"permalink" | b"detail" | b"report" | b"reporter" | b"contact"
        | b"abuse" | b"victim" | b"targeted" | b"version" => Term::Reference,
        b"domain" | b"domainname" | b"host" | b"hostname" | b"fqdn" | b"url" | b"uri" | b"ip"
        | b"ipv4" | b"ipv6" | b"ipaddress" | b"cidr" | b"c2" | b"email" => Term::Network,
        b"hash" | b"filehash" | b"md5" | b"sha" | b"sha1" | b"sha256" | b"sha512" => Term::Digest,
        b"file" | b"filename" | b"filepath" | b"path" | b"attachment" | b"mutex" | b"pdb"
        | b"process" | b"command" | b"registry" | b"regkey" | b"package" => Term::File,
        b"link" | b"source" | b"comment" | b"note" | b"description" | b"author" | b"tag"
        | b"malware" | b"family" | b"signature" | b"target" => Term::Comment,
        b"indicator" | b"ioc" | b"observable" | b"value" | b"data" => Term::Indicator,
        b"name" | b"address" | b"addr" | b"port" | b"src" | b"dst" | b"line" | b"key"
        | b"intel" => Term::Filler,
        _ => return None,
    })
}

/// The term of each word in `name`, or `None` for a word that has none.
fn with_terms<T>(
    name: &[u8],
    judge: impl FnOnce(&mut dyn Iterator<Item = Option<Term>>) -> T,
) -> T {
    let mut room = [0; LONGEST];
    let lowered = room.get_mut(..name.len()).unwrap_or_default();
    lowered.iter_mut().zip(name).for_each(|(to, from)| *to = from.to_ascii_lowercase());
    let words = lowered.split(|byte| !byte.is_ascii_alphanumeric());
    judge(&mut words.filter(|word| !word.is_empty()).map(term))
}

impl Role {
    pub fn of_column(name: &[u8]) -> Self {
        let is = |word: &str| name.eq_ignore_ascii_case(word.as_bytes());
        match with_terms(name, |terms| terms.flatten().min()) {
            Some(Term::Reference | Term::Comment) => Self::Reference,
            Some(Term::Network) if is("url") || is("urls") || is("uri") => Self::Url,
            Some(Term::Network | Term::Digest) => Self::Network,
            Some(Term::File) => Self::File,
            Some(Term::Indicator) => Self::Indicator,
            Some(Term::Filler) | None => Self::Unknown,
        }
    }

    /// The role that `cell` gives its row's indicator, if it is the name of a type and nothing else.
    pub fn of_type(cell: &[u8]) -> Option<Self> {
        match with_terms(cell, |terms| terms.min())?? {
            Term::Network => Some(Self::Indicator),
            Term::File => Some(Self::File),
            Term::Reference => Some(Self::Reference),
            Term::Comment if cell.eq_ignore_ascii_case(b"description") => Some(Self::Reference),
            _ => None,
        }
    }

    /// The roles of the columns called `names`, or none if that says nothing. `is_filled` tells
    /// whether a column has indicators at all.
    pub fn of_header(names: &[&[u8]], is_filled: impl Fn(usize) -> bool) -> Vec<Self> {
        let mut roles: Vec<_> = names.iter().map(|name| Self::of_column(name)).collect();
        let filled: Vec<_> =
            (0..roles.len()).filter(|&it| is_filled(it)).map(|it| roles[it]).collect();
        for role in &mut roles {
            match role {
                Self::Unknown | Self::Url if filled.contains(&Self::Indicator) => {
                    *role = Self::Reference
                }
                // A feed of nothing but sources or links is about those.
                Self::Reference if filled.iter().all(|&it| it == Self::Reference) => {
                    *role = Self::Unknown
                }
                _ => {}
            }
        }
        if roles.iter().all(|&role| role == Self::Unknown) { Vec::new() } else { roles }
    }

    pub fn is_believed(self) -> bool {
        matches!(self, Self::Indicator | Self::Url | Self::Network)
    }
}
