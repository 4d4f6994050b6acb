//! Reads the targets for a PNML net, which may call a place by its id or by its name.
//!
//! A word that could mean two places is refused, and `"id:WORD"` or `"name:WORD"` then says which.

use std::collections::{BTreeMap, BTreeSet};

use calculus::net::{Marking, Place};

use crate::net::spec::Reader;
use crate::text::{Error, Source};

/// The places that one word stands for.
#[derive(Default)]
pub struct Meanings {
    pub by_id: Option<Place>,
    pub by_name: BTreeSet<Place>,
}

/// `ids` has the id of each place.
pub fn read(
    targets: &Source,
    words: BTreeMap<String, Meanings>,
    ids: &[&str],
) -> Result<Vec<Marking>, Error> {
    let (mut reader, mut qualified) = (Reader::new(targets), Vec::new());
    for (word, Meanings { by_id, by_name }) in words {
        let places = Vec::from_iter(BTreeSet::from_iter(by_name.iter().copied().chain(by_id)));
        if let [place] = places[..] {
            reader.places.insert(word, place);
            continue;
        }
        let spelling = |place: Place| match by_name.len() == 1 && by_name.contains(&place) {
            true => format!("name:{word}"),
            false => format!("id:{}", ids[place as usize]),
        };
        let [first, second] = [places[0], places[1]].map(spelling);
        qualified.extend(places.iter().map(|&place| (spelling(place), place)));
        let message = format!(
            "`{word}` is ambiguous: it is the name or the id of {} places; \
             say which, as in `\"{first}\"` or `\"{second}\"`",
            places.len()
        );
        reader.ambiguous.insert(word, message);
    }
    for (word, place) in qualified {
        if *reader.places.entry(word.clone()).or_insert(place) != place {
            reader.ambiguous.insert(word.clone(), format!("`{word}` is ambiguous"));
        }
    }
    let markings = reader.targets()?;
    reader.expect_end().map(|()| markings)
}
