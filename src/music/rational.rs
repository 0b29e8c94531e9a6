//! Exact fractions that stay in machine words until they outgrow them.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::{BigRational, Rational64};
use num_traits::{CheckedAdd, CheckedMul, Signed, ToPrimitive};

/// An exact fraction of any size. Arithmetic never wraps or rounds.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

/// Always in lowest terms, and `Big` only when `Small` cannot hold it, so equality is structural.
/// `Small` never holds `i64::MIN`, which has no negation.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, i64),
    Big(Arc<BigRational>),
}

impl Rational {
    pub const ZERO: Self = Self(Repr::Small(0, 1));
    pub const ONE: Self = Self(Repr::Small(1, 1));

    /// Panics if `denominator` is zero.
    pub fn new(numerator: i64, denominator: i64) -> Self {
        if numerator == i64::MIN || denominator == i64::MIN {
            return BigRational::new(numerator.into(), denominator.into()).into();
        }
        Self::from_small(Rational64::new(numerator, denominator))
    }

    /// For parts with no common factor and a positive denominator.
    pub fn in_lowest_terms(numerator: i32, denominator: i32) -> Self {
        debug_assert!(denominator > 0 && i64::from(numerator).gcd(&denominator.into()) == 1);
        Self(Repr::Small(numerator.into(), denominator.into()))
    }

    /// The exact value of a finite float.
    pub fn from_f64(value: f64) -> Option<Self> {
        BigRational::from_float(value).map(Self::from)
    }

    fn from_small(ratio: Rational64) -> Self {
        match ratio.into_raw() {
            (i64::MIN, denominator) => Self::new(i64::MIN, denominator),
            (numerator, denominator) => Self(Repr::Small(numerator, denominator)),
        }
    }

    /// The numerator and the positive denominator, if both fit.
    pub fn to_i64_pair(&self) -> Option<(i64, i64)> {
        match self.0 {
            Repr::Small(numerator, denominator) => Some((numerator, denominator)),
            Repr::Big(_) => None,
        }
    }

