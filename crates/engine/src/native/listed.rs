//! The machine code of the kernels that come as listings. It is made when a kernel first runs.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

use lbm_gpu_compiler::Listing;
use lbm_gpu_jit::MachineCode;
use lbm_gpu_shader::Outcome;
use lbm_gpu_simd::{Binding, Compiled};

use super::program::{Prepare, Ready};
use crate::engine::lock;

/// At the level `trace`, this target of the log gets each kernel's address, size and name, as a map for `perf` has them.
const CODE_LOG: &str = "lbm_gpu::code";
/// Scalars are compiled in, so each new problem makes code. The cache starts over at this size.
const MOST_KERNELS: usize = 512;

type Compiling = Arc<OnceLock<Outcome<MachineCode>>>;

/// By the address of the listing's bytes, and the scalars.
#[derive(Default)]
pub struct Cache(Mutex<HashMap<(usize, Vec<u64>), Compiling>>);

impl Cache {
    pub fn prepare(
        &self,
        bytes: &'static [u8],
        compiled: &'static Compiled,
        scalars: Vec<u64>,
        bindings: Vec<Binding>,
        traps: bool,
    ) -> Prepare {
        let mut known = lock(&self.0);
        if known.len() >= MOST_KERNELS {
            known.clear();
        }
        let compiling = known.entry((bytes.as_ptr().addr(), scalars.clone())).or_default().clone();
        Box::new(move || {
            let compile = || {
                let start = Instant::now();
                let code = MachineCode::new(listing(bytes)?, &compiled.interface, &scalars, traps);
                let code =
                    code.map_err(|error| format!("cannot make the machine code of {}: {error}", compiled.path))?;
                let (address, size) = (code.bytes().as_ptr().addr(), code.bytes().len());
                log::trace!(target: CODE_LOG, "{address:x} {size:x} {} made in {:.1?}", compiled.path, start.elapsed());
                Ok(code)
            };
            let code = compiling.get_or_init(compile).as_ref()?;
            let (table, cost) = (code.table(&bindings), code.cost);
            let call = move |groups, running| {
                if let Some(Ok(code)) = compiling.get() {
                    // SAFETY: the promise of `Program::run`, and the table is this code's.
                    unsafe { code.run(&table, groups, running) }
                }
            };
            Ok(Ready { call: Box::new(call), cost })
        })
    }
}

fn listing(bytes: &'static [u8]) -> Outcome<&'static Listing> {
    static READ: Mutex<BTreeMap<usize, &'static Listing>> = Mutex::new(BTreeMap::new());
    let mut read = lock(&READ);
    if let Some(listing) = read.get(&bytes.as_ptr().addr()) {
        return Ok(listing);
    }
    Ok(read.entry(bytes.as_ptr().addr()).or_insert(Box::leak(Box::new(Listing::from_bytes(bytes)?))))
}
