//! The compiler at run time. These only make procedures; Scheme code then calls them.

use std::path::PathBuf;

use boxwood_frontend::compiler::Text;
use boxwood_frontend::expand::EnvironmentId;
use boxwood_frontend::primitive::Primitive;

use super::arguments::{list_items, size};
use super::system::permit;
use super::{Table, to_datum};
use crate::context::Context;
use crate::fault::{Fault, Result};
use crate::value::Value;

pub const TABLE: Table = &[
    (Primitive::Environment, new_environment),
    (Primitive::InteractionEnvironment, |context, _| {
        let environment = context.compiler.expander.interaction_environment(&mut context.compiler.tables)?;
        Ok(context.heap.native(environment))
    }),
    (Primitive::Compile, compile),
    (Primitive::CompileFile, compile_file),
    (Primitive::CompilePostponed, |context, arguments| {
        let compiler = &mut context.compiler;
        let program = compiler.expander.expand_postponed(&mut compiler.tables, size(arguments[0])?)?;
        context.load(program)
    }),
];

fn environment(value: Value, who: &str) -> Result<EnvironmentId> {
    value.as_native().copied().ok_or_else(|| Fault::wrong_type("an environment", value).in_operation(who))
}

fn new_environment(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let sets = list_items(context, arguments[0])?.into_iter();
    let sets = sets.map(|set| to_datum::from_value(&context.heap, set)).collect();
    let environment = context.compiler.expander.environment(&mut context.compiler.tables, sets)?;
    Ok(context.heap.native(environment))
}

fn compile(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let environment = environment(arguments[1], "eval")?;
    let form = to_datum::from_value(&context.heap, arguments[0]);
    let program =
        context.compiler.expander.expand_in(&mut context.compiler.tables, vec![form], environment, None)?;
    context.load(program)
}

fn compile_file(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let path = arguments[0]
        .as_string()
        .ok_or_else(|| Fault::wrong_type("a string", arguments[0]).in_operation("load"))?;
    permit(context.system.permissions.load, "load files").map_err(|fault| fault.in_operation("load"))?;
    let environment = environment(arguments[1], "load")?;
    let path = PathBuf::from(path.to_text());
    let beside_program = context.compiler.expander.program_folder.as_deref().map(|folder| folder.join(&path));
    let path = beside_program.filter(|beside| !path.exists() && beside.exists()).unwrap_or(path);
    let program = context.compiler.expand(Text::load(&path)?, Some(environment))?;
    context.load(program)
}
