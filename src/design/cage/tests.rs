use glam::{DVec2, DVec3};

use super::{Cage, CageRule};
use crate::io::model::example;
use crate::surface::Bounds;

/// The fit works with the weights and the stencils, and everything else with the vectors.
#[test]
fn weights_and_stencils_give_the_surface_that_is_evaluated() {
    let mut cage = example("cross").unwrap().cages.remove(0);
    (cage.blend, cage.corners) = (true, vec![0, 4]);
    cage.creases.push([28, 29]);
    let rule = CageRule::new(&cage).unwrap();
    let model = rule.model(&cage.vertices);
    let mut blended = 0;
    for quad in 0..rule.quad_count() {
        let mut terms: Vec<_> = rule.controls(quad).map(|k| model.points()[k as usize]).into();
        terms.resize(16 + rule.vectors_of(quad).len(), DVec3::ZERO);
        rule.vector_stencils(quad, |vector, control, weight| {
            rule.stencil(control, |vertex, share| {
                terms[16 + vector] += weight * share * cage.vertices[vertex as usize];
            });
        });
        let (net, Some(blend)) = (model.net(quad), rule.blend(quad)) else { continue };
        blended += 1;
        for at in [DVec2::ZERO, DVec2::new(0.2, 0.7), DVec2::new(1.0, 0.4)] {
            let mut sums = [DVec3::ZERO; 6];
            blend.weights(cage.shape, at, |term, weights| {
                sums.iter_mut().zip(weights).for_each(|(sum, w)| *sum += w * terms[term]);
            });
            let s = net.sample(at);
            let expected = [s.position, s.du, s.dv, s.duu, s.duv, s.dvv];
            assert!(sums.iter().zip(expected).all(|(a, b)| a.distance(b) < 1e-10), "quad {quad}");
        }
        let samples = net.shape.outline().grid(10).map(|at| net.position(at));
        let (Bounds { min, max }, found) = (net.bounds(), Bounds::of(samples));
        assert!(Bounds { min: min - 1e-12, max: max + 1e-12 }.contains(found), "quad {quad}");
    }
    assert!(2 * blended > rule.quad_count(), "{blended}");
}

/// Enough quads, edges, fans and slices for several shares of each.
#[test]
fn whole_passes_give_what_the_stencils_say() {
    let piece = example("cross").unwrap().cages.remove(0);
    let (count, mut vertices, mut quads) = (piece.vertices.len() as u32, vec![], vec![]);
    for copy in 0..5000_u32.div_ceil(piece.quads().len() as u32) {
        let place = |v: &DVec3| *v + 0.1 * (*v + f64::from(copy)).map(f64::sin);
        vertices.extend(piece.vertices.iter().map(place));
        quads.extend(piece.quads().iter().map(|quad| quad.map(|v| v + copy * count)));
    }
    let mut cage = Cage::new(vertices, quads, piece.shape);
    (cage.creases, cage.corners) = (vec![[28, 29]], vec![0, 4]);
    for blend in [false, true] {
        cage.blend = blend;
        let rule = CageRule::new(&cage).unwrap();
        let controls = rule.positions(&cage.vertices);
        assert!((0..).zip(&controls).all(|(k, &at)| at == rule.position(k, &cage.vertices)));
        let mut vectors = rule.vectors(&controls);
        assert!(!blend || vectors.len() > 20_000, "{}", vectors.len());
        for quad in 0..rule.quad_count() {
            let own = &mut vectors[rule.vectors_of(quad)];
            rule.vector_stencils(quad, |n, k, weight| own[n] -= weight * controls[k as usize]);
            assert!(own.iter().all(|rest| rest.length() < 1e-10), "quad {quad}");
        }
    }
}
