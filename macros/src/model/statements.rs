//! Packs blocks, and the expressions that branch, loop or jump.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{
    Block, Expr, ExprClosure, ExprForLoop, ExprIf, Item, Label, Lifetime, Local, Pat, Stmt, UseTree,
};

use super::attributes::allowances;
use super::packer::Packer;
use super::source;

/// A pattern, any guard, and the body of an arm.
pub type Arm<'a> = (&'a Pat, Option<&'a Expr>, &'a Expr);

fn label_text(label: Option<&Lifetime>) -> String {
    label.map_or(String::new(), Lifetime::to_string)
}

fn declared_label(label: Option<&Label>) -> String {
    label_text(label.map(|label| &label.name))
}

fn imported_names(tree: &UseTree) -> TokenStream {
    match tree {
        UseTree::Path(path) => imported_names(&path.tree),
        UseTree::Name(name) if name.ident != "self" => name.to_token_stream(),
        UseTree::Rename(name) => name.rename.to_token_stream(),
        UseTree::Group(group) => group.items.iter().map(imported_names).collect(),
        _ => TokenStream::new(),
    }
}

impl Packer {
    /// Packs something whose variables and whose preamble end with it, and gives its copy in braces.
    pub fn scoped(&mut self, pack: &mut dyn FnMut(&mut Self) -> TokenStream) -> TokenStream {
        let (locals, outer) = (self.locals.len(), std::mem::take(&mut self.preamble));
        let copy = pack(self);
        self.locals.truncate(locals);
        let preamble = std::mem::replace(&mut self.preamble, outer);
        quote!({ #preamble #copy })
    }

    pub fn block(&mut self, block: &Block, label: Option<&Label>) -> TokenStream {
        self.open("Block", &declared_label(label), None, 0);
        self.refuse_hidden_variables(block);
        let copy = self.scoped(&mut |packer| {
            let mut copy = TokenStream::new();
            for statement in &block.stmts {
                copy.extend(packer.statement(statement));
            }
            copy
        });
        self.close(quote!(#label #copy))
    }

    /// An item hides the variables around its block, which would still be taken for its name.
    fn refuse_hidden_variables(&mut self, block: &Block) {
        for statement in &block.stmts {
            let names = match statement {
                Stmt::Item(Item::Fn(item)) => item.sig.ident.to_token_stream(),
                Stmt::Item(Item::Const(item)) => item.ident.to_token_stream(),
                Stmt::Item(Item::Static(item)) => item.ident.to_token_stream(),
                Stmt::Item(Item::Use(item)) => imported_names(&item.tree),
                _ => continue,
            };
            if self.locals.iter().any(|local| source::mentions(names.clone(), &local.to_string())) {
                self.refuse(&names, "an item with the name of a variable", "rename one of them");
            }
        }
    }

    fn statement(&mut self, statement: &Stmt) -> TokenStream {
        match statement {
            Stmt::Local(local) => self.local(local),
            Stmt::Expr(expr, semicolon) => {
                self.ended_by(semicolon.is_some(), &|packer| packer.expression(expr))
            }
            Stmt::Macro(call) => self.ended_by(call.semi_token.is_some(), &|packer| {
                packer.macro_call(&call.attrs, &call.mac)
            }),
            Stmt::Item(
                item @ (Item::Const(_)
                | Item::Static(_)
                | Item::Use(_)
                | Item::Fn(_)
                | Item::Struct(_)
                | Item::Enum(_)
                | Item::Type(_)),
            ) => item.to_token_stream(),
            Stmt::Item(item) => self.refuse(
                item,
                "this kind of item inside a function",
                "move it out of the function",
            ),
        }
    }

    /// Packs an expression as a statement, whose value a semicolon discards.
    fn ended_by(
        &mut self,
        has_semicolon: bool,
        pack: &dyn Fn(&mut Self) -> TokenStream,
    ) -> TokenStream {
        if !has_semicolon {
            return pack(self);
        }
        self.open("Discard", "", None, 0);
        let copy = pack(self);
        self.close(quote!(let _ = #copy;))
    }

    /// Packs a pattern and then a value, in which the variables of the pattern are not in sight yet.
    fn pattern_and(
        &mut self,
        pattern: &dyn Fn(&mut Self),
        value: &dyn Fn(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let outer = self.locals.len();
        pattern(self);
        let declared = self.locals.split_off(outer);
        let copy = value(self);
        self.locals.extend(declared);
        copy
    }

    fn local(&mut self, Local { attrs, pat, init, .. }: &Local) -> TokenStream {
        self.open("Let", "", None, 0);
        let otherwise =
            init.as_ref().and_then(|init| init.diverge.as_ref()).map(|otherwise| &*otherwise.1);
        let rest = self.pattern_and(
            &|packer| {
                if otherwise.is_some() { packer.pattern(pat) } else { packer.irrefutable(pat) }
            },
            &|packer| {
                let value = packer.optional(init.as_ref().map(|init| &*init.expr)).into_iter();
                let otherwise = packer.optional(otherwise).into_iter();
                quote!(#(= #value)* #(else #otherwise)*)
            },
        );
        let allowed = allowances(attrs);
        self.close(quote!(#allowed let #pat #rest;))
    }

    /// Packs `expr` if it branches, loops or jumps.
    pub fn control(&mut self, expr: &Expr) -> Option<TokenStream> {
        let outer = self.locals.len();
        let copy = match expr {
            Expr::Block(inner) => return Some(self.block(&inner.block, inner.label.as_ref())),
            Expr::Let(test) => {
                let pattern = &test.pat;
                self.open("Test", "", Some(test), 0);
                let value = self.pattern_and(&|packer| packer.pattern(pattern), &|packer| {
                    packer.expression(&test.expr)
                });
                let keyword = &test.let_token;
                return Some(self.close(quote!(#keyword #pattern = #value)));
            }
            Expr::If(conditional) => self.conditional(conditional),
            Expr::Match(choice) => {
                let (keyword, subject, mut arms) = (&choice.match_token, &choice.expr, Vec::new());
                for arm in &choice.arms {
                    arms.push(match &arm.pat {
                        Pat::Guard(guarded) => (&*guarded.pat, Some(&*guarded.guard), &*arm.body),
                        pattern => (pattern, None, &*arm.body),
                    });
                }
                return Some(self.arms(&quote!(#keyword #subject), subject, &arms));
            }
            Expr::While(cycle) => {
                let (label, keyword, condition) = (&cycle.label, &cycle.while_token, &cycle.cond);
                self.open(
                    "While",
                    &declared_label(label.as_ref()),
                    Some(&quote!(#keyword #condition)),
                    0,
                );
                let (condition, body) = (self.expression(condition), self.block(&cycle.body, None));
                quote!(#label while #condition #body)
            }
            Expr::Loop(cycle) => {
                let label = &cycle.label;
                self.open("While", &declared_label(label.as_ref()), Some(&cycle.loop_token), 0);
                let (_, body) = (self.optional(None), self.block(&cycle.body, None));
                quote!(#label loop #body)
            }
            Expr::ForLoop(cycle) => self.for_loop(cycle),
            Expr::Break(jump) => {
                self.jump("Break", &jump.break_token, jump.label.as_ref(), jump.expr.as_deref())
            }
            Expr::Continue(jump) => {
                self.jump("Continue", &jump.continue_token, jump.label.as_ref(), None)
            }
            Expr::Return(jump) => {
                self.jump("Return", &jump.return_token, None, jump.expr.as_deref())
            }
            Expr::Try(attempt) => {
                self.dependences += 1;
                let note = self.open("Try", "", Some(attempt), 1);
                let (slot, value) = (self.noted(note, "typed"), self.expression(&attempt.expr));
                quote!(__d::of(#slot, #value)?)
            }
            _ => return None,
        };
        self.locals.truncate(outer);
        Some(self.close(copy))
    }

    fn conditional(
        &mut self,
        ExprIf { if_token, cond, then_branch, else_branch, .. }: &ExprIf,
    ) -> TokenStream {
        let outer = self.locals.len();
        self.open("If", "", Some(&quote!(#if_token #cond)), 0);
        let (condition, then) = (self.expression(cond), self.block(then_branch, None));
        self.locals.truncate(outer);
        let otherwise = self.optional(else_branch.as_ref().map(|branch| &*branch.1)).into_iter();
        quote!(if #condition #then #(else #otherwise)*)
    }

    /// Packs a `match` of `subject`.
    pub fn arms(&mut self, source: &dyn ToTokens, subject: &Expr, arms: &[Arm]) -> TokenStream {
        self.open("Match", "", Some(source), 0);
        let (subject, outer, mut copies) =
            (self.expression(subject), self.locals.len(), Vec::new());
        for &(pattern, guard, body) in arms {
            self.open("Arm", "", None, 0);
            self.pattern(pattern);
            let (guard, body) = (self.optional(guard).into_iter(), self.expression(body));
            self.locals.truncate(outer);
            copies.push(self.close(quote!(#pattern #(if #guard)* => #body,)));
        }
        self.close(quote!(match #subject { #(#copies)* }))
    }

    fn for_loop(
        &mut self,
        ExprForLoop { label, for_token, pat, in_token, expr, body, .. }: &ExprForLoop,
    ) -> TokenStream {
        self.open(
            "For",
            &declared_label(label.as_ref()),
            Some(&quote!(#for_token #pat #in_token #expr)),
            0,
        );
        let source =
            self.pattern_and(&|packer| packer.irrefutable(pat), &|packer| packer.expression(expr));
        let body = self.block(body, None);
        quote!(#label for #pat in #source #body)
    }

    fn jump(
        &mut self,
        kind: &str,
        keyword: &dyn ToTokens,
        label: Option<&Lifetime>,
        value: Option<&Expr>,
    ) -> TokenStream {
        self.dependences += 1;
        self.open(kind, &label_text(label), Some(keyword), 0);
        let value = self.optional(value);
        quote!(#keyword #label #value)
    }

    /// Packs a closure. Gives its copy, and another closure with the same signature that does nothing.
    pub fn closure(&mut self, closure: &ExprClosure) -> [TokenStream; 2] {
        let ExprClosure { lifetimes, capture, inputs, output, body, .. } = closure;
        if let Some(keyword) = &closure.asyncness {
            self.refuse_async(keyword);
        }
        self.dependences += 1;
        let note =
            self.open("Closure", if capture.is_some() { "move" } else { "" }, Some(closure), 1);
        let result = self.noted(note, "typed");
        let [mut names, mut parameters, mut records] = [const { Vec::new() }; 3];
        let body = self.scoped(&mut |packer| {
            let mut bindings = TokenStream::new();
            for (index, input) in inputs.iter().enumerate() {
                let (name, slot) = (format_ident!("__input{index}"), packer.slot());
                let written_type =
                    if let Pat::Type(typed) = input { Some(&typed.ty) } else { None }.into_iter();
                packer.irrefutable(input);
                bindings.extend(quote!(let #input = *__d::at(#slot, &#name);));
                names.push(quote!(#name));
                parameters.push(quote!(#name #(: #written_type)*));
                records.push(quote!(__d::at(#slot, &#name);));
            }
            let body = packer.expression(body);
            quote!(#bindings __d::of(#result, #body))
        });
        [
            self.close(
                quote!(#lifetimes #capture |#(#parameters),*| #output { __d::never(); #body }),
            ),
            quote!(|#(#names),*| { __d::never(); #(#records)* __d::value(#result) }),
        ]
    }
}
