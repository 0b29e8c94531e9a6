fn main() -> std::process::ExitCode {
    hocket::run_command_line()
}
