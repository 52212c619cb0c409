//! Embeds the shaders.

use std::path::{Path, PathBuf};

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=shaders");
    let out = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let mut files = Vec::new();
    collect(Path::new("shaders"), "", &mut files)?;
    files.sort();
    std::fs::write(out.join("shaders.rs"), format!("&{files:?}"))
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
