//! Has the crate built again when a definition is added or changed.

fn main() {
    println!("cargo::rerun-if-changed=.");
}
