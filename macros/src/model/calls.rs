//! Packs calls. The macro cannot tell what a name means, so the copy of a call also looks for a twin,
//! and falls back on a method that finds nothing.

use prob_loop_model::algebra::stable_hash;
use prob_loop_model::collections::Consume;
use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{
    AngleBracketedGenericArguments, Expr, ExprCall, ExprMethodCall, ExprPath, GenericArgument,
    PathArguments, Type,
};

use super::packer::{Packer, last_name};
use super::{hints, source};

/// The first names of paths that lead to no function of the user's.
const LIBRARIES: &str =
    "std core alloc rand rand_core rand_distr fastrand mem cmp iter array hint convert";
const PRIMITIVES: &str =
    "u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64 bool char str";
/// The free functions of those libraries that a `use` may have brought into sight.
const LIBRARY_FUNCTIONS: &str = "swap replace take drop min max from_fn repeat_with identity black_box rng thread_rng \
    make_rng random random_iter random_range random_bool random_ratio fill shuffle choice seed f32_inclusive f64_inclusive";
/// Those with three arguments whose names users give to functions of their own too.
const COMMON_NAMES: &str = "min_by max_by min_by_key max_by_key sample";
/// Their traits and generic types, whose functions have no twins.
const LIBRARY_TYPES: &str = "Default From Into TryFrom TryInto Clone Ord PartialOrd PartialEq Iterator IntoIterator Option Result \
    Vec VecDeque HashMap HashSet BTreeMap BTreeSet BinaryHeap Box Rc Arc Cell RefCell Mutex RwLock Duration Rng RngExt RngCore \
    SeedableRng Distribution SliceRandom IndexedRandom Uniform WeightedIndex Normal LogNormal Exp Poisson Gamma Beta ChiSquared";
const INPUT_AND_OUTPUT: &str =
    "fs io net env process thread File TcpStream TcpListener UdpSocket Command stdin stdout stderr";
const GROWING: &str = "push pop insert remove extend append clear truncate retain resize drain entry push_back push_front \
    pop_back pop_front push_str extend_from_slice swap_remove dedup";
const READING_TEXT: &str = "len is_empty chars bytes as_bytes char_indices contains starts_with ends_with find parse trim \
    split split_whitespace lines eq_ignore_ascii_case";

fn is_among(name: &str, list: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed == name)
}

