//! Packs the calls of the macros whose meaning is known.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, ExprLit, Lit, LitBool, Macro, Pat, Token};

use super::attributes::conditions;
use super::macro_identity::confirmation;
use super::packer::{Packer, last_name};

const LOGGING: [&str; 12] = [
    "print", "println", "eprint", "eprintln", "log", "event", "trace", "debug", "info", "warn",
    "error", "format",
];

/// The arguments of a macro that logs, without the names and sigils of its fields.
fn logged(input: ParseStream) -> syn::Result<Vec<Expr>> {
    let mut values = Vec::new();
    while !input.is_empty() {
        let ahead = input.fork();
        let is_name = |token: &TokenTree| {
            !matches!(token, TokenTree::Group(_)) && !matches!(&*token.to_string(), "=" | "," | ";")
        };
        let mut key = String::new();
        while ahead.cursor().token_tree().is_some_and(|next| is_name(&next.0)) {
            key += &ahead.parse::<TokenTree>()?.to_string();
        }
        let is_key = ahead.peek(Token![=])
            && !ahead.peek(Token![==])
            && key.ends_with(|last: char| last.is_alphanumeric() || "_\"?%".contains(last));
        if is_key && !key.contains(['+', '-', '*', '/', '<', '>', '&', '|', '!']) {
            while !input.peek(Token![=]) {
                input.parse::<TokenTree>()?;
            }
            input.parse::<Token![=]>()?;
        } else if input.peek(syn::Ident) && input.peek2(Token![:]) && !input.peek2(Token![::]) {
            input.parse::<syn::Ident>()?;
            input.parse::<Token![:]>()?;
        }
        input.parse::<Option<Token![%]>>()?;
        input.parse::<Option<Token![?]>>()?;
        values.push(input.parse()?);
        if !input.is_empty() && input.parse::<Option<Token![;]>>()?.is_none() {
            input.parse::<Token![,]>()?;
        }
    }
    Ok(values)
}

fn truth(value: bool) -> Expr {
    Expr::Lit(ExprLit {
        attrs: Vec::new(),
        lit: Lit::Bool(LitBool { value, span: Span::call_site() }),
    })
}

/// Reports each `#[cfg]` in a body, unless it stands before a macro that logs.
pub fn refuse_conditions(packer: &mut Packer, tokens: TokenStream) {
    let tokens = Vec::from_iter(tokens);
    for (index, token) in tokens.iter().enumerate() {
        let TokenTree::Group(group) = token else { continue };
        let is = |token: &TokenTree, text: &str| {
            !matches!(token, TokenTree::Group(_)) && token.to_string() == text
        };
        let is_condition = index > 0
            && is(&tokens[index - 1], "#")
            && group.stream().into_iter().next().is_some_and(|first| is(&first, "cfg"));
        let after = tokens[index + 1..]
            .iter()
            .take_while(|token| matches!(token, TokenTree::Ident(_)) || is(token, ":"));
        if is_condition
            && !after.last().is_some_and(|last| LOGGING.iter().any(|name| is(last, name)))
        {
            packer.refuse(group, "`#[cfg]` inside a function", "write `if cfg!(..)`");
        }
        refuse_conditions(packer, group.stream());
    }
}

