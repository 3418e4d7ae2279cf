//! Racket's text for values that show no other value inside them.

use std::fmt::{self, Write};

use boxwood_frontend::number::{Number, Real};
use boxwood_runtime::extension::{Closure, Context, InputPort, Kind, OPAQUE, OutputPort, Value, to_number};
use icu_properties::CodePointMapData;
use icu_properties::props::{GeneralCategory, GeneralCategoryGroup};

use super::structs::{StructType, Style, field, name_of};

const CHARACTER_NAMES: [(char, &str); 9] = [
    ('\0', "nul"),
    ('\x08', "backspace"),
    ('\t', "tab"),
    ('\n', "newline"),
    ('\x0b', "vtab"),
    ('\x0c', "page"),
    ('\r', "return"),
    (' ', "space"),
    ('\x7f', "rubout"),
];

/// The name of an anonymous procedure keeps this many characters of a longer path.
const PATH_END: usize = 19;

pub fn write_atom(out: &mut String, context: &Context, value: Value, is_display: bool) -> fmt::Result {
    if let Some(number) = to_number(value) {
        write_number(out, &number)
    } else if let Some(string) = value.as_string() {
        if is_display { out.write_str(&string.to_text()) } else { write_string(out, &string.to_text()) }
    } else if let Some(symbol) = value.as_symbol() {
        if is_display { out.write_str(symbol.name()) } else { write_symbol(out, symbol.name()) }
    } else if let Some(character) = value.as_char() {
        if is_display { out.write_char(character) } else { write_character(out, character) }
    } else if let Some(bytes) = value.as_bytevector().map(|bytes| bytes.to_vec()) {
        if is_display { out.write_str(&String::from_utf8_lossy(&bytes)) } else { write_bytes(out, &bytes) }
    } else if let Some(closure) = value.as_closure() {
        match procedure_name(context, closure) {
            Some(name) => write!(out, "#<procedure:{name}>"),
            None => out.write_str("#<procedure>"),
        }
    } else if StructType::of(value).is_some_and(|own| own.style() == Style::Regexp) {
        out.push_str(if field(value, "is-perl") == Some(Value::TRUE) { "#px" } else { "#rx" });
        write_atom(out, context, field(value, "source").unwrap_or(Value::FALSE), false)
    } else if let Some(record_type) = value.record_type() {
        let name = name_of(record_type.get(0));
        let is_struct = StructType::of(value).is_some();
        write!(out, "#<{}>", if is_struct { &name } else { name.trim_start_matches(OPAQUE) })
    } else if let Some(record_type) = value.as_object(Kind::RecordType) {
        write!(out, "#<struct-type:{}>", name_of(record_type.get(0)))
    } else {
        out.write_str(match value {
            Value::NIL => "()",
            Value::TRUE => "#t",
            Value::FALSE => "#f",
            Value::EOF => "#<eof>",
            Value::UNSPECIFIED => "#<void>",
            _ if value.is(Kind::WeakBox) => "#<weak-box>",
            _ if value.is(Kind::Ephemeron) => "#<ephemeron>",
            _ if value.as_native::<InputPort>().is_some() => "#<input-port>",
            _ if value.as_native::<OutputPort>().is_some() => "#<output-port>",
            _ => "#<object>",
        })
    }
}

/// Its own name, or else its place.
fn procedure_name(context: &Context, closure: Closure) -> Option<String> {
    let (template, sources) = (closure.template(), &context.compiler.tables.sources);
    if let Some(name) = template.name() {
        return Some(
            if template.role == boxwood_runtime::extension::Role::Parameter {
                "parameter-procedure"
            } else {
                name
            }
            .into(),
        );
    }
    let place = sources.locate(template.span).filter(|_| sources.is_users(template.span))?;
    // The working folder is not for a sandboxed program to know.
    let absolute = std::path::absolute(&place.file).ok().filter(|_| context.system.permissions.files);
    let path = Vec::from_iter(absolute.unwrap_or(place.file.into()).display().to_string().chars());
    let cut = path.len().saturating_sub(PATH_END);
    let (dots, path) = (if cut > 0 { "..." } else { "" }, String::from_iter(&path[cut..]));
    Some(format!("{dots}{path}:{}:{}", place.line, place.column - 1))
}

