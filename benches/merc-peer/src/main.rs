//! Compares two `.aut` files with MERC: `merc-peer strong|weak LEFT RIGHT` prints `true` or `false`.

use std::fs::File;

use merc_lts::read_aut;
use merc_reduction::{Equivalence, compare_lts};
use merc_utilities::{MercError, Timing};

fn main() -> Result<(), MercError> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [relation, left, right] = &arguments[..] else {
        return Err("expected `strong` or `weak`, and two files".into());
    };
    let equivalence = match relation.as_str() {
        "strong" => Equivalence::StrongBisim,
        _ => Equivalence::WeakBisimSigref,
    };
    let (left, right) = (read_aut(File::open(left)?)?, read_aut(File::open(right)?)?);
    println!("{}", compare_lts(equivalence, left, right, true, &mut Timing::new()));
    Ok(())
}
