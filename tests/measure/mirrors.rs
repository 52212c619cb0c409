use super::{Scene, assert_near, ball};
use crate::measure::{crater, extent, fields, probe, surface_height};
use crate::problem::{Face, UnitSystem, Units};
use crate::solver::Sample;

/// A pool with a hollow and a flow that spreads from the plane x = `plane`.
fn hollow(plane: f64) -> impl Fn([f64; 3]) -> Sample {
    move |at| {
        let fill = (0.5 + (12.4 - at[2]).min(-ball(at, [plane, 8.0, 11.0], 5.2))).clamp(0.0, 1.0) as f32;
        let velocity = [(at[0] - plane) as f32, 1.0, 0.0];
        Sample { fill, pressure: velocity[0].powi(2), velocity, density: 1.0, level: 0 }
    }
}

#[test]
fn half_a_box_measures_as_the_whole_one() {
    for side in 0..2 {
        let (plane, shift) = if side == 0 { (0.0, 10.0) } else { (10.0, 0.0) };
        let mut whole = Scene::new([20, 16, 18], hollow(10.0));
        let mut half = Scene::new([10, 16, 18], hollow(plane));
        half.domain.faces[0][side] = Face::Mirror;
        half.domain.unfolded[0] = Some(side);
        let (whole, half) = (&mut whole.flow(), &mut half.flow());

        for x in [0.0, 3.3, 9.9, 10.0, 12.7, 20.0] {
            let (here, there) = ([x, 7.2, 3.0], [x - shift, 7.2, 3.0]);
            assert_near(surface_height(half, there).unwrap(), surface_height(whole, here).unwrap(), 1e-6);
            assert_near(probe(half, there, &Default::default()).unwrap().velocity[0], x - 10.0, 1e-5);
        }
        assert_eq!(crater(half, 11.0, Some((1, 8.0))).unwrap(), crater(whole, 11.0, Some((1, 8.0))).unwrap());
        assert_eq!(crater(half, 11.0, Some((0, plane))).unwrap(), crater(whole, 11.0, Some((0, 10.0))).unwrap());
        assert_eq!(extent(half, true).unwrap().unwrap()[0], [-shift, 20.0 - shift]);

        let units = Units::new(UnitSystem::Unnamed, 3, 1.0, 1.0, 1.0);
        let mut unfolded = fields(half, &units, true).unwrap();
        unfolded.origin[0] += shift;
        assert!(unfolded == fields(whole, &units, true).unwrap());
    }
}
