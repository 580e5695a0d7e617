//! Estimates a scan's noise, and takes it off.
//!
//! *Noise* is whatever the scan cannot resolve. It is given as the rms of independent errors at the
//! vertices that would hide as much. In the mesh's [bands](crate::mesh::Umbrella), measured that
//! way, such errors are the same in every band; voxel steps and the grain of a CT rise and then
//! level off; and a shape rises three times or more from each band to the next. So the noise is the
//! height at which the bands are level.
//!
//! Each band is then shrunk by Wiener's rule, place by place: by the noise's share of the energy
//! there. A flat part loses even long waves, while a rim, a pimple or a sharp edge stays.

use glam::{DVec3, Vec2, Vec3A};
use rustc_hash::FxHashMap;

use crate::mesh::{Manifold, NONE, Umbrella, white_noise};
use crate::scan::median;
use crate::surface::Bounds;
use crate::util::groups::Groups;

/// The median of |x| for a normal x with an rms of 1.
const MEDIAN_OF_NORMAL: f32 = 0.6745;

/// The least by which a shape grows from band to band. Scans with no noise give 3 to 4.5.
const SHAPE_GROWTH: f32 = 3.0;

/// A band is noise if the next is less than the first of these times as high, and is not if that
/// is more than the second. The grain of a CT gives 2, and the hair of a scanned head 3.
const LEVEL_GROWTH: [f32; 2] = [2.1, 2.6];

/// Only the first bands, with waves of up to ten edges, can show the noise.
const NOISY_BANDS: usize = 4;

/// An edge that is longer than the first share of its piece's diagonal starts to count as modelled,
/// and one longer than the second is: its facet is the shape itself.
const MODELLED: [f32; 2] = [0.03, 0.06];

/// The same for the longest edge over the root of a vertex's area. A scanner's facets give 1.3 to
/// 2.2; a modeller draws a tube or a fillet with slender ones.
const SLENDER: [f32; 2] = [2.7, 3.5];

/// The vertices of a region that has one level of noise: enough to outvote a sharp edge.
const REGION: usize = 400;

/// The noise at one vertex.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::fit) struct Noise {
    /// The rms error of its position.
    pub scatter: f32,
    /// The usual depth of the facets round it, below the surface that they stand for.
    pub sag: f32,
    /// The usual distance between vertices there.
    pub spacing: f32,
    /// 1 where the facets stand for a curved surface, down to 0 where they are meant, or flat.
    pub curved: f32,
    /// The most that a facet may be lifted there.
    pub deepest: f32,
}

impl Noise {
    pub fn total(self) -> f64 {
        self.scatter.hypot(self.sag).into()
    }
}

pub(in crate::fit) struct Denoised {
    pub points: Vec<DVec3>,
    pub noise: Vec<Noise>,
}

/// One band along the normals.
struct Band {
    heights: Vec<f32>,
    /// The usual height, as the rms of the independent errors that would give it.
    level: f32,
}

