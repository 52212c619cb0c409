//! The kernels of `shaders/testing` on seeded inputs: our compiler against a Vulkan driver's, and against the host.

use super::*;

/// Runs a kernel that maps `input` to the channels of `output`.
fn output(engine: &SharedEngine, path: KernelName, input: &[u32], count: usize, rounds: u32) -> Vec<Vec<u32>> {
    let (input, output) =
        (filled(engine, Element::U32, input), engine.buffer("output", Element::U32, 32, count).unwrap());
    run(
        engine,
        path,
        Context::default()
            .bind(names::INPUT, &input)
            .bind(names::OUTPUT, &output)
            .set(scalars::ROUNDS, rounds as usize),
        count,
    );
    channels(engine, &output)
}

#[track_caller]
fn assert_same<T: PartialEq + std::fmt::Debug>(engine: &SharedEngine, found: &[Vec<T>], expected: &[Vec<T>]) {
    for (channel, (found, expected)) in found.iter().zip(expected).enumerate() {
        for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
            assert_eq!(found, expected, "channel {channel}, element {index}, on {:?}", engine.info());
        }
    }
}

#[test]
fn control_flow_and_integers_match_the_driver() {
    let (driver, ours) = (driver(), [natives(), vec![gpu()]].concat());
    for (path, seed) in [CONTROL, INTEGERS].into_iter().flat_map(|path| (0..4).map(move |seed| (path, seed))) {
        let mut random = Random(seed);
        let (count, rounds) = (1000 + random.below(3000), 3 * seed as u32);
        let input = random.words(2 * count);
        let expected = output(&driver, path, &input, count, rounds);
        ours.iter().for_each(|engine| assert_same(engine, &output(engine, path, &input, count, rounds), &expected));
    }
}

#[test]
fn float_functions_match_the_driver_and_have_the_same_bits_on_every_instruction_set() {
    // Vulkan lets the inverse trigonometric functions be off by 4096 units in the last place.
    const TOLERANCE: f32 = 1e-3;
    let mut random = Random(5);
    let input: Vec<_> = (0..1001).map(|_| (random.word() as f32 / 2f32.powi(31) - 1.0).to_bits()).collect();
    let [expected, flat, found] = [driver(), gpu(), native()].map(|engine| output(&engine, FLOATS, &input, 1000, 0));
    for (channel, (found, expected)) in [&flat, &found].into_iter().flat_map(|it| it.iter().zip(&expected).enumerate())
    {
        for (&found, &expected) in found.iter().zip(expected) {
            let (found, expected) = (f32::from_bits(found), f32::from_bits(expected));
            assert!((found - expected).abs() < TOLERANCE, "function {channel}: {found} is not {expected}");
        }
    }
    natives().iter().for_each(|native| assert_same(native, &output(native, FLOATS, &input, 1000, 0), &found));
}

const LEN: usize = 640;

/// The inputs of `testing/memory`.
struct Copying {
    indices: Vec<u32>,
    chosen: Vec<u32>,
    pages: Vec<u32>,
    shift: u32,
    sites: engine::Variant,
}

impl Copying {
    /// Indices that are a permutation made of runs, so that groups of lanes have one run, two, or more.
    fn in_range(seed: u64) -> Self {
        let mut random = Random(seed);
        let ids: Vec<_> = (0..LEN as u32).collect();
        let mut runs: Vec<_> = ids.chunks(random.one_of(&[1, 7, 16, 21, 50])).collect();
        let mut pages: Vec<_> = (0..LEN as u32).step_by(16).collect();
        random.shuffle(&mut runs);
        random.shuffle(&mut pages);
        let (shift, gaps) = (random.one_of(&[0, 1, 5, -1, -3, -17]), random.one_of(&[2, 9, 1000]));
        let fits = |id: usize| (0..LEN as i32).contains(&(id as i32 + shift)) && id < LEN - 16;
        let chosen = (0..LEN).map(|id| u32::from(random.below(gaps) != 0 && fits(id))).collect();
        let sites = if seed.is_multiple_of(2) { variants::SITES_ROWS } else { variants::SITES_SCATTERED };
        Self { indices: runs.concat(), chosen, pages, shift: shift as u32, sites }
    }

    /// The bytes of the copies, and then those of the source.
    fn run(&self, engine: &SharedEngine, element: Element, invocations: usize) -> Vec<Vec<u8>> {
        let [source, copies] = [2, 9].map(|channels| engine.buffer("channels", element, channels, LEN).unwrap());
        for channel in 0..2 {
            let values = (0..LEN).map(|index| (1 + index + channel * LEN) as f64);
            let bytes: Vec<u8> = match element {
                Element::F16 => values.flat_map(|value| half::f16::from_f64(value).to_ne_bytes()).collect(),
                Element::F32 => values.flat_map(|value| (value as f32).to_ne_bytes()).collect(),
                _ => values.flat_map(f64::to_ne_bytes).collect(),
            };
            engine.write(&source, channel, 0, &bytes).unwrap();
        }
        let mut context = Context::default();
        context
            .choose(engine::Variant { axis: "ELEMENT", value: element.name() })
            .choose(self.sites)
            .set(scalars::SHIFT, self.shift as usize)
            .bind(names::SOURCE, &source)
            .bind(names::COPIES, &copies);
        for (name, values) in
            [(names::INDICES, &self.indices), (names::CHOSEN, &self.chosen), (names::PAGES, &self.pages)]
        {
            context.bind(name, &filled(engine, Element::U32, values));
        }
        run(engine, MEMORY, &context, invocations);
        [channels(engine, &copies), channels(engine, &source)].concat()
    }
}

