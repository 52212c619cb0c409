//! Writes `kernels.rs`: the code of every variant of every kernel for each instruction set, and a table of them.
//!
//! A module is named for the hash of its code. Variants with the same code share one, and an incremental build
//! compiles only those that are new.

use std::collections::BTreeSet;
use std::error::Error;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use super::compiler;
use super::shader::{self, Files, Interface, Source};

/// Words, separated by commas. The build leaves out the instruction sets so named, and the variants in whose titles
/// they occur.
const SKIP: &str = "LBM_GPU_SKIP";

pub fn write(files: Files, out: &Path) -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-env-changed={SKIP}");
    let skip = std::env::var(SKIP).unwrap_or_default();
    let skipped: Vec<_> = skip.split(',').map(str::trim).filter(|word| !word.is_empty()).collect();
    let mut levels = match std::env::var("CARGO_CFG_TARGET_ARCH")?.as_str() {
        "x86_64" => vec!["avx512", "avx2", "portable"],
        "aarch64" => vec!["neon"],
        _ => vec!["portable"],
    };
    levels.retain(|level| !skipped.contains(level));

    let folder = out.join("kernels");
    std::fs::create_dir_all(&folder)?;
    let (mut modules, mut table) = (BTreeSet::new(), String::new());
    for (path, _) in files.iter().filter(|(_, text)| shader::is_kernel(text)) {
        for source in shader::expand_all(files, path)? {
            if !skipped.iter().any(|word| source.title().contains(word)) {
                let (module, row) = compile_once(&source, &folder)?;
                let entries: String = levels.iter().map(|level| format!("{module}::{level}::run, ")).collect();
                table += &format!("Compiled {{ {row}, entries: &[{entries}] }},\n");
                modules.insert(module);
            }
        }
    }

    let mut text =
        format!("pub const LEVELS: &[&str] = &{levels:?};\npub static KERNELS: &[Compiled] = &[\n{table}];\n");
    for module in modules {
        let copies: String = levels.iter().map(|level| entry(level, &module)).collect();
        text += &format!("mod {module} {{ {copies}}}\n");
    }
    Ok(std::fs::write(out.join("kernels.rs"), text)?)
}

/// A module with a kernel's function for one instruction set.
fn entry(level: &str, module: &str) -> String {
    format!(
        "pub mod {level} {{
    use crate::engine::native::lanes::{{by_lane::*, {level}::{{access::*, arithmetic::*}}}};
    use crate::engine::native::{{memory::Binding, scalar}};
    {level}! {{
        pub unsafe fn run(bindings: &[Binding], scalars: &[u64], groups: std::ops::Range<u32>, running: u32) {{
            include!(\"kernels/{module}.rs\")
        }}
    }}
}}
"
    )
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The name of a variant's module and its fields in the table. An earlier run of this same program may have left them.
fn compile_once(source: &Source, folder: &Path) -> Result<(String, String), Box<dyn Error>> {
    let compiler_built = std::env::current_exe()?.metadata()?.modified()?;
    let memo = folder.join(format!("{:016x}.memo", hash((compiler_built, source.title(), source.abstract_form()))));
    if let Some((module, row)) = std::fs::read_to_string(&memo).unwrap_or_default().split_once('\n') {
        return Ok((module.into(), row.into()));
    }
    let (interface, code) = compiler::compile(source)?;
    let module =
        format!("{}_{:016x}", source.path.replace(|next: char| !next.is_alphanumeric(), "_"), hash(&code.text));
    std::fs::write(folder.join(format!("{module}.rs")), &code.text)?;
    let (path, choice, interface) = (&source.path, Vec::from_iter(&source.choice), describe(&interface));
    let row = format!("path: {path:?}, choice: &{choice:?}, cost: {}, interface: {interface}", code.cost);
    let unfinished = memo.with_extension("part");
    std::fs::write(&unfinished, format!("{module}\n{row}"))?;
    std::fs::rename(unfinished, memo)?;
    Ok((module, row))
}

/// The interface as the text of a closure that builds it.
fn describe(interface: &Interface) -> String {
    let resource = |it: &shader::Resource| {
        format!("resource({:?}, Element::{:?}, {:?}, {}), ", it.name, it.element, it.planes, it.writable)
    };
    let scalar = |it: &shader::Scalar| format!("scalar({:?}, ScalarType::{:?}, {}), ", it.name, it.ty, it.has_default);
    let resources: String = interface.resources.iter().map(resource).collect();
    let scalars: String = interface.scalars.iter().map(scalar).collect();
    format!("|| interface(vec![{resources}], vec![{scalars}], {})", interface.needs_f64)
}