/// The mesh must be compact. `stated` takes the place of the estimate, and no vertex moves further
/// than `furthest`.
pub(super) fn denoise(mesh: &Manifold, stated: Option<f64>, furthest: f64) -> Denoised {
    /// Bands that are this many times the noise have none worth removing.
    const CLEAR: f32 = 4.0;
    /// The longest waves removed are 60 edges, or 30 unless the noise is stated.
    const MOST_BANDS: [usize; 2] = [7, 9];
    let umbrella = Umbrella::new(mesh);
    let (offsets, scanned) = (umbrella.offsets(), scanned_shares(&umbrella, mesh));
    let stated = stated.map(|noise| noise as f32);
    let voters =
        Vec::from_iter((0..scanned.len()).filter(|&v| scanned[v] > 0.0 || stated.is_some()));
    let stride = (voters.len() / 20_000) | 1;
    let usual = |of: &dyn Fn(usize) -> f32| middle(voters.iter().step_by(stride).map(|&v| of(v)));
    let spacing = usual(&|v| mesh.vertex_area(v as u32).sqrt() as f32);

    let mut details = umbrella.details(&offsets);
    let [first, second] = [(); 2].map(|()| details.next().expect("the bands never end"));
    let normals = umbrella.normals(&second);
    let band = |number: usize, heights: Vec<f32>| {
        let level = usual(&|v| heights[v]) / MEDIAN_OF_NORMAL / white_noise(number);
        Band { heights, level }
    };
    let mut bands = vec![
        band(0, umbrella.map(|v| first[v].dot(normals[v]))),
        band(1, umbrella.map(|v| (second[v] - first[v]).dot(normals[v]))),
    ];
    drop(first);
    let mut last = second.clone();
    let mut typical = stated.unwrap_or(0.0);
    while bands.len() < MOST_BANDS[usize::from(stated.is_some())] {
        let top = bands[bands.len() - 1].level;
        let could_be_noise = bands.len() <= NOISY_BANDS && top < highest_noise(&bands, spacing);
        if top > CLEAR * typical && (stated.is_some() || !could_be_noise) || top == 0.0 {
            break;
        }
        let (facing, detail) = (umbrella.normals(&last), details.next().expect("as above"));
        bands.push(band(bands.len(), umbrella.map(|v| (detail[v] - last[v]).dot(facing[v]))));
        typical = stated.unwrap_or_else(|| level_noise(&bands, spacing));
        last = detail;
    }
    drop((last, details));

    let bulges = umbrella.map(|v| offsets[v].dot(normals[v]));
    let mut noise = local_noise(&umbrella, mesh, &offsets, &bulges, &bands, typical);
    for (noise, share) in noise.iter_mut().zip(scanned) {
        /// In spacings: facets with less sag are those of a flat face, or of a radius of 600.
        const FLAT: f32 = 2e-4;
        /// In units of the usual sag. A deeper facet is at an edge of the shape.
        const DEEPEST: f32 = 32.0;
        let sag = stated.map_or(share * noise.sag, |stated| noise.sag.min(stated));
        *noise = Noise {
            scatter: stated.unwrap_or(share * noise.scatter),
            sag,
            curved: share * (noise.sag / (FLAT * noise.spacing)).min(1.0),
            deepest: (DEEPEST * sag).min(furthest as f32 / 2.0),
            ..*noise
        };
    }
    // Coloured noise is weaker in the first bands than its level says.
    let strength =
        |band: &Band| if stated.is_some() { 1.0 } else { (band.level / typical).min(1.0) };
    let (mut heights, mut slides) = (vec![0.0; noise.len()], Vec::new());
    for (number, band) in bands.iter().enumerate() {
        let rms = white_noise(number) * strength(band);
        let shares =
            noise_shares(&umbrella, number, [&band.heights, &bulges], |v| rms * noise[v].scatter);
        heights = umbrella.map(|v| heights[v] + shares[v] * band.heights[v]);
        if number == 0 {
            slides = umbrella.map(|v| shares[v] * second[v].reject_from_normalized(normals[v]));
        }
    }
    let point = |v: usize| {
        /// In units of the noise. Sliding evens out slivers; any more could turn a triangle over.
        const FURTHEST_SLIDE: f32 = 3.0;
        let room =
            if mesh.is_on_boundary(v as u32) { 0.0 } else { FURTHEST_SLIDE * noise[v].scatter };
        let by = heights[v] * normals[v] + slides[v].clamp_length_max(room);
        mesh.points[v] - by.as_dvec3().clamp_length_max(furthest)
    };
    Denoised { points: umbrella.map(point), noise }
}

/// The median size.
fn middle(values: impl Iterator<Item = f32>) -> f32 {
    median(values.map(|value| value.abs().into())) as f32
}

/// From 1 at or below the first of `ends` to 0 at or above the second.
fn fading(value: f32, [full, none]: [f32; 2]) -> f32 {
    if value < none { ((none - value) / (none - full)).min(1.0) } else { 0.0 }
}

/// Bands also level off where their waves are as long as the object. Those are far higher than a
/// step of one voxel, which gives 0.3 of the spacing.
fn highest_noise(bands: &[Band], spacing: f32) -> f32 {
    (0.45 * spacing).max(2.0 * bands[0].level.min(bands[1].level))
}

/// The height at which the bands are level, less what the shape adds there.
fn level_noise(bands: &[Band], spacing: f32) -> f32 {
    /// The share of the first band that is noise, even if the next ones show nothing but shape.
    const LEAST: f32 = 0.5;
    let levels = Vec::from_iter(bands.iter().map(|band| band.level));
    let without_shape =
        |at: usize| (levels[at].powi(2) - (levels[at + 1] / SHAPE_GROWTH).powi(2)).max(0.0).sqrt();
    let is_low = |&at: &usize| levels[at] < highest_noise(bands, spacing);
    let level = |at: usize| without_shape(at) * fading(levels[at + 1] / levels[at], LEVEL_GROWTH);
    let later = (1..NOISY_BANDS.min(levels.len() - 1)).take_while(is_low).map(level);
    later.fold(without_shape(0).max(LEAST * levels[0]), f32::max)
}

/// For each vertex, 1 if its facets are small and round enough to be a scanner's, down to 0 if not.
fn scanned_shares(umbrella: &Umbrella, mesh: &Manifold) -> Vec<f32> {
    let (pieces, mut longest) = (mesh.pieces(), vec![0f64; mesh.points.len()]);
    let mut bounds = FxHashMap::default();
    for (run, points) in pieces.iter().zip(&mesh.points) {
        let bounds = bounds.entry(run).or_insert(Bounds::EMPTY);
        *bounds = bounds.union(Bounds::of([*points]));
    }
    for edge in mesh.edges() {
        let length = mesh.vector(edge).length();
        mesh.ends(edge).iter().for_each(|&v| longest[v as usize] = length.max(longest[v as usize]));
    }
    let slenderness = |v: usize| (longest[v] / mesh.vertex_area(v as u32).sqrt()).min(10.0) as f32;
    let slenderness = umbrella.blur(umbrella.map(slenderness), 4);
    umbrella.map(|v| {
        let size = longest[v] / bounds[&pieces[v]].diagonal();
        fading(size as f32, MODELLED) * fading(slenderness[v], SLENDER)
    })
}

