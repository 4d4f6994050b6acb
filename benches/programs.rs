//! Times asktell on programs that this file writes, each in a process of its own.

mod process;

use std::process::Command;

use clap::{Parser, ValueEnum};
use serde_json::Value;

use process::{Fallible, Measured, measure};

#[derive(Parser)]
struct Arguments {
    calculus: Calculus,
    /// For `chr`: a program, and a goal
    #[arg(num_args = 2, required_if_eq("calculus", "chr"))]
    operands: Vec<String>,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, ValueEnum)]
enum Calculus {
    Lcc,
    Chr,
    Ntcc,
    Ccs,
    Pccp,
    Scc,
}

/// Runs one command on a file with this text.
fn asktell(command: &str, (name, text): (&str, &str), flags: &[&str]) -> Fallible<Measured> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join(name), text)?;
    let mut process = Command::new(env!("CARGO_BIN_EXE_asktell"));
    measure(
        process
            .arg(command)
            .arg(folder.path().join(name))
            .args(["--json", "--jobs", "1"])
            .args(flags),
    )
}

/// Checks one claim, and prints a row with the number of states that its reason gives.
fn row(title: &str, text: &str) -> Fallible<()> {
    let Measured { output, seconds, memory } =
        asktell("check", ("f.ask", text), &["--timeout", "100"])?;
    let line: Value = serde_json::from_str(&output)?;
    let words = Vec::from_iter(line["reason"].as_str().unwrap_or_default().split(' '));
    let count = words
        .windows(2)
        .find(|pair| pair[1].starts_with("configurations") || pair[1].starts_with("states"));
    let states =
        count.and_then(|pair| pair[0].parse::<f64>().ok()).map_or(String::new(), |states| {
            format!(
                "{states} states\t{:.0} a second\t{:.0} bytes each",
                states / seconds,
                memory as f64 / states
            )
        });
    println!("{title}\t{}\t{seconds:.2} s\t{} MiB\t{states}", line["verdict"], memory >> 20);
    Ok(())
}

fn lcc() -> Fallible<()> {
    // No store of the ring is a success with one token, and only a full search can tell.
    for (places, tokens) in [(10, 8), (10, 10), (10, 12), (10, 14)] {
        let asks = (0..places).map(|n| format!(" || ask(p{n}) => tell(p{})", (n + 1) % places));
        let agent = format!("tell({}){}", vec!["p0"; tokens].join(" * "), String::from_iter(asks));
        let text = format!("calculus lcc claim c: not succeeds({agent}, p0)");
        row(&format!("{tokens} tokens on a ring of {places}"), &text)?;
    }
    for count in [14, 17] {
        let switch = |n| {
            format!(
                "tell(off({n})) || ask(off({n})) => tell(on({n})) || ask(on({n})) => tell(off({n}))"
            )
        };
        let agent = Vec::from_iter((0..count).map(switch)).join(" || ");
        row(
            &format!("{count} switches"),
            &format!("calculus lcc claim c: not succeeds({agent}, on(0))"),
        )?;
    }
    let table =
        format!("calculus lcc use \"{}/papers/lcc/philosophers.ask\"", env!("CARGO_MANIFEST_DIR"));
    for seats in [12, 18] {
        row(
            &format!("{seats} philosophers, sound"),
            &format!("{table} claim c: sound(table({seats}))"),
        )?;
    }
    for seats in [12, 100] {
        let claim =
            format!("not reaches(table({seats}), exists I. eat(I) * eat((I + 1) mod {seats}))");
        row(
            &format!("{seats} philosophers, mutual exclusion"),
            &format!("{table} claim c: {claim}"),
        )?;
    }
    Ok(())
}

/// One run beside SWI-Prolog's. Each times the goal alone, and the best of five counts.
fn chr(file: &str, goal: &str) -> Fallible<()> {
    let (text, mut best) = (std::fs::read_to_string(file)?, [f64::MAX; 2]);
    let timed =
        format!("get_time(Start), ({goal}), get_time(End), Seconds is End - Start, print(Seconds)");
    for _ in 0..5 {
        let line: Value = serde_json::from_str(
            &asktell("run", ("p.pl", &text), &["--one", "--goal", goal])?.output,
        )?;
        best[0] = best[0].min(line["seconds"].as_f64().ok_or("the run did not end")?);
        let peer =
            measure(Command::new("swipl").args(["-q", "-O", "-g", &timed, "-t", "halt", file]))?;
        best[1] = best[1].min(peer.output.trim().parse()?);
    }
    println!(
        "{goal}\tasktell {:.3} s\tSWI-Prolog {:.3} s\t{:.1} times as fast",
        best[0],
        best[1],
        best[1] / best[0]
    );
    Ok(())
}

