//! Records in each binary where SCIP is, so that it runs with no variable set.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // scip-sys asks for the same, but Cargo does not pass a dependency's linker arguments on.
    if let (Ok(folder), Ok(_)) = (env::var("DEP_SCIP_LIBDIR"), env::var("CARGO_CFG_UNIX")) {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
    }
}
