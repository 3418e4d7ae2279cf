//! The `let` family and `do`.

use super::{procedure, thunk};
use crate::datum::Symbol;
use crate::expand::keyword::Keyword;
use crate::expand::{Expansion, Result, Syntax};
use crate::ir::{Clause, Expr, Kind, Variable};
use crate::source::Span;

type Bindings = [(Syntax, Syntax)];

impl Expansion<'_> {
    fn inits(&mut self, bindings: &Bindings) -> Result<Vec<Expr>> {
        bindings.iter().map(|(name, init)| self.named_expression(init, name)).collect()
    }

    fn bind_variables(&mut self, bindings: &Bindings) -> Result<Vec<Variable>> {
        bindings.iter().map(|(name, _)| self.bind_variable(name)).collect()
    }

    pub(in crate::expand) fn parallel_let(
        &mut self,
        bindings: &Bindings,
        body: &[Syntax],
        form: &Syntax,
    ) -> Result<Expr> {
        let inits = self.inits(bindings)?;
        let (variables, body) =
            self.scoped(|this| Ok((this.bind_variables(bindings)?, this.body(body, form)?)))?;
        // Re-entering an init must give every variable a fresh location. So an assigned variable is
        // bound only after the last init that might capture a continuation.
        let last_call = inits.iter().rposition(|init| !init.is_leaf() && init.as_lambda().is_none());
        let (mut early, mut late) = (Vec::new(), Vec::new());
        for (index, (variable, init)) in variables.into_iter().zip(inits).enumerate() {
            if Some(index) < last_call && self.assigned.contains(&variable) {
                let held = self.tables.copy_variable(variable);
                late.push((variable, Expr::local(held, init.span)));
                early.push((held, init));
            } else {
                early.push((variable, init));
            }
        }
        early.append(&mut late);
        Ok(Expr::bind(early, body, form.span))
    }

    pub(in crate::expand) fn sequential_let(
        &mut self,
        bindings: &Bindings,
        body: &[Syntax],
        form: &Syntax,
    ) -> Result<Expr> {
        self.scoped(|this| {
            let mut bound = Vec::with_capacity(bindings.len());
            for (name, init) in bindings {
                let init = this.named_expression(init, name)?;
                this.open_scope();
                bound.push((this.bind_variable(name)?, init));
            }
            Ok(Expr::bind(bound, this.body(body, form)?, form.span))
        })
    }

    pub(in crate::expand) fn letrec(
        &mut self,
        bindings: &Bindings,
        body: &[Syntax],
        form: &Syntax,
    ) -> Result<Expr> {
        self.scoped(|this| {
            let variables = this.bind_variables(bindings)?;
            this.local_definitions.extend(&variables);
            let bound: Vec<_> = variables.into_iter().zip(this.inits(bindings)?).collect();
            let body = this.body(body, form)?;
            Ok(if bound.is_empty() {
                body
            } else {
                Expr::new(Kind::Letrec(bound, Box::new(body)), form.span)
            })
        })
    }

    pub(in crate::expand) fn named_let(
        &mut self,
        name: &Syntax,
        bindings: &Bindings,
        body: &[Syntax],
        form: &Syntax,
    ) -> Result<Expr> {
        let inits = self.inits(bindings)?;
        self.scoped(|this| {
            let name = this.bind_variable(name)?;
            this.open_scope();
            let parameters = this.bind_variables(bindings)?;
            let body = this.body(body, form)?;
            Ok(this.enter_loop(name, parameters, body, inits, form.span))
        })
    }

    pub(in crate::expand) fn do_loop(
        &mut self,
        variables: &Syntax,
        exit: &Syntax,
        commands: &[Syntax],
        span: Span,
    ) -> Result<Expr> {
        let (mut bindings, mut steps) = (Vec::new(), Vec::new());
        for variable in Keyword::Do.items(variables)?.iter() {
            let parts = Keyword::Do.items(variable)?;
            let ([name @ step, init] | [name, init, step]) = &*parts else {
                return Keyword::Do.malformed(variable);
            };
            bindings.push((name.clone(), init.clone()));
            steps.push(step.clone());
        }
        let [test, results @ ..] = &*Keyword::Do.items(exit)? else { return Keyword::Do.malformed(exit) };
        let inits = self.inits(&bindings)?;
        self.scoped(|this| {
            let name = this.temporary("do-loop");
            let parameters = this.bind_variables(&bindings)?;
            let (test, result) = (this.expression(test)?, this.sequence(results, span)?);
            let mut repeat = this.expressions(commands)?;
            repeat.push(Expr::call(Expr::local(name, span), this.expressions(&steps)?, span));
            let body = Expr::conditional(test, result, Expr::sequence(repeat, span), span);
            Ok(this.enter_loop(name, parameters, body, inits, span))
        })
    }

    fn enter_loop(
        &self,
        name: Variable,
        parameters: Vec<Variable>,
        body: Expr,
        inits: Vec<Expr>,
        span: Span,
    ) -> Expr {
        let lambda = procedure(Some(self.tables.variable_name(name).clone()), parameters, body, span);
        let entry = Expr::call(Expr::local(name, span), inits, span);
        Expr::new(Kind::Letrec(vec![(name, lambda)], Box::new(entry)), span)
    }

    /// `let-values` or `let*-values`.
    pub(in crate::expand) fn let_values(
        &mut self,
        keyword: Keyword,
        bindings: &Syntax,
        body: &[Syntax],
        form: &Syntax,
    ) -> Result<Expr> {
        let bindings = keyword.pairs(bindings)?;
        self.scoped(|this| {
            let (mut inits, mut receivers) = (Vec::new(), Vec::new());
            if keyword == Keyword::LetValues {
                inits = bindings.iter().map(|(_, init)| this.expression(init)).collect::<Result<_>>()?;
            }
            for (variables, init) in &bindings {
                if keyword == Keyword::LetStarValues {
                    inits.push(this.expression(init)?);
                    this.open_scope();
                }
                receivers.push((this.bind_parameters(variables)?, variables.span));
            }
            let body = this.body(body, form)?;
            inits.into_iter().zip(receivers).try_rfold(
                body,
                |body, (init, ((parameters, has_rest), span))| {
                    this.receive(keyword, init, Clause { parameters, has_rest, body }, span)
                },
            )
        })
    }

    /// Passes the values of `init` to `receiver`. A wrong number of them is blamed on `keyword`.
    pub(in crate::expand) fn receive(
        &mut self,
        keyword: Keyword,
        init: Expr,
        receiver: Clause,
        span: Span,
    ) -> Result<Expr> {
        let name = Symbol::new(keyword.name());
        self.tables.sources.add_value_receiver(span, name.clone());
        let receiver = Expr::lambda(Some(name), vec![receiver], span);
        self.call_helper("call-with-values", vec![thunk(init), receiver], span)
    }

    /// `let-syntax` or `letrec-syntax`.
    pub(in crate::expand) fn let_syntax(
        &mut self,
        keyword: Keyword,
        bindings: &Syntax,
        body: &[Syntax],
        form: &Syntax,
    ) -> Result<Expr> {
        let bindings = keyword.pairs(bindings)?;
        self.scoped(|this| {
            // The transformers are made in this scope, so `let-syntax` binds them in a further one.
            let transformers = bindings.iter().map(|(_, transformer)| this.transformer(transformer));
            let transformers = transformers.collect::<Result<Vec<_>>>()?;
            if keyword == Keyword::LetSyntax {
                this.open_scope();
            }
            for ((name, _), transformer) in bindings.iter().zip(transformers) {
                this.bind(name, transformer)?;
            }
            this.body(body, form)
        })
    }
}
