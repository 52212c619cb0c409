//! The engines, the preprocessor and the native compiler.

use lbm_gpu::engine::{self, Context, DeviceChoice, Element, EngineOptions, Extent, Passes};

#[test]
fn planes_and_counted_extents_work_across_split_bindings() {
    for hide_f16 in [false, true] {
        let options = EngineOptions { max_binding_bytes: Some(512), hide_f16, ..Default::default() };
        let engine = engine::open(&DeviceChoice::Gpu, &options).unwrap();
        let values = engine.buffer("values", Element::F16, 5, 33).unwrap();
        engine.write_as(&values, 4, 1, &[half::f16::ONE.to_bits(); 32]).unwrap();
        let values = engine.grow(&values, 99).unwrap();
        let counters = engine.buffer("counters", Element::U32, 1, 2).unwrap();
        let list = engine.buffer("list", Element::U32, 1, 99).unwrap();
        let mut context = Context::default();
        context.variant("ELEMENT", "f16").constant("scale", 2).bind("values", &values);
        let kernel = engine.kernel("testing/planes", context.bind("counters", &counters).bind("list", &list)).unwrap();
        let mut passes = Passes::default();
        passes.over(&Extent::Fixed(30), &kernel);
        passes.over(&Extent::Counted { counter: counters.clone(), index: 1, per_entry: 2, limit: 99 }, &kernel);
        engine.run(&passes).unwrap();
        assert_eq!(engine.read_as::<u32>(&counters, 0, 1..2).unwrap(), [17]);
        assert_eq!(engine.read_as::<u16>(&values, 3, 19..21).unwrap(), [0x4400, 0x4000]);
    }
}
