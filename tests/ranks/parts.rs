//! What spread runs are built from.

use proptest::prelude::*;
use serde_json::json;

use super::threads::on_each;
use crate::geometry::cell_at;
use crate::problem::Slab;
use crate::ranks::recutting::{Clocks, Recutting};
use crate::ranks::team;
use crate::solver::{Partition, Tally, Workload};
use crate::sparse::Sparse;
use crate::tests::solver::case::*;
use crate::{measure, setup};

#[test]
fn all_ranks_get_the_sum_and_the_list_in_order() {
    for count in 1..10 {
        let found = on_each(count, |ranks| {
            let own = ranks.rank() as u32;
            (ranks.reduce(vec![own, 1], |a, b| a + b).unwrap(), ranks.concatenate(vec![own]).unwrap())
        });
        let count = count as u32;
        assert!(found.iter().all(|found| *found == (vec![count * (count - 1) / 2, count], Vec::from_iter(0..count))));
    }
}

#[test]
fn a_pool_under_a_tall_gas_is_shared_evenly() {
    let plan = setup::plan(&Case::new(&[64, 1000]).pool(200.0).loaded()).unwrap();
    let painting = plan.paint().unwrap();
    let workload = Workload::new(&plan.problem, &Tally::by_layer(&plan.problem, &painting));
    let partition = team::partition(&plan, &painting, 3, &[]).unwrap();
    assert!(partition.cells_of(2).start <= 200);
    let work = |layers| workload.within(layers).iter().sum::<f64>();
    for rank in 0..3 {
        assert_near(work(partition.cells_of(rank)), work(0..1000) / 3.0, 0.4);
    }
    assert!(workload.time(&partition) < 0.5 * workload.time(&Partition::whole(&plan.problem)));
    let refusal = workload.shared(1001).unwrap_err().to_string();
    assert!(refusal.contains("1000 layers of cells along y") && refusal.contains("fewer ranks"), "{refusal}");
}

#[test]
fn two_ranks_halve_a_splash_anywhere_on_a_periodic_pool() {
    let problem = Case::new(&[20, 100, 20]).faces(&["y"], "periodic").lattice().0;
    for middle in [0, 13, 50, 62, 91] {
        let mut layers = vec![Tally { colliding: 200.0, at_surface: 0.0 }; 100];
        (90..110).for_each(|at| layers[(middle + at) % 100].at_surface = 20.0);
        let workload = Workload::new(&problem, &layers);
        let partition = workload.shared(2).unwrap();
        assert_eq!(partition.cells_of(0), middle % 50..middle % 50 + 50);
        assert_near(workload.time(&partition), 0.5 * workload.time(&Partition::whole(&problem)), 1e-12);
    }
}

#[test]
fn the_grid_is_cut_anew_only_where_that_pays() {
    // The first second at which it is due, in a run of so many. A set-up takes 2 s, and a saving 1 s.
    let due = |gain: f64, waiting: f64, compiling: f64, seconds: u32| {
        let mut recutting = Recutting::after_set_up(2.0, 300_000_000, Clocks::default());
        (1..seconds).find(|&second| {
            let clocks = Clocks { stepping: second.into(), waiting: waiting * f64::from(second), compiling };
            recutting.is_due(gain, clocks, (seconds - second).into())
        })
    };
    assert_eq!(due(0.25, 0.5, 0.0, 100), Some(13));
    assert_eq!(due(0.25, 0.5, 3.0, 100), Some(25));
    assert_eq!(due(0.25, 0.125, 0.0, 100), Some(25));
    assert_eq!([due(0.25, 0.5, 0.0, 30), due(0.25, 0.0, 0.0, 1000), due(0.0, 0.5, 0.0, 1000)], [None; 3]);
}

#[test]
fn a_slab_of_the_start_has_the_values_of_the_whole() {
    let case = Case::new(&[30, 20, 24]).faces(&["y"], "periodic").set("physics.gravity", 1e-4);
    let case = case.pool(6.0).paint("liquid", block(&[0.0; 3], &[10.0, 20.0, 17.3]));
    let plan = setup::plan(&case.paint("solid", block(&[10.0, 0.0, 0.0], &[12.0, 20.0, 20.0])).loaded()).unwrap();
    let (whole, slab) = (plan.start().unwrap(), Slab::new([30, 20, 24], 1, 17, 7));
    let part = plan.paint().unwrap().start(slab).unwrap();
    let places = (0..whole.fill.len()).filter_map(|cell| Some((cell, slab.index_of(cell_at(cell, [30, 20, 24]))?)));
    assert_eq!(places.clone().count(), part.fill.len());
    for (cell, place) in places {
        let of = |start: &crate::problem::Start, at: usize| (start.fill[at], start.pressure[at], start.solid[at]);
        assert_eq!(of(&part, place), of(&whole, cell));
    }
}

#[test]
fn a_coarse_overview_keeps_the_volume_and_the_velocity() {
    let drop = json!({"fill": "liquid", "shape": sphere(&[14.0, 15.0, 13.0], 16.0), "velocity": [0.02, 0, 0]});
    let mut simulation = Case::new(&[30, 30, 27]).region(drop).simulation().unwrap();
    let fine = simulation.fields().unwrap();
    let coarse = simulation
        .with_flow(|flow, plan| measure::coarsened(flow, &plan.units, &flow.domain.whole(), true, 3))
        .unwrap();
    assert_eq!((coarse.cells, coarse.cell_size), ([10, 10, 9], 3.0));
    assert_near(27.0 * coarse.fill.iter().sum::<f32>(), fine.fill.iter().sum::<f32>().into(), 1e-5);
    assert_near(coarse.velocity[444][0], 0.02, 1e-4);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_layer_has_one_owner(
        powers in prop::collection::vec((0..6_i32, 0..6_i32), 12), ranks in 1..=12_usize, is_periodic: bool,
    ) {
        let case = Case::new(&[8, 12]);
        let problem = if is_periodic { case.periodic() } else { case }.lattice().0;
        let partition = Workload::new(&problem, &super::equality::tallies(&powers)).shared(ranks).unwrap();
        let owners = Vec::from_iter(partition.runs().flat_map(|(rank, run)| run.map(move |layer| (layer, rank))));
        prop_assert_eq!(&owners, &Vec::from_iter((0..12).map(|layer| (layer, partition.owner(layer)))));
        for rank in 0..ranks {
            let own = partition.cells_of(rank);
            prop_assert!(!own.is_empty() && own.into_iter().all(|layer| owners[layer % 12].1 == rank));
        }
    }

    #[test]
    fn a_sparse_list_holds_what_a_plain_one_does(
        runs in prop::collection::vec((0..20_u8, 0..100_usize), 1..30), changes in prop::collection::vec((0..3000_usize, 0..3_u8), 0..9),
    ) {
        let (mut sparse, mut plain) = (Sparse::default(), Vec::new());
        for (value, count) in runs {
            sparse.extend(&vec![value; count]);
            plain.extend(vec![value; count]);
        }
        for (index, value) in changes.into_iter().filter(|&(index, _)| index < sparse.len()).collect::<Vec<_>>() {
            (sparse[index], plain[index]) = (value, value);
        }
        prop_assert_eq!(Vec::from_iter(sparse.iter()), plain);
    }
}
