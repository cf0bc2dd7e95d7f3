//! Gets a text layer ready for `openusd`. Spellings that OpenUSD takes and that library does not are
//! rewritten, and every line keeps its number. It also refuses what the library would not survive:
//! deep nesting, a prim with very many properties, and a tuple with too few numbers.

use super::nesting::{MAX_DEPTH, check_expression, too_deep};
use crate::formats::read::Result;
use crate::scene::Diagnostic;

/// Of one prim. The library compares the name of each with all those before it.
const MAX_PROPERTIES: usize = 1 << 14;

pub(super) fn normalized(text: &str) -> Result<String> {
    let header = text.find(['\n', '\r']).unwrap_or(text.len());
    let mut rewriter = Rewriter {
        output: String::with_capacity(text.len() + 16),
        line: 1,
        ..Rewriter::default()
    };
    // The library takes a header with anything after it for a comment.
    rewriter.output += "#usda 1.0";
    let mut rest = &text[header..];
    while !rest.is_empty() {
        let (kind, length) = next_token(rest);
        let (token, after) = rest.split_at(length);
        let line = rewriter.line;
        (rewriter.add(kind, token, after)).map_err(|cause| Diagnostic::at(line, cause))?;
        rest = after;
    }
    match rewriter.open.last() {
        Some(bracket) => Err(Diagnostic::at(
            bracket.line,
            "the file ends before the bracket on this line is closed",
        )),
        None => Ok(rewriter.output),
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    #[default]
    Space,
    Comment,
    Word,
    Number,
    Text,
    Asset,
    Path,
    Mark,
}

/// The kind and the length of the token that `text` starts with.
fn next_token(text: &str) -> (Kind, usize) {
    let until = |is_end: fn(char) -> bool| text.find(is_end).unwrap_or(text.len());
    let enclosed = |open: usize, close: &str| {
        let end = text[open..].find(close);
        end.map_or(text.len(), |end| open + end + close.len())
    };
    match text.as_bytes() {
        [b' ' | b'\t' | b'\n' | b'\r', ..] => (Kind::Space, 1),
        [b'#', ..] | [b'/', b'/', ..] => {
            (Kind::Comment, until(|next| next == '\n' || next == '\r'))
        }
        [b'/', b'*', ..] => (Kind::Comment, enclosed(2, "*/")),
        [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..] => (Kind::Text, quoted(text, 3)),
        [b'"' | b'\'', ..] => (Kind::Text, quoted(text, 1)),
        [b'@', b'@', b'@', ..] => (Kind::Asset, enclosed(3, "@@@")),
        [b'@', ..] => (Kind::Asset, enclosed(1, "@")),
        [b'<', ..] => (Kind::Path, enclosed(1, ">")),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (
            Kind::Number,
            until(|next| !matches!(next, '0'..='9' | '.' | 'e' | 'E' | '+' | '-')),
        ),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_' | 128.., ..] => (
            Kind::Word,
            until(|next| next.is_ascii() && !(next.is_alphanumeric() || "_:".contains(next))),
        ),
        _ => (Kind::Mark, 1),
    }
}

