// The arithmetic type, and symmetric tensors of it.

#variant PRECISION f32 f16 f64
#if PRECISION == f64
alias real = f64;
#define REAL f64
#else
alias real = f32;
#define REAL f32
#endif
#if PRECISION == f16
#define STORED f16
#else
#define STORED $REAL
#endif
alias vec3r = vec3<real>;

// False with `paper` numerics.
override is_improved: bool;

// Keeps a divisor from being 0, and is far below any value that matters.
const TINY: real = 1e-30;

// The off-diagonal part is (yz, xz, xy).
struct Tensor { diagonal: vec3r, off: vec3r }

// (a b + b a) / 2
fn outer(a: vec3r, b: vec3r) -> Tensor {
    return Tensor(a * b, 0.5 * (a.yxx * b.zzy + a.zzy * b.yxx));
}

// a a
fn square(a: vec3r) -> Tensor {
    return Tensor(a * a, a.yxx * a.zzy);
}

// a + factor b
fn plus(a: Tensor, factor: real, b: Tensor) -> Tensor {
    return Tensor(a.diagonal + factor * b.diagonal, a.off + factor * b.off);
}

fn scaled(factor: real, a: Tensor) -> Tensor {
    return Tensor(factor * a.diagonal, factor * a.off);
}

// a . v
fn times(a: Tensor, v: vec3r) -> vec3r {
    return a.diagonal * v + a.off.zzy * v.yxx + a.off.yxx * v.zzy;
}

// a : a
fn norm_squared(a: Tensor) -> real {
    return dot(a.diagonal, a.diagonal) + 2.0 * dot(a.off, a.off);
}

// The direction of v, or zero where it has none.
fn unit(v: vec3r) -> vec3r {
    return v * (1.0 / sqrt(dot(v, v) + 1e-32));
}

fn zero_unless(condition: bool, value: real) -> real {
    return select(real(0.0), value, condition);
}

// True only where the condition holds, but it may be false there too. For each call, the native engine has lean code for the groups of
// lanes in which it is true. So a kernel must give the same result either way.
fn usually(condition: bool) -> bool {
    return false;
}
