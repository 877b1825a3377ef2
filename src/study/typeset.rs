//! A table for a paper or a README. Its first row has the headings, and the notes stand below it.

/// The method and the failures are words. All else is numbers.
fn is_words(column: usize) -> bool {
    column.is_multiple_of(7)
}

pub(super) fn markdown(rows: &[Vec<String>], notes: &[String]) -> String {
    let escaped = |cell: &String| -> String {
        cell.chars().flat_map(|sign| r"\|*_`<>[]&".contains(sign).then_some('\\').into_iter().chain([sign])).collect()
    };
    let mut lines: Vec<Vec<String>> = rows.iter().map(|row| row.iter().map(escaped).collect()).collect();
    lines
        .insert(1, (0..rows[0].len()).map(|column| if is_words(column) { "---" } else { "---:" }.to_owned()).collect());
    let table = lines.iter().map(|cells| format!("| {} |\n", cells.join(" | ")));
    table.chain(notes.iter().map(|note| format!("\n{}\n", escaped(note)))).collect()
}

/// A `tabular` that needs no package. The notes are comments.
pub(super) fn latex(rows: &[Vec<String>], notes: &[String]) -> String {
    let escaped = |sign: char| match sign {
        '\\' => r"\textbackslash{}".to_owned(),
        '~' | '^' => format!(r"\{sign}{{}}"),
        '<' | '>' | '|' => format!("${sign}$"),
        '[' | '*' => format!("{{{sign}}}"),
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!(r"\{sign}"),
        _ => sign.to_string(),
    };
    let line = |row: &Vec<String>| {
        row.iter().map(|cell| cell.chars().map(escaped).collect()).collect::<Vec<String>>().join(" & ") + " \\\\\n"
    };
    let columns: String = (0..rows[0].len()).map(|column| if is_words(column) { 'l' } else { 'r' }).collect();
    let (head, body): (_, String) = (line(&rows[0]), rows[1..].iter().map(line).collect());
    let notes: String = notes.iter().map(|note| format!("% {note}\n")).collect();
    format!("\\begin{{tabular}}{{{columns}}}\n\\hline\n{head}\\hline\n{body}\\hline\n\\end{{tabular}}\n{notes}")
}
