//! The attribute that marks a test of the corpus. A test cannot report itself skipped once it runs,
//! so that is settled when it is compiled. Cargo compiles it again when either variable changes.

use proc_macro::TokenStream;

/// `#[test]`, but ignored when neither `SYNCLINE_CORPUS` nor `CI` is set.
#[proc_macro_attribute]
pub fn test(_: TokenStream, function: TokenStream) -> TokenStream {
    let variables = [option_env!("SYNCLINE_CORPUS"), option_env!("CI")];
    let runs = variables.into_iter().flatten().any(|value| !value.is_empty());
    let attributes = if runs { "#[test]" } else { r#"#[test] #[ignore = "SYNCLINE_CORPUS is not set"]"# };
    attributes.parse::<TokenStream>().expect("the attributes are valid").into_iter().chain(function).collect()
}
