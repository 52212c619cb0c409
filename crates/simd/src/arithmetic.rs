//! The twins of `scalar`'s operations for all lanes. They give the same bits on every instruction set.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, f64x8, i32x16, mask32x16, u32x16};

use super::{LEVEL, Level};
use crate::binding::LANES;

pub type Flag = mask32x16<Level>;
pub type Int = u32x16<Level>;
pub type Single = f32x16<Level>;
pub type Double = [f64x8<Level>; 2];
type Signed = i32x16<Level>;

/// Defines functions whose operands all have one type.
macro_rules! twins {
    ($ty:ty: $($name:ident($($operand:ident),+) -> $result:ty = $value:expr;)+) => {
        operations! {$(pub fn $name($($operand: $ty),+) -> $result { $value })+}
    };
}

/// `array::map` in place. That function lacks the CPU's features, so it would call a closure that has them lane by lane.
macro_rules! each_lane {
    ($array:expr, |$lane:ident| $value:expr) => {{
        let (lanes, mut results) = ($array, [Default::default(); LANES]);
        for position in 0..LANES {
            let $lane = lanes[position];
            results[position] = $value;
        }
        results
    }};
}

/// Defines the conversions between a vector and the array of its lanes.
macro_rules! as_array {
    ($vector:ty, $lane:ty) => {
        operations! {
            pub fn to_array(vector: $vector) -> [$lane; LANES] {
                // SAFETY: a vector is its lanes in order, and any bits are valid in both.
                unsafe { std::mem::transmute::<$vector, [$lane; LANES]>(vector) }
            }

            pub fn from_array(array: [$lane; LANES]) -> $vector {
                // SAFETY: as above.
                unsafe { std::mem::transmute::<[$lane; LANES], $vector>(array) }
            }
        }
    };
}

pub mod flag {
    use super::*;

    twins! { Flag:
        and(a, b) -> Flag = a & b;
        or(a, b) -> Flag = a | b;
        xor(a, b) -> Flag = a ^ b;
        not(a) -> Flag = !a;
        bits(a) -> u32 = LEVEL.to_bitmask_mask32x16(a) as u32;
        to_array(a) -> [bool; LANES] = each_lane!(to_words(bits(a)), |lane| lane != 0);
    }

    operations! {
        pub fn splat(value: bool) -> Flag {
            LEVEL.splat_mask32x16(value)
        }

        pub fn select(condition: Flag, yes: Flag, no: Flag) -> Flag {
            (condition & yes) | (!condition & no)
        }

        pub fn from_bits(mask: u32) -> Flag {
            LEVEL.from_bitmask_mask32x16(mask.into())
        }

        pub fn from_array(array: [bool; LANES]) -> Flag {
            int::eq(int::from_array(each_lane!(array, |lane| u32::from(lane))), int::splat(1))
        }

        /// All ones in the lanes of the mask.
        pub fn to_words(mask: u32) -> [u32; LANES] {
            int::to_array(int::select(from_bits(mask), int::splat(u32::MAX), int::splat(0)))
        }
    }
}

pub mod int {
    use super::*;

    as_array!(Int, u32);

    twins! { Int:
        signed(a) -> Signed = a.bitcast();
        add(a, b) -> Int = a + b;
        sub(a, b) -> Int = a - b;
        mul(a, b) -> Int = a * b;
        div(a, b) -> Int = quotient(a, max(b, splat(1)));
        rem(a, b) -> Int = a - div(a, b) * max(b, splat(1));
        and(a, b) -> Int = a & b;
        or(a, b) -> Int = a | b;
        xor(a, b) -> Int = a ^ b;
        shl(a, b) -> Int = LEVEL.shlv_u32x16(a, b & splat(31));
        shr(a, b) -> Int = LEVEL.shrv_u32x16(a, b & splat(31));
        shr_signed(a, b) -> Int = LEVEL.shrv_i32x16(signed(a), signed(b & splat(31))).bitcast();
        min(a, b) -> Int = LEVEL.min_u32x16(a, b);
        max(a, b) -> Int = LEVEL.max_u32x16(a, b);
        min_signed(a, b) -> Int = LEVEL.min_i32x16(signed(a), signed(b)).bitcast();
        max_signed(a, b) -> Int = LEVEL.max_i32x16(signed(a), signed(b)).bitcast();
        eq(a, b) -> Flag = LEVEL.simd_eq_u32x16(a, b);
        lt(a, b) -> Flag = LEVEL.simd_lt_u32x16(a, b);
        lt_signed(a, b) -> Flag = LEVEL.simd_lt_i32x16(signed(a), signed(b));
        count_ones(a) -> Int = LEVEL.count_ones_u32x16(a);
        leading_zeros(a) -> Int = from_array(each_lane!(to_array(a), |lane| lane.leading_zeros()));
        trailing_zeros(a) -> Int = count_ones(!a & (a - splat(1)));
        reverse_bits(a) -> Int = LEVEL.reverse_bits_u32x16(a);
        to_single(a) -> Single = LEVEL.cvt_f32_u32x16(a);
        to_single_signed(a) -> Single = LEVEL.cvt_f32_i32x16(signed(a));
        to_double(a) -> Double = double::from_array(each_lane!(to_array(a), |lane| f64::from(lane)));
        to_double_signed(a) -> Double = double::from_array(each_lane!(to_array(a), |lane| f64::from(lane as i32)));
        as_single(a) -> Single = a.bitcast();
    }

