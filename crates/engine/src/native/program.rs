//! A kernel with its arguments, and the orders in which its invocations can run.

use std::ops::Range;
use std::sync::LazyLock;

use lbm_gpu_shader::{Outcome, Scalar, ScalarType};
use lbm_gpu_simd::{ALL_LANES, Binding, Entry, LANES};

use super::pool::Pool;
use crate::device::Order;

/// The operations, about two microseconds' worth, below which handing work to another thread does not pay.
const SMALLEST_SHARE: u32 = 6000;

/// A kernel's code with its arguments. The call is a `lbm_gpu_simd::Entry`, and only [`Program::run`] may make it.
pub struct Ready {
    pub call: Box<dyn Fn(Range<u32>, u32) + Send + Sync>,
    pub cost: u32,
}

pub type Prepare = Box<dyn FnOnce() -> Outcome<Ready> + Send>;

pub struct Work {
    pub invocations: u32,
    /// The ids at which a list ends, in rising order.
    pub cuts: Vec<u32>,
    pub is_shared: bool,
}

pub struct Program {
    pub ready: LazyLock<Outcome<Ready>, Prepare>,
    pub bindings: Vec<Binding>,
}

pub fn prepare(entry: Entry, cost: u32, scalars: Vec<u64>, bindings: Vec<Binding>) -> Prepare {
    // SAFETY: the promise of `Program::run`.
    let call = move |groups, running| unsafe { entry(&bindings, &scalars, groups, running) };
    Box::new(move || Ok(Ready { call: Box::new(call), cost }))
}

/// Two entries for each scalar: its bits, and whether it was given.
pub fn pack(scalars: &[Scalar], values: &[Option<f64>]) -> Vec<u64> {
    let bits = |ty, value: f64| match ty {
        ScalarType::Bool | ScalarType::U32 | ScalarType::I32 => value as i64 as u64,
        ScalarType::F32 => (value as f32).to_bits().into(),
        ScalarType::F64 => value.to_bits(),
    };
    scalars.iter().zip(values).flat_map(|(scalar, value)| value.map_or([0, 0], |it| [bits(scalar.ty, it), 1])).collect()
}

impl Program {
    /// # Safety
    /// The CPU has the entry's instructions, and the bindings are alive and not in use elsewhere.
    pub unsafe fn run(
        &self,
        Work { invocations, cuts, is_shared }: Work,
        pool: &mut Pool,
        order: &mut Order,
    ) -> Outcome<()> {
        if invocations == 0 {
            return Ok(());
        }
        let ready = self.ready.as_ref()?;
        let (full_groups, groups) = (invocations / LANES as u32, invocations.div_ceil(LANES as u32));
        let lanes_of = |group| if group < full_groups { ALL_LANES } else { (1 << (invocations % LANES as u32)) - 1 };
        let call = |groups: Range<u32>, running: u32| {
            if running != 0 && !groups.is_empty() {
                // Kernels wrap every index, so a race in one can spoil only its values.
                with_flushed_denormals(|| (ready.call)(groups, running));
            }
        };
        match order {
            Order::Forward => {
                let (smallest, mut start) =
                    (if is_shared { SMALLEST_SHARE.div_ceil(ready.cost + 10) } else { groups }, 0);
                for end in cuts.iter().map(|cut| groups.min(cut / LANES as u32)).chain([groups]) {
                    pool.share(end.saturating_sub(start), smallest, &|range| {
                        call(start + range.start..full_groups.min(start + range.end), ALL_LANES);
                        call(full_groups.max(start + range.start)..start + range.end, lanes_of(full_groups));
                    });
                    start = start.max(end);
                }
            }
            Order::Reversed => {
                for (group, lane) in (0..invocations).rev().map(|id| (id / LANES as u32, id % LANES as u32)) {
                    call(group..group + 1, 1 << lane);
                }
            }
            Order::Shuffled(state) => {
                let mut parts = Vec::new();
                for group in 0..groups {
                    let half = random(state) as u32;
                    parts.extend([half, !half].map(|lanes| (random(state), group, lanes & lanes_of(group))));
                }
                parts.sort_unstable();
                parts.into_iter().for_each(|(_, group, running)| call(group..group + 1, running));
            }
        }
        Ok(())
    }
}

/// SplitMix64.
fn random(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (*state ^ (*state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ (mixed >> 31)
}

/// Denormal floats count as zero during the call, as on GPUs. On x86 each would cost a hundred cycles.
#[cfg(target_arch = "x86_64")]
fn with_flushed_denormals(kernel: impl FnOnce()) {
    const FLUSH_INPUTS_AND_RESULTS: u32 = 0x8040;
    let mut saved = 0u32;
    // SAFETY: only the control register changes, and only for a kernel, whose language allows either treatment.
    unsafe {
        std::arch::asm!("stmxcsr [{}]", in(reg) &mut saved, options(nostack));
        std::arch::asm!("ldmxcsr [{}]", in(reg) &(saved | FLUSH_INPUTS_AND_RESULTS), options(nostack));
        kernel();
        std::arch::asm!("ldmxcsr [{}]", in(reg) &saved, options(nostack));
    }
}

/// Other processors handle denormals at full speed.
#[cfg(not(target_arch = "x86_64"))]
fn with_flushed_denormals(kernel: impl FnOnce()) {
    kernel();
}
