//! Which GPUs a process takes, and how much of their memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use lbm_gpu_engine::gpu::instance;
use lbm_gpu_engine::gpu::visible::{Card, given};

use super::*;

#[test]
fn only_the_gpus_that_the_makers_variables_name_are_taken() {
    let card = |vendor, bus: u8| Card { vendor, pci_address: format!("0000:{bus:02x}:00.0"), uuid: Some([bus; 16]) };
    let cards = [
        card(0x10de, 0xc1),
        card(0x10de, 0x1b),
        card(0x10005, 0),
        card(0x10de, 0x41),
        card(0x1002, 2),
        card(0x1002, 3),
    ];
    let with = |variables: &[(&str, &str)]| {
        let mut taken = given(&cards, |name| variables.iter().find(|it| it.0 == name).map(|it| it.1.into()));
        taken.retain(|&position| variables.is_empty() || position != 2);
        taken
    };
    assert_eq!(with(&[]), [0, 1, 2, 3, 4, 5]);
    for (list, nvidia) in
        [("2,0", &[0, 1][..]), ("1, 7, 0", &[3]), ("", &[]), ("-1", &[]), ("GPU-4141-41", &[3]), ("GPU-", &[])]
    {
        assert_eq!(with(&[("CUDA_VISIBLE_DEVICES", list)]), [nvidia, &[4, 5]].concat(), "{list}");
    }
    assert_eq!(with(&[("ROCR_VISIBLE_DEVICES", "1,0"), ("HIP_VISIBLE_DEVICES", "0")]), [5, 0, 1, 3]);
}

#[test]
fn the_budget_limits_buffers_but_not_uploads_and_a_refusal_leaves_the_device_working() {
    assert_eq!(instance::descriptor().memory_budget_thresholds.for_resource_creation, None);
    let left = Arc::new(AtomicU64::new(1 << 20));
    let options = EngineOptions { budget: Some(left.clone()), ..Default::default() };
    let engine = engine::open(&LIBRARY, &DeviceChoice::Gpu, &options).unwrap();
    let buffer = engine.buffer("first", Element::U32, 1, 1000).unwrap();
    left.store(0, Ordering::Relaxed);
    assert!(matches!(engine.buffer("second", Element::U32, 1, 1000), Err(engine::Error::Device(_))));
    engine.write_as(&buffer, 0, 0, &[7_u32; 1000]).unwrap();
    assert_eq!(channels::<u32>(&engine, &buffer), [[7; 1000]]);
}
