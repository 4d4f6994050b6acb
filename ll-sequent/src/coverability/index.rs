//! Sets of markings that can be asked for a member below a marking, or above one.

use calculus::net::{Marking, Place, covers};

/// A trie on the entries of markings.
pub struct Below(Vec<Node>);

#[derive(Default)]
struct Node {
    member: Option<u32>,
    /// Sorted by the entry that leads to each child.
    children: Vec<((Place, i64), u32)>,
}

impl Default for Below {
    fn default() -> Self {
        Self(vec![Node::default()])
    }
}

impl Below {
    pub fn insert(&mut self, marking: &Marking, member: u32) {
        let mut at = 0;
        for entry in marking {
            let (next, children) = (self.0.len() as u32, &mut self.0[at].children);
            at = match children.binary_search_by_key(entry, |&(key, _)| key) {
                Ok(found) => {
                    let (_, child) = children[found];
                    child as usize
                }
                Err(position) => {
                    children.insert(position, (*entry, next));
                    self.0.push(Node::default());
                    next as usize
                }
            };
        }
        self.0[at].member = Some(member);
    }

    /// A member that the marking covers and that is wanted.
    pub fn find(
        &self,
        marking: &[(Place, i64)],
        mut is_wanted: impl FnMut(u32) -> bool,
        work: &mut u64,
    ) -> Option<u32> {
        self.find_from(0, marking, &mut is_wanted, work)
    }

    fn find_from(
        &self,
        at: u32,
        rest: &[(Place, i64)],
        is_wanted: &mut impl FnMut(u32) -> bool,
        work: &mut u64,
    ) -> Option<u32> {
        let Node { member, children } = &self.0[at as usize];
        if member.is_some_and(&mut *is_wanted) {
            return *member;
        }
        *work += 1;
        let mut children = &children[..];
        for (position, &(place, count)) in rest.iter().enumerate() {
            children = &children[children.partition_point(|&((own, _), _)| own < place)..];
            for &(_, child) in children.iter().take_while(|&&(key, _)| key <= (place, count)) {
                let next = || self.find_from(child, &rest[position + 1..], is_wanted, work);
                if let found @ Some(_) = calculus::deep(next) {
                    return found;
                }
            }
            if children.is_empty() {
                break;
            }
        }
        None
    }
}

/// For each place, the members that mark it, as the words of a bit set that are not zero.
pub struct Above {
    pub members: Vec<Marking>,
    marking: Vec<Vec<(u32, u64)>>,
}

impl Above {
    pub fn new(places: usize) -> Self {
        Self { members: Vec::new(), marking: vec![Vec::new(); places] }
    }

    pub fn push(&mut self, marking: Marking) {
        let (word, bit) = (self.members.len() as u32 / 64, 1 << (self.members.len() % 64));
        for &(place, _) in &marking {
            match self.marking[place as usize].last_mut() {
                Some((last_word, bits)) if *last_word == word => *bits |= bit,
                _ => self.marking[place as usize].push((word, bit)),
            }
        }
        self.members.push(marking);
    }

    /// The latest member that covers the marking, from the member `first` on.
    pub fn find(&self, marking: &Marking, first: u32, work: &mut u64) -> Option<u32> {
        let mut lists =
            Vec::from_iter(marking.iter().map(|&(place, _)| &self.marking[place as usize][..]));
        lists.sort_unstable_by_key(|list| list.len());
        *work += lists.len() as u64;
        let Some((rarest, others)) = lists.split_first_mut() else {
            return (first..self.members.len() as u32).next_back();
        };
        for &(word, mut bits) in rarest.iter().rev().take_while(|&&(word, _)| word >= first / 64) {
            for list in others.iter_mut() {
                while let [rest @ .., (last_word, _)] = *list
                    && *last_word > word
                {
                    *list = rest;
                }
                bits &= list.last().filter(|&&(own, _)| own == word).map_or(0, |&(_, mask)| mask);
                if bits == 0 {
                    break;
                }
            }
            *work += 1;
            while let Some(bit) = bits.checked_ilog2() {
                let member = word * 64 + bit;
                *work += 1;
                if member >= first && covers(&self.members[member as usize], marking) {
                    return Some(member);
                }
                bits ^= 1 << bit;
            }
        }
        None
    }
}