/// The length of a string that starts and ends with so many `quotes`.
fn quoted(text: &str, quotes: usize) -> usize {
    let bytes = text.as_bytes();
    let mut at = quotes;
    while at < bytes.len() {
        if bytes[at..].starts_with(&bytes[..quotes]) {
            return at + quotes;
        }
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    bytes.len()
}

struct Bracket {
    line: usize,
    /// Whether it starts a list or a tuple, and not metadata or the body of a prim.
    holds_values: bool,
    /// If it starts a tuple with no others in it: its numbers so far.
    numbers: Option<usize>,
    /// If it starts the body of a prim: its properties so far.
    properties: Option<usize>,
}

#[derive(Default)]
struct Rewriter<'a> {
    output: String,
    line: usize,
    open: Vec<Bracket>,
    /// The last token that was no space or comment.
    previous: (Kind, &'a str),
    /// Of the tuples of the last type that was named.
    width: Option<usize>,
    /// While the braces of a spline are passed over: how many brackets were open outside them.
    in_spline: Option<usize>,
}

impl<'a> Rewriter<'a> {
    fn add(&mut self, kind: Kind, token: &'a str, after: &str) -> std::result::Result<(), String> {
        let breaks = match (kind, token) {
            (Kind::Space, "\n") => 1,
            (Kind::Space, "\r") => usize::from(!after.starts_with('\n')),
            (Kind::Space | Kind::Word | Kind::Number | Kind::Mark, _) => 0,
            _ => token.matches('\n').count(),
        };
        self.line += breaks;
        if kind == Kind::Mark {
            self.follow_brackets(token)?;
        } else if matches!(kind, Kind::Text | Kind::Asset) {
            check_expression(token.trim_start_matches(['@', '"', '\'']))?;
        } else if kind == Kind::Word && !is_before_name(after) {
            self.count_property(after)?;
        }
        let is_dropped = self
            .in_spline
            .is_some_and(|outside| self.open.len() > outside);
        match kind {
            _ if is_dropped => self.output.extend(std::iter::repeat_n('\n', breaks)),
            Kind::Space | Kind::Comment if breaks > 0 => {
                self.output.extend(std::iter::repeat_n('\n', breaks));
            }
            Kind::Space if token == "\r" => {}
            Kind::Space | Kind::Comment => self.output.push(' '),
            Kind::Word => self.add_word(token, after),
            Kind::Number => self.add_number(token),
            Kind::Text => self.add_text(token),
            // The library takes an asset only as the default value of an attribute, or in an arc.
            Kind::Asset if self.previous.1 == ":" || self.is_after("colorConfiguration") => {
                self.output += &format!("{:?}", token.trim_matches('@'));
            }
            _ => self.output += token,
        }
        if token == "{" && self.in_spline.is_none() && self.is_after(".spline") {
            self.in_spline = Some(self.open.len() - 1);
        } else if !is_dropped {
            self.in_spline = None;
        }
        if !matches!(kind, Kind::Space | Kind::Comment) {
            self.previous = (kind, token);
        }
        if matches!(kind, Kind::Word | Kind::Number | Kind::Text)
            && let Some(count) = self.open.last_mut().and_then(|own| own.numbers.as_mut())
        {
            *count += 1;
        }
        Ok(())
    }

    /// Whether the output ends with `name =`, and perhaps a brace.
    fn is_after(&self, name: &str) -> bool {
        let before = self.output.strip_suffix('{').unwrap_or(&self.output);
        let before = before.trim_end().strip_suffix('=');
        before.is_some_and(|before| before.trim_end().ends_with(name))
    }

    fn follow_brackets(&mut self, mark: &str) -> std::result::Result<(), String> {
        if matches!(mark, "(" | "[" | "{") {
            let is_among_values = self.open.last().is_some_and(|outer| outer.holds_values);
            let is_tuple = mark == "("
                && match self.previous {
                    (Kind::Asset | Kind::Path, _) => false,
                    (_, previous) => is_among_values || matches!(previous, "=" | ":"),
                };
            if let Some(outer) = self.open.last_mut() {
                outer.numbers = None;
            }
            self.open.push(Bracket {
                line: self.line,
                holds_values: is_tuple || mark == "[",
                numbers: is_tuple.then_some(0),
                properties: (mark == "{" && self.previous.1 != "=").then_some(0),
            });
            if self.open.len() > MAX_DEPTH {
                return Err(too_deep());
            }
        } else if matches!(mark, ")" | "]" | "}") {
            let bracket = self.open.pop().ok_or("this bracket closes no other")?;
            if let (Some(found), Some(width), None) = (bracket.numbers, self.width, self.in_spline)
                && found != width
            {
                return Err(format!(
                    "expected a tuple of {width} numbers, found {found}"
                ));
            }
        }
        Ok(())
    }

    /// The name of a property follows its type. The type of a prim follows a word too, but then comes a string.
    fn count_property(&mut self, after: &str) -> std::result::Result<(), String> {
        let is_name = matches!(self.previous, (Kind::Word, _) | (Kind::Mark, "]"))
            && !after.trim_start().starts_with(['"', '\'']);
        if is_name && let Some(count) = self.open.last_mut().and_then(|own| own.properties.as_mut())
        {
            *count += 1;
            if *count > MAX_PROPERTIES {
                return Err(format!(
                    "a prim has more than the limit of {MAX_PROPERTIES} properties"
                ));
            }
        }
        Ok(())
    }

    fn add_word(&mut self, word: &str, after: &str) {
        let next = after.trim_start_matches([' ', '\t']);
        let is_array = next.starts_with('[');
        let is_type = is_before_name(after);
        let word = match word {
            "uint" | "uint64" if is_array => "double",
            "config" if is_type => "uniform",
            "varying" | "uniform" if next.starts_with("rel ") => "",
            // The library takes no list edits for these. Of any that are weaker, it sees none.
            "add" | "append" | "prepend" if next.starts_with("inactiveIds") => "",
            _ if is_type => modern_type(word),
            _ => word,
        };
        // A name is followed by `=` or by `.`, and so is not taken for a type that it spells.
        if !after.trim_start().starts_with(['=', '.']) {
            self.width = width_of(word).or(self.width);
        }
        for letter in word.chars() {
            match letter.is_ascii() {
                true => self.output.push(letter),
                false => self.output += &format!("_{:x}", u32::from(letter)),
            }
        }
    }

    /// It needs a digit on each side of its point.
    fn add_number(&mut self, number: &str) {
        let Some((whole, rest)) = number.split_once('.') else {
            self.output += number;
            return;
        };
        self.output += if whole.is_empty() { "0" } else { whole };
        if rest.starts_with(|next: char| next.is_ascii_digit()) {
            self.output.push('.');
        }
        self.output += rest;
    }

    /// The library knows no escaped quotes within triple ones. Such strings are only ever notes.
    fn add_text(&mut self, text: &str) {
        match text.get(..3) {
            Some(quotes @ ("\"\"\"" | "'''")) => {
                self.output += &text.replace(&format!("\\{}", &quotes[..1]), "");
            }
            _ => self.output += text,
        }
    }
}

/// Whether a name comes `after` a word, perhaps behind `[]`. Then that word is a type or a qualifier.
fn is_before_name(after: &str) -> bool {
    let next = after.trim_start_matches([' ', '\t']);
    next.starts_with(|next: char| next.is_alphabetic() || matches!(next, '_' | '['))
}

/// The first releases of USD named their types otherwise.
fn modern_type(name: &str) -> &str {
    match name {
        "Vec2i" => "int2",
        "Vec2h" => "half2",
        "Vec2f" => "float2",
        "Vec2d" => "double2",
        "Vec3i" => "int3",
        "Vec3h" => "half3",
        "Vec3f" | "PointFloat" | "NormalFloat" | "VectorFloat" | "ColorFloat" => "float3",
        "Vec3d" | "Point" | "Normal" | "Vector" | "Color" => "double3",
        "Vec4i" => "int4",
        "Vec4h" => "half4",
        "Vec4f" => "float4",
        "Vec4d" => "double4",
        "Quath" => "quath",
        "Quatf" => "quatf",
        "Quatd" => "quatd",
        "Matrix2d" => "matrix2d",
        "Matrix3d" => "matrix3d",
        "Matrix4d" | "Frame" | "Transform" => "matrix4d",
        "PointIndex" | "EdgeIndex" | "FaceIndex" => "int",
        "Schema" => "token",
        "pathExpression" => "string",
        _ => name,
    }
}

/// The numbers in each tuple of a type, if it has tuples.
fn width_of(name: &str) -> Option<usize> {
    const STEMS: [&str; 11] = [
        "int", "half", "float", "double", "point", "normal", "vector", "color", "texCoord",
        "matrix", "frame",
    ];
    if matches!(name, "quath" | "quatf" | "quatd") {
        return Some(4);
    }
    let rest = STEMS.iter().find_map(|stem| name.strip_prefix(stem))?;
    match rest.as_bytes() {
        [digit @ b'2'..=b'4'] | [digit @ b'2'..=b'4', b'h' | b'f' | b'd'] => {
            Some(usize::from(digit - b'0'))
        }
        _ => None,
    }
}
