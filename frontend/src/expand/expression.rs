//! Expressions: variables, constants, calls, `lambda` and `set!`, and the dispatch on keywords.

use super::keyword::Keyword;
use super::limits::{EXPRESSION_COST, MACRO_USE_COST};
use super::scope::{Binding, Meaning, Role, expect_identifier};
use super::syntax::CYCLE;
use super::{Expansion, Identifier, Result, Syntax, SyntaxContext, SyntaxKind, fail, mistaken};
use crate::attribute::Attribute;
use crate::datum::{Datum, DatumKind, Symbol};
use crate::ir::{Clause, Expr, Kind, Variable};
use crate::source::{MistakeKind, Span};

impl Expansion<'_> {
    pub(super) fn expression(&mut self, form: &Syntax) -> Result<Expr> {
        self.spend(EXPRESSION_COST, form)?;
        match form.kind() {
            SyntaxKind::Identifier(identifier) => self.variable(identifier, form),
            SyntaxKind::Atom(_) | SyntaxKind::Vector(_) => self.quote(form),
            SyntaxKind::Cycle(_) => fail(form, CYCLE),
            SyntaxKind::List(..) => self.nested(form, |this| match this.expand_head(form)? {
                (form, Some(keyword)) => this.special_form(keyword, &form),
                (form, None) if matches!(form.kind(), SyntaxKind::List(..)) => this.application(&form),
                (form, None) => this.expression(&form),
            }),
        }
    }

    pub(super) fn expressions(&mut self, forms: &[Syntax]) -> Result<Vec<Expr>> {
        forms.iter().map(|form| self.expression(form)).collect()
    }

    pub(super) fn sequence(&mut self, forms: &[Syntax], span: Span) -> Result<Expr> {
        Ok(Expr::sequence(self.expressions(forms)?, span))
    }

    /// Expands the value of the variable `name`, which a procedure is then called after.
    pub(super) fn named_expression(&mut self, form: &Syntax, name: &Syntax) -> Result<Expr> {
        let mut value = self.expression(form)?;
        if let (Kind::Lambda(lambda), Some(name)) = (&mut value.kind, name.as_identifier()) {
            lambda.name.get_or_insert_with(|| name.symbol().clone());
        }
        Ok(value)
    }

    /// Expands `form` until it is no macro use. Also gives the keyword that it then starts with.
    pub(super) fn expand_head(&mut self, form: &Syntax) -> Result<(Syntax, Option<Keyword>)> {
        let mut form = form.clone();
        loop {
            let expanded = match form.head().and_then(|head| self.binding_of(head)) {
                Some(Binding::Keyword(keyword)) => return Ok((form, Some(keyword))),
                Some(Binding::Rules(rules)) => self.apply_rules(&rules, &form)?,
                Some(Binding::BuiltInMacro(definition)) => {
                    let rules = self.built_in_macro(definition)?;
                    self.apply_rules(&rules, &form)?
                }
                Some(Binding::Transformer(transformer)) => {
                    transformer.transform(&form, &mut SyntaxContext::new(self))?
                }
                _ => return Ok((form, None)),
            };
            self.spend(MACRO_USE_COST, &form)?;
            self.check_size(expanded.size(), &form)?;
            form = expanded;
        }
    }

    fn special_form(&mut self, keyword: Keyword, form: &Syntax) -> Result<Expr> {
        use Keyword::*;
        let items = keyword.items(form)?;
        let span = form.span;
        match (keyword, &items[1..]) {
            (Quote, [datum]) => self.quote(datum),
            (Quasiquote, [template]) => self.quasiquote(template),
            (Lambda, [parameters, body @ ..]) => {
                Ok(Expr::lambda(None, vec![self.clause(parameters, body, form)?], span))
            }
            (CaseLambda, clauses) => self.case_lambda(clauses, span),
            (Set, [name, value]) => self.assignment(name, value, span),
            (Begin, forms) => self.sequence(forms, span),
            (Call, [operator, operands @ ..]) => self.call(operator, operands, span),

            (If, [test, consequent, alternative @ ..]) if alternative.len() <= 1 => {
                let (test, consequent) = (self.expression(test)?, self.expression(consequent)?);
                Ok(Expr::conditional(test, consequent, self.sequence(alternative, span)?, span))
            }
            (Cond, clauses) => self.cond(clauses, span),
            (Case, [key, clauses @ ..]) => self.case(key, clauses, span),
            (And, tests) => self.and(tests, span),
            (Or, tests) => self.or(tests, span),
            (When, [test, body @ ..]) => {
                let (test, body) = (self.expression(test)?, self.sequence(body, span)?);
                Ok(Expr::conditional(test, body, Expr::unspecified(span), span))
            }
            (Unless, [test, body @ ..]) => {
                let (test, body) = (self.expression(test)?, self.sequence(body, span)?);
                Ok(Expr::conditional(test, Expr::unspecified(span), body, span))
            }

            (Let, [name, bindings, body @ ..]) if name.as_identifier().is_some() => {
                self.named_let(name, &keyword.pairs(bindings)?, body, form)
            }
            (Let, [bindings, body @ ..]) => self.parallel_let(&keyword.pairs(bindings)?, body, form),
            (LetStar, [bindings, body @ ..]) => self.sequential_let(&keyword.pairs(bindings)?, body, form),
            (Letrec | LetrecStar, [bindings, body @ ..]) => {
                self.letrec(&keyword.pairs(bindings)?, body, form)
            }
            (LetValues | LetStarValues, [bindings, body @ ..]) => {
                self.let_values(keyword, bindings, body, form)
            }
            (LetSyntax | LetrecSyntax, [bindings, body @ ..]) => {
                self.let_syntax(keyword, bindings, body, form)
            }
            (Do, [variables, exit, commands @ ..]) => self.do_loop(variables, exit, commands, span),

            (Parameterize, [bindings, body @ ..]) => self.parameterize(&keyword.pairs(bindings)?, body, form),
            (Guard, [handler, body @ ..]) => self.guard(handler, body, form),
            (Delay, [value]) => self.promise("make-delayed", value, span),
            (DelayForce, [value]) => self.promise("make-chained", value, span),

            (CondExpand | Include | IncludeCi, _) => {
                let forms = self.spliced_forms(keyword, form)?;
                self.sequence(&forms, span)
            }
            (SyntaxError, _) => syntax_error(form),
            (Define | DefineValues | DefineRecordType | DefineSyntax, _) => mistaken(
                form,
                MistakeKind::DefinitionAsExpression,
                &items[0].to_string(),
                format!("{}: a definition is not allowed where an expression is expected", items[0]),
            ),
            (Unquote | UnquoteSplicing, _) => mistaken(
                form,
                MistakeKind::OutsideQuasiquote,
                &items[0].to_string(),
                format!("{}: not inside a quasiquote", items[0]),
            ),
            (SyntaxRules | Else | Arrow | Ellipsis | Underscore, _) => {
                fail(form, format!("{}: this keyword cannot start an expression", items[0]))
            }
            _ => keyword.malformed(form),
        }
    }

    pub(super) fn quote(&mut self, form: &Syntax) -> Result<Expr> {
        self.spend(form.size().min(self.budget.max_size()), form)?;
        Ok(Expr::constant(self.tables.quote(form.to_datum()?), form.span))
    }

    fn application(&mut self, form: &Syntax) -> Result<Expr> {
        let (items, tail) = form.parts();
        let (operator, operands) = match (items.split_first(), tail.map(Syntax::kind)) {
            (Some(call), None) => call,
            (None, _) => {
                let message = "() is not an expression; the empty list is written '()";
                return mistaken(form, MistakeKind::EmptyCall, "", message);
            }
            (_, Some(SyntaxKind::Cycle(_))) => return fail(form, CYCLE),
            _ => {
                let message = format!("a call cannot be a dotted list: {form}");
                return mistaken(form, MistakeKind::DottedCall, "", message);
            }
        };
        if let Some(language) = self.language()
            && let Some(rewritten) = language.application(form, &mut SyntaxContext::new(self))?
        {
            return self.expression(&rewritten);
        }
        self.call(operator, operands, form.span)
    }

    fn call(&mut self, operator: &Syntax, operands: &[Syntax], span: Span) -> Result<Expr> {
        if operands.len() == 1 && self.is_declared(operator, &Attribute::DefaultsToInteraction) {
            self.uses_interaction_environment = true;
        }
        Ok(Expr::call(self.expression(operator)?, self.expressions(operands)?, span))
    }

    fn variable(&mut self, identifier: &Identifier, form: &Syntax) -> Result<Expr> {
        if let Some(language) = self.language()
            && let Some(rewritten) = language.variable(form, &mut SyntaxContext::new(self))?
        {
            return self.nested(form, |this| this.expression(&rewritten));
        }
        self.plain_variable(identifier, form)
    }

    pub(super) fn plain_variable(&mut self, identifier: &Identifier, form: &Syntax) -> Result<Expr> {
        let (binding, _) = self.variable_binding(identifier, form)?;
        self.value_of(&binding, form.span).map_or_else(|| fail(form, not_a_variable(form)), Ok)
    }

    /// The value of a variable, or nothing for a keyword.
    pub(super) fn value_of(&mut self, binding: &Binding, span: Span) -> Option<Expr> {
        let kind = match *binding {
            Binding::Local(variable) => Kind::Local(variable),
            Binding::Global(global) => Kind::Global(global),
            Binding::Primitive(primitive) => Kind::Primitive(primitive),
            Binding::BuiltIn(variable) => Kind::Global(self.need_built_in(variable)),
            _ => return None,
        };
        Some(Expr::new(kind, span))
    }

    /// Where the variable `identifier` lives, and whether that is in another library.
    fn variable_binding(&mut self, identifier: &Identifier, form: &Syntax) -> Result<(Binding, bool)> {
        let top = match self.lookup(identifier) {
            Meaning::Defined(binding) => return Ok((binding, false)),
            Meaning::Imported(binding, top) => {
                if let Binding::BuiltIn(variable) = binding {
                    self.uses_interaction_environment |= self.reaches_interaction_environment(variable);
                }
                let is_standard = matches!(binding, Binding::Primitive(_) | Binding::BuiltIn(_));
                let may_assign = matches!(self.top(top).role, Role::Script | Role::Interaction)
                    && self.top(top).language.is_none();
                if !(is_standard && may_assign) {
                    return Ok((binding, true));
                }
                top
            }
            Meaning::Unbound(top) if self.top(top).role == Role::BuiltIn => {
                return fail(form, format!("{form} is unbound in a built-in library"));
            }
            Meaning::Unbound(top) => {
                if let Some(language) = &self.top(top).language
                    && self.top(top).role != Role::Interaction
                    && let Some(message) = language.unbound(form)
                {
                    return fail(form, message);
                }
                top
            }
        };
        Ok((Binding::Global(self.cell(top, &Identifier::new(identifier.symbol().clone()))), false))
    }

    fn assignment(&mut self, name: &Syntax, value: &Syntax, span: Span) -> Result<Expr> {
        let refuse = |reason| fail(name, format!("set!: cannot assign {name}, which {reason}"));
        let kind = match self.variable_binding(expect_identifier(name)?, name)? {
            // R7RS lets the REPL assign an import. The library keeps its own variable.
            (Binding::Global(_), true) if self.may_redefine_import(name) => {
                Kind::SetGlobal(self.declare_global(name)?, Box::new(self.expression(value)?))
            }
            (binding, _) if binding.is_syntax() => return refuse("is a keyword"),
            (_, true) => return refuse("is imported"),
            (Binding::Local(variable), _) => {
                self.assigned.insert(variable);
                Kind::SetLocal(variable, Box::new(self.expression(value)?))
            }
            (Binding::Global(global), _) => {
                if global.0 < self.expander.finished_globals && !self.tables.global(global).open {
                    return refuse("was already compiled as a constant");
                }
                Kind::SetGlobal(global, Box::new(self.expression(value)?))
            }
            _ => return refuse("belongs to a built-in library"),
        };
        Ok(Expr::new(kind, span))
    }

    fn may_redefine_import(&self, name: &Syntax) -> bool {
        let top = self.top(self.scope.top);
        top.role == Role::Interaction
            && top.language.is_none()
            && name.as_identifier().is_some_and(|name| name.origin().is_none())
    }

    fn case_lambda(&mut self, clauses: &[Syntax], span: Span) -> Result<Expr> {
        if clauses.is_empty() {
            return Ok(Expr::lambda(None, vec![self.refusing_clause(span)?], span));
        }
        let clause = |clause: &Syntax| match clause.items().as_deref() {
            Some([parameters, body @ ..]) => self.clause(parameters, body, clause),
            _ => Keyword::CaseLambda.malformed(clause),
        };
        Ok(Expr::lambda(None, clauses.iter().map(clause).collect::<Result<_>>()?, span))
    }

    /// Stands in where there are no clauses, since every later stage counts on a first one.
    fn refusing_clause(&mut self, span: Span) -> Result<Clause> {
        let arguments = self.tables.new_variable(Symbol::new("arguments"));
        let kind = DatumKind::String("case-lambda: no clause accepts the arguments".into());
        let message = Expr::constant(self.tables.quote(Datum { kind, span }), span);
        let body = self.call_helper("error", vec![message, Expr::local(arguments, span)], span)?;
        Ok(Clause { parameters: vec![arguments], has_rest: true, body })
    }

    pub(super) fn clause(&mut self, parameters: &Syntax, body: &[Syntax], form: &Syntax) -> Result<Clause> {
        self.scoped(|this| {
            let (parameters, has_rest) = this.bind_parameters(parameters)?;
            Ok(Clause { parameters, has_rest, body: this.body(body, form)? })
        })
    }

    /// Binds a parameter list in the innermost scope. Also says whether it has a rest parameter.
    pub(super) fn bind_parameters(&mut self, parameters: &Syntax) -> Result<(Vec<Variable>, bool)> {
        let (required, rest) = parameters.parts();
        let variables = required.iter().chain(rest).map(|name| self.bind_variable(name));
        Ok((variables.collect::<Result<_>>()?, rest.is_some()))
    }
}

fn not_a_variable(name: &Syntax) -> String {
    format!("{name} is a keyword, and cannot be used as a variable")
}

fn syntax_error<T>(form: &Syntax) -> Result<T> {
    if let [_, message, irritants @ ..] = &*Keyword::SyntaxError.items(form)?
        && let Some(DatumKind::String(message)) = message.as_atom()
    {
        let irritants: String = irritants.iter().map(|irritant| format!(" {irritant}")).collect();
        return fail(form, format!("{message}{irritants}"));
    }
    Keyword::SyntaxError.malformed(form)
}
