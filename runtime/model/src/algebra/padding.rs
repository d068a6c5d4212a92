//! Pads text to a formatter's width. The precision of a formatter means decimal places here, so it
//! must not cut the text.

use std::fmt::{self, Alignment, Write};

/// As [`fmt::Formatter::pad`], which however would cut `text` to the precision.
pub fn pad(formatter: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    let room = formatter.width().unwrap_or(0).saturating_sub(text.chars().count());
    let before = match formatter.align() {
        Some(Alignment::Right) => room,
        Some(Alignment::Center) => room / 2,
        _ => 0,
    };
    let fill = formatter.fill();
    (0..before).try_for_each(|_| formatter.write_char(fill))?;
    formatter.write_str(text)?;
    (before..room).try_for_each(|_| formatter.write_char(fill))
}
