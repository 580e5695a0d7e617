//! What a coordinate reference system says of a map's units: as well-known text of either version
//! (ISO 19162), as an EPSG code, or as the keys of GeoTIFF, which LAS uses too.

use crate::Units;
use crate::io::text;

/// The part of a coordinate reference system that matters here. The default knows nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct Reference {
    pub plan: Option<Plan>,
    /// The unit of the heights, in metres.
    pub height: Option<f64>,
    pub mercator: Option<Mercator>,
}

/// What x and y are.
#[derive(Clone, Copy)]
pub(super) enum Plan {
    /// In a unit of so many metres.
    Lengths(f64),
    /// A longitude and a latitude, in a unit of so many degrees.
    Angles(f64),
}

/// The one common projection whose scale is far from 1.
#[derive(Clone, Copy)]
pub(super) struct Mercator {
    /// Whether latitudes are projected as if on a sphere, as web maps do.
    pub is_spherical: bool,
    /// The latitude, in degrees, at which the scale is `scale`.
    pub parallel: f64,
    pub scale: f64,
    pub false_northing: f64,
}

impl Reference {
    /// This, with what it does not know taken from `other`.
    pub fn or(self, other: Self) -> Self {
        let (plan, height) = (self.plan.or(other.plan), self.height.or(other.height));
        Self { plan, height, mercator: self.mercator.or(other.mercator) }
    }

    pub fn of_code(code: u16) -> Self {
        epsg_utils::epsg_to_wkt2(code.into()).map(Self::of_text).unwrap_or_default()
    }

    /// Whatever is not well-known text is passed over.
    pub fn of_text(text: &str) -> Self {
        let top = Node::parse(&mut &*text.to_uppercase(), 0);
        let projected = top.find(&["PROJCS", "PROJCRS", "PROJECTEDCRS", "LOCAL_CS", "ENGCRS"]);
        let plan = projected.or(top.find(&[
            "GEOGCS",
            "GEOGCRS",
            "GEOGRAPHICCRS",
            "GEODCRS",
            "GEODETICCRS",
        ]));
        let vertical = top.find(&["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"]);
        // A third axis of the plan's own system is a height too.
        let third = plan.filter(|plan| plan.children(&["AXIS"]).count() == 3);
        let height =
            vertical.and_then(|system| system.length(0).or_else(|| length_named_in(system.name())));
        let is_cartesian =
            |plan: &Node| plan.children(&["CS"]).any(|axes| axes.name() == "CARTESIAN");
        let own = Self {
            plan: plan.and_then(|plan| match projected.is_some() || is_cartesian(plan) {
                true => plan.length(0).map(Plan::Lengths),
                false => Some(Plan::Angles(
                    plan.unit(0).and_then(|unit| unit.number(1)).map_or(1.0, f64::to_degrees),
                )),
            }),
            height: height.or_else(|| third?.length(2)),
            mercator: projected.and_then(Node::mercator),
        };
        // The text of an EPSG code is whole, so this never goes round again.
        let code = |system: Option<&Node>, is_known: bool| {
            let id = system.filter(|_| !is_known)?.children(&["AUTHORITY", "ID"]).next()?;
            id.number(1).filter(|_| id.name() == "EPSG").map(|code| Self::of_code(code as u16))
        };
        let codes = [code(plan, own.plan.is_some()), code(vertical, own.height.is_some())];
        codes.into_iter().flatten().fold(own, Self::or)
    }
}

/// A GeoTIFF key directory, with the numbers and the text that its keys point into.
#[derive(Default)]
pub(super) struct GeoKeys {
    pub directory: Vec<u16>,
    pub numbers: Vec<f64>,
    pub text: String,
}

impl GeoKeys {
    /// A key's place, its count and its value or offset.
    fn entry(&self, key: u16) -> Option<[usize; 3]> {
        let found = self.directory.as_chunks::<4>().0.iter().skip(1).find(|entry| entry[0] == key);
        found.map(|&[_, rest @ ..]| rest.map(usize::from))
    }

    pub fn code(&self, key: u16) -> Option<u16> {
        self.entry(key).filter(|entry| entry[0] == 0).map(|entry| entry[2] as u16)
    }

