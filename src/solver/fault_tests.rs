//! A faulty LP solver may cost a proof, but never gives a wrong status or bound.

use std::time::Duration;

use rand::{RngExt, SeedableRng};

use super::{Instance, Problem, methods, solve};
use crate::core::distances::Distances;
use crate::core::options::Options;
use crate::core::outcome::Status;
use crate::engine::lp::faults::{Fault, inject};
use crate::engine::race::Random;
use crate::problems::collector::Collector;
use crate::problems::cvrp::Cvrp;
use crate::problems::mtsp::Mtsp;
use crate::problems::op::Orienteering;
use crate::problems::periodic::Periodic;
use crate::problems::tsp::Tsp;

fn instances(random: &mut Random) -> Vec<Instance> {
    let revisit: Vec<usize> = (0..7).map(|_| random.random_range(1..4)).collect();
    let demands: Vec<f64> = (0..12).map(|_| f64::from(random.random_range(1..9))).collect();
    let problems: [(usize, Problem); 6] = [
        (16, Tsp::tour().into()),
        (12, Orienteering::new(110.0).into()),
        (7, Periodic::new(3, revisit).into()),
        (8, Mtsp::new([0, 1]).into()),
        (12, Cvrp::new(demands, 20.0).into()),
        (7, Collector { start: 0, end: 0, weights: None, start_weight: 1.0, inner: None }.into()),
    ];
    let pose = |(nodes, problem)| {
        let entries = (0..nodes * nodes).map(|_| f64::from(random.random_range(1..100))).collect();
        Instance::new(Distances::from_square(nodes, entries).unwrap(), problem).unwrap()
    };
    problems.into_iter().map(pose).collect()
}

#[test]
fn no_fault_of_highs_gives_a_wrong_answer() {
    let (mut struck, mut proved) = (0, 0);
    for seed in 0..6 {
        for instance in instances(&mut Random::seed_from_u64(seed)) {
            let optimum = solve(&instance, &Options::new().method("exhaustive")).unwrap().objective.unwrap();
            let names =
                methods().into_iter().filter(|method| method.exact && method.problem == instance.problem().name());
            for method in
                names.map(|method| method.name).filter(|name| name.starts_with("branch-and-") || name == "milp")
            {
                // The word of the MIP solver is taken on trust, as `Proof::Floating` says. Only its errors are survived.
                let all = [Fault::Failure, Fault::FalseInfeasibility, Fault::Noise, Fault::Garbage];
                for &fault in &all[..if method == "milp" { 1 } else { 4 }] {
                    let options = Options::new().method(&method).threads(1).time_limit(Duration::from_millis(500));
                    let (outcome, was_struck) = inject(fault, seed << 32, || solve(&instance, &options));
                    let context = format!("{fault:?} in {method} with seed {seed}: {optimum} against {outcome:?}");
                    let outcome = outcome.expect(&context);
                    let sign = if instance.goal.is_maximised() { -1.0 } else { 1.0 };
                    assert!(outcome.bound.is_none_or(|bound| sign * bound <= sign * optimum), "{context}");
                    assert_ne!(outcome.status, Status::Infeasible, "{context}");
                    assert!(outcome.status != Status::Optimal || outcome.objective == Some(optimum), "{context}");
                    struck += usize::from(was_struck);
                    proved += usize::from(was_struck && outcome.status == Status::Optimal);
                }
            }
        }
    }
    assert!(struck > 80 && 3 * proved > struck, "{proved} of {struck} runs with faults ended in a proof");
}
