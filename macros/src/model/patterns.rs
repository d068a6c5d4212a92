//! Packs patterns. Their copies are the patterns themselves.

use quote::{ToTokens, quote};
use syn::{Expr, Pat, PatIdent, UnOp};

use super::packer::{
    Packer, is_camel_case, last_name, literal, member_name, packed_name, range_sign,
};
use super::source;

impl Packer {
    /// Packs the pattern of a `let` or a parameter, in which a lone name is a variable whatever its case.
    pub fn irrefutable(&mut self, pattern: &Pat) {
        match pattern {
            Pat::Type(typed) => self.irrefutable(&typed.pat),
            Pat::Ident(name) => self.binding(name),
            _ => self.pattern(pattern),
        }
    }

    /// Packs a pattern, and brings its variables into sight.
    pub fn pattern(&mut self, pattern: &Pat) {
        match pattern {
            Pat::Ident(name) => {
                let is_lone =
                    name.by_ref.is_none() && name.mutability.is_none() && name.subpat.is_none();
                match source::name(&name.ident) {
                    text if is_lone && text.starts_with(char::is_uppercase) => {
                        self.named_value(&text, &name.ident)
                    }
                    _ => self.binding(name),
                }
            }
            Pat::Path(path) => self.named_value(&last_name(&path.path), path),
            Pat::Lit(written) => self.literal_pattern(&written.lit, ""),
            Pat::Wild(_) => self.leaf("Wild", ""),
            Pat::Rest(_) => self.leaf("Rest", ""),
            Pat::Paren(inner) => self.pattern(&inner.pat),
            Pat::Type(typed) => self.pattern(&typed.pat),
            Pat::Reference(inner) => self.compound("Borrow", "", &mut [&*inner.pat].into_iter()),
            Pat::Or(cases) => self.compound("Or", "", &mut cases.cases.iter()),
            Pat::Tuple(tuple) => self.compound("Tuple", "", &mut tuple.elems.iter()),
            Pat::Slice(slice) => self.compound("Array", "", &mut slice.elems.iter()),
            Pat::TupleStruct(variant) => {
                self.compound("Variant", &last_name(&variant.path), &mut variant.elems.iter())
            }
            Pat::Struct(record) => {
                self.open("Struct", &last_name(&record.path), None, 0);
                for field in &record.fields {
                    self.compound(
                        "Member",
                        &member_name(&field.member),
                        &mut [&*field.pat].into_iter(),
                    );
                }
                self.close(quote!());
            }
            Pat::Range(range) => {
                self.open("Range", range_sign(&range.limits), None, 0);
                self.range_end(range.start.as_deref());
                self.range_end(range.end.as_deref());
                self.close(quote!());
            }
            _ => _ = self.refuse(pattern, "this pattern", "write it out, or test it in a guard"),
        }
    }

    fn compound(&mut self, kind: &str, text: &str, parts: &mut dyn Iterator<Item = &Pat>) {
        self.open(kind, text, None, 0);
        for part in parts {
            self.pattern(part);
        }
        self.close(quote!());
    }

    fn binding(&mut self, PatIdent { by_ref, mutability, ident, subpat, .. }: &PatIdent) {
        let kind = match (by_ref, mutability) {
            (None, None) => "Bind",
            (Some(_), Some(_)) => "BindMut",
            _ => "BindValue",
        };
        if kind == "Bind" && subpat.is_none() {
            // The compiler refuses this if the name is that of a constant, against the guess by its case.
            self.preamble.extend(quote!({ let ref #ident = (); }));
        }
        self.locals.push(ident.clone());
        self.compound(kind, &packed_name(ident), &mut subpat.iter().map(|inner| &*inner.1));
    }

    /// A variant without fields, or a constant.
    fn named_value(&mut self, name: &str, path: &dyn ToTokens) {
        if is_camel_case(name) {
            return self.leaf("Name", name);
        }
        let (_, statement) = self.constant(name, path);
        self.preamble.extend(statement);
    }

    fn literal_pattern(&mut self, written: &syn::Lit, sign: &str) {
        match literal(written) {
            Some((kind, text)) => self.leaf(kind, &(sign.to_owned() + &text)),
            None => _ = self.refuse_text(written),
        }
    }

    fn range_end(&mut self, end: Option<&Expr>) {
        match end {
            None => self.leaf("Absent", ""),
            Some(Expr::Lit(written)) => self.literal_pattern(&written.lit, ""),
            Some(Expr::Group(inner)) => self.range_end(Some(&inner.expr)),
            Some(Expr::Unary(negated)) if matches!(negated.op, UnOp::Neg(_)) => {
                match &*negated.expr {
                    Expr::Lit(written) => self.literal_pattern(&written.lit, "-"),
                    _ => self.named_value("", negated),
                }
            }
            Some(other) => self.named_value("", other),
        }
    }
}
