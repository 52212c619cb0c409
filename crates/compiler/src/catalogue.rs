//! Writes `library.rs`: the shaders of a folder, the code of every variant for each instruction set, and their names.
//!
//! A module is named for the hash of its code. Variants with the same code share one, and an incremental build
//! compiles only those that are new.

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use lbm_gpu_shader::{self as shader, Interface, Source};

use crate::listing::Listing;
use crate::{emit, kernel, names};

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

/// For developers: words, separated by commas. The build leaves out the instruction sets so named, and the variants in whose titles
/// they occur. Words that are joined by `+` have to hold together.
const SKIP: &str = "LBM_GPU_SKIP";

/// The instruction set whose code is made at run time, from a listing.
const LISTED: &str = "avx2";

/// The instruction sets that a build has code for.
#[derive(Clone, Copy, PartialEq)]
pub enum InstructionSets {
    /// The best of the machine that builds. A build for another kind of machine has all.
    Own,
    /// That, and the portable code where the other cannot trap indices that are out of range.
    OwnAndTrapping,
    All,
}

/// All that a build script has to do for the shaders below a folder.
pub fn build(folder: &str, sets: InstructionSets) -> ExitCode {
    let Err(error) = write(folder, sets) else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

fn write(folder: &str, sets: InstructionSets) -> Outcome<()> {
    println!("cargo::rerun-if-changed={folder}\ncargo::rerun-if-env-changed={SKIP}");
    let out = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    std::fs::create_dir_all(out.join("kernels"))?;
    let skip = std::env::var(SKIP).unwrap_or_default();
    let skipped: Vec<_> = skip.split(',').map(str::trim).filter(|word| !word.is_empty()).collect();
    let mut levels = match std::env::var("CARGO_CFG_TARGET_ARCH")?.as_str() {
        "x86_64" => vec![LISTED, "portable"],
        // Every such machine has NEON, so only the tests need portable code.
        "aarch64" if std::env::var("PROFILE")? == "release" => vec!["neon"],
        "aarch64" => vec!["neon", "portable"],
        _ => vec!["portable"],
    };
    if sets != InstructionSets::All && std::env::var("HOST")? == std::env::var("TARGET")? {
        let own = levels.iter().copied().find(|level| runs_here(level));
        let adds_portable = sets == InstructionSets::OwnAndTrapping && own != Some(LISTED);
        levels.retain(|&level| Some(level) == own || (level == "portable" && adds_portable));
    }
    levels.retain(|level| !skipped.contains(level));

    let mut files = Vec::new();
    collect(Path::new(folder), "", &mut files)?;
    files.sort();
    let files: Vec<_> = files.iter().map(|(path, text)| (path.as_str(), text.as_str())).collect();
    let mut sources = Vec::new();
    for (path, _) in files.iter().filter(|(_, text)| shader::is_kernel(text)) {
        sources.extend(shader::expand_all(&files, path)?);
    }
    let is_built = |source: &Source, level: &str| {
        let title = source.title();
        !skipped.iter().any(|words| words.split('+').all(|word| word == level || title.contains(word)))
    };
    let read = in_parallel(&sources, |source| {
        let parsed = source.parse(&source.abstract_form())?;
        let is_needed = levels.iter().any(|level| is_built(source, level));
        let compiled = is_needed.then(|| compile_once(source, &parsed, &levels, &out.join("kernels"))).transpose()?;
        Ok((names::Declared::of(source, &parsed)?, compiled))
    })?;
    let (declared, compiled): (Vec<_>, Vec<_>) = read.into_iter().unzip();
    let names = names::text(&declared)?;

    let (mut table, mut copies) = (String::new(), BTreeMap::<&str, BTreeSet<String>>::new());
    for (source, compiled) in sources.iter().zip(&compiled) {
        let Some([module, cost, fields]) = compiled else { continue };
        let built = Vec::from_iter(levels.iter().map(|&level| is_built(source, level).then_some(level)));
        let pointer = |level: &Option<&str>| match *level {
            None => "None".into(),
            Some(LISTED) => format!("Some(Code::Listing({module}::LISTING))"),
            Some(level) => format!("Some(Code::Function({module}::{level}::run, {cost}))"),
        };
        table += &format!(
            "Compiled {{ {fields}, entries: &[{}] }},\n",
            Vec::from_iter(built.iter().map(pointer)).join(", ")
        );
        copies.entry(module).or_default().extend(built.into_iter().flatten().map(|level| entry(level, module)));
    }
    let module = |(name, copies)| format!("mod {name} {{ {}}}\n", String::from_iter::<BTreeSet<String>>(copies));
    let modules: String = copies.into_iter().map(module).collect();
    let text = format!(
        "/// A hash of the shaders' text.
#[allow(dead_code, reason = \"not every crate asks\")]
pub const HASH: &str = \"{:016x}\";
pub use generated::LIBRARY;
{names}
#[allow(warnings, clippy::all, reason = \"generated code\")]
mod generated {{
use lbm_gpu_shader::{{Element, Interface, Resource, Scalar, ScalarType}};
use lbm_gpu_simd::{{Code, Compiled, Library}};
pub static LIBRARY: Library = Library {{ files: &{files:?}, levels: &{levels:?}, kernels: &[\n{table}] }};
{modules}}}
",
        hash(&files)
    );
    Ok(std::fs::write(out.join("library.rs"), text)?)
}

/// As in lbm-gpu-simd.
#[cfg(target_arch = "x86_64")]
fn runs_here(level: &str) -> bool {
    macro_rules! has {
        ($($feature:tt)*) => {$(is_x86_feature_detected!($feature))&&*};
    }
    level != LISTED || has!("avx2" "bmi1" "bmi2" "f16c" "fma" "lzcnt" "popcnt")
}

#[cfg(not(target_arch = "x86_64"))]
fn runs_here(_level: &str) -> bool {
    true
}

/// Adds (path without extension, text) for each shader below the folder.
fn collect(folder: &Path, prefix: &str, files: &mut Vec<(String, String)>) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.path().is_dir() {
            collect(&entry.path(), &format!("{name}/"), files)?;
        } else if let Some(path) = name.strip_suffix(".wgsl") {
            files.push((path.into(), std::fs::read_to_string(entry.path())?));
        }
    }
    Ok(())
}

