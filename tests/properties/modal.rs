//! Reads the modal formula of an explanation, and evaluates it on a twin's transition system.

/// The states that one step with this label leads to. The silent label is `tau`.
pub type Steps<'a, State> = &'a mut dyn FnMut(&State, &str) -> Vec<State>;

enum Formula<'a> {
    And(Vec<Formula<'a>>),
    Not(Box<Formula<'a>>),
    /// The bracket that closes the modality, its label, and what is true after it.
    Can(&'a str, &'a str, Box<Formula<'a>>),
}

fn eat(text: &mut &str, start: &str) -> bool {
    text.strip_prefix(start).map(|rest| *text = rest).is_some()
}

impl<'a> Formula<'a> {
    fn read(text: &mut &'a str) -> Self {
        if eat(text, "true") {
            return Self::And(Vec::new());
        }
        if eat(text, "not ") {
            return Self::Not(Self::read(text).into());
        }
        if eat(text, "(") {
            let mut parts = vec![Self::read(text)];
            while eat(text, " and ") {
                parts.push(Self::read(text));
            }
            assert!(eat(text, ")"), "{text}");
            return Self::And(parts);
        }
        assert!(eat(text, "<<") || eat(text, "<"), "{text}");
        let (rest, mut open) = (text.strip_prefix("<initial>").unwrap_or(text), 0);
        let length = rest.find(|letter| {
            open += i32::from(letter == '(') - i32::from(letter == ')');
            letter == '>' && open == 0
        });
        let (label, rest) = text.split_at(text.len() - rest.len() + length.unwrap());
        let bracket;
        (bracket, *text) = rest.split_once(' ').unwrap();
        Self::Can(bracket, label, Self::read(text).into())
    }

    /// `is_initial` says whether no step has been taken so far.
    fn holds<State: Clone + PartialEq>(&self, at: &(State, bool), steps: Steps<State>) -> bool {
        let (bracket, label, then) = match self {
            Self::And(parts) => return parts.iter().all(|part| part.holds(at, steps)),
            Self::Not(part) => return !part.holds(at, steps),
            Self::Can(bracket, label, then) => (*bracket, *label, then),
        };
        if label == "<initial>" {
            let (_, is_initial) = at;
            return *is_initial;
        }
        let mut after = |places: &[(State, bool)], label| {
            Vec::from_iter(
                places
                    .iter()
                    .flat_map(|(state, _)| steps(state, label))
                    .map(|state| (state, false)),
            )
        };
        let phases = match (bracket, label) {
            (">", _) => vec![Some(label)],
            (">>", "tau") => vec![None],
            _ => vec![None, Some(label), None],
        };
        let mut places = vec![at.clone()];
        for phase in phases {
            if let Some(label) = phase {
                places = after(&places, label);
                continue;
            }
            while let Some(new) =
                after(&places, "tau").into_iter().find(|place| !places.contains(place))
            {
                places.push(new);
            }
        }
        places.iter().any(|place| then.holds(place, steps))
    }
}

/// Asserts that the explanation has a formula that is true of the side that it names, and of that alone.
#[track_caller]
pub fn assert_tells_apart<State: Clone + PartialEq>(
    explanation: &str,
    sides: [State; 2],
    steps: Steps<State>,
) {
    let line = explanation.lines().find_map(|line| line.trim().strip_prefix("true of the "));
    let (side, mut text) = line.and_then(|line| line.split_once(" only: ")).expect(explanation);
    let formula = Formula::read(&mut text);
    assert!(text.is_empty(), "{explanation}");
    let truths = sides.map(|state| formula.holds(&(state, true), steps));
    assert_eq!(truths, ["left", "right"].map(|own| side.starts_with(own)), "{explanation}");
}
