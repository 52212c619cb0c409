//! The GPUs that a user or a batch system has given this process. Only the makers' own APIs read the variables that say
//! so, and Vulkan and DirectX do not.

pub(super) const NVIDIA: u32 = 0x10de;

/// A maker's PCI number, and its variables. Each chooses among what those before it have left.
const VARIABLES: [(u32, &[&str]); 3] = [
    (NVIDIA, &["CUDA_VISIBLE_DEVICES"]),
    (0x1002, &["ROCR_VISIBLE_DEVICES", "HIP_VISIBLE_DEVICES"]),
    (0x8086, &["ZE_AFFINITY_MASK"]),
];

/// A GPU as one API lists it.
#[derive(Clone, Debug, Default)]
pub struct Card {
    pub vendor: u32,
    /// Such as `0000:3b:00.0`; empty where the API does not tell.
    pub pci_address: String,
    pub uuid: Option<[u8; 16]>,
}

/// The positions of the cards that may be used, those of each maker in the order that its variables give.
pub fn given(cards: &[Card], variable: impl Fn(&str) -> Option<String>) -> Vec<usize> {
    let mut positions = Vec::from_iter(0..cards.len());
    for (vendor, names) in VARIABLES {
        let (mut own, others): (Vec<usize>, Vec<usize>) = positions.iter().partition(|&&at| cards[at].vendor == vendor);
        own.sort_by_key(|&at| cards[at].pci_address.to_lowercase());
        let mut is_limited = false;
        for (name, list) in names.iter().filter_map(|name| Some((name, variable(name)?))) {
            // As for CUDA, the list ends at the first entry that names no card.
            let chosen = Vec::from_iter(list.split(',').map_while(|entry| named(entry.trim(), &own, cards)));
            if chosen.is_empty() && !own.is_empty() {
                log::info!("note: {name} is {list:?}, which leaves this run none of its maker's GPUs");
            }
            (own, is_limited) = (chosen, true);
        }
        if is_limited {
            positions = [own, others].concat();
        }
    }
    positions
}

/// An entry is a card's number in the order of the PCI bus, or the start of its UUID.
fn named(entry: &str, among: &[usize], cards: &[Card]) -> Option<usize> {
    let Some(start) = entry.strip_prefix("GPU-") else {
        // Intel names a tile of a card as `0.1`.
        return among.get(entry.split('.').next()?.parse::<usize>().ok()?).copied();
    };
    let start = start.replace('-', "").to_lowercase();
    let has_it = |uuid: [u8; 16]| format!("{:032x}", u128::from_be_bytes(uuid)).starts_with(&start);
    let mut matching = among.iter().filter(|&&at| cards[at].uuid.is_some_and(has_it));
    matching.next().copied().filter(|_| matching.next().is_none())
}
