//! The `asktell` command.

fn main() -> std::process::ExitCode {
    asktell::command_line()
}
