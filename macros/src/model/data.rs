//! Describes a struct or an enum: its variants and fields, and how to copy a constant of it.

use prob_loop_model::collections::{Consume, PushAll};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{Attribute, Error, Fields, Generics, Index, ItemEnum, ItemStruct, Path};

use super::attributes::{Options, allowances, conditions};
use super::derives::derived_traits;
use super::hiding::look_for_provided;
use super::hints::traits_implemented_for;
use super::impls::trait_key;
use super::macro_identity::confirmation_of_derives;
use super::packer::last_name;
use super::signatures::{generic_names, instantiation};
use super::source::{self, Replacements};

/// A variant of an enum, or the only one of a struct.
struct Variant<'a> {
    name: &'a Ident,
    /// How a pattern names it.
    path: TokenStream,
    fields: &'a Fields,
    attributes: &'a [Attribute],
    is_default: bool,
}

struct Data<'a> {
    name: &'a Ident,
    generics: &'a Generics,
    attributes: &'a [Attribute],
    variants: Vec<Variant<'a>>,
    derives: Vec<Path>,
    is_enum: bool,
}

pub fn describe_struct(
    item: &ItemStruct,
    options: &Options,
    errors: &mut Vec<Error>,
) -> TokenStream {
    options.refuse_those_of_functions(errors);
    let (name, derives) = (&item.ident, derived_traits(&item.attrs));
    let variants = vec![Variant {
        name,
        path: quote!(Self),
        fields: &item.fields,
        attributes: &[],
        is_default: true,
    }];
    Data {
        name,
        generics: &item.generics,
        attributes: &item.attrs,
        variants,
        derives,
        is_enum: false,
    }
    .describe(options)
}

