//! `pccp`, `nmscc`, `dtcc` and `hcc` against twins that follow their prose directly, on trees of their own.

use std::collections::{BTreeMap, BTreeSet};

use asktell::{Checker, Claim, Method, Verdict};
use calculus::term::Number;
use dice::{Dice, for_all};

use crate::{cases, checker};

#[track_caller]
fn expect(checker: &mut Checker, head: &str, claim: &str, truth: bool) {
    let text = format!("calculus {head} claim c: {claim}");
    let claim = Claim::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}")).remove(0);
    let report = checker.check(&claim).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(report.verdict(), if truth { Verdict::Holds } else { Verdict::Fails }, "{text}");
}

/// A store is a set of these, one bit each.
const TOKENS: [&str; 3] = ["P", "Q", "R"];

fn tokens(store: u8) -> String {
    let own = (0..TOKENS.len()).filter(|bit| store >> bit & 1 == 1).map(|bit| TOKENS[bit]);
    Vec::from_iter(own.chain(["true"])).join(" and ")
}

#[derive(Clone)]
enum Weighted {
    Tell(u8),
    /// A guard, a weight and a body for each branch.
    Sum(Vec<(u8, u32, Weighted)>),
    Parallel(Vec<(u32, Weighted)>),
}

impl Weighted {
    fn random(dice: &mut Dice, depth: u32) -> Self {
        let count = dice.usize(2..4);
        let part = |dice: &mut Dice| (dice.u32(1..4), Self::random(dice, depth - 1));
        match dice.u32(..if depth == 0 { 1 } else { 4 }) {
            0 => Self::Tell(1 << dice.u8(..3)),
            1 => Self::Parallel((0..count).map(|_| part(dice)).collect()),
            _ => Self::Sum(
                (0..count)
                    .map(|_| part(dice))
                    .collect::<Vec<_>>()
                    .into_iter()
                    .map(|(weight, body)| (dice.pick(&[0, 0, 1, 2]), weight, body))
                    .collect(),
            ),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Tell(told) => format!("tell({})", tokens(*told)),
            Self::Sum(all) => Vec::from_iter(all.iter().map(|(guard, weight, body)| {
                format!("ask({}) -> {weight}: ({})", tokens(*guard), body.text())
            }))
            .join(" + "),
            Self::Parallel(all) => Vec::from_iter(
                all.iter().map(|(weight, own)| format!("{weight}: ({})", own.text())),
            )
            .join(" || "),
        }
    }

    /// Each step, with its probability and the store after it.
    fn steps(&self, store: u8) -> Vec<(Number, Self, u8)> {
        let ways: Vec<(u32, Vec<_>)> = match self {
            Self::Tell(told) => {
                vec![(1, vec![(Number::ONE, Self::Parallel(Vec::new()), store | told)])]
            }
            Self::Sum(all) => {
                let open = all.iter().filter(|(guard, ..)| store & guard == *guard);
                open.map(|(_, weight, body)| (*weight, vec![(Number::ONE, body.clone(), store)]))
                    .collect()
            }
            Self::Parallel(all) => {
                let moves = |(position, (weight, own)): (usize, &(u32, Self))| {
                    let beside = |(chance, next, store)| {
                        let mut all = all.clone();
                        all[position] = (*weight, next);
                        (chance, Self::Parallel(all), store)
                    };
                    (*weight, Vec::from_iter(own.steps(store).into_iter().map(beside)))
                };
                all.iter().enumerate().map(moves).filter(|(_, steps)| !steps.is_empty()).collect()
            }
        };
        let total = Number::from(ways.iter().map(|(weight, _)| weight).sum::<u32>());
        let scaled = |(weight, steps): (u32, Vec<(Number, Self, u8)>)| {
            let share = Number::from(weight) / &total;
            steps.into_iter().map(move |(chance, next, store)| (chance * &share, next, store))
        };
        ways.into_iter().flat_map(scaled).collect()
    }

    fn add_ends(&self, store: u8, chance: &Number, ends: &mut BTreeMap<u8, Number>) {
        let steps = self.steps(store);
        if steps.is_empty() {
            *ends.entry(store).or_default() += chance;
        }
        steps
            .into_iter()
            .for_each(|(own, next, store)| next.add_ends(store, &(own * chance), ends));
    }
}

