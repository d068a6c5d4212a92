//! The hash behind the fingerprint by which a certificate or a sample names its program. Users
//! store fingerprints, so the hash must be the same on every machine and in every release. A
//! *certificate* is a stored proof that can be checked without a search.

/// The 64-bit FNV-1a hash of `text`.
pub fn stable_hash(text: &str) -> u64 {
    let absorb = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, absorb)
}