    fn number(&self, key: u16) -> Option<f64> {
        self.numbers.get(self.entry(key)?[2]).copied()
    }

    fn citation(&self, key: u16) -> &str {
        let text = |[_, count, first]: [usize; 3]| {
            self.text.get(first..(first + count).min(self.text.len()))
        };
        self.entry(key).and_then(text).unwrap_or_default()
    }

    /// A unit that is stated comes first, then that of an EPSG code, then one that a name mentions.
    pub fn reference(&self) -> Reference {
        let [model, citation, geographic, angles] = [1024, 1026, 2048, 2054];
        let [projected, plan_citation, plan_unit, plan_metres, method] =
            [3072, 3073, 3076, 3077, 3075];
        let [vertical, vertical_citation, height_unit] = [4096, 4097, 4099];
        let system = |key| self.code(key).map(Reference::of_code).unwrap_or_default();
        let length = |key| self.code(key).and_then(length_of_code);
        // Esri's programs cite a whole well-known text. Others cite "plan + height".
        let cited = [plan_citation, citation].map(|key| Reference::of_text(self.citation(key)));
        let (plan_name, height_name) =
            self.citation(citation).split_once(" + ").unwrap_or((self.citation(citation), ""));
        let named = |key, other| length_named_in(self.citation(key)).or(length_named_in(other));

        let is_angular = self
            .code(model)
            .map_or(self.code(projected).is_none() && self.code(geographic).is_some(), |model| {
                model == 2
            });
        let (stated, coded, last) = if is_angular {
            let grads = self.code(angles).filter(|&unit| unit == 9105).map(|_| Plan::Angles(0.9));
            (grads, system(geographic), Some(Plan::Angles(1.0)))
        } else {
            let stated = length(plan_unit).or(self.number(plan_metres).filter(|&m| is_length(m)));
            (
                stated.map(Plan::Lengths),
                system(projected),
                named(plan_citation, plan_name).map(Plan::Lengths),
            )
        };
        let mercator = self.code(method).filter(|&method| method == 7).map(|_| {
            let [parallel, false_northing, scale] = [3078, 3083, 3092].map(|key| self.number(key));
            Mercator {
                is_spherical: is_web_mercator(&self.text.to_uppercase()),
                parallel: parallel.unwrap_or(0.0),
                scale: scale.unwrap_or(1.0),
                false_northing: false_northing.unwrap_or(0.0),
            }
        });
        let height = length(height_unit).or(system(vertical).height);
        let names =
            Reference { plan: last, height: named(vertical_citation, height_name), mercator };
        Reference { plan: stated, height, mercator: None }
            .or(coded)
            .or(cited[0])
            .or(cited[1])
            .or(names)
    }
}

/// The metres in an EPSG unit of length.
fn length_of_code(code: u16) -> Option<f64> {
    let units = match code {
        1025 => Units::Millimetres,
        1033 => Units::Centimetres,
        9001 => Units::Metres,
        9002 => Units::Feet,
        9003 => Units::SurveyFeet,
        9036 => Units::Kilometres,
        9096 => return Some(3.0 * Units::Feet.metres()),
        9014 => return Some(6.0 * Units::Feet.metres()),
        _ => return None,
    };
    Some(units.metres())
}

/// The metres in the unit that a name mentions, as "NAVD88 height (ftUS)" and "Foot_US" do.
pub(super) fn length_named_in(name: &str) -> Option<f64> {
    let name = name.to_lowercase();
    let words = Vec::from_iter(name.split(|c: char| !c.is_alphabetic()));
    // "in" is more often a word than a unit.
    let units =
        words.iter().rev().filter(|&&word| word != "in").find_map(|word| word.parse().ok())?;
    let is_survey =
        units == Units::Feet && words.iter().any(|word| ["us", "survey"].contains(word));
    Some(if is_survey { Units::SurveyFeet } else { units }.metres())
}

fn is_length(metres: f64) -> bool {
    (1e-9..1e6).contains(&metres)
}

