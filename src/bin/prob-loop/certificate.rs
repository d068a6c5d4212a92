//! The files that hold certificates.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use prob_loop::Certificate;

use crate::input::is_same_file;
use crate::refusal::{Refusal, printable};

/// The size of a certificate in bytes.
const MAX_SIZE: u64 = 16 << 20;

/// Writes what was found about `file` to `path`, or says that nothing was.
pub fn write(found: Option<Certificate>, path: &Path, file: &Path) -> Result<(), Refusal> {
    let name = printable(&path.to_string_lossy());
    if is_same_file(path, file) {
        let message = format!("the certificate would overwrite the file `{name}` itself");
        return Err(Refusal::wrong_usage(message));
    }
    let Some(certificate) = found else {
        let _ =
            writeln!(io::stderr(), "note: no certificate was found, so `{name}` is not written");
        return Ok(());
    };
    let text = serde_json::to_string(&certificate).map_err(io::Error::from);
    text.and_then(|text| fs::write(path, text + "\n")).map_err(|error| {
        Refusal::failure(format!("cannot write the certificate `{name}`: {error}"))
    })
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
