//! Finds how a table parts its cells and marks its decimals, from a sample of its lines.

use super::number::{any_number, could_group};

/// What parts the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    Mark(char),
    /// Any run of spaces and tabs.
    Space,
}

impl Separator {
    /// Rarer marks first: a semicolon is never part of a number, but a comma may be.
    const ALL: [Self; 5] =
        [Self::Mark(';'), Self::Mark('\t'), Self::Mark('|'), Self::Mark(','), Self::Space];

    /// The separator under which most lines hold several numbers.
    pub fn of(sample: &[&str]) -> Self {
        let most_votes = |least_numbers| {
            let mut votes = [0; Self::ALL.len()];
            for line in sample {
                if let Some(choice) = Self::ALL.iter().position(|s| s.suits(line, least_numbers)) {
                    votes[choice] += 1;
                }
            }
            (0..votes.len()).rev().filter(|&choice| votes[choice] > 0).max_by_key(|&c| votes[c])
        };
        most_votes(2).or_else(|| most_votes(1)).map_or(Self::Mark(','), |choice| Self::ALL[choice])
    }

    fn suits(self, line: &str, least_numbers: usize) -> bool {
        let is_number = |word: &str| any_number(word).is_some();
        let is_several = |cell: &&str| {
            cell.contains(char::is_whitespace) && cell.split_whitespace().all(is_number)
        };
        let cells = self.split(line);
        cells.len() > 1
            && cells.iter().filter(|cell| is_number(cell)).count() >= least_numbers
            && (self == Self::Mark(';') || !cells.iter().any(is_several))
    }

    /// The cells of a line, trimmed and unquoted.
    pub fn split(self, line: &str) -> Vec<&str> {
        let mut in_quotes = false;
        let parts = |c: char| {
            in_quotes ^= c == '"';
            !in_quotes && if let Self::Mark(mark) = self { c == mark } else { c.is_whitespace() }
        };
        let mut cells = Vec::with_capacity(8);
        let kept = line.split(parts).filter(|cell| self != Self::Space || !cell.is_empty());
        cells.extend(kept.map(|cell| cell.trim().trim_matches('"').trim()));
        cells
    }
}

/// The mark that, in these rows, may group thousands rather than start the decimals.
pub(super) fn doubtful_mark(rows: &[Vec<&str>], separator: Separator) -> Option<char> {
    let numbers = || {
        let cells = rows.iter().flat_map(|row| row.iter().copied().enumerate());
        cells.filter(|(_, cell)| any_number(cell).is_some())
    };
    let is_decimal = |mark| numbers().any(|(_, n)| n.contains(mark) && !could_group(n, mark));
    if is_decimal(',') {
        return (!is_decimal('.')).then_some('.');
    }
    let (column, _) = numbers().find(|(_, n)| n.contains(','))?;
    // "950" above "1,200" suggests grouping; "950,000" above it, three decimals.
    let beside_whole = numbers().any(|(at, n)| at == column && n != "0" && !n.contains(','));
    let doubtful = match separator {
        Separator::Mark(',') => true,
        Separator::Mark(';') => is_decimal('.'),
        _ => is_decimal('.') || beside_whole,
    };
    doubtful.then_some(',')
}
