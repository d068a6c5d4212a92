//! The size, colours, frame and labels that all plots share, and the writing of the SVG text.

use std::io;
use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;

const SIZE: (u32, u32) = (800, 450);
/// For all text.
pub const FONT: &str = "sans-serif";
/// For what was simulated.
pub(super) const SIMULATED: RGBColor = RGBColor(0x2a, 0x6f, 0xb0);
/// For what is known exactly.
pub const EXACT: RGBColor = RGBColor(0xd9, 0x5f, 0x02);
/// For the lines behind a plot.
pub const GRID: RGBColor = RGBColor(0xe6, 0xe6, 0xe6);
/// Only values below this are drawn.
pub const LARGEST: f64 = 1e150;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

/// The document that `draw` makes on a white ground.
pub fn svg(draw: impl FnOnce(&Area<'_>) -> Drawn) -> String {
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, SIZE).into_drawing_area();
    let drawn = area.fill(&WHITE).and_then(|()| draw(&area)).and_then(|()| area.present());
    drawn.expect("drawing into a string cannot fail");
    drop(area);
    text.chars().map(allowed_in_xml).collect()
}

/// The character, or a stand-in if it is a control character or not allowed in XML, even escaped.
/// `plotters` escapes only the characters of markup.
fn allowed_in_xml(character: char) -> char {
    match character {
        '\n' => character,
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if !character.is_control() => character,
        _ if character.is_whitespace() => ' ',
        _ => char::REPLACEMENT_CHARACTER,
    }
}

/// A chart with the margins that all plots share.
pub fn frame<'a, 'b>(area: &'a Area<'b>, title: &str) -> ChartBuilder<'a, 'static, SVGBackend<'b>> {
    let mut builder = ChartBuilder::on(area);
    builder.caption(title, (FONT, 20)).margin(14).margin_right(30);
    builder.x_label_area_size(44).y_label_area_size(72);
    builder
}

/// A short line for a legend.
pub(super) fn legend_line(style: ShapeStyle) -> impl Fn((i32, i32)) -> PathElement<(i32, i32)> {
    move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style)
}

/// A short label for a tick.
pub fn label(value: &f64) -> String {
    // Ticks are round numbers, up to the error in computing them.
    let rounded: f64 = format!("{value:.11e}").parse().unwrap_or(*value);
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}

/// A range around the values that is wide enough to have ticks.
pub fn padded(values: impl Iterator<Item = f64> + Clone) -> Range<f64> {
    let low = values.clone().reduce(f64::min).unwrap_or(0.0);
    let high = values.reduce(f64::max).unwrap_or(0.0);
    let margin = if low == high { 1.0 } else { (high - low) * 0.04 };
    let margin = margin.max(1e-6 * high.abs()).max(1e-12);
    low - margin..high + margin
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_is_fit_for_xml() {
        let drawn = svg(|area| area.titled("a\u{1}\u{ffff}\u{c}<é", (FONT, 20)).map(drop));
        assert!(drawn.contains("a\u{fffd}\u{fffd} &lt;é"), "{drawn}");
    }
}
