//! Trees of a grammar: all those of a size, random ones, near ones and smaller ones.
//!
//! A production is text with slots. `$name` gets parentheses if its tree is loose, and `#name` never does. A
//! production that starts with `~` is loose. A backslash keeps the next character as it is. The size of a
//! tree is its number of nodes.

use std::rc::Rc;

use calculus::OrderedSet;
use quickcheck::{Arbitrary, Gen};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

#[derive(PartialEq)]
struct Production {
    symbol: usize,
    is_loose: bool,
    /// A hash of its terminals, which productions of other symbols and grammars share if they read alike.
    mark: u64,
    /// The text before each slot, and last that after them all.
    texts: Vec<String>,
    /// The symbol of each slot, and whether it takes parentheses.
    slots: Vec<(usize, bool)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Tree {
    pub size: usize,
    production: usize,
    parts: Rc<[Tree]>,
}

#[derive(Default)]
pub struct Grammar {
    symbols: OrderedSet<String>,
    productions: Vec<Production>,
    /// The least size of a tree of each symbol.
    least: Vec<usize>,
    listed: FxHashMap<(usize, usize), Rc<[Tree]>>,
    /// A symbol whose random trees are seldom larger than [`PLAIN`], since large ones mostly mean what a
    /// small one does.
    pub plain: Option<usize>,
}

/// The most trees of one size that are listed.
const LISTED: usize = 200_000;

const PLAIN: usize = 3;

const RANKS: u64 = 100;
/// The shares of the productions that an instance may favour. With a low one, its values have one or two atoms.
const SHARES: [u64; 6] = [0, 15, 30, 45, 60, 80];

/// Random choices. Each instance uses only some of the productions, so that its parts often meet
/// (swarm testing: Groce, Zhang, Eide, Chen and Regehr, 2012).
pub struct Dice {
    source: Gen,
    /// Each mark gets a rank from this number. Those with a rank below `share` are favoured, as are the
    /// `wanted` ones.
    palette: u64,
    share: u64,
    wanted: Vec<u64>,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self {
            source: Gen::from_size_and_seed(1, seed),
            palette: 0,
            share: RANKS,
            wanted: Vec::new(),
        }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        // Numbers of one byte are drawn evenly enough; wider ones favour their extremes.
        (0..3).fold(0, |high, _| high << 8 | usize::from(u8::arbitrary(&mut self.source)))
            % bound.max(1)
    }

    pub fn choose<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        self.source.choose(items)
    }

    /// Favours the productions with these marks, and others at random.
    pub fn favour(&mut self, marks: impl Iterator<Item = u64>) {
        (self.palette, self.share) =
            (self.below(usize::MAX) as u64, SHARES[self.below(SHARES.len())]);
        self.wanted = marks.collect();
    }

    /// One of the productions that are favoured, or else the one with the least rank.
    fn production(&mut self, among: &[usize], grammar: &Grammar) -> Option<usize> {
        let rank = |production: &usize| {
            let mark = grammar.productions[*production].mark;
            if self.wanted.contains(&mark) {
                0
            } else {
                1 + fastrand::Rng::with_seed(mark ^ self.palette).u64(..RANKS)
            }
        };
        let bound = among.iter().map(rank).min()?.max(self.share);
        let liked = Vec::from_iter(among.iter().copied().filter(|own| rank(own) <= bound));
        self.choose(&liked).copied()
    }
}

impl Tree {
    fn new(production: usize, parts: impl IntoIterator<Item = Self>) -> Self {
        let parts: Rc<[Self]> = parts.into_iter().collect();
        Self { size: 1 + parts.iter().map(|part| part.size).sum::<usize>(), production, parts }
    }

