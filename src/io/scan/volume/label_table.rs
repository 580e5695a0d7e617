//! The names and colours of labels in a NIfTI extension, as Connectome Workbench and
//! TotalSegmentator write them: `<Label Key="1" Red="0" Green="1" Blue="0">spleen</Label>`.

use std::collections::BTreeMap;

use crate::scan::Tag;
use crate::surface::colour::from_shares;

/// Whatever is not such a label is passed over.
pub(super) fn parse(extensions: &[u8]) -> BTreeMap<i64, Tag> {
    String::from_utf8_lossy(extensions).split("<Label ").skip(1).filter_map(label).collect()
}

fn label(element: &str) -> Option<(i64, Tag)> {
    let (attributes, content) = element.split_once("</Label>")?.0.split_once('>')?;
    let attribute = |name: &str| {
        let (_, value) = attributes.split_once(&format!("{name}="))?;
        value.split(['"', '\'']).nth(1)
    };
    let name = match content.trim().strip_prefix("<![CDATA[") {
        Some(literal) => literal.strip_suffix("]]>")?.to_owned(),
        None => ENTITIES.iter().fold(content.to_owned(), |text, (code, c)| text.replace(code, c)),
    };
    let share = |name| attribute(name)?.parse().ok();
    let colour = || Some(from_shares([share("Red")?, share("Green")?, share("Blue")?]));
    Some((attribute("Key")?.parse().ok()?, Tag { name: name.trim().to_owned(), colour: colour() }))
}

const ENTITIES: [(&str, &str); 5] =
    [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
