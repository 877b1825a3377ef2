//! Random instances.
//!
//! The bytes depend only on the settings, the seed and the instance's number: the draws are ChaCha8's raw words, and
//! all arithmetic on them is exact or correctly rounded.

use super::dice::Dice;
use super::learned;
use super::recipe::Recipe;
use crate::core::error::{Error, Result, excerpt, unknown};
use crate::core::metric::Metric;
use crate::formats::drafts::draft::{Draft, Places};
use crate::formats::drafts::names;
use crate::formats::drafts::network::Network;
use crate::formats::schema::{FIELDS, Kind, Value};

const MOST_NODES: usize = 1_000_000;

/// The instance of this number, with the fields that the recipe leaves to chance or does not give.
pub(crate) fn draft(recipe: &Recipe, number: usize) -> Result<Draft> {
    let nodes = recipe.within("nodes", 1..=MOST_NODES)?.ok_or_else(|| Error::input("a generator needs `nodes`"))?;
    let (seed, problem) = (recipe.get("seed")?.unwrap_or(0), recipe.problem()?.unwrap_or("tsp"));
    let side: i64 = recipe.within("side", 1..=1_000_000_000)?.unwrap_or(1000);
    let steps = 10_i64.pow(recipe.within("decimals", 0..=6)?.unwrap_or(0));
    let dice = |purpose: &str| Dice::new(seed, nodes, number, purpose);

    let layout = recipe.text("layout").unwrap_or("uniform");
    let coords = |points: Vec<[i64; 2]>| {
        Places::Coords(
            points.iter().map(|point| point.map(|step| step as f64 / steps as f64).into()).collect(),
            Metric::Euc2d,
        )
    };
    let places = match layout {
        "uniform" => coords(uniform(&mut dice("places"), nodes, side * steps)),
        "clustered" => coords(clustered(&mut dice("places"), nodes, side * steps)),
        "roads" => Places::Roads(streets(&mut dice("places"), nodes, side)),
        other => return Err(Error::input(unknown("layout", other, ["uniform", "clustered", "roads"]))),
    };
    let mut draft = Draft::new(places, problem);
    draft.labels = Default::default();
    draft.name = Some(format!("{problem}-{layout}-n{nodes}-s{seed}-{number}"));

    let days = recipe.get("days")?.unwrap_or(6_usize);
    let (revisit, size) = (format!("1..{}", (days / 2).max(1)), (side as f64 * (nodes as f64).sqrt()));
    // About half the sites are then worth a visit.
    let penalties = format!("0..{}", (size / nodes as f64) as u32);
    let drawn = [
        ("op", "scores", "1..100"),
        ("periodic", "revisit", &revisit),
        ("cvrp", "demands", "1..30"),
        ("pctsp", "prizes", "1..100"),
        ("pctsp", "penalties", &penalties),
    ];
    draw(recipe, number, &drawn, &mut draft)?;
    match problem {
        // About half the optimal tour of uniform places (Beardwood, Halton and Hammersley).
        "op" => {
            let agents: u32 = recipe.get("agents")?.unwrap_or(if recipe.is_called("top") { 2 } else { 1 });
            draft.fields.set("limit", Value::Number((0.4 * size / f64::from(agents).max(1.0)).round()));
            if agents != 1 {
                draft.fields.set("agents", Value::Count(agents as usize));
            }
        }
        "pctsp" => draft.fields.set("quota", Value::Number((25 * (nodes - 1)) as f64)),
        "periodic" => draft.fields.set("days", Value::Count(days)),
        "mtsp" => draft.fields.set("depots", Value::Nodes(vec![0; 2])),
        "cvrp" => draft.fields.set("capacity", Value::Number(100.0)),
        "trips" => draft.fields.set("trip_size", Value::Count(4)),
        _ => {}
    }
    if recipe.is_called("mdvrp") {
        draft.fields.set("depots", Value::Nodes((0..nodes.min(3)).collect()));
    }
    learned::draw(recipe.text("preset").unwrap_or_default(), &mut draft, dice("preset"));
    // A range that the user gives takes the place of the preset's own draw.
    draw(recipe, number, &[], &mut draft)?;
    Ok(draft)
}

