//! Hashes the host's sources. With the hash of the shaders, that keys the stored results of the validation.

use std::hash::{DefaultHasher, Hasher};
use std::path::Path;

const SOURCES: [&str; 4] = ["Cargo.toml", "crates", "scenarios", "src"];

fn main() -> std::io::Result<()> {
    let mut code = DefaultHasher::new();
    // A package has its inner crates as dependencies of a fixed version.
    for source in SOURCES.into_iter().filter(|source| Path::new(source).exists()) {
        println!("cargo::rerun-if-changed={source}");
        hash_files(Path::new(source), &mut code)?;
    }
    println!("cargo::rustc-env=LBM_GPU_CODE={:016x}", code.finish());
    Ok(())
}

fn hash_files(path: &Path, hasher: &mut DefaultHasher) -> std::io::Result<()> {
    if !path.is_dir() {
        return std::fs::read(path).map(|bytes| hasher.write(&bytes));
    }
    let mut paths = std::fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    paths.iter().try_for_each(|path| hash_files(path, hasher))
}
