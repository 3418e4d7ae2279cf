//! The libraries written in Scheme that ship in the binary: `libraries/a/b.sld` is `(a b)`.

use std::borrow::Cow;
use std::sync::LazyLock;

use boxwood_frontend::expand::BuiltInLibrary;
use rust_embed::Embed;

#[derive(Embed)]
#[folder = "libraries"]
struct Files;

pub static LIBRARIES: LazyLock<Vec<BuiltInLibrary>> = LazyLock::new(|| embedded_libraries::<Files>(&[]));

/// The `.sld` files of `Folder`, each named by `prefix` and then its path. Call it once: the names are leaked.
pub fn embedded_libraries<Folder: Embed>(prefix: &[&'static str]) -> Vec<BuiltInLibrary> {
    let library = |path: Cow<'static, str>| {
        let text = match Folder::get(&path)?.data {
            Cow::Borrowed(bytes) => bytes,
            Cow::Owned(bytes) => bytes.leak(),
        };
        let parts = path.into_owned().leak().strip_suffix(".sld")?.split('/');
        Some(BuiltInLibrary { name: prefix.iter().copied().chain(parts).collect::<Vec<_>>().leak(), text })
    };
    Folder::iter().filter_map(library).collect()
}
