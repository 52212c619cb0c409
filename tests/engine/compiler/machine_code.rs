//! The code that is made at run time, for kernels that the tests write.

use lbm_gpu_compiler::Listing;
use lbm_gpu_shader::scalar::{double, int, single};
use lbm_gpu_simd::{Code, Compiled};

use super::*;

/// The channels of `output` after a pass of the kernel, whose scalar `rounds` has this value.
fn output(text: &str, input: &[u32], invocations: usize, rounds: u32, order: Order) -> Vec<Vec<u32>> {
    let (interface, graph) = lbm_gpu_compiler::translate(&source(text)).unwrap();
    let entries = vec![Some(Code::Listing(Listing::of(&graph).to_bytes().unwrap().leak()))].leak();
    let kernels = vec![Compiled { path: "kernel", choice: &[], interface, entries }].leak();
    let library = Box::leak(Box::new(engine::Library { files: &[], levels: &["avx2"], kernels }));
    let options = EngineOptions { order, threads: Some(1), ..Default::default() };
    let engine = engine::open(library, &DeviceChoice::Cpu, &options).unwrap();
    let output = engine.buffer("output", Element::U32, programs::CHANNELS, invocations).unwrap();
    let mut context = Context::default();
    context.bind(names::INPUT, &filled(&engine, Element::U32, input)).bind(names::OUTPUT, &output);
    run(
        &engine,
        KernelName { path: "kernel", stage: None },
        context.set(scalars::ROUNDS, rounds as usize),
        invocations,
    );
    channels(&engine, &output)
}

fn kernel(body: &str) -> String {
    format!(
        "var<storage, read> input: array<u32>;\n#channels output u32 4\noverride rounds: u32;\nfn main(id: u32) {{ {body} }}\n"
    )
}

#[test]
fn random_programs_compute_what_their_graphs_compute() {
    for seed in 0..std::env::var("LBM_GPU_PROGRAMS").map_or(200, |count| count.parse().unwrap()) {
        let (text, input) = (programs::generate(seed), Random(seed).words(programs::INPUTS));
        let order = if seed % 2 == 0 { Order::Forward } else { Order::Shuffled(seed) };
        assert!(
            output(&text, &input, 75, 0, order) == evaluator::evaluate(&source(&text), &input, 75),
            "seed {seed}:\n{text}"
        );
    }
}

#[test]
fn a_division_by_a_scalar_is_exact() {
    let text = kernel(
        "let x = input[id]; output_set(0u, id, x / rounds); output_set(1u, id, x % rounds);
        output_set(2u, id, (x >> 1u) / rounds); output_set(3u, id, input[id >> 4u] / rounds);",
    );
    for divisor in (0..40).chain(Random(1).words(60)) {
        let multiples = (1..100).map(|part| (u32::MAX / part).checked_div(divisor).unwrap_or(0) * divisor);
        let input = Vec::from_iter(multiples.flat_map(|it| [it, it.wrapping_sub(1)]).chain(Random(2).words(300)));
        let found = output(&text, &input, input.len(), divisor, Order::Forward);
        for (id, &x) in input.iter().enumerate() {
            let expected = [
                int::div(x, divisor),
                int::rem(x, divisor),
                int::div(x >> 1, divisor),
                int::div(input[id >> 4], divisor),
            ];
            assert_eq!([0, 1, 2, 3].map(|channel| found[channel][id]), expected, "{x} over {divisor}");
        }
    }
}

