//! The command `verify` checks a stored certificate against a file, without any search. A
//! *certificate* is a proof that an earlier command saved, so that its result can be confirmed
//! later.

use std::fmt;

use serde::Serialize;

use crate::arguments::VerifyOptions;
use crate::output::{CommandResult, assuming};
use crate::refusal::{CommandRefusal, Status, printable};
use crate::{certificate, input};

/// A reason may quote the certificate, so it is cut short.
const MAX_REASON: usize = 300;

#[derive(Serialize)]
pub struct Verification {
    valid: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    claims: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    assumptions: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

pub fn verify(
    VerifyOptions { file, certificate: path, settings }: &VerifyOptions,
) -> Result<Verification, CommandRefusal> {
    let analysis = input::analysis(file, settings)?;
    let verified = certificate::read(path)
        .and_then(|stored| analysis.verification(&stored).map_err(|refusal| refusal.to_string()));
    let reason: Option<String> =
        verified.as_ref().err().map(|reason| printable(reason).chars().take(MAX_REASON).collect());
    let (claims, assumptions) =
        verified.ok().map(|shown| (shown.claims, shown.assumptions)).unzip();
    Ok(Verification { valid: reason.is_none(), claims, assumptions, reason })
}

impl CommandResult for Verification {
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
        self.claims.iter().flatten().try_for_each(|claim| writeln!(formatter, "  {claim}"))?;
        assuming(formatter, self.assumptions.as_deref().unwrap_or_default())
    }
}
