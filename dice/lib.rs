//! Random cases for property tests, which quickcheck draws and shrinks.
//!
//! A generator is any function that throws [`Dice`]. The throws of a case that fails are shrunk as a list
//! of numbers, and the generator is run again on each smaller list. So no generator needs a shrinker of
//! its own, provided that low throws make simple cases.

use std::ops::{Bound, RangeBounds};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::{Duration, Instant};

use quickcheck::{Arbitrary, Gen};

/// How long a failure is shrunk.
const SHRINKING: Duration = Duration::from_secs(60);
/// A generator that throws this often after a shrunk list has ended would never stop.
const MOST_EXTRA_THROWS: usize = 100_000;

pub struct Dice {
    /// `None` while a list is replayed. Every throw after its end is the lowest.
    source: Option<Gen>,
    /// The distance of each throw from the lowest one possible.
    throws: Vec<u32>,
    next: usize,
}

/// What a replay panics with if its generator does not stop.
struct Endless;

/// A throw within a range of each type.
macro_rules! throws {
    ($($kind:ident),*) => {$(
        pub fn $kind(&mut self, range: impl RangeBounds<$kind>) -> $kind {
            let lowest = match range.start_bound() {
                Bound::Included(&start) => start as i128,
                Bound::Excluded(&start) => start as i128 + 1,
                Bound::Unbounded => $kind::MIN as i128,
            };
            let end = match range.end_bound() {
                Bound::Included(&end) => end as i128 + 1,
                Bound::Excluded(&end) => end as i128,
                Bound::Unbounded => $kind::MAX as i128 + 1,
            };
            let faces = u32::try_from(end - lowest).expect("too many faces");
            (lowest + i128::from(self.throw(faces))) as $kind
        }
    )*};
}

impl Dice {
    /// Dice for cases that go to another program in batches, and so cannot be shrunk one by one.
    pub fn seeded(seed: u64) -> Self {
        Self { source: Some(Gen::from_size_and_seed(1, seed)), throws: Vec::new(), next: 0 }
    }

    fn replaying(throws: Vec<u32>) -> Self {
        Self { source: None, throws, next: 0 }
    }

    fn throw(&mut self, faces: u32) -> u32 {
        assert!(faces > 0, "the range is empty");
        if let Some(source) = &mut self.source {
            // `u32::arbitrary` favours the ends of its range, and `choose` is even.
            let bytes: [u8; 256] = std::array::from_fn(|byte| byte as u8);
            let even = u32::from_le_bytes([(); 4].map(|()| *source.choose(&bytes).unwrap()));
            self.throws.push(even % faces);
        }
        self.next += 1;
        if self.next > self.throws.len() + MOST_EXTRA_THROWS {
            resume_unwind(Box::new(Endless));
        }
        self.throws.get(self.next - 1).map_or(0, |throw| throw % faces)
    }

    throws!(u8, u32, usize, i32, i64);

    pub fn bool(&mut self) -> bool {
        self.throw(2) == 1
    }

    pub fn choice<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items = Vec::from_iter(items);
        (!items.is_empty()).then(|| items.swap_remove(self.usize(..items.len())))
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.usize(..items.len())].clone()
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (0..items.len())
            .for_each(|position| items.swap(position, self.usize(position..items.len())));
    }
}

/// The usual number of cases, times the environment variable `ASKTELL_CASES`.
pub fn cases(usual: u64) -> u64 {
    usual * std::env::var("ASKTELL_CASES").map_or(1, |factor| factor.parse().unwrap())
}

/// Runs a property on each seed below `count`. If it panics, the last panic that the test prints is that
/// of the smallest case found.
pub fn for_all(count: u64, mut property: impl FnMut(u64, &mut Dice)) {
    for seed in 0..count {
        let mut fails = |dice: &mut Dice| {
            catch_unwind(AssertUnwindSafe(|| property(seed, dice)))
                .is_err_and(|panic| !panic.is::<Endless>())
        };
        let mut dice = Dice::seeded(seed);
        if !fails(&mut dice) {
            continue;
        }
        let (mut smallest, start) = (dice.throws, Instant::now());
        while let Some(smaller) = (smallest.shrink())
            .take_while(|_| start.elapsed() < SHRINKING)
            .find(|throws| fails(&mut Dice::replaying(throws.clone())))
        {
            smallest = smaller;
        }
        eprintln!("seed {seed} fails, and shrinks to the throws {smallest:?}");
        property(seed, &mut Dice::replaying(smallest));
        panic!("seed {seed} fails, but not every time");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_is_reported_on_its_smallest_case() {
        let failure = catch_unwind(|| {
            for_all(100, |_, dice| {
                let numbers = Vec::from_iter((0..dice.u32(..20)).map(|_| dice.i32(-50..50)));
                assert!(numbers.iter().all(|&number| number < 40), "{:?}", numbers.iter().max());
            })
        });
        assert_eq!(failure.unwrap_err().downcast_ref::<String>().unwrap(), "Some(40)");
    }

    #[test]
    fn throws_are_even_and_repeat_with_their_seed() {
        let throws = |seed| {
            let mut dice = Dice::seeded(seed);
            Vec::from_iter((0..3_000).map(|_| dice.i64(-1..=1)))
        };
        let zeros = throws(7).into_iter().filter(|&throw| throw == 0).count();
        assert!((900..1_100).contains(&zeros), "{zeros}");
        assert!(throws(7) == throws(7) && throws(7) != throws(8));
    }
}
