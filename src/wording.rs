//! Phrases that messages share.

/// Such as "1 patch" or "3 patches". The noun's last word takes the plural.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let ending = match count {
        1 => "",
        _ if noun.ends_with("ch") || noun.ends_with("sh") => "es",
        _ => "s",
    };
    format!("{count} {noun}{ending}")
}

/// The library's messages name its own options. Each is here with the program's flag for it.
const FLAGS: [(&str, &str); 11] = [
    ("`ReadOptions::labels`", "--label"),
    ("`ReadOptions::iso`", "--iso"),
    ("`ReadOptions::below`", "--below"),
    ("`ReadOptions::roi`", "--roi"),
    ("`ReadOptions::series`", "--series"),
    ("`ReadOptions::columns`", "--columns"),
    ("`ReadOptions::solid`", "--solid"),
    ("`ReadOptions::largest`", "--largest"),
    ("`Frame::units`", "--units"),
    ("`ShapeRange::Extended`", "--allow-out-of-range"),
    ("`Shape::Bezier`", "--basis bezier"),
];

/// A message of the library's, as the program says it.
pub(crate) fn with_flags(message: impl std::fmt::Display) -> String {
    FLAGS.iter().fold(message.to_string(), |text, (option, flag)| text.replace(option, flag))
}
