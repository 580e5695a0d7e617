//! Products, and an assembly of them: what a CAD program lists by name and shows in colour.

use std::io::{Result, Write};

use super::syntax::{Entities, Id, Real, Text, list};

/// What every product of a file refers to.
pub(super) struct Catalogue {
    context: Id,
    stage: Id,
    /// The origin and the axes, at which every part of an assembly lies.
    pub placement: Id,
}

/// A product's definition, and the representation of its shape.
#[derive(Clone, Copy)]
pub(super) struct Product {
    definition: Id,
    representation: Id,
}

impl Catalogue {
    pub fn new(file: &mut Entities<impl Write>) -> Result<Self> {
        let application = file
            .add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')")?;
        file.add(format_args!("APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})"))?;
        let context = file.add(format_args!("PRODUCT_CONTEXT('',{application},'mechanical')"))?;
        let stage = file.add(format_args!(
            "PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')"
        ))?;
        let origin = file.add("CARTESIAN_POINT('',(0.,0.,0.))")?;
        let (z, x) = (file.add("DIRECTION('',(0.,0.,1.))")?, file.add("DIRECTION('',(1.,0.,0.))")?);
        let placement = file.add(format_args!("AXIS2_PLACEMENT_3D('',{origin},{z},{x})"))?;
        Ok(Self { context, stage, placement })
    }

    pub fn product(
        &self,
        file: &mut Entities<impl Write>,
        [name, description]: [&str; 2],
        representation: Id,
    ) -> Result<Product> {
        let (Self { context, stage, .. }, name, description) =
            (self, Text(name), Text(description));
        let product = file.add(format_args!("PRODUCT({name},{name},{description},({context}))"))?;
        file.add(format_args!("PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))"))?;
        let version = file.add(format_args!("PRODUCT_DEFINITION_FORMATION('','',{product})"))?;
        let definition =
            file.add(format_args!("PRODUCT_DEFINITION('design','',{version},{stage})"))?;
        let shape = file.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',{definition})"))?;
        file.add(format_args!("SHAPE_DEFINITION_REPRESENTATION({shape},{representation})"))?;
        Ok(Product { definition, representation })
    }

    /// Makes `part` the nth of `assembly`, where it is.
    pub fn include(
        &self,
        file: &mut Entities<impl Write>,
        [assembly, part]: [Product; 2],
        nth: usize,
        name: &str,
    ) -> Result<()> {
        let (placement, name) = (self.placement, Text(name));
        let usage = file.add(format_args!(
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE('{nth}',{name},'',{},{},$)",
            assembly.definition, part.definition
        ))?;
        let shape = file.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',{usage})"))?;
        let unmoved =
            file.add(format_args!("ITEM_DEFINED_TRANSFORMATION('','',{placement},{placement})"))?;
        let relation = file.add(format_args!(
            "(REPRESENTATION_RELATIONSHIP('','',{},{})\n\
             REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({unmoved})SHAPE_REPRESENTATION_RELATIONSHIP())",
            part.representation, assembly.representation
        ))?;
        file.add(format_args!("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relation},{shape})"))
            .map(drop)
    }
}

/// Gives `bodies`, which lie in `space`, a colour.
pub(super) fn colour(
    file: &mut Entities<impl Write>,
    bodies: &[Id],
    colour: [u8; 3],
    space: Id,
) -> Result<()> {
    let [red, green, blue] = colour.map(|channel| Real(f64::from(channel) / 255.0));
    let mut style = file.add(format_args!("COLOUR_RGB('',{red},{green},{blue})"))?;
    for (before, after) in [
        ("FILL_AREA_STYLE_COLOUR('',", ")"),
        ("FILL_AREA_STYLE('',(", "))"),
        ("SURFACE_STYLE_FILL_AREA(", ")"),
        ("SURFACE_SIDE_STYLE('',(", "))"),
        ("SURFACE_STYLE_USAGE(.BOTH.,", ")"),
        ("PRESENTATION_STYLE_ASSIGNMENT((", "))"),
    ] {
        style = file.add(format_args!("{before}{style}{after}"))?;
    }
    let styled = |body| file.add(format_args!("STYLED_ITEM('color',({style}),{body})"));
    let items: Vec<Id> = bodies.iter().map(styled).collect::<Result<_>>()?;
    let items = list(&items);
    file.add(format_args!(
        "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',{items},{space})"
    ))
    .map(drop)
}
