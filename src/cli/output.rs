//! Writes results and errors, and keeps the exit status.
//!
//! No character of a user's text reaches the terminal as a control code.

use std::io::{IsTerminal, Write};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use anstyle::{AnsiColor, Style};
use serde::{Deserialize, Serialize};
use syntax::text::{self, Place};

use super::interrupt;
use super::memory::restart;
use crate::Error;
use crate::error::Cause;

/// How much of a long source line is shown on each side of the fault, in characters.
const CONTEXT: usize = 60;

/// The later wins.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Status {
    #[default]
    Success,
    Unknown,
    Fails,
    Error,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Self::Success => 0,
            Self::Fails => 1,
            Self::Error => 2,
            Self::Unknown => 3,
        }
    }
}

#[derive(Default)]
pub struct Output {
    status: Status,
    pub is_closed: bool,
}

impl Output {
    pub fn note(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    pub fn status(&self) -> Status {
        self.status
    }

    pub fn line(&mut self, text: &str) {
        self.write(harmless(text));
    }

    /// A line whose first word is a verdict, or else JSON.
    pub fn result(&mut self, text: &str) {
        let (text, is_styled) = (harmless(text), has_colour(&std::io::stdout()));
        let (word, rest) = text.split_at(text.find(' ').unwrap_or(0));
        let colour = match word {
            "holds" | "accepted" => Some(AnsiColor::Green),
            "fails" | "rejected" => Some(AnsiColor::Red),
            "tested" => Some(AnsiColor::Cyan),
            "unknown" => Some(AnsiColor::Yellow),
            _ => None,
        };
        let style =
            colour.filter(|_| is_styled).map_or(Style::new(), |colour| colour.on_default().bold());
        self.write(format!("{style}{word}{style:#}{rest}"));
    }

    fn write(&mut self, text: String) {
        let line = text + "\n";
        restart::begin_output();
        if !self.is_closed
            && let Err(cause) = interrupt::print(&line)
        {
            self.is_closed = true;
            self.note(Status::Error);
            if cause.kind() != std::io::ErrorKind::BrokenPipe {
                self.error(&Error::in_file("standard output", cause.to_string()));
            }
        }
    }

    /// A line that is no result, and so goes to standard error.
    pub fn remark(&mut self, status: Status, text: &str) {
        self.note(status);
        let _ = writeln!(std::io::stderr(), "{}", harmless(text));
    }

    pub fn error(&mut self, error: &Error) {
        self.note(Status::Error);
        let text = match &error.0 {
            Cause::Input(fault) => diagnostic(Level::ERROR, fault),
            other => format!("error: {}", harmless(&other.to_string())),
        };
        // If standard error is gone too, the exit status is all that is left.
        let _ = writeln!(std::io::stderr(), "{text}");
    }

    /// Warnings go to standard error, and leave the exit status as it is.
    pub fn warn(&mut self, warnings: &[text::Error]) {
        for warning in warnings {
            let _ = writeln!(std::io::stderr(), "{}", diagnostic(Level::WARNING, warning));
        }
    }
}

pub fn is_screen(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}

fn has_colour(stream: &impl IsTerminal) -> bool {
    is_screen(stream) && std::env::var_os("NO_COLOR").is_none()
}

/// The columns for text that is [`indented`].
pub fn width() -> usize {
    let screen = terminal_size::terminal_size_of(std::io::stdout());
    screen.map_or(crate::report::WIDTH, |(width, _)| usize::from(width.0).saturating_sub(8))
}

/// Each line of `text` on a new line, set in.
pub fn indented(text: &str) -> String {
    text.lines().map(|line| format!("\n        {line}")).collect()
}

/// Writes control characters as JSON does, so a line of JSON keeps its meaning.
pub fn harmless(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            _ if letter == '\n' || !letter.is_control() => result.push(letter),
            _ => result += &format!("\\u{:04x}", u32::from(letter)),
        }
    }
    result
}

/// The message, over its source line if it has a place.
fn diagnostic(level: Level, fault: &text::Error) -> String {
    let title = harmless(&fault.to_string());
    match &fault.place {
        Some(place) => snippet(level, title, place),
        None if level == Level::WARNING => format!("warning: {title}"),
        None => format!("error: {title}"),
    }
}

fn snippet(level: Level, title: String, place: &Place) -> String {
    let (line, span) = (&place.source_line, &place.span);
    let start = line[..span.start].char_indices().nth_back(CONTEXT).map_or(0, |(offset, _)| offset);
    let end = line[span.start..]
        .char_indices()
        .nth(2 * CONTEXT)
        .map_or(line.len(), |(offset, _)| span.start + offset);
    let cut = |is_cut| if is_cut { "..." } else { "" };
    let shown = |text: &str| harmless(&text.replace('\t', "    "));
    let before = cut(start > 0).to_owned() + &shown(&line[start..span.start]);
    let fault = shown(&line[span.start..span.end.min(end)]);
    let source =
        format!("{before}{fault}{}{}", shown(&line[span.end.min(end)..end]), cut(end < line.len()));
    let mark = AnnotationKind::Primary.span(before.len()..before.len() + fault.len());
    let snippet = Snippet::source(&source).line_start(place.line).annotation(mark);
    let renderer =
        if has_colour(&std::io::stderr()) { Renderer::styled() } else { Renderer::plain() };
    renderer.term_width(1000).render(&[level.primary_title(title).element(snippet)])
}
