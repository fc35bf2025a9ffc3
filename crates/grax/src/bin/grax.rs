//! The `grax` command.

fn main() -> std::process::ExitCode {
    grax::run(std::env::args_os()).into()
}
