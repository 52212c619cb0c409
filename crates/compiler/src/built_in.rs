//! WGSL's built-in functions, in terms of the operations of `scalar`.

use lbm_gpu_shader::Outcome;
use naga::{Expression, Handle, MathFunction};

use crate::graph::{Id, Type};
use crate::state::{Interpreter, Scope};

/// A function that works component by component, as a formula in prefix notation. `a` to `d` are the arguments, and
/// a number has the type of `a`. An operation that ends in `?` has a twin for signed integers.
fn formula(function: MathFunction, ty: Type, signed: bool) -> Option<&'static str> {
    use MathFunction::*;
    Some(match function {
        Abs if ty.is_float() => "abs a",
        Abs if signed => "max? a sub 0 a",
        Abs => "a",
        Min => "min? a b",
        Max => "max? a b",
        Clamp => "min? max? a b c",
        Saturate => "min max a 0 1",
        Sign => "select lt? 0 a 1 select lt? a 0 -1 0",
        Step => "select le a b 1 0",
        Mix => "add mul a sub 1 c mul b c",
        SmoothStep => {
            "mul mul min max div sub c a sub b a 0 1 min max div sub c a sub b a 0 1 \
                       sub 3 mul 2 min max div sub c a sub b a 0 1"
        }
        Fma => "mul_add a b c",
        Floor => "floor a",
        Ceil => "ceil a",
        Round => "round a",
        Trunc => "trunc a",
        Fract => "sub a floor a",
        Sqrt => "sqrt a",
        InverseSqrt => "div 1 sqrt a",
        Radians => "mul a 0.017453292519943295",
        Degrees => "mul a 57.29577951308232",
        Exp => "exp a",
        Exp2 => "exp2 a",
        Log => "log a",
        Log2 => "log2 a",
        Pow => "pow a b",
        Sin => "sin a",
        Cos => "cos a",
        Tan => "tan a",
        Asin => "asin a",
        Acos => "acos a",
        Atan => "atan a",
        Atan2 => "atan2 a b",
        Sinh => "sinh a",
        Cosh => "cosh a",
        Tanh => "tanh a",
        Asinh => "asinh a",
        Acosh => "acosh a",
        Atanh => "atanh a",
        CountOneBits => "count_ones a",
        CountLeadingZeros => "leading_zeros a",
        CountTrailingZeros => "trailing_zeros a",
        ReverseBits => "reverse_bits a",
        FirstTrailingBit => "select eq a 0 -1 trailing_zeros a",
        FirstLeadingBit if signed => "sub 31 leading_zeros xor a shr_signed a 31",
        FirstLeadingBit => "sub 31 leading_zeros a",
        ExtractBits => {
            "select eq min c sub 32 min b 32 0 0 \
                        shr? shl a sub sub 32 b min c sub 32 b sub 32 min c sub 32 b"
        }
        InsertBits => "select eq min d sub 32 min c 32 0 a xor a and xor a shl b c shl shr -1 sub 32 min d sub 32 c c",
        _ => return None,
    })
}

