//! The engines, the preprocessor and the native compiler.

mod buffers;
mod compiler;
mod devices;
mod dialect;
mod kernels;
mod testing {
    include!(concat!(env!("OUT_DIR"), "/library.rs"));
}

use lbm_gpu_engine::{
    self as engine, Buffer, Context, DeviceChoice, Element, EngineOptions, Extent, KernelName, Order, Passes,
    SharedEngine, Sharing,
};
use testing::kernels::testing::{ATOMICS, CHANNELS, CONTROL, FLOATS, INTEGERS, MEMORY};
use testing::{LIBRARY, buffers as names, scalars, variants};

fn gpu() -> SharedEngine {
    engine::open(&LIBRARY, &DeviceChoice::Gpu, &EngineOptions::default()).unwrap()
}

/// The adapter with no part of our compiler.
fn driver() -> SharedEngine {
    engine::open(&LIBRARY, &DeviceChoice::Gpu, &EngineOptions { as_written: true, ..Default::default() }).unwrap()
}

fn native() -> SharedEngine {
    engine::open(&LIBRARY, &DeviceChoice::Cpu, &EngineOptions::default()).unwrap()
}

/// The native engine with each instruction set, order and number of threads.
fn natives() -> Vec<SharedEngine> {
    let base = EngineOptions::default;
    let sets = engine::native::instruction_sets(&LIBRARY)
        .into_iter()
        .map(|set| EngineOptions { instruction_set: Some(set), ..base() });
    let orders = [Order::Reversed, Order::Shuffled(1)].map(|order| EngineOptions { order, ..base() });
    let threads = [1, 5].map(|threads| EngineOptions { threads: Some(threads), ..base() });
    sets.chain(orders)
        .chain(threads)
        .map(|options| engine::open(&LIBRARY, &DeviceChoice::Cpu, &options).unwrap())
        .collect()
}

fn filled<T: bytemuck::Pod>(engine: &SharedEngine, element: Element, values: &[T]) -> Buffer {
    let buffer = engine.buffer("filled", element, 1, values.len()).unwrap();
    engine.write_as(&buffer, 0, 0, values).unwrap();
    buffer
}

fn run(engine: &SharedEngine, path: KernelName, context: &Context, invocations: usize) {
    let mut passes = Passes::default();
    passes.over(&Extent::Fixed(invocations as u32), &engine.kernel(path, context).unwrap());
    engine.run(&passes).unwrap();
}

fn channels<T: bytemuck::Pod>(engine: &SharedEngine, buffer: &Buffer) -> Vec<Vec<T>> {
    (0..buffer.channels()).map(|channel| engine.read_as(buffer, channel, 0..buffer.len()).unwrap()).collect()
}

/// A seeded source of random numbers (SplitMix64).
struct Random(u64);

impl Random {
    fn word(&mut self) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32) as u32
    }

    fn below(&mut self, limit: usize) -> usize {
        self.word() as usize % limit
    }

    fn one_of<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// Words of all sizes, with many at which arithmetic has a special case.
    fn words(&mut self, count: usize) -> Vec<u32> {
        let word = |_| match self.below(3) {
            0 => self.one_of(&[0, 1, 2, 31, 32, u32::MAX, 1 << 31, (1 << 31) - 1]),
            1 => self.word() >> self.below(32),
            _ => self.word(),
        };
        (0..count).map(word).collect()
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.below(last + 1)));
    }
}
