//! Changing shape parameters and bases without opening a seam.

mod links;

use std::mem::discriminant;

use glam::DVec3;

use super::Design;
use super::setting::Setting;
use super::sweep::{Profile, swept_shape};
use crate::Result;
use crate::basis::Basis;
use crate::curve::{Curve, Scheme};
use crate::surface::{Domain, Shape};
pub(super) use links::Links;

/// New values for shape parameters. Each applies to the bases that have it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ShapeChange {
    /// m along u and along v, in the cubic and quadratic bases. Curves take the first.
    pub m: Option<[f64; 2]>,
    /// λ, in the rational and triangle bases.
    pub lambda: Option<f64>,
    /// μ, in the rational and triangle bases.
    pub mu: Option<f64>,
    /// γ, in the triangle basis.
    pub gamma: Option<f64>,
}

/// One of the values of a [`ShapeChange`].
#[derive(Clone, Copy, PartialEq)]
enum Field {
    MAlongU,
    MAlongV,
    Lambda,
    Mu,
    Gamma,
    None,
}

impl Field {
    /// The one that sets each of `shape`'s parameters.
    #[inline]
    fn of(shape: Shape) -> [Self; 4] {
        match shape {
            Shape::Cubic(_) | Shape::Quadratic(_) => {
                [Self::MAlongU, Self::MAlongV, Self::None, Self::None]
            }
            Shape::Rational(_) => [Self::Lambda, Self::Mu, Self::Lambda, Self::Mu],
            Shape::Triangle(_) => [Self::Lambda, Self::Mu, Self::Gamma, Self::None],
            Shape::Bezier => [Self::None; 4],
        }
    }
}

impl ShapeChange {
    /// Sets m in both directions.
    pub fn m(m: f64) -> Self {
        Self { m: Some([m; 2]), ..Self::default() }
    }

    /// The new value of each of `shape`'s parameters, if it has one.
    #[inline(always)]
    fn values(&self, shape: Shape) -> [Option<f64>; 4] {
        self.values_of(Field::of(shape))
    }

    #[inline(always)]
    fn values_of(&self, [a, b, c, d]: [Field; 4]) -> [Option<f64>; 4] {
        let Self { m, lambda, mu, gamma } = *self;
        let all = [m.map(|m| m[0]), m.map(|m| m[1]), lambda, mu, gamma, None];
        [all[a as usize], all[b as usize], all[c as usize], all[d as usize]]
    }

    #[inline]
    pub(super) fn applied(&self, shape: Shape) -> Shape {
        with_values(shape, self.values(shape))
    }

    /// A cage has λ = μ, so either sets both.
    pub(super) fn applied_to_cage(&self, shape: Shape) -> Shape {
        Self { lambda: self.lambda.or(self.mu), mu: self.mu.or(self.lambda), ..*self }
            .applied(shape)
    }

    pub(super) fn of_cage(&self, design: &Design, index: usize) -> Option<Setting> {
        let old = design.cages[index].shape;
        let new = self.applied_to_cage(old);
        (new != old).then_some(Setting::CageShape(index, new))
    }

    pub(super) fn of_curve(&self, design: &Design, index: usize) -> Result<Option<Setting>> {
        let (curve, m) = (&design.curves[index], self.m.map(|m| m[0]));
        let changed = |&basis: &Basis| match basis {
            Basis::Cubic(old) => Basis::Cubic(m.unwrap_or(old)),
            Basis::Quadratic(old) => Basis::Quadratic(m.unwrap_or(old)),
            Basis::Rational(lambda, mu) => {
                Basis::Rational(self.lambda.unwrap_or(lambda), self.mu.unwrap_or(mu))
            }
            Basis::Bezier => basis,
        };
        let scheme = match curve.scheme() {
            Scheme::Chain(bases) => Scheme::Chain(bases.iter().map(changed).collect()),
            Scheme::Graph(bases) => Scheme::Graph(bases.iter().map(changed).collect()),
            Scheme::Spline(old) => Scheme::Spline(m.unwrap_or(*old)),
            other => other.clone(),
        };
        if scheme == *curve.scheme() {
            return Ok(None);
        }
        let curve = remade(curve, scheme, curve.points().to_vec())
            .map_err(|error| error.at_item("curve", index))?;
        Ok(Some(Setting::Curve(index, Box::new(curve))))
    }

