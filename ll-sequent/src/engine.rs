//! What the portfolio needs of an engine: to work in turns of a given effort.

use calculus::limit::Limit;

use crate::Answer;

pub enum Progress {
    Decided(Answer),
    /// More effort may help.
    Open,
    /// The engine has nothing more to try.
    Finished,
}

pub trait Engine {
    fn method(&self) -> &'static str;

    fn turn(&mut self, effort: u64) -> Result<Progress, Limit>;
}
