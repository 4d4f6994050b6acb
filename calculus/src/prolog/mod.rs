//! The operators of Prolog, and the writing of terms with them.

mod first_edition;
pub mod names;
mod notation;
pub mod operators;
mod writer;

pub use names::{BRACKETS_ATOM, OPAQUE};
pub use notation::{Edition, Notation, Quoting};
pub use operators::{ARGUMENT, Operators};
pub use writer::{is_symbolic, string};
