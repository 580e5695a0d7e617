//! The polylines of an OBJ file, as contours.

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::scan::position_key;

/// Joins polylines whose ends meet: many exporters write one statement for each segment.
pub(super) fn chain(mut pieces: Vec<Vec<u32>>, vertices: &[DVec3]) -> Vec<Vec<u32>> {
    let place = |index: u32| position_key(vertices[index as usize]);
    let ends = |piece: &[u32]| [place(piece[0]), place(piece[piece.len() - 1])];
    let is_closed = |piece: &[u32]| ends(piece)[0] == ends(piece)[1];
    let mut ending_at: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for (index, piece) in pieces.iter().enumerate().filter(|(_, piece)| !is_closed(piece)) {
        ends(piece).into_iter().for_each(|end| ending_at.entry(end).or_default().push(index));
    }
    for index in 0..pieces.len() {
        let mut chain = std::mem::take(&mut pieces[index]);
        for _each_end in 0..2 {
            while !chain.is_empty() && !is_closed(&chain) {
                let end = ends(&chain)[1];
                let Some(next) = ending_at.get_mut(&end).and_then(Vec::pop) else { break };
                let mut piece = std::mem::take(&mut pieces[next]);
                if piece.first().is_some_and(|&first| place(first) != end) {
                    piece.reverse();
                }
                chain.extend(piece.into_iter().skip(1));
            }
            chain.reverse();
        }
        pieces[index] = chain;
    }
    pieces.retain(|piece| !piece.is_empty());
    pieces
}
