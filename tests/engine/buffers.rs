//! What both engines promise about buffers, passes and misuse.

use lbm_gpu_engine::Error;

use super::*;

/// `testing/channels` with its buffers: channel p gains twice channel p + 1, and every third id is counted.
struct Adding {
    values: Buffer,
    counters: Buffer,
    context: Context,
}

impl Adding {
    fn new(engine: &SharedEngine, len: usize) -> Self {
        let values = engine.buffer("values", Element::F32, 5, len).unwrap();
        engine.write_as(&values, 4, 0, &vec![1.0f32; len]).unwrap();
        let [counters, list] = [2, len].map(|len| engine.buffer("words", Element::U32, 1, len).unwrap());
        let mut context = Context::default();
        context.choose(variants::ELEMENT_F32).set(scalars::SCALE, 2.0);
        context.bind(names::VALUES, &values).bind(names::COUNTERS, &counters).bind(names::LIST, &list);
        Self { values, counters, context }
    }
}

#[test]
fn a_counted_pass_sees_the_count_of_the_pass_before_it() {
    for engine in [gpu(), native()] {
        let Adding { values, counters, context } = Adding::new(&engine, 99);
        let kernel = engine.kernel(CHANNELS, &context).unwrap();
        let counted = |limit| Extent::Counted {
            counter: counters.clone(),
            index: 1,
            per_entry: 2,
            limit,
            sharing: Sharing::ByList(0..2),
        };
        let mut passes = Passes::default();
        for extent in [counted(99), Extent::Fixed(30), counted(99), counted(2)] {
            passes.over(&extent, &kernel);
        }
        engine.run(&passes).unwrap();
        let expected = [vec![6.0; 4], vec![4.0; 16], vec![2.0; 10], vec![0.0; 69]].concat();
        assert_eq!(channels::<f32>(&engine, &values)[3], expected);
        assert_eq!(channels::<u32>(&engine, &counters), [[0, 10 + 7 + 2]]);
    }
}

#[test]
fn timed_passes_each_get_a_time_and_do_their_work() {
    for engine in [gpu(), native()] {
        let Adding { values, context, .. } = Adding::new(&engine, 99);
        let (kernel, mut passes) = (engine.kernel(CHANNELS, &context).unwrap(), Passes::default());
        (0..300).for_each(|_| passes.over(&Extent::Fixed(1), &kernel));
        let times = engine.run_timed(&passes).unwrap();
        assert!(times.len() == 300 && times.iter().all(|&(name, seconds)| name == CHANNELS && seconds >= 0.0));
        assert_eq!(channels::<f32>(&engine, &values)[3][0], 600.0);
    }
}

#[test]
fn a_pass_too_long_for_one_axis_of_a_dispatch_reaches_each_id_once() {
    let (engine, len) = (gpu(), 65_536 * 128 + 131);
    let Adding { values, context, .. } = Adding::new(&engine, len + 1);
    let kernel = engine.kernel(CHANNELS, &context).unwrap();
    let counter = filled(&engine, Element::U32, &[len as u32]);
    let mut passes = Passes::default();
    for extent in [
        Extent::Fixed(len as u32),
        Extent::Counted { counter, index: 0, per_entry: 1, limit: u32::MAX, sharing: Sharing::Alone },
    ] {
        passes.over(&extent, &kernel);
    }
    engine.run(&passes).unwrap();
    let found: Vec<f32> = engine.read_as(&values, 3, 0..len + 1).unwrap();
    assert_eq!(found.iter().position(|&value| value != 4.0), Some(len));
}

#[test]
fn a_grown_buffer_keeps_its_content_and_the_old_one_is_refused() {
    for engine in [gpu(), native()] {
        let old = engine.buffer("halves", Element::F16, 3, 100_001).unwrap();
        let content: Vec<_> = (0..100_000).map(|index| index as u16).collect();
        (0..3).for_each(|channel| engine.write_as(&old, channel, channel % 2, &content).unwrap());
        let mut expected = channels::<u16>(&engine, &old);
        assert_eq!(expected[1][1..], content);
        let new = engine.grow(&old, 150_000).unwrap();
        expected.iter_mut().for_each(|channel| channel.resize(150_000, 0));
        assert!(channels::<u16>(&engine, &new) == expected);
        assert!(engine.read(&old, 0, 0..1).unwrap_err().to_string().contains("replaced"));
        assert_eq!(engine.bytes_in_use(), 900_000);
        drop(new);
        assert_eq!(engine.bytes_in_use(), 0);
    }
}