impl Packer {
    pub fn macro_call(&mut self, attributes: &[Attribute], call: &Macro) -> TokenStream {
        self.dependences += 1;
        let (Some(confirmation), conditions) = (confirmation(&call.path), conditions(attributes))
        else {
            return self.refuse_macro(call);
        };
        self.preamble.extend(quote!(#conditions { #confirmation };));
        let copy = self.known_macro(call).unwrap_or_else(|error| {
            self.errors.push(error);
            TokenStream::new()
        });
        quote!((#copy))
    }

    fn known_macro(&mut self, call: &Macro) -> syn::Result<TokenStream> {
        let name = last_name(&call.path);
        let arguments =
            || Punctuated::<Expr, Token![,]>::parse_terminated.parse2(call.tokens.clone());
        let is_debug = name.starts_with("debug_assert");
        let copy = match name.strip_prefix("debug_").filter(|_| is_debug).unwrap_or(&name) {
            "panic" | "unreachable" | "todo" | "unimplemented" => {
                self.open("Panic", "", Some(call), 0);
                quote!(__d::never())
            }
            assertion @ ("assert" | "assert_eq" | "assert_ne") => {
                self.open("Assert", if is_debug { "debug" } else { "" }, Some(call), 0);
                let condition = self.asserted(assertion, call, &Vec::from_iter(&arguments()?))?;
                quote!(if !(#condition) {})
            }
            "matches" => return self.matches(call),
            "vec" => return self.vector(call),
            "cfg" | "line" | "column" => {
                let (slot, statement) = self.constant("", call);
                return Ok(quote!({ #statement __d::of(#slot, #call) }));
            }
            "dbg" => match Vec::from_iter(&arguments()?)[..] {
                [only] => return Ok(self.expression(only)),
                _ => return Ok(self.refuse(call, "this `dbg!`", "give it one argument")),
            },
            _ if LOGGING.contains(&&*name) => {
                self.open("Log", &name, Some(call), 0);
                let outer = std::mem::replace(&mut self.is_logged, true);
                let values = self.expressions(&mut logged.parse2(call.tokens.clone())?.iter());
                self.is_logged = outer;
                let result = (name == "format").then(|| quote!(__d::any::<__d::String>()));
                quote!({ #(let _ = &(#values);)* #result })
            }
            "write" | "writeln" => return Ok(self.refuse_output(&call.path)),
            _ => return Ok(self.refuse_macro(call)),
        };
        Ok(self.close(copy))
    }

    fn refuse_macro(&mut self, call: &Macro) -> TokenStream {
        let mut help = "write out what it expands to, or move it into a function with `#[model(like = stand_in)]`".to_owned();
        let name = last_name(&call.path);
        if LOGGING.contains(&&*name) || name.contains("assert") {
            help += "\nnote: of this name, only the macro of `std`, `log` or `tracing` is known: if that is meant, put its crate before it";
        }
        self.refuse(&call.path, "this macro", &help)
    }

    pub fn refuse_output(&mut self, culprit: &dyn ToTokens) -> TokenStream {
        self.refuse(culprit, "input and output", "move this into a function with `#[model(like = stand_in)]`, where `stand_in` says what it gives")
    }

    fn asserted(
        &mut self,
        assertion: &str,
        call: &Macro,
        arguments: &[&Expr],
    ) -> syn::Result<TokenStream> {
        match (assertion, arguments) {
            ("assert", [condition, ..]) => Ok(self.expression(condition)),
            (_, [left, right, ..]) => {
                self.open(
                    "Binary",
                    if assertion == "assert_eq" { "==" } else { "!=" },
                    Some(call),
                    0,
                );
                let (left, right) = (self.expression(left), self.expression(right));
                Ok(self.close(quote!(*&(#left) == *&(#right))))
            }
            _ => Err(syn::Error::new_spanned(call, "this assertion lacks an argument")),
        }
    }

    fn matches(&mut self, call: &Macro) -> syn::Result<TokenStream> {
        let parts = |input: ParseStream| {
            let (subject, _) = (input.parse::<Expr>()?, input.parse::<Token![,]>()?);
            let pattern = Pat::parse_multi_with_leading_vert(input)?;
            let guard =
                input.parse::<Option<Token![if]>>()?.map(|_| input.parse::<Expr>()).transpose()?;
            input.parse::<Option<Token![,]>>()?;
            Ok((subject, pattern, guard))
        };
        let (subject, pattern, guard) = parts.parse2(call.tokens.clone())?;
        let wild = Pat::parse_single.parse2(quote!(_))?;
        Ok(self.arms(
            call,
            &subject,
            &[(&pattern, guard.as_ref(), &truth(true)), (&wild, None, &truth(false))],
        ))
    }

    fn vector(&mut self, call: &Macro) -> syn::Result<TokenStream> {
        let (path, tokens) = (&call.path, &call.tokens);
        let copy = match syn::parse2(quote!([#tokens]))? {
            Expr::Repeat(repeat) => {
                self.open("Repeat", "vec", Some(call), 0);
                let (value, length) = (self.expression(&repeat.expr), self.expression(&repeat.len));
                quote!(#path![#value; #length])
            }
            Expr::Array(array) => {
                self.open("Array", "", None, 0);
                let entries = self.expressions(&mut array.elems.iter());
                quote!(#path![#(#entries),*])
            }
            _ => return Err(syn::Error::new_spanned(call, "this `vec!` has no entries")),
        };
        Ok(self.close(copy))
    }
}
