//! Writes terms as Prolog's `writeq` does, so that the reader gives them back.

use super::Operators;
use crate::term::{CONS, EMPTY_LIST, Term};

/// The constructor around the text of a float or a string, which is written as it was read.
pub const OPAQUE: &str = "\0";

fn is_symbolic(letter: char) -> bool {
    "+-*/\\^<>=~:.?@#&$".contains(letter)
}

fn atom(name: &str) -> String {
    let is_word = name.starts_with(char::is_lowercase)
        && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_symbol =
        !["", "."].contains(&name) && name.chars().all(is_symbolic) && !name.contains("/*");
    if is_word || is_symbol || [EMPTY_LIST, "!", ";", "{}"].contains(&name) {
        return name.into();
    }
    let escaped = name.chars().map(|letter| match letter {
        '\'' | '\\' => format!("\\{letter}"),
        _ if letter.is_control() || letter == '\u{FFFD}' => format!("\\x{:x}\\", u32::from(letter)),
        _ => letter.into(),
    });
    format!("'{}'", String::from_iter(escaped))
}

impl Operators {
    /// The text of a term of at most this priority. `name` gives that of a variable.
    pub fn write(&self, term: &Term, most: u32, name: &dyn Fn(&Term) -> String) -> String {
        let mut text = String::new();
        self.write_to(&mut text, term, most, name);
        text
    }

    fn write_to(&self, out: &mut String, term: &Term, most: u32, name: &dyn Fn(&Term) -> String) {
        let write =
            |out: &mut String, term, most| crate::deep(|| self.write_to(out, term, most, name));
        let push = |out: &mut String, text: &str| {
            if out.ends_with(is_symbolic) && text.starts_with(is_symbolic) {
                out.push(' ');
            }
            out.push_str(text);
        };
        let Term::Apply(functor, arguments) = term else {
            return push(
                out,
                &if let Term::Number(number) = term { number.to_string() } else { name(term) },
            );
        };
        match (&**functor, &**arguments, self.infix.get(functor)) {
            (OPAQUE, [Term::Apply(text, _)], _) => push(out, text),
            (CONS, [_, _], _) => {
                let (mut rest, mut separator) = (term, '[');
                while let Term::Apply(functor, parts) = rest
                    && let (CONS, [head, tail]) = (&**functor, &**parts)
                {
                    out.push(std::mem::replace(&mut separator, ','));
                    write(out, head, 999);
                    rest = tail;
                }
                if *rest != Term::constant(EMPTY_LIST) {
                    out.push('|');
                    write(out, rest, 999);
                }
                out.push(']');
            }
            ("{}", [inside], _) => {
                out.push('{');
                write(out, inside, 1200);
                out.push('}');
            }
            (symbol, [left, right], Some(&(priority, before, after)))
                if symbol == "," || atom(symbol) == symbol =>
            {
                out.extend((priority > most).then_some('('));
                write(out, left, before);
                push(
                    out,
                    &if symbol.starts_with(char::is_alphabetic) {
                        format!(" {symbol} ")
                    } else {
                        symbol.into()
                    },
                );
                write(out, right, after);
                out.extend((priority > most).then_some(')'));
            }
            (symbol, [], infix)
                if most < 999 && (infix.is_some() || self.prefix.contains_key(functor)) =>
            {
                *out += &format!("({})", atom(symbol));
            }
            (symbol, _, _) => {
                push(
                    out,
                    &if symbol == EMPTY_LIST && !arguments.is_empty() {
                        "'[]'".into()
                    } else {
                        atom(symbol)
                    },
                );
                for (index, argument) in arguments.iter().enumerate() {
                    out.push(if index == 0 { '(' } else { ',' });
                    write(out, argument, 999);
                }
                out.extend((!arguments.is_empty()).then_some(')'));
            }
        }
    }
}