    /// This tree and all inside it, each before its parts.
    pub fn subtrees(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.parts.iter().flat_map(Self::subtrees)).collect()
    }

    /// The tree with the subtree at this position of [`Self::subtrees`] replaced.
    pub fn with(&self, position: usize, new: &Self) -> Self {
        let Some(mut rest) = position.checked_sub(1) else { return new.clone() };
        Self::new(
            self.production,
            self.parts.iter().map(|part| {
                let own = if rest < part.size { part.with(rest, new) } else { part.clone() };
                rest = rest.wrapping_sub(part.size);
                own
            }),
        )
    }

    /// The tree with every copy of `old` replaced.
    pub fn replacing(&self, old: &Self, new: &Self) -> Self {
        if self == old {
            new.clone()
        } else {
            Self::new(self.production, self.parts.iter().map(|part| part.replacing(old, new)))
        }
    }
}

/// The production that stands for this text itself.
pub fn escaped(text: &str) -> String {
    text.chars()
        .flat_map(|letter| "$#~\\".contains(letter).then_some('\\').into_iter().chain([letter]))
        .collect()
}

impl Grammar {
    /// The first production's symbol is number 0. A production that needs a symbol with no finite
    /// tree is never used.
    pub fn new(productions: &[(String, String)]) -> Self {
        let mut grammar = Self::default();
        for (name, text) in productions {
            let (symbol, _) = grammar.symbols.insert_full(name.clone());
            let (mut texts, mut slots) = (vec![String::new()], Vec::new());
            let mut letters = text.strip_prefix('~').unwrap_or(text).chars().peekable();
            while let Some(letter) = letters.next() {
                if !"$#".contains(letter) {
                    let last = texts.len() - 1;
                    texts[last].extend(if letter == '\\' { letters.next() } else { Some(letter) });
                    continue;
                }
                let name = String::from_iter(std::iter::from_fn(|| {
                    letters.next_if(char::is_ascii_alphanumeric)
                }));
                let (slot, _) = grammar.symbols.insert_full(name);
                slots.push((slot, letter == '$'));
                texts.push(String::new());
            }
            grammar.productions.push(Production {
                symbol,
                is_loose: text.starts_with('~'),
                mark: FxBuildHasher.hash_one(&texts),
                texts,
                slots,
            });
        }
        grammar.least = vec![LISTED; grammar.symbols.len()];
        for _ in 0..=grammar.symbols.len() {
            for index in 0..grammar.productions.len() {
                let (size, symbol) = (grammar.least_of(index), grammar.productions[index].symbol);
                grammar.least[symbol] = grammar.least[symbol].min(size);
            }
        }
        let least = &grammar.least;
        grammar.productions.retain(|production| {
            production.slots.iter().all(|&(symbol, _)| least[symbol] < LISTED)
        });
        grammar
    }

    /// Whether the symbol has any tree.
    pub fn has_trees(&self, symbol: &str) -> bool {
        self.symbols.get_index_of(symbol).is_some_and(|symbol| self.least[symbol] < LISTED)
    }

    /// Whether the trees of one are trees of the other.
    pub fn is_like(&self, other: &Self) -> bool {
        self.productions == other.productions
    }

    pub fn symbol(&self, name: &str) -> usize {
        self.symbols.get_index_of(name).unwrap_or_default()
    }

    pub fn is_context(&self, symbol: usize) -> bool {
        self.symbols[symbol].starts_with("context")
    }

    pub fn least(&self, symbol: usize) -> usize {
        self.least[symbol]
    }

    fn least_of(&self, production: usize) -> usize {
        1 + self.productions[production]
            .slots
            .iter()
            .map(|&(symbol, _)| self.least[symbol])
            .sum::<usize>()
    }

    fn of(&self, symbol: usize) -> impl Iterator<Item = usize> {
        (0..self.productions.len())
            .filter(move |&production| self.productions[production].symbol == symbol)
    }

    pub fn text(&self, tree: &Tree) -> String {
        let Production { texts, slots, .. } = &self.productions[tree.production];
        let parts = tree.parts.iter().zip(slots).map(|(part, &(_, takes_parentheses))| {
            match takes_parentheses && self.productions[part.production].is_loose {
                true => format!("({})", self.text(part)),
                false => self.text(part),
            }
        });
        texts
            .iter()
            .zip(parts.chain([String::new()]))
            .map(|(text, part)| format!("{text}{part}"))
            .collect()
    }

