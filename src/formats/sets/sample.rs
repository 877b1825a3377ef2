//! One instance of a learning paper's test set, from its numbers by name: those of RL4CO and of RouteFinder, a tuple of Kool, van
//! Hoof and Welling's, or a lone array.

use super::rows::{Parts, Schema};
use crate::core::distances::Distances;
use crate::core::error::{Error, Result};
use crate::core::metric::Metric;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::fields::{self, Value};
use crate::formats::drafts::posing::Posing;
use crate::formats::drafts::shares;
use crate::formats::syntax::tensor::Tensor;

const NAMES: &str = "locs cost_matrix depot num_depots demand capacity prize max_length penalty deterministic_prize stochastic_prize \
    required_prize demand_linehaul demand_backhaul vehicle_capacity capacity_original backhaul_class distance_limit time_windows \
    service_time durations open_route speed";
pub(super) const SOLUTIONS: [&str; 5] = ["tours", "actions", "solutions", "tour", "routes"];

pub(super) const SCHEMA: Schema = Schema {
    is_known: |name| NAMES.split(' ').chain(SOLUTIONS).any(|known| known == name),
    leaders: &["locs", "cost_matrix"],
    dimensions: 2,
};

struct Sample {
    parts: Parts,
    nodes: usize,
    depots: usize,
}

pub(super) fn draft(parts: Parts, posing: &Posing) -> Result<Draft> {
    let asked = posing.problem.as_deref().map(fields::problem_name).transpose()?;
    let (mut sample, mut notes) = (Sample { parts, nodes: 0, depots: 1 }, Vec::new());
    sample.name_tuple(asked, &mut notes)?;
    sample.name_array(
        asked == Some("cvrp") || posing.fields.iter().any(|(field, _)| field.name == "capacity"),
        &mut notes,
    )?;
    let mut draft = Draft { notes, ..Draft::new(sample.places()?, "tsp") };
    sample.nodes = draft.nodes();
    sample.loads(&mut draft)?;
    sample.rules(&mut draft)?;
    sample.prizes(&mut draft)?;
    draft.stored = SOLUTIONS.iter().find_map(|name| sample.take(name)).map(|part| part.values);
    draft.warnings.extend(sample.parts.iter().map(|(name, _)| format!("`{name}` is passed over")));
    Ok(draft)
}

impl Sample {
    fn take(&mut self, name: &str) -> Option<Tensor> {
        self.parts.iter().position(|part| part.0 == name).map(|at| self.parts.remove(at).1)
    }

    fn number(&mut self, name: &str) -> Result<Option<f64>> {
        match self.take(name).as_ref().map(|part| &part.values[..]) {
            None => Ok(None),
            Some(&[number]) => Ok(Some(number)),
            Some(several) => {
                Err(Error::input(format!("`{name}` has {} numbers for one instance, but must have one", several.len())))
            }
        }
    }

    /// `blank` has a node's numbers, and stands in for the depots' if those are left out.
    fn per_node(&mut self, name: &str, blank: &[f64]) -> Result<Option<Vec<f64>>> {
        let Some(Tensor { values, .. }) = self.take(name) else { return Ok(None) };
        match (self.nodes * blank.len()).checked_sub(values.len()) {
            Some(0) => Ok(Some(values)),
            Some(missing) if missing == self.depots * blank.len() => {
                Ok(Some([blank.repeat(self.depots), values].concat()))
            }
            _ => Err(Error::input(format!(
                "`{name}` has {} numbers for {} nodes, the depot included",
                values.len(),
                self.nodes
            ))),
        }
    }

    /// A CVRP's tuple and an OP's have one shape, but no prize is above 1.
    fn name_tuple(&mut self, asked: Option<&str>, notes: &mut Vec<String>) -> Result<()> {
        let names: &[&str] = match &self.parts[..] {
            [(first, _), ..] if first != "0" => return Ok(()),
            [_, _, (_, amounts), (_, most)] => {
                let has_loads =
                    amounts.values.iter().any(|&amount| amount > 1.0) || (most.values == [1.0] && asked != Some("op"));
                if has_loads || asked == Some("cvrp") {
                    &["depot", "locs", "demand", "vehicle_capacity"]
                } else {
                    notes.extend(asked.is_none().then(|| "the tuples are read as an op, as no amount is above 1; --problem cvrp takes them as demands".to_owned()));
                    &["depot", "locs", "prize", "max_length"]
                }
            }
            [_, _, _, _, _] => &["depot", "locs", "penalty", "deterministic_prize", "stochastic_prize"],
            parts => {
                return Err(Error::input(format!(
                    "a tuple of {} is no instance: a cvrp and an op have 4 parts, and a pctsp has 5",
                    parts.len()
                )));
            }
        };
        self.parts.iter_mut().zip(names).for_each(|(part, &name)| name.clone_into(&mut part.0));
        Ok(())
    }

    /// A lone array is known by its shape.
    fn name_array(&mut self, has_capacity: bool, notes: &mut Vec<String>) -> Result<()> {
        let Some(array) = self.take("") else { return Ok(()) };
        let is_hollow = || array.rows().enumerate().all(|(at, row)| row[at] == 0.0);
        let name = match array.shape[..] {
            [rows, columns] if rows == columns && (rows > 3 || (is_hollow() && !has_capacity)) => "cost_matrix",
            [rows, 3]
                if has_capacity || (array.values.first() == Some(&0.0) && array.rows().any(|row| row[0] != 0.0)) =>
            {
                let points = array.rows().flat_map(|row| [row[1], row[2]]).collect();
                self.parts.push(("demand".to_owned(), Tensor::list(array.rows().map(|row| row[0]).collect())));
                self.parts.push(("locs".to_owned(), Tensor { shape: vec![rows, 2], values: points }));
                return Ok(());
            }
            [_, 3] => {
                notes.push("each row is read as x, y and z; with --capacity it is a demand, x and y".to_owned());
                "locs"
            }
            [_, 2] => "locs",
            _ => {
                return Err(Error::input(format!(
                    "an instance of shape {:?} is neither points, nor a square matrix, nor rows of demand, x and y",
                    array.shape
                )));
            }
        };
        self.parts.push((name.to_owned(), array));
        Ok(())
    }

