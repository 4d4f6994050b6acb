//! Orders the variables of a multiset of items in a way that does not depend on their names.
//!
//! Any order is a valid renaming, which is enough for the sharing of states. The order is canonical
//! unless symmetry makes it take more than [`WORK`] steps to find, and the caller is told of that.

const WORK: usize = 200_000;
const UNNUMBERED: usize = usize::MAX;

pub struct Item {
    pub shape: usize,
    /// All different, and each below the count of variables.
    pub variables: Vec<usize>,
}

/// An item as the numbers so far show it.
type Code = (usize, Vec<usize>);

struct Search {
    numbers: Vec<usize>,
    work: usize,
    /// Whether an order was left untried.
    is_cut_short: bool,
}

/// The order, and whether it is sure to be the canonical one.
pub fn canonical_order(items: &[Item], variables: usize) -> (Vec<usize>, bool) {
    let mut search = Search { numbers: vec![UNNUMBERED; variables], work: 0, is_cut_short: false };
    (search.order(items.iter().collect(), 0), !search.is_cut_short)
}

impl Search {
    fn code(&self, item: &Item) -> Code {
        (item.shape, item.variables.iter().map(|&variable| self.numbers[variable]).collect())
    }

    fn unnumbered(&self, item: &Item) -> Vec<usize> {
        item.variables
            .iter()
            .copied()
            .filter(|&variable| self.numbers[variable] == UNNUMBERED)
            .collect()
    }

    /// Runs `work` with the variables numbered from `next`.
    fn with<T>(&mut self, order: &[usize], next: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        order.iter().zip(next..).for_each(|(&variable, number)| self.numbers[variable] = number);
        let result = crate::deep(|| work(self));
        order.iter().for_each(|&variable| self.numbers[variable] = UNNUMBERED);
        result
    }

    /// The variables that have no number yet, in the order in which they are to get one.
    fn order(&mut self, items: Vec<&Item>, next: usize) -> Vec<usize> {
        self.work += items.len();
        let groups = self.groups(items).into_iter();
        let mut ordered: Vec<_> = groups.map(|group| self.order_group(&group, next)).collect();
        ordered.sort();
        ordered.into_iter().flat_map(|(_, order)| order).collect()
    }

    /// The sets of items that unnumbered variables link.
    fn groups<'a>(&self, items: Vec<&'a Item>) -> Vec<Vec<&'a Item>> {
        let mut holders = rustc_hash::FxHashMap::<usize, Vec<usize>>::default();
        for (index, item) in items.iter().enumerate() {
            self.unnumbered(item)
                .into_iter()
                .for_each(|variable| holders.entry(variable).or_default().push(index));
        }
        let (mut groups, mut is_taken) = (Vec::new(), vec![false; items.len()]);
        for item in &items {
            let (mut group, mut waiting) = (Vec::new(), item.variables.clone());
            while let Some(variable) = waiting.pop() {
                for index in holders.remove(&variable).into_iter().flatten() {
                    if !std::mem::replace(&mut is_taken[index], true) {
                        group.push(items[index]);
                        waiting.extend(&items[index].variables);
                    }
                }
            }
            groups.extend((!group.is_empty()).then_some(group));
        }
        groups
    }

    /// The order for one linked set, and how the set looks under it.
    fn order_group(&mut self, group: &[&Item], next: usize) -> (Vec<Code>, Vec<usize>) {
        let mut coded: Vec<_> =
            group.iter().map(|item| (self.code(item), self.unnumbered(item))).collect();
        coded.sort();
        coded.dedup();
        let classes: Vec<_> = coded.chunk_by(|(left, _), (right, _)| left == right).collect();
        // Items that look like no other fix their variables. If there is none, one of the rarest does.
        let unique = classes.iter().filter(|class| class.len() == 1).flat_map(|class| {
            let (_, variables) = &class[0];
            variables
        });
        let mut starts = vec![Vec::from_iter(crate::OrderedSet::from_iter(unique.copied()))];
        if starts[0].is_empty() {
            let rarest =
                classes.iter().min_by_key(|class| class.len()).into_iter().copied().flatten();
            starts = rarest.map(|(_, variables)| variables.clone()).collect();
        }
        let mut best = None;
        for mut order in starts {
            if best.is_some() && self.work > WORK {
                self.is_cut_short = true;
                break;
            }
            let after = next + order.len();
            order.extend(self.with(&order, next, |search| search.order(group.to_vec(), after)));
            let mut codes: Vec<_> = self
                .with(&order, next, |search| group.iter().map(|item| search.code(item)).collect());
            codes.sort();
            best = best.into_iter().chain([(codes, order)]).min();
        }
        best.unwrap_or_default()
    }
}
