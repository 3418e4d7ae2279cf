//! What a program can ask of the collector: a collection, statistics, a census and weak references.

use std::time::Duration;

use boxwood_frontend::primitive::Primitive;

use super::Table;
use crate::context::Context;
use crate::fault::{Fault, Result};
use crate::layout::Kind;
use crate::value::{Object, Pair, Value};

pub const TABLE: Table = &[
    (Primitive::RequestCollection, |context, _| {
        context.heap.request_full_collection();
        Ok(Value::UNSPECIFIED)
    }),
    (Primitive::GcStatistics, statistics),
    (Primitive::IsWeakBox, |_, arguments| Ok(arguments[0].is(Kind::WeakBox).into())),
    (Primitive::MakeWeakBox, |context, arguments| Ok(context.heap.weak_box(arguments[0]))),
    (Primitive::WeakBoxValue, |_, arguments| {
        let parts = arguments[0]
            .as_weak(Kind::WeakBox)
            .ok_or_else(|| Fault::wrong_type("a weak box", arguments[0]))?;
        Ok(parts.map(|[value, _]| value).or(arguments.get(1).copied()).unwrap_or(Value::FALSE))
    }),
    (Primitive::IsEphemeron, |_, arguments| Ok(arguments[0].is(Kind::Ephemeron).into())),
    (Primitive::MakeEphemeron, |context, arguments| Ok(context.heap.ephemeron(arguments[0], arguments[1]))),
    (Primitive::EphemeronKey, |_, arguments| {
        Ok(ephemeron(arguments[0])?.map_or(arguments[1], |[key, _]| key))
    }),
    (Primitive::EphemeronDatum, |_, arguments| {
        Ok(ephemeron(arguments[0])?.map_or(arguments[1], |[_, datum]| datum))
    }),
    (Primitive::BrokenReferences, |context, _| Ok(Value::index(context.heap.broken_references()))),
    (Primitive::KeepAlive, |_, _| Ok(Value::UNSPECIFIED)),
    (Primitive::Guard, |context, arguments| {
        context.heap.guard(arguments[0], arguments[1], queue(arguments[2])?);
        Ok(Value::UNSPECIFIED)
    }),
    (Primitive::TakeGuarded, |context, arguments| {
        let queue = queue(arguments[0])?;
        let first = queue.get(0).as_pair().inspect(|first| queue.set(&context.heap, 0, first.cdr()));
        Ok(first.map_or(Value::FALSE, Pair::car))
    }),
    (Primitive::RequestCensus, |context, _| {
        context.heap.request_census();
        Ok(Value::UNSPECIFIED)
    }),
    (Primitive::TakeCensus, census),
];

fn ephemeron(value: Value) -> Result<Option<[Value; 2]>> {
    value.as_weak(Kind::Ephemeron).ok_or_else(|| Fault::wrong_type("an ephemeron", value))
}

fn queue(value: Value) -> Result<Object> {
    value.as_object(Kind::Box).ok_or_else(|| Fault::wrong_type("a box", value))
}

fn census(context: &mut Context, _: &[Value]) -> Result<Value> {
    let heap = &context.heap;
    let rows = heap.take_census().into_iter().map(|population| {
        heap.list(&[
            heap.symbol(&population.name),
            Value::index(population.objects),
            Value::index(population.bytes),
        ])
    });
    Ok(heap.list(&rows.collect::<Vec<_>>()))
}

fn statistics(context: &mut Context, _: &[Value]) -> Result<Value> {
    let (heap, statistics) = (&context.heap, context.heap.statistics());
    let count = |count: u64| Value::fixnum(count as i64);
    let seconds = |duration: Duration| heap.float(duration.as_secs_f64());
    let entries = [
        ("minor-collections", count(statistics.minor_collections)),
        ("major-collections", count(statistics.major_collections)),
        ("bytes-allocated", count(statistics.allocated_bytes)),
        ("bytes-promoted", count(statistics.promoted_bytes)),
        ("bytes-in-use", count(statistics.used_bytes)),
        ("total-pause", seconds(statistics.total_pause)),
        ("median-pause", seconds(statistics.median_pause)),
        ("99th-percentile-pause", seconds(statistics.percentile_99_pause)),
        ("longest-pause", seconds(statistics.longest_pause)),
    ];
    Ok(heap.list(&entries.map(|(name, value)| heap.cons(heap.symbol(name), value))))
}
