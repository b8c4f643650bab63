//! The `ampscope` program.

fn main() -> std::process::ExitCode {
    ampscope::cli::main()
}
