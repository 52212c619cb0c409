//! Whether this process is one of several that `mpirun` or `srun` has started.

use super::Ranks;
use super::network::Launch;
use crate::Result;

/// The variables with the own rank, and with the number of ranks where there is one: those of Open MPI, of MPICH and its
/// kin, of a step of Slurm, of other launchers on PMIx, and of Cray's.
const VARIABLES: [(&str, Option<&str>); 5] = [
    ("OMPI_COMM_WORLD_RANK", Some("OMPI_COMM_WORLD_SIZE")),
    ("PMI_RANK", Some("PMI_SIZE")),
    ("SLURM_PROCID", Some("SLURM_STEP_NUM_TASKS")),
    ("PMIX_RANK", None),
    ("PALS_RANKID", None),
];

/// `None` for a process that is surely on its own. With `LBM_GPU_ALONE`, each has a run of its own.
fn launched() -> Option<Launch> {
    if std::env::var_os("LBM_GPU_ALONE").is_some_and(|value| !value.is_empty()) {
        return None;
    }
    let number = |name: &str| std::env::var(name).ok()?.parse().ok();
    let launch = |&(rank, ranks): &(&str, Option<&str>)| {
        Some(Launch { rank: number(rank)?, ranks: ranks.map_or(Some(None), |ranks| number(ranks).map(Some))? })
    };
    VARIABLES.iter().find_map(launch).filter(|launch| launch.ranks.is_none_or(|ranks| ranks > 1))
}

/// Joins the other ranks, if there are any.
#[cfg(feature = "mpi")]
pub fn join() -> Result<Ranks> {
    Ok(launched().map(super::mpi::Mpi::start).transpose()?.flatten().map_or_else(Ranks::default, Ranks::on))
}

/// Fails in each of several ranks, as they would all run the same case into the same folder.
#[cfg(not(feature = "mpi"))]
pub fn join() -> Result<Ranks> {
    const REMEDY: &str =
        "try: cargo build --release --features mpi, or LBM_GPU_ALONE=1 if each process is to run a case of its own";
    let place = match launched() {
        None => return Ok(Ranks::default()),
        Some(Launch { rank: super::LEADER, ranks: None }) => {
            eprintln!(
                "warning: this lbm-gpu was built without MPI, and runs alone although a launcher has started it\n  {REMEDY}"
            );
            return Ok(Ranks::default());
        }
        Some(Launch { rank, ranks: None }) => format!("rank {rank} of several"),
        Some(Launch { rank, ranks: Some(ranks) }) => {
            if rank != super::LEADER {
                // The launcher ends all ranks when one fails, which must not come before the leader's message.
                std::thread::sleep(std::time::Duration::from_secs(2));
            }
            format!("one of {ranks} ranks")
        }
    };
    Err(crate::Error::Input(format!("this lbm-gpu was built without MPI, and is {place}\n  {REMEDY}")))
}