fn is_web_mercator(name: &str) -> bool {
    ["PSEUDO", "AUXILIARY", "WEB", "POPULAR", "GOOGLE"].iter().any(|word| name.contains(word))
}

/// Such as `UNIT["FOOT",0.3048,AUTHORITY[..]]`: a keyword, values, and more nodes.
#[derive(Default)]
struct Node {
    keyword: String,
    values: Vec<String>,
    nodes: Vec<Node>,
}

impl Node {
    /// Takes what lies before the next closing bracket off `text`.
    fn parse(text: &mut &str, depth: usize) -> Self {
        const DEEPEST: usize = 16;
        let mut node = Self::default();
        while !text.is_empty() && depth < DEEPEST {
            let mut is_quoted = false;
            let end = text.find(|c: char| {
                is_quoted ^= c == '"';
                !is_quoted && "[],".contains(c)
            });
            let (word, rest) = text.split_at(end.unwrap_or(text.len()));
            let word = word.trim();
            *text = rest.get(1..).unwrap_or_default();
            if rest.starts_with('[') {
                let keyword = word.rsplit([' ', '=', '\n']).next().unwrap_or(word).to_owned();
                node.nodes.push(Self { keyword, ..Self::parse(text, depth + 1) });
            } else if !word.is_empty() {
                node.values.push(word.trim_matches('"').to_owned());
            }
            if rest.starts_with(']') {
                break;
            }
        }
        node
    }

    fn name(&self) -> &str {
        self.values.first().map_or("", String::as_str)
    }

    fn number(&self, place: usize) -> Option<f64> {
        text::number(self.values.get(place)?).ok()
    }

    fn children(&self, keywords: &[&str]) -> impl Iterator<Item = &Self> {
        self.nodes.iter().filter(move |node| keywords.contains(&node.keyword.as_str()))
    }

    /// The first node at any depth with one of `keywords`.
    fn find(&self, keywords: &[&str]) -> Option<&Self> {
        let within = || self.nodes.iter().find_map(|node| node.find(keywords));
        self.nodes.iter().find(|node| keywords.contains(&node.keyword.as_str())).or_else(within)
    }

    /// The unit of one of a system's axes, or of them all.
    fn unit(&self, axis: usize) -> Option<&Self> {
        const UNITS: &[&str] = &["UNIT", "LENGTHUNIT", "ANGLEUNIT"];
        let own = self.children(&["AXIS"]).nth(axis).and_then(|axis| axis.children(UNITS).next());
        own.or(self.children(UNITS).last())
    }

    /// Some writers give every unit the length 1, and only its name is right.
    fn length(&self, axis: usize) -> Option<f64> {
        let unit = self.unit(axis)?;
        let stated = unit.number(1).filter(|&metres| is_length(metres));
        stated.filter(|&metres| metres != 1.0).or(length_named_in(unit.name())).or(stated)
    }

    fn mercator(&self) -> Option<Mercator> {
        let method = self.find(&["PROJECTION", "METHOD"])?.name();
        let conversion = self.children(&["CONVERSION"]).next().unwrap_or(self);
        let parameter = |name: &str| {
            let mut all = conversion.children(&["PARAMETER"]);
            all.find(|parameter| parameter.name().replace('_', " ").contains(name))?.number(1)
        };
        (method.starts_with("MERCATOR") || method.contains("PSEUDO") && method.contains("MERCATOR"))
            .then(|| Mercator {
                is_spherical: is_web_mercator(method) || is_web_mercator(self.name()),
                parallel: parameter("STANDARD PARALLEL").unwrap_or(0.0),
                scale: parameter("SCALE FACTOR").unwrap_or(1.0),
                false_northing: parameter("FALSE NORTHING").unwrap_or(0.0),
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_epsg_system_has_a_unit() {
        let defined = (0..=u16::MAX).filter(|&code| epsg_utils::epsg_to_wkt2(code.into()).is_ok());
        let systems = Vec::from_iter(defined.map(|code| (code, Reference::of_code(code))));
        assert!(systems.len() > 7000);
        for (code, Reference { plan, height, .. }) in systems {
            assert!(plan.is_some() || height.is_some(), "{code}");
        }
    }
}
