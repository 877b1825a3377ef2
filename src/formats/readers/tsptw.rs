//! The TSPTW files that López-Ibáñez and Blum collected: the size, a matrix that includes the service, and a window for each node.

use crate::core::distances::Distances;
use crate::core::error::Result;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::schema::Value;
use crate::formats::syntax::token::{self, Token};

pub(crate) fn parse(text: &str) -> Option<Result<Draft>> {
    let mut lines = token::lines(text).filter(|line| !line.text.starts_with('#'));
    let size = lines.next().and_then(|line| line.text.parse().ok()).filter(|size| (3..=1_000_000).contains(size))?;
    let lines: Vec<Token> = lines.collect();
    // The windows are the lines of two at the end, and some may be lost.
    let windows = lines.iter().rev().take(size).take_while(|line| line.words().count() == 2).count();
    let (matrix, windows) = lines.split_at(lines.len() - windows);
    let is_one = !windows.is_empty() && matrix.iter().map(|line| line.words().count()).sum::<usize>() == size * size;
    is_one.then(|| read(size, matrix, windows))
}

fn read(size: usize, matrix: &[Token], windows: &[Token]) -> Result<Draft> {
    if windows.len() < size {
        return Err(
            windows[windows.len() - 1].fault(format!("the file ends with {} windows for {size} nodes", windows.len()))
        );
    }
    let numbers =
        |lines: &[Token]| lines.iter().flat_map(|line| line.words()).map(Token::number).collect::<Result<Vec<f64>>>();
    let mut draft = Draft::new(Places::Matrix(Distances::from_square(size, numbers(matrix)?)?), "tsp");
    draft.fields.set("windows", Value::Windows(numbers(windows)?.as_chunks().0.to_vec()));
    Ok(draft)
}