    operations! {
        pub fn splat(value: u32) -> Int {
            LEVEL.splat_u32x16(value)
        }

        /// A double holds the quotient of two 32-bit numbers closely enough to keep its whole part.
        fn quotient(a: Int, divisor: Int) -> Int {
            let quotients = double::to_array(double::div(to_double(a), to_double(divisor)));
            // SAFETY: no divisor is zero, so each quotient lies in the range of the dividends.
            from_array(each_lane!(quotients, |lane| unsafe { lane.to_int_unchecked() }))
        }

        pub fn lane() -> Int {
            from_array([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
        }

        pub fn select(condition: Flag, yes: Int, no: Int) -> Int {
            LEVEL.select_u32x16(condition, yes, no)
        }
    }
}

pub mod single {
    use super::*;

    as_array!(Single, f32);

    twins! { Single:
        add(a, b) -> Single = a + b;
        sub(a, b) -> Single = a - b;
        mul(a, b) -> Single = a * b;
        div(a, b) -> Single = a / b;
        mul_add(a, b, c) -> Single = LEVEL.mul_add_precise_f32x16(a, b, c);
        neg(a) -> Single = -a;
        abs(a) -> Single = LEVEL.abs_f32x16(a);
        min(a, b) -> Single = select(lt(a, b), a, b);
        max(a, b) -> Single = select(lt(b, a), a, b);
        sqrt(a) -> Single = LEVEL.sqrt_f32x16(a);
        floor(a) -> Single = LEVEL.floor_f32x16(a);
        ceil(a) -> Single = LEVEL.ceil_f32x16(a);
        trunc(a) -> Single = LEVEL.trunc_f32x16(a);
        round(a) -> Single = LEVEL.round_ties_even_f32x16(a);
        eq(a, b) -> Flag = LEVEL.simd_eq_f32x16(a, b);
        lt(a, b) -> Flag = LEVEL.simd_lt_f32x16(a, b);
        le(a, b) -> Flag = LEVEL.simd_le_f32x16(a, b);
        to_int(a) -> Int = LEVEL.cvt_u32_precise_f32x16(a);
        to_int_signed(a) -> Int = LEVEL.cvt_i32_precise_f32x16(a).bitcast();
        to_double(a) -> Double = LEVEL.widen_f32x16(a).into();
        as_int(a) -> Int = a.bitcast();
    }

    operations! {
        pub fn splat(value: f32) -> Single {
            LEVEL.splat_f32x16(value)
        }

        pub fn select(condition: Flag, yes: Single, no: Single) -> Single {
            LEVEL.select_f32x16(condition, yes, no)
        }
    }
}

pub mod double {
    use super::*;

    as_array!(Double, f64);

    /// Calls a method of the instruction set for the lower and the upper lanes.
    macro_rules! halves {
        ($method:ident($($operand:ident),+)) => {
            [LEVEL.$method($($operand[0]),+), LEVEL.$method($($operand[1]),+)]
        };
    }

    twins! { Double:
        add(a, b) -> Double = halves!(add_f64x8(a, b));
        sub(a, b) -> Double = halves!(sub_f64x8(a, b));
        mul(a, b) -> Double = halves!(mul_f64x8(a, b));
        div(a, b) -> Double = halves!(div_f64x8(a, b));
        mul_add(a, b, c) -> Double = halves!(mul_add_precise_f64x8(a, b, c));
        neg(a) -> Double = halves!(neg_f64x8(a));
        abs(a) -> Double = halves!(abs_f64x8(a));
        min(a, b) -> Double = select(lt(a, b), a, b);
        max(a, b) -> Double = select(lt(b, a), a, b);
        sqrt(a) -> Double = halves!(sqrt_f64x8(a));
        floor(a) -> Double = halves!(floor_f64x8(a));
        ceil(a) -> Double = halves!(ceil_f64x8(a));
        trunc(a) -> Double = halves!(trunc_f64x8(a));
        round(a) -> Double = halves!(round_ties_even_f64x8(a));
        eq(a, b) -> Flag = joined(halves!(simd_eq_f64x8(a, b)));
        lt(a, b) -> Flag = joined(halves!(simd_lt_f64x8(a, b)));
        le(a, b) -> Flag = joined(halves!(simd_le_f64x8(a, b)));
        to_int(a) -> Int = int::from_array(each_lane!(to_array(a), |lane| lane as u32));
        to_int_signed(a) -> Int = int::from_array(each_lane!(to_array(a), |lane| lane as i32 as u32));
        to_single(a) -> Single = LEVEL.narrow_f64x8(a[0], a[1]);
    }

    operations! {
        fn joined([low, high]: [fearless_simd::mask64x8<Level>; 2]) -> Flag {
            LEVEL.narrow_mask64x8(low, high)
        }

        pub fn splat(value: f64) -> Double {
            [LEVEL.splat_f64x8(value); 2]
        }

        pub fn select(condition: Flag, yes: Double, no: Double) -> Double {
            let conditions: [_; 2] = LEVEL.widen_mask32x16(condition).into();
            halves!(select_f64x8(conditions, yes, no))
        }
    }
}
