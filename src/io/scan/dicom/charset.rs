//! Names in DICOM's character sets (PS3.3 C.12.1.1.2), with the escapes of ISO 2022 by which
//! Japanese, Korean and Chinese text changes set in the middle of a value. dicom-rs follows only
//! the first set that a file names.

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use encoding_rs::{EUC_JP, Encoding};

use super::data_set::DataSet;
use crate::io::text;

/// The sets for bytes above 127: each one's ISO-IR number, its escape, and an encoding that has it.
const UPPER_SETS: [(&str, &[u8], &str); 14] = [
    ("100", b"-A", "iso-8859-1"),
    ("101", b"-B", "iso-8859-2"),
    ("109", b"-C", "iso-8859-3"),
    ("110", b"-D", "iso-8859-4"),
    ("144", b"-L", "iso-8859-5"),
    ("127", b"-G", "iso-8859-6"),
    ("126", b"-F", "iso-8859-7"),
    ("138", b"-H", "iso-8859-8"),
    ("148", b"-M", "iso-8859-9"),
    ("203", b"-b", "iso-8859-15"),
    ("166", b"-T", "tis-620"),
    ("13", b")I", "shift_jis"),
    ("149", b"$)C", "euc-kr"),
    ("58", b"$)A", "gbk"),
];
/// The sets for lower bytes: each one's escape, and for kanji, what starts a character in EUC-JP.
const LOWER_SETS: [(&[u8], Option<&[u8]>); 4] =
    [(b"(B", None), (b"(J", None), (b"$B", Some(b"")), (b"$(D", Some(b"\x8F"))];

/// The text of `tag` in `set`, which is the file's `top` data set or an item in it.
pub(super) fn name(set: &DataSet, tag: Tag, top: &DataSet) -> String {
    let (bytes, declared) = (set.bytes(tag), &*top.text(tags::SPECIFIC_CHARACTER_SET));
    let by_number = |term: &str| {
        let number = term.trim().rsplit([' ', '_']).next()?;
        UPPER_SETS.iter().find(|set| set.0 == number).map(|set| set.2)
    };
    // Files that declare Latin-1 often hold UTF-8, which `in_set` tells apart.
    let first = declared.split('\\').find_map(by_number).filter(|&label| label != "iso-8859-1");
    let (mut upper, mut kanji) = (first.unwrap_or(declared), None);
    let mut runs = bytes.split(|&byte| byte == 0x1B);
    let mut name = in_set(runs.next().unwrap_or_default(), upper);
    for mut run in runs {
        if let Some(&(_, escape, label)) = UPPER_SETS.iter().find(|set| run.starts_with(set.1)) {
            (upper, run) = (label, &run[escape.len()..]);
        } else if let Some(&(escape, start)) = LOWER_SETS.iter().find(|set| run.starts_with(set.0))
        {
            (kanji, run) = (start, &run[escape.len()..]);
        } else {
            name.push('\u{1B}');
        }
        name += &match kanji {
            Some(start) => {
                let character = |&[a, b]: &[u8; 2]| [start, &[a | 0x80, b | 0x80]].concat();
                let euc: Vec<u8> = run.as_chunks().0.iter().flat_map(character).collect();
                EUC_JP.decode_without_bom_handling(&euc).0.into_owned()
            }
            None => in_set(run, upper),
        };
    }
    name
}

/// With no known set, as any other text: UTF-8, or else Latin-1.
fn in_set(bytes: &[u8], label: &str) -> String {
    match Encoding::for_label(label.as_bytes()) {
        Some(encoding) => encoding.decode_without_bom_handling(bytes).0.into_owned(),
        None => text::decode(bytes.to_vec()).unwrap_or_else(|_| bytes.escape_ascii().to_string()),
    }
}
