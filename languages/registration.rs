//! How a language hands its builtins and its libraries to the runtime, and gets at raw values.

use boxwood_runtime::extension::{Trusted, Value};
use boxwood_runtime::inspection;

/// Lets the runtime call `code`, which must be of this crate, with raw values.
#[allow(unsafe_code)]
pub(crate) const fn trusted<T>(code: T) -> Trusted<T> {
    // SAFETY: this crate keeps values only in the locals of the call that got them: none is in a static, a
    // thread-local or a native object. It never collects, and the one field that it
    // changes, a struct type's flag, holds a boolean before and after.
    unsafe { Trusted::new(code) }
}

/// Lets a language look into a value of one of its own types, for a tool.
#[allow(unsafe_code)]
pub(crate) fn for_reading(value: inspection::Value) -> Value {
    // SAFETY: the callers only read, and all that they give back to the tool is read-only again.
    unsafe { value.into_raw() }
}

/// A table of primitives for `Family::primitives`, each as `"name" (argument types) -> result, purity, builtin;`.
macro_rules! primitives {
    ($($name:literal ($($required:ident)*) -> $result:ident, $purity:ident, $builtin:expr;)*) => {{
        use boxwood_frontend::primitive::{LanguagePrimitive, Library, Purity, Signature, Type};
        static TABLE: &[LanguagePrimitive] = &[$(LanguagePrimitive {
            signature: Signature {
                name: $name,
                library: Library::Internal,
                required: &[$(Type::$required),*],
                optional: &[],
                rest: None,
                result: Type::$result,
                purity: Purity::$purity,
            },
            builtin: &$crate::registration::trusted::<boxwood_runtime::extension::Builtin>($builtin),
        },)*];
        TABLE
    }};
}

/// The libraries for `Family::libraries`: `name.sld` in `$folder` is `(boxwood $language name)`.
macro_rules! libraries {
    ($language:literal, $folder:literal) => {{
        #[derive(rust_embed::Embed)]
        #[folder = $folder]
        struct Files;
        static LIBRARIES: std::sync::LazyLock<Vec<boxwood_frontend::expand::BuiltInLibrary>> =
            std::sync::LazyLock::new(|| {
                boxwood_runtime::extension::embedded_libraries::<Files>(&["boxwood", $language])
            });
        &LIBRARIES
    }};
}

pub(crate) use {libraries, primitives};
