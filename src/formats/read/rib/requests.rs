//! RIB's syntax: a request is a name, followed by numbers, strings and arrays of either.

use super::{Result, text};
use crate::scene::Diagnostic;

#[derive(Debug)]
pub(super) enum Argument {
    /// An array, or a run of bare numbers.
    Numbers(Vec<f64>),
    Strings(Vec<String>),
}

#[derive(Debug)]
pub(super) struct Request {
    pub name: String,
    pub line: usize,
    pub arguments: Vec<Argument>,
}

impl Request {
    pub fn error(&self, message: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::at(self.line, format!("{}: {message}", self.name))
    }

    /// Every number before the parameter list, however it is bracketed.
    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        let lists = self.arguments.iter().map_while(|argument| match argument {
            Argument::Numbers(numbers) => Some(numbers),
            _ => None,
        });
        lists.flatten().copied()
    }

    pub fn exactly<const N: usize>(&self) -> Result<[f64; N]> {
        let numbers: Vec<f64> = self.numbers().collect();
        let found = numbers.len();
        let wrong = |_| self.error(format_args!("expected {N} numbers, found {found}"));
        numbers.try_into().map_err(wrong)
    }

    pub fn string(&self, index: usize) -> Option<&str> {
        if let Argument::Strings(strings) = self.arguments.get(index)? {
            strings.first().map(String::as_str)
        } else {
            None
        }
    }

    pub fn list(&self, index: usize) -> Option<&[f64]> {
        if let Argument::Numbers(numbers) = self.arguments.get(index)? {
            Some(numbers)
        } else {
            None
        }
    }

    /// The name of an archive or an object, which may be a number.
    pub fn handle(&self) -> Result<String> {
        let handle = self
            .string(0)
            .map(str::to_owned)
            .or_else(|| self.numbers().next().map(|number| number.to_string()));
        handle.ok_or_else(|| self.error("expected a name"))
    }

    /// The value of a parameter, whose name may follow a declaration of its type.
    pub fn parameter(&self, name: &str) -> Option<&[f64]> {
        self.list(self.place_of(name)? + 1)
    }

    /// The value of a parameter that is a string.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.string(self.place_of(name)? + 1)
    }

    /// The first word of a parameter's declaration, such as `uniform`.
    pub fn class_of(&self, name: &str) -> Option<&str> {
        self.string(self.place_of(name)?)?.split_whitespace().next()
    }

    fn place_of(&self, name: &str) -> Option<usize> {
        let is_named = |index: &usize| {
            self.string(*index)
                .and_then(|text| text.split_whitespace().last())
                == Some(name)
        };
        (0..self.arguments.len()).find(is_named)
    }

    /// An array of strings. An empty array has no kind, and will do.
    pub fn strings(&self, index: usize) -> Option<&[String]> {
        match self.arguments.get(index)? {
            Argument::Strings(strings) => Some(strings),
            Argument::Numbers(numbers) => numbers.is_empty().then_some(&[]),
        }
    }

    /// A measure of the work of carrying it out.
    pub fn weight(&self) -> usize {
        let size = |argument: &Argument| match argument {
            Argument::Numbers(numbers) => numbers.len() / 256,
            Argument::Strings(strings) => strings.first().map_or(0, |string| string.len() / 64),
        };
        1 + self.arguments.len() + self.arguments.iter().map(size).sum::<usize>()
    }
}