/// Sets each field that the recipe gives as a range. `usual` has ranges for those that it omits, by problem and field.
pub(crate) fn draw(recipe: &Recipe, number: usize, usual: &[(&str, &str, &str)], draft: &mut Draft) -> Result<()> {
    let (seed, nodes) = (recipe.get("seed")?.unwrap_or(0), draft.nodes());
    let problem = names::problem_name(&draft.problem)?;
    for field in FIELDS.iter().filter(|field| matches!(field.kind, Kind::PerNode)) {
        let usual = usual.iter().find(|(of, name, _)| (*of, *name) == (problem, field.name)).map(|(.., range)| *range);
        if let Some((low, high)) = recipe.text(field.name).or(usual).and_then(|text| text.split_once("..")) {
            let ends = [low, high].map(|end| end.trim().parse::<u32>().map(i64::from));
            let ([Ok(low), Ok(high)], true) =
                (ends.clone(), field.problems.contains(&problem) && ends[0].as_ref().ok() <= ends[1].as_ref().ok())
            else {
                return Err(Error::input(format!(
                    "`{}` = `{}..{}` is not a range of whole numbers for the problem {problem}",
                    field.name,
                    excerpt(low),
                    excerpt(high)
                )));
            };
            let mut dice = Dice::new(seed, nodes, number, field.name);
            let mut values: Vec<f64> = (0..nodes).map(|_| dice.roll(low, high) as f64).collect();
            // The usual depot neither scores nor demands.
            if ["scores", "demands", "pickups", "prizes", "penalties"].contains(&field.name)
                && recipe.text("depot").is_none()
            {
                values.iter_mut().take(1).for_each(|value| *value = 0.0);
            }
            draft.fields.set(field.name, Value::PerNode(values));
        }
    }
    Ok(())
}

fn uniform(dice: &mut Dice, nodes: usize, side: i64) -> Vec<[i64; 2]> {
    (0..nodes).map(|_| [0; 2].map(|_| dice.roll(0, side))).collect()
}

/// Each place lies round one of some centres, which are uniform.
fn clustered(dice: &mut Dice, nodes: usize, side: i64) -> Vec<[i64; 2]> {
    let centres = uniform(dice, nodes.isqrt().div_ceil(2).max(2), side);
    let deviation = (side / (12 * centres.len().isqrt() as i64)).max(1);
    let place = |_| {
        centres[dice.roll(0, centres.len() as i64 - 1) as usize]
            .map(|centre| (centre + dice.scatter(deviation)).abs())
            .map(|at| side - (side - at).abs())
    };
    (0..nodes).map(place).collect()
}

/// A crooked grid of about four junctions per site. Its rows and its first column are two-way, so all is in reach; of
/// the other streets a fifth are missing and a fifth are one-way.
fn streets(dice: &mut Dice, sites: usize, side: i64) -> Network {
    let width = (4 * sites).isqrt() + 1;
    let (block, mut network) = ((side / width as i64).max(3), Network::default());
    let mut positions = Vec::new();
    for junction in 0..width * width {
        network.node(&junction.to_string());
        positions.push(
            [junction % width, junction / width].map(|line| (line as i64 * block + dice.roll(0, 2 * block / 3)) as f64),
        );
    }
    for from in 0..width * width {
        let along = (from % width + 1 < width).then_some((from + 1, 9));
        let across =
            (from + width < width * width).then(|| (from + width, if from % width == 0 { 9 } else { dice.roll(0, 9) }));
        for (to, kind) in along.into_iter().chain(across) {
            let [x, y] = [0, 1].map(|axis| positions[from][axis] - positions[to][axis]);
            let length = (x * x + y * y).sqrt().ceil();
            network.edges.extend((kind >= 3).then_some((from, to, length)));
            network.edges.extend((kind == 2 || kind >= 4).then_some((to, from, length)));
        }
    }
    let mut junctions: Vec<usize> = (0..width * width).collect();
    (0..sites).for_each(|at| junctions.swap(at, dice.roll(at as i64, (width * width) as i64 - 1) as usize));
    (network.sites, network.is_directed) = (junctions[..sites].to_vec(), true);
    network.positions = positions.into_iter().enumerate().collect();
    network
}
