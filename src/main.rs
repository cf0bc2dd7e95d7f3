fn main() -> std::process::ExitCode {
    // Mesa asks libwayland for a compositor even when it draws no window. Without this variable, as on a server,
    // libwayland prints a line that starts with "error:" although nothing is wrong.
    if cfg!(target_os = "linux")
        && std::env::var_os("XDG_RUNTIME_DIR").is_none_or(|folder| folder.is_empty())
    {
        // SAFETY: no other thread exists yet, so nothing can be reading the environment.
        unsafe { std::env::set_var("XDG_RUNTIME_DIR", "/") };
    }
    // A file that passes the size limit is then an error like a full disk, and is cleaned up.
    #[cfg(unix)]
    // SAFETY: ignoring a signal runs no code.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    teaset::cli::main()
}
