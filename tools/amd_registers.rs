//! Compiles kernels with AMD's shader compiler (ACO, in Mesa's RADV), and lists their registers, spills and occupancy.
//! It needs the driver but no card.
//!
//!     cargo run --example amd_registers SCENARIO [KEY=VALUE]...
//!
//! `RADV_FORCE_FAMILY` chooses the chip; the default is navi21, the Radeon RX 6800 and 6900.

use std::collections::BTreeMap;
use std::error::Error;
use std::process::{Command, ExitCode};
use std::sync::Mutex;

use ash::vk;
use lbm_gpu::{Options, Simulation};
use lbm_gpu_engine::gpu;
use naga::back::spv;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// The driver's names for the columns.
const COLUMNS: [&str; 7] =
    ["VGPRs", "SGPRs", "Spilled VGPRs", "Spilled SGPRs", "Scratch size", "Subgroups per SIMD", "Instructions"];

fn main() -> ExitCode {
    lbm_gpu_engine::silence_drivers();
    report().unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

fn report() -> Outcome<ExitCode> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    if std::env::var_os("RADV_FORCE_FAMILY").is_none() {
        let status =
            Command::new(std::env::current_exe()?).args(arguments).env("RADV_FORCE_FAMILY", "navi21").status()?;
        return Ok(if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE });
    }
    let (scenario, settings) = arguments.split_first().ok_or("name a scenario, such as drop_impact_oblique")?;
    let kernels = kernels_of(scenario, settings)?;
    let compiler = Compiler::open()?;
    println!("| kernel | {} |\n|---|{}", COLUMNS.join(" | "), "--:|".repeat(COLUMNS.len()));
    for (title, text) in kernels {
        let figures = compiler.statistics(&text).map_err(|error| format!("{title}: {error}"))?;
        let cells = COLUMNS.map(|column| figures.get(column).map_or("?".into(), u64::to_string));
        println!("| {title} | {} |", cells.join(" | "));
    }
    Ok(ExitCode::SUCCESS)
}

/// Keeps the title and the WGSL of each kernel that the engine compiles.
struct Listener(Mutex<Vec<(String, String)>>);

impl log::Log for Listener {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target() == gpu::WGSL_LOG
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata())
            && let Some((title, text)) = record.args().to_string().split_once('\n')
            && let Ok(mut kernels) = self.0.lock()
        {
            kernels.push((title.into(), text.into()));
        }
    }

    fn flush(&self) {}
}

/// Takes some steps on whatever adapter there is, and returns what they had to compile.
fn kernels_of(name: &str, settings: &[String]) -> Outcome<Vec<(String, String)>> {
    static LISTENER: Listener = Listener(Mutex::new(Vec::new()));
    log::set_logger(&LISTENER).map_err(|error| error.to_string())?;
    log::set_max_level(log::LevelFilter::Trace);
    let adapter = gpu::adapters().iter().position(|(_, info)| !info.name.contains("Null hardware"));
    let mut options = Options::default().device(&adapter.ok_or("there is no adapter to run on")?.to_string());
    for setting in settings {
        let (key, value) = setting.split_once('=').ok_or("a setting is KEY=VALUE")?;
        options = options.set(key, value);
    }
    Simulation::load(name, &options)?.advance(100)?;
    Ok(std::mem::take(&mut *LISTENER.0.lock()?))
}

/// A Vulkan device without a card behind it. What it creates lives until the program ends.
struct Compiler {
    device: ash::Device,
    properties: ash::khr::pipeline_executable_properties::Device,
    _library: ash::Entry,
}

