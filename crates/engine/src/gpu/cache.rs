//! Compiled kernels, kept in a file between runs. Only Vulkan offers that; the other APIs' drivers keep their own.

use std::io::Write;
use std::path::{Path, PathBuf};

/// Each grid has kernels of its own, so the file starts over at this size.
const MOST_BYTES: usize = 64 << 20;

pub(super) struct Cache {
    pub pipelines: wgpu::PipelineCache,
    file: PathBuf,
    loaded_bytes: usize,
}

impl Cache {
    pub fn open(adapter: &wgpu::Adapter, device: &wgpu::Device, folder: &Path) -> Option<Self> {
        let file = folder.join(wgpu::util::pipeline_cache_key(&adapter.get_info())?);
        let data = std::fs::read(&file).ok().filter(|data| data.len() < MOST_BYTES);
        let descriptor = wgpu::PipelineCacheDescriptor { label: None, data: data.as_deref(), fallback: true };
        // SAFETY: only `save` writes the file, whole, and wgpu discards what another driver or version has made.
        let create = || unsafe { device.create_pipeline_cache(&descriptor) };
        let pipelines = device.features().contains(wgpu::Features::PIPELINE_CACHE).then(create)?;
        Some(Self { pipelines, file, loaded_bytes: data.as_ref().map_or(0, Vec::len) })
    }

    pub fn save(&self) -> std::io::Result<()> {
        let data = self.pipelines.get_data().filter(|data| data.len() != self.loaded_bytes);
        let (Some(data), Some(folder)) = (data, self.file.parent()) else { return Ok(()) };
        std::fs::create_dir_all(folder)?;
        let mut unfinished = tempfile::NamedTempFile::new_in(folder)?;
        unfinished.write_all(&data)?;
        unfinished.as_file().sync_all()?;
        unfinished.persist(&self.file).map(drop).map_err(|refused| refused.error)
    }
}