fn ntcc() -> Fallible<()> {
    let text = "calculus ntcc var Off, Lit: bool
        agent a = always unless Off next eventually tell(Off) || always exists L: bool. tell(L) || ask(L and Off) -> next tell(Lit)";
    for units in ["1000", "10000", "100000", "1000000"] {
        let flags =
            ["--goal", "a", "--inputs", "true, Lit, true", "--units", units, "--timeout", "100"];
        let Measured { output, seconds, memory } = asktell("run", ("f.ask", text), &flags)?;
        output.contains(r#""complete":true"#).then_some(()).ok_or("the run did not end")?;
        println!("{units} time units\t{seconds:.3} s\t{} KiB", memory >> 10);
    }
    // A delay line holds the last choices, so each stage doubles the states.
    for stages in [12, 15, 17] {
        let delay = "next ".repeat(stages);
        let text = format!(
            "calculus ntcc var P, Q: bool
            agent a = always (ask(true) -> (tell(P) || {delay}tell(Q)) + ask(true) -> stop)
            claim c: satisfies(a, always eventually P or eventually always not Q, [true])"
        );
        row(&format!("a delay line of {stages} stages"), &text)?;
    }
    Ok(())
}

/// A chain of cells in the defined CCS, beside Maude's search on the same states. Maude gets the rules
/// already flattened for this chain.
fn ccs() -> Fallible<()> {
    for cells in [14, 17] {
        let agents =
            (0..cells).map(|cell| format!("agent c{cell} = a{cell}?.a{}!.c{cell}\n", cell + 1));
        let chain = |cell: fn(usize) -> String| Vec::from_iter((0..cells).map(cell)).join(" || ");
        let text = format!(
            "calculus ccs\n{}claim c: deadlock_free({})",
            String::from_iter(agents),
            chain(|cell| format!("c{cell}"))
        );
        let own = asktell("check", ("f.ask", &text), &["--timeout", "600"])?;
        own.output
            .contains(&format!("{} states", 1 << cells))
            .then_some(())
            .ok_or(own.output.clone())?;

        let module = format!(
            "mod CELLS is protecting NAT . sorts Action Agent Whole .
               op out : Nat -> Action . op cell : Nat -> Agent . op _then_ : Action Agent -> Agent [prec 20] .
               op nil : -> Agent . op _||_ : Agent Agent -> Agent [assoc comm id: nil] . op whole : Agent -> Whole .
               vars A Rest : Agent . var N : Nat . var L : Action .
               rl whole(cell(N) || Rest) => whole(out(s N) then cell(N) || Rest) .
               rl whole(L then A || Rest) => whole(A || Rest) .
               rl whole(out(N) then A || cell(N) || Rest) => whole(A || out(s N) then cell(N) || Rest) .
             endm
             search whole({}) =>! W:Whole .
             quit\n",
            chain(|cell| format!("cell({cell})"))
        );
        let file = tempfile::Builder::new().suffix(".maude").tempfile()?;
        std::fs::write(&file, module)?;
        let peer = measure(Command::new("maude").arg("-no-banner").arg(file.path()))?;
        peer.output
            .contains(&format!("states: {}", 1 << cells))
            .then_some(())
            .ok_or(peer.output.clone())?;
        let [own, peer] =
            [own, peer].map(|run| format!("{:.2} s\t{} MiB", run.seconds, run.memory >> 20));
        println!("{cells} cells\t{} states\tasktell {own}\tMaude {peer}", 1 << cells);
    }
    Ok(())
}

/// Checks one claim within the default timeout.
fn by_default(title: &str, text: &str) -> Fallible<()> {
    let Measured { output, seconds, memory } = asktell("check", ("f.ask", text), &[])?;
    let line: Value = serde_json::from_str(&output)?;
    println!("{title}\t{}\t{seconds:.2} s\t{} MiB", line["verdict"], memory >> 20);
    Ok(())
}

/// Random walks between two ends. Each place is two states: a call, and the choice that it stands for.
fn pccp() -> Fallible<()> {
    for (places, up, chance) in [(5_000, 1, "= 1/2"), (10_000, 1, "= 1/2"), (5_000, 2, "> 0.99")] {
        let text = format!(
            "calculus pccp var Won: bool
            agent walk(N: int) = ask(N = {places}) -> tell(Won) + ask(N = 0) -> stop
              + ask(N > 0 and N < {places}) -> {up}: walk(N + 1) + ask(N > 0 and N < {places}) -> 1: walk(N - 1)
            claim c: probability(walk({}), true, Won) {chance}",
            places / 2
        );
        by_default(&format!("a walk on {} states, with odds of {up} to 1", 2 * places), &text)?;
    }
    Ok(())
}

/// A negotiation on four variables, whose last store depends on them all.
fn scc() -> Fallible<()> {
    for top in [9, 17] {
        let text = format!(
            "calculus nmscc semiring weighted var W, X, Y, Z: 0..{top}
            claim c: succeeds(
              tell(W + 2 * X + 5) -> retract(3) -> stop || tell(if Y < Z then X else Y + Z) -> ask(W) ->[4, 0] stop,
              if Y < Z then W + 3 * X + 2 else W + 2 * X + Y + Z + 2)"
        );
        by_default(&format!("a soft store on {} valuations", (top + 1_u32).pow(4)), &text)?;
    }
    Ok(())
}

fn main() -> Fallible<()> {
    let Arguments { calculus, operands, .. } = Arguments::parse();
    match calculus {
        Calculus::Lcc => lcc(),
        Calculus::Ntcc => ntcc(),
        Calculus::Ccs => ccs(),
        Calculus::Pccp => pccp(),
        Calculus::Scc => scc(),
        Calculus::Chr => chr(&operands[0], &operands[1]),
    }
}
