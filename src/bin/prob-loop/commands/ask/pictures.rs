//! Draws the SVG plots that the command `ask` can write: a distribution, and a sweep. What is proved
//! is solid, and the range between two ends is pale.

use std::ops::Range;

use plotters::prelude::*;
use prob_loop::{End, Quantity, Rational, ValueDistribution};
use prob_loop_model::answers::{GroupedValues, ValueRange};
use prob_loop_simulation::plot::style::{EXACT, FONT, GRID, LARGEST, frame, label, padded, svg};

const MOST_BARS: usize = 100;
/// Bars stand side by side, whatever their values, if the axis would be longer than this many bars.
const MOST_SLOTS: f64 = 250.0;
/// Answers get a logarithmic axis if they span more than this many powers of ten.
const MOST_LINEAR_DECADES: f64 = 3.0;
/// A sweep has a dot for each value only up to this many.
const MOST_DOTS: usize = 60;

pub fn distribution(expression: &str, distribution: &ValueDistribution) -> String {
    let GroupedValues { rows, middle, width } = distribution.grouped(MOST_BARS);
    let shown = &rows[middle.clone()];
    let tails = rows[..middle.start].iter().chain(&rows[middle.end..]);
    let hidden = tails.fold(distribution.rest().clone(), |sum, tail| sum + &tail.upper);
    let mut title = format!("Distribution of {expression}");
    if shown.is_empty() {
        title += " (no value is known)";
    } else if hidden.is_positive() {
        title += &format!(" (other values: at most {})", hidden.significant(2, Rational::ceil));
    }

    let highest = shown.iter().map(|row| &row.upper).max().filter(|top| top.is_positive());
    let unit = Unit::of(highest.unwrap_or(&Rational::ONE));
    let top = highest.map_or(1.0, |top| unit.scaled(top));
    let to_scale =
        rows.first().and_then(|least| places_to_scale(shown, &least.first, width.as_ref()));
    let side_by_side =
        || (0..shown.len()).map(|index| index as f64 - 0.5..index as f64 + 0.5).collect();
    let places = to_scale.clone().unwrap_or_else(side_by_side);
    let axis = padded(places.iter().flat_map(|place| [place.start, place.end]));
    let is_whole = to_scale.is_none() || shown.iter().all(|row| row.first.is_integer());
    let tick = |at: &f64| match shown.get(*at as usize) {
        _ if is_whole && at.fract() != 0.0 => String::new(),
        _ if to_scale.is_some() => label(at),
        Some(row) if *at >= 0.0 => row.label(),
        _ => String::new(),
    };
    let longest_label =
        shown.iter().map(|row| row.label().len()).max().filter(|_| to_scale.is_none());
    let ticks = longest_label.map_or(12, |length| (70 / (length + 1)).clamp(2, 12));
    let mut quantity = unit.describe("probability");
    if let Some(width) = &width {
        quantity += &format!(" in a range of {}", width.significant(4, Rational::nearest));
    }

    svg(|area| {
        let mut chart = frame(area, &title).build_cartesian_2d(axis.clone(), 0.0..1.05 * top)?;
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0).bold_line_style(GRID).label_style((FONT, 15)).disable_x_mesh();
        mesh.x_labels(if is_whole { whole_ticks(&axis, ticks) } else { ticks });
        mesh.x_label_formatter(&tick).x_desc(expression);
        mesh.y_label_formatter(&label).y_desc(&quantity).draw()?;
        let mut bars = Vec::new();
        for (row, place) in shown.iter().zip(&places) {
            let gap = 0.06 * (place.end - place.start);
            for (end, opacity) in [(&row.upper, 0.3), (&row.lower, 1.0)] {
                let corners = [(place.start + gap, 0.0), (place.end - gap, unit.scaled(end))];
                bars.push(Rectangle::new(corners, EXACT.mix(opacity).filled()));
            }
        }
        chart.draw_series(bars).map(drop)
    })
}

/// Where each bar stands on an axis of the values, if all can be seen there.
fn places_to_scale(
    rows: &[ValueRange],
    least: &Rational,
    width: Option<&Rational>,
) -> Option<Vec<Range<f64>>> {
    let place = |start: Rational, width: &Rational| start.to_f64()..(start + width).to_f64();
    let places: Vec<_> = match width {
        Some(width) => rows
            .iter()
            .map(|row| place(((&row.first - least) / width).floor() * width + least, width))
            .collect(),
        None if rows.iter().any(|row| row.first != row.last) => return None,
        None => {
            let gap = rows.windows(2).map(|pair| &pair[1].first - &pair[0].first).min()?;
            rows.iter().map(|row| place(&row.first - &gap / Rational::from(2), &gap)).collect()
        }
    };
    let (first, last) = (places.first()?, places.last()?);
    let (bar, size) = (first.end - first.start, first.start.abs().max(last.end.abs()));
    let is_legible = (1e-9..LARGEST).contains(&size) && bar > 1e-6 * size;
    (is_legible && last.end - first.start <= MOST_SLOTS * bar).then_some(places)
}

