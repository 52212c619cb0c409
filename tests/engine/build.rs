fn main() -> std::process::ExitCode {
    // These kernels are small, and test every instruction set whatever the program's own build leaves out.
    // SAFETY: no other thread exists yet.
    unsafe { std::env::remove_var("LBM_GPU_SKIP") };
    lbm_gpu_compiler::build("shaders", lbm_gpu_compiler::InstructionSets::All)
}
