//! The connectives between the parts of a claim. By falling precedence they are `not`, `and`, `or`,
//! `implies` and `iff`.

#[derive(Clone, Debug)]
pub enum Logic {
    /// The part at this position.
    Part(usize),
    Not(Box<Logic>),
    And(Vec<Logic>),
    Or(Vec<Logic>),
    /// The premises, and last the conclusion.
    Implies(Vec<Logic>),
    Iff(Box<[Logic; 2]>),
}

impl Logic {
    /// Its truth, if the parts whose truth is known settle it. Parts are asked for from left to
    /// right, and only while they can matter.
    pub fn truth(&self, part: &mut dyn FnMut(usize) -> Option<bool>) -> Option<bool> {
        match self {
            Self::Part(position) => part(*position),
            Self::Not(inner) => inner.truth(part).map(|truth| !truth),
            Self::And(all) => {
                any(all.iter().map(|own| own.truth(part).map(|truth| !truth))).map(|truth| !truth)
            }
            Self::Or(all) => any(all.iter().map(|own| own.truth(part))),
            Self::Implies(all) => {
                let is_premise = |position: usize| position + 1 < all.len();
                any(all.iter().enumerate().map(|(position, own)| {
                    own.truth(part).map(|truth| truth != is_premise(position))
                }))
            }
            Self::Iff(sides) => Some(sides[0].truth(part)? == sides[1].truth(part)?),
        }
    }

    /// The premises, and the conclusion.
    pub fn as_rule(&self) -> (&[Self], &Self) {
        match self {
            Self::Implies(all) => (&all[..all.len() - 1], &all[all.len() - 1]),
            _ => (&[], self),
        }
    }

    /// The positions of its parts, in order.
    pub fn parts(&self) -> Vec<usize> {
        match self {
            Self::Part(position) => vec![*position],
            Self::Not(inner) => inner.parts(),
            Self::And(all) | Self::Or(all) | Self::Implies(all) => {
                all.iter().flat_map(Self::parts).collect()
            }
            Self::Iff(sides) => sides.iter().flat_map(Self::parts).collect(),
        }
    }
}

fn any(truths: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(false);
    for truth in truths {
        match truth {
            Some(true) => return truth,
            Some(false) => {}
            None => result = None,
        }
    }
    result
}

impl Default for Logic {
    fn default() -> Self {
        Self::Part(0)
    }
}
