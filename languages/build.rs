//! Rebuilds the crate when a library is added, which the macro that embeds them cannot notice.

fn main() -> std::io::Result<()> {
    for entry in std::fs::read_dir(".")? {
        let libraries = entry?.path().join("libraries");
        if libraries.is_dir() {
            println!("cargo::rerun-if-changed={}", libraries.display());
        }
    }
    Ok(())
}