/// What stands for the function with this name, if it has no enum of that name.
pub fn function_key(name: &str) -> TokenStream {
    let hash = stable_hash(name);
    quote!(__d::Function::<#hash>)
}

pub fn twin_name(name: &Ident) -> Ident {
    format_ident!("__model_{}", source::name(name))
}

/// The copies of a call's arguments, and values of the same types for its twin.
struct Arguments {
    copies: Vec<TokenStream>,
    stand_ins: Vec<TokenStream>,
    /// The slot of the first, unless that is a closure.
    first_slot: Option<Ident>,
}

impl Packer {
    fn arguments(&mut self, arguments: &mut dyn Iterator<Item = &Expr>) -> Arguments {
        let (mut copies, mut stand_ins, mut first_slot) = (Vec::new(), Vec::new(), None);
        for argument in arguments {
            let [copy, stand_in] = if let Expr::Closure(closure) = argument {
                self.closure(closure)
            } else {
                let (slot, copy) = (self.slot(), self.expression(argument));
                if copies.is_empty() {
                    first_slot = Some(slot.clone());
                }
                // A mutable reference that stands in a place is borrowed again, and not moved.
                let is_place = matches!(argument, Expr::Path(_) | Expr::Field(_));
                [
                    if is_place {
                        quote!(*__d::at(#slot, &#copy))
                    } else {
                        quote!(__d::of(#slot, #copy))
                    },
                    quote!(__d::value(#slot)),
                ]
            };
            copies.push(copy);
            stand_ins.push(stand_in);
        }
        Arguments { copies, stand_ins, first_slot }
    }

    /// A block that calls a twin by `callee`, and notes what it returns. All types get a function of
    /// that `name` that returns nothing, and a twin is preferred to it.
    fn twin_call(
        &mut self,
        note: usize,
        (callee, name): (TokenStream, &Ident),
        generics: Option<&AngleBracketedGenericArguments>,
        (is_method, arguments): (bool, &[TokenStream]),
    ) -> TokenStream {
        // A `_` could not be inferred for the function that returns nothing. Types mostly can be.
        let is_types = |list: &&AngleBracketedGenericArguments| {
            list.args.iter().all(|found| matches!(found, GenericArgument::Type(_)))
        };
        let generics = generics
            .filter(|list| !(is_types(list) && source::mentions(list.to_token_stream(), "_")));
        let mut parameters = Vec::new();
        for (index, argument) in generics.iter().flat_map(|generics| &generics.args).enumerate() {
            let parameter = format_ident!("T{index}");
            let name = if let GenericArgument::Type(Type::Path(path)) = argument {
                last_name(&path.path)
            } else {
                String::new()
            };
            let is_constant = self.const_parameters.contains(&name)
                || (name.len() > 2 && !name.contains(char::is_lowercase));
            parameters.push(match argument {
                GenericArgument::Lifetime(_) => return TokenStream::new(),
                GenericArgument::Type(_) if !is_constant => {
                    quote!(#parameter: ?::core::marker::Sized)
                }
                _ => quote!(const #parameter: usize),
            });
        }
        let (slot, receiver) = (self.noted(note, "twin"), is_method.then(|| quote!(&mut self,)));
        let inputs = arguments.iter().map(|_| quote!(_: impl ::core::marker::Sized));
        quote!({
            trait __NoTwin { fn #name<#(#parameters),*>(#receiver #(#inputs),*) {} }
            impl<T: ?::core::marker::Sized> __NoTwin for T {}
            __d::record(#slot, #callee #name #generics (#(#arguments),*));
        })
    }

    pub fn method_call(&mut self, call: &ExprMethodCall) -> TokenStream {
        let ExprMethodCall { receiver, method, turbofish, args, .. } = call;
        let name = source::name(method);
        if self.recursive_path == ["Self", &name]
            && matches!(&**receiver, Expr::Path(path) if path.path.is_ident("self"))
        {
            self.refuse_recursion(method);
        }
        let note = self.open("Method", &name, Some(call), 4);
        let (owner, result) = (self.noted(note, "typed"), self.noted(note + 1, "typed"));
        self.notes[note + 3] = quote!((&#owner).__concrete());
        let receiver = self.expression(receiver);
        let Arguments { copies, mut stand_ins, .. } = self.arguments(&mut args.iter());
        stand_ins.push(quote!(#result));
        let peeled = quote!(#owner.__peeled().__peeled().__peeled());
        let mut extra = self.twin_call(
            note + 2,
            (quote!((*__d::place(#peeled)).), &twin_name(method)),
            turbofish.as_ref(),
            (true, &stand_ins),
        );
        if is_among(&name, GROWING) {
            extra.extend(
                quote_spanned!(method.span()=> __d::fixed_size((&#peeled).__fixed_size());),
            );
        } else if is_among(&name, READING_TEXT) && !self.is_logged {
            extra.extend(quote_spanned!(method.span()=> __d::not_text((&#peeled).__not_text());));
        }
        self.close(with_result(
            quote!((*__d::at(#owner, &#receiver)).#method #turbofish (#(#copies),*)),
            &result,
            extra,
        ))
    }

    pub fn call(&mut self, call: &ExprCall) -> TokenStream {
        let mut callee = &*call.func;
        while let Expr::Group(syn::ExprGroup { expr, .. })
        | Expr::Paren(syn::ExprParen { expr, .. }) = callee
        {
            callee = expr;
        }
        match callee {
            Expr::Path(path)
                if path.path.get_ident().is_none_or(|name| self.variable(name).is_none()) =>
            {
                self.path_call(call, path)
            }
            _ => {
                self.open("CallValue", "", Some(call), 0);
                let (callee, arguments) =
                    (self.expression(&call.func), self.expressions(&mut call.args.iter()));
                self.close(quote!((#callee)(#(#arguments),*)))
            }
        }
    }

    fn path_call(&mut self, call: &ExprCall, path: &ExprPath) -> TokenStream {
        let names: Vec<String> =
            path.path.segments.iter().map(|segment| source::name(&segment.ident)).collect_vec();
        let Some((name, owners)) = names.split_last() else { return TokenStream::new() };
        let is_of_library = !owners.is_empty() && is_among(&names[0], LIBRARIES);
        let owner = owners
            .last()
            .filter(|owner| owner.starts_with(char::is_uppercase) || is_among(owner, PRIMITIVES));
        if names == self.recursive_path && path.qself.is_none() {
            self.refuse_recursion(path);
        } else if is_of_library && names[1..].iter().any(|name| is_among(name, INPUT_AND_OUTPUT)) {
            self.refuse_output(path);
        } else if name == "size_of" && call.args.is_empty() {
            let (slot, statement) = self.constant(name, &quote!(const { #call }));
            return quote!(({ #statement __d::of(#slot, #call) }));
        }
        let note = self.open("Call", name, Some(call), 4);
        let (function, result) = (self.noted(note, "typed"), self.noted(note + 1, "typed"));
        let is_constructor = name.starts_with(char::is_uppercase);
        let is_foreign = is_of_library
            || is_among(owner.unwrap_or(name), PRIMITIVES)
            || owner.is_some_and(|owner| is_among(owner, LIBRARY_TYPES));
        if !is_foreign && (owner.is_some() || is_constructor) && !is_among(name, "Some Ok Err") {
            self.searched.push(quote!(#result));
        }
        if is_foreign
            || is_constructor
            || path.qself.is_some()
            || (owner.is_some() && is_among(name, "default from try_from clone"))
        {
            let arguments = self.expressions(&mut call.args.iter());
            return self
                .close(quote!(__d::of(#result, __d::of(#function, #path)(#(#arguments),*))));
        }
        let dependences = self.dependences;
        let Arguments { copies, mut stand_ins, first_slot: receiver_slot } =
            self.arguments(&mut call.args.iter());
        stand_ins.push(quote!(#result));
        let (leading, segments) = (&path.path.leading_colon, Vec::from_iter(&path.path.segments));
        let (last, before) = (segments[owners.len()], &segments[..owners.len()]);
        let generics = if let PathArguments::AngleBracketed(generics) = &last.arguments {
            Some(generics)
        } else {
            None
        };
        let extra = if owner.is_some_and(|owner| self.may_be_trait(owner, name, call)) {
            // A trait has no twins, but its first argument may be a receiver that has.
            match receiver_slot {
                Some(slot) => {
                    let receiver = quote!((*__d::place(#slot.__peeled().__peeled())).);
                    self.twin_call(
                        note + 2,
                        (receiver, &twin_name(&last.ident)),
                        generics,
                        (true, &stand_ins[1..]),
                    )
                }
                None => TokenStream::new(),
            }
        } else if owner.is_some() {
            self.twin_call(
                note + 2,
                (quote!(#leading #(#before::)*), &twin_name(&last.ident)),
                generics,
                (false, &stand_ins),
            )
        } else {
            let mut checks = self.twin_call(
                note + 2,
                (quote!(__Model.), &format_ident!("__twin")),
                generics,
                (true, &stand_ins),
            );
            // A closed call may be that of the user's `const fn`, whose value must be noted.
            let may_be_of_library = is_among(name, COMMON_NAMES)
                && call.args.len() == 3
                && dependences != self.dependences;
            if !is_among(name, LIBRARY_FUNCTIONS) && !may_be_of_library {
                // Only the compiler can tell a `const fn`, and its error does not mention `#[model]`.
                let is_closed = dependences == self.dependences
                    && generics.is_none()
                    && !(owners.is_empty() && hints::defines_plain_function(name));
                checks.extend(self.require_known(
                    call,
                    &last.ident,
                    is_closed.then_some((note + 3, &result)),
                ));
            }
            let ident = source::unplaced(&last.ident);
            with_enum_in_sight(&quote!(#leading #(#before::)* #ident), name, &checks)
        };
        self.close(with_result(quote!(__d::of(#function, #path)(#(#copies),*)), &result, extra))
    }

    /// Guesses whether the `owner` of the function `name` is a trait, in which the search for a twin
    /// would be an error.
    fn may_be_trait(&self, owner: &str, name: &str, call: &ExprCall) -> bool {
        if owner == "Self" || self.type_parameters.iter().any(|parameter| parameter == owner) {
            return false;
        }
        let has_receiver = match call.args.first() {
            Some(Expr::Path(path)) => path.path.is_ident("self"),
            first => matches!(first, Some(Expr::Reference(_))),
        };
        let makes_value =
            ["new", "from", "with", "try_"].iter().any(|start| name.starts_with(start));
        hints::is_trait(owner).unwrap_or(has_receiver && !makes_value)
    }

    /// Has the compiler check that a free function has `#[model]`. If the call is closed, it may be a
    /// `const fn` instead, and its value is noted.
    fn require_known(
        &mut self,
        call: &ExprCall,
        name: &Ident,
        closed: Option<(usize, &Ident)>,
    ) -> TokenStream {
        let place = Span::call_site().located_at(name.span());
        let Some((note, result)) = closed else {
            // The error points at these brackets, which mean nothing to an editor.
            let mut model = Group::new(Delimiter::Bracket, quote!(__Model));
            model.set_span(place);
            return quote!(__d::described(#model););
        };
        let arguments = call.args.iter().map(|_| quote!(__d::any()));
        let (evaluation, frozen) =
            (self.note_value(note, result, call), Ident::new("__Frozen", place));
        let frozen = quote_spanned!(place=> #frozen(#(#arguments),*));
        quote!(const { if false { ::core::mem::forget(#frozen) } }; #evaluation)
    }

    fn refuse_recursion(&mut self, culprit: &dyn ToTokens) {
        self.refuse(culprit, "recursion", "a program has no call stack: write it as a loop");
    }
}

/// `body`, where `__Model` and `__Frozen` are the variants of the enum beside the function at `path`.
///
/// A `use` takes a name from each namespace that has it. If there is no such enum, the names of
/// the outer block stay in sight, and `__Frozen` is the function itself.
fn with_enum_in_sight(path: &TokenStream, name: &str, body: &TokenStream) -> TokenStream {
    let key = function_key(name);
    quote!({
        use __d::NoEnum as __callee;
        use #path as __Frozen;
        #[allow(non_upper_case_globals)]
        const __Model: #key = #key;
        { use #path as __callee; use __callee::*; #body }
    })
}

/// A call whose result is recorded in a slot before `extra` runs, and is not coerced for that.
fn with_result(call: TokenStream, slot: &Ident, extra: TokenStream) -> TokenStream {
    quote!((match #call { __result => { __d::at(#slot, &__result); #extra __result } }))
}
