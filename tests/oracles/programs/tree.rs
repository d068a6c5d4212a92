//! A second reader of programs, for the part of the language that the grammar writes.

pub enum Expr {
    Number(f64),
    Name(String),
    /// An operator, a function or a draw, with its operands.
    Apply(String, Vec<Expr>),
}

/// Values with their probabilities. The last takes what the others leave.
pub type Choice = Vec<(Expr, Option<Expr>)>;

pub enum Statement {
    Assign(Vec<String>, Vec<Choice>),
    If(Expr, Vec<Statement>, Vec<Statement>),
    While(Expr, Vec<Statement>),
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
            ("if", condition) => conditional(condition, lines, depth),
            ("break", _) => Statement::Break,
            ("continue", _) => Statement::Continue,
            ("pass" | "whole", _) => continue,
            _ => {
                let (targets, values) = text.split_once(" = ").expect("an assignment");
                let mut words = Words::new(values);
                let values = targets.split(", ").map(|_| (words.choice(), words.eat(",")).0);
                Statement::Assign(
                    targets.split(", ").map(str::to_owned).collect(),
                    values.collect(),
                )
            }
        });
    }
    statements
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
        let text = "()+-*/%^,;:".chars().fold(text.to_owned(), spaced);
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
}
