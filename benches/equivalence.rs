//! Times the equivalence engines: on `.aut` files beside MERC, and on families of cc agents.

#[path = "../tests/properties/naive_cc.rs"]
mod naive_cc;
mod process;

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use calculus::claim::{About, Claim};
use clap::{Parser, Subcommand};
use fastrand::Rng;
use syntax::claim::read_text;
use syntax::law::General;
use syntax::text::Source;

use process::{Fallible, Measured, measure};

#[derive(Parser)]
struct Arguments {
    #[command(subcommand)]
    part: Option<Part>,
    /// Passed by `cargo bench`
    #[arg(long, hide = true, global = true)]
    bench: bool,
}

#[derive(Subcommand)]
enum Part {
    /// Random transition systems
    Systems {
        /// The program that is built from `benches/merc-peer`, or `none`
        merc: String,
        #[arg(default_values_t = [100_000, 300_000, 1_000_000])]
        states: Vec<u32>,
        /// One step in this many is silent, and there are as many labels
        #[arg(long, default_value_t = 6)]
        labels: u32,
    },
    /// Parallel tells, and wide sums
    Agents,
}

type Transition = (u32, u32, u32);

/// Three steps for each state. A random tree among them makes every state reachable.
fn random_system(states: u32, labels: u32, rng: &mut Rng) -> Vec<Transition> {
    let mut step = |to: Option<u32>| {
        (
            rng.u32(..to.unwrap_or(states)),
            rng.u32(..labels),
            to.unwrap_or_else(|| rng.u32(..states)),
        )
    };
    (1..states).flat_map(|state| [step(Some(state)), step(None), step(None)]).collect()
}

/// Writes the system with its states renumbered at random.
fn write(path: &Path, states: u32, transitions: &[Transition], rng: &mut Rng) -> Fallible<()> {
    let mut numbers = Vec::from_iter(0..states);
    rng.shuffle(&mut numbers[1..]);
    let renumber =
        |&(from, label, to): &Transition| (numbers[from as usize], label, numbers[to as usize]);
    let mut transitions = Vec::from_iter(transitions.iter().map(renumber));
    transitions.sort_unstable();
    let mut out = BufWriter::new(File::create(path)?);
    writeln!(out, "des (0,{},{states})", transitions.len())?;
    for (from, label, to) in transitions {
        let label = if label == 0 { "i".into() } else { format!("a{label}") };
        writeln!(out, "({from},\"{label}\",{to})")?;
    }
    Ok(out.flush()?)
}

fn asktell(arguments: &[&str], folder: &Path) -> Fallible<(String, Measured)> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_asktell"));
    let run = measure(command.current_dir(folder).args(arguments).args(["--json", "--jobs", "1"]))?;
    let line: serde_json::Value = serde_json::from_str(&run.output)?;
    Ok((line["verdict"].as_str().unwrap_or_default().into(), run))
}

fn systems(merc: &str, sizes: &[u32], labels: u32, folder: &Path) -> Fallible<()> {
    println!("states\trelation\tpair\tverdict\tseconds\tMiB\tMERC\tseconds\tMiB\tspeed-up");
    for &states in sizes {
        let rng = &mut Rng::with_seed(states.into());
        let original = random_system(states, labels, rng);
        // A silent step after one visible step in ten keeps weak bisimilarity, and no finer kind.
        let (mut padded, mut count) = (original.clone(), states);
        for index in (0..original.len()).step_by(10).filter(|&index| {
            let (_, label, _) = original[index];
            label != 0
        }) {
            let (from, label, to) = original[index];
            padded.push((count, 0, to));
            (padded[index], count) = ((from, label, count), count + 1);
        }
        // So does a shortcut past a silent step, which no merging of states can undo.
        let silent = HashMap::<_, _>::from_iter(
            original.iter().filter(|&&(_, label, _)| label == 0).map(|&(from, _, to)| (from, to)),
        );
        let shortcuts = original
            .iter()
            .step_by(10)
            .filter_map(|&(from, label, to)| Some((from, label, *silent.get(&to)?)));
        let shortened = Vec::from_iter(original.iter().copied().chain(shortcuts));
        let mut changed = original.clone();
        let (_, label, _) = &mut changed[3 * (states as usize - 2)];
        *label = 1 + *label % (labels - 1);
        for (name, states, system) in [
            ("original", states, &original),
            ("renumbered", states, &original),
            ("padded", count, &padded),
            ("shortened", states, &shortened),
            ("changed", states, &changed),
        ] {
            write(&folder.join(format!("{name}.aut")), states, system, rng)?;
        }
        drop((original, padded, shortened, changed, silent));
        for (relation, theirs, other) in [
            ("equal", "strong", "renumbered"),
            ("equal", "strong", "changed"),
            ("equivalent", "weak", "padded"),
            ("equivalent", "weak", "shortened"),
            ("equivalent", "weak", "changed"),
        ] {
            let files = ["original.aut", &format!("{other}.aut")];
            let (verdict, ours) = asktell(
                &["equiv", files[0], files[1], "--relation", relation, "--timeout", "300"],
                folder,
            )?;
            print!(
                "{states}\t{theirs}\t{other}\t{verdict}\t{:.2}\t{}",
                ours.seconds,
                ours.memory >> 20
            );
            if merc != "none" {
                let peer = measure(
                    Command::new(merc).arg(theirs).args(files.map(|file| folder.join(file))),
                )?;
                let (answer, factor) = (peer.output.trim(), peer.seconds / ours.seconds);
                print!("\t{answer}\t{:.2}\t{}\t{factor:.1}", peer.seconds, peer.memory >> 20);
            }
            println!();
        }
    }
    Ok(())
}

