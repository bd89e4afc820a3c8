//! The tags that `--redact-key` puts behind the mask. They are a stored format: see `docs/redaction.md`.

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

/// Among a million different values, two share a tag of 48 bits with a chance of 1 in 560.
const TAG_BYTES: usize = 6;

/// Anyone could work out the tags of such a key.
#[derive(Debug, thiserror::Error)]
#[error("the key is empty")]
pub struct EmptyKey;

/// HMAC-SHA-256 (RFC 2104), with the key already taken in.
#[derive(Clone)]
pub struct Pseudonyms(Hmac<Sha256>);

impl std::fmt::Debug for Pseudonyms {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("Pseudonyms")
    }
}

impl Pseudonyms {
    /// The key is all of a `file` but its last line end, LF or CRLF.
    pub fn keyed_by(file: &[u8]) -> Result<Self, EmptyKey> {
        match file.strip_suffix(b"\r\n").or(file.strip_suffix(b"\n")).unwrap_or(file) {
            [] => Err(EmptyKey),
            key => Ok(Self(Hmac::new_from_slice(key).expect("HMAC takes a key of any length"))),
        }
    }

    /// The tag of `value`, in hexadecimal.
    pub fn tag(&self, value: &[u8]) -> [u8; 2 * TAG_BYTES] {
        let code = self.0.clone().chain_update(value).finalize().into_bytes();
        let nibble = |index: usize| code[index / 2] >> (4 - index % 2 * 4) & 0xf;
        std::array::from_fn(|index| b"0123456789abcdef"[usize::from(nibble(index))])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tags_are_those_of_test_case_2_in_rfc_4231() {
        for file in ["Jefe", "Jefe\n", "Jefe\r\n"] {
            let tag =
                Pseudonyms::keyed_by(file.as_bytes()).unwrap().tag(b"what do ya want for nothing?");
            assert_eq!(&tag, b"5bdcc146bf60");
        }
        assert!(Pseudonyms::keyed_by(b"\n").is_err());
    }
}
