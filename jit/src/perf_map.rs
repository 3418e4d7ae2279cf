//! Tells Linux `perf` the names of native procedures, through the file in which it looks for them.

use std::fs::{self, File};
use std::io::Write;
use std::sync::LazyLock;

/// One for the process. A file that an earlier process of this number left is replaced, never followed.
static MAP: LazyLock<Option<File>> = LazyLock::new(|| {
    let path = format!("/tmp/perf-{}.map", std::process::id());
    let _ = fs::remove_file(&path);
    File::options().append(true).create_new(true).open(path).ok()
});

/// `name` is one line. If the file cannot be written, `perf` shows addresses, as it would have anyway.
pub fn add(address: usize, size: usize, name: &str) {
    if let Some(mut map) = MAP.as_ref() {
        let _ = map.write_all(format!("{address:x} {size:x} {name}\n").as_bytes());
    }
}
