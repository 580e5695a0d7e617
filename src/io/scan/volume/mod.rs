//! Volumes that are a header and an array of voxels, and the ways in which that array is stored.

pub(super) mod metaimage;
pub(super) mod nifti;
pub(super) mod nrrd;

use super::binary::{ByteOrder, Scalar};
use super::gzip;
use super::limits::VOXELS;
use super::source::Source;
use crate::io::text::{self, quoted};
use crate::message::Notes;
use crate::scan::Encoding;
use crate::util::memory;
use crate::util::wording::counted;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
enum Packing {
    Raw,
    /// Gzip or zlib.
    Deflated,
    Text,
}

/// How the voxels lie in the data.
#[derive(Clone, Copy)]
struct Storage {
    packing: Packing,
    scalar: Scalar,
    order: ByteOrder,
    /// The lines before the data.
    lines: usize,
    /// The bytes before the voxels, once inflated. With none, the voxels are the data's end.
    skip: Option<usize>,
}

impl Storage {
    fn encoding(self) -> Encoding {
        match self.packing {
            Packing::Text => Scalar::F64.encoding(ByteOrder::Little),
            _ => self.scalar.encoding(self.order),
        }
    }

    /// The `count` voxels in `data`, as [`Self::encoding`] reads them.
    fn voxels(self, mut data: Vec<u8>, count: u64, notes: &mut Notes) -> Result<Vec<u8>> {
        let lines = data.split_inclusive(|&byte| byte == b'\n').take(self.lines);
        data.drain(..lines.map(<[u8]>::len).sum::<usize>());
        let each = self.scalar.size();
        let claim = |available: usize| {
            let available = available.saturating_sub(self.skip.unwrap_or(0));
            VOXELS.check_claim(count, each, available).map(|count| count * each)
        };
        match (self.packing, self.skip) {
            (Packing::Text, _) => return text_voxels(&text::decode(data)?, count),
            (Packing::Raw, _) => {}
            (Packing::Deflated, None) => data = gzip::inflate_all(&data)?,
            (Packing::Deflated, Some(skip)) => {
                let end = skip.saturating_add(claim(data.len().saturating_mul(gzip::BEST_RATIO))?);
                // Asking for one byte more runs the checksum, and shows any excess.
                data = gzip::inflate_start(&data, end.saturating_add(1))?;
                if data.len() > end {
                    let cause = format!("the data expands past the {count} voxels in the header");
                    return Err(Error::invalid(cause));
                }
            }
        }
        let size = claim(data.len())?;
        let skip = self.skip.unwrap_or(data.len() - size).min(data.len());
        // Some writers end raw data with a line break.
        let excess = &data[skip + size..];
        if !excess.trim_ascii().is_empty() {
            let bytes = counted(excess.len(), "byte");
            notes.push(format!("ignored {bytes} after the {count} voxels that the header counts"));
        }
        data.truncate(skip + size);
        data.drain(..skip);
        Ok(data)
    }
}

fn text_voxels(text: &str, count: u64) -> Result<Vec<u8>> {
    let size = 8 * VOXELS.check_claim(count, 1, text.len())?;
    let mut bytes = memory::with_capacity(size)?;
    for line in text::lines(text) {
        for word in line.words() {
            let value = text::number(word).map_err(|error| line.blame(error).at("the data"))?;
            if bytes.len() == size {
                return Err(Error::invalid(format!(
                    "the data is longer than the {count} voxels in the header"
                )));
            }
            bytes.extend(value.to_le_bytes());
        }
    }
    VOXELS.check_claim(count, 8, bytes.len()).map(|_| bytes)
}

