use glam::{DVec2, DVec3};

use super::CageRule;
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
