// The pressure of each bubble, which the lattice leaves out.
//
// The lattice holds p* = 3 p / rho, so a fluid is as soft as it is light, and any pressure at an interface makes p*
// jump by the density ratio there. With the gauge G of the nearest gas, the pressure is instead
//     3 p = rho p* + (1 - rho) G.
// A bubble's G is the mean of p* in it. Then p* is smooth across its interface at any depth, and the bubble is as stiff
// as the liquid, unless phase_field/follow_gas makes it softer. The atmosphere's G is 0, less the pressure that is common to a closed vessel.

#import common/numbers
#import bubbles/table

// By label.
var<storage, read_write> gauges: array<real>;

// The label of liquid that is far from all gas. Its own p* serves as the gauge.
const NO_GAS = 0xffffffffu;

// The gauge that goes with a label, unless that is NO_GAS.
struct Gauge { label: u32, value: real }

fn gauge_with(label: u32) -> Gauge {
    return Gauge(label, gauges[select(label, ATMOSPHERE, label == NO_GAS)]);
}

fn gauge_in(cell: u32) -> Gauge {
    var gauge = Gauge();
    if has_bubbles {
        gauge = gauge_with(labels[cell]);
    }
    return gauge;
}

fn gauge_at(gauge: Gauge, own_pressure: real) -> real {
    return select(gauge.value, own_pressure, gauge.label == NO_GAS);
}

fn gauge_of(cell: u32, own_pressure: real) -> real {
    return gauge_at(gauge_in(cell), own_pressure);
}

fn common_gauge() -> real {
    var gauge: real = 0.0;
    if is_closed_vessel {
        gauge = -gauges[ATMOSPHERE];
    }
    return gauge;
}

// How much a cell counts in the mean over its bubble. It is the gauge's own factor, so that the work of the gauge is
// what the gas stores.
fn gas_weight(phi: real) -> real {
    return clamp(1.0 - phi, 0.0, 1.0);
}

// In the table of bubbles, the sum of the weights and the weighted sum of p*.
fn weight_entry(label: u32) -> u32 {
    return volume_entry(label);
}

fn pressure_entry(label: u32) -> u32 {
    return mass_entry(label);
}

fn mean_pressure(label: u32) -> real {
    return bubbles_value(pressure_entry(label)) / max(bubbles_value(weight_entry(label)), 1.0);
}
