//! How a text names its language.

use boxwood_frontend::languages::name_of;
use boxwood_frontend::source::SourceId;

#[test]
fn drrackets_settings_are_skipped() {
    let text = ";; a\n;; b\n#reader(lib \"htdp-advanced-reader.ss\" \"lang\")((modname a) (x #(#t ())))\n(f)";
    let (language, forms) = boxwood_languages::ALL.families().read(text, SourceId(0), None).unwrap();
    assert_eq!(name_of(&language), "htdp/asl");
    assert_eq!(Vec::from_iter(forms.iter().map(ToString::to_string)), ["(f)"]);
}

#[test]
fn an_unfinished_reader_line_is_no_header() {
    let read = boxwood_languages::ALL.families().read("#reader(lib \"a\")", SourceId(0), None);
    assert_eq!(read.err().unwrap().message, "unknown syntax `#reader`");
}
