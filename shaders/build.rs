use lbm_gpu_compiler::InstructionSets::{All, Own, OwnAndPortable};

fn main() -> std::process::ExitCode {
    let own = if cfg!(feature = "portable") { OwnAndPortable } else { Own };
    lbm_gpu_compiler::build(".", if cfg!(feature = "all-cpus") { All } else { own })
}