pub fn describe_enum(item: &ItemEnum, options: &Options, errors: &mut Vec<Error>) -> TokenStream {
    options.refuse_those_of_functions(errors);
    let (mut variants, mut derives) = (Vec::new(), derived_traits(&item.attrs));
    for variant in &item.variants {
        let (name, attributes) = (&variant.ident, &*variant.attrs);
        let is_default = attributes.iter().any(|attribute| attribute.path().is_ident("default"));
        variants.push(Variant {
            name,
            path: quote!(Self::#name),
            fields: &variant.fields,
            attributes,
            is_default,
        });
    }
    let mut data = Data {
        name: &item.ident,
        generics: &item.generics,
        attributes: &item.attrs,
        variants,
        derives: Vec::new(),
        is_enum: true,
    };
    // A derived order goes by the discriminants, which only `as` can tell.
    if !data.can_be_cast() && item.variants.iter().any(|variant| variant.discriminant.is_some()) {
        derives.retain(|path| !last_name(path).ends_with("Ord"));
    }
    data.derives = derives;
    data.describe(options)
}

impl Data<'_> {
    fn can_be_cast(&self) -> bool {
        self.is_enum
            && self.generics.params.is_empty()
            && self.variants.iter().all(|variant| matches!(variant.fields, Fields::Unit))
    }

    fn describe(&self, options: &Options) -> TokenStream {
        let Self { name, is_enum, .. } = self;
        let derives = self.derives.iter().map(last_name).collect_vec();
        let confirmation =
            confirmation_of_derives(&self.derives.iter().filter_map(Path::get_ident).collect_vec());
        let (hiding, traits) = (self.hiding(&derives), self.traits());
        let (runtime, text, allowed) =
            (options.runtime(), source::name(name), allowances(self.attributes));
        let (mut variants, mut arms, mut discriminants) = (Vec::new(), Vec::new(), Vec::new());
        for variant in &self.variants {
            let (condition, variant_name) = (conditions(variant.attributes), variant.name);
            let (definition, arm) = self.variant(variant);
            variants.push(quote!(#condition #definition));
            arms.push(quote!(#condition #arm));
            discriminants.push_all(
                self.can_be_cast().then(|| quote!(#condition (#name::#variant_name as i128))),
            );
        }
        let (parameters, arguments, bounds) = self.generics.split_for_impl();
        let given = self.generics.where_clause.iter().flat_map(|clause| &clause.predicates);
        let types = self.generics.type_params().map(|parameter| &parameter.ident);
        let no_drop = quote_spanned!(name.span()=> impl #parameters ModelDoesNotSupportDrop for #name #arguments #bounds {});
        quote! {
            #allowed
            const _: () = {
                use #runtime::{self as __d, AnyConstant as _, ReflectedConstant as _};
                struct __Marker;
                __d::register_before_main! {
                    Definition {
                        marker: __d::type_name::<__Marker>,
                        name: #text,
                        is_enum: #is_enum,
                        variants: &[#(#variants),*],
                        derives: &[#(#derives),*],
                        discriminants: &[#(#discriminants),*],
                    }
                }
                #[automatically_derived]
                impl #parameters __d::Reflect for #name #arguments where #(#types: __d::Reflect,)* #(#given,)* {
                    fn reflect(&self) -> __d::Constant {
                        match *self { #(#arms)* }
                    }
                }
                trait ModelDoesNotSupportDrop {}
                impl<T: ::core::ops::Drop> ModelDoesNotSupportDrop for T {}
                #no_drop
                #confirmation
                #hiding
                #traits
            };
        }
    }

    /// Looks for inherent methods with the names of those that it has from standard traits.
    fn hiding(&self, derives: &[String]) -> TokenStream {
        let Some(replacements) = instantiation(self.generics) else { return TokenStream::new() };
        let (name, arguments) = (self.name, self.generics.split_for_impl().1);
        let mut traits = vec!["Into"];
        traits.push_all(derives.iter().map(String::as_str));
        look_for_provided(&source::replaced(quote!(#name #arguments), &replacements), &traits)
    }

    /// For a generic type, lists the traits that it may have a generic `impl` of.
    fn traits(&self) -> TokenStream {
        if generic_names(self.generics).is_empty() {
            return TokenStream::new();
        }
        let (name, (parameters, arguments, bounds)) = (self.name, self.generics.split_for_impl());
        let mut written = traits_implemented_for(&source::name(name));
        written.retain(|name| !matches!(&**name, "Iterator" | "Debug" | "Display" | "Copy" | "Eq"));
        let mut list = quote!(());
        for name in written.iter().rev().map(String::as_str).chain(["Iterator"]) {
            let key = trait_key(name);
            list = quote!((#key, #list));
        }
        quote!(#[automatically_derived] impl #parameters __d::Generic for #name #arguments #bounds { type Traits = #list; })
    }

    /// The `Variant` for the registry, and the arm that copies a constant.
    fn variant(
        &self,
        Variant { name, path, fields, is_default, .. }: &Variant,
    ) -> (TokenStream, TokenStream) {
        let mut concrete: Replacements =
            vec![(vec!["Self".to_owned()], self.name.to_token_stream())];
        for lifetime in self.generics.lifetimes() {
            concrete
                .push((vec!["'".to_owned(), lifetime.lifetime.ident.to_string()], quote!('static)));
        }
        let [mut names, mut types, mut patterns, mut copies] = [const { Vec::new() }; 4];
        for (index, field) in fields.iter().enumerate() {
            let (condition, value) = (conditions(&field.attrs), format_ident!("__field{index}"));
            let member = field
                .ident
                .as_ref()
                .map_or(Index::from(index).into_token_stream(), ToTokens::to_token_stream);
            let text = field.ident.as_ref().map_or(index.to_string(), source::name);
            let field_type = source::replaced(field.ty.to_token_stream(), &concrete);
            names.push(quote!(#condition #text));
            types.push(quote!(#condition __d::type_name::<#field_type>));
            patterns.push(quote!(#condition #member: ref #value));
            copies.push(quote!(#condition (&__d::Probe(#value)).__constant()));
        }
        let is_generic = self.generics.params.len() > self.generics.lifetimes().count();
        let default = match *is_default
            && (!is_generic || fields.is_empty())
            && self.derives.iter().any(|path| last_name(path) == "Default")
        {
            true => quote!(::core::option::Option::Some(&[#(#types),*])),
            false => quote!(::core::option::Option::None),
        };
        let text = source::name(name);
        (
            quote!(__d::Variant { name: #text, fields: &[#(#names),*], default: #default }),
            quote!(#path { #(#patterns,)* } => __d::data::<Self, _>(#text, [#(#copies),*]),),
        )
    }
}
