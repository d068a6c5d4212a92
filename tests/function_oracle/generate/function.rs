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

/// The ways to draw from `rand` that cannot be seeded, each with what it is defined as for a given `rng`.
const UNSEEDED: [(&str, &str); 7] = [
    ("rand::thread_rng()", "rng"),
    ("rand::rng()", "rng"),
    ("rand::random()", "rng.sample(STANDARD)"),
    ("rand::random_", "rng.random_"),
    ("rand::make_rng()", "rand::SeedableRng::from_rng(rng)"),
    ("from_os_rng()", "from_rng(rng)"),
    ("from_entropy()", "from_rng(&mut *rng).unwrap()"),
];

impl Function {
    /// The body that is run, if the one that is described cannot be seeded.
    fn seeded_body(&self) -> Option<String> {
        let mut body = self.body.clone();
        for (unseeded, seeded) in UNSEEDED {
            body = body.replace(unseeded, seeded);
        }
        // The free functions of `fastrand` can be seeded.
        (body != self.body && !self.body.contains("fastrand")).then_some(body)
    }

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
        let function =
            |name, body| format!("fn {name}({parameters}) -> {result} {{ {draws}\n{body} }}\n");
        let seeded = self.seeded_body().map(|body| function(format!("{name}_seeded"), body));
        let described = function(name.to_owned(), body.clone());
        format!("{helpers}#[prob_loop::model]\n{described}{}", seeded.unwrap_or_default())
    }

    pub fn case(&self, name: &str, generator: Option<&str>) -> String {
        let Self { operands, result, body, helpers, is_signed } = self;
        let source = format!("{helpers}|{}| -> {result} {{ {body} }}", operands.join(", "));
        let domains =
            self.each(|_, Operand { ty, domain, .. }| format!("Domain::{domain}(<{ty}>::KIND), "));
        let arguments = self.each(|index, _| format!("&operands[{index}].typed(), "));
        let rng = generator.map_or(String::new(), |field| format!("&mut generators.{field}"));
        let suffix = if self.seeded_body().is_some() { "_seeded" } else { "" };
        format!(
            "crate::case::Case {{ source: {source:?}, is_signed: {is_signed}, is_sampled: {}, \
             domains: &[{domains}], paths: <{result}>::paths, \
             run: |operands, generators| {name}{suffix}({arguments}{rng}).parts(), \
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
