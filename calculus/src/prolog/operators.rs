//! Tables of operators. The standard one and those of libraries are what `current_op/3` lists in
//! SWI-Prolog 9, less the `.` of dicts.

use rustc_hash::FxHashMap;

use crate::term::Name;

/// The priority of a clause, which no operator exceeds.
pub const CLAUSE: u32 = 1200;
/// The priority of an argument or a conjunct, just below that of the comma.
pub const ARGUMENT: u32 = 999;

/// The priority of an operator, and the greatest priorities of its operands.
#[derive(Clone, Copy, Debug)]
pub struct Priorities {
    pub own: u32,
    pub left: u32,
    pub right: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Operators {
    pub prefix: FxHashMap<Name, Priorities>,
    pub infix: FxHashMap<Name, Priorities>,
    pub postfix: FxHashMap<Name, Priorities>,
}

/// Rows of a priority, a kind, and names with spaces between them.
pub type Table = &'static [(u32, &'static str, &'static str)];

pub const STANDARD: Table = &[
    (1200, "xfx", ":- --> =>"),
    (1200, "fx", ":- ?-"),
    (1150, "fx", "discontiguous dynamic initialization meta_predicate module_transparent"),
    (1150, "fx", "multifile public table thread_initialization thread_local volatile"),
    (1105, "xfy", "|"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (900, "fy", "\\+"),
    (800, "xfx", ":="),
    (700, "xfx", "= \\= == \\== @< @> @=< @>= =.. is =:= =\\= < > =< >= =@= \\=@= as :< >:<"),
    (600, "xfy", ":"),
    (500, "yfx", "+ - /\\ \\/"),
    (400, "yfx", "* / // mod rem div rdiv << >> xor"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", "- + \\"),
    (1, "fx", "$"),
];

/// The operators that `library(name)` exports.
pub fn library(name: &str) -> Table {
    match name {
        "chr" => &[
            (1200, "xfx", "@"),
            (1190, "xfx", "pragma"),
            (1180, "xfx", "==> <=>"),
            (1150, "fx", "chr_constraint constraints chr_type chr_declaration chr_preprocessor"),
            (1150, "fx", "handler rules ?"),
            (1130, "xfx", "--->"),
            (1100, "xfx", "\\"),
            (500, "yfx", "#"),
        ],
        "clpfd" => &[
            (760, "yfx", "#<==>"),
            (750, "xfy", "#==>"),
            (750, "yfx", "#<=="),
            (740, "yfx", "#\\/"),
            (730, "yfx", "#\\"),
            (720, "yfx", "#/\\"),
            (710, "fy", "#\\"),
            (700, "xfx", "#= #\\= #< #> #=< #>= in in_set ins"),
            (450, "xfx", ".."),
        ],
        "clpb" => &[(500, "yfx", "#"), (300, "fy", "~")],
        "record" => &[(1150, "fx", "record")],
        "persistency" => &[(1150, "fx", "persistent")],
        _ => &[],
    }
}

impl Operators {
    pub fn declare_all(&mut self, table: Table) {
        for &(priority, kind, names) in table {
            names.split(' ').for_each(|name| _ = self.declare(priority, kind, name));
        }
    }

    /// Does what `op/3` does. False if there is no such kind or priority.
    pub fn declare(&mut self, priority: u32, kind: &str, name: &str) -> bool {
        let table = match kind {
            _ if priority > CLAUSE => return false,
            "fx" | "fy" => &mut self.prefix,
            "xfx" | "xfy" | "yfx" => &mut self.infix,
            "xf" | "yf" => &mut self.postfix,
            _ => return false,
        };
        let operand = |is_equal: bool| priority.saturating_sub((!is_equal).into());
        let (left, right) = (operand(kind.starts_with('y')), operand(kind.ends_with('y')));
        match priority {
            0 => table.remove(name),
            own => table.insert(name.into(), Priorities { own, left, right }),
        };
        true
    }

    /// The priorities of an operator that follows an operand.
    pub fn after_operand(&self, name: &str) -> Option<Priorities> {
        self.infix.get(name).or_else(|| self.postfix.get(name)).copied()
    }

    pub fn has(&self, name: &str) -> bool {
        self.prefix.contains_key(name) || self.after_operand(name).is_some()
    }
}
