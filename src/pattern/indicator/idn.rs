//! Names beyond ASCII, to and from the Punycode of RFC 3492. Letters are lowered, not normalised.

const BASE: u32 = 36;
const DIGITS: &[u8; BASE as usize] = b"abcdefghijklmnopqrstuvwxyz0123456789";
const FIRST_BIAS: u32 = 72;

/// `name` as the DNS spells it. It is short enough that no count can overflow.
pub fn to_ascii(name: &str) -> Option<String> {
    let lowered = String::from_iter(name.chars().flat_map(char::to_lowercase));
    let spell = |label: &str| if label.is_ascii() { label.into() } else { encode(label) };
    (name.len() <= 1 << 10).then(|| Vec::from_iter(lowered.split('.').map(spell)).join("."))
}

/// The label that `punycode` stands for, given without its `xn--`.
pub fn decode(punycode: &str) -> Option<String> {
    let (plain, digits) = punycode.rsplit_once('-').unwrap_or(("", punycode));
    let (mut label, mut digits) = (Vec::from_iter(plain.chars()), digits.bytes().peekable());
    let (mut code, mut place, mut bias) = (0x80u32, 0u32, FIRST_BIAS);
    while digits.peek().is_some() {
        let (mut delta, mut weight) = (0u32, 1u32);
        for least in thresholds(bias) {
            let byte = digits.next()?;
            let digit = DIGITS.iter().position(|&digit| digit == byte)? as u32;
            delta = delta.checked_add(digit.checked_mul(weight)?)?;
            if digit < least {
                break;
            }
            weight = weight.checked_mul(BASE - least)?;
        }
        let len = label.len() as u32 + 1;
        bias = next_bias(delta, len, label.len() - plain.len());
        place = place.checked_add(delta)?;
        code = code.checked_add(place / len)?;
        label.insert((place % len) as usize, char::from_u32(code)?);
        place = place % len + 1;
    }
    Some(String::from_iter(label))
}

fn encode(label: &str) -> String {
    let plain = String::from_iter(label.chars().filter(char::is_ascii));
    let mut out = format!("xn--{plain}{}", if plain.is_empty() { "" } else { "-" });
    let codes = || label.chars().map(u32::from);
    let (mut code, mut delta, mut bias, mut done) = (0x80, 0, FIRST_BIAS, plain.len() as u32);
    while let Some(next) = codes().filter(|&other| other >= code).min() {
        delta += (next - code) * (done + 1);
        for other in codes() {
            delta += u32::from(other < next);
            if other == next {
                push_number(&mut out, delta, bias);
                bias = next_bias(delta, done + 1, done as usize - plain.len());
                (delta, done) = (0, done + 1);
            }
        }
        (code, delta) = (next + 1, delta + 1);
    }
    out
}

fn push_number(out: &mut String, mut number: u32, bias: u32) {
    for least in thresholds(bias) {
        if number < least {
            return out.push(DIGITS[number as usize].into());
        }
        out.push(DIGITS[(least + (number - least) % (BASE - least)) as usize].into());
        number = (number - least) / (BASE - least);
    }
}

/// For each place of a number, the least digit that does not end it.
fn thresholds(bias: u32) -> impl Iterator<Item = u32> {
    (1..).map(move |place| (place * BASE).saturating_sub(bias).clamp(1, 26))
}

/// The constants are the RFC's. `earlier` counts the numbers before this one.
fn next_bias(delta: u32, len: u32, earlier: usize) -> u32 {
    let (mut delta, mut bias) = (delta / if earlier == 0 { 700 } else { 2 }, 0);
    delta += delta / len;
    while delta > 455 {
        (delta, bias) = (delta / (BASE - 1), bias + BASE);
    }
    bias + BASE * delta / (delta + 38)
}
