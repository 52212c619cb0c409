//! The kernels' compiler.

mod evaluator;
#[cfg(target_arch = "x86_64")]
mod machine_code;
mod programs;

use lbm_gpu_shader::{self as shader, Choice, Outcome, Source};

use super::*;

fn source(text: &str) -> Source {
    shader::expand(&[("kernel", text)], "kernel", &Choice::new()).unwrap()
}

/// The Rust for a body of `main`, whose first line is line 4.
fn rust(body: &str) -> Outcome<String> {
    let head =
        "var<storage, read> a: array<f32>; var<storage, read> n: array<u32>;\n#channels b f32 2\nfn main(id: u32) {\n";
    Ok(lbm_gpu_compiler::compile(&source(&format!("{head}{body}\n}}\n")))?.text)
}

#[test]
fn constants_fold_and_dead_code_goes() {
    let wasteful = "var c = array(0.0, 1.0, 2.0); var i = 1; let unused = exp(a[id + 1u]);
        if i > 1 { b_set(1u, id, unused); }
        b_set(0u, id, a[id] * c[i] + a[id / 3u] * c[i - 1]);";
    assert_eq!(rust(wasteful), rust("b_set(0u, id, a[id]);"));
}

#[test]
fn indices_get_the_cheapest_access_that_fits() {
    for (index, access) in [
        ("id >> 4u", "load_one("),
        ("n[id >> 4u] * 16u + (id & 15u)", "load_run("),
        ("u32(i32(id) - 1) + n[0]", "load_run("),
        ("select(n[0], n[1], id % 16u == 0u) + id", "load_two_runs("),
        ("id * 2u", "load_runs("),
    ] {
        let code = rust(&format!("b_set(0u, id, b_get(1u, {index}));")).unwrap();
        let last_load = code.lines().rfind(|line| line.contains("::load_")).unwrap();
        assert!(last_load.contains(access), "{index}: {code}");
    }
}

#[test]
fn indices_that_differ_by_shared_terms_share_one_test() {
    let code = rust("let x = n[id]; b_set(0u, x, a[x + n[0]] + a[x - 5u]);").unwrap();
    assert_eq!(code.matches("= runs(").count(), 1, "{code}");
}

#[test]
fn a_loop_counter_stays_shared_when_lanes_leave_early() {
    let code = rust("for (var i = 0u; i < 9u; i++) { if a[id] > a[i] { break; } b_set(0u, id, 1.0); }").unwrap();
    assert!(code.contains("load_one(") && !code.contains("load_runs("), "{code}");
}

#[test]
fn a_product_is_fused_with_the_sum_that_alone_uses_it() {
    let code = rust("b_set(0u, id, 1.0 - a[id] * a[id + 1u]);").unwrap();
    assert!(code.contains("mul_add(") && !code.contains("single::mul("), "{code}");
}

#[test]
fn unsupported_wgsl_is_reported_with_its_line() {
    for (line, cause) in [
        ("storageBarrier();", "Barrier"),
        ("b_set(0u, id, ldexp(a[id], 3));", "Ldexp"),
        ("b_set(0u, id, determinant(mat2x2f(a[id], 1.0, 2.0, 3.0)));", "Matrix"),
        ("b_set(0u, id, missing);", "missing"),
    ] {
        let error = rust(&format!("b_set(1u, id, 0.0);\n{line}")).unwrap_err();
        assert!(error.starts_with("shaders/kernel.wgsl:5: ") && error.contains(cause), "{error}");
    }
}

#[test]
fn random_programs_compute_what_the_driver_computes() {
    const INVOCATIONS: usize = 75;
    let count = std::env::var("LBM_GPU_PROGRAMS").map_or(24, |count| count.parse().unwrap());
    let program = |seed: u64| (&*seed.to_string().leak(), &*programs::generate(seed).leak());
    let files = (0..count).map(program).collect::<Vec<_>>().leak();
    let files = &*files;
    let library = &*Box::leak(Box::new(engine::Library { files, levels: &[], kernels: &[] }));
    let mut wrong = Vec::new();
    for as_written in [true, false] {
        let options = EngineOptions { as_written, ..Default::default() };
        let gpu = engine::open(library, &DeviceChoice::Gpu, &options).unwrap();
        for (seed, &(path, text)) in files.iter().enumerate() {
            let input = Random(seed as u64).words(programs::INPUTS);
            let output = gpu.buffer("output", Element::U32, programs::CHANNELS, INVOCATIONS).unwrap();
            let mut context = Context::default();
            context.bind(names::INPUT, &filled(&gpu, Element::U32, &input)).bind(names::OUTPUT, &output);
            run(&gpu, KernelName { path, stage: None }, &context, INVOCATIONS);
            if evaluator::evaluate(&source(text), &input, INVOCATIONS) != channels::<u32>(&gpu, &output) {
                wrong.push((seed, if as_written { "as written" } else { "flat" }));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:?}; the first is\n{}", files[wrong[0].0].1);
}

#[test]
fn random_programs_compute_the_same_when_flat() {
    for seed in 0..200 {
        let (written, input) = (source(&programs::generate(seed)), Random(seed).words(programs::INPUTS));
        let parsed = written.parse(&written.abstract_form()).unwrap();
        let interface = shader::Interface::of(&written, &parsed).unwrap();
        let (flat, _) = lbm_gpu_compiler::flatten(&written, &parsed, &interface, Default::default()).unwrap();
        assert!(evaluator::evaluate(&flat, &input, 40) == evaluator::evaluate(&written, &input, 40), "seed {seed}");
    }
}
