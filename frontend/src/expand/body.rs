//! Bodies and definitions.
//!
//! A body takes two passes, and so does a top level. The first expands each form just far enough to
//! find what it defines. The second, which knows every name, expands the rest.

use super::keyword::Keyword;
use super::scope::{Binding, Role, expect_identifier};
use super::{Expansion, Result, Syntax, fail, mistaken};
use crate::datum::Symbol;
use crate::ir::{Clause, Constant, Expr, Global, Kind, Variable};
use crate::primitive::Primitive;
use crate::source::{MistakeKind, Span};

/// A definition or an expression that the first pass found.
pub struct Item {
    /// Nothing for an expression.
    pub target: Option<Target>,
    pub value: Value,
    /// The whole form, with the macros at its head expanded.
    pub form: Syntax,
    pub clock: u64,
}

#[derive(Clone, Copy)]
pub enum Target {
    Local(Variable),
    Global(Global),
}

pub enum Value {
    /// The item's own form.
    Expression,
    Named {
        name: Syntax,
        init: Syntax,
    },
    Procedure {
        name: Symbol,
        parameters: Syntax,
        body: Vec<Syntax>,
    },
    /// A vector of what `variables` would be bound to by the values of `init`.
    Packed {
        variables: Syntax,
        init: Syntax,
    },
    Expanded(Expr),
}

impl Target {
    pub fn value(self, span: Span) -> Expr {
        match self {
            Target::Local(variable) => Expr::local(variable, span),
            Target::Global(global) => Expr::new(Kind::Global(global), span),
        }
    }
}

