//! Expressions, other than the built-in functions.

use std::rc::Rc;

use lbm_gpu_shader::scalar::Constant;
use lbm_gpu_shader::{Outcome, ScalarType};
use naga::{ArraySize, BinaryOperator, Expression, Handle, Literal, RelationalFunction, ScalarKind, TypeInner};

use crate::graph::{Id, Op, Type};
use crate::state::{Interpreter, Place, Scope, Target, Value};

impl<'a> Interpreter<'a> {
    pub fn value(&mut self, handle: Handle<Expression>) -> Outcome<Value> {
        match self.frame.values.get(&handle) {
            Some(Value::Data(data)) if !data.iter().all(|&id| self.graph.in_sight(id)) => {
                self.unsupported("the use in `continuing` of a `let` that follows a `break` or `continue`")
            }
            Some(value) => Ok(value.clone()),
            None => self.evaluate(handle, &[]),
        }
    }

    pub fn data(&mut self, handle: Handle<Expression>) -> Outcome<Rc<[Id]>> {
        match self.value(handle)? {
            Value::Data(data) => Ok(data),
            Value::Pointer(_) => self.unsupported("a pointer as a value"),
        }
    }

    pub fn place(&mut self, handle: Handle<Expression>) -> Outcome<Place> {
        match self.value(handle)? {
            Value::Pointer(place) => Ok(place),
            Value::Data(_) => self.unsupported("a value as a pointer"),
        }
    }

    /// The value of an expression outside all functions.
    pub fn global(&mut self, handle: Handle<Expression>) -> Outcome<Rc<[Id]>> {
        Ok(self.compute(Scope::Module, &self.module.global_expressions[handle])?.into())
    }

    pub fn operand(&mut self, scope: Scope, handle: Handle<Expression>) -> Outcome<Rc<[Id]>> {
        match scope {
            Scope::Module => self.global(handle),
            Scope::Function => self.data(handle),
        }
    }

