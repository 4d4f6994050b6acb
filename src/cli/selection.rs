//! Picks the claims that `--filter` and `--shard` ask for.
//!
//! Every shard reads the same list and takes every Nth claim of it, and each `for all` claim. An
//! error in a file is reported by all of them.

use std::path::Path;

use calculus::claim::About;
use syntax::law::General;
use syntax::text::Source;

use super::arguments::Check;
use super::files::{self, Input};
use super::lines::{Shard, is_small};
use crate::Error;

pub type Job = Result<(Input, Option<Shard>), Error>;

pub fn jobs<'a>(check: &'a Check, targets: &[String]) -> Box<dyn Iterator<Item = Job> + Send + 'a> {
    let is_wanted = |input: &Input| {
        check.filter.is_empty() || check.filter.iter().any(|word| input.claim.name().contains(word))
    };
    let mut inputs = files::claims(check.paths.clone(), targets)
        .filter(move |input| input.as_ref().map_or(true, is_wanted));
    let none = || {
        Err(Error::in_file(
            "--filter",
            format!("no claim has `{}` in its name", check.filter.join("` or `")),
        ))
    };
    let inputs = std::iter::once(inputs.next().unwrap_or_else(none)).chain(inputs);
    let Some((index, count)) = check.shard else {
        return Box::new(inputs.map(|result| result.map(|input| (input, None))));
    };
    let (mut own, mut claims, mut batch) = (Vec::new(), 0, FNV_START);
    for input in inputs {
        let job = input.map(|input| {
            let whole_file =
                || Source::read(Path::new(&input.file)).map(|source| source.text).unwrap_or_default();
            let statement =
                if is_small(&input.claim) { input.claim.to_string() } else { whole_file() };
            batch = digest(digest(batch, input.claim.name()), &statement);
            claims += 1;
            let in_all =
                matches!(&input.claim.inner().about, About::General(law) if General::of(law).is_law());
            (in_all || (claims - 1) % count + 1 == index).then_some((input, claims - 1, in_all))
        });
        own.extend(job.transpose());
    }
    let errors = Vec::from_iter(
        own.iter().filter_map(|result| Some(result.as_ref().err()?.to_string())).take(5),
    );
    let shard = move |position, in_all| Shard {
        index,
        count,
        batch: format!("{batch:016x}"),
        position,
        claims,
        in_all,
        errors: errors.clone(),
    };
    Box::new(own.into_iter().map(move |result| {
        result.map(|(input, position, in_all)| (input, Some(shard(position, in_all))))
    }))
}

const FNV_START: u64 = 0xcbf2_9ce4_8422_2325;

/// FNV-1a, which is the same on every machine.
fn digest(hash: u64, text: &str) -> u64 {
    text.bytes()
        .chain([0])
        .fold(hash, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}
