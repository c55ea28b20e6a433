//! The crates depend only downward.

use std::process::Command;

use serde_json::Value;

const LAYERS: [&str; 6] =
    ["bolz-codes", "bolz-index", "bolz-fsg", "bolz-sssp", "bolz-format", "bolz-cli"];

#[test]
fn each_crate_depends_only_on_those_below_it() {
    let metadata = ["metadata", "--no-deps", "--offline", "--format-version", "1"];
    let output = Command::new(env!("CARGO")).args(metadata).output().unwrap();
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    let layer = |package: &Value| LAYERS.iter().position(|name| package["name"] == *name);
    let packages = metadata["packages"].as_array().unwrap();
    let published: Vec<_> =
        packages.iter().filter(|package| package["publish"].is_null()).collect();
    assert_eq!(published.len(), LAYERS.len());
    for package in published {
        let own = layer(package).expect("every published crate has a layer");
        let dependencies = package["dependencies"].as_array().unwrap();
        for dependency in dependencies.iter().filter(|dependency| dependency["path"].is_string()) {
            let is_below = layer(dependency).is_some_and(|other| other < own);
            assert!(is_below, "{} depends on {}", package["name"], dependency["name"]);
        }
    }
}