    /// Every tree of this size, unless they are too many.
    pub fn all(&mut self, symbol: usize, size: usize) -> Option<Rc<[Tree]>> {
        if !self.listed.contains_key(&(symbol, size)) {
            let mut trees = Vec::new();
            for production in Vec::from_iter(
                self.of(symbol).filter(|&production| self.least_of(production) <= size),
            ) {
                let slots = Vec::from_iter(
                    self.productions[production].slots.iter().map(|&(symbol, _)| symbol),
                );
                let tuples =
                    tuples(slots.len(), size - 1, &mut |slot, size| self.all(slots[slot], size))?;
                trees.extend(tuples.into_iter().map(|parts| Tree::new(production, parts)));
            }
            self.listed.insert((symbol, size), (trees.len() <= LISTED).then_some(trees)?.into());
        }
        Some(self.listed[&(symbol, size)].clone())
    }

    /// The subtrees that are of this symbol.
    pub fn parts_of<'t>(&self, tree: &'t Tree, symbol: usize) -> Vec<&'t Tree> {
        tree.subtrees()
            .into_iter()
            .filter(|own| self.productions[own.production].symbol == symbol)
            .collect()
    }

    /// The same tree as one of another symbol, if that has a production which reads alike.
    pub fn converted(&self, tree: &Tree, symbol: usize) -> Option<Tree> {
        let Production { texts, slots, .. } = &self.productions[tree.production];
        let is_alike = |own: &usize| {
            self.productions[*own].texts == *texts && self.productions[*own].slots == *slots
        };
        self.of(symbol).find(is_alike).map(|production| Tree { production, ..tree.clone() })
    }

    /// Two trees of one symbol under any operator that takes two such.
    pub fn joined(&self, left: &Tree, right: &Tree, dice: &mut Dice) -> Option<Tree> {
        let symbol = self.productions[left.production].symbol;
        let is_binary = |own: &usize| {
            self.productions[*own].slots.iter().map(|&(inner, _)| inner).eq([symbol; 2])
        };
        dice.choose(&Vec::from_iter(self.of(symbol).filter(is_binary)))
            .map(|&own| Tree::new(own, [left.clone(), right.clone()]))
    }

    /// The tree with one of its parts cut down to a part of that, if it has such.
    pub fn pruned(&self, tree: &Tree, dice: &mut Dice) -> Option<Tree> {
        let (all, position) = (tree.subtrees(), dice.below(tree.size));
        let inner = self.parts_of(all[position], self.productions[all[position].production].symbol);
        dice.choose(&inner[1..]).map(|&own| tree.with(position, own))
    }

    /// The marks of the productions of a tree.
    pub fn marks<'t>(&'t self, tree: &'t Tree) -> impl Iterator<Item = u64> {
        tree.subtrees().into_iter().map(|own| self.productions[own.production].mark)
    }

    /// The marks of the productions that have one of these signs.
    pub fn marks_with(&self, signs: &[String]) -> Vec<u64> {
        let has_one = |own: &&Production| {
            own.texts.iter().any(|text| signs.iter().any(|sign| text.contains(sign)))
        };
        self.productions.iter().filter(has_one).map(|own| own.mark).collect()
    }

    /// The first of the least trees of a symbol.
    pub fn trivial(&self, symbol: usize) -> Tree {
        let production = self.of(symbol).min_by_key(|&own| self.least_of(own)).unwrap_or_default();
        Tree::new(
            production,
            self.productions[production].slots.iter().map(|&(own, _)| self.trivial(own)),
        )
    }

    /// A production of the symbol, with a chance in proportion to its weight.
    pub fn weighted(
        &self,
        symbol: usize,
        dice: &mut Dice,
        weight: impl Fn(usize) -> usize,
    ) -> usize {
        let mut left = dice.below(self.of(symbol).map(&weight).sum());
        self.of(symbol)
            .find(|&own| left.checked_sub(weight(own)).map(|rest| left = rest).is_none())
            .unwrap_or_default()
    }

    /// A tree of this production. `part` may give the tree for a symbol, which is otherwise built in the same way.
    pub fn built(
        &self,
        production: usize,
        dice: &mut Dice,
        part: &mut dyn FnMut(usize, &mut Dice) -> Option<Tree>,
    ) -> Tree {
        let own = |&(symbol, _): &(usize, bool)| {
            part(symbol, dice).unwrap_or_else(|| {
                let is_recursive = |own: usize| {
                    self.productions[own]
                        .slots
                        .iter()
                        .any(|&(inner, _)| self.least[inner] >= self.least[symbol])
                };
                let production = self.weighted(symbol, dice, |own| usize::from(!is_recursive(own)));
                if is_recursive(production) || self.productions[production].symbol != symbol {
                    self.trivial(symbol)
                } else {
                    self.built(production, dice, part)
                }
            })
        };
        Tree::new(production, self.productions[production].slots.iter().map(own))
    }

    /// A tree that is mostly of about this size.
    pub fn random(&self, symbol: usize, size: usize, random: &mut Dice) -> Tree {
        self.random_under(None, symbol, size, random)
    }

    /// An operator with one operand is seldom drawn right under itself, where a narrow palette would pile it up.
    fn random_under(
        &self,
        outer: Option<usize>,
        symbol: usize,
        size: usize,
        random: &mut Dice,
    ) -> Tree {
        let size = if self.plain == Some(symbol) && random.below(8) > 0 {
            size.min(1 + random.below(PLAIN + 1))
        } else {
            size
        };
        let size = size.max(self.least[symbol]);
        let mut fitting =
            Vec::from_iter(self.of(symbol).filter(|&production| self.least_of(production) <= size));
        if fitting.iter().any(|&production| self.least_of(production) > self.least[symbol])
            && random.below(8) > 0
        {
            fitting.retain(|&production| self.least_of(production) > self.least[symbol]);
        }
        let is_repeated = |own: &usize| {
            self.productions[*own].slots.len() == 1
                && outer.is_some_and(|outer| {
                    self.productions[outer].slots == self.productions[*own].slots
                        && self.productions[outer].symbol == symbol
                })
        };
        if !fitting.iter().all(is_repeated) && random.below(4) > 0 {
            fitting.retain(|own| !is_repeated(own));
        }
        let production = random.production(&fitting, self).unwrap_or_default();
        let slots = &self.productions[production].slots;
        let mut sizes = Vec::from_iter(slots.iter().map(|&(symbol, _)| self.least[symbol]));
        // Most of the size goes to the parts of the same symbol, such as agents and not their guards.
        let takers = Vec::from_iter((0..slots.len()).flat_map(|position| {
            let (own, _) = slots[position];
            std::iter::repeat_n(
                position,
                if own == symbol || self.plain.is_some_and(|plain| plain != own) { 4 } else { 1 },
            )
        }));
        // Now and then one part takes it all.
        let takers = if random.below(3) == 0 {
            Vec::from_iter(random.choose(&takers).copied())
        } else {
            takers
        };
        for _ in self.least_of(production)..size {
            random.choose(&takers).into_iter().for_each(|&taker| sizes[taker] += 1);
        }
        // Where `stop` is the only leaf, most leaves get room to do something.
        for (&(own, _), size) in slots.iter().zip(&mut sizes) {
            let leaves = self.of(own).filter(|&leaf| self.productions[leaf].slots.is_empty());
            *size += usize::from(*size == 1 && leaves.count() == 1 && random.below(3) > 0);
        }
        Tree::new(
            production,
            slots.iter().zip(sizes).map(|(&(symbol, _), size)| {
                self.random_under(Some(production), symbol, size, random)
            }),
        )
    }

    /// A tree that differs in one place: a part is wrapped beside a copy of itself or a small tree,
    /// or gives way to its own part, or has its parts swapped. Such a pair is often related.
    pub fn near(&self, tree: &Tree, random: &mut Dice) -> Tree {
        let subtrees = tree.subtrees();
        let position = if random.below(2) == 0 { 0 } else { random.below(subtrees.len()) };
        let (old, symbol) =
            (subtrees[position], self.productions[subtrees[position].production].symbol);
        let is_alike = |tree: &&Tree| self.productions[tree.production].symbol == symbol;
        let alike = Vec::from_iter(old.parts.iter().filter(is_alike));
        let wrappers = Vec::from_iter(self.of(symbol).filter(|&production| {
            self.productions[production].slots.iter().any(|&(own, _)| own == symbol)
        }));
        let new = match (random.below(6), &alike[..], random.production(&wrappers, self)) {
            (0, [first, second], _) if old.parts.len() == 2 => {
                Tree::new(old.production, [(*second).clone(), (*first).clone()])
            }
            (1, [_, ..], _) => alike[random.below(alike.len())].clone(),
            (.., Some(wrapper)) => {
                let slots = &self.productions[wrapper].slots;
                let own = Vec::from_iter(
                    (0..slots.len())
                        .filter(|&position| matches!(slots[position], (own, _) if own == symbol)),
                );
                let (kept, is_copied) = (own[random.below(own.len())], random.below(3) == 0);
                let part = |(index, &(slot_symbol, _)): (usize, &(usize, bool))| match index == kept
                    || is_copied && slot_symbol == symbol
                {
                    true => old.clone(),
                    false => self.random(slot_symbol, 0, random),
                };
                Tree::new(wrapper, slots.iter().enumerate().map(part))
            }
            _ => self.random(symbol, old.size, random),
        };
        tree.with(position, &new)
    }

    /// What a tree can shrink to, smallest first: a small tree, one of its own subtrees, or the same
    /// parts under an earlier production, or all but one of them.
    pub fn smaller(&mut self, tree: &Tree) -> Vec<Tree> {
        let symbol = self.productions[tree.production].symbol;
        let family = |this: &Self, symbol: usize| {
            this.symbols[symbol].trim_end_matches(char::is_numeric).to_owned()
        };
        let sizes = self.least[symbol]..=tree.size.min(self.least[symbol] + 1);
        let mut found = Vec::from_iter(
            sizes.flat_map(|size| self.all(symbol, size).unwrap_or_default().to_vec()),
        );
        let is_akin = |other: &&Tree| {
            family(self, self.productions[other.production].symbol) == family(self, symbol)
        };
        found.extend(tree.subtrees().into_iter().filter(is_akin).cloned());
        let twins = self.of(symbol).filter(|&twin| {
            self.productions[twin].slots == self.productions[tree.production].slots
        });
        found.extend(twins.map(|production| Tree { production, ..tree.clone() }));
        for dropped in 0..tree.parts.len() {
            let mut parts = tree.parts.to_vec();
            parts.remove(dropped);
            let symbols = || parts.iter().map(|part| self.productions[part.production].symbol);
            let shorter = self.of(symbol).filter(|&own| {
                self.productions[own].slots.iter().map(|&(inner, _)| inner).eq(symbols())
            });
            found.extend(shorter.map(|own| Tree::new(own, parts.clone())));
        }
        found.retain(|smaller| smaller < tree);
        found.sort();
        found.dedup();
        found
    }
}

/// Every list of `count` trees with this size in all, unless they are too many.
pub fn tuples(
    count: usize,
    size: usize,
    all: &mut dyn FnMut(usize, usize) -> Option<Rc<[Tree]>>,
) -> Option<Vec<Vec<Tree>>> {
    let Some(last) = count.checked_sub(1) else {
        return Some(Vec::from_iter((size == 0).then(Vec::new)));
    };
    let mut found = Vec::new();
    for own in 1..=size.saturating_sub(last) {
        let before = tuples(last, size - own, all)?;
        if !before.is_empty() {
            let trees = all(last, own)?;
            (found.len() + before.len() * trees.len() <= LISTED).then_some(())?;
            found.extend(trees.iter().flat_map(|tree| {
                before.iter().map(|earlier| [&earlier[..], std::slice::from_ref(tree)].concat())
            }));
        }
    }
    Some(found)
}
