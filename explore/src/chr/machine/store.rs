//! The store of the fast interpreter, as hash indexes on the arguments that a rule knows.
//!
//! A list of an index only grows, so a search can go on in it while rules fire. It is replaced
//! when half of it is stale. Every living constraint is in the list for its present arguments.

use std::cell::{Cell, RefCell};
use std::hash::Hasher;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::value::Value;

pub struct Suspension {
    pub id: u64,
    pub symbol: usize,
    pub arguments: Box<[Value]>,
    pub is_alive: Cell<bool>,
    /// Its key in each index of its symbol, once it is stored.
    keys: RefCell<Vec<u64>>,
    /// The propagations in which it was the youngest head: the rule, and then the identities.
    pub history: RefCell<FxHashSet<Box<[u64]>>>,
}

pub type List = Rc<RefCell<Vec<Rc<Suspension>>>>;

pub struct Index {
    pub positions: Vec<usize>,
    /// Each list with the number of its entries that are stale.
    lists: FxHashMap<u64, (List, usize)>,
}

pub struct Store {
    /// The indexes of each symbol.
    pub indexes: Vec<Vec<Index>>,
}

pub fn key(hashes: impl Iterator<Item = u64>) -> u64 {
    let mut hasher = FxHasher::default();
    hashes.for_each(|hash| hasher.write_u64(hash));
    hasher.finish()
}

impl Suspension {
    pub fn new(id: u64, symbol: usize, arguments: Box<[Value]>) -> Rc<Self> {
        Rc::new(Self {
            id,
            symbol,
            arguments,
            is_alive: Cell::new(true),
            keys: RefCell::default(),
            history: RefCell::default(),
        })
    }

    pub fn is_stored(&self) -> bool {
        !self.keys.borrow().is_empty()
    }

    /// Has each variable of the value wake this constraint.
    pub fn watch(self: &Rc<Self>, value: &Value) {
        value.variables(&mut |variable| {
            let mut watchers = variable.watchers.borrow_mut();
            if watchers.len() == watchers.capacity() && watchers.len() >= 16 {
                watchers.retain(|watcher| {
                    watcher.upgrade().is_some_and(|watcher| watcher.is_alive.get())
                });
                let living = watchers.len();
                watchers.reserve(living);
            }
            watchers.push(Rc::downgrade(self));
        });
    }
}

impl Index {
    pub fn on(positions: Vec<usize>) -> Self {
        Self { positions, lists: FxHashMap::default() }
    }

    pub fn list(&self, key: u64) -> Option<&List> {
        self.lists.get(&key).map(|(list, _)| list)
    }

    fn key(&self, suspension: &Suspension) -> u64 {
        key(self.positions.iter().map(|&position| {
            let (hash, _) = suspension.arguments[position].hash();
            hash
        }))
    }

    fn push(&mut self, key: u64, suspension: &Rc<Suspension>) {
        let (list, _) = self.lists.entry(key).or_default();
        list.borrow_mut().push(suspension.clone());
    }

    /// Notes that an entry of a list has died or moved. This is index `number` of its symbol.
    fn leave(&mut self, number: usize, key: u64) {
        let Some((list, stale)) = self.lists.get_mut(&key) else { return };
        *stale += 1;
        let length = list.borrow().len();
        if *stale >= length {
            self.lists.remove(&key);
        } else if 2 * *stale > length {
            let is_fresh = |member: &&Rc<Suspension>| {
                member.is_alive.get() && member.keys.borrow()[number] == key
            };
            let fresh = list.borrow().iter().filter(is_fresh).cloned().collect();
            (*list, *stale) = (Rc::new(RefCell::new(fresh)), 0);
        }
    }
}

impl Store {
    /// Stores the constraint, unless that has been done.
    pub fn insert(&mut self, suspension: &Rc<Suspension>) {
        if suspension.is_stored() {
            return;
        }
        for index in &mut self.indexes[suspension.symbol] {
            let key = index.key(suspension);
            suspension.keys.borrow_mut().push(key);
            index.push(key, suspension);
        }
        suspension.arguments.iter().for_each(|argument| suspension.watch(argument));
    }

    pub fn remove(&mut self, suspension: &Suspension) {
        suspension.is_alive.set(false);
        for (number, (index, &key)) in
            self.indexes[suspension.symbol].iter_mut().zip(&*suspension.keys.borrow()).enumerate()
        {
            index.leave(number, key);
        }
    }

    /// Moves a constraint whose variables have got values.
    pub fn update(&mut self, suspension: &Rc<Suspension>) {
        for (number, index) in self.indexes[suspension.symbol].iter_mut().enumerate() {
            let new = index.key(suspension);
            let old = std::mem::replace(&mut suspension.keys.borrow_mut()[number], new);
            if old != new {
                index.leave(number, old);
                index.push(new, suspension);
            }
        }
    }

    /// The living constraints, oldest first.
    pub fn all(&self) -> Vec<Rc<Suspension>> {
        let lists = self.indexes.iter().flat_map(|indexes| indexes[0].lists.values());
        let mut all = Vec::from_iter(
            lists
                .flat_map(|(list, _)| list.borrow().clone())
                .filter(|suspension| suspension.is_alive.get()),
        );
        all.sort_by_key(|suspension| suspension.id);
        all.dedup_by_key(|suspension| suspension.id);
        all
    }
}