    /// The plain patches that change, with their shapes. `links` is called only if seams can hold a
    /// parameter back.
    pub(super) fn of_patches<'a>(
        &self,
        design: &Design,
        links: impl FnOnce() -> Result<&'a Links>,
    ) -> Result<Vec<(usize, Shape)>> {
        if !self.is_uniform_on(design) {
            return Ok(links()?.spread(self, &design.patches, 0..design.patches.len()));
        }
        let mut shapes = Vec::with_capacity(design.patches.len());
        for (index, patch) in design.patches.iter().enumerate() {
            let shape = self.applied(patch.shape());
            if shape != patch.shape() {
                shapes.push((index, shape));
            }
        }
        Ok(shapes)
    }

    pub(super) fn of_curves(&self, design: &Design) -> Result<Vec<Setting>> {
        (0..design.curves.len()).filter_map(|k| self.of_curve(design, k).transpose()).collect()
    }

    /// The change to everything. `links` is as for [`ShapeChange::of_patches`].
    pub(super) fn of_all<'a>(
        &self,
        design: &Design,
        links: impl FnOnce() -> Result<&'a Links>,
    ) -> Result<Vec<Setting>> {
        let mut settings = Setting::of_patches(self.of_patches(design, links)?);
        settings.extend((0..design.cages.len()).filter_map(|cage| self.of_cage(design, cage)));
        settings.extend(self.of_curves(design)?);
        Ok(settings)
    }

    /// The parameters that `design` did not take everywhere when it was reshaped, with why.
    pub(crate) fn unmet_in(&self, design: &Design) -> impl Iterator<Item = (&str, &str)> {
        let none = Self::default();
        let singles = [
            ("m", Self { m: self.m, ..none }),
            ("lambda", Self { lambda: self.lambda, ..none }),
            ("mu", Self { mu: self.mu, ..none }),
            ("gamma", Self { gamma: self.gamma, ..none }),
        ];
        singles.into_iter().filter(move |(_, single)| *single != none).filter_map(
            |(name, single)| {
                let plain = || design.patches.iter().map(|patch| patch.shape());
                let of_curves = design.curves.iter().filter(|curve| takes_changes(curve));
                let of_curves =
                    of_curves.flat_map(Curve::segments).filter_map(|s| s.basis().map(swept_shape));
                let mut all =
                    plain().chain(design.cages.iter().map(|cage| cage.shape)).chain(of_curves);
                if all.all(|shape| single.values(shape) == [None; 4]) {
                    Some((name, "changes nothing: no basis in the model has it"))
                } else if plain().any(|shape| single.applied(shape) != shape) {
                    Some((name, "is not set everywhere: that would open a seam or break a join"))
                } else {
                    None
                }
            },
        )
    }

    /// Whether every plain patch has the same basis, with one m for both directions.
    fn is_uniform_on(&self, design: &Design) -> bool {
        let all = |is: fn(Shape) -> bool| design.patches.iter().all(|patch| is(patch.shape()));
        design.patches.is_empty()
            || self.m.is_none_or(|[u, v]| u == v)
                && (all(|s| matches!(s, Shape::Cubic(_)))
                    || all(|s| matches!(s, Shape::Quadratic(_))))
    }
}

impl Design {
    /// Changes the shape parameters of every patch, cage and curve, and keeps closed seams closed.
    ///
    /// Parameters that a seam ties together get one value. Those along a seam between different
    /// bases, or at the ends of a smooth join of triangles, stay 0.
    ///
    /// # Errors
    ///
    /// If the plain patches or their joins are malformed, or a curve cannot take the value.
    pub fn reshape(&mut self, change: &ShapeChange) -> Result<()> {
        let mut links = None;
        let settings = change.of_all(self, || Links::kept_in(&mut links, self))?;
        settings.into_iter().for_each(|mut setting| setting.exchange(self));
        Ok(())
    }

    /// Gives `shape` to the quads, cages, chains and profiles that are in another basis.
    pub(crate) fn reinterpret(&mut self, shape: Shape) -> Result<()> {
        let Domain::Quad(basis, _) = shape.domain() else { return Ok(()) };
        let differs = |old: Shape| old.outline() == shape.outline() && old.kind() != shape.kind();
        for patch in self.patches.iter_mut().filter(|patch| differs(patch.shape())) {
            patch.set_shape(shape);
        }
        for cage in self.cages.iter_mut().filter(|cage| differs(cage.shape)) {
            cage.shape = shape;
        }
        for (index, curve) in self.curves.iter_mut().enumerate() {
            let is_profile = self.sweeps.iter().any(|sweep| sweep.curve() == index);
            let is_same = |old: Basis| discriminant(&old) == discriminant(&basis);
            let is_done =
                curve.segments().iter().all(|segment| segment.basis().is_some_and(is_same));
            if !is_done && (is_profile || matches!(curve.scheme(), Scheme::Chain(_))) {
                *curve = Profile::of(curve)
                    .and_then(|net| remade(curve, Scheme::Chain(vec![basis]), net.points))
                    .map_err(|error| error.at_item("curve", index))?;
            }
        }
        Ok(())
    }
}

/// The other schemes have parameters of their own, β and v.
fn takes_changes(curve: &Curve) -> bool {
    matches!(curve.scheme(), Scheme::Chain(_) | Scheme::Graph(_) | Scheme::Spline(_))
}

fn remade(curve: &Curve, scheme: Scheme, points: Vec<DVec3>) -> Result<Curve> {
    let new = Curve::new(scheme, points, curve.is_closed())?;
    Ok(match curve.name() {
        Some(name) => new.named(name),
        None => new,
    })
}

#[inline]
fn with_values(mut shape: Shape, values: [Option<f64>; 4]) -> Shape {
    let parameters: &mut [f64] = match &mut shape {
        Shape::Cubic(m) | Shape::Quadratic(m) => m,
        Shape::Rational(ends) => ends,
        Shape::Triangle(corners) => corners,
        Shape::Bezier => &mut [],
    };
    for (parameter, value) in parameters.iter_mut().zip(values) {
        *parameter = value.unwrap_or(*parameter);
    }
    shape
}
