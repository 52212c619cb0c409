use std::process::ExitCode;

fn main() -> ExitCode {
    lbm_gpu::cli::main()
}
