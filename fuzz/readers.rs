//! Feeds bytes to the reader of the format that `FORMAT` names by its extension.
//!
//! No input may panic or hang, and a claim that is read must print as text that reads the same.

#![no_main]

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

use asktell::{Checker, Options};
use calculus::aut::Equivalence;
use syntax::claim::{Stated, read_agent, read_file, read_pnml, read_systems, read_text, statement};
use syntax::text::Source;

static FORMAT: LazyLock<String> =
    LazyLock::new(|| std::env::var("FORMAT").expect("set FORMAT to an extension"));
static FILE: LazyLock<PathBuf> =
    LazyLock::new(|| tempfile::tempdir().unwrap().keep().join(format!("input.{}", *FORMAT)));

thread_local!(static CHECKER: RefCell<Checker> = RefCell::new({
    let mut options = Options::default();
    options.timeout = Duration::from_secs(2);
    Checker::new(options)
}));

fn survives_printing(stated: &Stated) {
    let text = statement(&stated.claim);
    let again = read_text(&Source::new("printed", &text));
    let again = again.unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(statement(&again[0].claim), text);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if *FORMAT == "json" {
        return drop(
            CHECKER.with_borrow_mut(|checker| checker.verify(&String::from_utf8_lossy(bytes))),
        );
    }
    std::fs::write(&*FILE, bytes).unwrap();
    let claims = match FORMAT.as_str() {
        "pnml" => read_pnml(&FILE, &Source::new("target", "p >= 1")).map(|claim| vec![claim]),
        "aut" => read_systems(Equivalence::Equal, [&FILE, &FILE], &[]).map(|claim| vec![claim]),
        "mclp" | "pl" => {
            let (calculus, claim) =
                if *FORMAT == "pl" { ("chr", "confluent") } else { ("lcc", "sound") };
            let text =
                format!("calculus {calculus} use \"input.{}\" claim c: {claim}(input)", *FORMAT);
            let user = FILE.with_extension("ask");
            std::fs::write(&user, text).unwrap();
            read_agent(&FILE, &Source::new("goal", "true")).and_then(|_| read_file(&user))
        }
        _ => read_file(&FILE),
    };
    claims.iter().flatten().for_each(survives_printing);
});
