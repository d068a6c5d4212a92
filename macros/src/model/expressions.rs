//! Packs any expression, and gives its copy. The copy has the same type and the same effect on
//! inference, and passes through a slot whatever the lowering needs the type of.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{Expr, ExprBinary, ExprCast, ExprPath, ExprStruct, ExprUnary, Lit, Stmt, UnOp};

use super::packer::{Packer, is_camel_case, last_name, literal, member_name, range_sign};

pub fn pack(packer: &mut Packer, expr: &Expr) -> TokenStream {
    match expr {
        Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
            let inner = packer.expression(expr);
            quote!((#inner))
        }
        Expr::Lit(written) => packer.literal(&written.lit, "", expr),
        Expr::Path(path) => packer.path(path),
        Expr::Unary(unary) => packer.unary(unary),
        Expr::Binary(binary) => packer.binary(binary),
        Expr::Cast(cast) => packer.cast(cast),
        Expr::Struct(record) => packer.record(record),
        Expr::Call(call) => packer.call(call),
        Expr::MethodCall(call) => packer.method_call(call),
        Expr::Macro(call) => packer.macro_call(&call.attrs, &call.mac),
        Expr::Closure(closure) => packer.closure(closure).into_iter().take(1).collect(),
        Expr::Const(_) => packer.constant_value("", expr),
        Expr::Infer(blank) => {
            packer.leaf("Wild", "");
            blank.to_token_stream()
        }
        Expr::Async(_) | Expr::Await(_) => packer.refuse_async(expr),
        Expr::Unsafe(block) => packer.refuse(
            &block.unsafe_token,
            "`unsafe`",
            "move this into a function with `#[model(like = stand_in)]`",
        ),
        _ => match packer.control(expr).or_else(|| packer.composite(expr)) {
            Some(copy) => copy,
            None => packer.refuse(
                expr,
                "this kind of expression",
                "move this into a function with `#[model(like = stand_in)]`",
            ),
        },
    }
}

/// Whether `expr` is a literal without a suffix that would take its type from a cast around it.
fn is_bare_literal(expr: &Expr) -> bool {
    match expr {
        Expr::Lit(written) => {
            matches!(written.lit, Lit::Int(_) | Lit::Float(_)) && written.lit.suffix().is_empty()
        }
        Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
            is_bare_literal(expr)
        }
        Expr::Unary(unary) => !matches!(unary.op, UnOp::Deref(_)) && is_bare_literal(&unary.expr),
        Expr::Block(inner) => {
            matches!(&*inner.block.stmts, [Stmt::Expr(only, None)] if is_bare_literal(only))
        }
        _ => false,
    }
}

