//! What a net can do if its tokens are never used up.
//!
//! Whatever cannot happen even then cannot happen at all.

use calculus::net::Marking;

use crate::lists::Lists;

/// Which transitions fire and which places get a token. `arcs` gives what a transition needs and
/// what it yields, unless it is to be left out.
pub fn saturate<'a>(
    places: usize,
    start: &'a Marking,
    transitions: usize,
    arcs: impl Fn(usize) -> Option<(&'a Marking, &'a Marking)>,
) -> (Vec<bool>, Vec<bool>) {
    let allowed = (0..transitions).filter_map(|index| Some((index, arcs(index)?)));
    let uses = allowed
        .clone()
        .flat_map(|(index, (takes, _))| takes.iter().map(move |&(place, _)| (place, index)));
    let users = Lists::new(places, uses);
    let (mut missing, mut waiting) = (vec![usize::MAX; transitions], Vec::from_iter(start));
    for (index, (needs, yields)) in allowed {
        missing[index] = needs.len();
        waiting.extend(yields.iter().filter(|_| needs.is_empty()));
    }
    let mut is_marked = vec![false; places];
    while let Some(&(place, _)) = waiting.pop() {
        if !std::mem::replace(&mut is_marked[place as usize], true) {
            for &index in users.of(place) {
                missing[index] -= 1;
                if missing[index] == 0 {
                    waiting.extend(arcs(index).into_iter().flat_map(|(_, gives)| gives));
                }
            }
        }
    }
    (missing.into_iter().map(|count| count == 0).collect(), is_marked)
}
