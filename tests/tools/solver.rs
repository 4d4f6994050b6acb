//! The constraint solver against cvc5, on quantified constraints of every sort and mixture.
//!
//! `ASKTELL_CASES` multiplies the number of cases.

#[path = "../properties/random_constraints.rs"]
mod random_constraints;

use calculus::constraint::Oracle;
use calculus::limit::Budget;
use constraints::{Solver, smtlib};

use crate::support::Folder;
use random_constraints::Generator;

const CASES: u64 = 180;
/// So many questions go to one run of cvc5.
const BATCH: u64 = 60;

#[test]
fn cvc5_agrees_on_random_quantified_constraints() {
    let (mut agreed, mut undecided) = ([0; 2], 0);
    for first in (0..dice::cases(CASES)).step_by(BATCH as usize) {
        let mut answers = Vec::new();
        for seed in first..first + BATCH {
            let constraint = Generator::new(&mut dice::Dice::seeded(seed), false).quantified(3);
            for question in [constraint.negated(), constraint] {
                match Solver::new(&Budget::seconds(1)).satisfiable(&question) {
                    Ok(answer) => answers.push((seed, question, answer)),
                    Err(limit) => {
                        println!("seed {seed}: {limit}: {question}");
                        undecided += 1;
                    }
                }
            }
        }
        let script = smtlib(answers.iter().map(|(_, question, answer)| (question, *answer)));
        // Told what to expect, cvc5 would stop at the first difference.
        let lines = Vec::from_iter(script.lines().filter(|line| !line.contains(":status")));
        let folder = Folder::with(&[("f.smt2", &lines.join("\n"))]);
        let run = folder.shell("cvc5 --incremental --tlimit-per 300 f.smt2");
        assert_eq!(run.exits(0).out.lines().count(), answers.len());
        for (line, (seed, question, answer)) in run.out.lines().zip(&answers) {
            if line != "unknown" {
                assert_eq!(line == "sat", *answer, "seed {seed}: {question}");
                agreed[usize::from(*answer)] += 1;
            }
        }
    }
    println!("{agreed:?} unsatisfiable and satisfiable, {undecided} undecided");
    assert!(agreed.iter().all(|&count| count > 2 * undecided), "{agreed:?}, {undecided}");
}
