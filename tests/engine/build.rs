fn main() -> std::process::ExitCode {
    lbm_gpu_compiler::build("shaders")
}
