//! Embeds the shaders, and compiles their kernels for the native engine.

mod catalogue;
mod compiler;
#[path = "../src/engine/native/scalar.rs"]
mod scalar;
#[allow(dead_code, unused_imports, reason = "linking is for the wgpu engine")]
#[path = "../src/engine/shader/mod.rs"]
mod shader;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=shaders");
    let Err(error) = build() else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

fn build() -> Result<(), Box<dyn std::error::Error>> {
    let out = PathBuf::from(std::env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    let mut files = Vec::new();
    collect(Path::new("shaders"), "", &mut files)?;
    files.sort();
    std::fs::write(out.join("shaders.rs"), format!("&{files:?}"))?;
    let files: Vec<_> = files.iter().map(|(path, text)| (path.as_str(), text.as_str())).collect();
    catalogue::write(&files, &out)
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
