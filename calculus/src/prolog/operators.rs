//! The table of operators, which starts as that of standard Prolog with `:` and `dynamic`.

use rustc_hash::FxHashMap;

use crate::term::Name;

/// The priority of an operator, and the greatest priorities of its left and right operands.
pub type Priorities = (u32, u32, u32);

#[derive(Clone, Debug)]
pub struct Operators {
    pub(super) prefix: FxHashMap<Name, Priorities>,
    pub(super) infix: FxHashMap<Name, Priorities>,
    pub(super) postfix: FxHashMap<Name, Priorities>,
}

const STANDARD: [(u32, &str, &str); 16] = [
    (1200, "xfx", ":- --> =>"),
    (1200, "fx", ":- ?-"),
    (
        1150,
        "fx",
        "dynamic discontiguous initialization multifile table meta_predicate thread_local public",
    ),
    (1105, "xfy", "|"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (900, "fy", "\\+"),
    (700, "xfx", "= \\= == \\== @< @> @=< @>= =.. is =:= =\\= < > =< >= =@= \\=@= as"),
    (200, "xfy", ":"),
    (500, "yfx", "+ - /\\ \\/"),
    (400, "yfx", "* / // mod rem div rdiv << >> xor"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", "- + \\"),
    (1, "fx", "$"),
];

impl Default for Operators {
    fn default() -> Self {
        let (prefix, infix, postfix) = Default::default();
        let mut operators = Self { prefix, infix, postfix };
        for (priority, kind, names) in STANDARD {
            names.split(' ').for_each(|name| _ = operators.declare(priority, kind, name));
        }
        operators
    }
}

impl Operators {
    /// Does what `op/3` does. False if there is no such kind or priority.
    pub fn declare(&mut self, priority: u32, kind: &str, name: &str) -> bool {
        let table = match kind {
            _ if priority > 1200 => return false,
            "fx" | "fy" => &mut self.prefix,
            "xfx" | "xfy" | "yfx" => &mut self.infix,
            "xf" | "yf" => &mut self.postfix,
            _ => return false,
        };
        let operand = |is_equal: bool| priority.saturating_sub((!is_equal).into());
        match priority {
            0 => table.remove(name),
            _ => table.insert(
                name.into(),
                (priority, operand(kind.starts_with('y')), operand(kind.ends_with('y'))),
            ),
        };
        true
    }
}
