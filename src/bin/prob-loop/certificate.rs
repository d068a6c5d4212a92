//! Writes a certificate to the file that `--certificate` names, and reads one back for `verify`. A
//! *certificate* is a proof stored as JSON, which can be checked later without repeating the search
//! for it.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use prob_loop::Certificate;

use crate::destination::{Destination, FileKind};
use crate::refusal::CommandRefusal;

/// The largest certificate that is read, in bytes.
const MAX_SIZE: u64 = 16 << 20;

/// Where `--certificate` writes, if it was given.
pub fn destination(path: Option<&Path>) -> Result<Option<Destination<'_>>, CommandRefusal> {
    path.map(|path| Destination::new(path, FileKind::Certificate)).transpose()
}

/// Writes the certificate that was found, or says that none was.
pub fn write(
    found: Option<Certificate>,
    destination: &Destination<'_>,
) -> Result<(), CommandRefusal> {
    let Some(certificate) = found else {
        let name = destination.name();
        let _ =
            writeln!(io::stderr(), "note: no certificate was found, so `{name}` is not written");
        return Ok(());
    };
    destination
        .write(&(serde_json::to_string(&certificate).map_err(CommandRefusal::failure)? + "\n"))
}

/// The certificate in `path`, or why there is none.
pub fn read(path: &Path) -> Result<Certificate, String> {
    let mut bytes = Vec::new();
    let opened = File::open(path).and_then(|file| file.take(MAX_SIZE + 1).read_to_end(&mut bytes));
    if opened.map_err(|error| format!("cannot read the certificate: {error}"))? as u64 > MAX_SIZE {
        return Err(format!("the certificate is larger than {} MiB", MAX_SIZE >> 20));
    }
    serde_json::from_slice(&bytes).map_err(|error| format!("the certificate is damaged: {error}"))
}
