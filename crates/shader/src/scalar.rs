//! WGSL's operations on single values. Kernels call them for what all lanes share, and the compiler folds constants
//! with them. `int` stands for both u32 and i32; where the sign matters, the operation's name says so.

/// A value of any type, with floats as their bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Constant {
    Flag(bool),
    Int(u32),
    Single(u32),
    Double(u64),
}

impl Constant {
    /// A flag that is true has all 32 set.
    pub fn bits(self) -> u64 {
        match self {
            Self::Flag(flag) => u32::from(flag).wrapping_neg().into(),
            Self::Int(bits) | Self::Single(bits) => bits.into(),
            Self::Double(bits) => bits,
        }
    }
}

/// An operation on the bits of up to three values.
pub type OnBits = fn([u64; 3]) -> u64;

trait Typed: Sized {
    fn with_bits(bits: u64) -> Self;
    fn wrap(self) -> Constant;
    fn unwrap(constant: Constant) -> Option<Self>;
}

macro_rules! typed {
    ($ty:ty, $variant:ident, $to_bits:expr, $from_bits:expr, $narrow:expr) => {
        impl Typed for $ty {
            fn with_bits(bits: u64) -> Self {
                $from_bits($narrow(bits))
            }

            fn wrap(self) -> Constant {
                Constant::$variant($to_bits(self))
            }

            fn unwrap(constant: Constant) -> Option<Self> {
                if let Constant::$variant(bits) = constant { Some($from_bits(bits)) } else { None }
            }
        }
    };
}

typed!(bool, Flag, bool::from, bool::from, |bits| bits != 0);
typed!(u32, Int, u32::from, u32::from, |bits| bits as u32);
typed!(f32, Single, f32::to_bits, f32::from_bits, |bits| bits as u32);
typed!(f64, Double, f64::to_bits, f64::from_bits, u64::from);

/// Defines a module of functions on one type, with `evaluate` and `function`, which find one by its name.
macro_rules! operations {
    ($module:ident($ty:ty): $($name:ident($($operand:ident),+) -> $result:ty = $value:expr;)+) => {
        pub mod $module {
            use super::{Constant, OnBits, Typed};

            $(
                #[inline(always)]
                pub fn $name($($operand: $ty),+) -> $result {
                    $value
                }
            )+

            pub fn evaluate(name: &str, operands: &[Constant]) -> Option<Constant> {
                match (name, operands) {
                    $((stringify!($name), &[$($operand),+]) => Some($name($(<$ty>::unwrap($operand)?),+).wrap()),)+
                    _ => None,
                }
            }

            pub fn function(name: &str) -> Option<OnBits> {
                match name {
                    $(stringify!($name) => Some(|[$($operand),+, ..]| $name($(<$ty>::with_bits($operand)),+).wrap().bits()),)+
                    _ => None,
                }
            }
        }
    };
}

operations! { flag(bool):
    and(a, b) -> bool = a & b;
    or(a, b) -> bool = a | b;
    xor(a, b) -> bool = a ^ b;
    not(a) -> bool = !a;
}

operations! { int(u32):
    add(a, b) -> u32 = a.wrapping_add(b);
    sub(a, b) -> u32 = a.wrapping_sub(b);
    mul(a, b) -> u32 = a.wrapping_mul(b);
    mul_high(a, b) -> u32 = ((u64::from(a) * u64::from(b)) >> 32) as u32;
    div(a, b) -> u32 = a.checked_div(b).unwrap_or(a);
    rem(a, b) -> u32 = a.checked_rem(b).unwrap_or(0);
    div_signed(a, b) -> u32 = (a as i32).checked_div(b as i32).map_or(a, i32::cast_unsigned);
    rem_signed(a, b) -> u32 = (a as i32).checked_rem(b as i32).map_or(0, i32::cast_unsigned);
    and(a, b) -> u32 = a & b;
    or(a, b) -> u32 = a | b;
    xor(a, b) -> u32 = a ^ b;
    shl(a, b) -> u32 = a.wrapping_shl(b);
    shr(a, b) -> u32 = a.wrapping_shr(b);
    shr_signed(a, b) -> u32 = (a as i32).wrapping_shr(b) as u32;
    min(a, b) -> u32 = a.min(b);
    max(a, b) -> u32 = a.max(b);
    min_signed(a, b) -> u32 = (a as i32).min(b as i32) as u32;
    max_signed(a, b) -> u32 = (a as i32).max(b as i32) as u32;
    eq(a, b) -> bool = a == b;
    lt(a, b) -> bool = a < b;
    lt_signed(a, b) -> bool = (a as i32) < b as i32;
    count_ones(a) -> u32 = a.count_ones();
    leading_zeros(a) -> u32 = a.leading_zeros();
    trailing_zeros(a) -> u32 = a.trailing_zeros();
    reverse_bits(a) -> u32 = a.reverse_bits();
    to_single(a) -> f32 = a as f32;
    to_double(a) -> f64 = a.into();
    to_single_signed(a) -> f32 = a as i32 as f32;
    to_double_signed(a) -> f64 = (a as i32).into();
    as_single(a) -> f32 = f32::from_bits(a);
}

macro_rules! float_operations {
    ($module:ident($ty:ty): $($more:tt)*) => {
        operations! { $module($ty):
            add(a, b) -> $ty = a + b;
            sub(a, b) -> $ty = a - b;
            mul(a, b) -> $ty = a * b;
            div(a, b) -> $ty = a / b;
            mul_add(a, b, c) -> $ty = a.mul_add(b, c);
            neg(a) -> $ty = -a;
            abs(a) -> $ty = a.abs();
            min(a, b) -> $ty = if a < b { a } else { b };
            max(a, b) -> $ty = if b < a { a } else { b };
            sqrt(a) -> $ty = a.sqrt();
            floor(a) -> $ty = a.floor();
            ceil(a) -> $ty = a.ceil();
            trunc(a) -> $ty = a.trunc();
            round(a) -> $ty = a.round_ties_even();
            eq(a, b) -> bool = a == b;
            lt(a, b) -> bool = a < b;
            le(a, b) -> bool = a <= b;
            to_int(a) -> u32 = a as u32;
            to_int_signed(a) -> u32 = a as i32 as u32;
            exp(a) -> $ty = a.exp();
            exp2(a) -> $ty = a.exp2();
            log(a) -> $ty = a.ln();
            log2(a) -> $ty = a.log2();
            pow(a, b) -> $ty = a.powf(b);
            sin(a) -> $ty = a.sin();
            cos(a) -> $ty = a.cos();
            tan(a) -> $ty = a.tan();
            asin(a) -> $ty = a.asin();
            acos(a) -> $ty = a.acos();
            atan(a) -> $ty = a.atan();
            atan2(a, b) -> $ty = a.atan2(b);
            sinh(a) -> $ty = a.sinh();
            cosh(a) -> $ty = a.cosh();
            tanh(a) -> $ty = a.tanh();
            asinh(a) -> $ty = a.asinh();
            acosh(a) -> $ty = a.acosh();
            atanh(a) -> $ty = a.atanh();
            $($more)*
        }
    };
}

float_operations! { single(f32):
    to_double(a) -> f64 = a.into();
    as_int(a) -> u32 = a.to_bits();
}

float_operations! { double(f64):
    to_single(a) -> f32 = a as f32;
}
