//! Choosing some of a model's patches, and turning some of them over.

use std::borrow::Cow;

use glam::{DVec2, DVec3};

use super::{Contents, Model, Turn};

/// The patches that are kept, each with whether it is turned over. Empty for all, as they are.
#[derive(Clone, Default)]
pub(crate) struct Choice(pub Vec<(usize, bool)>);

impl Choice {
    pub fn of<'a>(&self, model: &'a Model) -> Cow<'a, Model> {
        match self.0[..] {
            [] => Cow::Borrowed(model),
            _ => Cow::Owned(model.select(self.0.iter().copied())),
        }
    }

    /// Which patch of `model` the chosen `patch` is, and how it is turned.
    #[inline]
    pub fn source(&self, model: &Model, patch: usize) -> (usize, Turn) {
        match self.0.get(patch) {
            Some(&(source, is_turned)) => (source, model.turn(source, is_turned)),
            None => (patch, Turn::None),
        }
    }

    /// As [`Model::normal`] of the chosen patches, with no copy of them.
    pub fn normal(&self, model: &Model, patch: usize, at: DVec2) -> DVec3 {
        let (source, turn) = self.source(model, patch);
        let normal = model.net(source).normal(turn.undo(at));
        if turn == Turn::None { normal } else { -normal }
    }

    /// Whether every patch is kept as it is.
    pub fn is_all(&self) -> bool {
        self.0.is_empty()
    }

    pub fn flipped(&self) -> usize {
        self.0.iter().filter(|&&(_, is_turned)| is_turned).count()
    }
}

impl Model {
    /// A model of the chosen patches, in their order, each turned over if it is marked.
    pub(crate) fn select(&self, chosen: impl IntoIterator<Item = (usize, bool)>) -> Self {
        let mut contents = Contents { points: self.points().to_vec(), ..Contents::default() };
        let mut turns = Vec::new();
        for (index, (source, is_turned)) in chosen.into_iter().enumerate() {
            let turn = self.turn(source, is_turned);
            turns.push((source, turn));
            contents.patches.push(self.patches()[source].turned(turn));
            contents.is_inside.push(self.is_inside(source));
            if let Some(correction) = self.correction(source) {
                contents.corrections.resize(index, None);
                contents.corrections.push(Some(correction.turned(turn)));
            }
            let Some(blended) = self.blended(source) else { continue };
            let (blend, vectors) = match is_turned {
                true => blended.mirrored(),
                false => (*blended.blend, blended.vectors.to_vec()),
            };
            let kept = contents.blends.keep(blend);
            contents.blends.push(index, kept);
            contents.vectors.extend(vectors);
        }
        Self::from_contents(Contents { attributes: self.attributes().select(&turns), ..contents })
    }

    /// How [`Model::select`] turns a patch over, if it `is_turned`.
    #[inline]
    fn turn(&self, patch: usize, is_turned: bool) -> Turn {
        match (is_turned, self.blends().of(patch)) {
            (false, _) => Turn::None,
            (true, None) => Turn::Exchanged,
            (true, Some(_)) => Turn::VReversed,
        }
    }
}
