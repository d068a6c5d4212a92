//! One generated function, and the Rust text of its item and of its entry in the list of cases.

pub struct Function {
    /// As `a: u8`, with a mark before the type if the operand is small (`~`), small and
    /// constant (`=`), or near the width of a type (`^`).
    pub operands: Vec<String>,
    pub result: String,
    pub body: String,
    /// Items that only this function uses.
    pub helpers: String,
    /// Whether a difference that leaves its type is an overflow, and no failure.
    pub is_signed: bool,
}

struct Operand<'a> {
    name: &'a str,
    ty: &'a str,
    domain: &'a str,
}

impl Function {
    pub fn item(&self, name: &str, generator: Option<&str>) -> String {
        let mut parameters =
            self.each(|_, Operand { name, ty, .. }| format!("{name}: &Operand<{ty}>, "));
        parameters += &match generator {
            Some("fastrand") => "rng: &mut fastrand::Rng".to_owned(),
            Some(version) => format!("rng: &mut impl {version}::Rng"),
            None => String::new(),
        };
        let draws = self.each(|_, Operand { name, ty, .. }| {
            format!("let mut {name} = draw_{}({name}); ", ty.to_lowercase())
        });
        let Self { result, body, helpers, .. } = self;
        format!(
            "{helpers}#[prob_loop::model]\nfn {name}({parameters}) -> {result} {{ {draws}\n{body} }}"
        )
    }

    pub fn case(&self, name: &str, generator: Option<&str>) -> String {
        let Self { operands, result, body, helpers, is_signed } = self;
        let source = format!("{helpers}|{}| -> {result} {{ {body} }}", operands.join(", "));
        let domains =
            self.each(|_, Operand { ty, domain, .. }| format!("Domain::{domain}(<{ty}>::KIND), "));
        let arguments = self.each(|index, _| format!("&operands[{index}].typed(), "));
        let rng = generator.map_or(String::new(), |field| format!("&mut generators.{field}"));
        format!(
            "crate::case::Case {{ source: {source:?}, is_signed: {is_signed}, is_sampled: {}, \
             domains: &[{domains}], paths: <{result}>::paths, \
             run: |operands, generators| {name}({arguments}{rng}).parts(), \
             program: |operands| {name}::program({arguments}) }}",
            generator.is_some()
        )
    }

    fn each(&self, text: impl Fn(usize, Operand) -> String) -> String {
        let operands = self.operands.iter().map(|operand| {
            let (name, ty) = operand.split_once(": ").expect("an operand has a type");
            match ty.split_at(1) {
                ("~", ty) => Operand { name, ty, domain: "Small" },
                ("=", ty) => Operand { name, ty, domain: "Constant" },
                ("^", ty) => Operand { name, ty, domain: "Widths" },
                _ => Operand { name, ty, domain: "Edges" },
            }
        });
        operands.enumerate().map(|(index, operand)| text(index, operand)).collect()
    }
}