/// Draws the answer for each value of the parameter `name`.
pub fn sweep(question: &str, name: &str, answers: &[(Rational, Quantity)]) -> String {
    let ends = answers.iter().flat_map(|(_, answer)| [answer.lower(), answer.upper()]);
    let finite: Vec<&Rational> = ends.filter_map(End::finite).collect();
    let (least, most) = (finite.iter().min(), finite.iter().max());
    let is_logarithmic = least.zip(most).is_some_and(|(least, most)| {
        least.is_positive() && logarithm(most) - logarithm(least) > MOST_LINEAR_DECADES
    });
    let unit = Unit::of(&finite.iter().map(|end| end.abs()).max().unwrap_or_default());
    let height = |end: &Rational| if is_logarithmic { logarithm(end) } else { unit.scaled(end) };
    let mut heights = padded(finite.iter().map(|end| height(end)));
    if answers.iter().any(|(_, answer)| *answer.upper() == End::Infinity) {
        // Infinity must not look like a little more than the greatest number.
        heights.end += 0.25 * (heights.end - heights.start);
    }
    let clamped = |end: &End| {
        end.finite().map_or_else(|| end.to_f64().clamp(heights.start, heights.end), height)
    };
    let across = Unit::of(&answers.iter().map(|(value, _)| value.abs()).max().unwrap_or_default());
    let axis = padded(answers.iter().map(|(value, _)| across.scaled(value)));

    // The line joins neighbours whose ends fall on one pixel, and breaks at any other answer.
    let (mut lines, mut ranges, mut infinite) = (vec![Vec::new()], Vec::new(), Vec::new());
    for (value, answer) in answers {
        let (at, low, high) =
            (across.scaled(value), clamped(answer.lower()), clamped(answer.upper()));
        let is_finite = answer.lower().finite().is_some() && answer.upper().finite().is_some();
        if is_finite && high - low < (heights.end - heights.start) / 300.0 {
            lines.last_mut().expect("there is a line").push((at, low));
            continue;
        }
        lines.push(Vec::new());
        if answer.lower() == answer.upper() {
            infinite.push((at, low));
        } else {
            ranges.push(vec![(at, low), (at, high)]);
        }
    }

    svg(|area| {
        let title = format!("{question} by {name}");
        let mut chart = frame(area, &title).build_cartesian_2d(axis.clone(), heights.clone())?;
        let power =
            |at: &f64| if at.fract() == 0.0 { format!("1e{}", at + 0.0) } else { String::new() };
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0).bold_line_style(GRID).label_style((FONT, 15));
        if answers.iter().all(|(value, _)| value.is_integer()) {
            mesh.x_labels(whole_ticks(&axis, 12));
        }
        mesh.x_label_formatter(&label).x_desc(across.describe(name));
        if is_logarithmic {
            mesh.y_labels(whole_ticks(&heights, 10)).y_label_formatter(&power).y_desc(question);
        } else {
            mesh.y_label_formatter(&label).y_desc(unit.describe(question));
        }
        mesh.draw()?;
        let dotted = lines.iter().filter(|line| answers.len() <= MOST_DOTS || line.len() == 1);
        chart.draw_series(dotted.flatten().map(|&point| Circle::new(point, 3, EXACT.filled())))?;
        let joined = lines.iter().filter(|line| line.len() > 1);
        chart.draw_series(
            joined.map(|line| PathElement::new(line.clone(), EXACT.stroke_width(2))),
        )?;
        if !ranges.is_empty() {
            let style = EXACT.mix(0.4).stroke_width(4);
            chart
                .draw_series(ranges.iter().map(|range| PathElement::new(range.clone(), style)))?
                .label("proved range")
                .legend(move |(x, y)| PathElement::new([(x + 10, y - 7), (x + 10, y + 7)], style));
        }
        if !infinite.is_empty() {
            chart
                .draw_series(
                    infinite.iter().map(|&point| Cross::new(point, 4, EXACT.stroke_width(2))),
                )?
                .label("infinite")
                .legend(|(x, y)| Cross::new((x + 10, y), 4, EXACT.stroke_width(2)));
        }
        if ranges.is_empty() && infinite.is_empty() {
            return Ok(());
        }
        let mut legend = chart.configure_series_labels();
        legend.position(SeriesLabelPosition::MiddleRight).label_font((FONT, 15));
        legend.background_style(WHITE.mix(0.8)).border_style(BLACK.mix(0.4)).draw()
    })
}

/// At most `most` ticks, and so few that they fall on whole numbers.
fn whole_ticks(axis: &Range<f64>, most: usize) -> usize {
    ((axis.end - axis.start) as usize).saturating_add(1).min(most)
}

/// The logarithm to the base 10 of a positive number of any size.
fn logarithm(value: &Rational) -> f64 {
    let exponent = value.decimal_exponent();
    exponent as f64 + (value * Rational::power_of_ten(-exponent)).to_f64().log10()
}

/// The power of ten in which an axis counts, so that numbers beyond `f64` can be drawn.
struct Unit(i64);

impl Unit {
    fn of(largest: &Rational) -> Self {
        Self(Some(largest.decimal_exponent()).filter(|power| power.abs() > 6).unwrap_or(0))
    }

    fn scaled(&self, value: &Rational) -> f64 {
        (value * Rational::power_of_ten(-self.0)).to_f64()
    }

    fn describe(&self, quantity: &str) -> String {
        match self.0 {
            0 => quantity.to_owned(),
            power => format!("{quantity} (in units of 1e{power})"),
        }
    }
}
