//! Files as people save them give the same loop as the clean file.

use std::io::ErrorKind;

use prob_loop::Loop;

const CLEAN: &str = "\
größe = 10
y = 1e-3
while größe >= 1 and y <= 9 and y != 2:
    n = RV(gauss, -1, 2) + RV(chi-squared, 3)
    y = y + 1 @ 1/2; y - 1
    größe = größe + 2*n - y**2
";

#[track_caller]
fn assert_same(bytes: impl AsRef<[u8]>) {
    let read = Loop::from_bytes(bytes.as_ref()).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(read.to_rust(), CLEAN.parse::<Loop>().unwrap().to_rust());
}

#[test]
fn unicode_encodings_with_and_without_a_mark() {
    for text in [CLEAN.to_owned(), format!("\u{FEFF}{}", CLEAN.replace('\n', "\r\n"))] {
        assert_same(&text);
        for unit in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_same(text.encode_utf16().flat_map(unit).collect::<Vec<_>>());
        }
        for unit in [u32::to_le_bytes, u32::to_be_bytes] {
            assert_same(text.chars().map(u32::from).flat_map(unit).collect::<Vec<_>>());
        }
    }
}

#[test]
fn spacing_spelling_and_pasted_signs() {
    for (plain, variant) in [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", "\n\n  \n"),
        ("\n", "  # größer; while @\n"),
        ("\n", "\n# at the margin\n"),
        ("2\n", "2"),
        ("2\n", "2;\n\u{1A}"),
        ("    ", "\t"),
        ("    y", "\ty"),
        (" ", "\u{A0}"),
        (" + ", "\u{202F}+\u{200B}"),
        ("ö", "o\u{308}"),
        ("RV(gauss", "rv(Normal"),
        ("gauss", "GAUSS"),
        ("chi-squared", "Chi_Squared"),
        ("-", "−"),
        ("2*n", "2×n"),
        ("2*n", "2·n"),
        (">=", "≥"),
        ("<=", "≤"),
        ("!=", "≠"),
        ("**2", "²"),
        ("**", "^"),
        (" = ", " := "),
        (" and ", " && "),
        ("größe >= 1 and y <= 9", "((größe) >= 1 and (y <= 9))"),
        ("y - 1\n", "y - 1 @ 1/2\n"),
    ] {
        assert!(CLEAN.contains(plain));
        assert_same(CLEAN.replace(plain, variant));
    }
    assert_same(CLEAN.lines().map(|line| format!("  {line}\n")).collect::<String>());
}

#[test]
fn a_middle_dot_is_no_part_of_a_name() {
    let product: Loop = "while true:\n x = a·b".parse().unwrap();
    assert_eq!(product.parameters().collect::<Vec<_>>(), ["a", "b"]);
}

#[test]
fn a_code_page_is_read_only_in_comments() {
    assert_same([b"# caf\xE9 \x85 \xD7\n", CLEAN.as_bytes(), b"# \xE9"].concat());
    let error = Loop::from_bytes(b"caf\xE9 = 1\nwhile true:\n x = 1").unwrap_err();
    assert!(error.to_string().starts_with("1:4: the bytes here are not valid UTF-8"), "{error}");
}

#[test]
fn utf16_that_is_cut_short_is_refused() {
    let bytes: Vec<u8> = "while true:\n x = 10".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(Loop::from_bytes(&bytes).is_ok());
    assert!(Loop::from_bytes(&bytes[..bytes.len() - 1]).is_err());
}

#[test]
fn lines_are_counted_whatever_ends_them() {
    for end in ["\n", "\r\n", "\r"] {
        let error = ["\u{FEFF}x = 1", "", "while x > 0:", " x = 1/0"]
            .join(end)
            .parse::<Loop>()
            .unwrap_err();
        assert_eq!((error.problems()[0].line(), error.problems()[0].column()), (4, 8));
    }
}

#[test]
fn a_missing_file_is_named() {
    let path = tempfile::tempdir().unwrap().path().join("absent.prob");
    let error = Loop::from_path(path).unwrap_err();
    assert_eq!(error.io_error().unwrap().kind(), ErrorKind::NotFound);
    assert!(error.to_string().contains("absent.prob"));
}
