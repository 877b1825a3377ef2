//! The Slurm script, under the variables that Slurm gives the tasks of a job array.
#![cfg(unix)]

use std::path::Path;

use crate::support::*;

const PLAN: &str = "methods = [\"greedy\"]\n[[instances]]\nnodes = 9\ncount = 7\n";

fn task(folder: &Path, id: usize, ids: &[usize], step: usize, megabytes: u32) -> Run {
    let (first, last, count) = (ids[0], ids[ids.len() - 1], ids.len());
    let line = format!(
        "SLURM_ARRAY_TASK_ID={id} SLURM_ARRAY_TASK_MIN={first} SLURM_ARRAY_TASK_MAX={last} SLURM_ARRAY_TASK_STEP={step} \
         SLURM_ARRAY_TASK_COUNT={count} SLURM_CPUS_PER_TASK=2 SLURM_MEM_PER_NODE={megabytes} \
         bash '{}/scripts/study.sbatch' plan.toml out",
        env!("CARGO_MANIFEST_DIR")
    );
    std::fs::write(folder.join("plan.toml"), PLAN).unwrap();
    shell(&line, folder)
}

#[test]
fn the_tasks_of_any_range_do_each_instance_once() {
    for (ids, step) in [(&[1, 2, 3][..], 1), (&[0, 1, 2], 1), (&[10, 15, 20], 5), (&[4], 1)] {
        let mut names = Vec::new();
        for &id in ids {
            let folder = tempfile::tempdir().unwrap();
            assert_eq!(task(folder.path(), id, ids, step, 2048).code, 0);
            let rows = std::fs::read_to_string(folder.path().join("out/results.csv")).unwrap();
            names.extend(rows.lines().skip(1).map(|row| row.split(',').next().unwrap().to_owned()));
        }
        assert_eq!((names.len(), names.iter().collect::<std::collections::HashSet<_>>().len()), (7, 7), "{ids:?}");
    }
}

#[test]
fn an_array_with_holes_is_refused() {
    task(tempfile::tempdir().unwrap().path(), 3, &[1, 3, 7], 1, 2048).assert_refuses("one range");
}

#[test]
fn a_task_may_have_all_of_the_nodes_memory() {
    let folder = tempfile::tempdir().unwrap();
    let run = task(folder.path(), 1, &[1], 1, 0);
    assert_eq!(run.code, 0, "{}", run.err);
    assert_eq!(std::fs::read_to_string(folder.path().join("out/results.csv")).unwrap().lines().count(), 8);
}
