//! Hands the 3D kernels to shader compilers that no test reaches. `tools/platforms` runs it.
//!
//!     other_compilers fxc|dxc [WORD]    on Windows: compiles their HLSL as wgpu would
//!     other_compilers page [WORD]       prints a web page that makes a pipeline of each, and logs to the console
//!
//! It takes the variants with WORD in their title, or else all in single precision. Their scalars are known only at run
//! time, so that no code is dead.

use std::process::ExitCode;
use std::time::Instant;

use lbm_gpu_shader::{self as shader, Interface, Linkage, Source};
use naga::back::hlsl;
use rayon::prelude::*;

type Outcome<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// What a software adapter of a browser allows a kernel.
const MOST_BUFFERS: usize = 10;

/// A closed box, by the start of the scalars' names. A grid that it knows saves the browser's slow compiler some work.
const GRID: [(&str, &str); 5] =
    [("cells_", "30"), ("size_", "32"), ("lower_", "2u"), ("upper_", "2u"), ("row_segments", "2u")];

const PAGE: &str = "(async () => {
  const adapter = await navigator.gpu.requestAdapter();
  const requiredLimits = { maxStorageBuffersPerShaderStage: adapter.limits.maxStorageBuffersPerShaderStage };
  const device = await adapter.requestDevice({ requiredLimits });
  let failures = 0;
  for (const [title, code] of kernels) {
    const compute = { module: device.createShaderModule({ code }) };
    const made = device.createComputePipelineAsync({ layout: 'auto', compute });
    console.log(await made.then(() => `ok ${title}`, error => `FAILED ${++failures} ${title}: ${error.message}`));
  }
  console.log(`verdict: ${failures} of ${kernels.length} failed`);
})().catch(error => console.log(`verdict: ${error}`));";

