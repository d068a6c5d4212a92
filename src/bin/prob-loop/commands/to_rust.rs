//! The command `to-rust`.

use std::fmt;
use std::path::Path;

use serde::Serialize;

use crate::arguments::Language;
use crate::input::read;
use crate::output::Finding;
use crate::refusal::Refusal;

#[derive(Serialize)]
pub struct Translation {
    rust: String,
}

pub fn to_rust(file: &Path, language: Language) -> Result<Translation, Refusal> {
    Ok(Translation { rust: read(file, language)?.to_rust() })
}

impl Finding for Translation {}

impl fmt::Display for Translation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.rust)
    }
}
