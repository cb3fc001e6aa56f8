//! The catalog is embedded, so a new file in it must rebuild the library.

fn main() {
    println!("cargo::rerun-if-changed=calculus");
}
