//! Files of version 1 become those of version 2.

use super::*;
use crate::scenario::{Curvature, Numerics};

const SECOND: &str = include_str!("fixtures/version_2.json");

#[test]
fn both_versions_of_a_file_mean_the_same() {
    let first = read(SAMPLE, &[]).unwrap();
    assert_eq!((&first.scenario, first.mixture), (&read(SECOND, &[]).unwrap().scenario, None));
    assert_eq!(first.scenario.version, 2);
}

#[test]
fn switches_that_agree_with_their_scheme_go_silently() {
    let of_paper =
        ["numerics=paper", "free_surface.Two_Rates=\"FALSE\"", "walls.subcell=false", "turbulence.spares_shear=null"];
    let of_other_model = ["free_surface.consistent_flux=true", "phase_field.compact_phase_lattice=false"];
    assert_eq!(read(SAMPLE, &of_paper).unwrap().mixture, None);
    assert_eq!(read(SAMPLE, &of_other_model).unwrap().scenario, read(SAMPLE, &[]).unwrap().scenario);
}

#[test]
fn a_mixture_runs_as_the_scheme_of_its_state_and_says_so() {
    for (set, scheme, named) in [
        (&["free_surface.conserve_mass=false"][..], Numerics::Improved, "free_surface.conserve_mass = false"),
        (&["free_surface.consistent_flux=false"], Numerics::Paper, "numerics = improved"),
        (&["free_surface.curvature=paraboloid"], Numerics::Improved, "free_surface.curvature = paraboloid"),
        (&["numerics=paper", "free_surface.curvature=height-function"], Numerics::Paper, "height-function"),
        (
            &["model=phase-field", "numerics=paper", "phase_field.compact_phase_lattice=true"],
            Numerics::Improved,
            "paper",
        ),
    ] {
        let loaded = read(SAMPLE, set).unwrap();
        assert_eq!((loaded.scenario.numerics, loaded.scenario.free_surface.curvature), (scheme, None::<Curvature>));
        let warning = crate::setup::plan(&loaded).unwrap().warnings.remove(0);
        assert!(warning.contains(&format!("`{scheme}` scheme runs")) && warning.contains(named), "{warning}");
    }
}

#[test]
fn version_2_has_no_mixtures() {
    assert_refused(read(SECOND, &["free_surface.conserve_mass=true"]), &["unknown key `conserve_mass`"]);
    assert_refused(read(SECOND, &["free_surface.curvature=paraboloid"]), &["belongs to `paper` numerics"]);
    assert_refused(read(SAMPLE, &["free_surface.conserve_mass=perhaps"]), &["conserve_mass"]);
}