/// `equal` on `n` parts joined by an operator, against others in reverse order, after a prefix.
fn family(n: usize, sort: &str, operator: &str, parts: [&str; 2], prefix: &str) -> String {
    let side =
        |part: &str| Vec::from_iter((0..n).map(|index| part.replace('#', &format!("X{index}"))));
    let (left, mut right) = (side(parts[0]), side(parts[1]));
    right.reverse();
    let variables = side("#").join(", ");
    format!(
        "calculus cc var {variables}: {sort} claim c: equal({prefix}({}), {prefix}({}))",
        left.join(operator),
        right.join(operator)
    )
}

fn agents(folder: &Path) -> Fallible<()> {
    let (booleans, integers) = (["tell(#)", "tell(# = true)"], ["tell(# > 0)", "tell(# >= 1)"]);
    let guarded = ["ask(# > 0) -> tell(# < 9)", "ask(# >= 1) -> tell(# <= 8)"];
    let mut cases = vec![
        (16, "bool", " || ", [booleans[0]; 2], "", "bisimulation"),
        (12, "int", " || ", [integers[0]; 2], "", "bisimulation"),
        (8, "int", " || ", [integers[0]; 2], "", "bisimulation"),
        (16, "bool", " || ", booleans, "", "bisimulation"),
        (12, "int", " || ", integers, "", "bisimulation"),
    ];
    // Under a prefix the parts are not compared in pairs, so all 2^n states are explored.
    cases
        .extend([10, 12, 14, 16].map(|n| (n, "bool", " || ", booleans, "tau -> ", "bisimulation")));
    cases.extend([8, 10, 12].map(|n| (n, "int", " || ", integers, "tau -> ", "bisimulation")));
    cases.extend(
        [(50, " + ", guarded), (6, " || ", integers), (6, " || ", guarded)]
            .map(|(size, operator, parts)| (size, "int", operator, parts, "", "axioms")),
    );
    println!("n\tsort\tprefix\toperator\tleft\tright\tmethod\tverdict\tseconds\ttwin's seconds");
    for (n, sort, operator, parts, prefix, method) in cases {
        let text = family(n, sort, operator, parts, prefix);
        std::fs::write(folder.join("claim.ask"), &text)?;
        let (verdict, run) = asktell(&["check", "claim.ask", "--method", method], folder)?;
        print!(
            "{n}\t{sort}\t{prefix}\t{}\t{}\t{}\t{method}\t{verdict}\t{:.3}",
            operator.trim(),
            parts[0],
            parts[1],
            run.seconds
        );
        if let (8, true, About::General(law)) =
            (n, parts[0] == parts[1], &read_text(&Source::new("claim", &text))?[0].claim.about)
            && let Some(Claim { about: About::Shared(claim), .. }) =
                General::of(law).instance(&[])?.only_claim()
        {
            let start = Instant::now();
            let is_related = naive_cc::truth(claim);
            print!("\t{:.1} ({is_related})", start.elapsed().as_secs_f64());
        }
        println!();
    }
    Ok(())
}

fn main() -> Fallible<()> {
    let folder = tempfile::tempdir()?;
    match Arguments::parse().part {
        Some(Part::Systems { merc, states, labels }) => {
            systems(&merc, &states, labels, folder.path())
        }
        Some(Part::Agents) | None => agents(folder.path()),
    }
}