/// The noise at each vertex, from the first band in its region against the `typical` noise.
fn local_noise(
    umbrella: &Umbrella,
    mesh: &Manifold,
    offsets: &[Vec3A],
    bulges: &[f32],
    bands: &[Band],
    typical: f32,
) -> Vec<Noise> {
    /// The rms of `changes` for independent errors of 1.
    const WHITE_CHANGE: f32 = 1.3;
    /// Where the first band is higher than usual, the shape may be why. So the later bands' noise is
    /// taken to be at most this many times the typical.
    const MOST_COLOURED: f32 = 1.5;
    // A band rings for some edges round a sharp edge; this is exactly zero on the flat beside it.
    let changes = umbrella.map(|v| bulges[v] - umbrella.mean(v, |other| bulges[other]));
    let facing = umbrella.normals(&vec![Vec3A::ZERO; bulges.len()]);
    let (region_of, count) = regions(mesh);
    let members = Groups::new(count, region_of.iter().map(|&region| region as usize).zip(0..));
    let of_region = |region: usize| {
        let of = |value: &dyn Fn(usize) -> f32| {
            middle(members.of(region).iter().map(|&vertex: &u32| value(vertex as usize)))
        };
        let in_band = of(&|v| bands[0].heights[v]) / white_noise(0);
        let level = in_band.min(of(&|v| changes[v]) / WHITE_CHANGE) / MEDIAN_OF_NORMAL;
        let scaled = level * typical / bands[0].level.max(f32::MIN_POSITIVE);
        // A vertex stands four times as high over its neighbours as the surface does over an edge.
        let sag = of(&|v| offsets[v].dot(facing[v])) / 4.0;
        let area = members.of(region).iter().step_by(8).map(|&vertex| mesh.vertex_area(vertex));
        Vec3A::new(
            scaled.min(level.max(MOST_COLOURED * typical)),
            sag,
            median(area).max(1e-24).sqrt() as f32,
        )
    };
    let levels = Vec::from_iter((0..count).map(of_region));
    let blurred = umbrella.blur(umbrella.map(|v| levels[region_of[v] as usize]), 8);
    blurred
        .into_iter()
        .map(|level| Noise { scatter: level.x, sag: level.y, spacing: level.z, ..Noise::default() })
        .collect()
}

/// The region of each vertex, and how many there are. Regions grow breadth first, and one that is
/// hemmed in while it is small joins a neighbour.
fn regions(mesh: &Manifold) -> (Vec<u32>, usize) {
    let (mut region_of, mut count) = (vec![NONE; mesh.points.len()], 0);
    for seed in mesh.vertices() {
        if region_of[seed as usize] != NONE {
            continue;
        }
        let (mut members, mut done, mut beside) = (vec![seed], 0, None);
        region_of[seed as usize] = count;
        while done < members.len() && members.len() < REGION {
            for other in mesh.neighbours(members[done]) {
                match region_of[other as usize] {
                    NONE => {
                        region_of[other as usize] = count;
                        members.push(other);
                    }
                    region if region != count => beside = Some(region),
                    _ => {}
                }
            }
            done += 1;
        }
        match beside.filter(|_| 2 * members.len() < REGION) {
            Some(region) => members.iter().for_each(|&v| region_of[v as usize] = region),
            None => count += 1,
        }
    }
    (region_of, count as usize)
}

/// The share of a band that is noise at each vertex, given the noise's `rms` in it, and how far
/// each vertex bulges over its neighbours.
fn noise_shares(
    umbrella: &Umbrella,
    band: usize,
    [heights, bulges]: [&[f32]; 2],
    rms: impl Fn(usize) -> f32 + Sync + Send,
) -> Vec<f32> {
    /// The energy is a mean of few waves, so noise alone often has this many times its expected
    /// energy. At 2, specks of noise stay; at 4, low features start to go.
    const MARGIN: f32 = 3.0;
    /// Where a mesh is uneven, its curvature leaks into a band, by up to this share of the bulge
    /// and twice as much in each band as in the last. Taking that off would dent a sphere, so such
    /// waves are left to the fairness of the patches.
    const LEAK: f32 = 0.11;
    // The means are over about a wavelength.
    let own = umbrella.map(|v| Vec2::new(heights[v].powi(2), bulges[v]));
    let means = umbrella.blur(own, 2 << band.min(5));
    umbrella.map(|v| {
        let (energy, leak) =
            (means[v].x + f32::MIN_POSITIVE, LEAK * means[v].y * 2f32.powi(band as i32));
        let share = (MARGIN * rms(v).powi(2) / energy).min(1.0).powf(1.5);
        share / (1.0 + (leak * leak / energy).powi(2))
    })
}
