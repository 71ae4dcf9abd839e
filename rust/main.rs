fn main() -> std::process::ExitCode {
    wsn_transport::main()
}