impl Expansion<'_> {
    /// Expands the body of the form `owner`.
    pub(super) fn body(&mut self, forms: &[Syntax], owner: &Syntax) -> Result<Expr> {
        self.scoped(|this| {
            let mut items = Vec::new();
            for form in forms {
                this.scan(form, &mut items)?;
            }
            match items.last() {
                None => return fail(owner, format!("no expression in the body of {owner}")),
                Some(Item { target: Some(_), form, .. }) => {
                    return mistaken(
                        form,
                        MistakeKind::BodyEndsInDefinition,
                        "",
                        "a body must end with an expression, not a definition",
                    );
                }
                Some(_) => {}
            }
            let bound = items.iter().rposition(|item| item.target.is_some()).map_or(0, |last| last + 1);
            let (mut bindings, mut results) = (Vec::new(), Vec::new());
            for Item { target, value, form, .. } in items {
                let value = this.item_value(value, &form)?;
                match target {
                    Some(Target::Local(variable)) => bindings.push((variable, value)),
                    _ if bindings.len() < bound => bindings.push((this.temporary("_"), value)),
                    _ => results.push(value),
                }
            }
            let result = Expr::sequence(results, owner.span);
            Ok(if bound == 0 {
                result
            } else {
                Expr::new(Kind::Letrec(bindings, Box::new(result)), owner.span)
            })
        })
    }

    /// The first pass over one form.
    pub(super) fn scan(&mut self, form: &Syntax, items: &mut Vec<Item>) -> Result<()> {
        use Keyword::*;
        let (form, keyword) = self.expand_head(form)?;
        let keyword = match keyword {
            None if self.scope.level == 0 => match self.program_declaration(&form) {
                Some("import") => return self.import_declaration(&form),
                Some("define-library") => return self.define_library(&form).map(drop),
                Some("cond-expand") => Some(CondExpand),
                _ => None,
            },
            keyword => keyword,
        };
        match keyword {
            Some(keyword @ (Begin | CondExpand | Include | IncludeCi)) => {
                let forms = self.spliced_forms(keyword, &form)?;
                self.spend(forms.len() as u64, &form)?;
                self.nested(&form, |this| forms.iter().try_for_each(|form| this.scan(form, items)))
            }
            Some(Define) => self.define(&form, items),
            Some(DefineValues) => self.define_values(&form, items),
            Some(DefineRecordType) => self.define_record_type(&form, items),
            Some(DefineSyntax) => self.define_syntax(&form),
            _ => {
                items.push(self.item(None, Value::Expression, &form));
                Ok(())
            }
        }
    }

    /// The unbound name that starts a form of a program. Some forms need no import to be used there.
    fn program_declaration<'f>(&self, form: &'f Syntax) -> Option<&'f str> {
        let head = form.head()?;
        let top = self.top(self.scope.top);
        let is_program =
            top.language.is_none() && matches!(top.role, Role::Program | Role::Script | Role::Interaction);
        head.name().filter(|_| is_program && self.binding_of(head).is_none())
    }

    pub(super) fn item(&self, target: Option<Target>, value: Value, form: &Syntax) -> Item {
        Item { target, value, form: form.clone(), clock: self.expander.clock }
    }

    /// The second pass over one item.
    pub(super) fn item_value(&mut self, value: Value, form: &Syntax) -> Result<Expr> {
        let span = form.span;
        match value {
            Value::Expression => self.expression(form),
            Value::Named { name, init } => self.named_expression(&init, &name),
            Value::Procedure { name, parameters, body } => {
                let clause = self.nested(form, |this| this.clause(&parameters, &body, form))?;
                Ok(Expr::lambda(Some(name), vec![clause], span))
            }
            Value::Packed { variables, init } => {
                let init = self.expression(&init)?;
                let (parameters, has_rest) = self.scoped(|this| this.bind_parameters(&variables))?;
                let values = parameters.iter().map(|&variable| Expr::local(variable, span)).collect();
                let body = Expr::primitive_call(Primitive::Vector, values, span);
                self.receive(Keyword::DefineValues, init, Clause { parameters, has_rest, body }, span)
            }
            Value::Expanded(value) => Ok(value),
        }
    }

    /// Defines the variable `name` in the body or at the top level being scanned.
    pub(super) fn declare(&mut self, name: &Syntax) -> Result<Target> {
        Ok(match self.scope.level {
            0 => Target::Global(self.declare_global(name)?),
            _ => {
                let variable = self.bind_variable(name)?;
                self.local_definitions.insert(variable);
                Target::Local(variable)
            }
        })
    }

    /// As [`Self::declare`], for a variable that no code of the user's can refer to.
    pub(super) fn declare_hidden(&mut self, name: &str, form: &Syntax) -> Result<Target> {
        if self.scope.level > 0 {
            return Ok(Target::Local(self.temporary(name)));
        }
        self.check_definable(form)?;
        let built_in = self.top(self.scope.top).role == Role::BuiltIn;
        Ok(Target::Global(self.new_global(Symbol::new(name), built_in)))
    }

    fn define(&mut self, form: &Syntax, items: &mut Vec<Item>) -> Result<()> {
        let (target, value) = match &*Keyword::Define.items(form)? {
            [_, name, init] if name.as_identifier().is_some() => {
                (self.declare(name)?, Value::Named { name: name.clone(), init: init.clone() })
            }
            [_, header, body @ ..] if header.head().is_some() => {
                let (names, rest) = header.parts();
                let name = expect_identifier(&names[0])?.symbol().clone();
                let parameters = Syntax::dotted(names[1..].to_vec(), rest.cloned(), header.span);
                (self.declare(&names[0])?, Value::Procedure { name, parameters, body: body.to_vec() })
            }
            _ => return Keyword::Define.malformed(form),
        };
        items.push(self.item(Some(target), value, form));
        Ok(())
    }

    fn define_values(&mut self, form: &Syntax, items: &mut Vec<Item>) -> Result<()> {
        let [_, variables, init] = &*Keyword::DefineValues.items(form)? else {
            return Keyword::DefineValues.malformed(form);
        };
        let span = form.span;
        let packed = match (self.scope.level, self.top(self.scope.top).role) {
            // No code runs between filling and reading the cell, so one serves every redefinition.
            (0, Role::Interaction) => {
                Target::Global(self.cell(self.scope.top, &self.expander.defined_values.clone()))
            }
            _ => self.declare_hidden("defined-values", form)?,
        };
        let value = Value::Packed { variables: variables.clone(), init: init.clone() };
        items.push(self.item(Some(packed), value, form));
        let (required, rest) = variables.parts();
        for (index, name) in (0..).zip(required.iter().chain(rest)) {
            let operands = vec![packed.value(span), Expr::constant(Constant::Fixnum(index), span)];
            let value = Value::Expanded(Expr::primitive_call(Primitive::VectorRef, operands, span));
            let target = self.declare(name)?;
            items.push(self.item(Some(target), value, form));
        }
        Ok(())
    }

    fn define_syntax(&mut self, form: &Syntax) -> Result<()> {
        let [_, name, transformer] = &*Keyword::DefineSyntax.items(form)? else {
            return Keyword::DefineSyntax.malformed(form);
        };
        let binding = self.transformer(transformer)?;
        match self.scope.level {
            0 => self.define_at_top_level(name, binding),
            _ => self.bind(name, binding),
        }
    }

    /// What a keyword is bound to by the transformer `form`.
    pub(super) fn transformer(&mut self, form: &Syntax) -> Result<Binding> {
        let (form, keyword) = self.expand_head(form)?;
        if keyword == Some(Keyword::SyntaxRules) {
            return Ok(Binding::Rules(self.compile_rules(&form)?));
        }
        match self.binding_of(&form) {
            Some(binding) if binding.is_syntax() => Ok(binding),
            _ => fail(&form, format!("expected a syntax-rules transformer, found {form}")),
        }
    }
}
