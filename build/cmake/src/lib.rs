//! Compiles HiGHS in a few large units, which takes a third of the time: each of its files includes the same heavy headers.
//!
//! `highs-sys` has no setting for that, and `cargo install` reads no configuration from a repository. It does honour the
//! `[patch]` of a workspace, so this crate stands in for `cmake`, with the calls that the build script of `highs-sys` makes.
//! CMake itself reads `CXX`, `CXXFLAGS`, `CMAKE_GENERATOR` and `CMAKE_TOOLCHAIN_FILE`.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

/// How to build one CMake project.
pub struct Config {
    source: PathBuf,
    profile: String,
    arguments: Vec<String>,
    c_flags: String,
    cxx_flags: String,
}

impl Config {
    /// The project in a folder of the crate that is being built.
    pub fn new(source: impl AsRef<Path>) -> Self {
        // A section per function lets the linker drop what is never called.
        let flags = if is_msvc() { "" } else { "-w -ffunction-sections -fdata-sections" };
        Self {
            source: source.as_ref().to_owned(),
            profile: "Release".into(),
            arguments: Vec::new(),
            c_flags: flags.into(),
            cxx_flags: flags.into(),
        }
    }

    /// Sets a variable of the project.
    pub fn define(&mut self, name: &str, value: &str) -> &mut Self {
        self.arguments.push(format!("-D{name}={value}"));
        self
    }

    /// Chooses the build system.
    pub fn generator(&mut self, name: &str) -> &mut Self {
        self.arguments.push(format!("-G{name}"));
        self
    }

    /// Chooses the build type.
    pub fn profile(&mut self, name: &str) -> &mut Self {
        self.profile = name.into();
        self
    }

    /// Adds a flag for the C compiler.
    pub fn cflag(&mut self, flag: &str) -> &mut Self {
        self.c_flags = format!("{} {flag}", self.c_flags);
        self
    }

    /// Adds a flag for the C++ compiler.
    pub fn cxxflag(&mut self, flag: &str) -> &mut Self {
        self.cxx_flags = format!("{} {flag}", self.cxx_flags);
        self
    }

    /// Drops the flags that are set so far.
    pub fn no_default_flags(&mut self, none: bool) -> &mut Self {
        if none {
            self.c_flags.clear();
            self.cxx_flags.clear();
        }
        self
    }

    /// Builds the project, and returns the folder in which it is installed.
    pub fn build(&mut self) -> PathBuf {
        let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR for a build script"));
        let folder = out.join("build");
        let with_users = |ours: &str, variable: &str| format!("{ours} {}", env::var(variable).unwrap_or_default());
        run(Command::new("cmake")
            .arg("-S")
            .arg(&self.source)
            .arg("-B")
            .arg(&folder)
            .env("CFLAGS", with_users(&self.c_flags, "CFLAGS"))
            .env("CXXFLAGS", with_users(&self.cxx_flags, "CXXFLAGS"))
            .arg(format!("-DCMAKE_INSTALL_PREFIX={}", out.display()))
            .arg(format!("-DCMAKE_BUILD_TYPE={}", self.profile))
            .args(["-DCMAKE_POSITION_INDEPENDENT_CODE=ON", "-DBUILD_TESTING=OFF"])
            .args(["-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_UNITY_BUILD_BATCH_SIZE=24"])
            .args((!is_msvc()).then_some("-DCMAKE_CXX_FLAGS_RELEASE=-O2 -DNDEBUG"))
            .args(&self.arguments));
        let jobs = env::var("NUM_JOBS").unwrap_or_else(|_| "1".into());
        run(Command::new("cmake").arg("--build").arg(&folder).args([
            "--target",
            "install",
            "--config",
            &self.profile,
            "--parallel",
            &jobs,
        ]));
        out
    }
}

fn is_msvc() -> bool {
    env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|name| name == "msvc")
}

fn run(command: &mut Command) {
    let status = command.status().unwrap_or_else(|error| panic!("HiGHS needs cmake, which cannot be run: {error}"));
    assert!(status.success(), "{command:?} failed: {status}");
}
