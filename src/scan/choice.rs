//! Choosing one of the named things in a file: a structure, a segment or a series.

use crate::{Error, Result};

/// One thing to choose from.
pub(super) struct Named<'a> {
    pub name: &'a str,
    pub number: Option<i64>,
    /// What a list says after the name.
    pub remark: String,
}

/// Things of one kind.
pub(super) struct Choices<'a> {
    /// What one is called, and what several are.
    pub nouns: [&'static str; 2],
    pub all: Vec<Named<'a>>,
}

impl Choices<'_> {
    /// The things with this name; failing that, with it in another letter case; failing that,
    /// with this number.
    pub fn matching(&self, wanted: &str) -> Vec<usize> {
        let (folded, number) = (wanted.trim().to_lowercase(), wanted.trim().parse().ok());
        let tests: [&dyn Fn(&Named) -> bool; 3] = [
            &|thing| thing.name == wanted,
            &|thing| thing.name.to_lowercase() == folded,
            &|thing| number.is_some() && thing.number == number,
        ];
        let passing = |test: &dyn Fn(&Named) -> bool| {
            Vec::from_iter((0..self.all.len()).filter(|&at| test(&self.all[at])))
        };
        tests.into_iter().map(passing).find(|found| !found.is_empty()).unwrap_or_default()
    }

    /// The only one of those `found` for `wanted`.
    pub fn only(&self, found: &[usize], wanted: &str) -> Result<usize> {
        let [one, several] = self.nouns;
        let cause = match found {
            &[only] => return Ok(only),
            [] => format!("there is no {one} \"{wanted}\""),
            _ => format!("several {several} answer to \"{wanted}\""),
        };
        Err(Error::invalid(format!("{cause}; {self}")))
    }
}

impl std::fmt::Display for Choices<'_> {
    /// Lists the names, with the number of each that its name does not tell apart.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const MOST: usize = 200;
        write!(f, "the {} are", self.nouns[1])?;
        for (index, Named { name, number, remark }) in self.all.iter().take(MOST).enumerate() {
            write!(f, "{} \"{name}\"", if index == 0 { "" } else { "," })?;
            let is_shared = self.all.iter().filter(|other| other.name == *name).count() > 1;
            let number =
                number.filter(|_| is_shared || name.is_empty()).map(|n| format!("number {n}"));
            let remarks =
                Vec::from_iter(number.iter().chain([remark]).filter(|r| !r.is_empty()).cloned());
            if !remarks.is_empty() {
                write!(f, " ({})", remarks.join(", "))?;
            }
        }
        if self.all.len() > MOST { f.write_str(" and more") } else { Ok(()) }
    }
}
