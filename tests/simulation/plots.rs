//! The pictures behind the feature `plot`.

use prob_loop::{AnalysisError, plot_paths, plot_survival, prob_loop};

use crate::{WALK, program, read, simulator};

fn paths(text: &str, variable: &str, runs: u64, steps: u64) -> Result<String, AnalysisError> {
    plot_paths(&simulator(text), &read(text).analysis(), variable, runs, steps)
}

/// The points of each line that is drawn with this attribute.
fn lines(svg: &str, attribute: &str) -> Vec<Vec<(i32, i32)>> {
    let tags = svg.lines().filter(|tag| tag.starts_with("<polyline") && tag.contains(attribute));
    let point =
        |text: &str| text.split_once(',').map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap()));
    tags.map(|tag| tag.rsplit('"').nth(1).unwrap().split(' ').filter_map(point).collect()).collect()
}

#[test]
fn paths_start_together_and_the_mean_falls() {
    let svg = paths(WALK, "x", 7, 50).unwrap();
    let (mean, runs) =
        (&lines(&svg, "#D95F02")[0], lines(&svg, r##"opacity="0.8" stroke="#2A6FB0""##));
    assert_eq!(runs.iter().filter(|run| run[0] == mean[0]).count(), 7);
    assert!(mean.len() == 51 && mean.is_sorted_by_key(|&(_, down)| down) && mean[0].1 < mean[50].1);
    let ended = simulator(WALK).max_steps(50).sample(7).terminated();
    assert_eq!(svg.matches("<circle").count() as u64, ended);
}

#[test]
fn the_survival_curve_falls_to_the_right() {
    let sample = simulator(WALK).max_steps(100).sample(2000);
    let svg = sample.plot_survival();
    let curve = &lines(&svg, "#2A6FB0")[0];
    assert!(curve.len() > 50 && curve.windows(2).all(|p| p[0].0 <= p[1].0 && p[0].1 <= p[1].1));
    assert!(svg.contains(&format!("Survival of 2000 runs, {} cut off", sample.cut_off())));
}

#[test]
fn degenerate_loops_are_drawn() {
    for text in [
        "x = 0\nwhile x > 0:\n x = x",
        "x = 1e30\nwhile x > 0:\n x = x + 1 @ 1/2; x",
        "x = 1e-300\nwhile x > 0:\n x = x / 2",
        "x = 1e400\nwhile x > 0:\n x = x + 1",
        "x = 1\nwhile x > 0:\n x = 1e9 * x + RV(uniform, 0, 1)",
    ] {
        for (runs, steps) in [(0, 0), (1, 1), (3, 60)] {
            let survival = simulator(text).max_steps(steps).sample(runs).plot_survival();
            for svg in [paths(text, "x", runs, steps).unwrap(), survival] {
                assert!(svg.trim_end().ends_with("</svg>") && !svg.contains("NaN"), "{text}");
            }
        }
    }
}

#[test]
fn names_stay_text() {
    let svg = paths("größe = 1\nwhile größe > 0:\n größe = größe - 1", "größe", 1, 3).unwrap();
    assert!(svg.contains("größe in 1 run\n"));
    for name in ["<script>", "x + 1", "z"] {
        assert!(matches!(paths(WALK, name, 1, 3), Err(AnalysisError::InvalidExpression(_))));
    }
}

prob_loop! {
    struct Falling<c>;
    let x = 5;
    while x > 0 {
        x -= c;
    }
}

#[test]
fn the_band_needs_bound_parameters() {
    let bound = Falling::with(2).unwrap();
    assert!(plot_paths(&bound.simulator(), &bound.analysis(), "x", 1, 3).is_ok());
    let error = plot_paths(&bound.simulator(), &Falling::analysis(), "x", 1, 3).unwrap_err();
    assert!(error.to_string().contains("parameters bound"));
}

/// The values of a numeric attribute, in the tags that contain `kind`.
fn numbers(svg: &str, kind: &str, attribute: &str) -> Vec<i32> {
    let tags = svg.lines().filter(|tag| tag.contains(kind));
    let values = tags.map(|tag| tag.split_once(&format!(" {attribute}=\"")).unwrap().1);
    values.map(|rest| rest.split('"').next().unwrap().parse().unwrap()).collect()
}

#[test]
fn the_exact_survival_curve_lies_on_that_of_a_large_sample() {
    let svg = plot_survival(&simulator(WALK).max_steps(12).sample(20_000), &read(WALK).analysis());
    let curve = &lines(&svg, "#2A6FB0")[0];
    let dots = numbers(&svg, "<circle", "cx").into_iter().zip(numbers(&svg, "<circle", "cy"));
    // The last dot is the legend's.
    let dots: Vec<_> = dots.rev().skip(1).collect();
    assert_eq!(dots.len(), 12);
    for (x, y) in dots {
        let (_, height) = curve.iter().rfind(|corner| corner.0 <= x).unwrap();
        assert!((height - y).abs() <= 3, "{height} is not {y} at {x}");
    }
}

#[test]
fn a_histogram_has_the_shares_as_heights_and_counts_what_it_leaves_out() {
    let heights = |svg: &str| numbers(svg, r##"fill="#2A6FB0""##, "height");
    let dice = program("x = 0.1 * discrete_uniform(1, 160)").sample_of("x", 80_000).unwrap();
    let bars = heights(&dice.plot_histogram());
    assert!(bars.len() == 80 && bars.iter().all(|bar| (250..340).contains(bar)), "{bars:?}");

    let coin = program("x = 1 @ 1/4; 0|while bernoulli(0.01):| pass").max_steps(0);
    let values = coin.sample_of("x < 1", 9000).unwrap();
    let svg = values.plot_histogram();
    let [rare, common] = heights(&svg)[..] else { panic!("{svg}") };
    assert!((3 * rare - common).abs() < 20, "{rare} {common}");
    assert!(svg.contains(&format!("x &lt; 1 in 9000 runs, with {} cut off", values.cut_off())));

    let outlying = program("x = 1e9 @ 0.0005; uniform(0, 1)").sample_of("x", 9000).unwrap();
    assert!(outlying.plot_histogram().contains("off the axis"));
    for text in
        ["x = 0", "x = 1e400", "x = 1e-320 @ 1/2; 0", "x = 1e100", "x = 1e15 @ 1/2; 1e15 + 1"]
    {
        for runs in [0, 9] {
            let svg = program(text).sample_of("x", runs).unwrap().plot_histogram();
            assert!(svg.trim_end().ends_with("</svg>") && !svg.contains("NaN"), "{text}");
        }
    }
}

#[test]
fn a_plot_holds_no_character_that_xml_forbids() {
    for blank in ['\u{b}', '\u{c}'] {
        let values = simulator(WALK).max_steps(9).sample_of(&format!("x +{blank}1"), 9).unwrap();
        let svg = values.plot_histogram();
        assert!(!svg.contains(blank) && svg.contains("x + 1 in 9 runs"), "{blank:?}");
    }
}
