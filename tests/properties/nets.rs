//! The twin is the plain backward search on vectors, with no pruning and no index.

use asktell::{Claim, Method, Verdict};
use calculus::claim::About;
use calculus::net::{Marking, tokens};
use dice::{Dice, for_all};

use crate::{cases, checker, read};

pub fn is_safe(text: &str) -> bool {
    let About::Net(net) = read(text).about else { unreachable!() };
    let places = 0..net.places.len() as u32;
    let dense =
        |marking: &Marking| Vec::from_iter(places.clone().map(|place| tokens(marking, place)));
    let (mut waiting, mut basis) = (Vec::from_iter(net.targets.iter().map(dense)), Vec::new());
    while !waiting.is_empty() {
        for after in std::mem::take(&mut waiting) {
            if basis.iter().any(|old: &Vec<i64>| old.iter().zip(&after).all(|(a, b)| a <= b)) {
                continue;
            }
            for transition in &net.transitions {
                let arcs = dense(&transition.takes).into_iter().zip(dense(&transition.gives));
                let before = arcs.zip(&after).map(|((takes, gives), n)| takes + (n - gives).max(0));
                waiting.push(before.collect());
            }
            basis.push(after);
        }
    }
    let has = |place, count| net.unbounded.contains(&place) || tokens(&net.start, place) >= count;
    !basis.iter().any(|least| places.clone().zip(least).all(|(place, &count)| has(place, count)))
}

pub fn net(dice: &mut Dice) -> String {
    let places = dice.u32(2..6);
    let some = |dice: &mut Dice, most: u32| {
        let mut counts = vec![0; places as usize];
        (0..dice.u32(1..=most)).for_each(|_| counts[dice.usize(..places as usize)] += 1);
        counts
    };
    let each = |line: &mut dyn FnMut(usize) -> String| {
        Vec::from_iter((0..places as usize).map(line)).join(", ")
    };
    let rules = String::from_iter((0..dice.u32(..7)).map(|_| {
        let (takes, gives) = (some(dice, 3), some(dice, 3));
        let guard = each(&mut |p| format!("p{p} >= {}", takes[p]));
        let update = each(&mut |p| format!("p{p}' = p{p} {:+}", gives[p] - takes[p]));
        format!("{guard} -> {update};\n")
    }));
    let start = some(dice, 4);
    let init =
        each(&mut |p| format!("p{p} {} {}", if dice.u32(..9) == 0 { ">=" } else { "=" }, start[p]));
    let targets = String::from_iter((0..dice.u32(1..3)).map(|_| {
        let target = some(dice, 7);
        each(&mut |p| format!("p{p} >= {}", target[p])) + "\n"
    }));
    let names = each(&mut |p| format!("p{p}")).replace(',', "");
    format!("vars {names}\nrules\n{rules}init {init}\ntarget\n{targets}")
}

#[test]
fn safety_is_that_of_the_plain_backward_search() {
    let (mut checker, mut counts) = (checker(Method::default(), 120.0), [0; 2]);
    for_all(cases(1_500), |_, dice| {
        let text = net(dice);
        let (truth, report) =
            (is_safe(&text), checker.check(&Claim::parse(&text).unwrap()[0]).unwrap());
        assert_eq!(report.verdict(), if truth { Verdict::Holds } else { Verdict::Fails }, "{text}");
        assert_eq!(
            checker.verify(&report.certificate().unwrap()).unwrap().verdict(),
            report.verdict()
        );
        counts[usize::from(truth)] += 1;
    });
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}