    fn type_in(&self, scope: Scope, handle: Handle<Expression>) -> &'a TypeInner {
        match scope {
            Scope::Module => self.info[handle].inner_with(&self.module.types),
            Scope::Function => self.type_of(handle),
        }
    }

    pub fn is_signed(&self, scope: Scope, handle: Handle<Expression>) -> bool {
        self.type_in(scope, handle).scalar_kind() == Some(ScalarKind::Sint)
    }

    fn scalar_type(&self, scalar: naga::Scalar) -> Outcome<Type> {
        match ScalarType::of(scalar) {
            Some(ScalarType::Bool) => Ok(Type::Flag),
            Some(ScalarType::U32 | ScalarType::I32) => Ok(Type::Int),
            Some(ScalarType::F32) => Ok(Type::Single),
            Some(ScalarType::F64) => Ok(Type::Double),
            None => self.unsupported(format!("arithmetic in {} bits", 8 * scalar.width)),
        }
    }

    /// The types of the scalars that make up a type.
    pub fn layout(&self, ty: &TypeInner) -> Outcome<Vec<Type>> {
        let of = |ty: Handle<naga::Type>| self.layout(&self.module.types[ty].inner);
        Ok(match *ty {
            TypeInner::Scalar(scalar) | TypeInner::Atomic(scalar) => vec![self.scalar_type(scalar)?],
            TypeInner::Vector { size, scalar } => vec![self.scalar_type(scalar)?; size as usize],
            TypeInner::ValuePointer { size, scalar, .. } => {
                vec![self.scalar_type(scalar)?; size.map_or(1, |size| size as usize)]
            }
            TypeInner::Pointer { base, .. } => of(base)?,
            TypeInner::Array { base, size: ArraySize::Constant(count), .. } => of(base)?.repeat(count.get() as usize),
            TypeInner::Struct { ref members, .. } => {
                members.iter().map(|member| of(member.ty)).collect::<Outcome<Vec<_>>>()?.concat()
            }
            _ => return self.unsupported_kind(ty),
        })
    }

    pub fn zero(&mut self, ty: Handle<naga::Type>) -> Outcome<Rc<[Id]>> {
        Ok(self.layout(&self.module.types[ty].inner)?.into_iter().map(|ty| self.graph.number(ty, 0.0)).collect())
    }

    /// Evaluates an expression of the current function.
    pub fn evaluate(&mut self, handle: Handle<Expression>, variables: &[Id]) -> Outcome<Value> {
        let expression = &self.frame.function.expressions[handle];
        let data = match *expression {
            Expression::FunctionArgument(position) => return Ok(self.frame.arguments[position as usize].clone()),
            Expression::LocalVariable(local) => {
                return Ok(Value::Pointer(Place::variable(self.frame.locals[local.index()])));
            }
            Expression::GlobalVariable(global) => return Ok(Value::Pointer(self.global_place(global))),
            Expression::Access { base, index } => {
                let index = self.data(index)?[0];
                return self.part(handle, base, index);
            }
            Expression::AccessIndex { base, index } => {
                let index = self.graph.int(index);
                return self.part(handle, base, index);
            }
            Expression::Load { pointer } => {
                let (place, size) = (self.place(pointer)?, self.layout(self.type_of(handle))?.len());
                self.load(&place, size, variables)?
            }
            Expression::ArrayLength(array) => match self.place(array)? {
                Place::Buffer { resource, .. } => vec![self.graph.derive(Op::Length(resource), Type::Int, &[])],
                Place::Variable { .. } => return self.unsupported_kind(expression),
            },
            _ => {
                self.layout(self.type_of(handle))?;
                self.compute(Scope::Function, expression)?
            }
        };
        Ok(Value::Data(data.into()))
    }

    /// A member, element or component of a value, or a pointer to one.
    fn part(&mut self, part: Handle<Expression>, base: Handle<Expression>, index: Id) -> Outcome<Value> {
        let whole = self.value(base)?;
        if let Value::Pointer(Place::Buffer { resource, .. }) = whole {
            return Ok(Value::Pointer(Place::Buffer { resource, index: Some(index) }));
        }
        let ty = match self.type_of(base) {
            TypeInner::Pointer { base, .. } => &self.module.types[*base].inner,
            other => other,
        };
        let size = self.layout(self.type_of(part))?.len();
        let count = self.layout(ty)?.len() / size;
        let offset = match (ty, self.graph.int_value(index)) {
            (TypeInner::Struct { members, .. }, Some(index)) => {
                let size = |member: &naga::StructMember| Ok(self.layout(&self.module.types[member.ty].inner)?.len());
                Some(members[..index as usize].iter().map(size).sum::<Outcome<usize>>()?)
            }
            (_, index) => index.map(|index| (index as usize).min(count - 1) * size),
        };
        Ok(match (whole, offset) {
            (Value::Data(data), Some(offset)) => Value::Data(data[offset..offset + size].into()),
            (Value::Data(data), None) => {
                let choices = |scalar: usize| data[scalar..].iter().copied().step_by(size).collect::<Vec<_>>();
                Value::Data((0..size).map(|scalar| self.graph.pick(index, &choices(scalar))).collect())
            }
            (Value::Pointer(place), Some(offset)) => Value::Pointer(place.offset(offset)),
            (Value::Pointer(place), None) => Value::Pointer(place.indexed(index, size, count)),
        })
    }

    /// Evaluates an expression that involves no pointer.
    fn compute(&mut self, scope: Scope, expression: &Expression) -> Outcome<Vec<Id>> {
        Ok(match *expression {
            Expression::Literal(literal) => vec![self.graph.constant(match literal {
                Literal::Bool(value) => Constant::Flag(value),
                Literal::U32(value) => Constant::Int(value),
                Literal::I32(value) => Constant::Int(value as u32),
                Literal::F32(value) => Constant::Single(value.to_bits()),
                Literal::F64(value) => Constant::Double(value.to_bits()),
                _ => return self.unsupported_kind(literal),
            })],
            Expression::Constant(constant) => self.global(self.module.constants[constant].init)?.to_vec(),
            Expression::Override(scalar) => vec![self.scalar(&self.module.overrides[scalar])?],
            Expression::ZeroValue(ty) => self.zero(ty)?.to_vec(),
            Expression::Compose { ref components, .. } => {
                components.iter().map(|&part| self.operand(scope, part)).collect::<Outcome<Vec<_>>>()?.concat()
            }
            Expression::Splat { size, value } => self.operand(scope, value)?.repeat(size as usize),
            Expression::Swizzle { size, vector, pattern } => {
                let vector = self.operand(scope, vector)?;
                pattern[..size as usize].iter().map(|&component| vector[component as usize]).collect()
            }
            Expression::Unary { op, expr } => self.map(scope, &[expr], |this, x| this.unary(op, x[0]))?,
            Expression::Binary { op, left, right } => {
                let signed = self.is_signed(scope, left);
                self.map(scope, &[left, right], |this, x| this.binary(op, signed, x[0], x[1]))?
            }
            Expression::Select { condition, accept, reject } => {
                self.map(scope, &[condition, accept, reject], |this, x| this.graph.select(x[0], x[1], x[2]))?
            }
            Expression::Relational { fun: fun @ (RelationalFunction::All | RelationalFunction::Any), argument } => {
                let flags = self.operand(scope, argument)?;
                vec![self.reduce(if fun == RelationalFunction::All { "and" } else { "or" }, &flags)]
            }
            Expression::Math { fun, arg, arg1, arg2, arg3 } => {
                let arguments: Vec<_> = [Some(arg), arg1, arg2, arg3].into_iter().flatten().collect();
                self.built_in(scope, fun, &arguments)?
            }
            Expression::As { expr, target } => {
                let (ty, signed) = (self.scalar_type(target)?, self.is_signed(scope, expr));
                self.map(scope, &[expr], |this, x| this.convert(x[0], ty, signed || target.kind == ScalarKind::Sint))?
            }
            Expression::Bitcast { expr, ty } => {
                let (value, layout) = (self.operand(scope, expr)?, self.layout(&self.module.types[ty].inner)?);
                match (self.graph[value[0]].ty, layout[0]) {
                    (from, to) if from == to => value.to_vec(),
                    (Type::Int, Type::Single) => value.iter().map(|&x| self.graph.apply("as_single", &[x])).collect(),
                    (Type::Single, Type::Int) => value.iter().map(|&x| self.graph.apply("as_int", &[x])).collect(),
                    _ => return self.unsupported("a bitcast of 64 bits"),
                }
            }
            _ => return self.unsupported_kind(expression),
        })
    }

    /// Each override has two entries among the kernel's scalars: its bits, and whether the context gave it.
    fn scalar(&mut self, scalar: &naga::Override) -> Outcome<Id> {
        let ty = self.layout(&self.module.types[scalar.ty].inner)?[0];
        let position = self.interface.scalars.iter().position(|known| scalar.name.as_deref() == Some(&known.name));
        let Some(position) = position else { return self.unsupported("an override as a variable's first value") };
        let value = self.graph.derive(Op::Scalar(2 * position), ty, &[]);
        let default = match (self.target, scalar.init) {
            (Target::Invocation(Some(values)), _) if let Some(given) = values[position] => {
                return Ok(self.graph.number(ty, given));
            }
            (Target::Invocation(Some(_)), Some(default)) => return Ok(self.global(default)?[0]),
            (Target::Lanes, Some(default)) => default,
            _ => return Ok(value),
        };
        let (is_given, default) =
            (self.graph.derive(Op::Scalar(2 * position + 1), Type::Flag, &[]), self.global(default)?);
        Ok(self.graph.select(is_given, value, default[0]))
    }

    /// Works component by component. A scalar among vectors stands for each component.
    pub fn map(
        &mut self,
        scope: Scope,
        operands: &[Handle<Expression>],
        mut function: impl FnMut(&mut Self, &[Id]) -> Id,
    ) -> Outcome<Vec<Id>> {
        let operands = operands.iter().map(|&operand| self.operand(scope, operand)).collect::<Outcome<Vec<_>>>()?;
        let size = operands.iter().map(|operand| operand.len()).max().unwrap_or(0);
        let components = |at: usize| operands.iter().map(|operand| operand[at % operand.len()]).collect::<Vec<_>>();
        Ok((0..size).map(|at| function(self, &components(at))).collect())
    }

    pub fn reduce(&mut self, name: &'static str, values: &[Id]) -> Id {
        values[1..].iter().fold(values[0], |total, &value| self.graph.apply(name, &[total, value]))
    }

    pub fn unary(&mut self, op: naga::UnaryOperator, x: Id) -> Id {
        let (zero, ones) = (self.graph.int(0), self.graph.int(u32::MAX));
        match (self.graph[x].ty, op) {
            (Type::Flag, _) => self.graph.not(x),
            (Type::Int, naga::UnaryOperator::Negate) => self.graph.apply("sub", &[zero, x]),
            (Type::Int, _) => self.graph.apply("xor", &[x, ones]),
            _ => self.graph.apply("neg", &[x]),
        }
    }

    pub fn binary(&mut self, op: BinaryOperator, signed: bool, a: Id, b: Id) -> Id {
        use BinaryOperator::*;
        let ty = self.graph[a].ty;
        let by_sign = |unsigned, with_sign| if signed { with_sign } else { unsigned };
        let negated = |this: &mut Self, op| {
            let opposite = this.binary(op, signed, a, b);
            this.graph.not(opposite)
        };
        let name = match op {
            Equal if ty == Type::Flag => return negated(self, NotEqual),
            NotEqual if ty == Type::Flag => "xor",
            NotEqual => return negated(self, Equal),
            LessEqual if ty == Type::Int => return negated(self, Greater),
            Greater => return self.binary(Less, signed, b, a),
            GreaterEqual => return self.binary(LessEqual, signed, b, a),
            Modulo if ty.is_float() => {
                let quotient = self.graph.apply("div", &[a, b]);
                let whole = self.graph.apply("trunc", &[quotient]);
                let multiple = self.graph.apply("mul", &[whole, b]);
                return self.graph.apply("sub", &[a, multiple]);
            }
            Add => "add",
            Subtract => "sub",
            Multiply => "mul",
            Divide => by_sign("div", "div_signed"),
            Modulo => by_sign("rem", "rem_signed"),
            Equal => "eq",
            Less => by_sign("lt", "lt_signed"),
            LessEqual => "le",
            And | LogicalAnd => "and",
            InclusiveOr | LogicalOr => "or",
            ExclusiveOr => "xor",
            ShiftLeft => "shl",
            ShiftRight => by_sign("shr", "shr_signed"),
        };
        self.graph.apply_in(self.mask, name, &[a, b])
    }

    /// `signed` tells of whichever side is an integer.
    pub fn convert(&mut self, x: Id, to: Type, signed: bool) -> Id {
        let from = self.graph[x].ty;
        let name = match (from, to) {
            _ if from == to => return x,
            (Type::Flag, _) => {
                let (one, zero) = (self.graph.number(to, 1.0), self.graph.number(to, 0.0));
                return self.graph.select(x, one, zero);
            }
            (_, Type::Flag) => {
                let zero = self.graph.number(from, 0.0);
                return self.binary(BinaryOperator::NotEqual, false, x, zero);
            }
            (Type::Int, Type::Single) if signed => "to_single_signed",
            (Type::Int, Type::Double) if signed => "to_double_signed",
            (_, Type::Int) if signed => "to_int_signed",
            (_, Type::Int) => "to_int",
            (_, Type::Single) => "to_single",
            (_, Type::Double) => "to_double",
        };
        self.graph.apply(name, &[x])
    }
}