impl Compiler {
    fn open() -> Outcome<Self> {
        const AMD: u32 = 0x1002;
        // SAFETY: plain Vulkan calls, whose arguments outlive them.
        unsafe {
            let library = ash::Entry::load()?;
            let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_2);
            let instance =
                library.create_instance(&vk::InstanceCreateInfo::default().application_info(&application), None)?;
            let is_amd = |&chip: &vk::PhysicalDevice| instance.get_physical_device_properties(chip).vendor_id == AMD;
            let chip = instance.enumerate_physical_devices()?.into_iter().find(is_amd);
            let chip =
                chip.ok_or("Mesa's RADV driver is missing (Debian: mesa-vulkan-drivers), or does not know that chip")?;

            let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
            let extensions = [ash::khr::pipeline_executable_properties::NAME.as_ptr()];
            let features = vk::PhysicalDeviceFeatures::default().shader_float64(true).robust_buffer_access(true);
            let mut storage = vk::PhysicalDevice16BitStorageFeatures::default().storage_buffer16_bit_access(true);
            let mut halves = vk::PhysicalDeviceShaderFloat16Int8Features::default().shader_float16(true);
            let mut statistics =
                vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default().pipeline_executable_info(true);
            let request =
                vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_extension_names(&extensions);
            let request = request.enabled_features(&features).push_next(&mut storage).push_next(&mut halves);
            let device = instance.create_device(chip, &request.push_next(&mut statistics), None)?;
            let properties = ash::khr::pipeline_executable_properties::Device::new(&instance, &device);
            Ok(Self { device, properties, _library: library })
        }
    }

    fn statistics(&self, text: &str) -> Outcome<BTreeMap<String, u64>> {
        let mut module = naga::front::wgsl::parse_str(text)?;
        naga::compact::compact(&mut module, naga::compact::KeepUnused::No);
        let code = spirv(&module)?;
        // SAFETY: plain Vulkan calls, whose arguments outlive them. RADV's statistics are all unsigned integers.
        unsafe {
            let set_layout = |group| {
                let bindings = bindings(&module, group);
                self.device.create_descriptor_set_layout(
                    &vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings),
                    None,
                )
            };
            let sets = [set_layout(0)?, set_layout(1)?];
            let layout = self
                .device
                .create_pipeline_layout(&vk::PipelineLayoutCreateInfo::default().set_layouts(&sets), None)?;
            let shader = self.device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None)?;
            let stage = vk::PipelineShaderStageCreateInfo::default().stage(vk::ShaderStageFlags::COMPUTE);
            let request =
                vk::ComputePipelineCreateInfo::default().flags(vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR);
            let request = request.stage(stage.module(shader).name(c"entry")).layout(layout);
            let pipelines = self.device.create_compute_pipelines(vk::PipelineCache::null(), &[request], None);
            let executable =
                vk::PipelineExecutableInfoKHR::default().pipeline(pipelines.map_err(|(_, error)| error)?[0]);
            let named =
                |it: &vk::PipelineExecutableStatisticKHR| Ok((it.name_as_c_str()?.to_str()?.into(), it.value.u64));
            self.properties.get_pipeline_executable_statistics(&executable)?.iter().map(named).collect()
        }
    }
}

/// As wgpu translates for a driver that checks the bounds of buffers itself.
fn spirv(module: &naga::Module) -> Outcome<Vec<u32>> {
    let mut validator =
        naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::all());
    let mut options = spv::Options { lang_version: (1, 3), force_loop_bounding: false, ..Default::default() };
    options.bounds_check_policies.index = naga::proc::BoundsCheckPolicy::Restrict;
    let entry = spv::PipelineOptions { shader_stage: naga::ShaderStage::Compute, entry_point: "entry".into() };
    Ok(spv::write_vec(module, &validator.validate(module)?, &options, Some(&entry))?)
}

fn bindings(module: &naga::Module, group: u32) -> Vec<vk::DescriptorSetLayoutBinding<'static>> {
    let ty = if group == 0 { vk::DescriptorType::STORAGE_BUFFER } else { vk::DescriptorType::UNIFORM_BUFFER };
    let template = vk::DescriptorSetLayoutBinding::default().descriptor_type(ty).descriptor_count(1);
    let places = module.global_variables.iter().filter_map(|(_, variable)| variable.binding);
    let places = places.filter(|place| place.group == group);
    places.map(|place| template.binding(place.binding).stage_flags(vk::ShaderStageFlags::COMPUTE)).collect()
}
