use std::process::ExitCode;

fn main() -> ExitCode {
    lbm_gpu::command_line()
}