#[test]
fn every_pattern_of_indices_matches_the_driver() {
    let (driver, ours) = (driver(), [natives(), vec![gpu()]].concat());
    let elements = [Element::F32, Element::F16].into_iter().chain(driver.info().has_f64.then_some(Element::F64));
    for (element, seed) in elements.flat_map(|element| (0..16).map(move |seed| (element, seed))) {
        let copying = Copying::in_range(seed);
        let expected = copying.run(&driver, element, LEN);
        ours.iter().for_each(|engine| assert_same(engine, &copying.run(engine, element, LEN), &expected));
    }
}

#[test]
fn split_bindings_and_emulated_halves_change_nothing() {
    let copying = Copying::in_range(3);
    for (element, hide_f16) in [(Element::F32, false), (Element::F16, false), (Element::F16, true)] {
        let options = EngineOptions { max_binding_bytes: Some(8192), hide_f16, ..Default::default() };
        let split = engine::open(&LIBRARY, &DeviceChoice::Gpu, &options).unwrap();
        assert_same(&split, &copying.run(&split, element, LEN), &copying.run(&native(), element, LEN));
    }
}

#[test]
fn indices_out_of_range_leave_other_buffers_alone() {
    for (native, element) in
        natives().iter().flat_map(|it| [Element::F16, Element::F32, Element::F64].map(|element| (it, element)))
    {
        for shift in [LEN as u32, LEN as u32 + 7, 1 << 31, u32::MAX - 5000] {
            let wild: Vec<_> =
                Random(shift.into()).words(LEN).iter().map(|word| word.clamp(&(LEN as u32), &!31) & !1).collect();
            let mut copying = Copying {
                sites: variants::SITES_ROWS,
                indices: wild.clone(),
                chosen: vec![1; LEN],
                pages: wild,
                shift,
            };
            let after = copying.run(native, element, 3 * LEN);
            copying.chosen.fill(0);
            let before = copying.run(native, element, LEN);
            for untouched in [9, 10] {
                assert!(after[untouched] == before[untouched], "channel {untouched} on {:?}", native.info());
            }
        }
    }
}

#[test]
fn the_test_mode_names_an_index_out_of_range() {
    let options = EngineOptions { trap_indices: true, ..Default::default() };
    let engine = engine::open(&LIBRARY, &DeviceChoice::Cpu, &options).unwrap();
    let mut copying = Copying { shift: 0, ..Copying::in_range(1) };
    copying.run(&engine, Element::F32, LEN);
    (copying.chosen[5], copying.indices[5]) = (1, LEN as u32);
    let error = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| copying.run(&engine, Element::F32, LEN)));
    let error = error.unwrap_err().downcast::<String>().unwrap();
    assert!(error.contains("has 640 elements, but testing/memory used the index 640"), "{error}");
}

#[test]
fn atomics_give_the_hosts_totals_and_hand_out_each_ticket_once() {
    let input = Random(9).words(5003);
    let (ids, taken): (Vec<usize>, Vec<u32>) = input.iter().enumerate().filter(|(_, x)| *x % 4 != 0).unzip();
    let fold = |step: &dyn Fn(u32, u32) -> u32| taken.iter().fold(0, |total, &x| step(total, x));
    let mut expected = vec![fold(&u32::wrapping_sub), fold(&|all, x| all | 1 << (x % 29)), fold(&|all, x| all ^ x)];
    expected.extend([fold(&u32::max), fold(&u32::wrapping_add), 0]);
    expected.extend((0..8).map(|class| fold(&|sum, x| sum.wrapping_add(if x % 8 == class { x } else { 0 }))));
    let in_subgroups =
        engine::open(&LIBRARY, &DeviceChoice::Gpu, &EngineOptions { subgroups: true, ..Default::default() });
    for engine in natives().into_iter().chain([gpu(), in_subgroups.unwrap()]) {
        let [totals, extremes, found] = [(1, 16), (1, 2), (2, input.len())]
            .map(|(channels, len)| engine.buffer("words", Element::U32, channels, len).unwrap());
        let mut context = Context::default();
        context.bind(names::INPUT, &filled(&engine, Element::U32, &input)).bind(names::TOTALS, &totals);
        run(&engine, ATOMICS, context.bind(names::EXTREMES, &extremes).bind(names::FOUND, &found), input.len());
        let (totals, found) = (channels::<u32>(&engine, &totals).concat(), channels::<u32>(&engine, &found));
        assert_eq!(totals[2..], expected);
        let signed = || taken.iter().map(|&x| x as i32);
        assert_eq!(channels::<i32>(&engine, &extremes), [[signed().min().unwrap(), signed().max().unwrap()]]);

        let sorted = |channel: usize| {
            let mut values: Vec<_> =
                ids.iter().map(|&id| found[channel][id] as usize).chain([totals[channel] as usize]).collect();
            values.sort_unstable();
            values
        };
        assert!(sorted(0).into_iter().eq(0..=ids.len()));
        assert!(sorted(1).into_iter().eq([0].into_iter().chain(ids.iter().map(|id| id + 1))));
    }
}
