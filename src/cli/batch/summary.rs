//! What a data set comes to: the share proved, the mean optimum, and how far its stored solutions are from theirs.

use std::fmt;

use serde_json::Value;

use crate::cli::exit::Exit;

/// Objectives that differ by less than this share are the same: the checker's sums have that much noise.
const NOISE: f64 = 1e-9;

#[derive(Default)]
pub(in crate::cli) struct Summary {
    total: usize,
    pub(super) done: usize,
    /// By status, with errors last.
    statuses: [usize; 5],
    /// Over the results with a solution: the least and the most that their optima can add up to.
    optima: [f64; 2],
    labels: usize,
    invalid: usize,
    beaten: usize,
    /// Over the valid labels that have a result to compare with: how many, the least and the most that their gaps can add up to,
    /// and the largest gap that is sure.
    compared: usize,
    gaps: [f64; 2],
    worst: f64,
}

const STATUSES: [(&str, &str); 5] = [
    ("optimal", "proved optimal"),
    ("feasible", "not proved"),
    ("infeasible", "proved infeasible"),
    ("unknown", "without a solution"),
    ("", "with an error"),
];

impl Summary {
    pub(in crate::cli) fn new(total: usize) -> Self {
        Self { total, ..Self::default() }
    }

    /// Either may be null.
    pub(in crate::cli) fn add(&mut self, result: &Value, label: &Value) {
        self.done += 1;
        self.statuses[STATUSES.iter().position(|status| result["status"] == status.0).unwrap_or(4)] +=
            usize::from(!result.is_null());
        self.labels += usize::from(!label.is_null());
        self.invalid += usize::from(label["valid"] == false);
        let Some(objective) = result["objective"].as_f64() else { return };
        let (sign, no_bound) = if result["problem"] == "op" { (-1.0, f64::INFINITY) } else { (1.0, 0.0) };
        let bound =
            if result["status"] == "optimal" { objective } else { result["bound"].as_f64().unwrap_or(no_bound) };
        self.optima = [self.optima[0] + bound.min(objective), self.optima[1] + bound.max(objective)];
        let Some(stored) = label["objective"].as_f64().filter(|_| label["valid"] == true) else { return };
        let [low, high] = [objective, bound]
            .map(|optimum| Some(sign * (stored / optimum - 1.0)).filter(|&gap| gap > NOISE).unwrap_or(0.0));
        (self.compared, self.beaten) = (self.compared + 1, self.beaten + usize::from(low > 0.0));
        (self.gaps, self.worst) = ([self.gaps[0] + low, self.gaps[1] + high], self.worst.max(low));
    }

    pub(super) fn exit_of_solve(&self) -> Exit {
        match self.statuses {
            [.., errors] if errors > 0 => Exit::BadInput,
            [.., unknown, _] if unknown > 0 || self.done < self.total => Exit::NoSolution,
            [0, 0, ..] => Exit::Infeasible,
            _ => Exit::Success,
        }
    }

    pub(in crate::cli) fn exit_of_check(&self) -> Exit {
        match self.invalid {
            1.. => Exit::Rejected,
            0 if self.done < self.total => Exit::NoSolution,
            0 => Exit::Success,
        }
    }
}

/// Says what a mean leaves out, if anything.
fn leaving_out(kinds: &[(usize, &str)]) -> String {
    let counted = kinds.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("the {count} {what}"));
    let text = counted.collect::<Vec<_>>().join(" and ");
    if text.is_empty() { text } else { format!(", leaving out {text}") }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let span = |[low, high]: [String; 2]| if low == high { low } else { format!("{low} to {high}") };
        let percent = |share: f64| format!("{:.4}%", 100.0 * share);
        let mut lines = Vec::from_iter(
            (self.done < self.total).then(|| format!("stopped after {} of {} instances", self.done, self.total)),
        );
        let counts = STATUSES.iter().zip(self.statuses).filter(|&(_, count)| count > 0);
        let counts: Vec<String> = counts
            .map(|((_, words), count)| format!("{count} {words} ({:.1}%)", 100.0 * count as f64 / self.done as f64))
            .collect();
        lines.extend((!counts.is_empty()).then(|| format!("instances     {}: {}", self.done, counts.join(", "))));
        let solved = self.statuses[0] + self.statuses[1];
        lines.extend((solved > 0).then(|| {
            let mean = span(self.optima.map(|sum| ((1e6 * sum / solved as f64).round() / 1e6).to_string()));
            let unsolved = self.statuses[2..].iter().sum();
            format!("mean optimum  {mean}{}", leaving_out(&[(unsolved, "without a solution")]))
        }));
        let beaten = match self.beaten {
            _ if self.compared == 0 => String::new(),
            0 => ", 0 beaten".to_owned(),
            count => format!(
                ", {count} beaten, by {} on average and {} at most",
                percent(self.gaps[0] / count as f64),
                percent(self.worst)
            ),
        };
        lines.extend(
            (self.labels > 0).then(|| format!("solutions     {}: {} invalid{beaten}", self.labels, self.invalid)),
        );
        lines.extend((self.compared > 0).then(|| {
            let mean = span(self.gaps.map(|sum| percent(sum / self.compared as f64)));
            let unmatched = self.labels - self.invalid - self.compared;
            let left_out = leaving_out(&[(self.invalid, "invalid"), (unmatched, "without a result to compare with")]);
            format!("their gap     {mean} on average{left_out}")
        }));
        out.write_str(&lines.join("\n"))
    }
}
