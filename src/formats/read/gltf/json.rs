//! A JSON value that knows its path, so that every error can name it.

use std::fmt::Display;

use serde_json::Value;

use super::Result;
use crate::scene::Diagnostic;

#[derive(Clone)]
pub(super) struct Json<'a> {
    value: &'a Value,
    path: String,
}

impl<'a> Json<'a> {
    pub fn root(value: &'a Value) -> Self {
        Self {
            value,
            path: String::new(),
        }
    }

    pub fn error(&self, cause: impl Display) -> Diagnostic {
        Diagnostic::new(format!("{}: {cause}", self.path))
    }

    fn expected(&self, what: &str) -> Diagnostic {
        self.error(if self.value.is_null() {
            "this is missing".into()
        } else {
            format!("expected {what}")
        })
    }

    /// A member. If it is missing, asking for its value is the error.
    pub fn get(&self, key: &str) -> Self {
        let dot = if self.path.is_empty() { "" } else { "." };
        Self {
            value: &self.value[key],
            path: format!("{}{dot}{key}", self.path),
        }
    }

    /// A member that may be missing.
    pub fn find(&self, key: &str) -> Option<Self> {
        (!self.value[key].is_null()).then(|| self.get(key))
    }

    pub fn extension(&self, name: &str) -> Option<Self> {
        self.find("extensions")?.find(name)
    }

    /// Those of an object. Anything else has none.
    pub fn members(&self) -> impl Iterator<Item = (&'a str, &'a Value)> + use<'a> {
        let members = self.value.as_object().into_iter().flatten();
        members.map(|(key, value)| (key.as_str(), value))
    }

    /// The length of an array. Anything else is empty.
    pub fn len(&self) -> usize {
        self.value.as_array().map_or(0, Vec::len)
    }

    pub fn item(&self, index: usize) -> Self {
        Self {
            value: &self.value[index],
            path: format!("{}[{index}]", self.path),
        }
    }

    pub fn items(self) -> impl Iterator<Item = Self> {
        (0..self.len()).map(move |index| self.item(index))
    }

    pub fn text(&self) -> Result<&'a str> {
        self.value.as_str().ok_or_else(|| self.expected("a string"))
    }

    pub fn is_true(&self) -> bool {
        self.value == true
    }

    pub fn whole(&self) -> Result<usize> {
        let number = self
            .value
            .as_f64()
            .filter(|number| number.fract() == 0.0 && (0.0..4.3e9).contains(number));
        number
            .map(|number| number as usize)
            .ok_or_else(|| self.expected("a whole number below 2³²"))
    }

    pub fn whole_or(&self, key: &str, default: usize) -> Result<usize> {
        self.find(key).map_or(Ok(default), |member| member.whole())
    }

    /// This number as an index into `list`.
    pub fn index_in(&self, list: &Self) -> Result<usize> {
        match self.whole()? {
            index if index < list.len() => Ok(index),
            index => Err(self.error(format_args!(
                "{index} is out of range: {} has {}",
                list.path,
                list.len()
            ))),
        }
    }

    pub fn number(&self) -> Result<f64> {
        self.value.as_f64().ok_or_else(|| self.expected("a number"))
    }

    pub fn number_or(&self, key: &str, default: f64) -> Result<f64> {
        self.find(key).map_or(Ok(default), |member| member.number())
    }

    /// Its `name`, or else nothing.
    pub fn name(&self) -> &'a str {
        self.value["name"].as_str().unwrap_or_default()
    }

    pub fn numbers_or<const N: usize>(&self, key: &str, default: [f64; N]) -> Result<[f64; N]> {
        let Some(member) = self.find(key) else {
            return Ok(default);
        };
        let numbers = member
            .clone()
            .items()
            .map(|item| item.number())
            .collect::<Result<Vec<f64>>>()?;
        numbers
            .try_into()
            .map_err(|_| member.error(format_args!("expected {N} numbers")))
    }
}