impl Interpreter<'_> {
    pub fn built_in(
        &mut self,
        scope: Scope,
        function: MathFunction,
        arguments: &[Handle<Expression>],
    ) -> Outcome<Vec<Id>> {
        let (a, signed) = (self.operand(scope, arguments[0])?, self.is_signed(scope, arguments[0]));
        if let Some(formula) = formula(function, self.graph[a[0]].ty, signed) {
            return self.map(scope, arguments, |this, x| this.term(&mut formula.split_whitespace(), x, signed));
        }
        let b = self.operand(scope, arguments[arguments.len().min(2) - 1])?;
        Ok(match function {
            MathFunction::Dot => vec![self.dot(&a, &b)],
            MathFunction::Length => vec![self.length(&a)],
            MathFunction::Distance => {
                let difference = self.map(scope, arguments, |this, x| this.graph.apply("sub", x))?;
                vec![self.length(&difference)]
            }
            MathFunction::Normalize => {
                let length = self.length(&a);
                a.iter().map(|&x| self.calculate("mul a div 1 b", &[x, length])).collect()
            }
            MathFunction::Cross => [(1, 2), (2, 0), (0, 1)]
                .map(|(i, j)| self.calculate("sub mul a b mul c d", &[a[i], b[j], a[j], b[i]]))
                .to_vec(),
            MathFunction::Reflect => {
                let along = self.dot(&a, &b);
                self.map(scope, arguments, |this, x| this.calculate("sub a mul mul 2 c b", &[x[0], x[1], along]))?
            }
            MathFunction::Refract => {
                let (along, eta) = (self.dot(&a, &b), self.operand(scope, arguments[2])?[0]);
                let k = self.calculate("sub 1 mul mul a a sub 1 mul b b", &[eta, along]);
                let factor = self.calculate("add mul a b sqrt max c 0", &[eta, along, k]);
                self.map(scope, arguments, |this, x| {
                    let bent = this.calculate("sub mul c a mul d b", &[x[0], x[1], eta, factor]);
                    this.calculate("select lt a 0 0 b", &[k, bent])
                })?
            }
            MathFunction::FaceForward => {
                let reference = self.operand(scope, arguments[2])?;
                let along = self.dot(&b, &reference);
                a.iter().map(|&x| self.calculate("select lt b 0 a neg a", &[x, along])).collect()
            }
            MathFunction::Pack4x8unorm | MathFunction::Pack2x16unorm => {
                let (width, largest) = self.field(a.len());
                let mut fields = Vec::new();
                for (position, &x) in a.iter().enumerate() {
                    let field = self.calculate("to_int add 0.5 mul b min max a 0 1", &[x, largest]);
                    let shift = self.graph.int(position as u32 * width);
                    fields.push(self.graph.apply("shl", &[field, shift]));
                }
                vec![self.reduce("or", &fields)]
            }
            MathFunction::Unpack4x8unorm | MathFunction::Unpack2x16unorm => {
                let count = if function == MathFunction::Unpack4x8unorm { 4 } else { 2 };
                let (width, largest) = self.field(count);
                let unpack = |position: usize| {
                    let shift = self.graph.int(position as u32 * width);
                    self.calculate("div to_single_signed and shr a b to_int c c", &[a[0], shift, largest])
                };
                (0..count).map(unpack).collect()
            }
            _ => return self.unsupported(format!("the built-in function {function:?}")),
        })
    }

    /// The bits of each of so many fields of a word, and the largest value of one as a float.
    fn field(&mut self, count: usize) -> (u32, Id) {
        let width = 32 / count as u32;
        (width, self.graph.number(Type::Single, f64::from((1 << width) - 1)))
    }

    fn dot(&mut self, a: &[Id], b: &[Id]) -> Id {
        let products: Vec<_> = a.iter().zip(b).map(|(&a, &b)| self.graph.apply("mul", &[a, b])).collect();
        self.reduce("add", &products)
    }

    fn length(&mut self, vector: &[Id]) -> Id {
        let squared = self.dot(vector, vector);
        if let [only] = *vector { self.graph.apply("abs", &[only]) } else { self.graph.apply("sqrt", &[squared]) }
    }

    fn calculate(&mut self, formula: &'static str, arguments: &[Id]) -> Id {
        self.term(&mut formula.split_whitespace(), arguments, false)
    }

    /// Evaluates the next term of a formula.
    fn term(&mut self, words: &mut dyn Iterator<Item = &'static str>, arguments: &[Id], signed: bool) -> Id {
        let word = words.next().expect("the formula is complete");
        if let Ok(number) = word.parse() {
            return self.graph.number(self.graph[arguments[0]].ty, number);
        }
        let name = match (word, signed) {
            ("a" | "b" | "c" | "d", _) => return arguments[usize::from(word.as_bytes()[0] - b'a')],
            ("min?", true) => "min_signed",
            ("max?", true) => "max_signed",
            ("shr?", true) => "shr_signed",
            ("lt?", true) => "lt_signed",
            _ => word.trim_end_matches('?'),
        };
        let count = match name.trim_end_matches("_signed") {
            "select" | "mul_add" => 3,
            "add" | "sub" | "mul" | "div" | "min" | "max" | "pow" | "atan2" => 2,
            "and" | "xor" | "shl" | "shr" | "eq" | "lt" | "le" => 2,
            _ => 1,
        };
        let x: Vec<_> = (0..count).map(|_| self.term(words, arguments, signed)).collect();
        if name == "select" { self.graph.select(x[0], x[1], x[2]) } else { self.graph.apply_in(self.mask, name, &x) }
    }
}
