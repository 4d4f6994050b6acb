//! Turns the text of agents, formulas and prose into LaTeX.
//!
//! Only letters, digits and a few marks are copied. Any other character is written by its code, so
//! no name can start a command or end a group.

use syntax::text::{Kind, tokens};
use theorems::figure::Notation;

/// The letters that LaTeX's default font has.
const ACCENTED: &str =
    "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßœšžčřěňťďőűłńśźżğşÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝŒŠŽČŘŁ";
const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu \
    ξxi πpi ρrho σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega";
const COMMON: &str = "exists \\exists forall \\forall != \\neq <= \\leq >= \\geq -> \\to => \\Rightarrow \
    |- \\vdash || \\parallel { \\{ } \\} .. {..} . .\\, ! {!} mod \\bmod";
const LOGIC: &str = "* \\otimes + \\oplus & \\mathbin{\\&} -o \\multimap top \\top bot \\bot 1 \\mathbf{1} 0 \\mathbf{0}";
const AGENT: &str = "and \\land or \\lor not \\lnot implies \\Rightarrow tau \\tau * \\cdot";

/// For text mode.
fn escaped(text: &str) -> String {
    let letter = |character: char| match (
        character,
        GREEK.split(' ').find_map(|name| name.strip_prefix(character)),
    ) {
        (' ', _) => "\\ ".into(),
        _ if character.is_ascii_alphanumeric()
            || ACCENTED.contains(character)
            || ",.:;()+*/=".contains(character) =>
        {
            character.into()
        }
        _ if character.is_ascii_graphic() => {
            format!("\\texttt{{\\upshape\\char{}}}", u32::from(character))
        }
        (_, Some(name)) => format!("\\ensuremath{{\\{name}}}"),
        _ => format!("{{[}}U+{:04X}{{]}}", u32::from(character)),
    };
    text.chars().map(letter).collect()
}

fn letters(text: &str) -> usize {
    text.chars().filter(|character| !character.is_whitespace()).count()
}

fn spelling(table: &'static str, word: &str) -> Option<&'static str> {
    Vec::from_iter(table.split(' ')).chunks(2).find(|pair| pair[0] == word).map(|pair| pair[1])
}

/// Text that can stand in a paragraph or a box.
pub fn typeset(text: &str, notation: Notation) -> String {
    // What the lexer takes for a comment or a fault is shown as it is.
    let read: usize = tokens(text)
        .filter(|token| token.kind != Kind::Invalid)
        .map(|token| letters(&text[token.span()]))
        .sum();
    let is_whole = read == letters(text);
    if notation == Notation::Prose || !is_whole {
        return format!("\\texttt{{{}}}", escaped(text));
    }
    // For each open parenthesis, whether it is inside the arguments of an atom.
    let (mut parts, mut open, mut after_name) = (Vec::new(), vec![false], false);
    for token in tokens(text) {
        let in_term = open.last() == Some(&true);
        let own = if notation == Notation::Logic && !in_term { LOGIC } else { AGENT };
        let is_name = matches!(token.kind, Kind::Quoted | Kind::Text);
        let symbol =
            spelling(own, token.text).or(spelling(COMMON, token.text)).filter(|_| !is_name);
        match token.text {
            "(" if !is_name => open.push(in_term || after_name),
            ")" if !is_name && open.len() > 1 => drop(open.pop()),
            _ => {}
        }
        after_name = symbol.is_none() && (is_name || token.kind == Kind::Word);
        parts.push(match (symbol, token.kind) {
            (Some(symbol), _) => symbol.into(),
            (_, Kind::Word)
                if token.text.trim_end_matches('\'').len() == 1 && !token.text.starts_with('_') =>
            {
                token.text.into()
            }
            (_, Kind::Word) => format!("\\textit{{{}}}", escaped(token.text)),
            (_, Kind::Number) => token.text.into(),
            (_, Kind::Symbol)
                if token.text.chars().all(|character| "()[],:<>=+-/|".contains(character)) =>
            {
                token.text.into()
            }
            _ => format!("\\texttt{{{}}}", escaped(&text[token.span()])),
        });
    }
    let text = parts.join(" ").replace(".\\, .\\, .\\,", "\\ldots").replace("{..} .\\,", "\\ldots");
    format!("${}{{}}$", with_arrows(&text))
}

/// Puts the label of each `--L-->` over an arrow, and makes each `-->` a long one.
fn with_arrows(text: &str) -> String {
    let mut pieces = Vec::from_iter(text.split(" - \\to "));
    let last = pieces.pop().unwrap_or_default();
    let with_arrow = |piece: &str| match piece.rsplit_once(" - - ") {
        Some((before, label)) => format!("{before} \\stackrel{{{label}}}{{\\longrightarrow}} "),
        None => format!("{piece} \\longrightarrow "),
    };
    String::from_iter(pieces.into_iter().map(with_arrow)) + last
}

/// The name of a rule, such as `-o left`.
pub fn rule(name: &str) -> String {
    match name.rsplit_once(' ') {
        Some((connective, side @ ("left" | "right"))) => {
            format!("{}{}", typeset(connective, Notation::Logic), side[..1].to_uppercase())
        }
        _ => escaped(name),
    }
}
