//! The crates depend only downward, and are released together.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

const LIBRARIES: [&str; 5] = ["bolz-codes", "bolz-index", "bolz-fsg", "bolz-sssp", "bolz-format"];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The command and the bindings stand side by side, on top of the libraries.
#[test]
fn each_crate_depends_only_on_those_below_it() {
    let metadata = ["metadata", "--no-deps", "--offline", "--format-version", "1"];
    let output = Command::new(env!("CARGO")).args(metadata).output().unwrap();
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    let layer =
        |package: &Value| LIBRARIES.iter().take_while(|name| package["name"] != **name).count();
    let is_in_crates = |package: &&Value| {
        Path::new(package["manifest_path"].as_str().unwrap()).starts_with(root().join("crates"))
    };
    let packages: Vec<_> =
        metadata["packages"].as_array().unwrap().iter().filter(is_in_crates).collect();
    assert!(packages.len() > LIBRARIES.len());
    for package in packages {
        let dependencies = package["dependencies"].as_array().unwrap();
        for dependency in dependencies.iter().filter(|dependency| dependency["path"].is_string()) {
            assert!(
                layer(dependency) < layer(package),
                "{} depends on {}",
                package["name"],
                dependency["name"]
            );
        }
    }
}

#[test]
fn the_npm_package_has_the_version_of_the_crates() {
    let package = fs::read(root().join("crates/bolz-wasm/package.json")).unwrap();
    assert_eq!(
        serde_json::from_slice::<Value>(&package).unwrap()["version"],
        env!("CARGO_PKG_VERSION")
    );
}
