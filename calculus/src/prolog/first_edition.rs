//! The operators under which the statements of version 1 certificates were printed.
//!
//! This table never changes, so that those statements keep their meaning: there `a:b+1` is
//! `(a:b)+1`. Wherever else the two readings differ, the code asks for [`Edition::First`].
//!
//! [`Edition::First`]: super::Edition::First

use super::operators::Table;

pub const STANDARD: Table = &[
    (1200, "xfx", ":- --> =>"),
    (1200, "fx", ":- ?-"),
    (1150, "fx", "dynamic discontiguous initialization multifile table meta_predicate"),
    (1150, "fx", "thread_local public"),
    (1105, "xfy", "|"),
    (1100, "xfy", ";"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (900, "fy", "\\+"),
    (700, "xfx", "= \\= == \\== @< @> @=< @>= =.. is =:= =\\= < > =< >= =@= \\=@= as"),
    (500, "yfx", "+ - /\\ \\/"),
    (400, "yfx", "* / // mod rem div rdiv << >> xor"),
    (200, "xfx", "**"),
    (200, "xfy", "^ :"),
    (200, "fy", "- + \\"),
    (1, "fx", "$"),
];

pub fn library(name: &str) -> Table {
    match name {
        "chr" => &[
            (1200, "xfx", "@"),
            (1190, "xfx", "pragma"),
            (1180, "xfx", "==> <=>"),
            (1150, "fx", "chr_constraint constraints chr_type chr_declaration chr_preprocessor"),
            (1150, "fx", "handler rules"),
            (1130, "xfx", "--->"),
            (1100, "xfx", "\\"),
            (500, "yfx", "#"),
            (200, "fy", "?"),
        ],
        "clpfd" => &[
            (760, "yfx", "#<==> #==> #<== #\\/ #/\\"),
            (710, "fy", "#\\"),
            (700, "xfx", "#= #\\= #< #> #=< #>= in ins"),
            (450, "xfx", ".."),
            (150, "fx", "#"),
        ],
        _ => &[],
    }
}