#[test]
fn misuse_gives_an_error_and_leaves_the_engine_working() {
    #[track_caller]
    fn refused<T>(outcome: engine::Result<T>, cause: &str) {
        let error = outcome.err().expect("an error").to_string();
        assert!(error.contains(cause), "{error}");
    }

    for (engine, other) in [(gpu(), native()), (native(), native())] {
        let Adding { values, counters, context } = Adding::new(&engine, 40);
        let kernel = |context: &Context| engine.kernel(CHANNELS, context);
        refused(engine.kernel(KernelName { path: "nothing", stage: None }, &context), "no shader");
        refused(kernel(&Context::default()), "needs the variant ELEMENT");
        let mut unbound = context.clone();
        unbound.unbind(names::VALUES);
        refused(kernel(&unbound), "needs the buffer");
        refused(kernel(context.clone().bind(names::VALUES, &counters)), "5 channels");
        refused(kernel(context.clone().set(scalars::EVERY, 1 << 32)), "cannot take 4294967296");
        refused(other.kernel(CHANNELS, &context), "another engine");
        refused(engine.read(&values, 5, 0..1), "no elements");
        refused(engine.write(&values, 0, 39, &[0; 8]), "no elements");
        refused(engine.write(&values, 0, 0, &[0; 3]), "do not fill");
        refused(engine.grow(&values, 39), "cannot grow");
        assert!(matches!(engine.buffer("huge", Element::F32, 1 << 30, 1 << 20), Err(Error::Device(_))));
        assert!(matches!(engine.buffer("long", Element::F64, 1, usize::MAX), Err(Error::Device(_))));

        let mut passes = Passes::default();
        passes.over(
            &Extent::Counted { counter: counters, index: 2, per_entry: 1, limit: 1, sharing: Sharing::Evenly },
            &kernel(&context).unwrap(),
        );
        refused(engine.run(&passes), "no 32-bit counter");
        refused(other.run(&passes), "another engine");
        run(&engine, CHANNELS, &context, 40);
        assert_eq!(channels::<f32>(&engine, &values)[3], [2.0; 40]);
    }
    refused(engine::open(&LIBRARY, &DeviceChoice::Name("abacus".into()), &EngineOptions::default()), "native engine");
    refused(
        engine::open(&LIBRARY, &DeviceChoice::Cpu, &EngineOptions { threads: Some(0), ..Default::default() }),
        "threads",
    );
}

#[test]
fn f64_is_refused_exactly_where_the_adapter_lacks_it() {
    for engine in [gpu(), native()] {
        let mut context = Adding::new(&engine, 8).context;
        context
            .choose(variants::ELEMENT_F64)
            .bind(names::VALUES, &engine.buffer("values", Element::F64, 5, 8).unwrap());
        let is_refused = matches!(engine.kernel(CHANNELS, &context), Err(Error::Device(_)));
        assert_eq!(is_refused, !engine.info().has_f64);
    }
}

#[test]
fn a_lost_device_gives_errors() {
    let (adapter, info) = engine::gpu::adapters().remove(0);
    let gpu =
        std::sync::Arc::new(engine::gpu::Gpu::open(LIBRARY.files, &adapter, info, &EngineOptions::default()).unwrap());
    let engine: SharedEngine = gpu.clone();
    let values = Adding::new(&engine, 8).values;
    gpu.device().destroy();
    assert!(engine.read(&values, 4, 0..8).is_err());
}

#[test]
fn two_threads_can_use_one_engine_at_once() {
    let crowded =
        engine::open(&LIBRARY, &DeviceChoice::Cpu, &EngineOptions { threads: Some(4), ..Default::default() }).unwrap();
    for (engine, rounds) in [(gpu(), 20), (crowded, 300)] {
        let add = |len: usize| {
            let Adding { values, counters, context } = Adding::new(&engine, len);
            for round in 1..=rounds {
                engine.write_as(&counters, 0, 1, &[0u32]).unwrap();
                run(&engine, CHANNELS, &context, len);
                let sums: Vec<f32> = engine.read_as(&values, 3, 0..len).unwrap();
                assert!(sums.iter().all(|&sum| sum == 2.0 * round as f32));
            }
        };
        std::thread::scope(|scope| drop([5001, 20_000].map(|len| scope.spawn(move || add(len)))));
    }
}

#[test]
fn the_automatic_choice_is_never_a_software_adapter() {
    let engine = engine::open(&LIBRARY, &DeviceChoice::Auto, &EngineOptions::default()).unwrap();
    let has_hardware = engine::list(&LIBRARY).iter().any(|device| device.kind == engine::DeviceKind::Hardware);
    assert_eq!(
        engine.info().kind,
        if has_hardware { engine::DeviceKind::Hardware } else { engine::DeviceKind::Native }
    );
}