fn in_parallel<'a, T: Send>(sources: &'a [Source], task: impl Fn(&'a Source) -> Outcome<T> + Sync) -> Outcome<Vec<T>> {
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let share = |first: usize| sources.iter().skip(first).step_by(threads).map(&task).collect::<Outcome<Vec<T>>>();
    std::thread::scope(|scope| {
        let start = |first| {
            std::thread::Builder::new().stack_size(kernel::STACK_BYTES).spawn_scoped(scope, move || share(first))
        };
        let mut shares = Vec::new();
        for thread in (0..threads).map(start).collect::<Result<Vec<_>, _>>()? {
            shares.push(thread.join().map_err(|_| "the compiler panicked")??.into_iter());
        }
        Ok((0..sources.len()).filter_map(|index| shares[index % threads].next()).collect())
    })
}

/// A kernel's listing, or a module with its function for one instruction set.
fn entry(level: &str, module: &str) -> String {
    if level == LISTED {
        return format!("pub static LISTING: &[u8] = include_bytes!(\"kernels/{module}.listing\");\n");
    }
    format!(
        "pub mod {level} {{
    use lbm_gpu_shader::scalar;
    use lbm_gpu_simd::{{Binding, by_lane::*, {level}::{{access::*, arithmetic::*}}}};
    lbm_gpu_simd::{level}! {{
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

/// The name of a variant's module, its cost and its fields in the table. An earlier run of this same program may have left them.
fn compile_once(source: &Source, parsed: &kernel::Parsed, levels: &[&str], folder: &Path) -> Outcome<[String; 3]> {
    let compiler_built = std::env::current_exe()?.metadata()?.modified()?;
    let memo = folder.join(format!(
        "{:016x}.memo",
        hash((compiler_built, levels, source.title(), source.is_scattered, source.abstract_form()))
    ));
    let earlier = Vec::from_iter(std::fs::read_to_string(&memo).unwrap_or_default().lines().map(String::from));
    if let Ok(lines) = earlier.try_into() {
        return Ok(lines);
    }
    let (interface, graph) = kernel::translate_parsed(source, parsed)?;
    let listing = levels.contains(&LISTED).then(|| Listing::of(&graph).to_bytes()).transpose()?.unwrap_or_default();
    let code = if levels == [LISTED] { emit::Code::default() } else { emit::emit(&graph, &interface) };
    let path = source.path.replace(|next: char| !next.is_alphanumeric(), "_");
    let module = format!("{path}_{:016x}", hash((&code.text, &listing)));
    let (path, choice, interface) = (&source.path, Vec::from_iter(&source.choice), describe(&interface));
    let lines = [module, code.cost.to_string(), format!("path: {path:?}, choice: &{choice:?}, interface: {interface}")];
    // Another thread may be writing the same module, and the build may be stopped at any moment.
    let (unfinished, file) =
        (memo.with_extension("part"), |extension| folder.join(&lines[0]).with_extension(extension));
    for (file, bytes) in
        [(file("rs"), code.text.into_bytes()), (file("listing"), listing), (memo, lines.join("\n").into())]
    {
        std::fs::write(&unfinished, bytes)?;
        std::fs::rename(&unfinished, file)?;
    }
    Ok(lines)
}

/// The interface as the text of a constant.
fn describe(interface: &Interface) -> String {
    const BORROWED: &str = "std::borrow::Cow::Borrowed";
    let resource = |shader::Resource { name, element, channels, writable, is_written }: &shader::Resource| {
        let access = format!("writable: {writable}, is_written: {is_written}");
        format!(
            "Resource {{ name: {BORROWED}({name:?}), element: Element::{element:?}, channels: {channels:?}, {access} }}, "
        )
    };
    let scalar = |shader::Scalar { name, ty, has_default }: &shader::Scalar| {
        format!("Scalar {{ name: {BORROWED}({name:?}), ty: ScalarType::{ty:?}, has_default: {has_default} }}, ")
    };
    let resources: String = interface.resources.iter().map(resource).collect();
    let scalars: String = interface.scalars.iter().map(scalar).collect();
    let lists = format!("resources: {BORROWED}(&[{resources}]), scalars: {BORROWED}(&[{scalars}])");
    format!("Interface {{ {lists}, needs_f64: {} }}", interface.needs_f64)
}