    pub fn to_big(&self) -> BigRational {
        match &self.0 {
            Repr::Small(n, d) => BigRational::new_raw((*n).into(), (*d).into()),
            Repr::Big(big) => BigRational::clone(big),
        }
    }

    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Repr::Small(n, d) => *n as f64 / *d as f64,
            Repr::Big(big) => big.to_f64().unwrap_or(f64::NAN),
        }
    }

    /// The value, if it is a whole number that fits.
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(numerator, 1) => Some(numerator),
            _ => None,
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    pub fn is_positive(&self) -> bool {
        match &self.0 {
            Repr::Small(numerator, _) => *numerator > 0,
            Repr::Big(big) => big.is_positive(),
        }
    }

    pub fn floor(&self) -> Self {
        match &self.0 {
            Repr::Small(n, d) => Self::from(Integer::div_floor(n, d)),
            Repr::Big(big) => big.floor().into(),
        }
    }

    pub fn ceil(&self) -> Self {
        -&(-self).floor()
    }

    /// The nearest whole number, and of two the even one.
    pub fn round_ties_even(&self) -> Self {
        let half = Self(Repr::Small(1, 2));
        let raised = self + &half;
        let nearest = raised.floor();
        let halved = &nearest * &half;
        if nearest == raised && halved != halved.floor() {
            &nearest - &Self::ONE
        } else {
            nearest
        }
    }

    /// The binary digits in the longer of the numerator and the denominator.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(n, d) => (n.abs().max(*d).ilog2() + 1).into(),
            Repr::Big(big) => big.numer().bits().max(big.denom().bits()),
        }
    }

    /// `None` when dividing by zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        let reciprocal = match &divisor.0 {
            Repr::Small(0, _) => return None,
            Repr::Small(n, d) => Self(Repr::Small(d * n.signum(), n.abs())),
            Repr::Big(big) => big.recip().into(),
        };
        Some(self * &reciprocal)
    }

    fn combine(
        &self,
        other: &Self,
        small: impl Fn(&Rational64, &Rational64) -> Option<Rational64>,
        big: impl Fn(BigRational, BigRational) -> BigRational,
    ) -> Self {
        if let (Repr::Small(a, b), Repr::Small(c, d)) = (&self.0, &other.0)
            && let Some(result) = small(&Rational64::new_raw(*a, *b), &Rational64::new_raw(*c, *d))
        {
            return Self::from_small(result);
        }
        big(self.to_big(), other.to_big()).into()
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Rational {
    fn from(whole: i64) -> Self {
        Self::from_small(Rational64::new_raw(whole, 1))
    }
}

impl From<BigInt> for Rational {
    fn from(whole: BigInt) -> Self {
        BigRational::from(whole).into()
    }
}

impl From<BigRational> for Rational {
    fn from(big: BigRational) -> Self {
        match (big.numer().to_i64(), big.denom().to_i64()) {
            (Some(n), Some(d)) if n != i64::MIN => Self(Repr::Small(n, d)),
            _ => Self(Repr::Big(Arc::new(big))),
        }
    }
}

impl Add for &Rational {
    type Output = Rational;
    fn add(self, other: Self) -> Rational {
        // Most musical times have a power of two below, and those add without any division.
        if let (&Repr::Small(a, b), &Repr::Small(c, d)) = (&self.0, &other.0)
            && (b as u64).is_power_of_two()
            && (d as u64).is_power_of_two()
        {
            let power = b.max(d).trailing_zeros();
            let raise = |n: i64, d: i64| i128::from(n) << (power - d.trailing_zeros());
            let sum = raise(a, b) + raise(c, d);
            let common = sum.trailing_zeros().min(power);
            if let Ok(numerator) = i64::try_from(sum >> common)
                && numerator != i64::MIN
            {
                return Rational(Repr::Small(numerator, 1 << (power - common)));
            }
        }
        self.combine(other, CheckedAdd::checked_add, Add::add)
    }
}

impl Sub for &Rational {
    type Output = Rational;
    fn sub(self, other: Self) -> Rational {
        self + &-other
    }
}

impl Mul for &Rational {
    type Output = Rational;
    fn mul(self, other: Self) -> Rational {
        if matches!(other.0, Repr::Small(1, 1)) {
            return self.clone();
        }
        self.combine(other, CheckedMul::checked_mul, Mul::mul)
    }
}

impl Neg for &Rational {
    type Output = Rational;
    fn neg(self) -> Rational {
        match &self.0 {
            Repr::Small(n, d) => Rational(Repr::Small(-n, *d)),
            Repr::Big(big) => (-&**big).into(),
        }
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a, b), Repr::Small(c, d)) => {
                (i128::from(*a) * i128::from(*d)).cmp(&(i128::from(*c) * i128::from(*b)))
            }
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// `3/8`, or `2` for a whole number.
impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(n, 1) => write!(out, "{n}"),
            Repr::Small(n, d) => write!(out, "{n}/{d}"),
            Repr::Big(big) => write!(out, "{big}"),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn fraction() -> impl Strategy<Value = Rational> {
        let word = || {
            prop_oneof![
                -20i64..20,
                any::<i64>(),
                Just(i64::MIN),
                Just(i64::MAX),
                (0..63).prop_map(|power| 1i64 << power)
            ]
        };
        (word(), word()).prop_map(|(n, d)| Rational::new(n, if d == 0 { 1 } else { d }))
    }

    #[test]
    fn halves_round_to_even() {
        let rounded = [-5, -3, -1, 1, 3, 4, 5].map(|n| Rational::new(n, 2).round_ties_even());
        assert_eq!(rounded, [-2, -2, 0, 0, 2, 2, 2].map(Rational::from));
    }

    proptest! {
            #![proptest_config(seeded(2000))]

            #[test]
            fn agrees_with_unbounded_arithmetic(a in fraction(), b in fraction()) {
    let x = a.to_big();
    let y = b.to_big();
                prop_assert_eq!(&a + &b, Rational::from(&x + &y));
                prop_assert_eq!(&a - &b, Rational::from(&x - &y));
                prop_assert_eq!(&a * &b, Rational::from(&x * &y));
                prop_assert_eq!(a.checked_div(&b), (!b.is_zero()).then(|| Rational::from(&x / &y)));
                prop_assert_eq!(a.cmp(&b), x.cmp(&y));
                prop_assert_eq!(a.floor(), Rational::from(x.floor()));
                prop_assert_eq!(a.ceil(), Rational::from(x.ceil()));
            }
        }
}
