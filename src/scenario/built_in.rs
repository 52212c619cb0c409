//! The scenarios and the meshes that are part of the program.

/// A scenario file that is part of the program.
#[derive(Clone, Copy, Debug)]
pub struct BuiltIn {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! embed {
    ($($name:literal),+ $(,)?) => {
        &[$(BuiltIn { name: $name, text: include_str!(concat!("../../scenarios/", $name, ".json")) }),+]
    };
}

/// Every built-in scenario.
pub const ALL: &[BuiltIn] = embed![
    "dam_break",
    "tap_fills_glass",
    "sloshing_tank",
    "drop_on_part",
    "marin_dam_break",
    "wave_flume",
    "air_nozzle",
    "t_junction",
    "sphere_entry",
    "buoy_in_waves",
    "stirred_tank",
    "rayleigh_taylor",
    "oil_drop_in_water",
    "gravity_wave",
    "capillary_wave",
    "drop_impact_vertical",
    "drop_impact_oblique",
    "rising_bubble_1",
    "rising_bubble_2",
    "rising_bubble_3",
    "rising_bubble_4",
    "taylor_bubble",
    "axial_drop_impact",
    "axial_taylor_bubble",
    "bursting_bubble",
    "dripping_tap",
];

/// The mesh file that a scenario in any folder can name by this path.
pub fn mesh(path: &str) -> Option<&'static [u8]> {
    match path {
        "built-in:spur_gear.stl" => Some(include_bytes!("../../scenarios/spur_gear.stl")),
        "built-in:baffles.obj" => Some(include_bytes!("../../scenarios/baffles.obj")),
        _ => None,
    }
}

/// The built-in scenario of this name, with or without `.json`.
pub fn find(name: &str) -> Option<&'static BuiltIn> {
    let name = name.strip_suffix(".json").unwrap_or(name);
    ALL.iter().find(|built_in| built_in.name == name)
}
