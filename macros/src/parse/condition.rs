//! The operators that are looser than a sum: `||`, `&&` and comparisons. Also `if` as a value.

use prob_loop_model::syntax::{Diagnostic, Expr, ExprKind, Language, Mistake, Operation, Operator};

use super::Parser;

impl Parser<'_> {
    pub fn disjunction(&mut self) -> Expr {
        self.connected(Operation::Or, ["||", "or", "|"], |parser| {
            parser.connected(Operation::And, ["&&", "and", "&"], Self::comparison)
        })
    }

    /// Operands joined by `sign`. The other two are its spellings in other languages.
    fn connected(
        &mut self,
        operation: Operation,
        [sign, word, bitwise]: [&str; 3],
        operand: fn(&mut Self) -> Expr,
    ) -> Expr {
        let mut parts = vec![operand(self)];
        let first_sign = self.here();
        let is_condition = matches!(parts[0].kind, ExprKind::Apply(Operation::Compare(_), ..));
        loop {
            let next = self.peek();
            let is_list = next == "," && operation == Operation::And;
            if next == word || (is_condition && (next == bitwise || is_list)) {
                self.report(self.expected(&format!("`{sign}`")));
            } else if next != sign {
                break;
            }
            self.advance();
            parts.push(operand(self));
        }
        if parts.len() == 1 { parts.remove(0) } else { Expr::apply(operation, first_sign, parts) }
    }

    fn comparison(&mut self) -> Expr {
        let left = self.sum();
        let start = self.here();
        if self.peek() == "=" && self.peek_second() != "<" {
            return self.assignment_in_value(&left);
        }
        let Some(operator) = self.operator() else { return left };
        self.mistakes.extend(left.ambiguous_negation(operator));
        let sign = self.since(start);
        let right = self.sum();
        if Operator::from_sign(self.peek()).is_some() {
            self.report(Mistake::ChainedGuard.at(self.here()));
            while self.operator().is_some() {
                self.sum();
            }
        }
        Expr::apply(Operation::Compare(operator), sign, vec![left, right])
    }

    /// Takes a comparison's sign, also in another language's spelling.
    fn operator(&mut self) -> Option<Operator> {
        let (written, meant) = match (self.peek(), self.peek_second()) {
            ("=>", _) => ("=>", Operator::GreaterOrEqual),
            ("=", "<") => ("=<", Operator::LessOrEqual),
            ("<", ">") => ("<>", Operator::NotEqual),
            (sign, _) => return Operator::from_sign(sign).inspect(|_| _ = self.advance()),
        };
        let start = self.advance();
        if written != "=>" {
            self.advance();
        }
        let mistake =
            Diagnostic::new(self.since(start), format!("`{written}` is not a comparison"));
        self.report(mistake.help(format!("write `{}`", meant.sign())));
        Some(meant)
    }

    fn assignment_in_value(&mut self, left: &Expr) -> Expr {
        let signs = match self.language {
            Language::Loop => "`>`, `<`, `>=`, `<=` or `!=`",
            Language::Program => "`==`",
        };
        let mistake = Diagnostic::new(self.advance(), "`=` cannot stand inside an expression");
        self.report(
            mistake.help(format!("compare with {signs}, or assign in a statement of its own")),
        );
        self.sum();
        Expr::mistaken(self.since(left.span))
    }

    /// `if c { a } else { b }`, where the `else` may lead to another `if`.
    pub fn if_value(&mut self) -> Expr {
        let start = self.here();
        self.nested(Self::if_with_else).flatten().unwrap_or(Expr::mistaken(self.since(start)))
    }

    fn if_with_else(&mut self) -> Option<Expr> {
        let keyword = self.here();
        let condition = self.head(Self::whole_expression)?;
        let then = self.inside(Self::branch_value);
        if !self.eat("else") {
            let mistake = Diagnostic::new(keyword, "an `if` that gives a value needs an `else`");
            self.report(mistake.help("add `else { .. }`, with the value for the other case"));
            return None;
        }
        let otherwise = match self.peek() {
            "if" => self.if_value(),
            "{" => self.inside(Self::branch_value),
            _ => {
                self.give_up(self.expected("`{` or `if`"));
                return None;
            }
        };
        let operands = vec![condition, then, otherwise];
        Some(self.node(keyword, ExprKind::Apply(Operation::If, keyword, operands)))
    }

    fn branch_value(&mut self) -> Expr {
        let semicolon = self.find(&[";"]);
        if semicolon == self.end {
            return self.whole_expression();
        }
        self.skip_to(semicolon);
        let span = self.here();
        let message = "a branch of an `if` that gives a value is one expression, without `;`";
        let help = "for statements, write the `if` as a statement, and assign in each branch";
        self.report(Diagnostic::new(span, message).help(help));
        Expr::mistaken(span)
    }
}
