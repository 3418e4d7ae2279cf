//! Racket's lexical syntax, with each result written in that of R7RS.

use boxwood_frontend::reader::read_dialect;
use boxwood_frontend::source::SourceId;
use boxwood_languages::racket::{DIALECT, EXACT_DIALECT};

fn reread(text: &str, exact_decimals: bool) -> String {
    match read_dialect(text, 0, SourceId(0), if exact_decimals { EXACT_DIALECT } else { DIALECT }) {
        Ok(data) => data.iter().map(ToString::to_string).collect::<Vec<_>>().join(" "),
        Err(error) => format!("{}: {}", error.span.offset, error.message),
    }
}

#[test]
fn reads_what_racket_adds() {
    for (text, expected) in [
        ("{a [b] #[1]} #true #F", "(a (b) #(1)) #t #f"),
        ("#:key #%app a|b c|d a\\ b |1|", "|#:key| |#%app| |ab cd| |a b| |1|"),
        ("#&1 #s(p 1) #hash([a . 1]) #rx\"a\"", "(|#&| 1) (|#s| p 1) (|#hash| (a . 1)) (|#rx| \"a\")"),
        (r"#\nul #\rubout #\u3bb #\101 #\x #\( #\a1", r"#\null #\delete #\λ #\A #\x #\( #\a 1"),
        ("\"\\x41\\101\\u3bb\\'\\\nb\" #\"a\\0\"", "\"AAλ'b\" #u8(97 0)"),
        ("(1 . < . 2) (a . b) #'a #;b #| c |# ; d", "(< 1 2) (a . b) (syntax a)"),
        ("{a)", "2: expected `}`, found `)`"),
        ("#\\spice", "0: bad character constant `#\\spice`"),
        ("\"\\q\"", "1: unknown escape sequence \\q in string"),
        ("#tru", "0: bad syntax `#tru`"),
    ] {
        assert_eq!(reread(text, false), expected);
    }
}

#[test]
fn decimals_may_be_exact() {
    assert_eq!(reread("0.1 #i0.5 1e2 +inf.0", true), "1/10 0.5 100 +inf.0");
    assert_eq!(reread("0.1", false), "0.1");
}
