//! The forms that the expander implements itself, and the shape of each for messages.

use super::syntax::CYCLE;
use super::{Result, Syntax, SyntaxKind, fail, mistaken};
use crate::source::MistakeKind;

macro_rules! keywords {
    ($($variant:ident $name:literal $operands:literal;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Keyword {
            $($variant,)*
        }

        impl Keyword {
            pub const ALL: &[Keyword] = &[$(Keyword::$variant,)*];

            pub fn name(self) -> &'static str {
                [$($name,)*][self as usize]
            }

            fn operands(self) -> &'static str {
                [$($operands,)*][self as usize]
            }
        }
    };
}

keywords! {
    Quote "quote" "datum";
    Quasiquote "quasiquote" "template";
    Lambda "lambda" "parameters body ...";
    CaseLambda "case-lambda" "(parameters body ...) ...";
    Set "set!" "variable expression";
    Begin "begin" "form ...";
    Call "%call" "operator operand ...";

    If "if" "test consequent [alternative]";
    Cond "cond" "(test expression ...) ...";
    Case "case" "key ((datum ...) expression ...) ...";
    And "and" "test ...";
    Or "or" "test ...";
    When "when" "test expression ...";
    Unless "unless" "test expression ...";

    Let "let" "[name] ((variable init) ...) body ...";
    LetStar "let*" "((variable init) ...) body ...";
    Letrec "letrec" "((variable init) ...) body ...";
    LetrecStar "letrec*" "((variable init) ...) body ...";
    LetValues "let-values" "((variables init) ...) body ...";
    LetStarValues "let*-values" "((variables init) ...) body ...";
    Do "do" "((variable init [step]) ...) (test expression ...) command ...";

    Parameterize "parameterize" "((parameter value) ...) body ...";
    Guard "guard" "(variable clause ...) body ...";
    Delay "delay" "expression";
    DelayForce "delay-force" "expression";

    Define "define" "variable expression) or (define (variable parameter ...) body ...";
    DefineValues "define-values" "variables expression";
    DefineRecordType "define-record-type"
        "name (constructor field ...) predicate (field accessor [modifier]) ...";

    DefineSyntax "define-syntax" "keyword transformer";
    LetSyntax "let-syntax" "((keyword transformer) ...) body ...";
    LetrecSyntax "letrec-syntax" "((keyword transformer) ...) body ...";
    SyntaxRules "syntax-rules" "[ellipsis] (literal ...) (pattern template) ...";
    SyntaxError "syntax-error" "\"message\" form ...";

    CondExpand "cond-expand" "(requirement form ...) ...";
    Include "include" "\"file\" ...";
    IncludeCi "include-ci" "\"file\" ...";

    Else "else" "expression ...";
    Arrow "=>" "receiver";
    Ellipsis "..." "template";
    Underscore "_" "";
    Unquote "unquote" "expression";
    UnquoteSplicing "unquote-splicing" "expression";
}

impl Keyword {
    /// The error for a use of this keyword in which `part` has the wrong shape.
    pub fn malformed<T>(self, part: &Syntax) -> Result<T> {
        if part.parts().1.is_some_and(|tail| matches!(tail.kind(), SyntaxKind::Cycle(_))) {
            return fail(part, CYCLE);
        }
        let name = self.name();
        let message = format!("{name}: bad syntax in {part}; expected ({name} {})", self.operands());
        mistaken(part, MistakeKind::Malformed, name, message)
    }

    /// The items of `part`, which must be a proper list.
    pub fn items(self, part: &Syntax) -> Result<std::borrow::Cow<'_, [Syntax]>> {
        part.items().map_or_else(|| self.malformed(part), Ok)
    }

    /// The items of `part`, which must be a list of two-item lists.
    pub fn pairs(self, part: &Syntax) -> Result<Vec<(Syntax, Syntax)>> {
        let pair = |item: &Syntax| match item.items().as_deref() {
            Some([left, right]) => Ok((left.clone(), right.clone())),
            _ => self.malformed(item),
        };
        self.items(part)?.iter().map(pair).collect()
    }
}
