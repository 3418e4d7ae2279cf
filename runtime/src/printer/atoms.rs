//! The text of values that show no other value inside them.

use std::cell::Cell;
use std::fmt::{self, Write};
use std::ops::Range;

use boxwood_frontend::reader::{show_symbol, write_char, write_escaped, write_symbol};

use super::{Style, graph};
use crate::environment::Environment;
use crate::heap::HostValue;
use crate::layout::Kind;
use crate::number::to_number;
use crate::ports::{InputPort, OutputPort};
use crate::value::Value;

/// In a message, an integer of more words than this is not worth converting to decimal.
const GREATEST_DESCRIBED_WORDS: usize = 256;

/// Anything but a string or a bytevector.
///
/// With `limit`, the work is bounded, and the text is right only in its first `limit` characters.
pub fn write_atom(out: &mut String, value: Value, style: Style, limit: Option<usize>) -> fmt::Result {
    let shown = limit.unwrap_or(usize::MAX);
    let plain = style == Style::Display;
    if let Some(integer) = value.as_fixnum() {
        out.write_str(itoa::Buffer::new().format(integer))
    } else if let Some(symbol) = value.as_symbol() {
        let name = &symbol.name()[..symbol.name().floor_char_boundary(shown.saturating_mul(4))];
        match limit {
            _ if plain => out.write_str(name),
            Some(_) => show_symbol(out, name),
            None => write_symbol(out, name),
        }
    } else if let Some(character) = value.as_char() {
        if plain { out.write_char(character) } else { write_char(out, character) }
    } else if limit.is_some() && greatest_words(value) > GREATEST_DESCRIBED_WORDS {
        let digits = greatest_words(value) as f64 * f64::from(u64::BITS) * std::f64::consts::LOG10_2;
        write!(out, "#<number of about {} digits>", (digits / 100.0).round() * 100.0)
    } else if let Some(number) = to_number(value) {
        write!(out, "{number}")
    } else {
        write_other(out, value)
    }
}

/// Some of the characters of a string, without the quotes around them.
pub fn write_chars(out: &mut String, chars: &[Cell<char>], style: Style) {
    let chars = chars.iter().map(Cell::get);
    if style == Style::Display {
        out.extend(chars);
    } else {
        write_escaped(out, '"', chars).expect("writing to a string succeeds");
    }
}

/// The bytes of a bytevector that are in `part`.
pub fn write_bytes(out: &mut String, bytes: &[Cell<u8>], part: Range<usize>) {
    for index in part {
        out.push_str(if index == 0 { "" } else { " " });
        out.push_str(itoa::Buffer::new().format(bytes[index].get()));
    }
}

/// The size of the largest bignum in a number.
fn greatest_words(value: Value) -> usize {
    match value.kind() {
        Some(Kind::Ratio | Kind::Complex) => {
            greatest_words(graph::field(value, 0)).max(greatest_words(graph::field(value, 1)))
        }
        _ => value.as_bignum().map_or(0, |(_, words)| words.len()),
    }
}

fn write_other(out: &mut String, value: Value) -> fmt::Result {
    if let Some(closure) = value.as_closure() {
        match closure.template().name() {
            Some(name) => write!(out, "#<procedure {name}>"),
            None => out.write_str("#<procedure>"),
        }
    } else if value.is(Kind::RecordType) {
        out.push_str("#<record-type ");
        write_type_name(out, value);
        out.write_char('>')
    } else if let Some(port) = value.as_native::<InputPort>() {
        write!(out, "#<{}-input-port>", port.mode().name())
    } else if let Some(port) = value.as_native::<OutputPort>() {
        write!(out, "#<{}-output-port>", port.mode().name())
    } else if let Some(held) = value.as_native::<HostValue>() {
        write!(out, "#<{}>", held.type_name)
    } else {
        out.write_str(match value {
            Value::NIL => "()",
            Value::TRUE => "#t",
            Value::FALSE => "#f",
            Value::EOF => "#<eof>",
            Value::UNSPECIFIED => "#<unspecified>",
            _ if value.is(Kind::WeakBox) => "#<weak-box>",
            _ if value.is(Kind::Ephemeron) => "#<ephemeron>",
            _ if value.as_native::<Environment>().is_some() => "#<environment>",
            _ => "#<object>",
        })
    }
}

/// Starts the name of a record type whose fields are not printed. Those of a hash table hold addresses.
pub const OPAQUE: char = '%';

pub fn is_opaque(record: Value) -> bool {
    record
        .record_type()
        .and_then(|fields| fields.get(0).as_symbol())
        .is_some_and(|name| name.name().starts_with(OPAQUE))
}

pub fn write_type_name(out: &mut String, record_type: Value) {
    let symbol = record_type.as_object(Kind::RecordType).and_then(|fields| fields.get(0).as_symbol());
    out.push_str(symbol.as_ref().map_or("record", |symbol| plain_name(symbol.name())));
}

/// A record type's name without its decoration: `<point>` and `%point` are called `point`.
pub fn plain_name(name: &str) -> &str {
    let name = name.trim_start_matches(OPAQUE);
    name.strip_prefix('<').and_then(|inner| inner.strip_suffix('>')).unwrap_or(name)
}
