//! The syntax of a text layer.

use std::fmt::Display;
use std::io::{self, Write};

use crate::formats::write::Output;
use crate::hashed::HashSet;

/// Deeper prims are indented no further.
const MAX_INDENT: usize = 16;

pub(super) struct Text<'a, 'b> {
    output: &'a mut Output<'b>,
    /// For each prim that is open, and before those for the layer: its name, and those of its children so far.
    open: Vec<(String, HashSet<String>)>,
}

impl<'a, 'b> Text<'a, 'b> {
    pub fn new(output: &'a mut Output<'b>) -> Self {
        let open = vec![Default::default()];
        Self { output, open }
    }

    pub fn depth(&self) -> usize {
        self.open.len() - 1
    }

    /// Of the prim that was opened last.
    pub fn path(&self) -> String {
        self.open[1..]
            .iter()
            .map(|(name, _)| format!("/{name}"))
            .collect()
    }

    pub fn line(&mut self, text: impl Display) -> io::Result<()> {
        let indent = 4 * self.depth().min(MAX_INDENT);
        writeln!(self.output, "{:indent$}{text}", "")
    }

    /// `declaration` is a type and a name, and `metadata` may be empty.
    pub fn list<T: Display>(
        &mut self,
        declaration: &str,
        items: impl IntoIterator<Item = T>,
        metadata: &str,
    ) -> io::Result<()> {
        let indent = 4 * self.depth().min(MAX_INDENT);
        write!(self.output, "{:indent$}{declaration} = [", "")?;
        for (index, item) in items.into_iter().enumerate() {
            write!(self.output, "{}{item}", if index == 0 { "" } else { ", " })?;
        }
        writeln!(self.output, "]{}", in_brackets(metadata))
    }

    /// Starts a prim, such as a `def Mesh`, with a name like `wanted` that none of its siblings has.
    pub fn begin(&mut self, heading: &str, wanted: &str, metadata: &str) -> io::Result<()> {
        let depth = self.depth();
        let siblings = &mut self.open[depth].1;
        let stem = identifier(wanted);
        let mut name = stem.clone();
        let mut number = siblings.len();
        while !siblings.insert(name.clone()) {
            name = format!("{stem}_{number}");
            number += 1;
        }
        self.line(format_args!(
            "{heading} \"{name}\"{}",
            in_brackets(metadata)
        ))?;
        self.line("{")?;
        self.open.push((name, HashSet::default()));
        Ok(())
    }

    pub fn end(&mut self) -> io::Result<()> {
        self.open.pop();
        self.line("}")
    }
}

fn in_brackets(metadata: &str) -> String {
    if metadata.is_empty() {
        String::new()
    } else {
        format!(" ({metadata})")
    }
}

/// What a prim can be called.
pub(super) fn identifier(name: &str) -> String {
    let is_allowed = |letter: char| letter.is_alphabetic() || letter.is_ascii_digit();
    let name = name.replace(|letter| !is_allowed(letter), "_");
    match name.chars().next() {
        None => "unnamed".into(),
        Some('0'..='9') => format!("_{name}"),
        Some(_) => name,
    }
}

pub(super) fn tuple<T: Display>(numbers: impl IntoIterator<Item = T>) -> String {
    let numbers: Vec<String> = numbers
        .into_iter()
        .map(|number| number.to_string())
        .collect();
    format!("({})", numbers.join(", "))
}