/// The data files that a header's field stands for: one name, a pattern with its first number,
/// last number and step as in `slice%03d.raw 1 40 1`, or `LIST` and the lines that `follow`.
fn file_names<'a>(field: &str, follow: impl Iterator<Item = &'a str>) -> Result<Vec<String>> {
    /// More slices than any scanner makes.
    const MOST: usize = 100_000;
    let words: Vec<&str> = field.split_whitespace().collect();
    if words.first() == Some(&"LIST") {
        return Ok(follow.filter(|name| !name.is_empty()).map(str::to_owned).collect());
    }
    let pattern = |&pattern: &&'_ str| {
        let (before, rest) = pattern.split_once('%')?;
        let (width, after) = rest.split_once(['d', 'i'])?;
        let width =
            if width.is_empty() { 0 } else { width.trim_start_matches('.').parse::<u8>().ok()? };
        Some((before.to_owned(), usize::from(width), after.to_owned()))
    };
    let (Some((before, width, after)), [_, first, last, more @ ..]) =
        (words.first().and_then(pattern), &words[..])
    else {
        return Ok(vec![field.to_owned()]);
    };
    let (first, last) = (text::integer(first)?, text::integer(last)?);
    let step = more.first().map_or(Ok(1), |step| text::integer(step))?;
    let numbers = std::iter::successors(Some(first), |number| number.checked_add(step));
    let numbers = numbers.take_while(|number| (first.min(last)..=first.max(last)).contains(number));
    let names: Vec<_> =
        numbers.take(MOST + 1).map(|n| format!("{before}{n:0width$}{after}")).collect();
    if names.len() > MOST {
        return Err(Error::limit(format!("{} names over {MOST} files", quoted(field))));
    }
    Ok(names)
}

fn each<T>(value: &str, parse: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
    value.split_whitespace().map(parse).collect()
}

fn not_one_volume(sizes: &[impl std::fmt::Debug]) -> Error {
    Error::invalid(format!("the sizes are {sizes:?}, which is not one 3D volume"))
}

/// The lines of a header, each a field's name, a mark and its value.
struct Fields<'a> {
    lines: Vec<text::Line<'a>>,
    mark: char,
}

impl<'a> Fields<'a> {
    /// The place and value of the first field with one of `names`, which have no spaces.
    fn find(&self, names: &[&str]) -> Option<(usize, &'a str)> {
        self.lines.iter().enumerate().find_map(|(place, line)| {
            let (field, value) = line.text.split_once(self.mark)?;
            let field = field.replace([' ', '\t'], "");
            // In NRRD, `:=` marks a field of the user's.
            let found = names.iter().any(|name| field.eq_ignore_ascii_case(name));
            (found && !value.starts_with('=')).then(|| (place, value.trim()))
        })
    }

    fn get<T>(&self, names: &[&str], parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        let value =
            |(place, value): (usize, _)| parse(value).map_err(|e| self.lines[place].blame(e));
        self.find(names).map(value).transpose()
    }

    fn require<T>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        let missing = || Error::invalid(format!("the header has no \"{name}\" field"));
        self.get(&[name], parse)?.ok_or_else(missing)
    }

    /// `count` voxels, shared evenly among the files that the field `name` stands for.
    fn read_files(
        &self,
        name: &str,
        (storage, count): (Storage, u64),
        source: &mut Source,
        notes: &mut Notes,
    ) -> Result<Option<Vec<u8>>> {
        let after = self.find(&[name]).map_or(0, |(place, _)| place + 1);
        self.get(&[name], |field| {
            let names = file_names(field, self.lines[after..].iter().map(|line| line.text))?;
            if names.is_empty() || !count.is_multiple_of(names.len() as u64) {
                let files = counted(names.len(), "data file");
                return Err(Error::invalid(format!(
                    "{count} voxels cannot be shared among {files}"
                )));
            }
            let (mut all, each) = (Vec::new(), count / names.len() as u64);
            for (index, name) in names.iter().enumerate() {
                (source.progress)(index as f64 / names.len() as f64);
                let part = storage.voxels(source.read_beside(name)?, each, notes);
                let part = part.map_err(|error| error.at(quoted(name)))?;
                let more = part.len() * (names.len() - 1 - index);
                if index == 0 {
                    all = part
                } else {
                    all.extend(part)
                }
                memory::reserve(&mut all, more)?;
            }
            Ok(all)
        })
    }
}
