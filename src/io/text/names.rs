//! What the name of a column says that it holds, in the words of survey, GIS and analysis tools.

use crate::Units;

/// A quantity that a column may hold. Axes are counted from 0.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Meaning {
    /// A coordinate. Of two names for one axis, the lower rank is the surer.
    Axis {
        axis: usize,
        rank: u8,
        kind: AxisKind,
    },
    /// A component of some other vector, such as `sensor_x`.
    Component {
        axis: usize,
        of: String,
    },
    Normal(usize),
    /// A number that only tells the rows apart.
    Numbering,
    /// Something that is known to be no coordinate.
    Attribute,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum AxisKind {
    Plain,
    /// An easting, a northing or a height.
    Map,
    /// A longitude or a latitude.
    Degrees,
}

/// Words that add nothing to the name of an axis.
const FILLERS: &str = "coord coords coordinate coordinates koordinate pos position positions \
    point points pt p vertex vertices loc location world global local grid utm map proj geometry \
    geom cartesian xyz axis wgs gps";

/// The axis, rank, kind and spellings of each sort of coordinate.
const AXES: [(usize, u8, AxisKind, &str); 12] = [
    (0, 0, AxisKind::Plain, "x"),
    (1, 0, AxisKind::Plain, "y"),
    (2, 0, AxisKind::Plain, "z"),
    (0, 2, AxisKind::Map, "easting eastings east rechtswert rechts ostwert ost est este"),
    (1, 2, AxisKind::Map, "northing northings north hochwert hoch nordwert nord norte"),
    (2, 2, AxisKind::Map, "elevation elevations elev elv altitude alt höhe hoehe cota rl"),
    (0, 4, AxisKind::Map, "e"),
    (1, 4, AxisKind::Map, "n"),
    (2, 4, AxisKind::Map, "height heights ht hgt h el level"),
    (0, 6, AxisKind::Degrees, "longitude lon long lng"),
    (1, 6, AxisKind::Degrees, "latitude lat"),
    (2, 6, AxisKind::Map, "rastervalu dem dtm dsm band"),
];
/// Words that say which height is meant.
const DATUMS: &str = "ortho orthometric ellipsoid ellipsoidal ground reduced msl";
const NORMALS: &str = "n nor norm normal normals";
const NUMBERINGS: &str = "id ids no nr num number index idx fid oid objectid pointid pid ptid pnt \
    unnamed name station row col column punkt";
const ATTRIBUTES: &str = "intensity red green blue r g rgb rgba alpha color colour colors class \
    classification code desc description time timestamp date magnitude quality confidence \
    contour slice loop label structure";

fn lists(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

/// The words of a name in lower case: `PosX (mm)` is `pos`, `x` and `mm`.
fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut before = ' ';
    for c in name.chars() {
        let starts = !before.is_alphanumeric()
            || before.is_numeric() != c.is_numeric()
            || (before.is_lowercase() && c.is_uppercase());
        match words.last_mut() {
            _ if !c.is_alphanumeric() => {}
            Some(word) if !starts => word.extend(c.to_lowercase()),
            _ => words.push(c.to_lowercase().collect()),
        }
        before = c;
    }
    words.into_iter().flat_map(unglued).collect()
}

/// `xcoord`, `posx` and `nx` as two words each.
fn unglued(word: String) -> Vec<String> {
    let is_stem = |stem: &&str| lists(FILLERS, stem) || lists(NORMALS, stem);
    let split = |axis: &str| {
        let stem =
            word.strip_prefix(axis).filter(is_stem).or(word.strip_suffix(axis).filter(is_stem));
        Some(vec![stem?.to_owned(), axis.to_owned()])
    };
    ["x", "y", "z"].into_iter().find_map(split).unwrap_or_else(|| vec![word.clone()])
}

/// The unit that a name ends in, as `X (mm)` and `x_mm` do, or that is the whole of it.
pub(crate) fn units_in(name: &str) -> Option<Units> {
    let words = words(name);
    match &words[..] {
        [.., us, feet] if us == "us" && feet.parse().ok() == Some(Units::Feet) => {
            Some(Units::SurveyFeet)
        }
        _ => words.last()?.parse().ok(),
    }
}

pub(crate) fn meaning(name: &str) -> Meaning {
    // Brackets hold a unit or a remark, unless they hold a component's number.
    let remark = name.find(['(', '[']).filter(|&at| at > 0);
    let remark = remark.filter(|&at| !name[at + 1..].starts_with(['0', '1', '2']));
    let mut words = words(&name[..remark.unwrap_or(name.len())]);
    let is_unit = |word: &String| word.parse::<Units>().is_ok() || lists("us deg degrees dd", word);
    while words.len() > 1 && words.last().is_some_and(is_unit) {
        words.pop();
    }
    let all = words.len();
    let has_any = |list| words.iter().any(|word| lists(list, word));
    let core: Vec<&str> = words.iter().map(String::as_str).collect();
    let core: Vec<&str> =
        core.into_iter().filter(|w| !lists(FILLERS, w) && !lists(DATUMS, w)).collect();
    let component = |word: &str| {
        ["x", "y", "z", "0", "1", "2"].iter().position(|c| *c == word).map(|at| at % 3)
    };
    let is_number = |word: &&str| word.starts_with(char::is_numeric);
    let axis_named = |word: &str| {
        let &(axis, rank, kind, _) = AXES.iter().find(|entry| lists(entry.3, word))?;
        Some(Meaning::Axis { axis, rank: rank + u8::from(all > 1), kind })
    };
    let found = match core[..] {
        [] => Some(Meaning::Numbering).filter(|_| all == 0 || has_any("point pt p vertex")),
        // ParaView's `Points_0`.
        [word] if is_number(&word) => component(word)
            .filter(|_| all > 1)
            .map(|axis| Meaning::Axis { axis, rank: 1, kind: AxisKind::Plain }),
        [word] => axis_named(word),
        // `UTM32_E`.
        [a, b] if is_number(&a) => axis_named(b),
        [a, b] if lists(NORMALS, a) => component(b).map(Meaning::Normal),
        [a, b] if lists(NORMALS, b) => component(a).map(Meaning::Normal),
        // `Band1`.
        [a, b] if is_number(&b) && a.len() > 1 => axis_named(a),
        _ => None,
    };
    let of_vector = || {
        let at = core.iter().position(|word| lists("x y z", word))?;
        let of = [&core[..at], &core[at + 1..]].concat().join(" ");
        Some(Meaning::Component { axis: component(core[at])?, of })
    };
    found.or_else(of_vector).unwrap_or(match () {
        () if has_any(NUMBERINGS) => Meaning::Numbering,
        () if has_any(ATTRIBUTES) => Meaning::Attribute,
        () => Meaning::Unknown,
    })
}