    fn places(&mut self) -> Result<Places> {
        let misfit = |name: &str, part: &Tensor, wanted: &str| {
            Error::input(format!("`{name}` has the shape {:?} for one instance, but must be {wanted}", part.shape))
        };
        if let Some(matrix) = self.take("cost_matrix") {
            let side = matrix.values.len().isqrt();
            return if matrix.shape == [side; 2] {
                Distances::from_square(side, matrix.values).map(Places::Matrix)
            } else {
                Err(misfit("cost_matrix", &matrix, "square"))
            };
        }
        let (points, depots) =
            (self.take("locs").ok_or_else(|| Error::input("there are no points and no matrix"))?, self.take("depot"));
        let [_, width @ (2 | 3)] = points.shape[..] else {
            return Err(misfit("locs", &points, "a row of two for each node"));
        };
        let depots = depots.map(|depots| depots.values).unwrap_or_default();
        self.depots = self
            .number("num_depots")?
            .map_or(depots.len() / width, |count| count as usize)
            .clamp(1, points.shape[0].max(1) + depots.len());
        Ok(Places::Coords(depots.chunks(width).chain(points.rows()).map(<[f64]>::to_vec).collect(), Metric::Euclidean))
    }

    /// A negative demand is a pickup.
    fn loads(&mut self, draft: &mut Draft) -> Result<()> {
        let Some(demands) = self.per_node("demand", &[0.0])?.or(self.per_node("demand_linehaul", &[0.0])?) else {
            return Ok(());
        };
        let pickups = self
            .per_node("demand_backhaul", &[0.0])?
            .unwrap_or_else(|| demands.iter().map(|&demand| if demand < 0.0 { -demand } else { 0.0 }).collect());
        let (fields, class) = (&mut draft.fields, self.number("backhaul_class")?);
        fields.set(
            "demands",
            Value::PerNode(demands.iter().map(|&demand| if demand < 0.0 { 0.0 } else { demand }).collect()),
        );
        if pickups.iter().any(|&pickup| pickup != 0.0) {
            fields.set("pickups", Value::PerNode(pickups));
            fields.set("backhauls_last", Value::Switch(class != Some(2.0)));
        }
        if self.depots > 1 {
            fields.set("depots", Value::Nodes((0..self.depots).collect()));
        }
        let (stated, own) = (self.number("capacity")?, self.number("vehicle_capacity")?);
        own.or(stated).into_iter().for_each(|capacity| fields.set("capacity", Value::Number(capacity)));
        (draft.problem, draft.has_shares) = ("cvrp".to_owned(), true);
        self.number("capacity_original")?
            .or(stated)
            .into_iter()
            .for_each(|whole| shares::restore_to(&mut draft.fields, &mut draft.notes, whole));
        Ok(())
    }

    fn rules(&mut self, draft: &mut Draft) -> Result<()> {
        let windows = self
            .per_node("time_windows", &[0.0, f64::INFINITY])?
            .filter(|ends| ends.chunks(2).any(|window| window != [0.0, f64::INFINITY]));
        let service = self
            .per_node("service_time", &[0.0])?
            .or(self.per_node("durations", &[0.0])?)
            .filter(|times| times.iter().any(|&time| time != 0.0));
        let values = [
            ("windows", windows.map(|ends| Value::Windows(ends.as_chunks().0.to_vec()))),
            ("service", service.map(Value::PerNode)),
            (
                "distance_limit",
                self.number("distance_limit")?.filter(|&limit| limit != f64::INFINITY).map(Value::Number),
            ),
            ("open", self.number("open_route")?.filter(|&open| open != 0.0).map(|_| Value::Switch(true))),
            ("speed", self.number("speed")?.filter(|&speed| speed != 1.0).map(Value::Number)),
        ];
        values.into_iter().for_each(|(name, value)| value.into_iter().for_each(|value| draft.fields.set(name, value)));
        Ok(())
    }

    /// A PCTSP's quota is 1 unless it is stated. The prizes that are known beforehand count.
    fn prizes(&mut self, draft: &mut Draft) -> Result<()> {
        let Some(prizes) = self.per_node("deterministic_prize", &[0.0])?.or(self.per_node("prize", &[0.0])?) else {
            return Ok(());
        };
        self.take("stochastic_prize");
        if let Some(penalties) = self.per_node("penalty", &[0.0])? {
            draft.fields.set("prizes", Value::PerNode(prizes));
            draft.fields.set("penalties", Value::PerNode(penalties));
            draft.fields.set("quota", Value::Number(self.number("required_prize")?.unwrap_or(1.0)));
            return draft.set_problem("pctsp");
        }
        // Hundredths that have been through a float32 are hundredths again, so that the proof is exact.
        let hundredths: Vec<f64> = prizes.iter().map(|prize| (100.0 * prize).round() / 100.0).collect();
        let were_hundredths =
            prizes.iter().zip(&hundredths).all(|(&prize, &rounded)| prize == f64::from(rounded as f32));
        draft.fields.set("scores", Value::PerNode(if were_hundredths { hundredths } else { prizes }));
        self.number("max_length")?.into_iter().for_each(|limit| draft.fields.set("limit", Value::Number(limit)));
        draft.set_problem("op")
    }
}
