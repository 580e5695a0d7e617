//! The clear-text encoding of ISO 10303-21.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};

/// The name of an entity that has been written.
#[derive(Clone, Copy)]
pub(super) struct Id(u64);

impl Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// The data section of a file, written one entity at a time.
pub(super) struct Entities<W> {
    pub out: W,
    count: u64,
}

impl<W: Write> Entities<W> {
    pub fn new(out: W) -> Self {
        Self { out, count: 0 }
    }

    pub fn add(&mut self, entity: impl Display) -> io::Result<Id> {
        self.count += 1;
        writeln!(self.out, "#{}={entity};", self.count).map(|()| Id(self.count))
    }
}

/// A real has a point even if it is whole, and a capital E.
pub(super) struct Real(pub f64);

impl Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut buffer = zmij::Buffer::new();
        match buffer.format(self.0 + 0.0).split_once('e') {
            None => f.write_str(zmij::Buffer::new().format(self.0 + 0.0).trim_end_matches('0')),
            Some((digits, power)) if digits.contains('.') => write!(f, "{digits}E{power}"),
            Some((digits, power)) => write!(f, "{digits}.E{power}"),
        }
    }
}

pub(super) fn logical(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

/// Items in brackets. Some readers have a fixed room for a line, so long lists are broken.
pub(super) fn list<T: Display>(
    items: impl IntoIterator<Item = T, IntoIter: Clone>,
) -> impl Display {
    let items = items.into_iter();
    fmt::from_fn(move |f| {
        f.write_char('(')?;
        for (index, item) in items.clone().enumerate() {
            let separator = match index {
                0 => "",
                _ if index % 8 == 0 => ",\n",
                _ => ",",
            };
            write!(f, "{separator}{item}")?;
        }
        f.write_char(')')
    })
}

/// A string. Apostrophes and backslashes are doubled, and all but printable ASCII is in hexadecimal.
pub(super) struct Text<'a>(pub &'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('\'')?;
        // Well under the standard's limit of 32,769 bytes, at 16 a character.
        for c in self.0.chars().take(2000) {
            match c {
                '\'' | '\\' => write!(f, "{c}{c}"),
                ' '..='~' => f.write_char(c),
                ..='\u{ffff}' => write!(f, "\\X2\\{:04X}\\X0\\", u32::from(c)),
                _ => write!(f, "\\X4\\{:08X}\\X0\\", u32::from(c)),
            }?;
        }
        f.write_char('\'')
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reals_and_strings_are_as_the_standard_says() {
        let reals = list([100.0, -0.0, 0.25, 1e-9, -2.5e30].map(Real).iter()).to_string();
        assert_eq!(reals.replace('+', ""), "(100.,0.,0.25,1.E-9,-2.5E30)");
        assert_eq!(
            Text("l'é\\\n🦴").to_string(),
            r"'l''\X2\00E9\X0\\\\X2\000A\X0\\X4\0001F9B4\X0\'"
        );
    }
}