#[test]
fn pccp_has_the_chances_of_the_twin() {
    let (checker, mut uneven) = (&mut checker(Method::default(), 60.0), 0);
    for_all(cases(80), |_, dice| {
        let (agent, mut ends) = (Weighted::random(dice, 2), BTreeMap::new());
        agent.add_ends(0, &Number::ONE, &mut ends);
        uneven += usize::from(ends.len() > 1);
        for (store, chance) in ends {
            let claim =
                format!("probability({}, true, {}) = {chance}", agent.text(), tokens(store));
            expect(checker, "pccp var P, Q, R: bool", &claim, true);
        }
    });
    assert!(uneven > 20, "{uneven}");
}

/// The elimination of states, against the same chain run for many steps in floating point.
#[test]
fn the_chances_of_a_chain_with_cycles_are_the_limits_of_its_runs() {
    const STATES: usize = 5;
    const ROUNDS: usize = 5_000;
    let checker = &mut checker(Method::default(), 60.0);
    for_all(cases(60), |_, dice| {
        // The targets after the states are a win and a loss.
        let steps =
            [(); STATES].map(|()| [(); 2].map(|()| (dice.u32(1..4), dice.usize(..STATES + 2))));
        let mut chances = [0.0; STATES + 2];
        chances[STATES] = 1.0;
        for state in (0..STATES).cycle().take(ROUNDS * STATES) {
            let total = f64::from(steps[state].iter().map(|(weight, _)| weight).sum::<u32>());
            chances[state] = steps[state]
                .iter()
                .map(|&(weight, to)| f64::from(weight) * chances[to] / total)
                .sum();
        }
        let agent = |(state, own): (usize, &[(u32, usize); 2])| {
            format!(
                " agent s{state} = {}",
                own.map(|(weight, to)| format!("ask(true) -> {weight}: s{to}")).join(" + ")
            )
        };
        let agents = String::from_iter(steps.iter().enumerate().map(agent));
        let head = format!(
            "pccp var P: bool{agents} agent s{STATES} = tell(P) agent s{} = stop",
            STATES + 1
        );
        let [least, most] = [-1e-6, 1e-6].map(|margin| chances[0] + margin);
        expect(
            checker,
            &head,
            &format!(
                "probability(s0, true, P) > {least:.9} and probability(s0, true, P) < {most:.9}"
            ),
            true,
        );
    });
}

/// A cost for each valuation of `X` and `Y`, of which `Y` changes fastest.
type Costs = [u32; 4];

fn costs_text([first, second, third, fourth]: Costs) -> String {
    format!(
        "if X = 0 then (if Y = 0 then {first} else {second}) else (if Y = 0 then {third} else {fourth})"
    )
}

/// The store after an action of `nmscc`, if it can fire.
fn after(action: &str, (own, [worst, best]): (Costs, [u32; 2]), store: Costs) -> Option<Costs> {
    let is_entailed = (0..4).all(|row| store[row] >= own[row]);
    let next = match action {
        "tell(" => std::array::from_fn(|row| store[row] + own[row]),
        "ask(" => is_entailed.then_some(store)?,
        "nask(" => (!is_entailed).then_some(store)?,
        "retract(" => is_entailed.then(|| std::array::from_fn(|row| store[row] - own[row]))?,
        _ => std::array::from_fn(|row| store[row % 2].min(store[2 + row % 2]) + own[row]),
    };
    (best..=worst).contains(next.iter().min()?).then_some(next)
}

