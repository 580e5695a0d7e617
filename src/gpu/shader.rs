//! WGSL put together from embedded pieces and from constants that Rust defines.

use std::fmt::Write;

use super::Gpu;
use crate::surface::{BasisKind, Correction, Flag};

/// The source of one shader module. WGSL allows its declarations in any order.
#[derive(Clone, Debug)]
pub(crate) struct Shader {
    label: &'static str,
    source: String,
}

/// A value that can be a WGSL constant.
pub(crate) trait Literal {
    fn wgsl(&self) -> String;
}

impl Literal for bool {
    fn wgsl(&self) -> String {
        self.to_string()
    }
}

impl Literal for u32 {
    fn wgsl(&self) -> String {
        format!("{self}u")
    }
}

impl Literal for f32 {
    fn wgsl(&self) -> String {
        format!("{self:e}f")
    }
}

impl Literal for glam::Vec3 {
    fn wgsl(&self) -> String {
        format!("vec3({}, {}, {})", self.x.wgsl(), self.y.wgsl(), self.z.wgsl())
    }
}

impl<T: Literal, const N: usize> Literal for [T; N] {
    fn wgsl(&self) -> String {
        format!("array({})", self.each_ref().map(T::wgsl).join(", "))
    }
}

impl Shader {
    pub fn new(label: &'static str) -> Self {
        Self { label, source: String::new() }
    }

    /// Adds WGSL text, usually from `include_str!`.
    pub fn piece(mut self, wgsl: &str) -> Self {
        self.source.push_str(wgsl);
        self.source.push('\n');
        self
    }

    /// Adds `const NAME = value;`.
    pub fn constant(mut self, name: &str, value: impl Literal) -> Self {
        // Writing to a string cannot fail.
        let _ = writeln!(self.source, "const {name} = {};", value.wgsl());
        self
    }

    pub fn compile(&self, gpu: &Gpu) -> wgpu::ShaderModule {
        gpu.device().create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some(self.label),
            source: wgpu::ShaderSource::Wgsl(self.source.as_str().into()),
        })
    }

    /// Panics with naga's report unless this is valid on every adapter, and translates to the
    /// language of each back end. Needs no adapter itself.
    #[cfg(test)]
    #[track_caller]
    pub fn assert_valid(&self) -> naga::Module {
        use naga::valid::{Capabilities, ValidationFlags, Validator};
        let Self { label, source } = self;
        let module = naga::front::wgsl::parse_str(source)
            .unwrap_or_else(|error| panic!("{label}: {}", error.emit_to_string(source)));
        let info = Validator::new(ValidationFlags::all(), Capabilities::default())
            .validate(&module)
            .unwrap_or_else(|error| panic!("{label}: {}", error.emit_to_string(source)));
        translate(&module, &info).unwrap_or_else(|error| panic!("{label}: {error}"));
        module
    }
}

/// Writes `module` as SPIR-V, MSL and HLSL, in versions that old systems have.
#[cfg(test)]
fn translate(
    module: &naga::Module,
    info: &naga::valid::ModuleInfo,
) -> Result<(), Box<dyn std::error::Error>> {
    use naga::back::{hlsl, msl, spv};
    spv::write_vec(module, info, &Default::default(), None)?;

    let options = msl::Options { lang_version: (2, 1), ..Default::default() };
    let (_, metal) = msl::write_string(module, info, &options, &Default::default())?;
    metal.entry_point_names.into_iter().try_for_each(|name| name.map(drop))?;

    let (options, pipeline) = Default::default();
    let direct3d =
        hlsl::Writer::new(String::new(), &options, &pipeline).write(module, info, None)?;
    Ok(direct3d.entry_point_names.into_iter().try_for_each(|name| name.map(drop))?)
}

impl Gpu {
    /// With no `layout`, it has the bindings that `entry_point` uses.
    pub(crate) fn compute_pipeline(
        &self,
        module: &wgpu::ShaderModule,
        entry_point: &str,
        layout: Option<&wgpu::PipelineLayout>,
    ) -> wgpu::ComputePipeline {
        self.device().create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(entry_point),
            layout,
            module,
            entry_point: Some(entry_point),
            compilation_options: Default::default(),
            cache: None,
        })
    }
}

impl Shader {
    /// Adds `shaders/basis.wgsl`, and the code of each kind of patch under its name in capitals.
    pub fn with_bases(self) -> Self {
        BasisKind::all()
            .fold(self, |shader, kind| shader.constant(&kind.name().to_uppercase(), kind as u32))
            .piece(include_str!("../../shaders/basis.wgsl"))
    }

    /// Adds `shaders/correction.wgsl` to a shader that has the bases and defines `record_texel`.
    pub fn with_corrections(self, has_tails: bool) -> Self {
        self.constant("POWERS", Correction::POWERS as u32)
            .constant("HAS_TAILS", has_tails)
            .piece(include_str!("../../shaders/correction.wgsl"))
    }

    /// Adds `shaders/blend.wgsl` to a shader that has the bases and defines `record_texel`.
    /// `has_edges` says whether any blend that it will meet [has them](crate::surface::Blend::has_edges).
    pub fn with_blends(self, has_edges: bool) -> Self {
        Flag::NAMED
            .into_iter()
            .fold(self, |shader, (name, flag)| shader.constant(name, flag as u32))
            .constant("BLENDS_HAVE_EDGES", has_edges)
            .piece(include_str!("../../shaders/blend.wgsl"))
    }
}
