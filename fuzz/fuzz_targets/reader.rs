//! Any bytes are read or refused, and what is read comes back the same from its written form.

#![no_main]

use boxwood_frontend::datum::{Datum, DatumKind};
use boxwood_frontend::number::{Number, Real};
use boxwood_frontend::reader::{decode, read_dialect, read_source};
use boxwood_frontend::source::Sources;
use libfuzzer_sys::{Corpus, fuzz_target};

/// Only a number such as `#e1e99999` is written longer, and variations on it would take all the time.
const LONGEST_KEPT: usize = 8 << 10;

fuzz_target!(|bytes: &[u8]| -> Corpus {
    let Ok(text) = decode(bytes.to_vec()) else { return Corpus::Keep };
    let mut sources = Sources::default();
    let source = sources.add("input", text);
    if let Err(error) =
        read_dialect(sources.text(source), 0, source, boxwood_languages::racket::DIALECT)
    {
        assert!(sources.locate(error.span).is_some(), "{error:?} has no place");
    }
    let data = match read_source(sources.text(source), source, false) {
        Ok(data) => data,
        Err(error) => {
            assert!(sources.locate(error.span).is_some(), "{error:?} has no place");
            return Corpus::Keep;
        }
    };
    for datum in data {
        let written = datum.to_string();
        if written.len() > LONGEST_KEPT {
            return Corpus::Reject;
        }
        let again =
            read_source(&written, source, false).unwrap_or_else(|error| panic!("{written}: {error:?}"));
        assert!(all_same(std::slice::from_ref(&datum), &again), "{written} is read back as {again:?}");
    }
    Corpus::Keep
});

fn all_same(left: &[Datum], right: &[Datum]) -> bool {
    left.len() == right.len() && left.iter().zip(right).all(|(left, right)| same(left, right))
}

fn same(left: &Datum, right: &Datum) -> bool {
    use DatumKind::*;
    match (&left.kind, &right.kind) {
        (Nil, Nil) => true,
        (Boolean(left), Boolean(right)) => left == right,
        (Number(left), Number(right)) => same_number(left, right),
        (Char(left), Char(right)) => left == right,
        (String(left), String(right)) => left == right,
        (Symbol(left), Symbol(right)) => left == right,
        (Bytevector(left), Bytevector(right)) => left == right,
        (List(left, None), List(right, None)) | (Vector(left), Vector(right)) => all_same(left, right),
        (List(left, Some(left_tail)), List(right, Some(right_tail))) => {
            all_same(left, right) && same(left_tail, right_tail)
        }
        (Labelled(left_label, left), Labelled(right_label, right)) => {
            left_label == right_label && same(left, right)
        }
        (Reference(left), Reference(right)) => left == right,
        _ => false,
    }
}

/// As `eqv?`: the zeros differ, and NaN is itself.
fn same_number(left: &Number, right: &Number) -> bool {
    let same_real = |left: &Real, right: &Real| match (left, right) {
        (Real::Float(left), Real::Float(right)) => {
            left.to_bits() == right.to_bits() || left.is_nan() && right.is_nan()
        }
        _ => left == right,
    };
    match (left, right) {
        (Number::Real(left), Number::Real(right)) => same_real(left, right),
        (Number::Complex(left), Number::Complex(right)) => {
            same_real(&left.0, &right.0) && same_real(&left.1, &right.1)
        }
        _ => false,
    }
}
