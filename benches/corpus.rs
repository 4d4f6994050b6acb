//! Runs a folder of LLTP problems or of nets through asktell and linlog, one process at a time.
//!
//! An answer counts only if the whole process ended within the time limit.

mod process;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::Parser;

use process::{Fallible, Measured, measure};

#[derive(Parser)]
struct Arguments {
    /// A folder of `.p` or `.spec` files. Its `expected.tsv`, if there is one, gives each file and its answer
    folder: PathBuf,
    /// The linlog command, or `none`
    #[arg(long, default_value = "linlog")]
    linlog: String,
    #[arg(long, default_value_t = 2.0)]
    seconds: f64,
    /// Only the files whose path holds this text
    #[arg(long, default_value = "")]
    only: String,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

struct Run {
    is_provable: Option<bool>,
    is_certified: bool,
    seconds: f64,
    memory: u64,
}

fn run(command: &mut Command, limit: f64, read: impl Fn(&str) -> Option<bool>) -> Fallible<Run> {
    let Measured { output, seconds, memory } = measure(command)?;
    let is_provable = read(&output).filter(|_| seconds <= limit);
    Ok(Run { is_provable, is_certified: output.contains(r#""certified":true"#), seconds, memory })
}

fn is_net(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension == "spec")
}

fn asktell(file: &Path, limit: f64) -> Fallible<Run> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_asktell"));
    command.args(["check", "--json", "--jobs", "1", "--timeout", &limit.to_string()]).arg(file);
    // A net is unsafe when its sequent is provable.
    run(&mut command, limit, |output| {
        match serde_json::from_str::<serde_json::Value>(output).ok()?["verdict"].as_str()? {
            "holds" => Some(!is_net(file)),
            "fails" => Some(is_net(file)),
            _ => None,
        }
    })
}

fn linlog(program: &str, file: &Path, limit: f64) -> Fallible<Run> {
    let mut command = Command::new(program);
    command.args(["prove", "-i", "-q"]).args(is_net(file).then_some("-a"));
    command.args(["--deterministic", "--timeout", &format!("{limit}s"), "-f"]);
    run(command.arg(file), limit, |output| answer(output.split([' ', ':', '\n']).next()?))
}

fn answer(word: &str) -> Option<bool> {
    match word {
        "provable" | "unsafe" => Some(true),
        "unprovable" | "safe" => Some(false),
        _ => None,
    }
}

fn word(run: &Run) -> String {
    let answer = run.is_provable.map_or("-", |yes| if yes { "provable" } else { "unprovable" });
    format!("{answer}\t{:.4}", run.seconds)
}

fn main() -> Fallible<ExitCode> {
    let Arguments { folder, linlog: peer, seconds, only, .. } = Arguments::parse();
    let table = std::fs::read_to_string(folder.join("expected.tsv")).unwrap_or_default();
    let rows = table.lines().filter_map(|row| row.split_once('\t'));
    let expected: BTreeMap<_, _> = rows
        .filter_map(|(file, rest)| Some((folder.join(file), answer(rest.split('\t').next()?)?)))
        .collect();
    let (mut runs, mut wrong) = (Vec::new(), 0);
    println!("file\tasktell\tseconds\tlinlog\tseconds");
    for entry in walkdir::WalkDir::new(&folder).sort_by_file_name() {
        let file = entry?.into_path();
        let is_problem =
            is_net(&file) || file.extension().is_some_and(|extension| extension == "p");
        if !is_problem || !file.to_string_lossy().contains(&only) {
            continue;
        }
        let ours = asktell(&file, seconds)?;
        let theirs = (peer != "none").then(|| linlog(&peer, &file, seconds)).transpose()?;
        let others =
            [expected.get(&file).copied(), theirs.as_ref().and_then(|result| result.is_provable)];
        let differs = ours.is_provable.is_some_and(|own| others.contains(&Some(!own)));
        wrong += usize::from(differs);
        let (name, peer) = (file.strip_prefix(&folder)?.display(), theirs.as_ref().map(word));
        let mark = if differs { "\tDISAGREES" } else { "" };
        println!("{name}\t{}\t{}{mark}", word(&ours), peer.unwrap_or_default());
        runs.push((ours, theirs));
    }
    summarise(&runs, wrong);
    Ok(ExitCode::from(u8::from(wrong > 0)))
}

fn summarise(runs: &[(Run, Option<Run>)], wrong: usize) {
    let ours = || runs.iter().map(|(ours, _)| ours);
    println!("problems: {}", runs.len());
    println!("asktell decides: {}", ours().filter(|run| run.is_provable.is_some()).count());
    let refuted = || ours().filter(|run| run.is_provable == Some(false));
    let certified = refuted().filter(|run| run.is_certified).count();
    println!("unprovable: {}, of which certified: {certified}", refuted().count());
    println!("answers against expected.tsv or linlog: {wrong}");
    println!("most memory: {} MiB", ours().map(|run| run.memory).max().unwrap_or(0) >> 20);
    println!("longest run: {:.2} s", ours().map(|run| run.seconds).fold(0.0, f64::max));
    let decided = runs.iter().filter_map(|(ours, theirs)| Some((ours, theirs.as_ref()?)));
    let decided: Vec<_> = decided.filter(|(_, theirs)| theirs.is_provable.is_some()).collect();
    if !decided.is_empty() {
        let both = || decided.iter().filter(|(ours, _)| ours.is_provable.is_some());
        let (own, peer) = both().fold((0.0, 0.0), |(own, peer), (ours, theirs)| {
            (own + ours.seconds, peer + theirs.seconds)
        });
        println!("linlog decides: {}", decided.len());
        let (count, ratio) = (both().count(), own / peer);
        println!(
            "on the {count} that both decide: asktell {own:.2} s, linlog {peer:.2} s, ratio {ratio:.2}"
        );
    }
}