fn main() -> Outcome<ExitCode> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (compiler, word) = (arguments.first().ok_or("name fxc, dxc or page")?, arguments.get(1));
    let kernels = kernels(word.map(String::as_str), compiler == "page")?;
    if compiler == "page" {
        let rows: String = kernels.iter().map(|(title, _, text)| format!("[{title:?}, {text:?}],\n")).collect();
        println!("<!doctype html><script>const kernels = [{rows}];\n{PAGE}</script>");
        return Ok(ExitCode::SUCCESS);
    }
    let fails = |(title, source, text): &&(String, Source, String)| {
        let start = Instant::now();
        let outcome =
            to_hlsl(source, text, compiler == "dxc").and_then(|text| direct3d::compile(&text, compiler == "dxc"));
        let verdict = outcome.as_ref().map_or_else(|error| format!("FAILED: {error}"), |()| "ok".into());
        println!("{:5.1} s  {title}: {verdict}", start.elapsed().as_secs_f64());
        outcome.is_err()
    };
    let failures = kernels.iter().par_bridge().filter(fails).count();
    println!("{compiler}: {failures} of {} failed", kernels.len());
    Ok(if failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Each with its title and its whole WGSL.
fn kernels(word: Option<&str>, is_for_page: bool) -> Outcome<Vec<(String, Source, String)>> {
    let files = lbm_gpu_shaders::LIBRARY.files;
    let is_wanted = |title: &str| {
        let is_single = !title.contains("PRECISION") || title.contains("PRECISION=f32");
        !title.contains("DIMENSIONS=2") && word.map_or(is_single, |word| title.contains(word))
    };
    let mut kernels = Vec::new();
    for (path, _) in files.iter().filter(|(_, text)| shader::is_kernel(text)) {
        for source in shader::expand_all(files, path)?.into_iter().filter(|source| is_wanted(&source.title())) {
            let parsed = source.parse(&source.abstract_form())?;
            let (source, used) =
                lbm_gpu_compiler::flatten(&source, &parsed, &Interface::of(&source, &parsed)?, Default::default())?;
            let source = if is_for_page { packed(source, &used) } else { source };
            let mut linkage = Linkage { has_f16: false, ..Linkage::for_any_context(&interface(&source)?) };
            for (name, literal) in linkage.literals.iter_mut().filter(|_| is_for_page) {
                let known = GRID.iter().find(|(start, _)| name.starts_with(start));
                known.into_iter().for_each(|(_, value)| *literal = value.to_string());
            }
            kernels.push((source.title(), source.clone(), source.link(&linkage)?));
        }
    }
    // A compiler that crashes takes all later kernels with it, so the longest come last.
    kernels.sort_by_key(|(_, _, text)| text.len());
    Ok(kernels)
}

fn interface(source: &Source) -> Outcome<Interface> {
    Ok(Interface::of(source, &source.parse(&source.abstract_form())?)?)
}

/// As the engine packs a kernel with too many buffers.
fn packed(source: Source, Interface { resources, .. }: &Interface) -> Source {
    let read =
        resources.iter().filter(|it| resources.len() > MOST_BUFFERS && !it.is_written && it.element.bytes() == 4);
    let names = read.map(|resource| resource.name.as_ref()).filter(|name| source.packable_element(name).is_some());
    let members = Vec::from_iter(names.zip((0..).step_by(1024)));
    if members.is_empty() { source } else { source.packed("pack", "u32", &members) }
}

fn to_hlsl(source: &Source, text: &str, is_dxc: bool) -> Outcome<String> {
    let (module, info) = source.parse(text)?;
    let shader_model = if is_dxc { hlsl::ShaderModel::V6_0 } else { hlsl::ShaderModel::V5_1 };
    let (options, mut text) =
        (hlsl::Options { shader_model, force_loop_bounding: false, ..Default::default() }, String::new());
    hlsl::Writer::new(&mut text, &options, &Default::default()).write(&module, &info, None)?;
    Ok(text)
}

#[cfg(not(windows))]
mod direct3d {
    pub fn compile(_text: &str, _is_dxc: bool) -> super::Outcome<()> {
        Err("these compilers need Windows or Wine".into())
    }
}

#[cfg(windows)]
mod direct3d {
    use windows::Win32::Graphics::Direct3D::{Dxc, Fxc};
    use windows::core::{s, w};

    pub fn compile(text: &str, is_dxc: bool) -> super::Outcome<()> {
        let (start, length) = (text.as_ptr().cast(), text.len());
        // SAFETY: the text outlives the calls, and each message is copied while its owner lives.
        unsafe {
            let message = |start: *mut std::ffi::c_void, length| {
                String::from_utf8_lossy(std::slice::from_raw_parts(start.cast(), length)).into_owned()
            };
            if is_dxc {
                let compiler: Dxc::IDxcCompiler3 = Dxc::DxcCreateInstance(&Dxc::CLSID_DxcCompiler)?;
                let source = Dxc::DxcBuffer { Ptr: start, Size: length, Encoding: Dxc::DXC_CP_UTF8.0 };
                let flags = [
                    w!("-E"),
                    w!("entry"),
                    w!("-T"),
                    w!("cs_6_0"),
                    w!("-HV"),
                    w!("2018"),
                    w!("-no-warnings"),
                    w!("-Ges"),
                ];
                let result: Dxc::IDxcResult = compiler.Compile(&source, Some(&flags), None)?;
                let errors = || result.GetErrorBuffer().map(|it| message(it.GetBufferPointer(), it.GetBufferSize()));
                return if result.GetStatus()?.is_ok() { Ok(()) } else { Err(errors()?.into()) };
            }
            let (mut code, mut errors, flags) = (None, None, Fxc::D3DCOMPILE_ENABLE_STRICTNESS);
            let outcome = Fxc::D3DCompile(
                start,
                length,
                s!("kernel"),
                None,
                None,
                s!("entry"),
                s!("cs_5_1"),
                flags,
                0,
                &mut code,
                Some(&mut errors),
            );
            let errors = errors.map(|it| message(it.GetBufferPointer(), it.GetBufferSize())).unwrap_or_default();
            outcome.map_err(|_| {
                errors.lines().filter(|line| !line.contains("warning")).collect::<Vec<_>>().join("\n").into()
            })
        }
    }
}
