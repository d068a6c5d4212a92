//! The option `--certificate`, and the command `verify`.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use prob_loop::Certificate;
use serde::Serialize;

use crate::arguments::Verify;
use crate::input;
use crate::output::Finding;
use crate::refusal::{Refusal, Status, printable};

/// The size of a certificate in bytes.
const MAX_SIZE: u64 = 16 << 20;
/// A reason may quote the certificate, so it is cut short.
const MAX_REASON: usize = 300;

/// Writes what was found about `file` to `path`, or says that nothing was.
pub fn write(found: Option<Certificate>, path: &Path, file: &Path) -> Result<(), Refusal> {
    let name = printable(&path.to_string_lossy());
    if fs::canonicalize(path)
        .is_ok_and(|own| fs::canonicalize(file).is_ok_and(|other| own == other))
    {
        let message = format!("the certificate would overwrite the file `{name}` itself");
        return Err(Refusal::Other { status: Status::WrongUsage, message, help: None });
    }
    let Some(certificate) = found else {
        let _ =
            writeln!(io::stderr(), "note: no certificate was found, so `{name}` is not written");
        return Ok(());
    };
    let text = serde_json::to_string(&certificate).map_err(io::Error::from);
    text.and_then(|text| fs::write(path, text + "\n")).map_err(|error| Refusal::Other {
        status: Status::Refused,
        message: format!("cannot write the certificate `{name}`: {error}"),
        help: None,
    })
}

pub fn one_file_only() -> Refusal {
    let message = "`--certificate` takes one file at a time".to_owned();
    Refusal::Other { status: Status::WrongUsage, message, help: None }
}

#[derive(Serialize)]
pub struct Verification {
    valid: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    claims: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

pub fn verify(Verify { file, certificate, settings }: &Verify) -> Result<Verification, Refusal> {
    let analysis = input::analysis(file, settings)?;
    let claims = read(certificate)
        .and_then(|own| analysis.verify(&own).map_err(|refusal| refusal.to_string()));
    let reason =
        claims.as_ref().err().map(|reason| printable(reason).chars().take(MAX_REASON).collect());
    Ok(Verification { valid: claims.is_ok(), claims: claims.ok(), reason })
}

fn read(path: &Path) -> Result<Certificate, String> {
    let mut bytes = Vec::new();
    let opened = File::open(path).and_then(|file| file.take(MAX_SIZE + 1).read_to_end(&mut bytes));
    if opened.map_err(|error| format!("cannot read the certificate: {error}"))? as u64 > MAX_SIZE {
        return Err(format!("the certificate is larger than {} MiB", MAX_SIZE >> 20));
    }
    serde_json::from_slice(&bytes).map_err(|error| format!("the certificate is damaged: {error}"))
}

impl Finding for Verification {
    const NAMES_FILE: bool = true;

    fn status(&self) -> Status {
        if self.valid { Status::Analysed } else { Status::Refused }
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(reason) = &self.reason {
            return writeln!(formatter, "not valid: {reason}");
        }
        writeln!(formatter, "valid, and shows:")?;
        self.claims.iter().flatten().try_for_each(|claim| writeln!(formatter, "  {claim}"))
    }
}
