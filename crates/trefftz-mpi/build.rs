//! Compiles the bridge to MPI and MUMPS, whose structures differ between versions and so are known only to C.

fn main() {
    println!("cargo::rerun-if-changed=src/bridge.c");
    #[cfg(feature = "mpi")]
    if let Err(cause) = bridge::build() {
        println!("cargo::error={cause}");
        println!(
            "cargo::error=the `mpi` feature needs MPI and MUMPS 5.5 or later; docs/clusters.md has the packages"
        );
    }
}

#[cfg(feature = "mpi")]
mod bridge {
    use std::process::Command;

    fn setting(name: &str, default: &str) -> String {
        println!("cargo::rerun-if-env-changed={name}");
        std::env::var(name).unwrap_or_else(|_| default.into())
    }

    pub(crate) fn build() -> Result<(), String> {
        let wrapper = setting("MPICC", "mpicc");
        let shown = Command::new(&wrapper).arg("-show").output();
        let shown = shown.map_err(|error| format!("cannot run `{wrapper}`: {error}"))?.stdout;
        let flags =
            format!("{} {}", setting("MUMPS_FLAGS", "-ldmumps"), String::from_utf8_lossy(&shown));
        let with =
            |prefix| flags.split_whitespace().filter_map(move |flag| flag.strip_prefix(prefix));
        let mut build = cc::Build::new();
        let compiled = build
            .compiler(&wrapper)
            .includes(with("-I"))
            .file("src/bridge.c")
            .try_compile("bridge");
        compiled.map_err(|error| format!("cannot compile against MUMPS: {error}"))?;
        with("-L").for_each(|folder| println!("cargo::rustc-link-search=native={folder}"));
        with("-l").for_each(|library| println!("cargo::rustc-link-lib={library}"));
        Ok(())
    }
}
