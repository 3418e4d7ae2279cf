//! What `--emit` and a REPL need of the machine besides evaluation.
//!
//! The machine never lends out its compiler, nor takes a tree from outside: code is trusted to be what the
//! expander made of some text.

use boxwood_frontend::compiler::{Compiler, Text};
use boxwood_frontend::datum::{Datum, DatumKind};
use boxwood_frontend::expand::Preview;
use boxwood_frontend::ir::{self, Global, Program};
use boxwood_frontend::reader::{Dialect, read_dialect};
use boxwood_frontend::source::{SourceError, Span};
use boxwood_frontend::{bytecode, passes};

use super::Machine;
use crate::code::Template;
use crate::error::Error;
use crate::fault::Fault;
use crate::layout::Kind;
use crate::native::{Listing, Request};
use crate::value::Value;

/// A form in which code can be shown.
#[derive(Clone, Copy)]
pub enum View {
    Tree(passes::Stage),
    Bytecode,
    Native(Listing),
}

/// What the text of a preview turns out to be.
enum Subject {
    /// The name of one of the user's procedures, with its definition.
    Procedure(&'static Template, Program),
    Forms(Preview),
}

/// Shows a tree or, for any other view, its bytecode.
fn print(compiler: &mut Compiler, program: Program, view: View) -> Result<String, SourceError> {
    Ok(match view {
        View::Tree(stage) => ir::print(&compiler.lower(program, stage)?, &compiler.tables),
        _ => bytecode::print(&compiler.compile(program)?, &compiler.tables),
    })
}

impl Machine {
    /// Keeps definitions for [`Machine::preview`], and looks for files in the current folder.
    pub fn prepare_for_repl(&mut self) {
        self.context.compiler.keep_definitions();
        self.context.compiler.expander.program_folder = Some("".into());
    }

    /// The names of the global environment, in order.
    pub fn bound_names(&mut self) -> Vec<String> {
        let Compiler { expander, tables, .. } = &mut self.context.compiler;
        expander.global_environment(tables).map(|top| expander.bound_names(top)).unwrap_or_default()
    }

    /// How the global environment's texts are read.
    pub fn dialect(&self) -> Dialect {
        let language = &self.context.compiler.expander.interaction_language;
        language.as_ref().map(|language| language.dialect()).unwrap_or_default()
    }

    /// Makes the standard input port forget the bytes that it has buffered and the program has not read.
    /// Gives their number.
    pub fn drop_unread_input(&mut self) -> usize {
        self.context.system.drop_unread_input()
    }

    /// Shows the program `text`. Its libraries count as loaded without having run, so later ones would fail.
    pub fn show(&mut self, text: Text, view: View) -> Result<String, Error> {
        let program = self.context.compiler.expand(text, None).map_err(|error| self.describe(error))?;
        let View::Native(form) = view else {
            return print(&mut self.context.compiler, program, view).map_err(|error| self.describe(error));
        };
        let loaded = self.context.load(program);
        let mut templates = self.templates_loaded_with(loaded)?;
        templates.retain(|template| self.context.compiler.tables.sources.is_users(template.span));
        self.list_templates(templates, form)
    }

    /// Shows `text` as it would be compiled in the global environment. If it names one of the user's
    /// procedures, shows that, with the feedback that it has so far.
    pub fn preview(&mut self, text: Text, view: View) -> Result<String, Error> {
        let program = match (self.find_subject(text).map_err(|error| self.describe(error))?, view) {
            (Subject::Procedure(template, _), View::Native(form)) => {
                return self.list_templates(template.clauses().collect(), form);
            }
            (Subject::Procedure(_, definition), _) => definition,
            (Subject::Forms(Preview { support, shown }), _) => {
                self.run(|machine| machine.context.load(support), &[])?;
                shown
            }
        };
        let compiler = &mut self.context.compiler;
        let View::Native(form) = view else {
            let shown = compiler.without_learning(|compiler| print(compiler, program, view));
            return shown.map_err(|error| self.describe(error));
        };
        let unit = compiler.without_learning(|compiler| compiler.compile(program));
        let loaded = unit.map_err(Fault::from).and_then(|unit| self.context.load_unit(unit));
        let templates = self.templates_loaded_with(loaded)?;
        self.list_templates(templates, form)
    }

    /// Says what the failure to read or expand a text means.
    pub fn describe(&mut self, error: SourceError) -> Error {
        self.context.describe(error.into(), Span::NOWHERE)
    }

    fn find_subject(&mut self, text: Text) -> Result<Subject, SourceError> {
        let dialect = self.dialect();
        let Compiler { expander, tables, .. } = &mut self.context.compiler;
        let top = expander.global_environment(tables)?;
        let source = tables.sources.add_part(&text.name, text.contents, text.first_line);
        let data = read_dialect(tables.sources.text(source), 0, source, dialect)?;
        if let [Datum { kind: DatumKind::Symbol(name), .. }] = &data[..]
            && let Some(global) = expander.global_named(tables, name, top)
            && let Some(template) = self.users_procedure(global)
            && let Some(definition) = self.context.compiler.kept_definition(global)
        {
            return Ok(Subject::Procedure(template, definition));
        }
        let Compiler { expander, tables, .. } = &mut self.context.compiler;
        expander.preview(tables, &data, top).map(Subject::Forms)
    }

    fn users_procedure(&self, global: Global) -> Option<&'static Template> {
        let value = self.context.code.globals.get(global.0 as usize)?.root.get();
        // A language with references to variables keeps each global in a box.
        let template = value.as_object(Kind::Box).map_or(value, |held| held.get(0)).as_closure()?.template();
        self.context.compiler.tables.sources.is_users(template.span).then_some(template)
    }

    /// The templates of the unit that the procedure `loaded` runs.
    fn templates_loaded_with(
        &mut self,
        loaded: Result<Value, Fault>,
    ) -> Result<Vec<&'static Template>, Error> {
        let main = loaded.map_err(|fault| self.context.describe(fault, Span::NOWHERE))?;
        let (code, main) = (&self.context.code, main.as_closure().expect("a unit is loaded as a procedure"));
        Ok(code.unit_templates(main.template()).iter().map(|&id| code.template(id)).collect())
    }

    fn list_templates(&mut self, templates: Vec<&'static Template>, form: Listing) -> Result<String, Error> {
        let list = |template: &'static Template| {
            let (id, start) = (self.tiering.registry.new_id(), (template, None));
            let settings = self.settings(id, start);
            let compiler =
                self.tiering.compiler.as_ref().ok_or_else(|| Error::new("there is no native compiler"))?;
            let mut request = Request::new(&mut self.context, start, settings).for_listing();
            let listing = compiler.translate(&mut request).and_then(|translation| translation.listing(form));
            let listing = listing.unwrap_or_else(|refusal| format!("; {refusal}\n"));
            Ok(format!("; {}\n{listing}\n", request.root().name()))
        };
        templates.into_iter().map(list).collect()
    }
}
