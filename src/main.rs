//! The `basic-oa` command.

fn main() -> std::process::ExitCode {
    basic_oa::run_command_line()
}