#[test]
fn conversions_and_doubles_have_the_bits_of_the_hosts() {
    let limits = [0.0, -0.9, 1.5, 2.5, 2147483520.0, 2147483648.0, -2147483904.0, 4294967040.0, 4294967296.0, f32::NAN];
    let is_normal = |bits: &u32| !f32::from_bits(*bits).is_subnormal();
    let scaled = Random(4).words(300).into_iter().map(|word| (word as i32 as f32 / 37.0).to_bits());
    let input = Vec::from_iter(
        limits.map(f32::to_bits).into_iter().chain(scaled).chain(Random(3).words(300)).filter(is_normal),
    );
    type OnHost = fn(u32, f32, f64) -> u32;
    let cases: [(&str, OnHost); 13] = [
        ("u32(s)", |_, s, _| single::to_int(s)),
        ("u32(i32(s))", |_, s, _| single::to_int_signed(s)),
        ("bitcast<u32>(f32(x))", |x, _, _| (x as f32).to_bits()),
        ("bitcast<u32>(f32(x >> 1u))", |x, _, _| ((x >> 1) as f32).to_bits()),
        ("u32(d)", |_, _, d| double::to_int(d)),
        ("u32(i32(d))", |_, _, d| double::to_int_signed(d)),
        ("u32(f64(x) * 0.5)", |x, _, _| x / 2),
        ("u32(i32(round(f64(i32(x)) / 3.0)))", |x, _, _| (f64::from(x as i32) / 3.0).round_ties_even() as i32 as u32),
        ("select(x, 7u, -d < abs(f64(x)))", |x, _, d| if -d < f64::from(x) { 7 } else { x }),
        ("u32(select(f64(x), 5.0, d < 1.0))", |x, _, d| if d < 1.0 { 5 } else { x }),
        ("bitcast<u32>(f32(sqrt(f64(x))))", |x, _, _| (f64::from(x).sqrt() as f32).to_bits()),
        ("bitcast<u32>(f32(fma(-f64(x), 0.1, -f64(x))))", |x, _, _| {
            ((-f64::from(x)).mul_add(0.1, -f64::from(x)) as f32).to_bits()
        }),
        ("u32(array<f64, 5>(3.0, 1.0, 4.0, 2.0, 5.0)[x % 5u])", |x, _, _| [3, 1, 4, 2, 5][x as usize % 5]),
    ];
    for ((expression, expected), shift) in cases.into_iter().flat_map(|case| [(case, 0), (case, 4)]) {
        let text = kernel(&format!(
            "let x = input[id >> {shift}u]; let s = bitcast<f32>(x); let d = f64(s); output_set(0u, id, {expression});"
        ));
        for (id, found) in output(&text, &input, input.len() << shift, 0, Order::Forward)[0].iter().enumerate() {
            let x = input[id >> shift];
            assert_eq!(*found, expected(x, f32::from_bits(x), f32::from_bits(x).into()), "{expression} of {x:#x}");
        }
    }
}

#[test]
fn a_scalar_leaves_only_the_code_that_it_asks_for() {
    let nodes = |body: &str, rounds: u64| {
        let graph = lbm_gpu_compiler::translate(&source(&kernel(body))).unwrap().1;
        lbm_gpu_compiler::schedule::Schedule::of(&lbm_gpu_compiler::specialize(
            &Listing::of(&graph),
            &[rounds, 1],
            None,
        ))
        .cost()
    };
    let general = "var x = input[id]; if rounds > 1u { x = input[x * (rounds - 1u)]; }
        if rounds > 5u { output_set(1u, id, x); } output_set(0u, id, x);";
    assert_eq!(nodes(general, 2), nodes("output_set(0u, id, input[input[id]]);", 0));
}

#[test]
fn only_whole_groups_in_which_all_is_as_usual_take_the_lean_code() {
    let text = kernel("output_set(0u, id, u32(usually(input[id] == 1u)) + 2u * u32(usually(input[id] > 1u)));")
        + "fn usually(condition: bool) -> bool { return false; }";
    let input = Vec::from_iter((0..107).map(|id| if id / 32 == 1 { id } else { u32::from(id != 29) }));
    let forms = Vec::from_iter((0..107).map(|id| [1, 0, 2, 2, 1, 1, 0][id / 16]));
    assert_eq!(output(&text, &input, 107, 0, Order::Forward)[0], forms);
    let late = text.replace("{ output_set", "{ output_set(1u, id, 1u); output_set");
    assert!(lbm_gpu_compiler::translate(&source(&late)).err().unwrap().contains("after a write"));
}