fn write_number(out: &mut String, number: &Number) -> fmt::Result {
    let (real, imaginary) = match number {
        Number::Real(real) => return write_real(out, real),
        Number::Complex(parts) => &**parts,
    };
    write_real(out, real)?;
    let start = out.len();
    write_real(out, imaginary)?;
    if !out[start..].starts_with(['+', '-']) {
        out.insert(start, '+');
    }
    out.write_char('i')
}

/// A float has an exponent if it is below 0.0001, or from 1e14 on and would need over three padding zeros.
pub fn write_real(out: &mut String, real: &Real) -> fmt::Result {
    let float = match real {
        Real::Float(float) if float.is_finite() => *float,
        _ => return write!(out, "{real}"),
    };
    let scientific = format!("{float:e}");
    let (mantissa, exponent) = scientific.split_once('e').ok_or(fmt::Error)?;
    let exponent: i32 = exponent.parse().map_err(|_| fmt::Error)?;
    let padding = exponent + 1 - mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
    if exponent < -4 || (exponent >= 14 && padding > 3) {
        write!(out, "{mantissa}e{exponent:+}")
    } else {
        write!(out, "{float}{}", if float.fract() == 0.0 { ".0" } else { "" })
    }
}

fn is_graphic(character: char) -> bool {
    let category = CodePointMapData::<GeneralCategory>::new().get(character);
    !GeneralCategoryGroup::Other.union(GeneralCategoryGroup::Separator).contains(category)
}

fn write_code_point(out: &mut String, character: char) -> fmt::Result {
    match character as u32 {
        code @ ..=0xffff => write!(out, "\\u{code:04X}"),
        code => write!(out, "\\U{code:08X}"),
    }
}

fn write_character(out: &mut String, character: char) -> fmt::Result {
    match CHARACTER_NAMES.iter().find(|&&(named, _)| named == character) {
        Some((_, name)) => write!(out, "#\\{name}"),
        None if is_graphic(character) => write!(out, "#\\{character}"),
        None => out.write_char('#').and_then(|()| write_code_point(out, character)),
    }
}

/// The letter that stands for `character` after a backslash.
fn escape(character: char) -> Option<char> {
    "\x07\x08\t\n\x0b\x0c\r\x1b\"\\".find(character).map(|index| b"abtnvfre\"\\"[index].into())
}

fn write_string(out: &mut String, text: &str) -> fmt::Result {
    out.push('"');
    for character in text.chars() {
        match escape(character) {
            Some(letter) => out.extend(['\\', letter]),
            None if is_graphic(character) || matches!(character, ' ' | '\u{a0}') => out.push(character),
            None => write_code_point(out, character)?,
        }
    }
    out.write_char('"')
}

fn write_bytes(out: &mut String, bytes: &[u8]) -> fmt::Result {
    out.push_str("#\"");
    for (index, &byte) in bytes.iter().enumerate() {
        match escape(byte.into()) {
            Some(letter) => out.extend(['\\', letter]),
            None if matches!(byte, b' '..=b'~') => out.push(byte.into()),
            None if matches!(bytes.get(index + 1), Some(b'0'..=b'7')) => write!(out, "\\{byte:03o}")?,
            None => write!(out, "\\{byte:o}")?,
        }
    }
    out.write_char('"')
}

pub fn write_symbol(out: &mut String, name: &str) -> fmt::Result {
    let is_special = |character: char| character.is_whitespace() || "()[]{}\",'`;|\\".contains(character);
    let starts_badly = name.starts_with('#') && !name.starts_with("#%") && !name.starts_with("#:");
    if name.contains('|') {
        for (index, character) in name.char_indices() {
            out.extend((is_special(character) || (index == 0 && starts_badly)).then_some('\\'));
            out.push(character);
        }
        Ok(())
    } else if matches!(name, "" | ".")
        || starts_badly
        || name.contains(is_special)
        || Number::parse(name, 10).is_some()
    {
        write!(out, "|{name}|")
    } else {
        out.write_str(name)
    }
}