#[test]
fn nmscc_has_the_outputs_of_the_twin() {
    let (checker, mut several) = (&mut checker(Method::default(), 60.0), 0);
    for_all(cases(100), |_, dice| {
        let action = |dice: &mut Dice| {
            let name = dice.pick(&["tell(", "tell(", "ask(", "nask(", "retract(", "update(X, "]);
            (name, ([(); 4].map(|()| dice.u32(..3)), [dice.u32(1..7), dice.pick(&[0, 0, 0, 1])]))
        };
        let threads = [(); 2].map(|()| [(); 2].map(|()| action(dice)));
        let (mut open, mut ends) = (vec![([0, 0], Costs::default())], BTreeSet::new());
        while let Some((places, store)) = open.pop() {
            let before = open.len();
            for thread in 0..2 {
                let next = threads[thread]
                    .get(places[thread])
                    .and_then(|&(name, own)| after(name, own, store));
                open.extend(next.map(|next| {
                    (std::array::from_fn(|own| places[own] + usize::from(own == thread)), next)
                }));
            }
            ends.extend((open.len() == before).then_some(store));
        }
        several += usize::from(ends.len() > 1);
        let prefix = |(name, (own, [worst, best])): (&str, (Costs, [u32; 2]))| {
            format!("{name}{}) ->[{worst}, {best}] ", costs_text(own))
        };
        let agent = threads.map(|thread| thread.map(prefix).concat() + "stop").join(" || ");
        for mut store in ends.iter().copied() {
            for _ in 0..2 {
                let claim = format!("outputs({agent}, 0, {})", costs_text(store));
                expect(
                    checker,
                    "nmscc semiring weighted var X, Y: 0..1",
                    &claim,
                    ends.contains(&store),
                );
                store[dice.usize(..4)] += 1;
            }
        }
    });
    assert!(several > 10, "{several}");
}

/// `if when then if unless else tell(told)`.
#[derive(Clone, Copy)]
struct Guarded {
    when: u8,
    unless: u8,
    told: u8,
}

#[test]
fn the_results_of_dtcc_are_the_guesses_that_come_true() {
    let (checker, mut counts) = (&mut checker(Method::default(), 60.0), BTreeSet::new());
    for_all(cases(100), |_, dice| {
        let rules = [(); 3].map(|()| Guarded {
            when: dice.pick(&[0, 0, 0, 1, 2]),
            unless: dice.pick(&[1, 2, 4, 3]),
            told: 1 << dice.u8(..3),
        });
        let input = dice.pick(&[0, 0, 1, 4]);
        let comes_true = |&guess: &u8| {
            let step = |store: u8, own: &Guarded| {
                if store & own.when == own.when && guess & own.unless != own.unless {
                    store | own.told
                } else {
                    store
                }
            };
            rules.iter().cycle().take(9).fold(input, step) == guess
        };
        let results = Vec::from_iter((0..8).filter(comes_true));
        counts.insert(results.len());
        let text = |own: Guarded| {
            format!(
                "(if {} then if {} else tell({}))",
                tokens(own.when),
                tokens(own.unless),
                tokens(own.told)
            )
        };
        let (agent, input, head) =
            (rules.map(text).join(" || "), tokens(input), "dtcc var P, Q, R: bool");
        for guess in 0..8 {
            expect(
                checker,
                head,
                &format!("responds({agent}, [{input}], [{}])", tokens(guess)),
                results.contains(&guess),
            );
        }
        expect(checker, head, &format!("reactive({agent}, {input})"), !results.is_empty());
        expect(checker, head, &format!("determinate({agent}, {input})"), results.len() < 2);
    });
    assert!(counts.is_superset(&[0, 1, 2].into()), "{counts:?}");
}

/// A clock switches the rate of `X` at whole times, so its value at any time is a plain sum.
#[test]
fn hcc_integrates_its_rates() {
    let checker = &mut checker(Method::default(), 60.0);
    for_all(cases(30), |_, dice| {
        let (switch, [early, late], level) =
            (dice.i32(1..4), [(); 2].map(|()| dice.i32(-2..3)), dice.i32(-3..4));
        let agent = format!(
            "tell(T = 0 and X = 0) || hence (tell(T' = 1) || (if T < {switch} then tell(X' = {early}))
              || (if T < {switch} else tell(X' = {late})) || if X > {level} then tell(above))"
        );
        let halves = dice.i32(1..12);
        let doubled = early * halves.min(2 * switch) + late * (halves - 2 * switch).max(0);
        let head = "hcc var T, X: real";
        expect(
            checker,
            head,
            &format!("entails_at({agent}, 2 * X = {doubled}, [{halves}/2])"),
            true,
        );
        expect(
            checker,
            head,
            &format!("entails_at({agent}, above, [{halves}/2])"),
            doubled > 2 * level,
        );
    });
}
