//! What the HTML report, its charts and the plots have in common.

/// Okabe and Ito's colours, which readers with colour blindness can tell apart, and some of Tol's.
const COLOURS: [&str; 10] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#882255", "#999933", "#000000"];

pub(super) fn colour(number: usize) -> &'static str {
    COLOURS[number % COLOURS.len()]
}

/// The attributes of a line of its own. Once the colours run out, they come again with dashes.
pub(super) fn stroke(number: usize) -> String {
    let dashes = ["none", "7 3", "2 3", "9 3 2 3"][number / COLOURS.len() % 4];
    format!(r#"fill="none" stroke="{}" stroke-dasharray="{dashes}""#, colour(number))
}

/// Text that stays text in HTML and in XML, which has no way to write most control characters.
pub(super) fn escaped(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || c == '\u{fffe}' || c == '\u{ffff}', " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// The opening tag of a picture that stands alone or in a page.
pub(super) fn canvas(width: f64, height: f64, title: &str) -> String {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0} {height:.0}" width="{width:.0}" height="{height:.0}" role="img" aria-label="{}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="white"/>
"#,
        escaped(title)
    )
}

pub(super) fn points(points: impl Iterator<Item = [f64; 2]>) -> String {
    points.map(|[x, y]| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}