impl Packer {
    /// An expression that only holds others.
    fn composite(&mut self, expr: &Expr) -> Option<TokenStream> {
        let copy = match expr {
            Expr::Tuple(tuple) => {
                self.open("Tuple", "", None, 0);
                let parts = self.expressions(&mut tuple.elems.iter());
                quote!((#(#parts,)*))
            }
            Expr::Array(array) => {
                self.open("Array", "", None, 0);
                let entries = self.expressions(&mut array.elems.iter());
                quote!([#(#entries),*])
            }
            Expr::Repeat(repeat) => {
                let note = self.open("Repeat", "", Some(expr), 1);
                let (slot, value) = (self.noted(note, "typed"), self.expression(&repeat.expr));
                let length = &repeat.len;
                quote!(__d::of(#slot, __d::repeat(#value, [(); #length])))
            }
            Expr::Range(range) => {
                let limits = &range.limits;
                self.open("Range", range_sign(limits), Some(expr), 0);
                let (start, end) =
                    (self.optional(range.start.as_deref()), self.optional(range.end.as_deref()));
                quote!((#start #limits #end))
            }
            Expr::Reference(reference) => {
                let mutability = &reference.mutability;
                self.open(if mutability.is_some() { "BorrowMut" } else { "Borrow" }, "", None, 0);
                let inner = self.expression(&reference.expr);
                quote!(&#mutability #inner)
            }
            Expr::Field(field) => {
                let member = &field.member;
                self.open("Field", &member_name(member), Some(expr), 0);
                let owner = self.expression(&field.base);
                quote!(#owner.#member)
            }
            Expr::Index(entry) => {
                self.open("Index", "", Some(expr), 0);
                let (sequence, index) =
                    (self.expression(&entry.expr), self.expression(&entry.index));
                quote!(#sequence[#index])
            }
            Expr::Assign(assignment) => {
                self.open("Assign", "", Some(expr), 0);
                let (place, value) =
                    (self.expression(&assignment.left), self.expression(&assignment.right));
                quote!(#place = #value)
            }
            _ => return None,
        };
        Some(self.close(copy))
    }

    fn literal(&mut self, written: &Lit, sign: &str, whole: &dyn ToTokens) -> TokenStream {
        let (kind, text) = literal(written).unwrap_or(("Text", String::new()));
        let text = sign.to_owned() + &text;
        if matches!(written, Lit::ByteStr(_)) {
            return self.constant_value("", whole);
        } else if matches!(kind, "Text" | "Bool") {
            self.open(kind, &text, None, 0);
        } else if let Some(note) = self.cast_note.take() {
            self.open_at(kind, &text, None, note);
        } else {
            let note = self.open(kind, &text, None, 1);
            let slot = self.noted(note, "typed");
            return self.close(quote!(__d::of(#slot, #whole)));
        }
        self.close(whole.to_token_stream())
    }

    fn constant_value(&mut self, name: &str, value: &dyn ToTokens) -> TokenStream {
        let (slot, statement) = self.constant(name, value);
        quote!((*{ let __value = __d::at(#slot, &#value); #statement __value }))
    }

    fn path(&mut self, path: &ExprPath) -> TokenStream {
        let name = last_name(&path.path);
        if let Some(local) = path.path.get_ident().filter(|_| path.qself.is_none())
            && let Some(variable) = self.variable(local)
        {
            self.dependences += 1;
            self.leaf("Local", &variable);
            return if local == "self" {
                Ident::new("__self", proc_macro2::Span::call_site()).into_token_stream()
            } else {
                local.to_token_stream()
            };
        } else if !is_camel_case(&name) {
            return self.constant_value(&name, path);
        }
        let note = self.open("Name", &name, Some(path), 1);
        let slot = self.noted(note, "typed");
        self.searched.extend((name != "None").then(|| quote!(#slot)));
        self.close(quote!(__d::of(#slot, #path)))
    }

    fn unary(&mut self, unary: &ExprUnary) -> TokenStream {
        let ExprUnary { op, expr, .. } = unary;
        let kind = match (op, &**expr) {
            // The least integer of a type can only be written with its sign.
            (UnOp::Neg(_), Expr::Lit(written)) => return self.literal(&written.lit, "-", unary),
            (UnOp::Neg(_), _) => "Negate",
            (UnOp::Not(_), _) => "Not",
            _ => "Deref",
        };
        let note = self.open(kind, "", Some(unary), usize::from(kind == "Deref"));
        let operand = self.expression(expr);
        if kind != "Deref" {
            return self.close(quote!(#op #operand));
        }
        let slot = self.noted(note, "typed");
        self.close(quote!((**__d::at(#slot, &#operand))))
    }

    fn binary(&mut self, binary: &ExprBinary) -> TokenStream {
        let ExprBinary { left, op, right, .. } = binary;
        let sign = op.to_token_stream().to_string();
        let is_comparison = matches!(&*sign, "==" | "!=" | "<=" | ">=");
        if let Some(text) = [left, right]
            .into_iter()
            .find(|side| matches!(&***side, Expr::Lit(text) if matches!(text.lit, Lit::Str(_))))
            && is_comparison
        {
            return self.refuse_text(text);
        }
        let Some(operator) = sign.strip_suffix('=').filter(|_| !is_comparison) else {
            self.open("Binary", &sign, Some(binary), 0);
            let (left, right) = (self.expression(left), self.expression(right));
            return self.close(quote!(#left #op #right));
        };
        let note = self.open("Assign", operator, Some(binary), 3);
        let (slot, operand) = (self.noted(note, "typed"), self.noted(note + 1, "typed"));
        self.notes[note + 2] = quote!((&#slot).__concrete());
        let (place, value) = (self.expression(left), self.expression(right));
        self.close(quote!((*__d::at(#slot, &#place)) #op __d::of(#operand, #value)))
    }

    fn cast(&mut self, cast: &ExprCast) -> TokenStream {
        let note = self.open("Cast", "", Some(cast), 1);
        self.cast_note = is_bare_literal(&cast.expr).then_some(note);
        let (slot, operand, target) =
            (self.noted(note, "typed"), self.expression(&cast.expr), &cast.ty);
        self.close(quote!(__d::of(#slot, #operand as #target)))
    }

    fn record(&mut self, record: &ExprStruct) -> TokenStream {
        if let Some(qualified) = &record.qself {
            return self.refuse(
                &qualified.ty,
                "a struct by a qualified path",
                "name the struct itself",
            );
        }
        let note = self.open("Struct", &last_name(&record.path), Some(record), 1);
        let (slot, mut fields) = (self.noted(note, "typed"), Vec::new());
        self.searched.push(quote!(#slot));
        for field in &record.fields {
            self.open("Member", &member_name(&field.member), None, 0);
            let (member, value) = (&field.member, self.expression(&field.expr));
            fields.push(self.close(quote!(#member: #value)));
        }
        let (path, dots) = (&record.path, &record.dot2_token);
        let base = record.rest.as_ref().map(|base| self.expression(base));
        self.close(quote!(__d::of(#slot, #path { #(#fields,)* #dots #base })))
    }
}
