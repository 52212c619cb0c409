use lbm_gpu_compiler::InstructionSets::{All, Own, OwnAndTrapping};

fn main() -> std::process::ExitCode {
    let own = if cfg!(feature = "traps") { OwnAndTrapping } else { Own };
    lbm_gpu_compiler::build(".", if cfg!(feature = "all-cpus") { All } else { own })
}
