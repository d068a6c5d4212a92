//! A second reader of programs, for the part of the language that the grammar writes.

pub enum Expr {
    Number(f64),
    Name(String),
    /// An operator, a function or a draw, with its operands. An index is the operator `entry`, and
    /// the two forms of an array are `list` and `repeat`.
    Apply(String, Vec<Expr>),
}

/// Values with their probabilities. The last takes what the others leave.
pub type Choice = Vec<(Expr, Option<Expr>)>;

pub enum Statement {
    /// Names or entries, and their new values.
    Assign(Vec<Expr>, Vec<Choice>),
    /// A name or an entry, an operator and its right side, as in `a[i] += 1`.
    Combine(Expr, String, Choice),
    If(Expr, Vec<Statement>, Vec<Statement>),
    While(Expr, Vec<Statement>),
    /// A counter, its first value and the end that it does not reach.
    For(char, [Expr; 2], Vec<Statement>),
    Break,
    Continue,
}

/// The binary operators, from the loosest to the tightest.
const LEVELS: [&[&str]; 6] =
    [&["or"], &["and"], &["<", "<=", ">", ">=", "==", "!="], &["+", "-"], &["*", "/", "%"], &["^"]];

pub fn program(text: &str) -> Vec<Statement> {
    let mut lines: Vec<&str> = text.lines().rev().collect();
    block(&mut lines, 0)
}

pub fn expression(text: &str) -> Expr {
    Words::new(text).value()
}

/// The next line without its indentation, if that is `depth` levels and the line starts with `start`.
fn line<'a>(lines: &mut Vec<&'a str>, depth: usize, start: &str) -> Option<&'a str> {
    let rest = lines.last()?.strip_prefix(&("    ".repeat(depth) + start))?;
    lines.pop();
    Some(rest)
}

fn block(lines: &mut Vec<&str>, depth: usize) -> Vec<Statement> {
    let mut statements = Vec::new();
    while let Some(text) = line(lines, depth, "") {
        statements.push(match text.split_once(' ').unwrap_or((text, "")) {
            ("while", guard) => Statement::While(expression(guard), block(lines, depth + 1)),
            ("for", head) => counted(head, block(lines, depth + 1)),
            ("if", condition) => conditional(condition, lines, depth),
            ("break", _) => Statement::Break,
            ("continue", _) => Statement::Continue,
            ("pass" | "whole", _) => continue,
            _ => assignment(text),
        });
    }
    statements
}

fn assignment(text: &str) -> Statement {
    let (left, right) = text.split_once("= ").expect("an assignment");
    let (left, operator) = left.split_at(left.len() - 1);
    let (mut left, mut right) = (Words::new(left), Words::new(right));
    if operator != " " {
        return Statement::Combine(left.value(), operator.to_owned(), right.choice());
    }
    let (mut targets, mut choices) = (Vec::new(), Vec::new());
    while targets.is_empty() || (left.eat(",") && right.eat(",")) {
        targets.push(left.value());
        choices.push(right.choice());
    }
    Statement::Assign(targets, choices)
}

fn counted(head: &str, body: Vec<Statement>) -> Statement {
    let (counter, range) = head.split_once(" in ").expect("a counter");
    let Expr::Apply(_, mut ends) = expression(range) else { panic!("`{range}` is no range") };
    let to = ends.pop().expect("an end");
    let from = ends.pop().unwrap_or(Expr::Number(0.0));
    Statement::For(counter.parse().expect("one letter"), [from, to], body)
}

fn conditional(condition: &str, lines: &mut Vec<&str>, depth: usize) -> Statement {
    let then = block(lines, depth + 1);
    let otherwise = match line(lines, depth, "elif") {
        Some(next) => vec![conditional(next, lines, depth)],
        None => line(lines, depth, "else").map(|_| block(lines, depth + 1)).unwrap_or_default(),
    };
    Statement::If(expression(condition), then, otherwise)
}

/// The words of a line, last first.
struct Words(Vec<String>);

impl Words {
    fn new(text: &str) -> Self {
        let spaced = |text: String, sign: char| text.replace(sign, &format!(" {sign} "));
        let text = "()[]+-*/%^,;:".chars().fold(text.replace("**", "^"), spaced);
        Self(text.split_whitespace().rev().map(str::to_owned).collect())
    }

    fn eat(&mut self, word: &str) -> bool {
        self.0.pop_if(|next| next == word).is_some()
    }

    fn choice(&mut self) -> Choice {
        let mut branches = Vec::new();
        while branches.is_empty() || self.eat(";") {
            branches.push((self.value(), self.eat("@").then(|| self.value())));
        }
        branches
    }

    fn value(&mut self) -> Expr {
        let then = self.binary(0);
        if !self.eat("if") {
            return then;
        }
        let condition = self.binary(0);
        assert!(self.eat("else"));
        Expr::Apply("if".into(), vec![condition, then, self.value()])
    }

    fn binary(&mut self, level: usize) -> Expr {
        match LEVELS.get(level) {
            Some(["<", ..]) if self.eat("not") => {
                Expr::Apply("not".into(), vec![self.binary(level)])
            }
            Some(["^"]) if self.eat("-") => {
                Expr::Apply("-".into(), vec![Expr::Number(0.0), self.binary(level)])
            }
            Some(signs) => {
                let mut left = self.binary(level + 1);
                while let Some(sign) = self.0.pop_if(|next| signs.contains(&&**next)) {
                    left = Expr::Apply(sign, vec![left, self.binary(level + 1)]);
                }
                left
            }
            None => self.atom(),
        }
    }

    fn atom(&mut self) -> Expr {
        let word = self.0.pop().expect("an operand");
        if word == "(" {
            return (self.value(), assert!(self.eat(")"))).0;
        }
        if word == "[" {
            return self.array();
        }
        if self.eat("[") {
            let index = (self.value(), assert!(self.eat("]"))).0;
            return Expr::Apply("entry".into(), vec![Expr::Name(word), index]);
        }
        if !self.eat("(") {
            let number = if word == "true" { Ok(1.0) } else { word.parse() };
            return number.map_or(Expr::Name(word), Expr::Number);
        }
        let mut operands = Vec::new();
        while !self.eat(")") {
            operands.push((self.value(), self.eat(",")).0);
        }
        Expr::Apply(word, operands)
    }

    /// What follows the `[` of `[a, b]`, `[a; n]` or `[a]*n`.
    fn array(&mut self) -> Expr {
        let (mut form, mut operands) = ("list", Vec::new());
        while !self.eat("]") {
            operands.push((self.value(), self.eat(",")).0);
            form = if self.eat(";") { "repeat" } else { form };
        }
        if self.eat("*") {
            form = "repeat";
            operands.push(self.atom());
        }
        Expr::Apply(form.into(), operands)
    }
}
