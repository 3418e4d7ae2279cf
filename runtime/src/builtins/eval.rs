//! The compiler at run time. These only make procedures; Scheme code then calls them.

use std::any::Any;
use std::path::PathBuf;
use std::rc::Rc;

use boxwood_frontend::compiler::Text;
use boxwood_frontend::expand::EnvironmentId;
use boxwood_frontend::primitive::Primitive;

use super::arguments::list_items;
use super::system::permit;
use super::{Table, to_datum};
use crate::context::Context;
use crate::environment::Environment;
use crate::fault::{Fault, Result};
use crate::value::Value;

pub const TABLE: Table = &[
    (Primitive::Environment, new_environment),
    (Primitive::InteractionEnvironment, |context, _| {
        let id = context.compiler.expander.interaction_environment(&mut context.compiler.tables)?;
        Ok(context.heap.native(Environment { id, _hold: None }))
    }),
    (Primitive::Compile, compile),
    (Primitive::CompileFile, compile_file),
    (Primitive::CompilePostponed, compile_postponed),
];

fn environment(value: Value, who: &str) -> Result<EnvironmentId> {
    let id = value.as_native::<Environment>().map(|environment| environment.id);
    id.ok_or_else(|| Fault::wrong_type("an environment", value).in_operation(who))
}

fn new_environment(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let sets = list_items(context, arguments[0])?.into_iter();
    let sets = sets.map(|set| to_datum::from_value(&context.heap, set)).collect();
    let id = context.compiler.expander.environment(&mut context.compiler.tables, sets)?;
    let (hold, mut bytes) = (context.compiler.expander.hold_environment(id), context.heap.external_bytes());
    bytes.set(hold.bytes)?;
    Ok(context.heap.native(Environment { id, _hold: Some((hold, bytes)) }))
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

fn compile_postponed(context: &mut Context, arguments: &[Value]) -> Result<Value> {
    let postponed = arguments[0].as_native::<Rc<dyn Any>>().and_then(|held| held.downcast_ref());
    let postponed = postponed.ok_or_else(|| Fault::wrong_type("postponed forms", arguments[0]))?;
    let program = context.compiler.expander.expand_postponed(&mut context.compiler.tables, postponed)?;
    context.load(program)
}
