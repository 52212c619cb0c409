//! Embeds the shaders, and compiles their kernels for the native engine.

mod catalogue;
mod compiler;
#[path = "../src/engine/native/scalar.rs"]
mod scalar;
#[allow(dead_code, unused_imports, reason = "linking is for the wgpu engine")]
#[path = "../src/engine/shader/mod.rs"]
mod shader;

use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// What results depend on. Stored validation results are keyed on a hash of these.
const SOURCES: [&str; 5] = ["Cargo.toml", "build", "scenarios", "shaders", "src"];

fn main() -> ExitCode {
    let Err(error) = build() else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

fn build() -> Result<(), Box<dyn std::error::Error>> {
    let out = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    let mut code = DefaultHasher::new();
    for source in SOURCES {
        println!("cargo::rerun-if-changed={source}");
        hash_files(Path::new(source), &mut code)?;
    }
    println!("cargo::rustc-env=LBM_GPU_CODE={:016x}", code.finish());
    let mut files = Vec::new();
    collect(Path::new("shaders"), "", &mut files)?;
    files.sort();
    std::fs::write(out.join("shaders.rs"), format!("&{files:?}"))?;
    let files: Vec<_> = files.iter().map(|(path, text)| (path.as_str(), text.as_str())).collect();
    catalogue::write(&files, &out)
}

fn hash_files(path: &Path, hasher: &mut DefaultHasher) -> std::io::Result<()> {
    if !path.is_dir() {
        return std::fs::read(path).map(|bytes| hasher.write(&bytes));
    }
    let mut paths = std::fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    paths.iter().try_for_each(|path| hash_files(path, hasher))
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
