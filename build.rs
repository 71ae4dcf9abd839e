//! Compiles the cxx glue and, for the command line, the ns-3 module and the scenario runner.

const CORE_BRIDGE: &str = "rust/bridge/mod.rs";

fn main() {
    println!("cargo::rerun-if-changed={CORE_BRIDGE}");
    println!("cargo::rerun-if-changed=cpp/wsn-abi.h");
    #[cfg(feature = "cli")]
    with_ns3::build();
    #[cfg(not(feature = "cli"))]
    cxx_build::bridge(CORE_BRIDGE).std("c++17").include("cpp").compile("wsn-bridge");
}

#[cfg(feature = "cli")]
mod with_ns3 {
    use std::path::{Path, PathBuf};
    use std::process::{Command, exit};

    const RUNNER_BRIDGE: &str = "rust/sim/mod.rs";
    const FINDER: &str = "scripts/find_ns3.py";
    /// These, and every folder within them, hold C++.
    const ROOTS: [&str; 3] = ["ns3-module/model", "ns3-module/helper", "cpp"];

    /// The finder's `key=value` lines.
    fn find_ns3() -> String {
        match Command::new("python3").arg(FINDER).output() {
            Ok(output) if output.status.success() => {
                for line in String::from_utf8_lossy(&output.stderr).lines() {
                    println!("cargo::warning={line}");
                }
                return String::from_utf8_lossy(&output.stdout).into_owned();
            }
            Ok(output) => eprint!("{}", String::from_utf8_lossy(&output.stderr)),
            Err(error) => eprintln!(
                "error: cannot run python3, which finds ns-3: {error}. Install Python 3 with pip."
            ),
        }
        exit(1)
    }

    fn entries(folder: &Path) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(folder).expect("the C++ is part of the crate");
        let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
        paths.sort();
        paths
    }

    /// A folder and all those within it.
    fn folders(root: PathBuf) -> Vec<PathBuf> {
        let within = entries(&root).into_iter().filter(|path| path.is_dir()).flat_map(folders);
        std::iter::once(root).chain(within).collect()
    }

    fn sources(folders: &[PathBuf]) -> Vec<PathBuf> {
        let paths = folders.iter().flat_map(|folder| entries(folder));
        paths.filter(|path| path.extension().is_some_and(|extension| extension == "cc")).collect()
    }

    pub fn build() {
        let ns3 = find_ns3();
        let values = |key: &'static str| {
            ns3.lines().filter_map(move |line| line.strip_prefix(key)?.strip_prefix('='))
        };

        let mut build = cxx_build::bridges([super::CORE_BRIDGE, RUNNER_BRIDGE]);
        values("cflag").for_each(|flag| _ = build.flag(flag));
        values("version")
            .for_each(|version| _ = build.define("WSN_NS3_VERSION", &*format!("\"{version}\"")));
        values("version")
            .for_each(|version| println!("cargo::rustc-env=WSN_NS3_VERSION={version}"));
        // Optimised in every profile, since the tests run real simulations. Linked whole, since
        // the linker would drop a class that only its TypeId names.
        let folders: Vec<_> = ROOTS.iter().flat_map(|root| folders(root.into())).collect();
        build.includes(&folders).files(sources(&folders)).opt_level(2).debug(false);
        build.link_lib_modifier("+whole-archive").compile("wsn-module");

        values("libdir").for_each(|folder| println!("cargo::rustc-link-search=native={folder}"));
        values("core").for_each(|library| println!("cargo::rerun-if-changed={library}"));
        values("library").for_each(|name| println!("cargo::rustc-link-lib=dylib={name}"));
        values("link").for_each(|flag| println!("cargo::rustc-link-arg={flag}"));
        for path in ROOTS.iter().chain(&[RUNNER_BRIDGE, FINDER]) {
            println!("cargo::rerun-if-changed={path}");
        }
        println!("cargo::rerun-if-env-changed=NS3_PREFIX");
    }
}
