//! The graph's values and operations in WGSL.

use lbm_gpu_shader::scalar::Constant;

use crate::graph::Type;

/// A variable, as WGSL rejects a division by the constant 0 and has no literal for infinity.
pub const ZERO: &str = "engine_zero";

/// Every integer is a `u32`.
pub fn type_name(ty: Type) -> &'static str {
    ["bool", "u32", "f32", "f64"][ty as usize]
}

pub fn literal(constant: Constant) -> String {
    let special = |value: f32| format!("bitcast<f32>({ZERO} | {}u)", value.to_bits());
    match constant {
        Constant::Flag(flag) => flag.to_string(),
        Constant::Int(value) => format!("{value}u"),
        Constant::Single(bits) => match f32::from_bits(bits) {
            value if value.is_finite() => format!("({value:e}f)"),
            value => special(value),
        },
        Constant::Double(bits) => match f64::from_bits(bits) {
            value if value.is_finite() => format!("f64({value:e}lf)"),
            value => format!("f64({})", special(value as f32)),
        },
    }
}

/// A function of `scalar` on operands of this type.
pub fn applied(name: &str, ty: Type, operands: &[String]) -> String {
    let operator = match name.trim_end_matches("_signed") {
        "xor" if ty == Type::Flag => " != ",
        "add" => " + ",
        "sub" => " - ",
        "mul" => " * ",
        "div" => " / ",
        "rem" => " % ",
        "and" => " & ",
        "or" => " | ",
        "xor" => " ^ ",
        "shl" => " << ",
        "shr" => " >> ",
        "eq" => " == ",
        "lt" => " < ",
        "le" => " <= ",
        _ => "",
    };
    let signed = || Vec::from_iter(operands.iter().map(|operand| format!("i32({operand})")));
    let function = match name {
        "lt_signed" => return signed().join(operator),
        "shr_signed" => return format!("u32(i32({}) >> {})", operands[0], operands[1]),
        "div_signed" | "rem_signed" => return format!("u32({})", signed().join(operator)),
        "min_signed" | "max_signed" => return format!("u32({}({}))", &name[..3], signed().join(", ")),
        "to_single_signed" => return format!("f32({})", signed()[0]),
        "to_double_signed" => return format!("f64({})", signed()[0]),
        "to_int_signed" => return format!("u32(i32({}))", operands[0]),
        _ if !operator.is_empty() => return operands.join(operator),
        "not" => "!",
        "neg" => "-",
        "mul_add" => "fma",
        "count_ones" => "countOneBits",
        "leading_zeros" => "countLeadingZeros",
        "trailing_zeros" => "countTrailingZeros",
        "reverse_bits" => "reverseBits",
        "to_int" => "u32",
        "to_single" => "f32",
        "to_double" => "f64",
        "as_single" => "bitcast<f32>",
        "as_int" => "bitcast<u32>",
        same => same,
    };
    format!("{function}({})", operands.join(", "))
}

/// A function that acts as `atomicAdd` on this array. Invocations of a subgroup that add to one element make a single access.
pub fn shared_add(array: &str, element: &str) -> String {
    format!(
        "fn {array}_shared_add(index: u32, term: {element}) -> {element} {{
    if !subgroupAll(index == subgroupBroadcastFirst(index)) {{ return atomicAdd(&{array}[index], term); }}
    let earlier = subgroupExclusiveAdd(term);
    let total = subgroupAdd(term);
    var before: {element};
    if subgroupExclusiveAdd(1u) == 0u {{ before = atomicAdd(&{array}[index], total); }}
    return subgroupBroadcastFirst(before) + earlier;
}}"
    )
}