/// Splits `text` into requests. Each request and argument costs one of `budget`.
pub(super) fn parse(text: &str, budget: &mut Budget) -> Result<Vec<Request>> {
    let mut requests: Vec<Request> = Vec::new();
    let mut tokens = Tokens {
        rest: text.trim_end_matches(['\0', '\x1a']),
        line: 1,
    };
    // The line of the bracket that is open, and whether the last argument takes further values.
    let mut bracket = None;
    let mut extends = false;
    while let Some(token) = tokens.next()? {
        let line = tokens.line;
        let is_name = token.starts_with(|first: char| first.is_ascii_alphabetic())
            && token.parse::<f64>().is_err();
        if is_name && bracket.is_none() {
            budget.spend(1, line)?;
            requests.push(Request {
                name: token.into(),
                line,
                arguments: Vec::new(),
            });
            extends = false;
            continue;
        }
        let arguments = &mut requests
            .last_mut()
            .ok_or_else(|| text::unexpected(token, line, "a request"))?
            .arguments;
        let count = arguments.len();
        match (
            token,
            token.strip_prefix('"'),
            arguments.last_mut().filter(|_| extends),
        ) {
            ("[", ..) if bracket.is_none() => {
                arguments.push(Argument::Numbers(Vec::new()));
                bracket = Some(line);
                extends = true;
            }
            ("]", ..) if bracket.is_some() => (bracket, extends) = (None, false),
            (_, Some(string), Some(Argument::Strings(strings))) if bracket.is_some() => {
                budget.spend(1, line)?;
                strings.push(string.into());
            }
            (_, Some(string), Some(last)) if bracket.is_some() => {
                *last = Argument::Strings(vec![string.into()]);
            }
            (_, Some(string), _) => {
                arguments.push(Argument::Strings(vec![string.into()]));
                extends = false;
            }
            (_, None, Some(Argument::Numbers(numbers))) => numbers.push(text::number(token, line)?),
            (_, None, _) => {
                arguments.push(Argument::Numbers(vec![text::number(token, line)?]));
                extends = true;
            }
        }
        budget.spend(arguments.len() - count, line)?;
    }
    let cause = "the file ends inside the array that starts here";
    bracket.map_or(Ok(requests), |line| Err(Diagnostic::at(line, cause)))
}

struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    /// A bracket, a word, or a string with its opening quote but not its closing one.
    fn next(&mut self) -> Result<Option<&'a str>> {
        loop {
            let Some(first) = self.rest.chars().next() else {
                return Ok(None);
            };
            let length = match first {
                '#' => self.rest.find(['\n', '\r']).unwrap_or(self.rest.len()),
                '[' | ']' => 1,
                '"' => {
                    let mut escaped = false;
                    let closes = |character: char| {
                        !std::mem::replace(&mut escaped, false) && {
                            escaped = character == '\\';
                            character == '"'
                        }
                    };
                    2 + self.rest[1..].find(closes).ok_or_else(|| {
                        Diagnostic::at(
                            self.line,
                            "the file ends inside the string that starts here",
                        )
                    })?
                }
                _ if is_space(first) => self
                    .rest
                    .find(|character| !is_space(character))
                    .unwrap_or(self.rest.len()),
                _ => self
                    .rest
                    .find(|character| is_space(character) || "[]\"#".contains(character))
                    .unwrap_or(self.rest.len()),
            };
            let token;
            (token, self.rest) = self.rest.split_at(length);
            if first == '"' || is_space(first) && token != " " {
                self.line += token.matches(['\n', '\r']).count() - token.matches("\r\n").count();
            }
            match first {
                '"' => return Ok(Some(&token[..length - 1])),
                _ if first == '#' || is_space(first) => {}
                _ => return Ok(Some(token)),
            }
        }
    }
}

/// A backslash outside a string can only continue a line.
fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\\' | '\u{feff}')
}

/// Limits the work of a file that includes others, which could otherwise double with each line.
pub(super) struct Budget {
    pub steps: usize,
    pub bytes: usize,
}

impl Budget {
    /// Each request and argument counts when it is read, and each time that it is carried out.
    pub(super) const STEPS: usize = 1 << 23;
    /// What a look at the disk counts for.
    pub(super) const LOOKUP: usize = 16;

    pub(super) fn spend(&mut self, steps: usize, line: usize) -> Result<()> {
        let message = || {
            format!(
                "the file and its archives come to more than the limit of {} requests and arguments",
                Self::STEPS
            )
        };
        self.steps = self
            .steps
            .checked_sub(steps)
            .ok_or_else(|| Diagnostic::at(line, message()))?;
        Ok(())
    }
}
