//! Elementary number theory.

use num_bigint::BigUint;

/// The primes dividing `value`, ascending, each with its exponent.
pub fn factorize(mut value: usize) -> Vec<(usize, u32)> {
    let mut factors = Vec::new();
    let mut prime = 2;
    while prime <= value / prime {
        let mut exponent = 0;
        while value.is_multiple_of(prime) {
            value /= prime;
            exponent += 1;
        }
        if exponent > 0 {
            factors.push((prime, exponent));
        }
        prime += 1;
    }
    if value > 1 {
        factors.push((value, 1));
    }
    factors
}

/// `(p, e)` if `value` is p^e for a prime p.
pub fn prime_power(value: usize) -> Option<(usize, u32)> {
    match factorize(value)[..] {
        [only] => Some(only),
        _ => None,
    }
}

pub fn is_prime_power(value: usize) -> bool {
    prime_power(value).is_some()
}

/// The prime power whose square `value` is.
pub fn prime_power_root(value: usize) -> Option<usize> {
    Some(value.isqrt()).filter(|&root| root * root == value && is_prime_power(root))
}

/// The divisors of `value`, ascending.
pub fn divisors(value: usize) -> Vec<usize> {
    let mut all = vec![1];
    for (prime, exponent) in factorize(value) {
        all = all.iter().flat_map(|&d| (0..=exponent).map(move |e| d * prime.pow(e))).collect();
    }
    all.sort_unstable();
    all
}

pub fn is_square(value: u128) -> bool {
    value.isqrt().pow(2) == value
}

pub fn binomial(total: u64, chosen: u64) -> BigUint {
    if chosen > total {
        return BigUint::ZERO;
    }
    (0..chosen.min(total - chosen)).fold(BigUint::from(1u8), |c, i| c * (total - i) / (i + 1))
}

/// A number in full if it has up to `most` digits, and otherwise cut to three, as in `~1.23e45`.
pub fn abbreviated(value: &impl ToString, most: usize) -> String {
    let digits = value.to_string();
    match digits.len() {
        length if length <= most.max(3) => digits,
        length => format!("~{}.{}e{}", &digits[..1], &digits[1..3], length - 1),
    }
}

/// A number for a message: in full if it fits half a line.
pub fn readable(value: &impl ToString) -> String {
    abbreviated(value, 48)
}

/// As [`readable`], with commas between the thousands.
pub fn with_commas(value: impl ToString) -> String {
    let digits = readable(&value);
    if digits.starts_with('~') {
        return digits;
    }
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn divisors_agree_with_trial_division() {
        for value in 1..400usize {
            let expected: Vec<_> = (1..=value).filter(|d| value % d == 0).collect();
            assert_eq!(divisors(value), expected);
        }
    }

    #[test]
    fn known_values() {
        assert_eq!([1, 12, 81].map(prime_power), [None, None, Some((3, 4))]);
        assert_eq!(with_commas(binomial(52, 5)), "2,598,960");
        assert_eq!(binomial(3, 4), BigUint::ZERO);
    }
}
