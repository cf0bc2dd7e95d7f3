pub mod cages;
#[cfg(target_os = "linux")]
pub mod desktop;
pub mod devices;
pub mod distance;
pub mod exercise;
pub mod gltf_file;
pub mod measure;
pub mod mutation;
pub mod probe;
pub mod program;
pub mod shapes;
pub mod stage;

use proptest::test_runner::{Config, RngSeed};

/// Property tests draw the same cases on every run. `PROPTEST_CASES` asks for more.
pub fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |text| text.parse().unwrap());
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1975),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}
