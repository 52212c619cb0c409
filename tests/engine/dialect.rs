//! The preprocessor, and every shader of the crate in every graphics API's language.

use lbm_gpu_shader::{self as shader, Choice, Interface, Linkage, Source};
use naga::back::{hlsl, msl, spv};
use rayon::prelude::*;

fn translate(source: &Source) -> Result<(), Box<dyn std::error::Error>> {
    let parsed = source.parse(&source.abstract_form())?;
    let (source, interface) =
        lbm_gpu_compiler::flatten(source, &parsed, &Interface::of(source, &parsed)?, Default::default())?;
    let mut linkage = Linkage::for_any_context(&interface);
    let (module, info) = source.parse(&source.link(&linkage)?)?;
    spv::write_vec(&module, &info, &spv::Options::default(), None)?;
    hlsl::Writer::new(String::new(), &hlsl::Options::default(), &Default::default()).write(&module, &info, None)?;
    // Metal has no f64.
    if !interface.needs_f64 {
        let options = msl::Options { lang_version: (2, 4), ..Default::default() };
        let (_, translation) = msl::write_string(&module, &info, &options, &Default::default())?;
        translation.entry_point_names.into_iter().try_for_each(|name| name.map(drop))?;
    }
    if interface.resources.iter().any(|resource| resource.element == shader::Element::F16) {
        linkage.has_f16 = false;
        source.parse(&source.link(&linkage)?)?;
    }
    Ok(())
}

#[test]
fn every_variant_validates_and_translates_to_spirv_hlsl_and_msl() {
    let files = lbm_gpu_shaders::LIBRARY.files;
    let kernels = files.iter().filter(|(_, text)| shader::is_kernel(text));
    let sources: Vec<_> = kernels.flat_map(|(path, _)| shader::expand_all(files, path).unwrap()).collect();
    assert!(sources.len() > 100);
    sources
        .par_iter()
        .for_each(|source| translate(source).unwrap_or_else(|error| panic!("{}: {error}", source.title())));
}

#[test]
fn directives_import_once_substitute_choose_and_unroll() {
    let main = "#variant SIZE 1 2\n#import part N=a\n#import part N=a\n#import part N=b\n#if SIZE == 2\nlarge\n#else\n\
                small // remark\n#endif\n@unroll for (var i = 0u; i < $SIZE; i++) { body }\n";
    let sources = shader::expand_all(&[("main", main), ("part", "${N}_part\n")], "main").unwrap();
    let texts: Vec<_> = sources.iter().map(|it| it.text.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    let large = "a_part b_part large { let i = 0u; body } { let i = 1u; body }";
    assert_eq!(texts, ["a_part b_part small { let i = 0u; body }", large]);
    assert_eq!(sources[1].title(), "main [SIZE=2]");
}

#[test]
fn a_faulty_directive_is_reported_with_its_file_and_line() {
    for (text, cause) in [
        ("#import nothing", "no shader"),
        ("#if A == 1", "no #variant or #setting"),
        ("#if KIND == c", "never c"),
        ("#if KIND == a", "without #endif"),
        ("#define KIND b", "before the import"),
        ("#else", "without #if"),
        ("$UNKNOWN", "not defined"),
        ("#channels p bool 2", "cannot hold"),
        ("#variant AXIS a b", "needs the variant"),
        ("#pragma", "unknown"),
        ("@unroll for (var i = 0; i < n; i++) {}", "literal bounds"),
    ] {
        let files = [("main", "#setting KIND a b\n#import part"), ("part", &format!("\n{text}\n"))];
        let error = shader::expand(&files, "main", &Choice::new()).unwrap_err();
        assert!(error.starts_with("shaders/part.wgsl:2: ") && error.contains(cause), "{error}");
    }
}
