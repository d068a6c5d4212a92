//! The command `to-rust` translates a file into a macro call.

use std::fmt;
use std::path::Path;

use serde::Serialize;

use crate::arguments::LanguageOption;
use crate::input::read;
use crate::output::CommandResult;
use crate::refusal::CommandRefusal;

#[derive(Serialize)]
pub struct Translation {
    rust: String,
}

pub fn to_rust(file: &Path, language: LanguageOption) -> Result<Translation, CommandRefusal> {
    Ok(Translation { rust: read(file, language)?.to_rust() })
}

impl CommandResult for Translation {}

impl fmt::Display for Translation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.rust)
    }
}
