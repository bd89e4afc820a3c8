//! Arithmetic modulo a prime of at most 61 bits.

/// The prime 2⁶¹ − 1, which needs only shifts and additions to reduce by.
pub const MERSENNE_61: u64 = (1 << 61) - 1;

/// `value` mod `P`, for values below 2¹²⁴: room to add up four products before reducing.
#[inline]
pub fn reduce<const P: u64>(value: u128) -> u64 {
    const { assert!(P >= 2 && P <= MERSENNE_61) };
    if P != MERSENNE_61 {
        return (value % u128::from(P)) as u64;
    }
    let folded = (value as u64 & P) + (value >> 61) as u64;
    let folded = (folded & P) + (folded >> 61);
    folded.min(folded.wrapping_sub(P))
}

/// What to multiply weights by, so that [`reduce_scaled`] finds their sum split at a word's edge.
pub const fn scale<const P: u64>() -> u64 {
    if P == MERSENNE_61 { 8 } else { 1 }
}

/// `value` mod `P`, given `value` times [`scale`], for values below 2¹²¹.
#[inline]
pub fn reduce_scaled<const P: u64>(scaled: u128) -> u64 {
    if P != MERSENNE_61 {
        return reduce::<P>(scaled);
    }
    let folded = (scaled as u64 >> 3) + (scaled >> 64) as u64;
    folded.min(folded.wrapping_sub(P))
}

/// The product, not reduced.
#[inline]
pub fn wide(a: u64, b: u64) -> u128 {
    u128::from(a) * u128::from(b)
}

/// Any word as an element of the field.
#[inline]
pub fn element<const P: u64>(word: u64) -> u64 {
    reduce::<P>(word.into())
}

#[inline]
pub fn multiply<const P: u64>(a: u64, b: u64) -> u64 {
    reduce::<P>(wide(a, b))
}

/// One step of Horner's rule: `a·b + c`.
#[inline]
pub fn multiply_add<const P: u64>(a: u64, b: u64, c: u64) -> u64 {
    reduce::<P>(wide(a, b) + u128::from(c))
}

pub fn power<const P: u64>(mut base: u64, mut exponent: u64) -> u64 {
    let mut result = 1;
    while exponent > 0 {
        if exponent & 1 == 1 {
            result = multiply::<P>(result, base);
        }
        base = multiply::<P>(base, base);
        exponent >>= 1;
    }
    result
}

/// `value` mod `buckets`, without a division for a power of two.
#[inline]
pub fn bucket(value: u64, buckets: u64) -> u64 {
    if buckets.is_power_of_two() { value & (buckets - 1) } else { value % buckets }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mersenne_reduction_equals_division() {
        const P: u128 = MERSENNE_61 as u128;
        for near in [1, P, 2 * P, 1 << 64, P * P, 3 * P * P, (1 << 124) - 2] {
            for value in near - 1..=near + 1 {
                assert_eq!(u128::from(reduce::<MERSENNE_61>(value)), value % P);
            }
        }
    }
}
