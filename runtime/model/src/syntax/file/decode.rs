//! Decodes the bytes of a file into text, whichever way an editor saved it. No other code needs to
//! know about encodings or line ends.

/// The text of a file, with `\n` for every kind of line end.
///
/// UTF-8, UTF-16 and UTF-32 are recognised. Other bytes become U+FFFD, which is harmless in a
/// comment and is reported anywhere else, since no code page can be told from a few bytes.
pub fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    // Some tools pad a file with NUL, or end it with the DOS end-of-file mark.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches(['\0', '\u{1A}']);
    text.replace("\r\n", "\n").replace(is_line_end, "\n")
}

pub(super) fn is_line_end(character: char) -> bool {
    matches!(character, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (units, rest) = bytes.as_chunks();
    with_replacements(char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let (units, rest) = bytes.as_chunks();
    with_replacements(units.iter().copied().map(unit).map(char::from_u32), rest)
}

/// A file that ends within a character was cut short, which must not go unnoticed.
fn with_replacements(characters: impl Iterator<Item = Option<char>>, rest: &[u8]) -> String {
    let mut text = String::new();
    for decoded in characters {
        text.push(decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    if !rest.is_empty() {
        text.push(char::REPLACEMENT_CHARACTER);
    }
    text
}
